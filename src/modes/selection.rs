//! Which modes to solve.

use std::collections::BTreeSet;

use crate::teukolsky::ModeIndex;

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

/// A set of modes. It belongs to no orbit and no observer, so one selection can serve many inspirals.
///
/// Each mode stands for its mirror image too. Of the two, the selection holds the one with m > 0, or
/// with m = 0 and n > 0.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Selection {
    modes: Vec<ModeIndex>,
    harmonics: Vec<Harmonic>,
}

impl Selection {
    /// The modes may come in any order, and as either mirror image. Static modes are left out.
    pub fn new(modes: impl IntoIterator<Item = ModeIndex>) -> Self {
        let mut held = BTreeSet::new();
        for mode in modes.into_iter().filter(|mode| !mode.is_static()) {
            let harmonic = Harmonic::of(mode);
            let Harmonic { m, n } = harmonic.max(harmonic.mirror());
            held.insert(ModeIndex { l: mode.l, m, n });
        }
        let harmonics: BTreeSet<Harmonic> = held.iter().copied().map(Harmonic::of).collect();
        Self { modes: held.into_iter().collect(), harmonics: harmonics.into_iter().collect() }
    }

    /// The modes, in ascending order.
    pub fn modes(&self) -> &[ModeIndex] {
        &self.modes
    }

    /// The harmonics that have a mode, in ascending order.
    pub fn harmonics(&self) -> &[Harmonic] {
        &self.harmonics
    }
}
