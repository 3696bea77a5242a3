//! The subcommands of `kerrspiral table`.

use std::ops::ControlFlow::Continue;
use std::path::{Path, PathBuf};

use serde_json::json;

use super::report;
use crate::atomic::remove_abandoned;
use crate::cli::machine::Machine;
use crate::cli::print;
use crate::cli::progress::Meter;
use crate::endings::require_honest;
use crate::error::Result;
use crate::shard::Shard;
use crate::table::{Table, TableSettings, build_table, extend_table, merge_tables};

#[derive(clap::Args)]
pub(in crate::cli) struct Args {
    #[command(subcommand)]
    command: Command,
    /// Print one JSON object
    #[arg(long, global = true)]
    json: bool,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Solve the nodes and fit a table; the same command resumes
    Build {
        /// One spin, or a range
        #[arg(long, value_name = "A|LOW:HIGH", value_parser = parse_spins)]
        a: TableSettings,
        /// The table, or with --shard that shard's nodes
        #[arg(long, value_name = "FILE")]
        out: PathBuf,
        /// The relative error of the rates to aim for
        #[arg(long, default_value = "1e-7")]
        tolerance: f64,
        /// Solve only this share of the nodes, for `table merge`
        #[arg(long, value_name = "I/N", default_value_t)]
        shard: Shard,
        /// Read the nodes that lie inside this table from it, and solve only the others
        #[arg(long, value_name = "FILE")]
        reuse: Option<PathBuf>,
        #[command(flatten)]
        machine: Machine,
    },
    /// Fit a table to all the shards of a build, or to its .nodes file
    Merge {
        /// The shards' files
        #[arg(value_name = "SHARD", required = true)]
        shards: Vec<PathBuf>,
        /// The table
        #[arg(long, value_name = "FILE")]
        out: PathBuf,
    },
    /// Remake the embedded table of amplitudes, which serves SNRs and Fisher matrices; the same command resumes
    Amplitudes {
        /// The table
        #[arg(long, value_name = "FILE")]
        out: PathBuf,
        #[command(flatten)]
        machine: Machine,
    },
    /// Domain, size and error estimates
    Info {
        /// [default: the embedded table]
        file: Option<PathBuf>,
    },
    /// Errors against direct solves between the nodes, region by region
    Check {
        /// [default: the embedded table]
        file: Option<PathBuf>,
        /// How many random orbits to solve
        #[arg(long, value_name = "N", default_value_t = 100)]
        points: usize,
        /// Picks the orbits
        #[arg(long, default_value_t = 0)]
        seed: u64,
        /// Check the slopes in a and e, at four solves an orbit
        #[arg(long)]
        slopes: bool,
        #[command(flatten)]
        machine: Machine,
    },
    /// dp/dt and de/dt per q at one orbit, and their spin derivatives at fixed orbit
    Rates {
        /// [default: the embedded table]
        file: Option<PathBuf>,
        /// Spin of the black hole
        #[arg(long)]
        a: f64,
        /// Semi-latus rectum
        #[arg(long)]
        p: f64,
        /// Eccentricity
        #[arg(long)]
        e: f64,
    },
}

fn parse_spins(text: &str) -> Result<TableSettings, &'static str> {
    let (low, high) = text.split_once(':').unwrap_or((text, text));
    let number = |text: &str| text.trim().parse().map_err(|_| "it must be a number, or two as LOW:HIGH");
    Ok(TableSettings::new(number(low)?, number(high)?))
}

/// The table in `file`, or the embedded one.
fn open(file: Option<&Path>) -> Result<Table> {
    file.map_or_else(|| Ok(Table::embedded()), Table::load)
}

fn prepare_output(out: &Path) -> Result<()> {
    require_honest(out, &["dat"], "a table has a binary format of its own: end the name in .table")?;
    remove_abandoned(out);
    Ok(())
}

pub(in crate::cli) fn run(Args { command, json }: Args) -> Result<()> {
    match command {
        Command::Build { a: mut settings, out, tolerance, shard, reuse, machine } => {
            prepare_output(&out)?;
            settings.tolerance = tolerance;
            match build(settings, shard, reuse.as_deref(), &out, &machine)? {
                Some(table) => report::info(&table, json),
                None => print::object(
                    json!({ "shard": shard.to_string(), "out": out.display().to_string() }),
                    json,
                ),
            }
        }
        Command::Merge { shards, out } => {
            prepare_output(&out)?;
            report::info(&merge_tables(&shards, &out)?, json);
        }
        Command::Amplitudes { out, machine } => {
            prepare_output(&out)?;
            let meter = Meter::start("nodes");
            let progress = |done: usize, total: usize| {
                meter.set(done as u64, total as u64);
                Continue(())
            };
            machine.on_threads(|| crate::modes::table::build_amplitudes(&out, &progress))?;
        }
        Command::Info { file } => report::info(&open(file.as_deref())?, json),
        Command::Check { file, points, seed, slopes, machine } => {
            let table = open(file.as_deref())?;
            let meter = Meter::start("orbits");
            meter.set(0, points as u64);
            let progress = |done| {
                meter.set(done as u64, points as u64);
                Continue(())
            };
            if slopes {
                let checked = machine.solve(|backend| table.check_slopes(points, seed, backend, progress));
                drop(meter);
                report::slopes(&checked?, json);
            } else {
                let checked = machine.solve(|backend| table.check(points, seed, backend, progress));
                drop(meter);
                report::values(&checked?, json);
            }
        }
        Command::Rates { file, a, p, e } => {
            print::object(json!(open(file.as_deref())?.rates(a, p, e)?), json)
        }
    }
    Ok(())
}

fn build(
    settings: TableSettings,
    shard: Shard,
    reuse: Option<&Path>,
    out: &Path,
    machine: &Machine,
) -> Result<Option<Table>> {
    let known = reuse.map(Table::load).transpose()?;
    let meter = Meter::start("nodes");
    let progress = |done: usize, total: usize| {
        meter.set(done as u64, total as u64);
        Continue(())
    };
    machine.solve(|backend| match &known {
        Some(known) => extend_table(known, settings, shard, out, backend, progress),
        None => build_table(settings, shard, out, backend, progress),
    })
}
