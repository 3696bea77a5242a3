//! What a table holds, and what it says of itself.

use kerrspiral_kernels::inspiral::table::Band;
use serde::{Deserialize, Serialize};

use super::settings::TableSettings;

/// The series of a table, with their domain and their origin.
#[derive(Debug)]
pub(super) struct Contents {
    pub made: Provenance,
    /// The highest eccentricity at which an inspiral may start.
    pub max_eccentricity: f64,
    pub bands: Vec<SpinBand>,
}

/// The series of one range of spins.
#[derive(Debug)]
pub(crate) struct SpinBand {
    pub spins: [f64; 2],
    pub band: Band,
    /// An estimate of each patch's relative error.
    pub(super) errors: Vec<f64>,
}

/// How a table was made.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Provenance {
    /// The version of kerrspiral that built it.
    pub program_version: String,
    /// What was asked for.
    pub settings: TableSettings,
    /// How many orbits were solved.
    pub nodes: usize,
    /// How many modes those took.
    pub modes: u64,
    /// How many more orbits were not solved, but taken from earlier results.
    #[serde(default)]
    pub reused_nodes: usize,
}

/// What a table covers.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct TableInfo {
    /// The version of the file format.
    pub format_version: u32,
    /// The size of the file.
    pub bytes: usize,
    /// The CRC-32 of the file, in hexadecimal.
    pub checksum: String,
    /// The range of spins.
    pub a: [f64; 2],
    /// The range of initial eccentricities.
    pub e: [f64; 2],
    /// The range of gaps.
    pub gap: [f64; 2],
    /// How it was made.
    pub made: Provenance,
    /// Its patches.
    pub patches: Vec<PatchInfo>,
}

/// One patch of a table.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct PatchInfo {
    /// Its range of spins.
    pub a: [f64; 2],
    /// Its range of gaps.
    pub gap: [f64; 2],
    /// How many numbers it stores.
    pub coefficients: usize,
    /// The relative size of its last Chebyshev terms. [`Table::check`] measures the true error.
    pub error_estimate: f64,
}
