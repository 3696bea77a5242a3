//! Units as people and programs write them, and their conversion to ours.

mod conversion;
mod dimension;
mod written;

pub use conversion::Conversion;
pub(super) use dimension::{Dimension, is_unit};
pub(super) use written::is_placeholder;
