//! Results that are computed for a row after its inspiral, such as its signal-to-noise ratio.

mod choose;
mod detection;
mod interface;

pub(super) use choose::measurements;
pub(super) use interface::{Measured, Measurement, Ran};
