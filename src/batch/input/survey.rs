//! What is known about an input once it has been read through.

use serde::{Deserialize, Serialize};

use super::grid::Axis;
use super::names::Names;
use crate::batch::layout::IdType;

/// What the first pass over a whole input finds.
pub(super) struct Survey {
    pub names: Names,
    pub rows: u64,
    /// A CRC-32 that tells this input from others.
    pub checksum: u32,
    pub id_type: Option<IdType>,
    pub warnings: Vec<String>,
}

/// An input, as `run.json` records it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Source {
    pub name: String,
    pub rows: u64,
    pub fingerprint: String,
    pub grid: Vec<Axis>,
}
