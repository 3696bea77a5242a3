//! The waveform of one row, and what is stored about it.

use std::ops::ControlFlow;
use std::path::Path;
use std::time::Instant;

use serde_json::{Map, Value, json};

use super::column::Column;
use super::output::write_description;
use super::row::Row;
use super::waveform_content::{Domain, WaveformContent};
use crate::atomic::{is_stream, remove_abandoned};
use crate::endings::require_honest;
use crate::error::{Error, Result, require};
use crate::inspiral::{Evolver, System};
use crate::signal::{Waveform, WaveformOptions};

/// The waveform of one row, ready to be saved with its description. See [`StoredWaveform`](super::StoredWaveform).
pub struct RowWaveform {
    waveform: Waveform,
    system: System,
    options: WaveformOptions,
    domain: Domain,
    /// The options that are not the row's own.
    settings: Value,
    started: Instant,
    seconds_for_amplitudes: f64,
}

impl RowWaveform {
    /// Evolves the row and solves its amplitudes. `sampling` gives the step, the tolerance and the number
    /// of nodes. A row that cannot run is an input error.
    pub fn new(evolver: &Evolver, row: &Row, sampling: &WaveformOptions) -> Result<Self> {
        Self::with_content(evolver, row, sampling, &WaveformContent::default())
    }

    /// The same with other modes, or in the frequency domain.
    pub fn with_content(
        evolver: &Evolver,
        row: &Row,
        sampling: &WaveformOptions,
        content: &WaveformContent,
    ) -> Result<Self> {
        content.check()?;
        let started = Instant::now();
        let system = row.system().map_err(|fault| Error::Input(fault.cause))?;
        let options = row.waveform_options(sampling).map_err(|fault| Error::Input(fault.cause))?;
        let waveform = Waveform::with_modes(evolver, &system, &options, &content.modes)?;
        let evolution = evolver.options();
        let mut settings = json!({
            "match": evolution.matching,
            "gap": evolution.gap,
            "mass_ratio": evolution.mass_ratio,
            "mode_tolerance": options.mode_tolerance,
            "table_checksum": format!("{:08x}", evolver.table().checksum()),
        });
        for (key, value) in content.settings() {
            settings[key] = value;
        }
        let seconds_for_amplitudes = started.elapsed().as_secs_f64();
        Ok(Self {
            waveform,
            system,
            options,
            domain: content.domain.clone(),
            settings,
            started,
            seconds_for_amplitudes,
        })
    }

    /// The waveform itself.
    pub fn waveform(&self) -> &Waveform {
        &self.waveform
    }

    /// What a user of the file should know.
    pub fn warnings(&self) -> Vec<String> {
        if self.domain == Domain::Time { self.waveform.warnings() } else { self.waveform.inspiral_warnings() }
    }

    /// The number of samples or frequencies in the file.
    pub fn length(&self) -> usize {
        match &self.domain {
            Domain::Time => self.waveform.samples(),
            Domain::Frequency => self.waveform.samples() / 2 + 1,
            Domain::Grid(frequencies) => frequencies.len(),
        }
    }

    /// Fails if `path` cannot be the name of a waveform's file. It can be asked before any work is done.
    pub fn check_name(path: &Path) -> Result<()> {
        require!(!path.is_dir(), "{} is a folder, but one waveform is a file", path.display());
        let truth = "a waveform is an NPY array: end the name in .npy, and then use `kerrspiral export` for \
                     CSV or ECSV";
        require_honest(path, &["npy"], truth)
    }

    /// Writes the waveform to `path`, and its description to `path` + `.json` unless `path` is a pipe or
    /// a device. It returns the main facts. `progress` gets how much of its [`length`](Self::length) is written.
    pub fn save(
        &self,
        path: &Path,
        progress: impl FnMut(usize) -> ControlFlow<()>,
    ) -> Result<Map<String, Value>> {
        Self::check_name(path)?;
        remove_abandoned(path);
        let mut details = self.save_array(path, progress)?;
        let mut stored = details.clone();
        details.shift_remove("parameters");
        if !is_stream(path) {
            // The two files may be moved, so the description does not say where they are.
            stored.shift_remove("file");
            stored.insert("options".into(), self.settings.clone());
            let description = write_description(path, stored)?;
            details.shift_insert(1, "description".into(), json!(description.display().to_string()));
        }
        Ok(details)
    }

    /// Writes only the NPY file, and describes it.
    pub(super) fn save_array(
        &self,
        path: &Path,
        progress: impl FnMut(usize) -> ControlFlow<()>,
    ) -> Result<Map<String, Value>> {
        match &self.domain {
            Domain::Time => self.waveform.save(path, progress)?,
            Domain::Frequency => {
                self.waveform.save_transform(path, &self.waveform.frequencies(), progress)?
            }
            Domain::Grid(frequencies) => self.waveform.save_transform(path, frequencies, progress)?,
        }
        let mut details = self.details(path);
        if self.domain != Domain::Time {
            details.shift_insert(1, "domain".into(), json!("frequency"));
            details.shift_insert(2, "frequencies".into(), json!(self.length()));
        }
        Ok(details)
    }

    fn details(&self, path: &Path) -> Map<String, Value> {
        let waveform = &self.waveform;
        let inspiral = waveform.inspiral();
        let details = [
            ("file", json!(path.display().to_string())),
            ("samples", json!(waveform.samples())),
            ("dt", json!(self.options.dt)),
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
            ("parameters", self.parameters()),
        ];
        details.into_iter().map(|(key, value)| (key.to_owned(), value)).collect()
    }

    /// The columns of a row that gives this waveform. The start is an orbit, however it was stated.
    fn parameters(&self) -> Value {
        let Self { system, options, .. } = self;
        let inspiral = self.waveform.inspiral();
        let mut values = vec![
            (Column::M1, system.m1),
            (Column::M2, system.m2),
            (Column::A, system.a),
            (Column::P0, inspiral.p0),
            (Column::E0, inspiral.e0),
            (Column::Chi2, system.chi2),
        ];
        values
            .extend(system.duration.filter(|years| years.is_finite()).map(|years| (Column::Duration, years)));
        values.push((Column::Distance, options.distance));
        match options.orientation {
            Some(angles) => {
                let angles = [angles.sky_polar, angles.sky_azimuth, angles.spin_polar, angles.spin_azimuth];
                values.extend(Column::SKY.into_iter().zip(angles));
            }
            None => values.extend([(Column::Theta, options.theta), (Column::Phi, options.phi)]),
        }
        values.extend([(Column::PhaseR0, options.phase_r0), (Column::PhasePhi0, options.phase_phi0)]);
        values.into_iter().map(|(column, value)| (column.name(), value)).collect()
    }
}
