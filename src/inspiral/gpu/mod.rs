//! The host's side of shaders/inspiral/.

mod chunk;
mod order;
mod real;
mod run;
mod table;

pub(super) use run::{Driver, Queued};
pub(super) use table::DeviceTable;
