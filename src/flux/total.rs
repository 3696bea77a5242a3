//! The total fluxes of one orbit, as a user asks for them.

use std::ops::RangeInclusive;

use kerrspiral_kernels::number::Dual;

use super::sum::Sum;
use crate::device::Backend;
use crate::error::{Result, require};
use crate::orbit::{Matching, Orbit};

/// The domain on which the sum was tested.
pub(crate) const MAX_SPIN: f64 = 0.999;
const MAX_ECCENTRICITY: f64 = 0.9;
const MIN_GAP: f64 = 0.002;
const MAX_P: f64 = 1e4;
const TOLERANCES: RangeInclusive<f64> = 1e-12..=1e-2;

/// Rounding may put an orbit at the smallest gap this far inside it.
const SLACK: f64 = 1e-9;

/// Below this eccentricity, the shift of e that holds both frequencies drowns the result.
const MIN_MATCHED_ECCENTRICITY: f64 = 1e-10;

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

/// Sums the modes of `orbit` to a relative `tolerance`, by theory (2.21). Derivatives in σ hold `fixed`.
///
/// ```
/// use kerrspiral::{Backend, Matching, Orbit, flux};
///
/// let sum = flux(&Orbit::new(0.0, 10.0, 0.0)?, Matching::Orbit, 1e-8, &Backend::cpu())?;
/// assert!((sum.value.energy_infinity / 6.150372549e-5 - 1.0).abs() < 1e-8);
/// # Ok::<(), kerrspiral::Error>(())
/// ```
pub fn flux(orbit: &Orbit, fixed: Matching, tolerance: f64, backend: &Backend) -> Result<Flux> {
    check_orbit(orbit)?;
    check_tolerance(tolerance)?;
    let e = orbit.e();
    let holds_frequencies = fixed == Matching::Frequencies && orbit.linearised;
    require!(
        !holds_frequencies || e == 0.0 || e >= MIN_MATCHED_ECCENTRICITY,
        "e = {e:e} is too small to hold both frequencies, since delta_e grows as 1/e: e must be 0, or {MIN_MATCHED_ECCENTRICITY:e} or more"
    );
    let sum = if orbit.linearised {
        Sum::new(orbit.linearise(fixed)?, tolerance, backend)?
    } else {
        Sum::new(orbit.motion, tolerance, backend)?
    };
    Ok(Flux {
        value: Fluxes::of(&sum, |flux| flux.value),
        delta: orbit.linearised.then(|| Fluxes::of(&sum, |flux| flux.delta)),
        l_max: sum.l_max,
        modes: sum.modes,
        error_estimate: sum.error,
    })
}

fn check_orbit(orbit: &Orbit) -> Result<()> {
    let a = orbit.a();
    require!(a.abs() <= MAX_SPIN, "a = {a} is too near extremal for a flux: |a| must be at most {MAX_SPIN}");
    let e = orbit.e();
    require!(
        e <= MAX_ECCENTRICITY,
        "e = {e} is too eccentric for a flux: it must be from 0 to {MAX_ECCENTRICITY}"
    );
    let p = orbit.p();
    let nearest = orbit.separatrix() + MIN_GAP;
    require!(
        (nearest - SLACK..=MAX_P).contains(&p),
        "p = {p} is out of range for a flux: it must be from {nearest} (the separatrix + {MIN_GAP}) to {MAX_P}"
    );
    Ok(())
}

fn check_tolerance(tolerance: f64) -> Result<()> {
    let (low, high) = TOLERANCES.into_inner();
    require!(
        TOLERANCES.contains(&tolerance),
        "tolerance = {tolerance:e} is out of range: it must be from {low:e} to {high:e}"
    );
    Ok(())
}

impl Fluxes {
    /// The values or the derivatives of a sum, as `part` chooses.
    fn of(sum: &Sum, part: fn(Dual<f64>) -> f64) -> Self {
        Self {
            energy_infinity: part(sum.fluxes.energy[0]),
            energy_horizon: part(sum.fluxes.energy[1]),
            angular_momentum_infinity: part(sum.fluxes.angular_momentum[0]),
            angular_momentum_horizon: part(sum.fluxes.angular_momentum[1]),
        }
    }
}
