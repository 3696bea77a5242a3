//! The closing lines of a run, for a person.

use std::fmt;
use std::path::{Path, PathBuf};

use super::findings::SpinFindings;
use super::output::Manifest;
use crate::signal::Parameter;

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
    /// If the folder held this run finished but damaged, what the damage was. It is mended now.
    pub mended: Option<String>,
}

impl Report {
    pub(super) fn new(folder: &Path, manifest: Manifest, rows_kept: u64) -> Self {
        Self { folder: folder.to_owned(), manifest, rows_kept, mended: None }
    }

    pub(super) fn unchanged(folder: &Path, manifest: Manifest) -> Self {
        let rows = manifest.rows;
        Self::new(folder, manifest, rows)
    }

    /// What the user should know about the folder and the results.
    pub fn warnings(&self) -> Vec<String> {
        self.mending_warning().into_iter().chain(self.manifest.warnings()).collect()
    }

    pub(crate) fn mending_warning(&self) -> Option<String> {
        self.mended.as_ref().map(|damage| format!("{damage}; it has been made again"))
    }

    /// A line for each status and each flag that occurs.
    fn write_counts(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Manifest { rows, counts, statuses, flags, .. } = &self.manifest;
        let width = rows.to_string().len() + 2;
        for (code, count) in &counts.by_status {
            let meaning = statuses.get(code).map_or("", |status| &status.meaning);
            writeln!(f, "{count:width$}  status {code:<2}  {meaning}")?;
        }
        for (bit, count) in &counts.by_flag {
            let meaning = flags.get(bit).map_or("", |flag| &flag.meaning);
            writeln!(f, "{count:width$}  flag {bit:<4}  {meaning}")?;
        }
        Ok(())
    }

    fn write_bad_rows(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Manifest { rows, counts, .. } = &self.manifest;
        if counts.first_bad_rows.is_empty() {
            return Ok(());
        }
        let is_all = counts.first_bad_rows.len() as u64 + counts.ran() == *rows;
        writeln!(f, "{} that did not run:", if is_all { "Rows" } else { "The first rows" })?;
        counts.first_bad_rows.iter().try_for_each(|row| writeln!(f, "  {row}"))
    }

    /// How many rows are loud, and in how many of those the spin matters.
    fn write_findings(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(findings) = self.manifest.findings() else { return Ok(()) };
        let field = match findings.without_snr_sky {
            None => "snr",
            Some(0) => "snr_sky",
            Some(_) => "snr_sky, or snr where that is NaN",
        };
        let rows = self.manifest.rows;
        write!(f, "\n{} of {rows} rows pass SNR {} (by {field})", findings.loud, findings.snr_threshold)?;
        let Some(spin) = findings.spin.as_ref().filter(|_| findings.loud > 0) else { return Ok(()) };
        if spin.with_errors < findings.loud {
            write!(f, ", and {} of them pass --min-snr", spin.with_errors)?;
        }
        self.write_spin(spin, f)
    }

    fn write_spin(&self, spin: &SpinFindings, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.manifest.holds(Parameter::Chi2) {
            write!(f, "\nThe secondary's spin is held, so it is measured in none of them")?;
        } else {
            write!(
                f,
                "\nIn {} of them the secondary's spin is measured (sigma_chi2 < 1)",
                spin.spin_measured
            )?;
        }
        if let Some(width) = self.manifest.prior(Parameter::Chi2) {
            write!(f, ", with the help of a prior of width {width}")?;
        }
        write!(
            f,
            "\nIn {} of them an ignored maximal spin biases m1, m2 or a (spin_bias > 1)",
            spin.spin_biases
        )
    }

    /// The time, and what computed the rows.
    fn write_origin(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Manifest { timings, device, devices, program_versions, .. } = &self.manifest;
        writeln!(f, "{:.3} s, {:.0} rows/s on {device}", timings.seconds, timings.rows_per_second)?;
        if devices.iter().any(|device| device.kind != devices[0].kind) {
            writeln!(
                f,
                "Devices of several kinds took part, so the last digits may differ from one device's."
            )?;
        }
        if program_versions.len() > 1 {
            let versions = Vec::from_iter(program_versions.iter().cloned()).join(" and ");
            writeln!(f, "Versions {versions} took part, so the last digits may differ from one version's.")?;
        }
        Ok(())
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Manifest { plan, rows, first_row, counts, .. } = &self.manifest;
        write!(f, "{} of {rows} rows ran", counts.ran())?;
        if plan.shard.count() > 1 {
            write!(f, " (shard {}, from row {first_row})", plan.shard)?;
        }
        writeln!(f)?;
        self.write_counts(f)?;
        self.write_bad_rows(f)?;
        self.write_origin(f)?;
        let folder = self.folder.display();
        match self.rows_kept {
            0 => write!(f, "Results are in {folder}"),
            kept if kept == *rows => write!(f, "Results were already in {folder}"),
            kept => write!(f, "Results are in {folder}; resumed after {kept} rows"),
        }?;
        self.write_findings(f)
    }
}
