//! The nodes of several inspirals, side by side.
//!
//! Most operations of a step wait for the one before. With a second inspiral beside the first, the
//! processor has work in the meantime, and each coefficient that it reads serves both. No operation
//! mixes the inspirals, so the result of one never depends on its companion.

use std::ops::{Add, Div, Mul, Neg, Sub};

use fearless_simd::Simd;

use crate::number::{LANES, Real, Vector};

/// A quantity at the nodes of a step, for each of `N` inspirals.
#[derive(Clone, Copy)]
pub(super) struct Abreast<S: Simd, const N: usize>(pub [Vector<S>; N]);

/// The [`Abreast`] whose vector for the inspiral `$row` is `$value`. A closure might not be inlined.
macro_rules! each {
    ($like:expr, $row:ident => $value:expr) => {{
        let mut result: Abreast<_, N> = $like;
        #[allow(clippy::needless_range_loop)]
        for $row in 0..N {
            result.0[$row] = $value;
        }
        result
    }};
}
pub(super) use each;

macro_rules! operator {
    ($trait:ident, $method:ident) => {
        impl<S: Simd, const N: usize> $trait for Abreast<S, N> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                each!(self, row => self.0[row].$method(other.0[row]))
            }
        }

        impl<S: Simd, const N: usize> $trait<f64> for Abreast<S, N> {
            type Output = Self;
            #[inline(always)]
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

impl<S: Simd, const N: usize> Neg for Abreast<S, N> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        each!(self, row => -self.0[row])
    }
}

impl<S: Simd, const N: usize> Abreast<S, N> {
    /// The same vector for every inspiral.
    #[inline(always)]
    pub fn all(vector: Vector<S>) -> Self {
        Self([vector; N])
    }

    /// The values of one inspiral.
    #[inline(always)]
    pub fn nodes(&self, row: usize) -> [f64; LANES] {
        self.0[row].to_array()
    }

    /// The value of one inspiral at the first node.
    #[inline(always)]
    pub fn at_start(&self, row: usize) -> f64 {
        self.nodes(row)[0]
    }

    /// The value of one inspiral at the last node.
    #[inline(always)]
    pub fn at_end(&self, row: usize) -> f64 {
        self.nodes(row)[LANES - 1]
    }
}

impl<S: Simd, const N: usize> Real for Abreast<S, N> {
    #[inline(always)]
    fn constant(self, value: f64) -> Self {
        Self::all(self.0[0].constant(value))
    }
    #[inline(always)]
    fn sqrt(self) -> Self {
        each!(self, row => self.0[row].sqrt())
    }
    #[inline(always)]
    fn mul_add(self, factor: Self, addend: Self) -> Self {
        each!(self, row => self.0[row].mul_add(factor.0[row], addend.0[row]))
    }
    #[inline(always)]
    fn neg_mul_add(self, factor: Self, minuend: Self) -> Self {
        (-self).mul_add(factor, minuend)
    }
    #[inline(always)]
    fn sin_cos(self) -> (Self, Self) {
        (each!(self, row => self.0[row].sin_cos().0), each!(self, row => self.0[row].sin_cos().1))
    }
}
