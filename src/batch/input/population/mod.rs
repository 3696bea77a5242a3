//! Populations, whose rows are drawn from distributions or lie on a grid.

mod distribution;
mod file;
mod grid;
mod values;
mod volume;

pub(super) use file::Population;
pub use grid::Axis;
