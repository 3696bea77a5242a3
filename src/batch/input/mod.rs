//! Where rows come from: a text catalogue, an NPY catalogue or a population.

mod array;
mod cells;
mod distribution;
mod grid;
mod header;
mod labels;
mod lines;
mod messages;
mod names;
mod noise;
mod number;
mod population;
mod reader;
mod role;
mod spelling;
mod survey;
mod text;
mod unused;
mod values;
mod volume;

pub use grid::Axis;
pub use noise::read_noise_curve;
pub use reader::{Input, Rows};
pub use survey::Source;
