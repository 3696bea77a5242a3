//! The start of ψ, the radial function that goes as r³ at infinity.
//!
//! Its asymptotic series is accurate only at a large |ωr|. Stepping in from there along the real axis
//! would let the unwanted solution grow. So the series is summed at a complex r straight above the
//! orbit (below it, if ω < 0). On the way down from there the unwanted solution decays.

use super::boundary::{MAX_ORDER, Scaled, allowed_loss};
use super::equation::{Point, Wave};
use super::taylor::{self, StepLimits};
use crate::number::{Complex, Lanes, Number, Real, Scalar};

// In z = |ω|r the smallest term of the series is about e^(−2|z|). So the first try is at
// |z| = −ln(accuracy)/2 + RADIUS_MARGIN + RADIUS_PER_L·l, and at |r| ≥ MIN_RADIUS. These affect only
// the speed: a start too near costs another try, and a start too far costs more steps down.
const RADIUS_MARGIN: f64 = 2.0;
const RADIUS_PER_L: f64 = 0.2;
const MIN_RADIUS: f64 = 4.0;
/// While the estimated cancellation is too large, the start rises by this share of |z|.
const RISE_BEFORE_TRYING: f64 = 0.1;
/// After a sum that failed, the start rises by this share of |Re z| + |Im z|.
const RISE_AFTER_FAILURE: f64 = 0.25;
/// A lane whose series has failed this many times gets the result NaN.
const MAX_ATTEMPTS: u32 = 40;
/// The terms shrink until about order l + 2|z|. The sum is given up this many orders later.
const EXTRA_ORDERS: f64 = 8.0;
/// Some of the first terms can vanish, so convergence is not tested up to this order.
const UNTESTED_ORDERS: u32 = 5;
/// The estimate of the cancellation is rough. A sum that exceeds it by this factor is still accepted.
const LOSS_ALLOWANCE: f64 = 10.0;
/// A lane that has reached the real axis must go on stepping with the others. Its steps are this share
/// of the rounding error of x, which is too short to change it.
const IDLE_STEP: f64 = 1e-3;

/// ψ at the real point `x` = r − r₊.
#[inline(always)]
pub(super) fn solve<T: Number>(wave: &Wave<T>, x: f64, accuracy: f64, limits: StepLimits) -> Scaled<T> {
    let x = wave.kappa.constant(x);
    let zero = x.constant(0.0);
    let one = x.constant(1.0);
    let r = x + wave.kappa + 1.0;
    let abs_omega = wave.omega.plain().abs();
    let side = wave.omega.plain().if_below(zero, -one, one);
    let loss = allowed_loss(x, accuracy);

    // `along` and `up` are |Re z| and |Im z|.
    let along = abs_omega * r;
    let mut up = first_height(wave, along, accuracy, loss);
    let mut attempts = 0;
    let mut solution = loop {
        let start = Complex::new(r, up / abs_omega * side);
        let (point, failed) = asymptotic_series(wave, start, accuracy, loss);
        attempts += 1;
        if !failed.any_above(zero) || attempts == MAX_ATTEMPTS {
            let one_or_nan = zero.if_below(failed, x.constant(f64::NAN), one);
            break Scaled::normalised(point, Complex::real(T::from_plain(one_or_nan)));
        }
        up = up + failed * (up + along) * RISE_AFTER_FAILURE;
    };

    let equation = wave.outer();
    let idle_step = x * (x.lane(0).epsilon() * IDLE_STEP);
    let mut height = up / abs_omega;
    while height.any_above(idle_step) {
        let here = Complex::new(x, height * side);
        let local = equation.at_complex(here);
        let inverse_step = limits.inverse_step(
            modulus(here),
            modulus(local.delta),
            modulus(local.b.plain()),
            modulus(local.c.plain()),
        );
        let step = inverse_step.recip().min(height).max(idle_step);
        let point = taylor::vertical_step(&equation, here, -(step * side), solution.point, accuracy);
        solution = Scaled::normalised(point, solution.factor);
        height = height - step;
    }
    solution
}

