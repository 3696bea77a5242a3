//! Inspirals of a small spinning body into a Kerr black hole.

mod backend;
#[doc(hidden)]
pub mod cli;
mod error;
mod flux;
mod gpu;
mod inspiral;
mod npy;
mod orbit;
#[doc(hidden)]
pub mod records;
mod teukolsky;

pub use backend::{Backend, BackendChoice};
pub use error::{Error, Result};
pub use flux::{Flux, Fluxes, flux};
pub use inspiral::{Flags, Inspiral, MassRatio, Options, Precision, Start, State, Status, System};
pub use orbit::{Matching, Orbit, Shifts, separatrix};
#[cfg(feature = "mpfr")]
pub use teukolsky::{DecimalOrbit, mode_to_digits};
pub use teukolsky::{Mode, ModeIndex, Radiation, mode};
