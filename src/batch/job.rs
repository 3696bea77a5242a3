//! What a run is asked to do, and how far it has come.

use crate::device::Backend;
use crate::inspiral::Options;
use crate::shard::Shard;
use crate::signal::NoiseCurve;
use crate::table::Table;

/// What to compute for each row of an input.
#[derive(Clone)]
#[non_exhaustive]
pub struct Job {
    /// The fluxes.
    pub table: Table,
    /// The options of the evolution.
    pub options: Options,
    /// The device that evolves.
    pub backend: Backend,
    /// With a noise curve, each row also gets `snr` and `dephasing`, and needs a `distance`.
    pub noise: Option<NoiseCurve>,
    /// Which block of the input's rows to run.
    pub shard: Shard,
    /// Whether to replace a run that the folder already holds.
    pub force: bool,
}

impl Job {
    /// A job for all rows, with no SNR, that replaces nothing.
    pub fn new(table: Table, options: Options, backend: Backend) -> Self {
        Self { table, options, backend, noise: None, shard: Shard::default(), force: false }
    }
}

/// How far a run or a merge has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// Rows written, those of earlier attempts included.
    pub done: u64,
    /// Rows in all.
    pub total: u64,
}
