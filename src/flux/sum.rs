//! The sum of an orbit's modes, with its error.

use kerrspiral_kernels::number::Dual;

use super::search::search;
use super::term::{Measure, Term};
use super::tuning::{FINEST_ACCURACY, FIRST_ACCURACY};
use crate::device::Backend;
use crate::error::{Error, Result};
use crate::orbit::motion::Motion;
use crate::teukolsky::solver::{Request, Solver, Working};

/// A sum whose estimated error is too large is made again with a tighter aim, this often in all.
/// Only rounding makes the first attempt miss, at tolerances near 1e-12.
const ATTEMPTS: usize = 3;

/// The check of the quadrature solves one mode in each of so many parts, on so many times the nodes.
const CHECKED_PARTS: usize = 8;
const CHECK_OVERSAMPLING: f64 = 1.3;

/// Fluxes with their derivatives in σ. Pairs hold infinity, then the horizon.
pub(crate) struct DualFluxes {
    pub energy: [Dual<f64>; 2],
    pub angular_momentum: [Dual<f64>; 2],
    /// F^r of theory (3.4).
    pub radial_action: Dual<f64>,
}

impl DualFluxes {
    /// Theory (2.21). The weak modes of high l are added first, so that rounding does not lose them.
    fn of(terms: &[Term]) -> Self {
        let zero = Dual::fixed(0.0);
        let mut sum = Self { energy: [zero; 2], angular_momentum: [zero; 2], radial_action: zero };
        for term in terms.iter().rev() {
            let action = term.action.map(|flux| flux * term.multiplicity);
            for (side, action) in action.into_iter().enumerate() {
                sum.energy[side] = sum.energy[side] + action * term.omega;
                sum.angular_momentum[side] = sum.angular_momentum[side] + action * f64::from(term.index.m);
            }
            sum.radial_action = sum.radial_action + (action[0] + action[1]) * f64::from(term.index.n);
        }
        sum
    }
}

pub(crate) struct Sum {
    pub fluxes: DualFluxes,
    pub l_max: u32,
    pub modes: usize,
    /// Relative to the fluxes to infinity.
    pub error: f64,
}

impl Sum {
    pub fn new<T: Working>(motion: Motion<T>, tolerance: f64, backend: &Backend) -> Result<Self> {
        let solver = Solver::new(motion);
        let mut aim = tolerance;
        let mut modes = 0;
        let mut error = f64::NAN;
        for _ in 0..ATTEMPTS {
            let spectrum = search(&solver, Measure::Flux, aim, backend)?;
            let fluxes = DualFluxes::of(&spectrum.terms);
            modes += spectrum.terms.len();
            let energy = fluxes.energy[0].value;
            let left_out =
                (spectrum.error[0] / energy).max(spectrum.error[1] / fluxes.angular_momentum[0].value);
            error = left_out + quadrature_error(&solver, &spectrum.terms, aim, backend)? / energy;
            if error <= tolerance {
                let l_max = spectrum.terms.iter().map(|term| term.index.l).max().unwrap_or(2);
                return Ok(Self { fluxes, l_max, modes, error });
            }
            aim *= (0.5 * tolerance / error).max(0.01);
        }
        Err(Error::Accuracy(format!(
            "the flux is good to {error:.1e} at best in double precision, not to {tolerance:e}: loosen the tolerance"
        )))
    }

    /// F^J and F^r of theory (3.5).
    pub fn totals(&self) -> [Dual<f64>; 2] {
        let [infinity, horizon] = self.fluxes.angular_momentum;
        [infinity + horizon, self.fluxes.radial_action]
    }
}

/// The size of a mode's energy flux.
fn energy(term: &Term) -> f64 {
    (term.action[0].value + term.action[1].value.abs()) * term.omega.value
}

/// Solves the strongest mode of each part of the sum again on more nodes, and scales the change in
/// its energy flux up to that part.
fn quadrature_error<T: Working>(
    solver: &Solver<T>,
    terms: &[Term],
    tolerance: f64,
    backend: &Backend,
) -> Result<f64> {
    let accuracy = (tolerance * FIRST_ACCURACY).max(FINEST_ACCURACY);
    let parts = terms.chunks(terms.len().div_ceil(CHECKED_PARTS));
    let mut strongest = Vec::new();
    let mut requests = Vec::new();
    for part in parts.clone() {
        let term =
            part.iter().max_by(|x, y| energy(x).total_cmp(&energy(y))).expect("a chunk is never empty");
        let horizon = term.horizon_share > 0.0;
        requests.push(Request { index: term.index, accuracy, horizon, oversampling: CHECK_OVERSAMPLING });
        strongest.push(energy(term));
    }
    let again = Term::solve(solver, Measure::Flux, &requests, backend)?;

    let mut error = 0.0;
    for ((part, first), second) in parts.zip(strongest).zip(again.iter().map(energy)) {
        if second > 0.0 {
            let total: f64 = part.iter().map(|term| term.multiplicity * energy(term)).sum();
            error += (first / second - 1.0).abs() * total;
        }
    }
    Ok(error)
}
