//! Where rows come from: a text catalogue, an NPY catalogue or a population.

mod array;
mod census;
mod columns;
mod format;
mod labels;
mod messages;
mod noise;
mod number;
mod population;
mod reader;
mod record;
mod spelling;
mod survey;
mod text;
mod units;

pub use census::few_orientation_warning;
pub use columns::{ColumnOptions, other_unit_in_name};
pub use noise::{noise_curve_in_units, read_noise_curve};
pub use population::Axis;
pub use reader::{Input, Rows};
pub use survey::Source;
pub use units::Conversion;
