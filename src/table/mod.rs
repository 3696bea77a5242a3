//! Chebyshev tables of the rates at which an orbit decays.

mod build;
mod check;
mod file;
mod fit;
mod journal;
mod node;
pub(crate) mod plan;
mod rates;
mod tensor;

use std::path::Path;
use std::sync::{Arc, LazyLock};

use kerrspiral_kernels::inspiral::RINGING_EDGE;
use kerrspiral_kernels::inspiral::table::{Band, Patch};
use serde::{Deserialize, Serialize};

use crate::error::Result;
pub use build::{build_table, merge_tables};
pub use check::{CheckedPoint, Region};
pub use plan::TableSettings;
pub use rates::Rates;

/// The highest eccentricity at which an inspiral may start.
const MAX_ECCENTRICITY: f64 = 0.8;

/// The ringing corner lies above this spin.
pub(crate) const RINGING_SPIN: f64 = 0.8;

/// Whether an orbit lies in the corner where the black hole's ringing ripples the fluxes.
pub(crate) fn is_ringing(a: f64, gap: f64, e: f64) -> bool {
    a > RINGING_SPIN && e > RINGING_EDGE[0] + RINGING_EDGE[1] * gap
}

/// A table of rates over spin, eccentricity and distance from the separatrix. Clones share it.
#[derive(Clone, Debug)]
pub struct Table(Arc<Contents>);

#[derive(Debug)]
struct Contents {
    made: Provenance,
    bands: Vec<SpinBand>,
    checksum: u32,
    bytes: usize,
}

#[derive(Debug)]
pub(crate) struct SpinBand {
    pub spins: [f64; 2],
    pub band: Band,
    errors: Vec<f64>,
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

impl Table {
    /// The table inside the library: |a| ≤ 0.99, e ≤ 0.8, and gaps from 0.01 to 200.
    pub fn embedded() -> Self {
        static EMBEDDED: LazyLock<Table> = LazyLock::new(|| {
            Table(Arc::new(
                file::decode(include_bytes!("../../tables/kerr.table"))
                    .expect("the embedded table is tested"),
            ))
        });
        EMBEDDED.clone()
    }

    /// Reads and verifies a table file.
    pub fn load(path: &Path) -> Result<Self> {
        Ok(Self(Arc::new(file::load(path)?)))
    }

    /// The CRC-32 of the file, which identifies the table in a run's record.
    pub fn checksum(&self) -> u32 {
        self.0.checksum
    }

    /// The domain, size and error estimates.
    pub fn info(&self) -> TableInfo {
        let patches = self.bands().iter().flat_map(|band| {
            band.band.patches.iter().zip(&band.errors).map(|(patch, &error_estimate)| PatchInfo {
                a: band.spins,
                gap: patch.roots.map(gap_of_root),
                coefficients: patch
                    .groups
                    .iter()
                    .map(|series| size_of_val(&series.coefficients[..]) / 8)
                    .sum(),
                error_estimate,
            })
        });
        TableInfo {
            format_version: file::VERSION,
            bytes: self.0.bytes,
            checksum: format!("{:08x}", self.checksum()),
            a: self.spins(),
            e: [0.0, MAX_ECCENTRICITY],
            gap: self.gaps(),
            made: self.0.made.clone(),
            patches: patches.collect(),
        }
    }

    fn assemble(
        settings: TableSettings,
        nodes: usize,
        modes: u64,
        bands: Vec<([f64; 2], Band, Vec<f64>)>,
    ) -> Self {
        let made = Provenance { program_version: env!("CARGO_PKG_VERSION").into(), settings, nodes, modes };
        let bands: Vec<SpinBand> =
            bands.into_iter().map(|(spins, band, errors)| SpinBand { spins, band, errors }).collect();
        Self(Arc::new(file::decode(&file::encode(&made, &bands)).expect("a fitted table is a valid one")))
    }

    pub(crate) fn bands(&self) -> &[SpinBand] {
        &self.0.bands
    }

    /// The index of the band that holds `a`.
    pub(crate) fn band_of(&self, a: f64) -> Option<usize> {
        self.bands().iter().position(|band| band.spins[0] <= a && a <= band.spins[1])
    }

    /// The highest eccentricity at which an inspiral may start.
    pub(crate) fn max_eccentricity(&self) -> f64 {
        MAX_ECCENTRICITY
    }

    pub(crate) fn spins(&self) -> [f64; 2] {
        [self.bands()[0].spins[0], self.bands()[self.bands().len() - 1].spins[1]]
    }

    /// The gaps that every band covers.
    pub(crate) fn gaps(&self) -> [f64; 2] {
        let edges = |patches: &[Patch]| [patches[patches.len() - 1].roots[0], patches[0].roots[1]];
        let edges = self.bands().iter().map(|band| edges(&band.band.patches));
        edges
            .fold([0.0, f64::MAX], |[low, high], [inner, outer]| [inner.max(low), outer.min(high)])
            .map(gap_of_root)
    }
}

/// The round gap whose fourth root was stored.
fn gap_of_root(root: f64) -> f64 {
    (root.powi(4) * 1e10).round() / 1e10
}
