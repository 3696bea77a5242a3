//! A table against direct solves at random orbits.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;
use serde::Serialize;

use super::loaded::Table;
use super::rates::Rates;
use super::region::Region;
use super::sample::{Site, sites};
use crate::device::Backend;
use crate::error::{Error, Result};
use crate::flux::{Balance, Sum};
use crate::orbit::{Matching, separatrix};

/// The tolerance of a direct solve, as a share of its region's limit. Its real error is ten times smaller still.
const VALUE_SHARE: f64 = 0.03;
const SLOPE_SHARE: f64 = 0.003;

/// The step of a slope's difference in e, and in a as a share of 1 − a. It is a tenth of the distance
/// between two nodes or less, so the difference follows the table's error closely.
const STEP: f64 = 2e-3;

/// A spin derivative's error counts against at least this share of the rate's own scale.
const DERIVATIVE_FLOOR: f64 = 0.01;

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

/// One orbit of a check of slopes. They are taken at a fixed gap, and the error of each is relative
/// to the larger of the slope itself and the scale of its rate: ṗ, or ṗ/p for ė/e.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct CheckedSlopes {
    /// The spin.
    pub a: f64,
    /// The distance from the separatrix.
    pub gap: f64,
    /// The eccentricity.
    pub e: f64,
    /// The region that it lies in.
    pub region: Region,
    /// The errors of the slopes in a of ṗ and of ė/e. They are 0 in a table of one spin.
    pub by_a: [f64; 2],
    /// The errors of the slopes in e of ṗ and of ė/e.
    pub by_e: [f64; 2],
}

/// The rates at one site, from the solver and from the table.
struct Comparison {
    direct: Rates,
    table: Rates,
    p: f64,
}

impl Table {
    /// Compares the table with the solver at `points` orbits drawn from `seed`, the same number in
    /// each [`Region`] of its domain. `progress` gets the count done.
    pub fn check(
        &self,
        points: usize,
        seed: u64,
        backend: &Backend,
        progress: impl Fn(usize) -> ControlFlow<()> + Sync,
    ) -> Result<Vec<CheckedPoint>> {
        check_each(sites(self, points, seed)?, &|site| self.values_at(site, backend), &progress)
    }

    /// Like [`Table::check`], for the slopes in a and e that a Fisher matrix needs. An orbit takes four solves.
    pub fn check_slopes(
        &self,
        points: usize,
        seed: u64,
        backend: &Backend,
        progress: impl Fn(usize) -> ControlFlow<()> + Sync,
    ) -> Result<Vec<CheckedSlopes>> {
        check_each(sites(self, points, seed)?, &|site| self.slopes_at(site, backend), &progress)
    }

    fn compare(&self, Site { a, gap, e }: Site, tolerance: f64, backend: &Backend) -> Result<Comparison> {
        let p = separatrix(a, e)? + gap;
        let motion = Matching::Orbit.linearise(a, p, e);
        let [p_rate, e_rate] = Balance::new(&motion).rates(Sum::new(motion, tolerance, backend)?.totals());
        Ok(Comparison { direct: Rates::new(p_rate, e_rate * e), table: self.rates(a, p, e)?, p })
    }

    fn values_at(&self, site: Site, backend: &Backend) -> Result<CheckedPoint> {
        let Site { a, gap, e } = site;
        let region = site.region();
        let Comparison { direct, table, p } = self.compare(site, VALUE_SHARE * region.limit(), backend)?;
        let p_scale = direct.p_dot.abs();
        let e_scale = e * p_scale / p;
        let errors = Rates {
            p_dot: (table.p_dot - direct.p_dot).abs() / p_scale,
            e_dot: (table.e_dot - direct.e_dot).abs() / e_scale,
            delta_p_dot: relative_error(table.delta_p_dot, direct.delta_p_dot, DERIVATIVE_FLOOR * p_scale),
            delta_e_dot: relative_error(table.delta_e_dot, direct.delta_e_dot, DERIVATIVE_FLOOR * e_scale),
        };
        Ok(CheckedPoint { a, gap, e, region, errors })
    }

    fn slopes_at(&self, site: Site, backend: &Backend) -> Result<CheckedSlopes> {
        let Site { a, gap, e } = site;
        let region = site.region();
        let tolerance = SLOPE_SHARE * region.limit();
        let [lowest, highest] = self.spins();
        let spins = [(a - STEP * (1.0 - a)).max(lowest), (a + STEP * (1.0 - a)).min(highest)];
        let mut by_a = [0.0; 2];
        if lowest < highest {
            by_a = self.slope_errors(spins.map(|a| Site { a, ..site }), tolerance, backend)?;
        }
        let eccentricities = [(e - STEP).max(0.5 * e), (e + STEP).min(self.max_eccentricity())];
        let by_e = self.slope_errors(eccentricities.map(|e| Site { e, ..site }), tolerance, backend)?;
        Ok(CheckedSlopes { a, gap, e, region, by_a, by_e })
    }

    /// The errors of the slopes of ṗ and ė/e between two sites that differ in a or in e.
    fn slope_errors(&self, [from, to]: [Site; 2], tolerance: f64, backend: &Backend) -> Result<[f64; 2]> {
        let first = self.compare(from, tolerance, backend)?;
        let second = self.compare(to, tolerance, backend)?;
        let step = (to.a - from.a) + (to.e - from.e);
        let slopes = |first: Rates, second: Rates| {
            [(second.p_dot - first.p_dot) / step, (second.e_dot / to.e - first.e_dot / from.e) / step]
        };
        let direct = slopes(first.direct, second.direct);
        let table = slopes(first.table, second.table);
        let scale = first.direct.p_dot.abs();
        Ok([relative_error(table[0], direct[0], scale), relative_error(table[1], direct[1], scale / first.p)])
    }
}

fn relative_error(found: f64, exact: f64, floor: f64) -> f64 {
    (found - exact).abs() / exact.abs().max(floor)
}

fn check_each<T: Send>(
    sites: Vec<Site>,
    check: &(dyn Fn(Site) -> Result<T> + Sync),
    progress: &(dyn Fn(usize) -> ControlFlow<()> + Sync),
) -> Result<Vec<T>> {
    let done = AtomicUsize::new(0);
    let check_and_report = |site| {
        let checked = check(site)?;
        match progress(done.fetch_add(1, Ordering::Relaxed) + 1) {
            ControlFlow::Continue(()) => Ok(checked),
            ControlFlow::Break(()) => Err(Error::Interrupted),
        }
    };
    sites.into_par_iter().with_max_len(1).map(check_and_report).collect()
}
