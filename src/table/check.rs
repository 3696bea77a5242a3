//! A table against direct solves at random orbits.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicUsize, Ordering};

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};
use rayon::prelude::*;
use serde::Serialize;

use super::{MAX_ECCENTRICITY, RINGING_SPIN, Rates, Table, is_ringing};
use crate::device::Backend;
use crate::error::{Error, Result, require};
use crate::flux::{Sum, rates::rates};
use crate::orbit::{Matching, separatrix};

const MAX_POINTS: usize = 1_000_000;

/// The parts of the domain in which the embedded table has different accuracies.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Region {
    /// a ≤ 0.8, or e ≤ 0.3, or gap ≥ 3; with gap ≥ 0.1.
    Smooth,
    /// The same, with gap < 0.1.
    NearSeparatrix,
    /// Between those and the ringing corner.
    NearRinging,
    /// a > 0.8 and e > 0.3 + 0.2·gap.
    Ringing,
}

impl Region {
    /// Every region.
    pub const ALL: &[Self] = &[Self::Smooth, Self::NearSeparatrix, Self::NearRinging, Self::Ringing];

    /// The region of an orbit.
    pub fn of(a: f64, gap: f64, e: f64) -> Self {
        match a <= RINGING_SPIN || e <= 0.3 || gap >= 3.0 {
            true if gap >= 0.1 => Self::Smooth,
            true => Self::NearSeparatrix,
            false if is_ringing(a, gap, e) => Self::Ringing,
            false => Self::NearRinging,
        }
    }

    /// The error of ṗ and ė that the embedded table stays within.
    pub fn limit(self) -> f64 {
        match self {
            Self::Smooth => 1e-7,
            Self::NearSeparatrix | Self::NearRinging => 1e-5,
            Self::Ringing => 1e-3,
        }
    }
}

/// One orbit of a check.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct CheckedPoint {
    /// The spin.
    pub a: f64,
    /// The distance from the separatrix.
    pub gap: f64,
    /// The eccentricity.
    pub e: f64,
    /// The region that it lies in.
    pub region: Region,
    /// The errors: of ṗ relative to ṗ, of ė relative to eṗ/p, and of each spin derivative relative
    /// to the larger of itself and a hundredth of that scale.
    pub errors: Rates,
}

impl Table {
    /// Compares the table with the solver at `points` orbits drawn from `seed`: uniform in
    /// (1 − a)^(1/3), e and ln(gap), which favours the hard corners. `progress` gets the count done.
    pub fn check(
        &self,
        points: usize,
        seed: u64,
        backend: &Backend,
        progress: impl Fn(usize) -> ControlFlow<()> + Sync,
    ) -> Result<Vec<CheckedPoint>> {
        require!(
            (1..=MAX_POINTS).contains(&points),
            "points = {points} is out of range: it must be from 1 to {MAX_POINTS}"
        );
        let (spins, gaps, mut random) = (self.spins(), self.gaps(), ChaCha8Rng::seed_from_u64(seed));
        let mut between =
            |[low, high]: [f64; 2]| low + (high - low) * f64::from(random.next_u32()) / f64::from(u32::MAX);
        let mut draw = |_| {
            let a = (1.0 - between(spins.map(|a| (1.0 - a).cbrt())).powi(3)).clamp(spins[0], spins[1]);
            // Below e = 1e-3 the direct solve's own ė starts to feel rounding.
            [a, between(gaps.map(f64::ln)).exp(), between([1e-3, MAX_ECCENTRICITY])]
        };
        let (orbits, done): (Vec<[f64; 3]>, _) = ((0..points).map(&mut draw).collect(), AtomicUsize::new(0));
        let check = |[a, gap, e]: [f64; 3]| {
            let point = self.check_point(a, gap, e, backend)?;
            let stop = progress(done.fetch_add(1, Ordering::Relaxed) + 1).is_break();
            if stop { Err(Error::Interrupted) } else { Ok(point) }
        };
        orbits.into_par_iter().with_max_len(1).map(check).collect()
    }

    fn check_point(&self, a: f64, gap: f64, e: f64, backend: &Backend) -> Result<CheckedPoint> {
        let (p, region) = (separatrix(a, e)? + gap, Region::of(a, gap, e));
        let motion = Matching::Orbit.linearise(a, p, e);
        let [p_rate, e_rate] =
            rates(&motion, Sum::new(motion, (0.01 * region.limit()).min(1e-7), backend)?.totals());
        let (direct, table) = (Rates::new(p_rate, e_rate * e), self.rates(a, p, e)?);
        let (p_scale, e_scale) = (direct.p_dot.abs(), (e * direct.p_dot / p).abs());
        let errors = Rates {
            p_dot: (table.p_dot - direct.p_dot).abs() / p_scale,
            e_dot: (table.e_dot - direct.e_dot).abs() / e_scale,
            delta_p_dot: (table.delta_p_dot - direct.delta_p_dot).abs()
                / direct.delta_p_dot.abs().max(0.01 * p_scale),
            delta_e_dot: (table.delta_e_dot - direct.delta_e_dot).abs()
                / direct.delta_e_dot.abs().max(0.01 * e_scale),
        };
        Ok(CheckedPoint { a, gap, e, region, errors })
    }
}
