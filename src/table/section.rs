//! The table at one spin, with the slopes that linearise an inspiral in its parameters.

use std::cell::OnceCell;

use kerrspiral_kernels::inspiral::table::*;
use kerrspiral_kernels::number::{Dual, Real};

use super::axes::{spin_coordinate, spin_coordinate_slope};
use super::contents::SpinBand;
use crate::orbit::separatrix::Separatrix;

/// A function of the orbit, with its derivatives at a fixed gap.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sloped {
    pub value: f64,
    pub by_e: f64,
    pub by_a: f64,
    pub by_sigma: f64,
}

/// One coefficient of each series that is needed, summed over the spin.
type Term = [f64; 6];

// The places in a `Term`.
const LAMBDA: usize = 0;
const LAMBDA_BY_A: usize = 1;
const LAMBDA_BY_SIGMA: usize = 2;
const RATE: usize = 3;
const RATE_BY_A: usize = 4;
const LOG_TIME_BY_SIGMA: usize = 5;

/// The slopes in e and a are those of the series themselves. So they are the exact linearisation of the
/// inspirals that the table gives, even where the fluxes ripple.
pub(crate) struct Section<'a> {
    band: &'a Band,
    /// The Chebyshev polynomials of the spin, with their derivatives in a.
    spin_basis: [Dual<f64>; MAX_TERMS],
    /// r_I and s of theory (1.15), with their derivatives in a.
    isco_and_slope: [Dual<f64>; 2],
    /// Each patch is summed when it is first needed.
    patches: Vec<OnceCell<Vec<Term>>>,
}

impl<'a> Section<'a> {
    pub fn new(SpinBand { spins, band, .. }: &'a SpinBand, a: f64) -> Self {
        let mut spin_basis = [Dual::fixed(0.0); MAX_TERMS];
        chebyshev(Dual::new(spin_coordinate(*spins, a), spin_coordinate_slope(*spins, a)), &mut spin_basis);
        let isco_and_slope = Separatrix::new(a).circular_limit_by_a();
        Self { band, spin_basis, isco_and_slope, patches: vec![OnceCell::new(); band.patches.len()] }
    }

    /// λ and G of theory (3.9).
    pub fn at(&self, gap: f64, e: f64) -> [Sloped; 2] {
        let stored = self.stored(gap, e);
        let [isco, slope] = self.isco_and_slope;
        let gap = Dual::fixed(gap);
        let scales_along_e =
            scales(gap, Dual::variable(e), Dual::fixed(slope.value), Dual::fixed(isco.value));
        let scales_along_a = scales(gap, Dual::fixed(e), slope, isco);
        let along_a = |value: usize, by_a: usize| Dual::new(stored[value].value, stored[by_a].value);

        let decay = stored[LAMBDA] * scales_along_e[DECAY];
        let time = (stored[RATE] * scales_along_e[GAP_RATE]).recip();
        [
            Sloped {
                value: decay.value,
                by_e: decay.delta,
                by_a: (along_a(LAMBDA, LAMBDA_BY_A) * scales_along_a[DECAY]).delta,
                by_sigma: stored[LAMBDA_BY_SIGMA].value * scales_along_e[DECAY_BY_SPIN].value,
            },
            Sloped {
                value: time.value,
                by_e: time.delta,
                by_a: (along_a(RATE, RATE_BY_A) * scales_along_a[GAP_RATE]).recip().delta,
                by_sigma: time.value * stored[LOG_TIME_BY_SIGMA].value * scales_along_e[TIME_BY_SPIN].value,
            },
        ]
    }

    /// The sums of theory (5.7), with their derivatives in e.
    fn stored(&self, gap: f64, e: f64) -> [Dual<f64>; 6] {
        let root = gap.sqrt().sqrt();
        let patches = &self.band.patches;
        let index = patches.iter().position(|patch| patch.roots[0] <= root).unwrap_or(patches.len() - 1);
        let series = &patches[index].groups[0];
        let mut terms = &self.patches[index].get_or_init(|| self.sum_over_spin(series))[..];

        let [offset, slope] = Patch::distance_map(patches[index].roots);
        let mut distance_basis = [0.0; MAX_TERMS];
        chebyshev(slope / root + offset, &mut distance_basis[..self.band.distance_terms]);
        let mut eccentricity_basis = [Dual::fixed(0.0); MAX_TERMS];
        let coordinate = self.band.layer.at(Dual::fixed(gap)).coordinate(Dual::variable(e));
        chebyshev(coordinate, &mut eccentricity_basis[..series.rows.len()]);

        let mut sums = [Dual::fixed(0.0); 6];
        for (&count, along) in series.rows.iter().zip(eccentricity_basis) {
            let row = terms.split_off(..usize::from(count)).expect("the rows count the terms");
            let mut row_sums = [0.0; 6];
            for (term, across) in row.iter().zip(distance_basis) {
                row_sums = std::array::from_fn(|which| row_sums[which] + across * term[which]);
            }
            sums = std::array::from_fn(|which| sums[which] + along * row_sums[which]);
        }
        sums
    }

    fn sum_over_spin(&self, series: &Series) -> Vec<Term> {
        let mut coefficients = series.coefficients.iter();
        let mut terms = vec![[0.0; 6]; series.depths.len()];
        for (term, &depth) in terms.iter_mut().zip(&series.depths) {
            for (basis, Coefficients(functions)) in
                self.spin_basis[..depth.into()].iter().zip(&mut coefficients)
            {
                term[LAMBDA] += basis.value * functions[DECAY];
                term[LAMBDA_BY_A] += basis.delta * functions[DECAY];
                term[LAMBDA_BY_SIGMA] += basis.value * functions[DECAY_BY_SPIN];
                term[RATE] += basis.value * functions[GAP_RATE];
                term[RATE_BY_A] += basis.delta * functions[GAP_RATE];
                term[LOG_TIME_BY_SIGMA] += basis.value * functions[TIME_BY_SPIN];
            }
        }
        terms
    }
}
