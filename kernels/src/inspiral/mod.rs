//! Whole inspirals from a table. The files of shaders/inspiral/ are the twins of these.
//!
//! The SIMD lanes hold the eight nodes of one step, and not eight inspirals. So all lanes take the
//! same branches, and a single inspiral is as quick as one of a million. Times and phases are
//! multiplied by the mass ratio q, and shifts are per unit σ.

mod collocation;
mod dense;
mod evolve;
#[cfg(test)]
mod order;
mod outcome;
mod seek;
mod slice;
mod step;
pub mod table;
mod task;
pub mod tuning;

pub use collocation::{RULE, Rule};
pub use dense::DenseOutput;
pub use evolve::{evolve, evolve_dense};
pub use outcome::{Outcome, Point, mark};
pub use task::{Matching, Settings, Task, kind};
