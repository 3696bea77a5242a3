//! The energy and angular momentum that an orbit radiates: the adaptive sum over modes.

pub(crate) mod rates;
mod row;
pub(crate) mod search;
pub(crate) mod term;

use kerrspiral_kernels::number::Dual;

use crate::device::Backend;
use crate::error::{Error, Result, require};
use crate::orbit::motion::Motion;
use crate::orbit::{Matching, Orbit};
use crate::teukolsky::solver::{Request, Solver, Working};
use term::{Measure, Term};

pub(crate) const MAX_SPIN: f64 = 0.999;
const MAX_ECCENTRICITY: f64 = 0.9;
const MIN_GAP: f64 = 0.002;
const MAX_P: f64 = 1e4;
const TOLERANCES: std::ops::RangeInclusive<f64> = 1e-12..=1e-2;

/// Fluxes per q², positive when the orbit loses. Those at the horizon can be negative.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Fluxes {
    /// Of energy, to infinity.
    pub energy_infinity: f64,
    /// Of energy, into the horizon.
    pub energy_horizon: f64,
    /// Of angular momentum, to infinity.
    pub angular_momentum_infinity: f64,
    /// Of angular momentum, into the horizon.
    pub angular_momentum_horizon: f64,
}

/// The sum over all modes.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Flux {
    /// The fluxes.
    pub value: Fluxes,
    /// Their derivatives in σ; `None` on an orbit with a finite spin.
    pub delta: Option<Fluxes>,
    /// The highest l solved.
    pub l_max: u32,
    /// How many modes were solved. Their mirror images are not counted.
    pub modes: usize,
    /// The estimated error, relative to the flux to infinity.
    pub error_estimate: f64,
}

/// Sums the modes of `orbit` to a relative `tolerance`. Derivatives in σ hold `fixed`.
///
/// ```
/// use kerrspiral::{Backend, Matching, Orbit, flux};
///
/// let sum = flux(&Orbit::new(0.0, 10.0, 0.0)?, Matching::Orbit, 1e-8, &Backend::cpu())?;
/// assert!((sum.value.energy_infinity / 6.150372549e-5 - 1.0).abs() < 1e-8);
/// # Ok::<(), kerrspiral::Error>(())
/// ```
pub fn flux(orbit: &Orbit, fixed: Matching, tolerance: f64, backend: &Backend) -> Result<Flux> {
    let (a, p, e) = (orbit.a(), orbit.p(), orbit.e());
    require!(a.abs() <= MAX_SPIN, "a = {a} is too near extremal for a flux: |a| must be at most {MAX_SPIN}");
    require!(
        e <= MAX_ECCENTRICITY,
        "e = {e} is too eccentric for a flux: it must be from 0 to {MAX_ECCENTRICITY}"
    );
    let nearest = orbit.separatrix() + MIN_GAP;
    require!(
        (nearest - 1e-9..=MAX_P).contains(&p),
        "p = {p} is out of range for a flux: it must be from {nearest} (the separatrix + {MIN_GAP}) to {MAX_P}"
    );
    check_tolerance(tolerance)?;
    require!(
        fixed != Matching::Frequencies || !orbit.linearised || e == 0.0 || e >= 1e-10,
        "e = {e:e} is too small to hold both frequencies, since delta_e grows as 1/e: e must be 0, or 1e-10 or more"
    );
    let sum = match orbit.linearised {
        true => Sum::new(orbit.linearise(fixed)?, tolerance, backend)?,
        false => Sum::new(orbit.motion, tolerance, backend)?,
    };
    let part = |of: fn(Dual<f64>) -> f64| Fluxes::new(sum.fluxes.map(of));
    Ok(Flux {
        value: part(|flux| flux.value),
        delta: orbit.linearised.then(|| part(|flux| flux.delta)),
        l_max: sum.l_max,
        modes: sum.modes,
        error_estimate: sum.error,
    })
}

pub(crate) fn check_tolerance(tolerance: f64) -> Result<()> {
    let (low, high) = TOLERANCES.into_inner();
    require!(
        TOLERANCES.contains(&tolerance),
        "tolerance = {tolerance:e} is out of range: it must be from {low:e} to {high:e}"
    );
    Ok(())
}

impl Fluxes {
    fn new(
        [energy_infinity, energy_horizon, angular_momentum_infinity, angular_momentum_horizon, _]: [f64; 5],
    ) -> Self {
        Self { energy_infinity, energy_horizon, angular_momentum_infinity, angular_momentum_horizon }
    }
}

/// The fluxes of [`Term::fluxes`], summed.
pub(crate) struct Sum {
    pub fluxes: [Dual<f64>; 5],
    pub l_max: u32,
    pub modes: usize,
    pub error: f64,
}

impl Sum {
    /// The total fluxes of angular momentum and of radial action.
    pub fn totals(&self) -> [Dual<f64>; 2] {
        [self.fluxes[2] + self.fluxes[3], self.fluxes[4]]
    }

    pub fn new<T: Working>(motion: Motion<T>, tolerance: f64, backend: &Backend) -> Result<Self> {
        let mut solver = Solver::new(motion);
        let (mut aim, mut modes, mut error) = (tolerance, 0, f64::NAN);
        for _ in 0..3 {
            let spectrum = match search::search(&solver, Measure::Flux, aim, backend) {
                // A pericentre that grazes a nearly extremal horizon needs more nodes than the estimate.
                Err(Error::Accuracy(_)) if solver.oversampling == 1.0 => {
                    solver.oversampling = 2.0;
                    search::search(&solver, Measure::Flux, aim, backend)?
                }
                result => result?,
            };
            let mut fluxes = [Dual::fixed(0.0); 5];
            for term in spectrum.terms.iter().rev() {
                fluxes.iter_mut().zip(term.fluxes()).for_each(|(sum, flux)| *sum = *sum + flux);
            }
            modes += spectrum.terms.len();
            error = (spectrum.error[0] / fluxes[0].value).max(spectrum.error[1] / fluxes[2].value)
                + quadrature_error(&solver, &spectrum.terms, aim, backend)? / fluxes[0].value;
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
}

/// Solves the strongest mode of each eighth of the sum again on more nodes, and scales the change in
/// its energy flux up to that eighth.
fn quadrature_error<T: Working>(
    solver: &Solver<T>,
    terms: &[Term],
    tolerance: f64,
    backend: &Backend,
) -> Result<f64> {
    let energy = |term: &Term| (term.action[0].value + term.action[1].value.abs()) * term.omega.value;
    let (strongest, totals): (Vec<&Term>, Vec<f64>) = terms
        .chunks(terms.len().div_ceil(8))
        .filter_map(|part| {
            Some((
                part.iter().max_by(|x, y| energy(x).total_cmp(&energy(y)))?,
                part.iter().map(energy).sum::<f64>(),
            ))
        })
        .unzip();
    let accuracy = (tolerance * 1e-4).max(1e-15);
    let request = |term: &&Term| Request {
        index: term.index,
        accuracy,
        horizon: term.horizon_share > 0.0,
        oversampling: 1.3,
    };
    let requests: Vec<Request> = strongest.iter().map(request).collect();
    let finish = |request: &Request, mode| {
        energy(&Term::new(solver.motion(), Measure::Flux, request.index, accuracy, &mode))
    };
    let again = solver.solve(&requests, backend, finish)?;
    let changes = strongest.iter().zip(again).zip(totals).filter(|((_, again), _)| *again > 0.0);
    Ok(changes.map(|((term, again), total)| (energy(term) / again - 1.0).abs() * total).sum())
}
