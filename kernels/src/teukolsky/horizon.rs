//! The start of y, the radial function that is regular at the horizon.

use super::boundary::{MAX_ORDER, Scaled, allowed_loss};
use super::equation::{Equation, Point};
use crate::number::{Complex, Lanes, Number, Real, Scalar};

/// The power series converges up to x = 2κ. It is used up to this many times κ, where its late
/// terms fall by a factor 0.4 each.
const SERIES_RANGE: f64 = 0.8;
/// The first terms can be small by accident, so convergence is not tested up to this order.
const UNTESTED_ORDERS: u32 = 3;
/// The estimate of the cancellation is rough. A sum that exceeds it by this factor is still accepted.
const LOSS_ALLOWANCE: f64 = 3.0;
/// The ratio of neighbouring places at which the barrier is sampled. A ratio nearer to 1 would find a
/// start closer to the orbit, with more samples.
const BARRIER_RATIO: f64 = 0.8;
/// The search of the barrier ends at this many times κ from the horizon, within reach of the series.
const BARRIER_END: f64 = 0.5;

/// y at the place where the Taylor steps begin.
pub(super) struct Start<T> {
    /// r − r₊.
    pub x: f64,
    pub solution: Scaled<T>,
}

/// y with y(r₊) = 1, from its power series. It goes as far out as is safe, and no further than `limit`.
#[inline(always)]
pub(super) fn from_series<T: Number>(equation: &Equation<T>, limit: f64, accuracy: f64) -> Start<T> {
    let kappa = equation.kappa;
    let loss = allowed_loss(kappa, accuracy);
    // Term k is about (Cx)^k/(k! Π(B + 2κj)). While |B| is above 2κj, each term is turned by a right
    // angle from the one before, so the terms cancel. This x keeps that within the allowed loss.
    let cancellation_limit =
        (equation.b0.im.plain().abs() + kappa * (4.0 * loss)) * loss / equation.c0.magnitude();
    let oscillation_limit = (equation.b2.plain().abs() / loss).recip();
    let furthest = cancellation_limit.min(kappa * SERIES_RANGE).min(oscillation_limit);
    let furthest_in_all_lanes = -(-furthest).largest();
    let mut x = limit.min(furthest_in_all_lanes);
    loop {
        let (point, bulk) = power_series(equation, kappa.constant(x), accuracy);
        if !bulk.any_above(point.value.magnitude() * (LOSS_ALLOWANCE * loss.exp())) {
            let one = Complex::real(T::from_plain(kappa.constant(1.0)));
            return Start { x, solution: Scaled::normalised(point, one) };
        }
        x *= 0.5;
    }
}

/// y = Σ a_k at `x`, and the sum of the terms' magnitudes. With the coefficients of [`Equation`],
///
/// (k + 1)(b₀ + 2κk) a_(k+1) = −x (k(k − 1) + kb₁ + c₀) a_k − ix² ((k − 1)b₂ + c₁) a_(k−1).
#[inline(always)]
fn power_series<T: Number>(equation: &Equation<T>, x: T::Plain, accuracy: f64) -> (Point<T>, T::Plain) {
    let one = Complex::real(T::from_plain(x.constant(1.0)));
    let zero = Complex::real(one.im);
    let mut previous = zero;
    let mut term = one;
    let mut sum = one;
    // Σ k a_k, which is x times the slope.
    let mut weighted_sum = zero;
    let mut bulk = x.constant(1.0);
    for order in 1..MAX_ORDER {
        let k = f64::from(order - 1);
        let of_term = equation.b1.scale_add(x.constant(k), equation.c0);
        let of_term = Complex::new(of_term.re + k * (k - 1.0), of_term.im);
        let of_previous = equation.b2.scale_add(x.constant(k - 1.0), equation.c1).scale(x);
        let divisor = Complex::new(equation.b0.re.offset(equation.kappa * (2.0 * k)), equation.b0.im);
        let minus_x_over_divisor = divisor.conj().times(divisor.norm_sqr().recip().scale(-x));
        let weighted = previous.times_i_add(of_previous, term * of_term) * minus_x_over_divisor;
        previous = term;
        term = weighted.scale(x.inverse_of(f64::from(order)));
        sum = sum + term;
        weighted_sum = weighted_sum + weighted;
        bulk = bulk + term.magnitude();
        let last_terms = weighted.size() + previous.size();
        if order > UNTESTED_ORDERS && !last_terms.any_above(sum.magnitude() * accuracy) {
            break;
        }
    }
    (Point { value: sum, slope: weighted_sum.scale(x.recip()) }, bulk)
}

/// Some multiple of y, without the steps from the horizon.
///
/// Inside the potential barrier y grows outwards faster than the other solution. So a rough guess will
/// do, if it is made so far inside `limit` that its error has died out there. The result is `None` if
/// the barrier is too thin for that.
#[inline(always)]
pub(super) fn from_barrier<T: Number>(equation: &Equation<T>, limit: f64, accuracy: f64) -> Option<Start<T>> {
    let kappa = equation.kappa;
    let mut x = limit;
    // The e-folds by which y outgrows the other solution between x and the limit.
    let mut folds = kappa.constant(0.0);
    while x > BARRIER_END * kappa.lane(0).to_f64() {
        // The local growth rates of the two solutions are (−B ± √(B² − 4ΔC))/2Δ.
        let middle = equation.at(kappa.constant(x * (1.0 + BARRIER_RATIO) / 2.0));
        let b = middle.b.plain();
        let discriminant = b.re.square() - b.im.square() - middle.c.re.plain() * middle.delta * 4.0;
        let root = discriminant.max(kappa.constant(0.0)).sqrt();
        folds = folds + root / middle.delta * (x * (1.0 - BARRIER_RATIO));
        x *= BARRIER_RATIO;
        if !kappa.constant(-accuracy.ln()).any_above(folds) {
            let one = Complex::real(T::from_plain(kappa.constant(1.0)));
            let growth_rate = Complex::new(root - b.re, -b.im).times((middle.delta * 2.0).recip());
            let point = Point { value: one, slope: Complex::from_plain(growth_rate) };
            return Some(Start { x, solution: Scaled { point, factor: one } });
        }
    }
    None
}
