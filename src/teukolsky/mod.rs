//! Modes of the Teukolsky equation: many at once for a sum, or one with its own check.

mod checked;
#[cfg(feature = "mpfr")]
mod digits;
mod grids;
mod index;
pub(crate) mod power;
mod probes;
mod radiation;
mod single;
pub(crate) mod solver;
mod uncertainty;

#[cfg(feature = "mpfr")]
pub use digits::{DecimalOrbit, mode_to_digits};
pub(crate) use index::MAX_L;
pub use index::ModeIndex;
pub use radiation::{Bounds, Mode, Radiation};
pub use single::mode;
