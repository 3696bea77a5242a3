//! `kerrspiral waveform`.

use std::ops::ControlFlow;
use std::path::PathBuf;

use super::batch::with_meter;
use super::columns::Columns;
use super::evolution::Evolution;
use super::lists::{check_list_name, read_frequencies, read_modes, write_modes};
use super::machine::Machine;
use super::print;
use super::progress::Meter;
use crate::batch::{self, Column, Input, Job, Row, RowWaveform, WaveformContent};
use crate::error::require;
use crate::{Error, Evolver, Modes, Precision, Result, Shard, WaveformOptions, Workload};

#[derive(clap::Args)]
pub(super) struct Args {
    /// A catalogue or population, in place of the options of one system
    #[arg(value_name = "CATALOGUE", conflicts_with = "OneSystem")]
    catalogue: Option<PathBuf>,
    #[command(flatten)]
    columns: Columns,
    #[command(flatten)]
    system: OneSystem,
    /// The NPY file, beside which FILE.json gets dt and the parameters; for a catalogue, the folder that gets one file a row
    #[arg(long, value_name = "FILE|DIR")]
    out: PathBuf,
    /// Seconds between samples
    #[arg(long, default_value_t = 10.0)]
    dt: f64,
    /// The share of the power of the signal and of its derivatives that may be left out
    #[arg(long, default_value = "1e-5")]
    mode_tolerance: f64,
    /// At how many orbits to solve the amplitudes [default: as the tolerance needs]
    #[arg(long, value_name = "N")]
    amplitude_nodes: Option<usize>,
    #[command(flatten)]
    content: Content,
    #[command(flatten)]
    evolution: Evolution,
    /// Write only block I of N of the rows, 0 <= I < N; join the folders with `merge`
    #[arg(long, value_name = "I/N", default_value_t, conflicts_with = "OneSystem")]
    shard: Shard,
    /// Replace the waveforms that the folder holds
    #[arg(long, requires = "catalogue")]
    force: bool,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    machine: Machine,
}

// Which modes to write, and in which domain.
#[derive(clap::Args)]
struct Content {
    /// Write the time series, or the Fourier transforms of the two polarisations
    #[arg(long, default_value = "time")]
    domain: Domain,
    /// A text file with one frequency in Hz on each line [default: those of the time series' own transform]
    #[arg(long, value_name = "FILE")]
    frequencies: Option<PathBuf>,
    /// Use only the modes in this text file, with their mirror images: l, m, n and optionally a weight on each line
    #[arg(long, value_name = "FILE", conflicts_with_all = ["l_max", "n_max"])]
    modes: Option<PathBuf>,
    /// Choose no mode above this l
    #[arg(long, value_name = "L")]
    l_max: Option<u32>,
    /// Choose no mode above this |n|
    #[arg(long, value_name = "N")]
    n_max: Option<u32>,
    /// Write the waveform's modes and their weights to this CSV file, which --modes reads
    #[arg(long, value_name = "FILE", conflicts_with = "catalogue")]
    save_modes: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Domain {
    Time,
    Frequency,
}

impl Content {
    fn read(&self) -> Result<WaveformContent> {
        let domain = match (self.domain, &self.frequencies) {
            (Domain::Time, None) => batch::Domain::Time,
            (Domain::Time, Some(_)) => {
                let cause = "--frequencies is used only in the frequency domain: add --domain frequency";
                return Err(Error::Input(cause.into()));
            }
            (Domain::Frequency, None) => batch::Domain::Frequency,
            (Domain::Frequency, Some(path)) => batch::Domain::Grid(read_frequencies(path)?.into()),
        };
        let list = self.modes.as_deref().map(read_modes).transpose()?;
        let modes = Modes { list, l_max: self.l_max, n_max: self.n_max, ..Modes::default() };
        let content = WaveformContent { modes, domain };
        content.check()?;
        Ok(content)
    }
}

/// The four ecliptic angles. Each requires the next, so they come only together.
const ANGLES: [&str; 4] = ["qS", "phiS", "qK", "phiK"];

/// With any of these, `--theta` and `--phi` are not needed.
const NO_THETA: [&str; 5] = ["catalogue", "qS", "phiS", "qK", "phiK"];

// The columns of a catalogue, as the options of one system.
#[derive(clap::Args)]
#[group(conflicts_with = "Columns")]
struct OneSystem {
    /// Mass of the primary, in solar masses
    #[arg(long, required_unless_present = "catalogue")]
    m1: Option<f64>,
    /// Mass of the secondary, in solar masses
    #[arg(long, required_unless_present = "catalogue")]
    m2: Option<f64>,
    /// Spin of the primary; negative for a retrograde orbit
    #[arg(long, required_unless_present = "catalogue")]
    a: Option<f64>,
    /// Initial semi-latus rectum
    #[arg(long)]
    p0: Option<f64>,
    /// Initial eccentricity
    #[arg(long)]
    e0: Option<f64>,
    /// Years to the stopping gap, in place of --p0
    #[arg(long)]
    time_to_plunge: Option<f64>,
    /// Eccentricity at the stopping gap, in place of --e0
    #[arg(long)]
    e_final: Option<f64>,
    /// Stop after this many years
    #[arg(long)]
    duration: Option<f64>,
    /// Spin of the secondary, from -1 to 1 [default: 0]
    #[arg(long)]
    chi2: Option<f64>,
    /// Luminosity distance in Gpc
    #[arg(long, required_unless_present = "catalogue")]
    distance: Option<f64>,
    /// The observer's angle from the orbital angular momentum, in radians
    #[arg(long, required_unless_present_any = NO_THETA, conflicts_with_all = ANGLES)]
    theta: Option<f64>,
    /// The observer's azimuth, in radians
    #[arg(long, required_unless_present_any = NO_THETA, conflicts_with_all = ANGLES)]
    phi: Option<f64>,
    /// Ecliptic polar angle of the source; the four angles replace --theta and --phi
    #[arg(id = "qS", long = "qS", value_name = "RADIANS", requires = "phiS")]
    sky_polar: Option<f64>,
    /// Ecliptic azimuth of the source
    #[arg(id = "phiS", long = "phiS", value_name = "RADIANS", requires = "qK")]
    sky_azimuth: Option<f64>,
    /// Ecliptic polar angle of the primary's spin
    #[arg(id = "qK", long = "qK", value_name = "RADIANS", requires = "phiK")]
    spin_polar: Option<f64>,
    /// Ecliptic azimuth of the primary's spin
    #[arg(id = "phiK", long = "phiK", value_name = "RADIANS", requires = "qS")]
    spin_azimuth: Option<f64>,
    /// Radial phase at t = 0 [default: 0]
    #[arg(long)]
    phase_r0: Option<f64>,
    /// Azimuthal phase at t = 0 [default: 0]
    #[arg(long)]
    phase_phi0: Option<f64>,
}

impl OneSystem {
    fn row(&self) -> Result<Row> {
        let values = [
            (Column::M1, self.m1),
            (Column::M2, self.m2),
            (Column::A, self.a),
            (Column::P0, self.p0),
            (Column::E0, self.e0),
            (Column::TimeToPlunge, self.time_to_plunge),
            (Column::EFinal, self.e_final),
            (Column::Duration, self.duration),
            (Column::Chi2, self.chi2),
            (Column::Distance, self.distance),
            (Column::Theta, self.theta),
            (Column::Phi, self.phi),
            (Column::QS, self.sky_polar),
            (Column::PhiS, self.sky_azimuth),
            (Column::QK, self.spin_polar),
            (Column::PhiK, self.spin_azimuth),
            (Column::PhaseR0, self.phase_r0),
            (Column::PhasePhi0, self.phase_phi0),
        ];
        let mut row = Row::new(0);
        for (column, value) in values {
            let Some(value) = value else { continue };
            require!(value.is_finite(), "{} = {value} is not allowed: it must be finite", column.name());
            row.set(column, value);
        }
        Ok(row)
    }
}

pub(super) fn run(args: Args) -> Result<()> {
    let table = args.evolution.table()?;
    args.sampling().check()?;
    let content = args.content.read()?;
    let row = args.system.row()?;
    let open = |path| args.columns.open(path, &[], vec![Column::Distance]);
    let input = args.catalogue.as_deref().map(open).transpose()?;
    let workload = Workload::Waveforms(input.as_ref().map_or(1, Input::len));
    args.machine.run(Precision::Double, workload, |backend| {
        let mut job = Job::new(table, args.evolution.options(), backend.clone());
        job.shard = args.shard;
        job.force = args.force;
        match &input {
            Some(input) => args.write_catalogue(&job, input, &content),
            None => args.write_one(&job, &row, &content),
        }
    })
}

impl Args {
    /// The options that all rows share. Each row replaces the observer with its own.
    fn sampling(&self) -> WaveformOptions {
        let mut options = WaveformOptions::new(1.0, 0.0, 0.0);
        options.dt = self.dt;
        options.mode_tolerance = self.mode_tolerance;
        options.amplitude_nodes = self.amplitude_nodes;
        options
    }

