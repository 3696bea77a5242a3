//! The number types. Each formula is written once, over the traits of this module.
//!
//! | type | what it holds |
//! | --- | --- |
//! | `f64` | one number |
//! | [`DoubleDouble`] | one number of about 32 digits |
//! | `Multiple` | one number at high precision, with the feature `mpfr` |
//! | [`Vector`] | eight numbers in SIMD lanes |
//! | [`Dual`] | any of these, with a derivative |
//! | [`Complex`] | a pair of any of these |

mod complex;
mod double;
mod double_double;
mod dual;
#[cfg(feature = "mpfr")]
mod multiple;
mod plain;
mod traits;
mod vector;

pub use complex::Complex;
pub use double_double::DoubleDouble;
pub use dual::Dual;
#[cfg(feature = "mpfr")]
pub use multiple::Multiple;
pub use traits::{Lanes, LinearMap, Number, Real, Scalar};
pub use vector::{LANES, Vector};
