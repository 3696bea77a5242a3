//! Which modes to solve.

use std::collections::{BTreeMap, BTreeSet};

use super::wanted::{MIXING_REACH, WeightedMode};
use crate::teukolsky::{MAX_L, ModeIndex};

/// The modes of all l that share the phase mΦ_φ + nΦ_r. Harmonics are ordered by m, then by n.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Harmonic {
    pub m: i32,
    pub n: i32,
}

impl Harmonic {
    pub fn of(ModeIndex { m, n, .. }: ModeIndex) -> Self {
        Self { m, n }
    }

    /// The harmonic of the opposite frequency. Theory (2.20) gives its amplitudes from this one's.
    pub fn mirror(self) -> Self {
        Self { m: -self.m, n: -self.n }
    }

    /// mΩ_φ + nΩ_r, theory (2.1), from Ω_r and Ω_φ.
    pub fn frequency(self, [omega_r, omega_phi]: [f64; 2]) -> f64 {
        f64::from(self.m) * omega_phi + f64::from(self.n) * omega_r
    }
}

/// Of a mode and its mirror image, the one with m > 0, or with m = 0 and n > 0.
pub(super) fn held_image(index: ModeIndex) -> ModeIndex {
    let harmonic = Harmonic::of(index);
    let Harmonic { m, n } = harmonic.max(harmonic.mirror());
    ModeIndex { l: index.l, m, n }
}

/// A set of modes. It belongs to no orbit and no observer, so one selection can serve many inspirals.
///
/// As a rule each mode stands for its mirror image too, and the selection holds its [`held_image`].
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Selection {
    modes: Vec<ModeIndex>,
    weights: Vec<f64>,
    harmonics: Vec<Harmonic>,
    has_mirrors: bool,
    spherical: Spherical,
}

/// Which spherical harmonics are kept of the sum of the modes.
#[derive(Clone, Debug, PartialEq)]
enum Spherical {
    UpTo(u32),
    Weighted(BTreeMap<ModeIndex, f64>),
}

impl Selection {
    /// The modes may come in any order, and with `mirrors` as either image. Static modes are left out.
    pub fn new(modes: impl IntoIterator<Item = WeightedMode>, mirrors: bool) -> Self {
        let held = held_weights(modes, mirrors);
        let harmonics: BTreeSet<Harmonic> = held.keys().copied().map(Harmonic::of).collect();
        let harmonics = harmonics.into_iter().collect();
        let (modes, weights) = held.into_iter().unzip();
        Self { modes, weights, harmonics, has_mirrors: mirrors, spherical: Spherical::UpTo(u32::MAX) }
    }

    /// The same for modes whose l counts spherical harmonics. Each needs several spheroidal ones.
    pub fn of_spherical(modes: impl IntoIterator<Item = WeightedMode>, mirrors: bool) -> Self {
        let held = held_weights(modes, mirrors);
        let mixed = |&ModeIndex { l, m, n }| {
            (m.unsigned_abs().max(2)..=MAX_L.min(l + MIXING_REACH)).map(move |l| ModeIndex { l, m, n }.into())
        };
        let spheroidal = Self::new(held.keys().flat_map(mixed), mirrors);
        Self { spherical: Spherical::Weighted(held), ..spheroidal }
    }

    /// The same without the spherical harmonics above `highest`.
    pub fn cut_above(self, highest: u32) -> Self {
        Self { spherical: Spherical::UpTo(highest), ..self }
    }

    /// The spheroidal modes to solve, in ascending order.
    pub fn modes(&self) -> &[ModeIndex] {
        &self.modes
    }

    /// The same with their weights.
    pub fn weighted_modes(&self) -> impl Iterator<Item = WeightedMode> {
        self.modes.iter().zip(&self.weights).map(|(&index, &weight)| WeightedMode { index, weight })
    }

    /// The modes that a user is told of, in ascending order. None is there only because it mixes into another.
    pub fn list(&self) -> Vec<WeightedMode> {
        match &self.spherical {
            Spherical::UpTo(highest) => {
                self.weighted_modes().filter(|mode| mode.index.l <= *highest).collect()
            }
            Spherical::Weighted(weights) => {
                weights.iter().map(|(&index, &weight)| WeightedMode { index, weight }).collect()
            }
        }
    }

    /// The factor on the coefficient A_jmn of theory (7.9).
    pub(super) fn spherical_weight(&self, j: u32, Harmonic { m, n }: Harmonic) -> f64 {
        match &self.spherical {
            Spherical::UpTo(highest) => f64::from(j <= *highest),
            Spherical::Weighted(weights) => weights.get(&ModeIndex { l: j, m, n }).copied().unwrap_or(0.0),
        }
    }

    /// The harmonics that have a mode, in ascending order.
    pub fn harmonics(&self) -> &[Harmonic] {
        &self.harmonics
    }

    /// Whether each mode stands for its mirror image too.
    pub fn has_mirrors(&self) -> bool {
        self.has_mirrors
    }
}

fn held_weights(modes: impl IntoIterator<Item = WeightedMode>, mirrors: bool) -> BTreeMap<ModeIndex, f64> {
    let radiating = modes.into_iter().filter(|mode| !mode.index.is_static());
    radiating
        .map(|WeightedMode { index, weight }| (if mirrors { held_image(index) } else { index }, weight))
        .collect()
}
