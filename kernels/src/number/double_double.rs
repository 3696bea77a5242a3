//! Numbers of about 32 digits, each the sum of two `f64`. They need no C library.
//!
//! The exact sum and product are those of Knuth and of Dekker (1971). They use no fused multiply-add, so
//! one copy of the code serves every CPU. The operations are not inlined, which keeps the build short.

use std::f64::consts;
use std::ops::{Add, Div, Mul, Neg, Sub};

use super::plain::{plain_number_methods, single_lane};
use super::traits::{Lanes, LinearMap, Number, Real, Scalar};

/// 2²⁷ + 1, which splits an `f64` into two halves whose products are exact.
const SPLITTER: f64 = 134_217_729.0;

const PI: DoubleDouble = DoubleDouble { high: consts::PI, low: 1.224_646_799_147_353_2e-16 };
const LN_2: DoubleDouble = DoubleDouble { high: consts::LN_2, low: 2.319_046_813_846_299_6e-17 };

/// The coefficients of sin x/x in x². They reach full precision for |x| ≤ π/4.
const SINE_SERIES: [DoubleDouble; 14] = {
    let mut series = [DoubleDouble::new(1.0); 14];
    let mut k = 1;
    while k < series.len() {
        series[k] = series[k - 1].quotient(DoubleDouble::new(-((2 * k * (2 * k + 1)) as f64)));
        k += 1;
    }
    series
};

/// The coefficients of atanh z/z in z². They reach full precision for |z| ≤ (√2 − 1)/(√2 + 1).
const ATANH_SERIES: [DoubleDouble; 21] = {
    let mut series = [DoubleDouble::new(1.0); 21];
    let mut k = 1;
    while k < series.len() {
        series[k] = series[0].quotient(DoubleDouble::new((2 * k + 1) as f64));
        k += 1;
    }
    series
};

/// The number `high + low`, where `low` is below the rounding error of `high`.
///
/// It has its full precision between about 1e-290 and 1e300. A product beyond that range is NaN.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct DoubleDouble {
    high: f64,
    low: f64,
}

impl DoubleDouble {
    /// The binary digits of a number.
    pub const BITS: u32 = 106;

    /// Exactly `value`.
    pub const fn new(value: f64) -> Self {
        Self { high: value, low: 0.0 }
    }

    /// The exact sum of a number and a smaller one.
    #[inline(always)]
    const fn normalised(large: f64, small: f64) -> Self {
        let high = large + small;
        Self { high, low: small - (high - large) }
    }

    /// The error is small beside the terms, which have such an error already, but not beside their sum.
    #[inline(always)]
    const fn sum(self, other: Self) -> Self {
        let high = self.high + other.high;
        let from_other = high - self.high;
        let lost = (self.high - (high - from_other)) + (other.high - from_other);
        Self::normalised(high, lost + (self.low + other.low))
    }

    /// The product, whose `low` may be a little too large. [`Self::sum`] does not mind that.
    #[inline(always)]
    const fn rough_product(self, other: Self) -> Self {
        let high = self.high * other.high;
        let [x, x_rest] = split(self.high);
        let [y, y_rest] = split(other.high);
        let lost = ((x * y - high) + x * y_rest + x_rest * y) + x_rest * y_rest;
        Self { high, low: lost + (self.high * other.low + self.low * other.high) }
    }

    /// Long division in two steps.
    #[inline(never)]
    const fn quotient(self, divisor: Self) -> Self {
        let first = self.high / divisor.high;
        let remainder = self.sum(divisor.rough_product(Self::new(-first)));
        Self::normalised(first, remainder.high / divisor.high)
    }

    /// Σ coefficients[k]·selfᵏ, by Horner's rule.
    fn polynomial(self, coefficients: &[Self]) -> Self {
        coefficients.iter().rev().fold(Self::new(0.0), |sum, &coefficient| sum.mul_add(self, coefficient))
    }
}

#[inline(always)]
const fn split(value: f64) -> [f64; 2] {
    let scaled = value * SPLITTER;
    let upper = scaled - (scaled - value);
    [upper, value - upper]
}

macro_rules! operator {
    ($trait:ident, $method:ident, |$x:ident, $y:ident| $body:expr) => {
        impl $trait for DoubleDouble {
            type Output = Self;
            #[inline(never)]
            fn $method(self, $y: Self) -> Self {
                let $x = self;
                $body
            }
        }

        impl $trait<f64> for DoubleDouble {
            type Output = Self;
            #[inline]
            fn $method(self, other: f64) -> Self {
                self.$method(Self::new(other))
            }
        }
    };
}

