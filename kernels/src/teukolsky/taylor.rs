//! Taylor steps of the radial equations. A step's polynomial also gives the values inside the step.
//!
//! With u = Σ a_k ((x − x₀)/h)^k and all coefficients taken at x₀, theory (2.10) is
//!
//! (k + 2)(k + 1)Δ a_(k+2) + h(k + 1)(kΔ′ + B) a_(k+1) + h²(k(k − 1) + kB′ + C) a_k
//! + h³((k − 1)B″/2 + C′) a_(k−1) = 0.
//!
//! The code divides this by −Δ. It calls the factor of (k + 1)a_(k+1) `near`, that of a_k `middle`, and
//! that of a_(k−1) `far`. They are polynomials in k, so each is advanced by adding its `_step`.

use super::equation::{Coefficients, Equation, Point};
use crate::number::{Complex, Lanes, Number, Real};

/// No step within the limits needs this many terms, even at the highest precision.
const MAX_TERMS: usize = 2000;
/// The first terms can be small by accident, so convergence is not tested up to this order.
const UNTESTED_ORDERS: usize = 4;
/// The test of convergence costs a good part of a term, so it is made only after this many.
const TERMS_PER_TEST: usize = 2;

/// The series converges up to the horizon. A step covers at most this share of the distance to it.
const HORIZON_SHARE: f64 = 0.4;
// A step over more radians of oscillation needs fewer terms for its length, but magnifies rounding by
// e^radians. Steps cover MIN_RADIANS at full accuracy, and up to MAX_RADIANS if digits are to spare.
const MIN_RADIANS: f64 = 4.0;
const MAX_RADIANS: f64 = 9.0;
/// The same trade for growth: a step covers one e-fold, and this many more for each of its radians.
const FOLDS_PER_RADIAN: f64 = 0.75;

/// How many radians of oscillation and e-folds of growth one step may cover.
#[derive(Clone, Copy)]
pub(super) struct StepLimits {
    radians: f64,
    folds: f64,
}

impl StepLimits {
    /// The limits for an `accuracy`, in numbers whose rounding error is `epsilon`.
    pub fn new(accuracy: f64, epsilon: f64) -> Self {
        let spare_folds = (accuracy / epsilon).ln().max(0.0);
        let radians = (MIN_RADIANS + spare_folds).min(MAX_RADIANS);
        Self { radians, folds: FOLDS_PER_RADIAN * radians + 1.0 }
    }

    /// The inverse of the longest step, from the magnitudes of x, Δ, B and C.
    #[inline(always)]
    pub fn inverse_step<V: Lanes>(&self, x: V, delta: V, b: V, c: V) -> V {
        let inverse_delta = delta.recip();
        let for_oscillation = b * inverse_delta * (1.0 / self.radians);
        let for_growth = (c * inverse_delta).sqrt() * (1.0 / self.folds);
        let for_convergence = (x * HORIZON_SHARE).recip();
        for_oscillation.max(for_growth).max(for_convergence)
    }
}

/// One step along the real axis. Leaves the a_k in `terms`.
#[inline(always)]
pub(super) fn real_step<T: Number>(
    equation: &Equation<T>,
    x: T::Plain,
    h: T::Plain,
    from: Point<T>,
    accuracy: f64,
    terms: &mut Vec<Complex<T>>,
) -> Point<T> {
    let Coefficients { delta, b, c } = equation.at(x);
    // These are −h/Δ, −h²/Δ and −h³/Δ.
    let first = -(h / delta);
    let second = first * h;
    let third = second * h;
    // The real parts of B and B′ do not depend on σ, so they are kept without a derivative. `far` is
    // imaginary, and is kept without its factor i.
    let mut near_re = b.re.plain() * first;
    let near_im = b.im.scale(first);
    let near_step = (x + equation.kappa) * first * 2.0;
    let mut middle = c.scale(second);
    let mut middle_re_step = equation.b1.re.plain() * second;
    let middle_im_step = equation.b2.scale_add(x * 2.0, equation.b1.im).scale(second);
    let far_step = equation.b2.scale(third);
    let mut far = equation.c1.scale(third) - far_step;

    let mut series = Series::new(from.value, from.slope.scale(h), (h / x).abs(), accuracy);
    terms.clear();
    terms.extend_from_slice(&series.terms[1..]);
    loop {
        for _ in 0..TERMS_PER_TEST {
            let [older, old, _] = series.terms;
            // The newest term is added last, so that the rest need not wait for it.
            let partial = older.times_i_add(far, old * middle);
            let partial = series.weighted.scale_add(near_re, partial);
            series.push(series.weighted.times_i_add(near_im, partial));
            terms.push(series.terms[2]);
            near_re = near_re + near_step;
            middle = Complex::new(middle.re.offset(middle_re_step), middle.im + middle_im_step);
            middle_re_step = middle_re_step + second * 2.0;
            far = far + far_step;
        }
        if series.converged() {
            return Point { value: series.sum, slope: series.weighted_sum.scale(h.recip()) };
        }
    }
}

