//! A mode with a measured error.

use kerrspiral_kernels::number::{Complex, Dual, Real, Scalar};

use super::index::ModeIndex;
use super::power::action_fluxes;
use super::radiation::{Mode, Radiation};
use super::solver::{Request, Solved, Solver, Working};
use crate::device::Backend;
use crate::error::{Error, Result};
use crate::orbit::motion::Motion;

/// The second grid has this many times the nodes of the first. Further ones grow by `GROWTH`, up to
/// `MAX_OVERSAMPLING`. The sizes share no simple ratio, so that the errors of two grids differ.
const FIRST_OVERSAMPLING: f64 = 1.4;
const GROWTH: f64 = 1.5;
const MAX_OVERSAMPLING: f64 = 4.0;

/// Two grids agree if they differ by less than this many times the estimate of their rounding.
const ROUNDING_MARGIN: f64 = 100.0;

/// A derivative's error counts against at least this share of the amplitude.
const DERIVATIVE_FLOOR: f64 = 0.01;

pub(super) struct Checked<T> {
    mode: Solved<Dual<T>>,
    m: i32,
    action: [Dual<T>; 2],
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
        let mut coarse = solve(1.0)?;
        let mut oversampling = FIRST_OVERSAMPLING;
        let (mut mode, errors) = loop {
            let fine = solve(oversampling)?;
            let (difference, rounding) = compare(&coarse, &fine, epsilon);
            // High l at low ω is steeper than the phase, which sets the first grid.
            if difference[0] < ROUNDING_MARGIN * (rounding + ROUNDING_MARGIN * epsilon)
                || oversampling > MAX_OVERSAMPLING
            {
                break (fine, [difference[0] + rounding + fine.parts.wronskian_drift, difference[1]]);
            }
            coarse = fine;
            oversampling *= GROWTH;
        };
        mode.amplitudes[1] = mode.amplitudes[1] * solver.horizon_phase(index.m);
        let zero = motion.p.constant(0.0);
        if index.is_static() {
            mode = Solved { omega: zero, amplitudes: [Complex::real(zero); 2], ..mode };
            return Ok(Self { mode, m: 0, action: [zero; 2], errors: [0.0; 2] });
        }
        Ok(Self { action: action_fluxes(&motion, index.m, &mode), mode, m: index.m, errors })
    }

    pub fn within(&self, allowed: [f64; 2]) -> bool {
        self.errors[0] <= allowed[0] && self.errors[1] <= allowed[1]
    }

    pub fn failure(&self, ModeIndex { l, m, n }: ModeIndex, precision: &str) -> Error {
        let [error, delta_error] = self.errors;
        Error::Accuracy(format!(
            "the mode ({l}, {m}, {n}) is unreliable (relative error {error:.0e}, and {delta_error:.0e} in its spin derivative) at {precision}"
        ))
    }

    pub fn report<N>(&self, linearised: bool, bits: u32, convert: impl Fn(T) -> N) -> Mode<N> {
        let Solved { omega, amplitudes, parts, .. } = self.mode;
        let [infinity, horizon] = self.action;
        let radiation = |part: fn(Dual<T>) -> T| {
            let number = |dual| convert(part(dual));
            let [c_plus, c_minus] = amplitudes.map(|c| num_complex::Complex::new(number(c.re), number(c.im)));
            Radiation {
                omega: number(omega),
                c_plus,
                c_minus,
                energy_infinity: number(infinity * omega),
                energy_horizon: number(horizon * omega),
                angular_momentum_infinity: number(infinity * f64::from(self.m)),
                angular_momentum_horizon: number(horizon * f64::from(self.m)),
            }
        };
        Mode {
            value: radiation(|dual| dual.value),
            delta: linearised.then(|| radiation(|dual| dual.delta)),
            eigenvalue: convert(parts.eigenvalue.value),
            spheroidal: convert(parts.harmonic.value),
            spheroidal_slope: convert(parts.harmonic_slope.value),
            error_estimate: self.errors[0],
            bits,
        }
    }
}

/// The relative differences of the amplitudes and of their derivatives, and the rounding that the
/// cancellation implies. NaN and underflow count as infinite errors.
fn compare<T: Scalar>(coarse: &Solved<Dual<T>>, fine: &Solved<Dual<T>>, epsilon: f64) -> ([f64; 2], f64) {
    let mut difference = [0.0; 2];
    let mut rounding = 0.0;
    let worst = |old: f64, new: f64| if new.is_nan() { f64::INFINITY } else { old.max(new) };
    for side in (0..2).filter(|_| fine.bulk != [0.0; 2]) {
        let amplitude = fine.amplitudes[side];
        let change = amplitude - coarse.amplitudes[side];
        // Ratios are taken before rounding to f64, whose range a mode at high precision can leave.
        let scale = Complex::new(amplitude.re.value, amplitude.im.value);
        let scale = (scale.re * scale.re.to_f64().signum() + scale.im * scale.im.to_f64().signum()).recip();
        let size = |re: T, im: T| (re * scale).to_f64().hypot((im * scale).to_f64());
        let delta_size = size(amplitude.re.delta, amplitude.im.delta).max(DERIVATIVE_FLOOR);
        difference[0] = worst(difference[0], size(change.re.value, change.im.value));
        difference[1] = worst(difference[1], size(change.re.delta, change.im.delta) / delta_size);
        let integral = fine.parts.integrals[side];
        rounding = worst(
            rounding,
            epsilon * integral.bulk / integral.sum.re.to_f64().hypot(integral.sum.im.to_f64()),
        );
    }
    (difference, rounding)
}
