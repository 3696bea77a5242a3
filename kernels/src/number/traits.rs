//! What formulas may ask of a number.
//!
//! Constants are made from an existing value, as in `x.constant(2.0)`. That value carries what a bare
//! type cannot: the proof that a SIMD level is available, or the working precision.

use std::ops::{Add, Div, Mul, Neg, Sub};

/// Arithmetic that every number type has.
pub trait Real:
    Copy
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
    + Add<f64, Output = Self>
    + Sub<f64, Output = Self>
    + Mul<f64, Output = Self>
    + Div<f64, Output = Self>
{
    /// `value` as a number like this one.
    fn constant(self, value: f64) -> Self;
    /// The square root.
    fn sqrt(self) -> Self;
    /// The sine and the cosine.
    fn sin_cos(self) -> (Self, Self);

    /// `addend + self * factor`, fused where that is fast.
    #[inline(always)]
    fn mul_add(self, factor: Self, addend: Self) -> Self {
        self * factor + addend
    }

    /// `minuend - self * factor`, fused where that is fast.
    #[inline(always)]
    fn neg_mul_add(self, factor: Self, minuend: Self) -> Self {
        minuend - self * factor
    }

    /// `1 / self`.
    #[inline(always)]
    fn recip(self) -> Self {
        self.constant(1.0) / self
    }

    /// `self * self`.
    #[inline(always)]
    fn square(self) -> Self {
        self * self
    }
}

/// One number, with or without derivatives.
pub trait Scalar: Real + Send + Sync {
    /// The value, rounded.
    fn to_f64(self) -> f64;
    /// The natural logarithm.
    fn ln(self) -> Self;
    /// π at this precision.
    fn pi(self) -> Self;
    /// The relative spacing of numbers at this precision.
    fn epsilon(self) -> f64;
}

/// One number for each of several modes, with or without a derivative.
pub trait Number: Real {
    /// The same lanes without a derivative.
    type Plain: Lanes;
    /// What one lane holds.
    type Lane: Scalar;

    /// Drops the derivative.
    fn plain(self) -> Self::Plain;
    /// Drops the derivative of one lane.
    fn plain_lane(lane: Self::Lane) -> <Self::Plain as Number>::Lane;
    /// A number whose derivative is zero.
    fn from_plain(plain: Self::Plain) -> Self;
    /// `lane` in every lane.
    fn splat(self, lane: Self::Lane) -> Self;
    /// Fills the lanes one by one.
    fn gather(self, lane: impl Fn(usize) -> Self::Lane) -> Self;
    /// One lane.
    fn lane(self, index: usize) -> Self::Lane;
    /// `self * factor`.
    fn scale(self, factor: Self::Plain) -> Self;
    /// `addend + self * factor`.
    fn scale_add(self, factor: Self::Plain, addend: Self) -> Self;
    /// `self + addend`.
    fn offset(self, addend: Self::Plain) -> Self;
    /// The chain rule. `self` is a function that was evaluated at the plain value of `argument`, and
    /// `slope` is its slope there. This adds `slope` times the derivative of `argument` to its own.
    fn chain(self, slope: Self::Plain, argument: Self) -> Self;
    /// A size for convergence tests: the absolute value, plus a small share of that of the derivative.
    fn size(self) -> Self::Plain;
    /// Applies a linear map to the value and to the derivative of a vector. `scratch` is as long as it.
    fn map_linear(values: &mut [Self], scratch: &mut [Self::Plain], map: &impl LinearMap<Self::Plain>);
}

/// A linear map that works in place.
pub trait LinearMap<V> {
    /// Replaces `values` by their image.
    fn apply(&self, values: &mut [V]);
}

/// Lanes without derivatives, which can be compared.
pub trait Lanes: Number<Plain = Self> {
    /// The number of lanes.
    const WIDTH: usize;

    /// The absolute value.
    fn abs(self) -> Self;
    /// The larger, lane by lane.
    fn max(self, other: Self) -> Self;
    /// The smaller, lane by lane.
    fn min(self, other: Self) -> Self;
    /// `then` where `self < other`, else `otherwise`.
    fn if_below(self, other: Self, then: Self, otherwise: Self) -> Self;
    /// Whether `self > other` in some lane.
    fn any_above(self, other: Self) -> bool;
    /// The largest lane.
    fn largest(self) -> f64;
    /// Runs `body` as a function of its own, with this type's instructions enabled.
    ///
    /// Mark the closure `#[inline(always)]`, or it is compiled without those instructions.
    fn outlined<R>(self, body: impl FnOnce() -> R) -> R;

    /// Fills the lanes from exact constants.
    #[inline(always)]
    fn constants(self, value: impl Fn(usize) -> f64) -> Self {
        let scalar = self.lane(0);
        self.gather(|index| scalar.constant(value(index)))
    }

    /// `1 / value` to full precision, divided once rather than in each lane.
    #[inline(always)]
    fn inverse_of(self, value: f64) -> Self {
        self.splat(self.lane(0).constant(value).recip())
    }
}
