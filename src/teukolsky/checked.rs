//! A mode with a measured error.

use kerrspiral_kernels::number::{Complex, Dual, Real, Scalar};

use super::index::ModeIndex;
use super::power::action_fluxes;
use super::radiation::{Bounds, Mode, Radiation};
use super::solver::{Request, Solved, Solver, Working};
use super::uncertainty::Uncertainty;
use crate::device::Backend;
use crate::error::{Error, Result};
use crate::orbit::Matching;
use crate::orbit::motion::Motion;

/// The second grid has this many times the nodes of the first. Further ones grow by `GROWTH`, up to
/// `MAX_OVERSAMPLING`. The sizes share no simple ratio, so that the errors of two grids differ.
const FIRST_OVERSAMPLING: f64 = 1.4;
const GROWTH: f64 = 1.5;
const MAX_OVERSAMPLING: f64 = 4.0;

/// Two grids agree if they differ by less than this many times the estimate of their rounding.
const ROUNDING_MARGIN: f64 = 100.0;

/// An unresolved amplitude is given as 0 if its relative error is above this.
const NO_DIGIT: f64 = 0.1;

pub(super) struct Checked<T> {
    motion: Motion<Dual<T>>,
    mode: Solved<Dual<T>>,
    index: ModeIndex,
    /// Of C⁺ and of C⁻.
    sides: [Uncertainty; 2],
    /// The relative errors of the amplitudes and of their derivatives.
    pub errors: [f64; 2],
}

impl<T: Scalar> Checked<T>
where
    Dual<T>: Working,
{
    /// Solves the mode on two grids with different steps, and takes their difference, the drift of
    /// the Wronskian and the cancellation in the integrals as its error.
    pub fn new(motion: Motion<Dual<T>>, index: ModeIndex, backend: &Backend) -> Result<Self> {
        let solver = Solver::new(motion);
        let epsilon = motion.p.epsilon();
        let solve = |oversampling| -> Result<Solved<Dual<T>>> {
            let request = Request { index, accuracy: epsilon, horizon: true, oversampling };
            Ok(solver.solve(&[request], backend, |_, mode| mode)?[0])
        };
        let mut mode = solve(1.0)?;
        let mut sides = [Uncertainty::default(); 2];
        if index.is_static() {
            let zero = motion.p.constant(0.0);
            mode = Solved { omega: zero, amplitudes: [Complex::real(zero); 2], ..mode };
        }
        if index.is_static() || solver.vanishes(index) {
            return Ok(Self { motion, mode, index, sides, errors: [0.0; 2] });
        }
        let mut oversampling = FIRST_OVERSAMPLING;
        let worst = loop {
            let fine = solve(oversampling)?;
            sides = [0, 1].map(|side| Uncertainty::new(&mode, &fine, side, index));
            mode = fine;
            let worst = sides[0].worse(sides[1]);
            // High l at low ω is steeper than the phase, which sets the first grid.
            let agree = worst.difference < ROUNDING_MARGIN * (worst.rounding + ROUNDING_MARGIN * epsilon);
            if agree || oversampling > MAX_OVERSAMPLING {
                break worst;
            }
            oversampling *= GROWTH;
        };
        mode.amplitudes[1] = mode.amplitudes[1] * solver.horizon_phase(index.m);
        Ok(Self { motion, mode, index, sides, errors: [worst.error(), worst.shift_difference] })
    }

    /// The same for the orbit (a, p, e, σ). With `fixed`, it is linearised about σ = 0.
    pub fn on_cpu([a, p, e, sigma]: [T; 4], fixed: Option<Matching>, index: ModeIndex) -> Result<Self> {
        let motion = match fixed {
            Some(fixed) => fixed.linearise(a, p, e),
            None => Motion::new(Dual::fixed(a), Dual::fixed(p), Dual::fixed(e), Dual::fixed(sigma)),
        };
        Self::new(motion, index, &Backend::cpu())
    }

    pub fn within(&self, allowed: [f64; 2]) -> bool {
        self.errors[0] <= allowed[0] && self.errors[1] <= allowed[1]
    }

    pub fn failure(&self, precision: &str) -> Error {
        let ModeIndex { l, m, n } = self.index;
        let [error, delta_error] = self.errors;
        Error::Accuracy(format!(
            "the mode ({l}, {m}, {n}) is unreliable (relative error {error:.0e}, and {delta_error:.0e} in its spin derivative) at {precision}"
        ))
    }

    pub fn report<N>(&self, linearised: bool, bits: u32, convert: impl Fn(T) -> N) -> Mode<N> {
        let Solved { omega, amplitudes, parts, .. } = self.mode;
        let m = f64::from(self.index.m);
        let [infinity, horizon] = self.action(&self.mode);
        let radiation = |part: fn(Dual<T>) -> T| {
            let number = |dual| convert(part(dual));
            let [c_plus, c_minus] = amplitudes.map(|c| num_complex::Complex::new(number(c.re), number(c.im)));
            Radiation {
                omega: number(omega),
                c_plus,
                c_minus,
                energy_infinity: number(infinity * omega),
                energy_horizon: number(horizon * omega),
                angular_momentum_infinity: number(infinity * m),
                angular_momentum_horizon: number(horizon * m),
            }
        };
        Mode {
            value: radiation(|dual| dual.value),
            delta: linearised.then(|| radiation(|dual| dual.delta)),
            eigenvalue: convert(parts.eigenvalue.value),
            spheroidal: convert(parts.harmonic.value),
            spheroidal_slope: convert(parts.harmonic_slope.value),
            error_estimate: self.errors[0],
            shift_error_estimate: self.errors[1],
            bits,
            unresolved: None,
        }
    }

    /// The report of a mode that missed its accuracy. It is an error if not even its size is known.
    pub fn report_unresolved(mut self, linearised: bool, bits: u32) -> Result<Mode> {
        let limits = self.sides.map(|side| side.bound);
        if !limits.iter().all(|limit| limit.is_finite()) {
            return Err(self.failure(&format!("{bits} bits")));
        }
        let omega = self.mode.omega;
        let largest =
            Solved { amplitudes: limits.map(|limit| Complex::real(omega.constant(limit))), ..self.mode };
        let [energy_infinity, energy_horizon] =
            self.action(&largest).map(|action| (action * omega).to_f64().abs());
        for (side, amplitude) in self.sides.iter().zip(&mut self.mode.amplitudes) {
            if side.error() > NO_DIGIT {
                *amplitude = Complex::real(omega.constant(0.0));
                // A zero is wrong by exactly the true value.
                self.errors = [1.0; 2];
            }
        }
        let bounds = Bounds { c_plus: limits[0], c_minus: limits[1], energy_infinity, energy_horizon };
        Ok(Mode { unresolved: Some(bounds), ..self.report(linearised, bits, Scalar::to_f64) })
    }

    fn action(&self, mode: &Solved<Dual<T>>) -> [Dual<T>; 2] {
        if self.index.is_static() {
            [mode.omega.constant(0.0); 2]
        } else {
            action_fluxes(&self.motion, self.index.m, mode)
        }
    }
}
