//! `kerrspiral table`.

use std::ops::ControlFlow::Continue;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};

use serde_json::{Value, json};

use super::machine::Machine;
use super::{print, progress};
use crate::{
    CheckedPoint, Precision, Rates, Region, Result, Shard, Table, TableSettings, build_table, merge_tables,
};

#[derive(clap::Args)]
pub(super) struct Args {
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
        #[command(flatten)]
        machine: Machine,
    },
    /// Fit a table to all the shards of a build
    Merge {
        /// The shards' files
        #[arg(value_name = "SHARD", required = true)]
        shards: Vec<PathBuf>,
        /// The table
        #[arg(long, value_name = "FILE")]
        out: PathBuf,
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
pub(super) fn open(file: Option<&Path>) -> Result<Table> {
    file.map_or_else(|| Ok(Table::embedded()), Table::load)
}

pub(super) fn run(Args { command, json }: Args) -> Result<()> {
    match command {
        Command::Build { a: mut settings, out, tolerance, shard, machine } => {
            settings.tolerance = tolerance;
            let (bar, logged) = (progress::bar(0, "nodes"), AtomicUsize::new(0));
            let progress = |done: usize, total: usize| {
                bar.set_length(total as u64);
                bar.set_position(done as u64);
                // A build can take long, so a log file gets a line for each tenth.
                if bar.is_hidden()
                    && logged.fetch_max(10 * done / total, Ordering::Relaxed) < 10 * done / total
                {
                    print::note(&format!("{done} of {total} nodes solved"));
                }
                Continue(())
            };
            let table = machine
                .run(Precision::Double, |backend| build_table(settings, shard, &out, backend, progress));
            bar.finish_and_clear();
            match table? {
                Some(table) => info(&table, json),
                None => print::object(
                    json!({ "shard": shard.to_string(), "out": out.display().to_string() }),
                    json,
                ),
            }
        }
        Command::Merge { shards, out } => info(&merge_tables(&shards, &out)?, json),
        Command::Info { file } => info(&open(file.as_deref())?, json),
        Command::Check { file, points, seed, machine } => {
            let (table, bar) = (open(file.as_deref())?, progress::bar(points as u64, "orbits"));
            let progress = |done| {
                bar.set_position(done as u64);
                Continue(())
            };
            let points =
                machine.run(Precision::Double, |backend| table.check(points, seed, backend, progress));
            bar.finish_and_clear();
            check(&points?, json);
        }
        Command::Rates { file, a, p, e } => {
            print::object(json!(open(file.as_deref())?.rates(a, p, e)?), json)
        }
    }
    Ok(())
}

fn info(table: &Table, json: bool) {
    let info = table.info();
    if json {
        return print::json(&json!(info));
    }
    let range = |[low, high]: [f64; 2]| format!("{low} to {high}");
    print::line(&format!("a {}, e {}, gap {}", range(info.a), range(info.e), range(info.gap)));
    print::line(&format!("{} bytes, format {}, checksum {}", info.bytes, info.format_version, info.checksum));
    let made = &info.made;
    print::line(&format!(
        "built by kerrspiral {} at tolerance {:e} from {} orbits and {} modes",
        made.program_version, made.settings.tolerance, made.nodes, made.modes
    ));
    print::line(&format!("{:18}{:14}{:>12}  error estimate", "a", "gap", "coefficients"));
    for patch in &info.patches {
        print::line(&format!(
            "{:18}{:14}{:>12}  {:.0e}",
            range(patch.a),
            range(patch.gap),
            patch.coefficients,
            patch.error_estimate
        ));
    }
}

fn check(points: &[CheckedPoint], json: bool) {
    let names = ["p_dot", "e_dot", "delta_p_dot", "delta_e_dot"];
    let errors = |errors: &Rates| [errors.p_dot, errors.e_dot, errors.delta_p_dot, errors.delta_e_dot];
    let mut regions = Vec::new();
    if !json {
        print::line(&format!(
            "{:16}{:>7}{:>7}{}",
            "largest errors",
            "points",
            "limit",
            names.map(|name| format!("{name:>13}")).concat()
        ));
    }
    for &region in Region::ALL {
        let own = points.iter().filter(|point| point.region == region);
        let (count, limit, name) = (own.clone().count(), region.limit(), json!(region));
        let worst =
            own.map(|point| errors(&point.errors)).reduce(|x, y| [0, 1, 2, 3].map(|i| x[i].max(y[i])));
        let Some(worst) = worst else { continue };
        if !json {
            let cells = worst.map(|error| format!("{error:>13.1e}")).concat();
            print::line(&format!("{:16}{count:>7}{limit:>7.0e}{cells}", name.as_str().unwrap_or_default()));
        }
        let mut entry = json!({ "region": name, "points": count, "limit": limit, "within_limit": worst[0].max(worst[1]) <= limit });
        names.into_iter().zip(worst).for_each(|(name, error)| entry[name] = Value::from(error));
        regions.push(entry);
    }
    if json {
        print::json(&json!({ "regions": regions, "points": points }));
    }
}
