//! ṗ and ė at one orbit, from a table or from the solver.

use kerrspiral_kernels::inspiral::table::*;
use kerrspiral_kernels::number::{Dual, LANES, Real};
use serde::Serialize;

use super::axes::spin_coordinate;
use super::contents::SpinBand;
use super::loaded::Table;
use crate::error::{Error, Result, require};
use crate::orbit::separatrix::Separatrix;

/// How fast an orbit decays, per q, in units of the black hole's mass.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Rates {
    /// dp/dt.
    pub p_dot: f64,
    /// de/dt.
    pub e_dot: f64,
    /// The derivative of dp/dt in σ, at fixed p and e.
    pub delta_p_dot: f64,
    /// The derivative of de/dt in σ, at fixed p and e.
    pub delta_e_dot: f64,
}

impl Rates {
    pub(super) fn new(p: Dual<f64>, e: Dual<f64>) -> Self {
        Self { p_dot: p.value, e_dot: e.value, delta_p_dot: p.delta, delta_e_dot: e.delta }
    }
}

/// Rounding may put an orbit on the table's edge this far outside.
const SLACK: f64 = 1e-9;

impl Table {
    /// The interpolated rates at one orbit.
    pub fn rates(&self, a: f64, p: f64, e: f64) -> Result<Rates> {
        let Some(band) = self.band_of(a) else {
            let [low, high] = self.spins();
            return Err(Error::Input(format!(
                "a = {a} is outside the table: it must be from {low} to {high}"
            )));
        };
        let band = &self.bands()[band];
        let top = band.band.layer.top;
        require!(
            (0.0..=top).contains(&e),
            "e = {e} is outside the table: it must be from 0 to {top} (to {} for a start)",
            self.max_eccentricity()
        );
        let separatrix = Separatrix::new(a);
        let edge = separatrix.at(e);
        let [inner, outer] = self.gaps();
        require!(
            (inner - SLACK..=outer + SLACK).contains(&(p - edge)),
            "p = {p} is outside the table: it must be from {inner} to {outer} above the separatrix {edge}"
        );
        // At fixed p, the spin shortens the distance to the body's own separatrix.
        let gap = Dual::new(p - edge, -separatrix.spin_shift(e));
        let [p_rate, e_rate] = interpolate(band, a, gap, e);
        Ok(Rates::new(p_rate, e_rate * e))
    }
}

/// ṗ/q and ė/(qe) inside a band. `gap` is measured from the spinning body's own separatrix, and its
/// derivative in σ says what the derivatives of the rates hold fixed.
pub(super) fn interpolate(band: &SpinBand, a: f64, gap: Dual<f64>, e: f64) -> [Dual<f64>; 2] {
    let root = gap.sqrt().sqrt();
    let patches = &band.band.patches;
    let innermost = &patches[patches.len() - 1];
    let patch = patches.iter().find(|patch| patch.roots[0] <= root.value).unwrap_or(innermost);
    let [offset, slope] = Patch::distance_map(patch.roots);
    let distance = root.recip() * slope + offset;
    let eccentricity = band.band.layer.at(gap).coordinate(Dual::fixed(e));
    let stored = evaluate(&patch.groups[0], spin_coordinate(band.spins, a), distance, eccentricity);

    let separatrix = Separatrix::new(a);
    let initial_slope = Dual::fixed(separatrix.initial_slope());
    let scales = scales(gap, Dual::fixed(e), initial_slope, Dual::fixed(separatrix.isco()));
    let function = |which: usize| stored[which] * scales[which];
    let sigma = Dual::variable(0.0);
    let gap_rate = function(GAP_RATE) / (sigma * function(TIME_BY_SPIN) + 1.0);
    let e_rate = (function(DECAY) + sigma * function(DECAY_BY_SPIN)) * gap_rate;
    [gap_rate + separatrix.slope(e) * e_rate * e, e_rate]
}

fn evaluate(series: &Series, spin: f64, distance: Dual<f64>, eccentricity: Dual<f64>) -> [Dual<f64>; LANES] {
    let zero = Dual::fixed(0.0);
    let mut spin_basis = [0.0; MAX_TERMS];
    let mut distance_basis = [zero; MAX_TERMS];
    let mut eccentricity_basis = [zero; MAX_TERMS];
    chebyshev(spin, &mut spin_basis);
    chebyshev(distance, &mut distance_basis);
    chebyshev(eccentricity, &mut eccentricity_basis);

    let mut depths = series.depths.iter();
    let mut coefficients = series.coefficients.iter();
    let mut sums = [zero; LANES];
    for (&count, along) in series.rows.iter().zip(eccentricity_basis) {
        for (&across, &depth) in distance_basis[..count.into()].iter().zip(&mut depths) {
            for (&of_spin, group) in spin_basis[..depth.into()].iter().zip(&mut coefficients) {
                let weight = along * across * of_spin;
                for (sum, coefficient) in sums.iter_mut().zip(group.0) {
                    *sum = *sum + weight * coefficient;
                }
            }
        }
    }
    sums
}