/// The |Im z| at which the series should converge and lose at most `loss` e-folds, if Re z = `along`.
#[inline(always)]
fn first_height<T: Number>(wave: &Wave<T>, along: T::Plain, accuracy: f64, loss: f64) -> T::Plain {
    let loss = along.constant(loss);
    let radius = wave.l * RADIUS_PER_L + (RADIUS_MARGIN - 0.5 * accuracy.ln());
    let radius = radius.max(wave.omega.plain().abs() * MIN_RADIUS);
    let mut up = (radius.square() - along.square()).max(along.constant(0.0)).sqrt();
    loop {
        // The sum loses about Λ(1 − |Im z|/|z|)/2|z| e-folds to cancellation.
        let modulus = (up.square() + along.square()).sqrt();
        let lost = wave.eigenvalue.plain().abs() * (modulus - up) / (modulus.square() * 2.0);
        if !lost.any_above(loss) {
            return up;
        }
        up = lost.if_below(loss, up, up + modulus * RISE_BEFORE_TRYING);
    }
}

#[inline(always)]
fn modulus<V: Lanes>(z: Complex<V>) -> V {
    z.norm_sqr().sqrt()
}

/// ψ = r³ Σ c_k r^(−k). The second result is 1 in the lanes that miss the accuracy, and 0 in the others.
///
/// With n_j = 3 − k + j and q = a²ω − am, theory (2.11) is
/// 2iωk c_k = (n₁(n₁ − 3) − Λ) c_(k−1) + n₂(4 − 2n₂ + 2iq) c_(k−2) + a² n₃(n₃ − 1) c_(k−3).
#[inline(always)]
fn asymptotic_series<T: Number>(
    wave: &Wave<T>,
    r: Complex<T::Plain>,
    accuracy: f64,
    loss: f64,
) -> (Point<T>, T::Plain) {
    let plain_zero = wave.kappa.constant(0.0);
    let plain_one = wave.kappa.constant(1.0);
    let one = Complex::real(T::from_plain(plain_one));
    let zero = Complex::real(one.im);
    let inverse_r = r.recip();
    let twice_q = wave.omega.scale(wave.a.square() * 2.0).offset(wave.a * wave.m * -2.0);
    // 1/(2iωr).
    let inverse_divisor = Complex::<T>::from_plain(inverse_r.times_i()).times((wave.omega * -2.0).recip());

    // The last three terms c_k r^(−k), the oldest first.
    let mut terms = [zero, zero, one];
    let mut sum = one;
    // Σ k c_k r^(−k), for the slope.
    let mut weighted_sum = zero;
    let mut bulk = plain_one;
    // 1 in the lanes that have not converged. The others stop, since their terms would grow again.
    let mut pending = plain_one;
    let last_order = (wave.l + modulus(r) * wave.omega.plain().abs() * 2.0).largest() + EXTRA_ORDERS;
    for order in 1..last_order.min(f64::from(MAX_ORDER)) as u32 {
        let k = f64::from(order);
        let n1 = 4.0 - k;
        let n2 = 5.0 - k;
        let n3 = 6.0 - k;
        // The right-hand side, summed from its last term to its first.
        let right = terms[0].mul_plain(inverse_r.times(wave.a.square() * (n3 * (n3 - 1.0))));
        let right = terms[1].scale_add(plain_one.constant(n2 * (4.0 - 2.0 * n2)), right);
        let right = terms[1].times_i_add(twice_q * n2, right);
        let right = terms[2].times_add(-wave.eigenvalue + n1 * (n1 - 3.0), right.mul_plain(inverse_r));
        let weighted = right * inverse_divisor.scale(pending);
        let term = weighted.scale(plain_one.inverse_of(k));
        terms = [terms[1], terms[2], term];
        sum = sum + term;
        weighted_sum = weighted_sum + weighted;
        bulk = bulk + term.magnitude();
        if order > UNTESTED_ORDERS {
            // At a tiny ω the derivative in σ is 1/ω times the value, so both sides include it.
            pending = (term.size() + terms[1].size()).if_below(sum.size() * accuracy, plain_zero, pending);
        }
        if !pending.any_above(plain_zero) {
            break;
        }
    }
    let failed = (sum.magnitude() * (LOSS_ALLOWANCE * loss.exp())).if_below(bulk, plain_one, pending);
    let r_squared = r * r;
    let slope = (sum.scale(plain_one.constant(3.0)) - weighted_sum).mul_plain(r_squared);
    (Point { value: sum.mul_plain(r_squared * r), slope }, failed)
}
