//! Complex numbers over any [`Real`], with fused products.

use std::ops::{Add, Mul, Neg, Sub};

use super::traits::{Lanes, Number, Real};

/// `re + i·im`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C)]
pub struct Complex<T> {
    /// The real part.
    pub re: T,
    /// The imaginary part.
    pub im: T,
}

impl<T: Real> Complex<T> {
    /// `re + i·im`.
    #[inline(always)]
    pub fn new(re: T, im: T) -> Self {
        Self { re, im }
    }

    /// A real number.
    #[inline(always)]
    pub fn real(re: T) -> Self {
        Self::new(re, re.constant(0.0))
    }

    /// e^(i·angle).
    #[inline(always)]
    pub fn phase(angle: T) -> Self {
        let (sin, cos) = angle.sin_cos();
        Self::new(cos, sin)
    }

    /// The conjugate.
    #[inline(always)]
    pub fn conj(self) -> Self {
        Self::new(self.re, -self.im)
    }

    /// `i·self`.
    #[inline(always)]
    pub fn times_i(self) -> Self {
        Self::new(-self.im, self.re)
    }

    /// The squared modulus.
    #[inline(always)]
    pub fn norm_sqr(self) -> T {
        self.re.mul_add(self.re, self.im * self.im)
    }

    /// `self * factor` for a real factor.
    #[inline(always)]
    pub fn times(self, factor: T) -> Self {
        Self::new(self.re * factor, self.im * factor)
    }

    /// `addend + self * factor` for a real factor.
    #[inline(always)]
    pub fn times_add(self, factor: T, addend: Self) -> Self {
        Self::new(self.re.mul_add(factor, addend.re), self.im.mul_add(factor, addend.im))
    }

    /// `addend + self * i * factor` for a real factor.
    #[inline(always)]
    pub fn times_i_add(self, factor: T, addend: Self) -> Self {
        Self::new(self.im.neg_mul_add(factor, addend.re), self.re.mul_add(factor, addend.im))
    }

    /// `addend + self * factor`.
    #[inline(always)]
    pub fn mul_add(self, factor: Self, addend: Self) -> Self {
        self.times_i_add(factor.im, self.times_add(factor.re, addend))
    }
}

impl<T: Number> Complex<T> {
    /// Drops the derivative.
    #[inline(always)]
    pub fn plain(self) -> Complex<T::Plain> {
        Complex::new(self.re.plain(), self.im.plain())
    }

    /// A number whose derivative is zero.
    #[inline(always)]
    pub fn from_plain(plain: Complex<T::Plain>) -> Self {
        Self::new(T::from_plain(plain.re), T::from_plain(plain.im))
    }

    /// One lane.
    #[inline(always)]
    pub fn lane(self, index: usize) -> Complex<T::Lane> {
        Complex::new(self.re.lane(index), self.im.lane(index))
    }

    /// `self * factor`.
    #[inline(always)]
    pub fn scale(self, factor: T::Plain) -> Self {
        Self::new(self.re.scale(factor), self.im.scale(factor))
    }

    /// `addend + self * factor`.
    #[inline(always)]
    pub fn scale_add(self, factor: T::Plain, addend: Self) -> Self {
        Self::new(self.re.scale_add(factor, addend.re), self.im.scale_add(factor, addend.im))
    }

    /// `self * factor` for a complex factor without a derivative.
    #[inline(always)]
    pub fn mul_plain(self, factor: Complex<T::Plain>) -> Self {
        self.times_i().scale_add(factor.im, self.scale(factor.re))
    }

    /// |re| + |im| of the value: within √2 of the modulus, and it cannot overflow.
    #[inline(always)]
    pub fn magnitude(self) -> T::Plain {
        self.re.plain().abs() + self.im.plain().abs()
    }

    /// See [`Number::size`].
    #[inline(always)]
    pub fn size(self) -> T::Plain {
        self.re.size() + self.im.size()
    }

    /// `1 / self`. It scales the number to about 1 first, so that its square cannot overflow.
    #[inline(always)]
    pub fn recip(self) -> Self {
        let shrink = self.magnitude().recip();
        let unit = self.scale(shrink);
        unit.conj().times(unit.norm_sqr().recip().scale(shrink))
    }
}

impl<T: Real> Add for Complex<T> {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self::new(self.re + other.re, self.im + other.im)
    }
}

impl<T: Real> Sub for Complex<T> {
    type Output = Self;
    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self::new(self.re - other.re, self.im - other.im)
    }
}

impl<T: Real> Mul for Complex<T> {
    type Output = Self;
    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        self.times_i_add(other.im, self.times(other.re))
    }
}

impl<T: Real> Neg for Complex<T> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self::new(-self.re, -self.im)
    }
}
