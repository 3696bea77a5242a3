//! Eight `f64` lanes in whatever registers the CPU has.
//!
//! The methods of one or two instructions are `#[inline]`, not `#[inline(always)]`. The compiler then
//! simplifies each of them once before it inlines it, which halves the time to build this crate. A longer
//! method must be `#[inline(always)]`, or it may be left out of line, without the wide instructions.

use std::ops::{Add, Div, Mul, Neg, Sub};

use fearless_simd::{Select, Simd, SimdBase, SimdFloat, f64x8};

use super::plain::plain_number_methods;
use super::traits::{Lanes, LinearMap, Number, Real};

/// The lane count. It is the same on every CPU, so that all of them do the same arithmetic.
pub const LANES: usize = 8;

/// Eight `f64` lanes at the SIMD level `S`.
#[derive(Clone, Copy)]
pub struct Vector<S: Simd>(f64x8<S>);

impl<S: Simd> Vector<S> {
    /// Zero in every lane.
    #[inline]
    pub fn zero(simd: S) -> Self {
        Self(f64x8::splat(simd, 0.0))
    }

    /// The SIMD level.
    #[inline]
    pub fn simd(self) -> S {
        self.0.simd
    }

    /// Lanes from memory.
    #[inline]
    pub fn load(self, lanes: &[f64; LANES]) -> Self {
        Self(f64x8::load_array_ref(self.0.simd, lanes))
    }

    /// The lanes in order.
    #[inline]
    pub fn to_array(self) -> [f64; LANES] {
        self.0.to_array()
    }

    /// The sum of the lanes, in the same order on every CPU.
    #[inline]
    pub fn sum(self) -> f64 {
        self.0.reduce_sum()
    }

    #[inline]
    pub(crate) fn round(self) -> Self {
        Self(self.0.round_ties_even())
    }
}

macro_rules! operator {
    ($trait:ident, $method:ident) => {
        impl<S: Simd> $trait for Vector<S> {
            type Output = Self;
            #[inline]
            fn $method(self, other: Self) -> Self {
                Self(self.0.$method(other.0))
            }
        }

        impl<S: Simd> $trait<f64> for Vector<S> {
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

impl<S: Simd> Neg for Vector<S> {
    type Output = Self;
    #[inline]
    fn neg(self) -> Self {
        Self(-self.0)
    }
}

/// π in three parts. The first two are short, so that their integer multiples are exact.
const PI_PARTS: [f64; 3] = [3.1415926218032837, 3.1786509424591713e-8, 1.2246467991473532e-16];

/// The terms of each Taylor series. At an angle of π/2 the first one left out is below 2e-17.
const TAYLOR_TERMS: usize = 11;

/// (−1)^⌊k/2⌋/k!. The even entries make the cosine's Taylor series, and the odd ones the sine's.
const TAYLOR: [f64; 2 * TAYLOR_TERMS] = {
    let mut terms = [1.0; 2 * TAYLOR_TERMS];
    let mut factorial = 1.0;
    let mut k = 1;
    while k < terms.len() {
        factorial *= k as f64;
        terms[k] = if k % 4 < 2 { 1.0 } else { -1.0 } / factorial;
        k += 1;
    }
    terms
};

impl<S: Simd> Real for Vector<S> {
    #[inline]
    fn constant(self, value: f64) -> Self {
        Self(f64x8::splat(self.0.simd, value))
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

    /// The absolute error is at most 4e-16 for arguments below 1e8.
    #[inline(always)]
    fn sin_cos(self) -> (Self, Self) {
        // Whole half turns are taken off, which leaves an angle from −π/2 to π/2.
        let half_turns = (self * std::f64::consts::FRAC_1_PI).round();
        let mut angle = self;
        for part in PI_PARTS {
            angle = half_turns.neg_mul_add(self.constant(part), angle);
        }
        // An odd number of half turns reverses both signs. `odd` is then ±1, and otherwise 0.
        let odd = (half_turns * 0.5).round().neg_mul_add(self.constant(2.0), half_turns);
        let sign = (odd + odd).neg_mul_add(odd, self.constant(1.0));
        let square = angle * angle;
        let last = TAYLOR_TERMS - 1;
        let mut sin = self.constant(TAYLOR[2 * last + 1]);
        let mut cos = self.constant(TAYLOR[2 * last]);
        for k in (0..last).rev() {
            sin = sin.mul_add(square, self.constant(TAYLOR[2 * k + 1]));
            cos = cos.mul_add(square, self.constant(TAYLOR[2 * k]));
        }
        (sin * (angle * sign), cos * sign)
    }
}

impl<S: Simd> Number for Vector<S> {
    type Lane = f64;
    plain_number_methods!();

    #[inline]
    fn splat(self, lane: f64) -> Self {
        self.constant(lane)
    }
    #[inline(always)]
    fn gather(self, lane: impl Fn(usize) -> f64) -> Self {
        self.load(&std::array::from_fn(lane))
    }
    #[inline]
    fn lane(self, index: usize) -> f64 {
        self.to_array()[index]
    }
}

impl<S: Simd> Lanes for Vector<S> {
    const WIDTH: usize = LANES;

    #[inline]
    fn abs(self) -> Self {
        Self(self.0.abs())
    }
    #[inline]
    fn max(self, other: Self) -> Self {
        Self(self.0.max(other.0))
    }
    #[inline]
    fn min(self, other: Self) -> Self {
        Self(self.0.min(other.0))
    }
    #[inline]
    fn if_below(self, other: Self, then: Self, otherwise: Self) -> Self {
        Self(self.0.simd_lt(other.0).select(then.0, otherwise.0))
    }
    #[inline]
    fn any_above(self, other: Self) -> bool {
        fearless_simd::SimdMask::any_true(self.0.simd_gt(other.0))
    }
    #[inline]
    fn largest(self) -> f64 {
        self.0.reduce_max()
    }
    #[inline(always)]
    fn outlined<R>(self, body: impl FnOnce() -> R) -> R {
        // `vectorize` calls `body` in a function with the wide instructions. The compiler cannot inline
        // that function into this frame, which lacks them, and so `body` is compiled only once.
        #[inline(never)]
        fn frame<S: Simd, R>(simd: S, body: impl FnOnce() -> R) -> R {
            simd.vectorize(body)
        }
        frame(self.0.simd, body)
    }
}
