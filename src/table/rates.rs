//! ṗ and ė at one orbit, from a table or from the solver.

use kerrspiral_kernels::inspiral::table::*;
use kerrspiral_kernels::number::{Dual, LANES, Real};
use serde::Serialize;

use super::plan::spin_coordinate;
use super::{MAX_ECCENTRICITY, Table};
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

impl Table {
    /// The interpolated rates at one orbit.
    pub fn rates(&self, a: f64, p: f64, e: f64) -> Result<Rates> {
        let ([low, high], [inner, outer]) = (self.spins(), self.gaps());
        let outside =
            || Error::Input(format!("a = {a} is outside the table: it must be from {low} to {high}"));
        let band = &self.bands()[self.band_of(a).ok_or_else(outside)?];
        let top = band.band.layer.top;
        require!(
            (0.0..=top).contains(&e),
            "e = {e} is outside the table: it must be from 0 to {top} (to {MAX_ECCENTRICITY} for a start)"
        );
        let separatrix = Separatrix::new(a);
        let edge = separatrix.at(e);
        require!(
            (inner - 1e-9..=outer + 1e-9).contains(&(p - edge)),
            "p = {p} is outside the table: it must be from {inner} to {outer} above the separatrix {edge}"
        );

        // At fixed p, the spin shortens the distance to the body's own separatrix.
        let gap = Dual::new(p - edge, -separatrix.spin_shift(e));
        let (root, patches) = (gap.sqrt().sqrt(), &band.band.patches);
        let patch =
            patches.iter().find(|patch| patch.roots[0] <= root.value).unwrap_or(&patches[patches.len() - 1]);
        let [offset, slope] = Patch::distance_map(patch.roots);
        let eccentricity = band.band.layer.at(gap).coordinate(Dual::fixed(e));
        let stored = evaluate(
            &patch.groups[0],
            spin_coordinate(band.spins, a),
            root.recip() * slope + offset,
            eccentricity,
        );
        let scales = scales(
            gap,
            Dual::fixed(e),
            Dual::fixed(separatrix.initial_slope()),
            Dual::fixed(separatrix.isco()),
        );
        let function = |which: usize| stored[which] * scales[which];
        let sigma = Dual::variable(0.0);
        let gap_rate = function(GAP_RATE) / (sigma * function(TIME_BY_SPIN) + 1.0);
        let e_rate = (function(DECAY) + sigma * function(DECAY_BY_SPIN)) * gap_rate * e;
        Ok(Rates::new(gap_rate + separatrix.slope(e) * e_rate, e_rate))
    }
}

fn evaluate(series: &Series, spin: f64, distance: Dual<f64>, eccentricity: Dual<f64>) -> [Dual<f64>; LANES] {
    let zero = Dual::fixed(0.0);
    let (mut spins, mut distances, mut eccentricities) =
        ([0.0; MAX_TERMS], [zero; MAX_TERMS], [zero; MAX_TERMS]);
    chebyshev(spin, &mut spins);
    chebyshev(distance, &mut distances);
    chebyshev(eccentricity, &mut eccentricities);
    let rows = series.rows.iter().zip(eccentricities);
    let terms =
        rows.flat_map(|(&count, along)| distances[..count.into()].iter().map(move |&across| along * across));
    let weights = terms
        .zip(&series.depths)
        .flat_map(|(term, &depth)| spins[..depth.into()].iter().map(move |&t| term * t));
    weights
        .zip(&series.coefficients)
        .fold([zero; LANES], |sums, (weight, c)| std::array::from_fn(|i| sums[i] + weight * c.0[i]))
}
