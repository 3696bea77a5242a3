//! `kerrspiral run`.

use std::path::PathBuf;

use super::batch::{Destination, with_bar};
use super::columns::Columns;
use super::detection::Detection;
use super::evolution::Evolution;
use super::machine::Machine;
use crate::batch::{self, Job};
use crate::{Backend, Error, Options, Precision, Result, Shard};

#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
pub(super) struct Args {
    /// A catalogue (text such as CSV or ECSV, or NPY) or a population (TOML)
    input: PathBuf,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    columns: Columns,
    /// Copy these columns of the catalogue into the summary; "all" copies every one that is not read
    #[arg(long, alias = "carry", value_name = "NAME,...", value_delimiter = ',')]
    keep: Vec<String>,
    /// Also keep each inspiral's state at N equally spaced times
    #[arg(long, value_name = "N", default_value_t = 0)]
    samples: usize,
    #[command(flatten)]
    evolution: Evolution,
    /// The floating-point type of the evolution
    #[arg(long, value_enum, default_value_t)]
    precision: Precision,
    #[command(flatten)]
    detection: Detection,
    /// Run only block I of N of the rows, 0 <= I < N; join the folders with `merge`
    #[arg(long, value_name = "I/N", default_value_t)]
    shard: Shard,
    #[command(flatten)]
    machine: Machine,
}

pub(super) fn run(args: Args) -> Result<()> {
    let destination = &args.destination;
    let options = Options { precision: args.precision, samples: args.samples, ..args.evolution.options() };
    let table = args.evolution.table()?;
    let noise = args.detection.noise_curve()?;
    let fisher = args.detection.fisher_options()?;

    let mut job = Job {
        noise,
        fisher,
        covariance: args.detection.covariance,
        amplitudes: args.detection.amplitudes,
        shard: args.shard,
        force: destination.force,
        ..Job::new(table, options, Backend::cpu())
    };
    let input = args.columns.open(&args.input, &args.keep, job.needed_columns())?;
    let report = args.machine.run(args.precision, job.workload(input.len()), |backend| {
        job.backend = backend.clone();
        with_bar(|progress| batch::run(&input, &job, &destination.out, progress))
    })?;
    destination.print(&report);
    let counts = report.manifest.counts();
    match counts.first_bad_rows.first() {
        Some(first) if counts.ran() == 0 => Err(Error::Input(format!("no row ran; {first}"))),
        _ => Ok(()),
    }
}