/// One step from the complex point `x` to `x + i·rise`.
#[inline(always)]
pub(super) fn vertical_step<T: Number>(
    equation: &Equation<T>,
    x: Complex<T::Plain>,
    rise: T::Plain,
    from: Point<T>,
    accuracy: f64,
) -> Point<T> {
    let Coefficients { delta, b, c } = equation.at_complex(x);
    // With h = i·rise, these are −h/Δ, −h²/Δ and −ih³/Δ.
    let first = delta.recip().times_i().times(-rise);
    let second = first.times_i().times(rise);
    let third = Complex::<T>::from_plain(second.times(-rise));
    let mut near = b.mul_plain(first);
    let near_step = (Complex::new(x.re + equation.kappa, x.im) * first).times(rise.constant(2.0));
    let mut middle = c.mul_plain(second);
    let b_slope = Complex::<T>::from_plain(x.times_i()).times_add(equation.b2 * 2.0, equation.b1);
    let mut middle_step = b_slope.mul_plain(second);
    let far_step = third.times(equation.b2);
    let mut far = third.times(equation.c1) - far_step;

    let share = rise.abs() / x.magnitude();
    let mut series = Series::new(from.value, from.slope.times_i().scale(rise), share, accuracy);
    loop {
        for _ in 0..TERMS_PER_TEST {
            let [older, old, _] = series.terms;
            series.push(series.weighted.mul_add(near, older.mul_add(far, old * middle)));
            near = Complex::new(near.re.offset(near_step.re), near.im.offset(near_step.im));
            middle = middle + middle_step;
            middle_step =
                Complex::new(middle_step.re.offset(second.re * 2.0), middle_step.im.offset(second.im * 2.0));
            far = far + far_step;
        }
        if series.converged() {
            return Point { value: series.sum, slope: series.weighted_sum.times_i().scale(-rise.recip()) };
        }
    }
}

/// The running sums Σ a_k and Σ k a_k, with the last three terms.
struct Series<T: Number> {
    /// The last three a_k, the oldest first.
    terms: [Complex<T>; 3],
    /// k a_k of the last term.
    weighted: Complex<T>,
    sum: Complex<T>,
    weighted_sum: Complex<T>,
    /// The k of the last term.
    order: usize,
    inverse_order: T::Plain,
    /// The size below which terms end the series.
    negligible: T::Plain,
}

impl<T: Number> Series<T> {
    /// Starts from a₀ and a₁. `share` is the length of the step over the distance to the horizon.
    #[inline(always)]
    fn new(constant: Complex<T>, linear: Complex<T>, share: T::Plain, accuracy: f64) -> Self {
        Self {
            terms: [Complex::real(constant.re.constant(0.0)), constant, linear],
            weighted: linear,
            sum: constant + linear,
            weighted_sum: linear,
            order: 1,
            inverse_order: share.constant(1.0),
            // Terms are compared with a₁, because on a short step a₀ would leave the slope inaccurate.
            negligible: constant.magnitude().mul_add(share, linear.magnitude()) * accuracy,
        }
    }

    /// Appends the next term, given k(k − 1) a_k.
    #[inline(always)]
    fn push(&mut self, scaled: Complex<T>) {
        self.weighted = scaled.scale(self.inverse_order);
        self.order += 1;
        self.inverse_order = self.negligible.inverse_of(self.order as f64);
        self.terms = [self.terms[1], self.terms[2], self.weighted.scale(self.inverse_order)];
        self.sum = self.sum + self.terms[2];
        self.weighted_sum = self.weighted_sum + self.weighted;
    }

    #[inline(always)]
    fn converged(&self) -> bool {
        if self.order <= UNTESTED_ORDERS {
            return false;
        }
        let last_terms = self.weighted.size() + self.terms[1].magnitude();
        !last_terms.any_above(self.negligible) || self.order > MAX_TERMS
    }
}

/// A step's polynomial and its derivative in t = (x − x₀)/h, by Horner's rule.
#[inline(always)]
pub(super) fn evaluate<T: Number>(terms: &[Complex<T>], t: T::Plain) -> Point<T> {
    let (&last, rest) = terms.split_last().expect("a step has terms");
    let mut point = Point { value: last, slope: Complex::real(last.re.constant(0.0)) };
    for &term in rest.iter().rev() {
        point = Point { value: point.value.scale_add(t, term), slope: point.slope.scale_add(t, point.value) };
    }
    point
}
