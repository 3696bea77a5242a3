//! `kerrspiral waveform`.

use std::ops::ControlFlow::Continue;
use std::path::{Path, PathBuf};
use std::time::Instant;

use serde_json::{Value, json};

use super::{Machine, print, progress};
use crate::batch::{Column, Input, Row};
use crate::error::require;
use crate::{
    Error, Evolver, MassRatio, Matching, Options, Precision, Result, System, Waveform, WaveformOptions,
};

#[derive(clap::Args)]
pub(super) struct Args {
    /// A catalogue or population, in place of the options of one system
    #[arg(value_name = "CATALOGUE", conflicts_with = "OneSystem")]
    catalogue: Option<PathBuf>,
    #[command(flatten)]
    system: OneSystem,
    /// The NPY file; for a catalogue, the folder that gets one file a row
    #[arg(long, value_name = "FILE|DIR")]
    out: PathBuf,
    /// Seconds between samples
    #[arg(long, default_value_t = 10.0)]
    dt: f64,
    /// The share of the signal's power that may be left out
    #[arg(long, default_value = "1e-5")]
    mode_tolerance: f64,
    /// At how many orbits to solve the amplitudes [default: as the tolerance needs]
    #[arg(long, value_name = "N")]
    amplitude_nodes: Option<usize>,
    /// What the spinning body shares with the non-spinning one at the start
    #[arg(long = "match", value_enum, default_value_t)]
    matching: Matching,
    /// Stop this far from the separatrix
    #[arg(long, default_value_t = 0.01)]
    gap: f64,
    /// The mass convention
    #[arg(long, value_enum, default_value_t)]
    mass_ratio: MassRatio,
    /// A table of your own [default: the embedded one]
    #[arg(long, value_name = "FILE")]
    table: Option<PathBuf>,
    /// Write into a folder that already holds waveforms, replacing them
    #[arg(long, requires = "catalogue")]
    force: bool,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    machine: Machine,
}

macro_rules! one_system {
    ($($field:ident: $column:ident, $required:literal, $help:literal;)+) => {
        #[derive(clap::Args)]
        struct OneSystem {
            $(#[arg(long, help = $help, required_unless_present_any = if $required { &["catalogue"][..] } else { &[] })]
            $field: Option<f64>,)+
        }

        impl OneSystem {
            fn row(&self) -> Row {
                let mut row = Row::new(0);
                $(self.$field.into_iter().for_each(|value| row.set(Column::$column, value));)+
                row
            }

            fn check(&self) -> Result<()> {
                $(require!(self.$field.is_none_or(f64::is_finite), "{} = {} is not allowed: it must be finite", stringify!($field), self.$field.unwrap_or(0.0));)+
                Ok(())
            }
        }
    };
}

one_system! {
    m1: M1, true, "Mass of the primary, in solar masses";
    m2: M2, true, "Mass of the secondary, in solar masses";
    a: A, true, "Spin of the primary; negative for a retrograde orbit";
    p0: P0, false, "Initial semi-latus rectum";
    e0: E0, false, "Initial eccentricity";
    time_to_plunge: TimeToPlunge, false, "Years to the stopping gap, in place of --p0";
    e_final: EFinal, false, "Eccentricity at the stopping gap, in place of --e0";
    duration: Duration, false, "Stop after this many years";
    chi2: Chi2, false, "Spin of the secondary, from -1 to 1 [default: 0]";
    distance: Distance, true, "Luminosity distance in Gpc";
    theta: Theta, true, "The observer's angle from the orbital angular momentum, in radians";
    phi: Phi, true, "The observer's azimuth, in radians";
    phase_r0: PhaseR0, false, "Radial phase at t = 0 [default: 0]";
    phase_phi0: PhasePhi0, false, "Azimuthal phase at t = 0 [default: 0]";
}

/// The list of a catalogue's waveforms, which is written last.
const INDEX: &str = "waveforms.json";

pub(super) fn run(args: Args) -> Result<()> {
    let table = super::table::open(args.table.as_deref())?;
    let options =
        Options { matching: args.matching, gap: args.gap, mass_ratio: args.mass_ratio, ..Options::default() };
    args.options(&Row::new(0), 1.0).check()?;
    args.system.check()?;
    args.machine.run(Precision::Double, |backend| {
        let evolver = Evolver::new(&table, options, backend)?;
        match &args.catalogue {
            Some(catalogue) => args.write_all(&evolver, catalogue),
            None => args
                .write(&evolver, &args.system.row(), &args.out, "")
                .map(|record| print::object(record, args.json)),
        }
    })
}

