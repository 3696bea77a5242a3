//! Single modes of the Teukolsky equation, each with its own check.

mod checked;
#[cfg(feature = "mpfr")]
mod digits;
mod grids;
pub(crate) mod power;
pub(crate) mod solver;

use crate::device::Backend;
use crate::error::{Result, require};
use crate::orbit::{Matching, Orbit};
use checked::Checked;
#[cfg(feature = "mpfr")]
pub use digits::{DecimalOrbit, mode_to_digits};

pub(crate) const MAX_L: u32 = 200;
const MAX_N: i32 = 100_000;

/// The relative error above which a mode is not reported, and the same for its spin derivative.
const TRUSTED: [f64; 2] = [5e-10, 5e-7];

/// How to get the arbitrary-precision solver.
#[cfg(not(feature = "mpfr"))]
pub(crate) const MPFR_HINT: &str = "build with `cargo build --release --features mpfr`";

/// The three indices of a mode, whose frequency is mΩ_φ + nΩ_r.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ModeIndex {
    /// The polar index, from 2 to 200.
    pub l: u32,
    /// The azimuthal index, from −l to l.
    pub m: i32,
    /// The radial harmonic.
    pub n: i32,
}

impl ModeIndex {
    /// Whether the mode does not oscillate. It then carries no flux and has no amplitudes.
    pub fn is_static(self) -> bool {
        self.m == 0 && self.n == 0
    }

    fn check(self) -> Result<()> {
        let Self { l, m, n } = self;
        require!(
            (2..=MAX_L).contains(&l),
            "l = {l} is out of range: gravitational modes have l from 2, up to {MAX_L} here"
        );
        require!(m.unsigned_abs() <= l, "m = {m} is out of range: it must be from -{l} to {l}");
        require!(
            (-MAX_N..=MAX_N).contains(&n),
            "n = {n} is out of range: it must be from -{MAX_N} to {MAX_N}"
        );
        Ok(())
    }
}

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
    /// The working precision: 53 bits, or more if the mode needed or was asked for it.
    pub bits: u32,
}

/// Solves one mode of `orbit`. Derivatives in σ hold `fixed`.
///
/// The mode checks its Wronskian and its quadrature. If it fails, it is solved again at higher
/// precision with the feature `mpfr`, and is an [`Error::Accuracy`](crate::Error::Accuracy) without.
pub fn mode(orbit: &Orbit, index: ModeIndex, fixed: Matching, backend: &Backend) -> Result<Mode> {
    index.check()?;
    let checked = Checked::new(orbit.linearise(fixed)?, index, backend)?;
    if checked.within(TRUSTED) {
        return Ok(checked.report(orbit.linearised, 53, |number| number));
    }
    #[cfg(feature = "mpfr")]
    return digits::rescue(orbit, index, fixed);
    #[cfg(not(feature = "mpfr"))]
    Err(checked.failure(index, &format!("double precision; to solve it at higher precision, {MPFR_HINT}")))
}
