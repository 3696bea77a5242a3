//! Deciding what each column of an input holds, and in which unit. Every format goes through this.

mod heading;
mod names;
mod obstacle;
mod options;
mod remarks;
mod role;
mod sentence;
mod unused;
mod vocabulary;

pub(super) use heading::Heading;
pub use heading::other_unit_in_name;
pub(super) use names::Names;
pub(super) use obstacle::{Obstacle, Scope, correction};
pub use options::ColumnOptions;
pub(super) use remarks::Remarks;
pub(super) use role::{Role, Roles, describes_system};
pub(super) use sentence::clauses;
pub(super) use vocabulary::{bare, is_spelt, meaning, split_suffix, split_unit, unit_after};
