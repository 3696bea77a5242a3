//! Whole inspirals from a table. The files of shaders/inspiral/ are the twins of these.
//!
//! The SIMD lanes hold the eight nodes of one step, and not eight inspirals. So all lanes take the
//! same branches, and a single inspiral is nearly as quick as one of a million. Times and phases are
//! multiplied by the mass ratio q, and shifts are per unit σ.

mod abreast;
mod cells;
mod collocation;
mod cursor;
mod dense;
mod evolve;
mod full_step;
mod leap;
#[cfg(test)]
mod order;
mod outcome;
mod polar;
mod progress;
mod reduce;
mod seek;
pub mod separatrix;
mod shifts;
mod slice;
mod spinning;
mod staircase;
mod step;
mod summary;
pub mod table;
mod tabulate;
mod task;
pub mod tuning;

pub use cells::{Cells, Course, Hole};
pub use collocation::{RULE, Rule};
pub use dense::DenseOutput;
pub use evolve::{count_multiply_adds, evolve, evolve_dense};
pub use leap::{Flow, Leap, Response};
pub use outcome::{Outcome, Point, mark};
pub use polar::polar_to_radial;
pub use progress::Stage;
pub use reduce::{CellSeries, PAIRS, PATH_PAIRS, PairSeries};
pub use seek::guess_height;
pub use staircase::Staircase;
pub use task::{Matching, Settings, Task, kind};
