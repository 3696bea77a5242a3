//! `kerrspiral run`.

use std::path::PathBuf;

use super::Machine;
use super::batch::{Destination, with_bar};
use crate::batch::{self, Input, Job, read_noise_curve};
use crate::error::{Error, Result};
use crate::device::Precision;
use crate::inspiral::{MassRatio, Options};
use crate::orbit::Matching;
use crate::shard::Shard;
use crate::signal::NoiseCurve;
use crate::table::Table;

#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
pub(super) struct Args {
    /// A catalogue (CSV, or NPY with named fields) or a population (TOML)
    input: PathBuf,
    #[command(flatten)]
    destination: Destination,
    /// Also keep each inspiral's state at N equally spaced times
    #[arg(long, value_name = "N", default_value_t = 0)]
    samples: usize,
    /// Which spinning inspiral the non-spinning one is compared with
    #[arg(long = "match", value_enum, default_value_t)]
    matching: Matching,
    /// Stop at this distance p - p_s from the separatrix
    #[arg(long, default_value_t = Options::default().gap)]
    gap: f64,
    /// How the two masses become the mass scale and the mass ratio
    #[arg(long, value_enum, default_value_t)]
    mass_ratio: MassRatio,
    /// The floating-point type of the evolution
    #[arg(long, value_enum, default_value_t)]
    precision: Precision,
    /// A table from `table build`, in place of the embedded one
    #[arg(long, value_name = "FILE")]
    table: Option<PathBuf>,
    /// Add each row's signal-to-noise ratio and dephasing; needs a distance column
    #[arg(long)]
    snr: bool,
    /// Add to LISA's noise the galactic foreground that is left after a mission this long
    #[arg(long, value_name = "YEARS", requires = "snr", conflicts_with = "noise")]
    foreground: Option<f64>,
    /// A noise curve in place of LISA's: two columns, Hz and sky-averaged one-sided PSD
    #[arg(long, value_name = "FILE", requires = "snr")]
    noise: Option<PathBuf>,
    /// Run only block I of N of the rows, 0 <= I < N; join the folders with `merge`
    #[arg(long, value_name = "I/N", default_value_t)]
    shard: Shard,
    #[command(flatten)]
    machine: Machine,
}

impl Args {
    fn noise_curve(&self) -> Result<NoiseCurve> {
        match (&self.noise, self.foreground) {
            (Some(path), _) => read_noise_curve(path),
            (None, Some(years)) => NoiseCurve::lisa_with_foreground(years),
            (None, None) => Ok(NoiseCurve::lisa()),
        }
    }
}

pub(super) fn run(args: Args) -> Result<()> {
    let Args { matching, gap, mass_ratio, precision, samples, shard, ref destination, .. } = args;
    let options = Options { matching, gap, mass_ratio, precision, samples };
    let table = args.table.as_deref().map_or_else(|| Ok(Table::embedded()), Table::load)?;
    let noise = args.snr.then(|| args.noise_curve()).transpose()?;
    let input = Input::open(&args.input)?;
    for warning in input.warnings() {
        eprintln!("warning: {}: {warning}", args.input.display());
    }

    let report = args.machine.run(precision, |backend| {
        let job = Job { table, options, backend: backend.clone(), noise, shard, force: destination.force };
        with_bar(|progress| batch::run(&input, &job, &destination.out, progress))
    })?;
    destination.print(&report);
    let counts = report.manifest.counts();
    match counts.first_bad_rows.first() {
        Some(first) if counts.ran() == 0 => Err(Error::Input(format!("no row ran; {first}"))),
        _ => Ok(()),
    }
}
