//! Taylor steps of the radial equations. A step's polynomial is also its dense output.
//!
//! With u = Σ a_k ((x − x₀)/h)^k and all coefficients taken at x₀,
//!
//! (k + 2)(k + 1)Δ a_(k+2) + h(k + 1)(kΔ′ + B) a_(k+1) + h²(k(k − 1) + kB′ + C) a_k
//! + h³((k − 1)B″/2 + C′) a_(k−1) = 0.

use super::equation::{Equation, Point};
use crate::number::{Complex, Lanes, Number, Real};

/// No step within the limits needs this many terms, even at the highest precision.
const MAX_TERMS: usize = 2000;

/// The longest step: a share of the distance to the horizon, radians of oscillation, and e-folds of growth.
#[derive(Clone, Copy)]
pub(super) struct Reach {
    share: f64,
    radians: f64,
    folds: f64,
}

impl Reach {
    /// Longer steps need fewer terms per length, but lose e^radians to rounding.
    pub fn new(accuracy: f64, epsilon: f64) -> Self {
        let radians = (4.0 + (accuracy / epsilon).ln().max(0.0)).min(9.0);
        Self { share: 0.4, radians, folds: 0.75 * radians + 1.0 }
    }

    /// The inverse of the longest step, from the magnitudes of x, Δ, B and C.
    #[inline(always)]
    pub fn inverse_step<V: Lanes>(&self, x: V, delta: V, b: V, c: V) -> V {
        let inverse = delta.recip();
        let waves = (b * inverse * (1.0 / self.radians)).max((c * inverse).sqrt() * (1.0 / self.folds));
        waves.max((x * self.share).recip())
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
    let (delta, b, c) = equation.at(x);
    let first = -(h / delta);
    let (second, third) = (first * h, first * h * h);
    // Real parts of the first two factors have no derivative, apart from Λ's.
    let (mut near_re, near_im) = (b.re.plain() * first, b.im.scale(first));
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
        for _ in 0..2 {
            let [older, old, _] = series.terms;
            let settled = older.times_i_add(far, old * middle);
            series.push(series.weighted.times_i_add(near_im, series.weighted.scale_add(near_re, settled)));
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
    let (delta, b, c) = equation.at_complex(x);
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
        for _ in 0..2 {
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
    terms: [Complex<T>; 3],
    /// k a_k of the last term.
    weighted: Complex<T>,
    sum: Complex<T>,
    weighted_sum: Complex<T>,
    order: usize,
    inverse_order: T::Plain,
    negligible: T::Plain,
}

impl<T: Number> Series<T> {
    #[inline(always)]
    fn new(constant: Complex<T>, linear: Complex<T>, share: T::Plain, accuracy: f64) -> Self {
        Self {
            terms: [Complex::real(constant.re.constant(0.0)), constant, linear],
            weighted: linear,
            sum: constant + linear,
            weighted_sum: linear,
            order: 1,
            inverse_order: share.constant(1.0),
            // Measured against the slope, which a short step would otherwise leave inaccurate.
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
        self.order > 4
            && (!(self.weighted.size() + self.terms[1].magnitude()).any_above(self.negligible)
                || self.order > MAX_TERMS)
    }
}

/// The polynomial and its derivative in t.
#[inline(always)]
pub(super) fn evaluate<T: Number>(terms: &[Complex<T>], t: T::Plain) -> Point<T> {
    let (&last, rest) = terms.split_last().expect("a step has terms");
    let mut point = Point { value: last, slope: Complex::real(last.re.constant(0.0)) };
    for &term in rest.iter().rev() {
        point = Point { value: point.value.scale_add(t, term), slope: point.slope.scale_add(t, point.value) };
    }
    point
}
