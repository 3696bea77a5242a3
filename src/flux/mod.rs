//! The energy and angular momentum that an orbit radiates: the adaptive sum over modes.

mod balance;
mod row;
pub(crate) mod search;
mod sum;
pub(crate) mod term;
mod total;
mod tuning;

pub(crate) use balance::Balance;
pub(crate) use sum::Sum;
pub(crate) use total::MAX_SPIN;
pub use total::{Flux, Fluxes, flux};
