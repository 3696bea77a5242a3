//! Chooses, opens and tests a back end. The test runs every shader through the code that uses it, so this
//! folder stands above all of that code, and not in `device`.

mod candidates;
mod check;
mod jobs;
mod selection;

pub use selection::Selection;
#[cfg(feature = "cli")]
pub(crate) use {
    candidates::{CLUSTER_CAUSES, reason_against},
    check::{Check, Output, Scale},
    jobs::{CHECKS, plain_system},
    selection::tested,
};
