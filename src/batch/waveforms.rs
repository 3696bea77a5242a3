//! A run of waveforms: one file for each row of an input.

use std::ops::ControlFlow;
use std::path::Path;
use std::time::Instant;

use serde_json::{Value, json};

use super::array::ArrayType;
use super::column::Column;
use super::input::Input;
use super::job::{Job, Progress};
use super::output::{Entry, Folder, Kind, Settings, file_checksum, read_listing, waveform_file};
use super::report::Report;
use super::row::Row;
use super::runner::{Computed, Task, run_task};
use super::tally::Tally;
use crate::error::{Error, Result, require};
use crate::inspiral::{Evolver, Inspiral, Status};
use crate::records::Record;
use crate::signal::{Waveform, WaveformOptions};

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
    mut progress: impl FnMut(Progress) -> ControlFlow<()>,
) -> Result<Report> {
    sampling.check()?;
    require!(job.noise.is_none(), "a run of waveforms takes no noise curve");
    require!(job.fisher.is_none() && !job.covariance, "a run of waveforms gives no Fisher matrices");
    input.require(Column::Distance, "a waveform")?;
    let evolver = Evolver::new(&job.table, job.options, &job.backend)?;
    let folder = Folder::lock(out, Kind::Waveforms)?;
    let task = WaveformTask { evolver, sampling, out, warn: &warn };
    run_task(input, job, &task, folder, &mut progress)
}

/// The content of `waveforms.json` in the folder of a finished run of waveforms.
pub fn list_waveforms(folder: &Path) -> Result<Value> {
    read_listing(folder)
}

/// The waveform of one row, ready to be saved.
pub(crate) struct RowWaveform {
    pub waveform: Waveform,
    dt: f64,
    started: Instant,
    seconds_for_amplitudes: f64,
}

impl RowWaveform {
    /// Evolves the row and solves its amplitudes. A row that cannot run is an input error.
    pub fn new(evolver: &Evolver, row: &Row, sampling: &WaveformOptions) -> Result<Self> {
        let started = Instant::now();
        let system = row.system().map_err(|fault| Error::Input(fault.cause))?;
        let options = row.waveform_options(sampling).map_err(|fault| Error::Input(fault.cause))?;
        let waveform = Waveform::new(evolver, &system, &options)?;
        Ok(Self {
            waveform,
            dt: options.dt,
            started,
            seconds_for_amplitudes: started.elapsed().as_secs_f64(),
        })
    }

    /// Writes the samples to `path`, and describes them. `progress` gets the number written so far.
    pub fn save(&self, path: &Path, progress: impl FnMut(usize) -> ControlFlow<()>) -> Result<Record> {
        let waveform = &self.waveform;
        waveform.save(path, progress)?;
        let inspiral = waveform.inspiral();
        let details = [
            ("file", json!(path.display().to_string())),
            ("samples", json!(waveform.samples())),
            ("dt", json!(self.dt)),
            ("longest_dt", json!(waveform.longest_dt())),
            ("p0", json!(inspiral.p0)),
            ("e0", json!(inspiral.e0)),
            ("status", json!(inspiral.status.code())),
            ("flags", json!(inspiral.flags.bits())),
            ("linear_until", json!(inspiral.linear_until)),
            ("modes", json!(waveform.modes())),
            ("harmonics", json!(waveform.harmonics())),
            ("amplitude_nodes", json!(waveform.amplitude_nodes())),
            ("seconds_for_amplitudes", json!(self.seconds_for_amplitudes)),
            ("seconds", json!(self.started.elapsed().as_secs_f64())),
        ];
        Ok(details.into_iter().map(|(key, value)| (key.to_owned(), value)).collect())
    }
}

struct WaveformTask<'a> {
    evolver: Evolver,
    sampling: &'a WaveformOptions,
    out: &'a Path,
    warn: &'a (dyn Fn(&str) + Sync),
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
    /// Writes the file of a row, and describes it in `entry`.
    fn write(&self, row: &Row, entry: &mut Entry) -> Result<Inspiral> {
        let prepared = RowWaveform::new(&self.evolver, row, self.sampling)?;
        for warning in prepared.waveform.warnings() {
            (self.warn)(&format!("row {}: {warning}", row.index));
        }
        let path = self.out.join(waveform_file(row.index));
        entry.details = prepared.save(&path, |_| ControlFlow::Continue(()))?;
        entry.checksum = Some(file_checksum(&path)?);
        Ok(*prepared.waveform.inspiral())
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
