//! `kerrspiral bench`.

use std::time::{Duration, Instant};

use serde_json::{Value, json};

use super::machine::Machine;
use super::print;
use crate::{
    Backend, BackendChoice, Evolver, Matching, Options, Orbit, Precision, Result, Start, System, Table,
    Waveform, WaveformOptions, flux,
};

/// How long each figure is measured, after one call that warms up caches and compiles shaders.
const MEASURING_TIME: Duration = Duration::from_millis(800);

/// How many inspirals are evolved in one call: a full block of a run, or fewer on a slow software GPU.
const SYSTEMS: usize = 32_768;
const SYSTEMS_IN_SOFTWARE: usize = 2048;

/// The multiply-adds of an inspiral are averaged over this many of the systems.
const COUNTED_SYSTEMS: usize = 4096;

/// The length of one call of the loop that measures a core's peak rate.
const PEAK_ROUNDS: usize = 1 << 20;

/// The years of the waveform that is summed, and the same on a slow software GPU.
const WAVEFORM_YEARS: f64 = 0.3;
const WAVEFORM_YEARS_IN_SOFTWARE: f64 = 0.01;

/// 1/g, 1/g² and 1/g³, where g⁴ = g + 1. The fractional parts of their multiples fill a cube evenly.
const EVEN_STEPS: [f64; 3] = [0.8191725134, 0.6710436067, 0.5497004779];

#[derive(clap::Args)]
pub(super) struct Args {
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    machine: Machine,
}

pub(super) fn run(args: Args) -> Result<()> {
    let threads = args.machine.threads;
    let mut results = Vec::new();
    for (backend, precision) in back_ends(args.machine.backend) {
        let result = Machine { threads, backend }.run(precision, |backend| measure(backend, precision))?;
        if !args.json {
            print::object(result.clone(), false);
            print::line("");
        }
        results.push(result);
    }
    if args.json {
        print::json(&json!({ "results": results }));
    }
    Ok(())
}

/// The back ends to measure. Under `auto` they are all that there are, even a software GPU.
fn back_ends(choice: BackendChoice) -> Vec<(BackendChoice, Precision)> {
    let mut back_ends = Vec::new();
    if choice != BackendChoice::Gpu {
        back_ends.push((BackendChoice::Cpu, Precision::Double));
    }
    if choice == BackendChoice::Cpu {
        return back_ends;
    }
    let adapters = crate::adapters();
    for precision in [Precision::Double, Precision::Single] {
        let is_offered = adapters.iter().any(|adapter| adapter.has(precision));
        // If a GPU was asked for and there is none, this attempt gives the error that says so.
        let is_demanded = choice == BackendChoice::Gpu && precision == Precision::Single;
        if is_offered || is_demanded {
            back_ends.push((BackendChoice::Gpu, precision));
        }
    }
    back_ends
}

/// How many items `work` does in a second, to three digits. Each call returns how many it did.
fn rate(mut work: impl FnMut() -> Result<usize>) -> Result<f64> {
    work()?;
    let start = Instant::now();
    let mut items = 0;
    while start.elapsed() < MEASURING_TIME {
        items += work()?;
    }
    Ok(three_digits(items as f64 / start.elapsed().as_secs_f64()))
}

fn three_digits(value: f64) -> f64 {
    format!("{value:.2e}").parse().unwrap_or(value)
}

/// One of a sequence of systems that spread evenly over |a| < 0.99, 13 < p0 < 16 and e0 < 0.7.
fn system(index: usize) -> System {
    let [a, p, e] = EVEN_STEPS.map(|step| (index as f64 * step).fract());
    System::new(1e6, 10.0, 0.99 * (2.0 * a - 1.0), Start::Orbit { p0: 13.0 + 3.0 * p, e0: 0.7 * e })
}

fn measure(backend: &Backend, precision: Precision) -> Result<Value> {
    let software = backend.gpu().is_some_and(|gpu| !gpu.adapter.hardware);
    let threads = rayon::current_num_threads();
    let mut result = json!({
        "backend": if backend.gpu().is_some() { "gpu" } else { "cpu" },
        "device": backend.name() + if software { ", software: no guide to a GPU's speed" } else { "" },
        "precision": precision,
        "threads": threads,
    });
    let evolver = Evolver::new(&Table::embedded(), Options { precision, ..Options::default() }, backend)?;
    let count = if software { SYSTEMS_IN_SOFTWARE } else { SYSTEMS };
    let systems: Vec<_> = (0..count).map(system).collect();
    let inspirals = rate(|| Ok(evolver.evolve(&systems)?.inspirals.len()))?;
    result["inspirals_per_second"] = json!(inspirals);
    if backend.gpu().is_none() {
        let work = evolver.multiply_adds(&systems[..COUNTED_SYSTEMS]) as f64 / COUNTED_SYSTEMS as f64;
        let peak = rate(|| Ok(kerrspiral_kernels::peak::multiply_adds(PEAK_ROUNDS)))?;
        result["multiply_adds_per_inspiral"] = json!(three_digits(work));
        result["peak_multiply_adds_per_second_per_core"] = json!(peak);
        result["share_of_peak"] = json!(three_digits(work * inspirals / (peak * threads as f64)));
    }
    if precision == Precision::Double {
        let orbit = Orbit::new(0.9, 4.0, 0.4)?;
        result["modes_per_second"] = json!(rate(|| Ok(flux(&orbit, Matching::Orbit, 1e-8, backend)?.modes))?);
        let system = System {
            duration: Some(if software { WAVEFORM_YEARS_IN_SOFTWARE } else { WAVEFORM_YEARS }),
            ..System::new(1e6, 10.0, 0.9, Start::Orbit { p0: 8.5, e0: 0.4 })
        };
        let waveform = Waveform::new(&evolver, &system, &WaveformOptions::new(1.0, 1.0, 0.5))?;
        result["waveform_samples_per_second"] = json!(rate(|| Ok(waveform.strain()?.len()))?);
        result["waveform_harmonics"] = json!(waveform.harmonics());
    }
    Ok(result)
}
