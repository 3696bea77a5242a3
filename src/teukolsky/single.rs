//! One mode, solved as precisely as it needs.

use super::checked::Checked;
use super::index::ModeIndex;
use super::radiation::Mode;
use crate::device::Backend;
use crate::error::Result;
use crate::orbit::{Matching, Orbit};

/// The relative error above which a mode is not reported, and the same for its spin derivative.
const TRUSTED: [f64; 2] = [5e-10, 5e-7];

/// How to get the arbitrary-precision solver.
#[cfg(not(feature = "mpfr"))]
pub(crate) const MPFR_HINT: &str = "build with `cargo build --release --features mpfr`";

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
    return super::digits::rescue(orbit, index, fixed);
    #[cfg(not(feature = "mpfr"))]
    Err(checked.failure(index, &format!("double precision; to solve it at higher precision, {MPFR_HINT}")))
}
