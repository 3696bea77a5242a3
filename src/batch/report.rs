//! The closing lines of a run, for a person.

use std::fmt;
use std::path::{Path, PathBuf};

use super::output::Manifest;
use super::tally::BadRow;

/// What a run or a merge did. It displays as a few lines for a person.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// The folder with the results.
    pub folder: PathBuf,
    /// The content of its `run.json`.
    pub manifest: Manifest,
    /// How many rows the folder already held.
    pub rows_kept: u64,
}

impl Report {
    pub(super) fn new(folder: &Path, manifest: Manifest, rows_kept: u64) -> Self {
        Self { folder: folder.to_owned(), manifest, rows_kept }
    }

    pub(super) fn unchanged(folder: &Path, manifest: Manifest) -> Self {
        let rows = manifest.rows;
        Self::new(folder, manifest, rows)
    }
}

impl fmt::Display for BadRow {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.line {
            Some(line) => write!(f, "line {line}")?,
            None => write!(f, "row {}", self.row)?,
        }
        if let Some(id) = self.id.as_ref().filter(|id| !id.is_empty()) {
            write!(f, " ({})", id.escape_debug())?;
        }
        write!(f, ": {}", self.cause)
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Manifest { plan, rows, counts, statuses, flags, timings, .. } = &self.manifest;
        write!(f, "{} of {rows} rows ran", counts.ran())?;
        if plan.shard.count() > 1 {
            write!(f, " (shard {}, from row {})", plan.shard, self.manifest.first_row)?;
        }
        writeln!(f)?;

        let width = rows.to_string().len() + 2;
        for (code, count) in &counts.by_status {
            let meaning = statuses.get(code).map_or("", |status| &status.meaning);
            writeln!(f, "{count:width$}  status {code:<2}  {meaning}")?;
        }
        for (bit, count) in &counts.by_flag {
            let meaning = flags.get(bit).map_or("", |flag| &flag.meaning);
            writeln!(f, "{count:width$}  flag {bit:<4}  {meaning}")?;
        }
        if !counts.first_bad_rows.is_empty() {
            let is_all = counts.first_bad_rows.len() as u64 + counts.ran() == *rows;
            writeln!(f, "{} that did not run:", if is_all { "Rows" } else { "The first rows" })?;
            counts.first_bad_rows.iter().try_for_each(|row| writeln!(f, "  {row}"))?;
        }

        let (seconds, rate) = (timings.seconds, timings.rows_per_second);
        writeln!(f, "{seconds:.3} s, {rate:.0} rows/s on {}", self.manifest.device)?;
        if self.manifest.devices.iter().any(|device| device.kind != self.manifest.devices[0].kind) {
            writeln!(
                f,
                "Devices of several kinds took part, so the last digits may differ from one device's."
            )?;
        }
        let folder = self.folder.display();
        match self.rows_kept {
            0 => write!(f, "Results are in {folder}"),
            kept if kept == *rows => write!(f, "Results were already in {folder}"),
            kept => write!(f, "Results are in {folder}; resumed after {kept} rows"),
        }
    }
}
