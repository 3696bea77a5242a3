//! The public [`Orbit`], which checks that an orbit exists before anything is computed on it.

use std::f64::consts::PI;

use kerrspiral_kernels::inspiral::polar_to_radial;
use kerrspiral_kernels::number::Dual;

use super::anomaly::{self, Singularities};
use super::matching::{self, Matching};
use super::motion::Motion;
use super::path::Path;
use super::separatrix::{Separatrix, check_spin_and_eccentricity};
use crate::error::{Result, require};

/// The widest orbit. It is far wider than any that a detector sees.
const MAX_P: f64 = 1e6;
/// Closer to the separatrix, rounding leaves the frequencies fewer than eight digits.
const MIN_GAP: f64 = 1e-6;
/// This many samples fill 480 MB.
const MAX_SAMPLES: usize = 10_000_000;

/// A bound, stable orbit.
///
/// ```
/// use kerrspiral::{Matching, Orbit};
///
/// let orbit = Orbit::new(0.9, 12.0, 0.6)?;
/// let shifts = orbit.shifts(Matching::Frequencies)?;
/// assert!(orbit.omega_phi() > orbit.omega_r() && shifts.p < 0.0);
/// # Ok::<(), kerrspiral::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Orbit {
    pub(crate) motion: Motion<f64>,
    /// Ω_r and Ω_φ.
    frequencies: [f64; 2],
    separatrix: f64,
    /// Whether the spin is a derivative at σ = 0 rather than a finite value.
    pub(crate) linearised: bool,
}

/// Derivatives with respect to σ at σ = 0, theory (1.19).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Shifts {
    /// Of the semi-latus rectum.
    pub p: f64,
    /// Of the eccentricity.
    pub e: f64,
    /// Of the energy.
    pub energy: f64,
    /// Of the angular momentum.
    pub angular_momentum: f64,
    /// Of the radial frequency.
    pub omega_r: f64,
    /// Of the azimuthal frequency.
    pub omega_phi: f64,
}

impl Orbit {
    /// A geodesic. What is computed on it comes with its derivative in the secondary's spin σ.
    pub fn new(a: f64, p: f64, e: f64) -> Result<Self> {
        Ok(Self { linearised: true, ..Self::spinning(a, p, e, 0.0)? })
    }

    /// The orbit of a body with the finite spin σ = S/(μM), from −1 to 1. Nothing is linearised.
    pub fn spinning(a: f64, p: f64, e: f64, sigma: f64) -> Result<Self> {
        check_spin_and_eccentricity(a, e)?;
        require!(sigma.abs() <= 1.0, "sigma = {sigma} is out of range: it must be from -1 to 1");
        let separatrix = Separatrix::new(a).spinning(e, sigma);
        require!(
            p <= MAX_P,
            "p = {p} is out of range: it must lie between the separatrix {separatrix} and {MAX_P}"
        );
        require!(
            p >= separatrix + MIN_GAP,
            "p = {p} plunges: at a = {a} and e = {e}, p must exceed the separatrix {separatrix} by {MIN_GAP} or more"
        );
        let motion = Motion::new(a, p, e, sigma);
        let frequencies = anomaly::frequencies(&motion);
        require!(
            frequencies.iter().all(|omega| omega.is_finite() && *omega > 0.0),
            "sigma = {sigma} admits no bound orbit at a = {a}, p = {p}, e = {e}: take a larger p or a smaller |sigma|"
        );
        Ok(Self { motion, frequencies, separatrix, linearised: false })
    }

    /// The black hole's spin.
    pub fn a(&self) -> f64 {
        self.motion.a
    }

    /// The semi-latus rectum.
    pub fn p(&self) -> f64 {
        self.motion.p
    }

    /// The eccentricity.
    pub fn e(&self) -> f64 {
        self.motion.e
    }

    /// The body's finite spin, or `None` for a geodesic.
    pub fn sigma(&self) -> Option<f64> {
        (!self.linearised).then_some(self.motion.sigma)
    }

    /// The smallest stable p at this a, e and σ.
    pub fn separatrix(&self) -> f64 {
        self.separatrix
    }

    /// The energy per unit mass.
    pub fn energy(&self) -> f64 {
        self.motion.energy
    }

    /// The total angular momentum J_z per unit mass.
    pub fn angular_momentum(&self) -> f64 {
        self.motion.angular_momentum
    }

    /// The radial angular frequency.
    pub fn omega_r(&self) -> f64 {
        self.frequencies[0]
    }

    /// The azimuthal angular frequency.
    pub fn omega_phi(&self) -> f64 {
        self.frequencies[1]
    }

    /// The polar angular frequency that a slight tilt would have, or `None` for a body with finite spin.
    pub fn omega_theta(&self) -> Option<f64> {
        let Motion { a, p, e, sigma, .. } = self.motion;
        (sigma == 0.0).then(|| polar_to_radial(a, p, e) * self.omega_r())
    }

    /// How a small spin changes a geodesic while `fixed` holds.
    pub fn shifts(&self, fixed: Matching) -> Result<Shifts> {
        require!(
            self.linearised,
            "spin shifts belong to a geodesic, but this orbit has sigma = {}",
            self.motion.sigma
        );
        let motion = self.linearise(fixed)?;
        let [energy, angular_momentum, omega_r, omega_phi] = matching::invariants(&motion).map(|f| f.delta);
        Ok(Shifts { p: motion.p.delta, e: motion.e.delta, energy, angular_momentum, omega_r, omega_phi })
    }

    /// `[t, r, φ, δt, δr, δφ]` at `count` equally spaced anomalies χ from 0 to 2π, both included.
    /// The shifts are at equal χ while `fixed` holds, and zero for a finite spin.
    pub fn samples(&self, count: usize, fixed: Matching) -> Result<Vec<[f64; 6]>> {
        require!(
            (2..=MAX_SAMPLES).contains(&count),
            "samples = {count} is out of range: it must be from 2 to {MAX_SAMPLES}"
        );
        let motion = self.linearise(fixed)?;
        let path = Path::new(motion, Singularities::new(&motion).balanced());
        let mut samples = Vec::with_capacity(count);
        for index in 0..count {
            let half_chi = PI * index as f64 / (count - 1) as f64;
            let (sin, cos) = half_chi.sin_cos();
            // This inverts theory (1.17). `abs` keeps rounding at χ = 2π from flipping the angle's sign.
            let half_xi = sin.abs().atan2(path.stretch * cos);
            let (place, [t, phi]) = path.at(Dual::fixed(half_xi));
            samples.push([t.value, place.r.value, phi.value, t.delta, place.r.delta, phi.delta]);
        }
        Ok(samples)
    }

    /// The motion with its derivative in σ, which is zero for a finite spin.
    pub(crate) fn linearise(&self, fixed: Matching) -> Result<Motion<Dual<f64>>> {
        let Motion { a, p, e, sigma, .. } = self.motion;
        if !self.linearised {
            return Ok(Motion::new(Dual::fixed(a), Dual::fixed(p), Dual::fixed(e), Dual::fixed(sigma)));
        }
        let motion = fixed.linearise(a, p, e);
        require!(
            motion.p.delta.is_finite() && motion.e.delta.is_finite(),
            "the frequencies cannot be held fixed at p = {p}, e = {e:e}, where the shifts diverge: fix the orbit instead"
        );
        Ok(motion)
    }
}
