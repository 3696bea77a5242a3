//! Sixteen `f32` lanes, for the parts of a survey that need only a few digits.

use std::f32::consts::{FRAC_1_PI, LN_2, LOG2_E, PI};
use std::ops::{Add, Div, Mul, Neg, Sub};

use fearless_simd::{Bytes, Select, Simd, SimdBase, SimdFloat, SimdInt, SimdMask, f32x16, i32x16};

use crate::number::Real;

/// The number of lanes.
pub const SINGLES: usize = 16;

/// The bits of an `f32` below its exponent.
pub const MANTISSA_BITS: u32 = 23;

/// What `f32::consts::PI` has too much.
const PI_EXCESS: f32 = 8.742278e-8;

/// The exponential of this is still a normal `f32`, and far too small to matter.
const LEAST_EXPONENT: f32 = -80.0;

/// Numbers that also have a logarithm and an exponential.
pub trait Elementary: Real {
    /// The natural logarithm of a positive number.
    fn ln(self) -> Self;
    /// The exponential.
    fn exp(self) -> Self;
}

impl Elementary for f64 {
    fn ln(self) -> Self {
        libm::log(self)
    }
    fn exp(self) -> Self {
        libm::exp(self)
    }
}

/// Sixteen `f32` lanes at the SIMD level `S`.
#[derive(Clone, Copy)]
pub(super) struct Singles<S: Simd>(f32x16<S>);

impl<S: Simd> Singles<S> {
    #[inline]
    pub fn zero(simd: S) -> Self {
        Self(f32x16::splat(simd, 0.0))
    }

    #[inline]
    pub fn splat(self, value: f32) -> Self {
        Self(f32x16::splat(self.0.simd, value))
    }

    #[inline]
    pub fn load(self, lanes: &[f32; SINGLES]) -> Self {
        Self(f32x16::load_array_ref(self.0.simd, lanes))
    }

    #[inline]
    pub fn to_array(self) -> [f32; SINGLES] {
        self.0.to_array()
    }

    #[inline]
    pub fn abs(self) -> Self {
        Self(self.0.abs())
    }

    #[inline]
    pub fn max(self, other: Self) -> Self {
        Self(self.0.max(other.0))
    }

    #[inline]
    pub fn min(self, other: Self) -> Self {
        Self(self.0.min(other.0))
    }

    /// `then` where `self < other`, else `otherwise`.
    #[inline]
    pub fn if_below(self, other: Self, then: Self, otherwise: Self) -> Self {
        Self(self.0.simd_lt(other.0).select(then.0, otherwise.0))
    }

    #[inline]
    pub fn any_above(self, other: Self) -> bool {
        self.0.simd_gt(other.0).any_true()
    }

    /// Splits the bits of each lane at `shift`. It returns the upper part, and the lower one as a fraction.
    #[inline(always)]
    pub fn split_bits(self, shift: u32) -> ([i32; SINGLES], Self) {
        let bits: i32x16<S> = self.0.bitcast();
        let lower = Self((bits & ((1 << shift) - 1)).to_float());
        ((bits >> shift).to_array(), lower * 0.5_f64.powi(shift as i32))
    }

    /// Takes four numbers for each lane, and returns a vector of each.
    #[inline(always)]
    pub fn transposed(self, fours: &[[f32; 4]; SINGLES]) -> [Self; 4] {
        let (parts, _) = fours.as_flattened().as_chunks();
        let (even_low, odd_low) = self.load(&parts[0]).0.deinterleave(self.load(&parts[1]).0);
        let (even_high, odd_high) = self.load(&parts[2]).0.deinterleave(self.load(&parts[3]).0);
        let (first, third) = even_low.deinterleave(even_high);
        let (second, fourth) = odd_low.deinterleave(odd_high);
        [Self(first), Self(second), Self(third), Self(fourth)]
    }

    #[inline]
    fn round(self) -> Self {
        Self(self.0.round_ties_even())
    }

    /// The polynomial with these coefficients, the highest first.
    #[inline(always)]
    pub fn polynomial<const N: usize>(self, coefficients: [f32; N]) -> Self {
        let mut sum = self.splat(coefficients[0]);
        for &coefficient in &coefficients[1..] {
            sum = sum.mul_add(self, self.splat(coefficient));
        }
        sum
    }
}

macro_rules! operator {
    ($trait:ident, $method:ident) => {
        impl<S: Simd> $trait for Singles<S> {
            type Output = Self;
            #[inline]
            fn $method(self, other: Self) -> Self {
                Self(self.0.$method(other.0))
            }
        }

        impl<S: Simd> $trait<f64> for Singles<S> {
            type Output = Self;
            #[inline]
            fn $method(self, other: f64) -> Self {
                self.$method(self.constant(other))
            }
        }
    };
}

