//! The radial equations with the phase Θ taken out, Δu″ + Bu′ + Cu = 0, in x = r − r₊.

use crate::number::{Complex, Number};

/// What the radial equations of one group of modes depend on.
pub(super) struct Wave<T: Number> {
    pub a: T::Plain,
    pub kappa: T::Plain,
    pub l: T::Plain,
    pub m: T::Plain,
    pub omega: T,
    pub eigenvalue: T,
}

/// A solution and its derivative in r.
#[derive(Clone, Copy)]
pub(super) struct Point<T> {
    pub value: Complex<T>,
    pub slope: Complex<T>,
}

/// The coefficients as polynomials in x: Δ = x(x + 2κ), B = b₀ + b₁x + i b₂x², C = c₀ + i c₁x.
pub(super) struct Equation<T: Number> {
    pub kappa: T::Plain,
    pub b0: Complex<T>,
    pub b1: Complex<T>,
    pub b2: T,
    pub c0: Complex<T>,
    pub c1: T,
}

impl<T: Number> Wave<T> {
    /// K = (r² + a²)ω − am on the horizon.
    #[inline(always)]
    pub fn horizon_k(&self) -> T {
        self.omega.scale((self.kappa + 1.0) * 2.0).offset(-(self.a * self.m))
    }

    /// Δy″ + (3Δ′ − 2iK)y′ + (4 − Λ − 10iωr)y = 0.
    #[inline(always)]
    pub fn inner(&self) -> Equation<T> {
        self.equation(3.0, -2.0, 4.0, -10.0)
    }

    /// Δψ″ + (2iK − Δ′)ψ′ − (Λ + 6iωr)ψ = 0.
    #[inline(always)]
    pub fn outer(&self) -> Equation<T> {
        self.equation(-1.0, 2.0, 0.0, -6.0)
    }

    #[inline(always)]
    fn equation(&self, of_delta_slope: f64, of_k: f64, constant: f64, of_omega_r: f64) -> Equation<T> {
        let omega_r = self.omega.scale(self.kappa + 1.0);
        Equation {
            kappa: self.kappa,
            b0: Complex::new(T::from_plain(self.kappa * (2.0 * of_delta_slope)), self.horizon_k() * of_k),
            b1: Complex::new(omega_r.constant(2.0 * of_delta_slope), omega_r * (2.0 * of_k)),
            b2: self.omega * of_k,
            c0: Complex::new(-self.eigenvalue + constant, omega_r * of_omega_r),
            c1: self.omega * of_omega_r,
        }
    }
}

impl<T: Number> Equation<T> {
    /// Δ, B and C at a real point.
    #[inline(always)]
    pub fn at(&self, x: T::Plain) -> (T::Plain, Complex<T>, Complex<T>) {
        let linear = Complex::new(self.b1.re, self.b2.scale_add(x, self.b1.im));
        let c = Complex::new(self.c0.re, self.c1.scale_add(x, self.c0.im));
        (x * (x + self.kappa * 2.0), linear.scale_add(x, self.b0), c)
    }

    /// Δ, B and C at a complex point.
    #[inline(always)]
    pub fn at_complex(&self, x: Complex<T::Plain>) -> (Complex<T::Plain>, Complex<T>, Complex<T>) {
        let turned = Complex::<T>::from_plain(x.times_i());
        let b = turned.times_add(self.b2, self.b1).mul_plain(x) + self.b0;
        (x * Complex::new(x.re + self.kappa * 2.0, x.im), b, turned.times_add(self.c1, self.c0))
    }
}
