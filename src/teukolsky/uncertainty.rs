//! How well one amplitude is known, from its solutions on two grids.

use kerrspiral_kernels::number::{Dual, Scalar};

use super::index::ModeIndex;
use super::solver::Solved;

/// A derivative's error counts against at least this share of the amplitude.
const DERIVATIVE_FLOOR: f64 = 0.01;

/// A bound allows for this many times the estimated error. The test below measures how much is needed.
const BOUND_MARGIN: f64 = 30.0;

/// No bound is given below this, times the integral. The factor of the integral may have underflowed there.
const UNDERFLOW: f64 = 1e-280;

/// All but `bound` are relative to the amplitude. NaN and underflow make them infinite.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Uncertainty {
    /// The difference between the grids.
    pub difference: f64,
    /// The same for the derivative in σ.
    pub shift_difference: f64,
    /// The rounding that the cancellation in the integral implies.
    pub rounding: f64,
    /// The change of the Wronskian across the orbit.
    drift: f64,
    /// An upper limit on the modulus of the true amplitude.
    pub bound: f64,
}

impl Uncertainty {
    /// That of C⁺ for `side` 0, and of C⁻ for `side` 1.
    pub fn new<T: Scalar>(
        coarse: &Solved<Dual<T>>,
        fine: &Solved<Dual<T>>,
        side: usize,
        index: ModeIndex,
    ) -> Self {
        let amplitude = fine.amplitudes[side];
        let change = amplitude - coarse.amplitudes[side];
        let integral = fine.parts.integrals[side];
        let epsilon = fine.omega.epsilon();
        let drift = fine.parts.wronskian_drift;

        // Ratios are taken before rounding to f64, whose range a mode at high precision can leave.
        let absolute = |number: T| number * number.to_f64().signum();
        let scale = (absolute(amplitude.re.value) + absolute(amplitude.im.value)).recip();
        let relative = |re: T, im: T| modulus(re * scale, im * scale);
        let shift_size = relative(amplitude.re.delta, amplitude.im.delta).max(DERIVATIVE_FLOOR);

        // Both grids share the rounding of the orbit's phase, which turns about this many times.
        let turns = f64::from(index.l) + f64::from(index.n.abs());
        let size = modulus(amplitude.re.value, amplitude.im.value);
        let error = modulus(change.re.value, change.im.value) + (turns * epsilon + drift) * fine.bulk[side];
        let underflow = UNDERFLOW * (1.0 + integral.bulk);
        Self {
            difference: or_infinity(relative(change.re.value, change.im.value)),
            shift_difference: or_infinity(relative(change.re.delta, change.im.delta) / shift_size),
            rounding: or_infinity(
                epsilon * integral.bulk / modulus(integral.sum.re.value, integral.sum.im.value),
            ),
            drift: or_infinity(drift),
            // The last factor covers the rounding of `size` itself.
            bound: (size + BOUND_MARGIN * error + underflow) * (1.0 + 4.0 * f64::EPSILON),
        }
    }

    /// The estimate of the relative error.
    pub fn error(self) -> f64 {
        self.difference + self.rounding + self.drift
    }

    /// The larger of each figure.
    pub fn worse(self, other: Self) -> Self {
        Self {
            difference: self.difference.max(other.difference),
            shift_difference: self.shift_difference.max(other.shift_difference),
            rounding: self.rounding.max(other.rounding),
            drift: self.drift.max(other.drift),
            bound: self.bound.max(other.bound),
        }
    }
}

fn modulus<T: Scalar>(re: T, im: T) -> f64 {
    re.to_f64().hypot(im.to_f64())
}

fn or_infinity(error: f64) -> f64 {
    if error.is_nan() { f64::INFINITY } else { error }
}
