//! A table that is ready for use, and its domain.

use std::path::Path;
use std::sync::{Arc, LazyLock};

use kerrspiral_kernels::inspiral::table::Patch;
use kerrspiral_kernels::inspiral::{Cells, Course, Hole};

use super::axes::spin_at;
use super::contents::{Contents, PatchInfo, SpinBand, TableInfo};
use super::file::{self, Stored};
use super::settings::TableSettings;
use crate::error::Result;
use crate::orbit::separatrix::Separatrix;

/// Version 0.1 dropped no terms. With this tolerance, its tables give the results that they gave then.
const FIRST_VERSION_TOLERANCE: f64 = 1e-10;

/// A table of rates over spin, eccentricity and distance from the separatrix. Clones share it.
#[derive(Clone, Debug)]
pub struct Table {
    stored: Arc<Stored>,
    /// The cells of each band.
    cells: Arc<[Cells]>,
}

impl Table {
    /// The table inside the library: |a| ≤ 0.999, e ≤ 0.9, and gaps from 0.002 to 200.
    pub fn embedded() -> Self {
        static EMBEDDED: LazyLock<Table> = LazyLock::new(|| {
            let stored = file::decode(include_bytes!("../../tables/kerr.table"));
            Table::new(stored.expect("the embedded table is tested"))
        });
        EMBEDDED.clone()
    }

    /// Reads and verifies a table file.
    pub fn load(path: &Path) -> Result<Self> {
        Ok(Self::new(file::load(path)?))
    }

    /// Writes a table that was just fitted.
    pub(super) fn save(contents: &Contents, path: &Path) -> Result<Self> {
        Ok(Self::new(file::save(contents, path)?))
    }

    fn new(stored: Stored) -> Self {
        // A rough table has few terms to drop, and its inspirals must stay as smooth as any others.
        let most =
            if stored.version == 1 { FIRST_VERSION_TOLERANCE } else { TableSettings::DEFAULT_TOLERANCE };
        let tolerance = stored.contents.made.settings.tolerance.min(most);
        let cells = stored.contents.bands.iter().map(|band| divide(band, tolerance)).collect();
        Self { stored: Arc::new(stored), cells }
    }

    /// The CRC-32 of the file, which identifies the table in a run's record.
    pub fn checksum(&self) -> u32 {
        self.stored.checksum
    }

    /// The domain, size and error estimates.
    pub fn info(&self) -> TableInfo {
        let mut patches = Vec::new();
        for band in self.bands() {
            for (patch, &error_estimate) in band.band.patches.iter().zip(&band.errors) {
                let gap = patch.roots.map(gap_of_root);
                patches.push(PatchInfo { a: band.spins, gap, coefficients: numbers(patch), error_estimate });
            }
        }
        TableInfo {
            format_version: self.stored.version,
            bytes: self.stored.bytes,
            checksum: format!("{:08x}", self.checksum()),
            a: self.spins(),
            e: [0.0, self.max_eccentricity()],
            gap: self.gaps(),
            made: self.stored.contents.made.clone(),
            patches,
        }
    }

    pub(crate) fn bands(&self) -> &[SpinBand] {
        &self.stored.contents.bands
    }

    /// What inspirals need of a band.
    pub(crate) fn course(&self, band: usize) -> Course<'_> {
        Course { band: &self.bands()[band].band, cells: &self.cells[band] }
    }

    /// The index of the band that holds `a`.
    pub(crate) fn band_of(&self, a: f64) -> Option<usize> {
        self.bands().iter().position(|band| band.spins[0] <= a && a <= band.spins[1])
    }

    /// The highest eccentricity at which an inspiral may start.
    pub(crate) fn max_eccentricity(&self) -> f64 {
        self.stored.contents.max_eccentricity
    }

    pub(crate) fn spins(&self) -> [f64; 2] {
        [self.bands()[0].spins[0], self.bands()[self.bands().len() - 1].spins[1]]
    }

    /// The gaps that every band covers.
    pub(crate) fn gaps(&self) -> [f64; 2] {
        let mut inner = 0.0_f64;
        let mut outer = f64::MAX;
        for SpinBand { band, .. } in self.bands() {
            inner = inner.max(band.patches[band.patches.len() - 1].roots[0]);
            outer = outer.min(band.patches[0].roots[1]);
        }
        [inner, outer].map(gap_of_root)
    }
}

/// The cells of a band. They are empty until inspirals enter them, so this is quick.
fn divide(band: &SpinBand, tolerance: f64) -> Cells {
    Cells::new(&band.band, tolerance, &|coordinate| {
        let separatrix = Separatrix::new(spin_at(band.spins, coordinate));
        Hole { isco: separatrix.isco(), slope: separatrix.initial_slope() }
    })
}

/// How many numbers a patch stores.
fn numbers(patch: &Patch) -> usize {
    patch.groups.iter().map(|series| size_of_val(&series.coefficients[..]) / size_of::<f64>()).sum()
}

/// The round gap whose fourth root was stored.
fn gap_of_root(root: f64) -> f64 {
    (root.powi(4) * 1e10).round() / 1e10
}