operator!(Add, add);
operator!(Sub, sub);
operator!(Mul, mul);
operator!(Div, div);

impl<S: Simd> Neg for Singles<S> {
    type Output = Self;
    #[inline]
    fn neg(self) -> Self {
        Self(-self.0)
    }
}

impl<S: Simd> Real for Singles<S> {
    #[inline]
    fn constant(self, value: f64) -> Self {
        self.splat(value as f32)
    }
    #[inline]
    fn sqrt(self) -> Self {
        Self(self.0.sqrt())
    }
    #[inline]
    fn mul_add(self, factor: Self, addend: Self) -> Self {
        Self(self.0.mul_add(factor.0, addend.0))
    }
    #[inline]
    fn neg_mul_add(self, factor: Self, minuend: Self) -> Self {
        (-self).mul_add(factor, minuend)
    }

    /// Taylor's series from −π/2 to π/2, which err by less than 4e-6.
    #[inline(always)]
    fn sin_cos(self) -> (Self, Self) {
        let half_turns = (self * self.splat(FRAC_1_PI)).round();
        let angle = half_turns.mul_add(self.splat(PI_EXCESS), half_turns.neg_mul_add(self.splat(PI), self));
        // An odd number of half turns reverses both signs. Its lowest bit becomes the sign bit.
        let flip = half_turns.0.to_int::<i32x16<S>>() << 31;
        let square = angle * angle;
        let sin = square.polynomial([1.0 / 362880.0, -1.0 / 5040.0, 1.0 / 120.0, -1.0 / 6.0, 1.0]) * angle;
        let cos = square.polynomial([-1.0 / 3628800.0, 1.0 / 40320.0, -1.0 / 720.0, 1.0 / 24.0, -0.5, 1.0]);
        let sin_bits: i32x16<S> = sin.0.bitcast();
        let cos_bits: i32x16<S> = cos.0.bitcast();
        (Self((sin_bits ^ flip).bitcast()), Self((cos_bits ^ flip).bitcast()))
    }
}

impl<S: Simd> Elementary for Singles<S> {
    /// A power of two is taken out, which leaves x from √½ to √2. Then ln x = 2 atanh((x − 1)/(x + 1)).
    #[inline(always)]
    fn ln(self) -> Self {
        let bits: i32x16<S> = self.0.bitcast();
        let exponent = (bits - std::f32::consts::FRAC_1_SQRT_2.to_bits() as i32) >> MANTISSA_BITS;
        let rest = Self((bits - (exponent << MANTISSA_BITS)).bitcast());
        let ratio = (rest - 1.0) / (rest + 1.0);
        let series = (ratio * ratio).polynomial([2.0 / 7.0, 2.0 / 5.0, 2.0 / 3.0, 2.0]) * ratio;
        Self(exponent.to_float()).mul_add(self.splat(LN_2), series)
    }

    /// A power of two times Taylor's series of the rest, which errs by less than 3e-6.
    #[inline(always)]
    fn exp(self) -> Self {
        let argument = self.max(self.splat(LEAST_EXPONENT));
        let exponent = (argument * self.splat(LOG2_E)).round();
        let rest = exponent.neg_mul_add(self.splat(LN_2), argument);
        let series = rest.polynomial([1.0 / 120.0, 1.0 / 24.0, 1.0 / 6.0, 0.5, 1.0, 1.0]);
        let bits: i32x16<S> = series.0.bitcast();
        Self((bits + (exponent.0.to_int::<i32x16<S>>() << MANTISSA_BITS)).bitcast())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dispatch::dispatch;

    #[test]
    fn the_elementary_functions_have_five_digits() {
        for first in -400..400 {
            let x: [f32; SINGLES] = std::array::from_fn(|lane| 0.1 * first as f32 + 0.0061 * lane as f32);
            let [sin, cos, exp, round_trip] = dispatch!(zero => {
                let x = Singles::zero(zero.simd()).load(&x);
                let (sin, cos) = x.sin_cos();
                [sin.to_array(), cos.to_array(), x.exp().to_array(), x.exp().ln().to_array()]
            });
            for (lane, x) in x.into_iter().enumerate() {
                let errors = [
                    sin[lane] - x.sin(),
                    cos[lane] - x.cos(),
                    exp[lane] / x.exp() - 1.0,
                    round_trip[lane] - x,
                ];
                assert!(errors.iter().all(|error| error.abs() < 1e-5), "{errors:?} at {x}");
            }
        }
    }
}
