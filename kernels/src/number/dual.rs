//! Dual numbers: a value with its derivative in one direction.

use std::ops::{Add, Div, Mul, Neg, Sub};

use super::traits::{Lanes, LinearMap, Number, Real, Scalar};

/// How much the derivative counts in [`Number::size`]. A larger share would make derivatives more
/// accurate, and every series longer.
const DERIVATIVE_SHARE: f64 = 0.01;

/// `value + delta·ε`, where ε² = 0.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C)]
pub struct Dual<T> {
    /// The value.
    pub value: T,
    /// The derivative.
    pub delta: T,
}

impl<T: Real> Dual<T> {
    /// A value with its derivative.
    #[inline(always)]
    pub fn new(value: T, delta: T) -> Self {
        Self { value, delta }
    }

    /// A value that does not vary.
    #[inline(always)]
    pub fn fixed(value: T) -> Self {
        Self::new(value, value.constant(0.0))
    }

    /// The value with respect to which derivatives are taken.
    #[inline(always)]
    pub fn variable(value: T) -> Self {
        Self::new(value, value.constant(1.0))
    }
}

macro_rules! operator {
    ($trait:ident, $method:ident, $other:ty, |$x:ident, $y:ident| $body:expr) => {
        impl<T: Real> $trait<$other> for Dual<T> {
            type Output = Self;
            #[inline(always)]
            #[allow(clippy::suspicious_arithmetic_impl)]
            fn $method(self, $y: $other) -> Self {
                let $x = self;
                $body
            }
        }
    };
}

operator!(Add, add, Self, |x, y| Self::new(x.value + y.value, x.delta + y.delta));
operator!(Sub, sub, Self, |x, y| Self::new(x.value - y.value, x.delta - y.delta));
operator!(Mul, mul, Self, |x, y| Self::new(x.value * y.value, x.value.mul_add(y.delta, x.delta * y.value)));
operator!(Div, div, Self, |x, y| {
    let quotient = x.value / y.value;
    Self::new(quotient, quotient.neg_mul_add(y.delta, x.delta) / y.value)
});
operator!(Add, add, f64, |x, y| Self::new(x.value + y, x.delta));
operator!(Sub, sub, f64, |x, y| Self::new(x.value - y, x.delta));
operator!(Mul, mul, f64, |x, y| Self::new(x.value * y, x.delta * y));
operator!(Div, div, f64, |x, y| Self::new(x.value / y, x.delta / y));

impl<T: Real> Neg for Dual<T> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self::new(-self.value, -self.delta)
    }
}

impl<T: Real> Real for Dual<T> {
    #[inline(always)]
    fn constant(self, value: f64) -> Self {
        Self::fixed(self.value.constant(value))
    }
    #[inline(always)]
    fn sqrt(self) -> Self {
        let root = self.value.sqrt();
        Self::new(root, self.delta / (root * 2.0))
    }
    #[inline(always)]
    fn sin_cos(self) -> (Self, Self) {
        let (sin, cos) = self.value.sin_cos();
        (Self::new(sin, cos * self.delta), Self::new(cos, -(sin * self.delta)))
    }
    #[inline(always)]
    fn mul_add(self, factor: Self, addend: Self) -> Self {
        let delta = self.value.mul_add(factor.delta, self.delta.mul_add(factor.value, addend.delta));
        Self::new(self.value.mul_add(factor.value, addend.value), delta)
    }
    #[inline(always)]
    fn neg_mul_add(self, factor: Self, minuend: Self) -> Self {
        let delta = self.value.neg_mul_add(factor.delta, self.delta.neg_mul_add(factor.value, minuend.delta));
        Self::new(self.value.neg_mul_add(factor.value, minuend.value), delta)
    }
    #[inline(always)]
    fn recip(self) -> Self {
        let inverse = self.value.recip();
        Self::new(inverse, -(self.delta * inverse * inverse))
    }
}

impl<T: Scalar> Scalar for Dual<T> {
    #[inline(always)]
    fn to_f64(self) -> f64 {
        self.value.to_f64()
    }
    fn ln(self) -> Self {
        Self::new(self.value.ln(), self.delta / self.value)
    }
    fn pi(self) -> Self {
        Self::fixed(self.value.pi())
    }
    #[inline(always)]
    fn epsilon(self) -> f64 {
        self.value.epsilon()
    }
}

impl<V: Lanes> Number for Dual<V> {
    type Plain = V;
    type Lane = Dual<V::Lane>;

    #[inline(always)]
    fn plain(self) -> V {
        self.value
    }
    #[inline(always)]
    fn plain_lane(lane: Self::Lane) -> V::Lane {
        lane.value
    }
    #[inline(always)]
    fn from_plain(plain: V) -> Self {
        Self::fixed(plain)
    }
    #[inline(always)]
    fn splat(self, lane: Self::Lane) -> Self {
        Self::new(self.value.splat(lane.value), self.value.splat(lane.delta))
    }
    #[inline(always)]
    fn gather(self, lane: impl Fn(usize) -> Self::Lane) -> Self {
        let value = self.value.gather(|index| lane(index).value);
        let delta = self.value.gather(|index| lane(index).delta);
        Self::new(value, delta)
    }
    #[inline(always)]
    fn lane(self, index: usize) -> Self::Lane {
        Dual::new(self.value.lane(index), self.delta.lane(index))
    }
    #[inline(always)]
    fn scale(self, factor: V) -> Self {
        Self::new(self.value * factor, self.delta * factor)
    }
    #[inline(always)]
    fn scale_add(self, factor: V, addend: Self) -> Self {
        Self::new(self.value.mul_add(factor, addend.value), self.delta.mul_add(factor, addend.delta))
    }
    #[inline(always)]
    fn offset(self, addend: V) -> Self {
        Self::new(self.value + addend, self.delta)
    }
    #[inline(always)]
    fn chain(self, slope: V, argument: Self) -> Self {
        Self::new(self.value, slope.mul_add(argument.delta, self.delta))
    }
    #[inline(always)]
    fn size(self) -> V {
        self.delta.abs().mul_add(self.value.constant(DERIVATIVE_SHARE), self.value.abs())
    }
    #[inline(always)]
    fn map_linear(values: &mut [Self], scratch: &mut [V], map: &impl LinearMap<V>) {
        // Each pass maps the values and then swaps them with the derivatives. After two passes both
        // are mapped and back in place, and the code of `map` has been inlined only once.
        for _pass in 0..2 {
            for (slot, number) in scratch.iter_mut().zip(&*values) {
                *slot = number.value;
            }
            map.apply(scratch);
            for (slot, number) in scratch.iter().zip(&mut *values) {
                *number = Self::new(number.delta, *slot);
            }
        }
    }
}