    fn write_one(&self, job: &Job, row: &Row, content: &WaveformContent) -> Result<()> {
        RowWaveform::check_name(&self.out)?;
        let save_modes = self.content.save_modes.as_deref();
        require!(save_modes != Some(&self.out), "--save-modes and --out name the same file");
        save_modes.map_or(Ok(()), check_list_name)?;
        let evolver = Evolver::new(&job.table, job.options, &job.backend)?;
        let meter = Meter::start(if self.content.domain == Domain::Time { "samples" } else { "frequencies" });
        let prepared = RowWaveform::with_content(&evolver, row, &self.sampling(), content)?;
        if let Some(path) = save_modes {
            write_modes(path, &prepared.waveform().mode_list())?;
        }
        for warning in prepared.warnings() {
            meter.warn(&warning);
        }
        let total = prepared.length() as u64;
        meter.set(0, total);
        let details = prepared.save(&self.out, |done| {
            meter.set(done as u64, total);
            ControlFlow::Continue(())
        })?;
        drop(meter);
        print::object(details, self.json);
        Ok(())
    }

    fn write_catalogue(&self, job: &Job, input: &Input, content: &WaveformContent) -> Result<()> {
        let catalogue = input.path();
        let sampling = self.sampling();
        let meter = Meter::start("waveforms");
        let warn = |warning: &str| meter.warn(warning);
        let report = with_meter(&meter, |progress| {
            batch::waveforms_with(input, job, &sampling, content, &self.out, warn, progress)
        })?;
        drop(meter);
        let rows = report.manifest.rows();
        let written = report.manifest.counts().ran();
        // A shard has no rows if there are more shards than rows.
        require!(written > 0 || rows == 0, "none of the {rows} rows of {} could run", catalogue.display());
        if self.json {
            print::json(&batch::list_waveforms(&self.out)?);
            return Ok(());
        }
        let folder = self.out.display();
        let history = match report.rows_kept {
            0 => String::new(),
            kept if kept == rows => "; they were already there".to_owned(),
            kept => format!("; resumed after {kept} rows"),
        };
        print::line(&format!(
            "{written} of {rows} waveforms written to {folder}; waveforms.json lists them{history}"
        ));
        Ok(())
    }
}
