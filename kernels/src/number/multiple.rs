//! Multiple precision through `rug`, stored inline so that it is `Copy` like the other number types.

use std::cmp::Ordering;
use std::ops::{Add, Div, Mul, Neg, Sub};
use std::ptr::NonNull;

use gmp_mpfr_sys::gmp::{LIMB_BITS, limb_t};
use gmp_mpfr_sys::mpfr::{exp_t, mpfr_t, prec_t};
use rug::Float;
use rug::float::{BorrowFloat, Constant};

use super::plain::{plain_number_methods, single_lane};
use super::traits::{Lanes, LinearMap, Number, Real, Scalar};

/// The lowest precision, which is one word of MPFR.
const MIN_BITS: u32 = 64;

/// How many words hold the digits at the highest precision.
const LIMBS: usize = Multiple::MAX_BITS as usize / LIMB_BITS as usize;

/// A binary floating-point number of up to [`Multiple::MAX_BITS`] bits.
#[derive(Clone, Copy, Debug)]
pub struct Multiple {
    precision: prec_t,
    sign: i32,
    exponent: exp_t,
    limbs: [limb_t; LIMBS],
}

impl Multiple {
    /// The highest precision. Its spacing, 1e-289, still fits the `f64` in which tolerances are held.
    pub const MAX_BITS: u32 = 960;

    /// Reads a decimal number at `bits` of precision, if it is one and the precision is possible.
    pub fn parse(text: &str, bits: u32) -> Option<Self> {
        if !(MIN_BITS..=Self::MAX_BITS).contains(&bits) {
            return None;
        }
        let parsed = Float::parse(text).ok()?;
        Some(Self::store(&Float::with_val(bits, parsed)))
    }

    /// The value with `digits` significant decimal digits.
    pub fn to_decimal(self, digits: usize) -> String {
        self.view().to_string_radix(10, Some(digits))
    }

    /// Copies a number of `rug` out of its heap memory.
    fn store(float: &Float) -> Self {
        let used = float.prec().div_ceil(LIMB_BITS as u32) as usize;
        let mut limbs = [0; LIMBS];
        // SAFETY: `as_raw` points to the live, initialised header of `float`.
        let raw = unsafe { *float.as_raw() };
        if float.is_normal() {
            // SAFETY: a normal MPFR number has ⌈precision / limb bits⌉ initialised limbs.
            limbs[..used].copy_from_slice(unsafe { std::slice::from_raw_parts(raw.d.as_ptr(), used) });
        }
        Self { precision: raw.prec, sign: raw.sign, exponent: raw.exp, limbs }
    }

    /// Lends this number to `rug` without copying it.
    fn view(&self) -> BorrowFloat<'_> {
        let d = NonNull::from(&self.limbs).cast();
        // SAFETY: the fields are a copy of a valid MPFR number, the view borrows the limbs for its
        // whole life, and a `BorrowFloat` neither writes to them nor frees them.
        unsafe {
            BorrowFloat::from_raw(mpfr_t { prec: self.precision, sign: self.sign, exp: self.exponent, d })
        }
    }

    /// Evaluates one of `rug`'s unevaluated expressions at this number's precision.
    fn evaluate<E>(&self, expression: E) -> Self
    where
        Float: rug::Assign<E>,
    {
        Self::store(&Float::with_val(self.precision as u32, expression))
    }
}

macro_rules! operator {
    ($trait:ident, $method:ident) => {
        impl $trait for Multiple {
            type Output = Self;
            #[inline(never)]
            fn $method(self, other: Self) -> Self {
                self.evaluate((&*self.view()).$method(&*other.view()))
            }
        }

        impl $trait<f64> for Multiple {
            type Output = Self;
            #[inline(never)]
            fn $method(self, other: f64) -> Self {
                self.evaluate((&*self.view()).$method(other))
            }
        }
    };
}

operator!(Add, add);
operator!(Sub, sub);
operator!(Mul, mul);
operator!(Div, div);

impl Neg for Multiple {
    type Output = Self;
    #[inline(never)]
    fn neg(self) -> Self {
        Self { sign: -self.sign, ..self }
    }
}

impl PartialEq for Multiple {
    fn eq(&self, other: &Self) -> bool {
        *self.view() == *other.view()
    }
}

impl PartialOrd for Multiple {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        self.view().partial_cmp(&*other.view())
    }
}

impl Real for Multiple {
    #[inline(never)]
    fn constant(self, value: f64) -> Self {
        self.evaluate(value)
    }
    fn sqrt(self) -> Self {
        self.evaluate(self.view().sqrt_ref())
    }
    fn sin_cos(self) -> (Self, Self) {
        (self.evaluate(self.view().sin_ref()), self.evaluate(self.view().cos_ref()))
    }
}

impl Scalar for Multiple {
    fn to_f64(self) -> f64 {
        self.view().to_f64()
    }
    fn ln(self) -> Self {
        self.evaluate(self.view().ln_ref())
    }
    fn pi(self) -> Self {
        self.evaluate(Constant::Pi)
    }
    fn epsilon(self) -> f64 {
        0.5_f64.powi(self.precision as i32 - 1)
    }
}

single_lane!(Multiple);
