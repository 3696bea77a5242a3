//! A run of waveforms: one file for each row of an input.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::OnceLock;

use serde_json::Value;

use super::array::ArrayType;
use super::column::Column;
use super::input::Input;
use super::job::{Job, Progress};
use super::output::{
    Entry, Folder, Kind, Settings, file_checksum, read_entries, read_listing, waveform_file,
};
use super::report::Report;
use super::row::Row;
use super::row_waveform::RowWaveform;
use super::runner::{Computed, Task, run_task};
use super::tally::Tally;
use super::waveform_content::WaveformContent;
use crate::error::{Error, Result, require};
use crate::inspiral::{Evolver, Flags, Inspiral, Status};
use crate::records::Record;
use crate::signal::WaveformOptions;

/// Writes the waveform of each row of `input` into the folder `out`, and lists them in `waveforms.json`.
///
/// It resumes, splits into shards and merges like [`run`](super::run()). `sampling` gives the step, the
/// tolerance and the number of nodes. Each row gives its own distance, angles and phases. `warn` gets
/// what a user should know about a row, such as why it has no waveform.
pub fn waveforms(
    input: &Input,
    job: &Job,
    sampling: &WaveformOptions,
    out: &Path,
    warn: impl Fn(&str) + Sync,
    progress: impl FnMut(Progress) -> ControlFlow<()>,
) -> Result<Report> {
    waveforms_with(input, job, sampling, &WaveformContent::default(), out, warn, progress)
}

/// The same with other modes, or in the frequency domain.
pub fn waveforms_with(
    input: &Input,
    job: &Job,
    sampling: &WaveformOptions,
    content: &WaveformContent,
    out: &Path,
    warn: impl Fn(&str) + Sync,
    mut progress: impl FnMut(Progress) -> ControlFlow<()>,
) -> Result<Report> {
    sampling.check()?;
    content.check()?;
    require!(job.noise.is_none(), "a run of waveforms takes no noise curve");
    require!(job.fisher.is_none() && !job.covariance, "a run of waveforms gives no Fisher matrices");
    input.require_all_read_for_waveforms()?;
    input.require(Column::Distance, "a waveform")?;
    let evolver = Evolver::new(&job.table, job.options, &job.backend)?;
    let folder = Folder::lock(out, Kind::Waveforms)?;
    let task = WaveformTask { evolver, sampling, content, out, warn: &warn, earlier: OnceLock::new() };
    run_task(input, job, &task, folder, &mut progress)
}

/// The content of `waveforms.json` in the folder of a finished run of waveforms.
pub fn list_waveforms(folder: &Path) -> Result<Value> {
    read_listing(folder)
}

struct WaveformTask<'a> {
    evolver: Evolver,
    sampling: &'a WaveformOptions,
    content: &'a WaveformContent,
    out: &'a Path,
    warn: &'a (dyn Fn(&str) + Sync),
    /// The entries, by row, of the damaged run that this one mends. Any other run's list has been removed.
    earlier: OnceLock<BTreeMap<u64, Entry>>,
}

impl Task for WaveformTask<'_> {
    fn arrays(&self) -> Vec<ArrayType> {
        Vec::new()
    }

    fn settings(&self) -> Settings {
        let mut settings = Settings::new();
        settings.insert("dt".into(), self.sampling.dt.into());
        settings.insert("mode_tolerance".into(), self.sampling.mode_tolerance.into());
        if let Some(nodes) = self.sampling.amplitude_nodes {
            settings.insert("amplitude_nodes".into(), nodes.into());
        }
        settings.extend(self.content.settings());
        settings
    }

    /// One waveform already keeps all threads busy.
    fn block_rows(&self) -> usize {
        1
    }

    fn compute(&self, rows: &[Row]) -> Result<Computed> {
        let mut entries = Vec::new();
        let mut tally = Tally::default();
        for row in rows {
            if let Some((entry, inspiral)) = self.intact(row)? {
                tally.count(row, &inspiral, String::new);
                entries.push(entry);
                continue;
            }
            let mut entry =
                Entry { details: Record::new(), row: row.index, id: row.id.clone(), checksum: None };
            match self.write(row, &mut entry) {
                Ok(inspiral) => tally.count(row, &inspiral, String::new),
                // These errors are about this row alone. Any other would strike the next row too.
                Err(Error::Input(cause) | Error::Accuracy(cause)) => {
                    (self.warn)(&format!("row {}: {cause}", row.index));
                    entry.details.insert("error".into(), cause.as_str().into());
                    tally.count(row, &Inspiral::failed(self.status_of_failed(row)?), || cause);
                }
                Err(error) => return Err(error),
            }
            entries.push(entry);
        }
        Ok(Computed { arrays: Vec::new(), entries, tally })
    }
}

impl WaveformTask<'_> {
    /// The entry of a row whose waveform is in the folder already, and how its inspiral ended.
    fn intact(&self, row: &Row) -> Result<Option<(Entry, Inspiral)>> {
        let earlier = self.earlier.get_or_init(|| entries_by_row(self.out));
        let Some(entry) = earlier.get(&row.index).filter(|entry| entry.checksum.is_some()) else {
            return Ok(None);
        };
        let number = |key: &str| entry.details.get(key).and_then(Value::as_u64);
        let code = number("status");
        let status = Status::ALL.iter().find(|status| Some(status.code().into()) == code);
        let (Some(&status), Some(flags)) = (status, number("flags")) else { return Ok(None) };
        let inspiral = Inspiral { flags: Flags(flags as u32), ..Inspiral::failed(status) };
        Ok(entry.holds_in(self.out)?.then(|| (entry.clone(), inspiral)))
    }

    /// Writes the file of a row, and describes it in `entry`.
    fn write(&self, row: &Row, entry: &mut Entry) -> Result<Inspiral> {
        let prepared = RowWaveform::with_content(&self.evolver, row, self.sampling, self.content)?;
        for warning in prepared.warnings() {
            (self.warn)(&format!("row {}: {warning}", row.index));
        }
        let path = self.out.join(waveform_file(row.index));
        entry.details = prepared.save_array(&path, |_| ControlFlow::Continue(()))?;
        entry.checksum = Some(file_checksum(&path)?);
        Ok(*prepared.waveform().inspiral())
    }

    /// The status under which a row with no waveform is counted.
    fn status_of_failed(&self, row: &Row) -> Result<Status> {
        let system = match row.system() {
            Ok(system) => system,
            Err(fault) => return Ok(fault.status),
        };
        match row.waveform_options(self.sampling) {
            Ok(options) if options.check().is_ok() => {}
            Ok(_) => return Ok(Status::BadObserver),
            Err(fault) => return Ok(fault.status),
        }
        let status = self.evolver.evolve(&[system])?.inspirals[0].status;
        Ok(if status.ran() { Status::Unresolved } else { status })
    }
}

/// The entries of the folder's list. There are none if it is missing or damaged.
fn entries_by_row(folder: &Path) -> BTreeMap<u64, Entry> {
    read_entries(folder).unwrap_or_default().into_iter().map(|entry| (entry.row, entry)).collect()
}