operator!(Add, add, |x, y| x.sum(y));
operator!(Sub, sub, |x, y| x.sum(y.neg()));
operator!(Div, div, |x, y| x.quotient(y));
operator!(Mul, mul, |x, y| {
    let product = x.rough_product(y);
    Self::normalised(product.high, product.low)
});

impl Neg for DoubleDouble {
    type Output = Self;
    #[inline]
    fn neg(self) -> Self {
        Self { high: -self.high, low: -self.low }
    }
}

impl Real for DoubleDouble {
    #[inline]
    fn constant(self, value: f64) -> Self {
        Self::new(value)
    }

    #[inline(never)]
    fn mul_add(self, factor: Self, addend: Self) -> Self {
        self.rough_product(factor).sum(addend)
    }

    #[inline]
    fn neg_mul_add(self, factor: Self, minuend: Self) -> Self {
        (-self).mul_add(factor, minuend)
    }

    /// One step of Newton's method from the root in `f64`.
    fn sqrt(self) -> Self {
        if self.high == 0.0 {
            return self;
        }
        let root = Self::new(self.high.sqrt());
        Self::normalised(root.high, root.neg_mul_add(root, self).high / (2.0 * root.high))
    }

    fn sin_cos(self) -> (Self, Self) {
        let quarter_turns = (self.high * consts::FRAC_2_PI).round();
        let angle = PI.neg_mul_add(Self::new(0.5 * quarter_turns), self);
        let sin = angle * angle.square().polynomial(&SINE_SERIES);
        let cos = sin.neg_mul_add(sin, Self::new(1.0)).sqrt();
        match (quarter_turns as i64).rem_euclid(4) {
            0 => (sin, cos),
            1 => (cos, -sin),
            2 => (-sin, -cos),
            _ => (-cos, sin),
        }
    }
}

impl Scalar for DoubleDouble {
    #[inline]
    fn to_f64(self) -> f64 {
        self.high
    }

    /// A power of 2 brings the number to y near 1, and ln y = 2 atanh((y − 1)/(y + 1)).
    fn ln(self) -> Self {
        let power = self.high.log2().round();
        let near_one = self * 0.5_f64.powi(power as i32);
        let z = (near_one - 1.0) / (near_one + 1.0);
        (z * 2.0).mul_add(z.square().polynomial(&ATANH_SERIES), LN_2 * power)
    }

    fn pi(self) -> Self {
        PI
    }

    /// This is twice the spacing, because an operation is not rounded exactly.
    fn epsilon(self) -> f64 {
        f64::EPSILON * f64::EPSILON
    }
}

single_lane!(DoubleDouble);

#[cfg(test)]
mod tests {
    use super::*;

    fn assert_close(found: DoubleDouble, expected: DoubleDouble, scale: f64) {
        let error = (found - expected).to_f64().abs();
        assert!(error <= 4.0 * found.epsilon() * scale, "{found:?} is not {expected:?}");
    }

    /// Each expected value was computed to 60 digits with Python's `decimal`, and rounded to two `f64`.
    #[test]
    fn functions_have_known_values() {
        let pair = |high, low| DoubleDouble { high, low };
        let ten = DoubleDouble::new(10.0);
        assert_close(ten.recip(), pair(0.1, -5.551115123125783e-18), 0.1);
        assert_close(ten.sqrt(), pair(3.1622776601683795, -1.9078816970716603e-16), 3.0);
        assert_close(ten.ln(), pair(consts::LN_10, -2.1707562233822494e-16), 2.0);
        assert_close(ten.sin_cos().0, pair(-0.5440211108893698, -3.8949898668223557e-17), 3.0);
        assert_close(ten.sin_cos().1, pair(-0.8390715290764524, -1.4147119988953418e-17), 3.0);
    }

    #[test]
    fn identities_hold_in_every_quadrant_and_octave() {
        for step in 1..400 {
            let x = DoubleDouble::new(f64::from(step)) / 37.0;
            let size = 1.0 + x.to_f64();
            let (sin, cos) = x.sin_cos();
            assert_close((x * -2.0).sin_cos().0, sin * cos * -2.0, size);
            assert_close((x * PI).ln(), x.ln() + PI.ln(), size);
            assert_close(x.sqrt().square(), x, size);
            assert_close(x / PI * PI, x, size);
        }
    }
}
