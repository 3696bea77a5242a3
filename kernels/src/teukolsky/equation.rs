//! The two radial equations, in the form Δu″ + Bu′ + Cu = 0 and the variable x = r − r₊.
//!
//! They follow from Teukolsky's equation, theory (2.5), by R_in = Δ² e^(−iΘ) y and R_up = e^(iΘ) ψ.
//! With the phase Θ of theory (2.6) taken out, their coefficients are polynomials.

use crate::number::{Complex, Number};

/// What the radial equations of one group of modes depend on.
pub(super) struct Wave<T: Number> {
    pub a: T::Plain,
    /// √(1 − a²), so that r₊ = 1 + κ.
    pub kappa: T::Plain,
    pub l: T::Plain,
    pub m: T::Plain,
    pub omega: T,
    /// Λ.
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

/// Δ, B and C at one point. Δ has the type `X` of that point, which is real or complex.
pub(super) struct Coefficients<X, T> {
    pub delta: X,
    pub b: Complex<T>,
    pub c: Complex<T>,
}

/// The numbers in which the two equations differ: B = of_delta_slope·Δ′ + of_k·iK and
/// C = constant − Λ + of_omega_r·iωr.
struct Form {
    of_delta_slope: f64,
    of_k: f64,
    constant: f64,
    of_omega_r: f64,
}

impl<T: Number> Wave<T> {
    /// K = (r² + a²)ω − am on the horizon.
    #[inline(always)]
    pub fn horizon_k(&self) -> T {
        self.omega.scale((self.kappa + 1.0) * 2.0).offset(-(self.a * self.m))
    }

    /// Δy″ + (3Δ′ − 2iK)y′ + (4 − Λ − 10iωr)y = 0, theory (2.8).
    #[inline(always)]
    pub fn inner(&self) -> Equation<T> {
        self.equation(Form { of_delta_slope: 3.0, of_k: -2.0, constant: 4.0, of_omega_r: -10.0 })
    }

    /// Δψ″ + (2iK − Δ′)ψ′ − (Λ + 6iωr)ψ = 0, theory (2.7).
    #[inline(always)]
    pub fn outer(&self) -> Equation<T> {
        self.equation(Form { of_delta_slope: -1.0, of_k: 2.0, constant: 0.0, of_omega_r: -6.0 })
    }

    #[inline(always)]
    fn equation(&self, Form { of_delta_slope, of_k, constant, of_omega_r }: Form) -> Equation<T> {
        // ωr on the horizon.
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
    /// The coefficients at a real point.
    #[inline(always)]
    pub fn at(&self, x: T::Plain) -> Coefficients<T::Plain, T> {
        let linear = Complex::new(self.b1.re, self.b2.scale_add(x, self.b1.im));
        Coefficients {
            delta: x * (x + self.kappa * 2.0),
            b: linear.scale_add(x, self.b0),
            c: Complex::new(self.c0.re, self.c1.scale_add(x, self.c0.im)),
        }
    }

    /// The coefficients at a complex point.
    #[inline(always)]
    pub fn at_complex(&self, x: Complex<T::Plain>) -> Coefficients<Complex<T::Plain>, T> {
        let i_x = Complex::<T>::from_plain(x.times_i());
        Coefficients {
            delta: x * Complex::new(x.re + self.kappa * 2.0, x.im),
            b: i_x.times_add(self.b2, self.b1).mul_plain(x) + self.b0,
            c: i_x.times_add(self.c1, self.c0),
        }
    }
}
