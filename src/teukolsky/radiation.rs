//! What is reported of one mode.

/// What a mode radiates. `N` is `f64`, or a decimal `String` at higher precision.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Radiation<N = f64> {
    /// The angular frequency.
    pub omega: N,
    /// The amplitude C⁺ at infinity, for the orbit that is at pericentre and φ = 0 at t = 0.
    pub c_plus: num_complex::Complex<N>,
    /// The amplitude C⁻ at the horizon.
    pub c_minus: num_complex::Complex<N>,
    /// The energy flux per q² to infinity, of this mode without its mirror image.
    pub energy_infinity: N,
    /// The energy flux into the horizon.
    pub energy_horizon: N,
    /// The angular momentum flux to infinity.
    pub angular_momentum_infinity: N,
    /// The angular momentum flux into the horizon.
    pub angular_momentum_horizon: N,
}

/// One solved mode.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Mode<N = f64> {
    /// The frequency, amplitudes and fluxes.
    pub value: Radiation<N>,
    /// Their derivatives in σ; `None` on an orbit with a finite spin.
    pub delta: Option<Radiation<N>>,
    /// The radial eigenvalue Λ.
    pub eigenvalue: N,
    /// The spheroidal harmonic on the equator, with 2π∫S² sin θ dθ = 1.
    pub spheroidal: N,
    /// dS/dθ on the equator.
    pub spheroidal_slope: N,
    /// The estimated relative error of the amplitudes.
    pub error_estimate: f64,
    /// The same for their derivatives, relative to at least a hundredth of the amplitude.
    pub shift_error_estimate: f64,
    /// The working precision: 53 bits, or more if the mode needed or was asked for it.
    pub bits: u32,
    /// Set if the mode is so weak that rounding took more of its digits than are allowed. An amplitude
    /// with no correct digit is then given as 0, and so are its fluxes and its derivatives.
    pub unresolved: Option<Bounds>,
}

/// Upper limits on the size of an unresolved mode. They come from estimates of its error with a wide
/// margin, and are not proven.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Bounds {
    /// On |C⁺|.
    pub c_plus: f64,
    /// On |C⁻|.
    pub c_minus: f64,
    /// On the energy flux to infinity.
    pub energy_infinity: f64,
    /// On the size of the energy flux into the horizon.
    pub energy_horizon: f64,
}
