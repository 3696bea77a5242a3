//! The host's side of shaders/survey/.

mod amplitudes;
mod chunk;
mod driver;
mod rates;

pub(super) use driver::Driver;