impl Args {
    fn options(&self, row: &Row, distance: f64) -> WaveformOptions {
        let [theta, phi, phase_r0, phase_phi0] =
            [Column::Theta, Column::Phi, Column::PhaseR0, Column::PhasePhi0]
                .map(|column| row.get(column).unwrap_or(0.0));
        let Self { dt, mode_tolerance, amplitude_nodes, .. } = *self;
        WaveformOptions { distance, theta, phi, phase_r0, phase_phi0, dt, mode_tolerance, amplitude_nodes }
    }

    fn write(&self, evolver: &Evolver, row: &Row, path: &Path, label: &str) -> Result<Value> {
        let start = Instant::now();
        let inputs = row.system().and_then(|system| Ok((system, row.distance()?)));
        let (system, distance): (System, f64) = inputs.map_err(|fault| Error::Input(fault.cause))?;
        let waveform = Waveform::new(evolver, &system, &self.options(row, distance))?;
        waveform.warnings().iter().for_each(|warning| print::warning(&format!("{label}{warning}")));
        let (prepared, bar) = (start.elapsed(), progress::bar(waveform.samples() as u64, "samples"));
        let saved = waveform.save(path, |done| {
            bar.set_position(done as u64);
            Continue(())
        });
        bar.finish_and_clear();
        let inspiral = saved.map(|()| waveform.inspiral())?;
        Ok(json!({
            "file": path.display().to_string(),
            "samples": waveform.samples(),
            "dt": self.dt,
            "longest_dt": waveform.longest_dt(),
            "p0": inspiral.p0,
            "e0": inspiral.e0,
            "status": inspiral.status.code(),
            "flags": inspiral.flags.bits(),
            "linear_until": inspiral.linear_until,
            "modes": waveform.modes(),
            "harmonics": waveform.harmonics(),
            "amplitude_nodes": waveform.amplitude_nodes(),
            "seconds_for_amplitudes": prepared.as_secs_f64(),
            "seconds": start.elapsed().as_secs_f64(),
        }))
    }

    /// Files are named by row number, since labels need not be unique or safe as names.
    fn write_all(&self, evolver: &Evolver, catalogue: &Path) -> Result<()> {
        let input = Input::open(catalogue)?;
        input.warnings().iter().for_each(|warning| print::warning(warning));
        input.require(Column::Distance, "a waveform")?;
        self.clear_folder()?;
        let (mut rows, mut records, mut written) = (input.rows(0..input.len())?, Vec::new(), 0);
        loop {
            let block = rows.next_block(1024)?;
            if block.is_empty() {
                break;
            }
            for row in block {
                let (path, label) =
                    (self.out.join(format!("waveform_{:06}.npy", row.index)), format!("row {}: ", row.index));
                let mut record = match self.write(evolver, &row, &path, &label) {
                    Ok(record) => record,
                    Err(error @ (Error::Input(_) | Error::Accuracy(_))) => {
                        print::warning(&format!("{label}{error}"));
                        json!({ "error": error.to_string() })
                    }
                    Err(error) => return Err(error),
                };
                written += usize::from(record.get("error").is_none());
                (record["row"], record["id"]) =
                    (json!(row.index), json!(row.id.as_ref().map(ToString::to_string)));
                records.push(record);
            }
        }
        let index = json!({ "format_version": 1, "written": written, "rows": records });
        crate::atomic::write_atomically(&self.out.join(INDEX), |file| {
            Ok(serde_json::to_writer_pretty(file, &index)?)
        })?;
        require!(written > 0, "none of the {} rows of {} could run", input.len(), catalogue.display());
        match self.json {
            true => print::json(&index),
            false => print::line(&format!(
                "{written} of {} waveforms written to {}; {INDEX} lists them",
                input.len(),
                self.out.display()
            )),
        }
        Ok(())
    }

    /// Waveforms of another catalogue must not stay behind among this one's.
    fn clear_folder(&self) -> Result<()> {
        let io = Error::io(&self.out);
        std::fs::create_dir_all(&self.out).map_err(&io)?;
        for entry in std::fs::read_dir(&self.out).map_err(&io)? {
            let path = entry.map_err(&io)?.path();
            let name = path.file_name().and_then(|name| name.to_str()).unwrap_or_default();
            let number = name.strip_prefix("waveform_").and_then(|name| name.strip_suffix(".npy"));
            if name == INDEX
                || number.is_some_and(|number| number.len() >= 6 && number.parse::<u64>().is_ok())
            {
                require!(
                    self.force,
                    "{} already holds waveforms: choose another folder, or replace them with --force",
                    self.out.display()
                );
                std::fs::remove_file(&path).map_err(Error::io(&path))?;
            }
        }
        Ok(())
    }
}
