//! `kerrspiral bench`.

use std::time::{Duration, Instant};

use serde_json::{Value, json};

use super::{Machine, print};
use crate::{
    Backend, BackendChoice, Evolver, Matching, Options, Orbit, Precision, Result, Start, System, Table,
    Waveform, WaveformOptions, flux,
};

/// How long each figure is measured, after one call that warms up caches and compiles shaders.
const PATIENCE: Duration = Duration::from_millis(800);

#[derive(clap::Args)]
pub(super) struct Args {
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    machine: Machine,
}

pub(super) fn run(args: Args) -> Result<()> {
    // Under `auto` every back end is measured, a software GPU included.
    let (choice, threads) = (args.machine.backend, args.machine.threads);
    let mut runs = Vec::new();
    if choice != BackendChoice::Gpu {
        runs.push((BackendChoice::Cpu, Precision::Double));
    }
    for precision in [Precision::Double, Precision::Single] {
        let offered = || crate::adapters().iter().any(|adapter| adapter.has(precision));
        if choice != BackendChoice::Cpu
            && (offered() || (choice == BackendChoice::Gpu && precision == Precision::Single))
        {
            runs.push((BackendChoice::Gpu, precision));
        }
    }
    let mut results = Vec::new();
    for (backend, precision) in runs {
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

/// Items a second, to three digits, of `work` that returns how many it did.
fn rate(mut work: impl FnMut() -> Result<usize>) -> Result<f64> {
    work()?;
    let (start, mut items) = (Instant::now(), 0);
    while start.elapsed() < PATIENCE {
        items += work()?;
    }
    Ok(three_digits(items as f64 / start.elapsed().as_secs_f64()))
}

fn three_digits(value: f64) -> f64 {
    format!("{value:.2e}").parse().unwrap_or(value)
}

/// Spins over the whole table, p0 from 13 to 16 and e0 from 0 to 0.7, evenly but in no order.
fn population(count: usize) -> Vec<System> {
    let system = |index: usize| {
        let [a, p, e] = [0.8191725134, 0.6710436067, 0.5497004779].map(|step| (index as f64 * step).fract());
        System::new(1e6, 10.0, 0.99 * (2.0 * a - 1.0), Start::Orbit { p0: 13.0 + 3.0 * p, e0: 0.7 * e })
    };
    (0..count).map(system).collect()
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
    let systems = population(if software { 2048 } else { 32_768 });
    let inspirals = rate(|| Ok(evolver.evolve(&systems)?.inspirals.len()))?;
    result["inspirals_per_second"] = json!(inspirals);
    if backend.gpu().is_none() {
        let work = evolver.multiply_adds(&systems[..4096]) as f64 / 4096.0;
        let peak = rate(|| Ok(kerrspiral_kernels::peak::multiply_adds(1 << 20)))?;
        result["multiply_adds_per_inspiral"] = json!(three_digits(work));
        result["peak_multiply_adds_per_second_per_core"] = json!(peak);
        result["share_of_peak"] = json!(three_digits(work * inspirals / (peak * threads as f64)));
    }
    if precision == Precision::Double {
        let orbit = Orbit::new(0.9, 4.0, 0.4)?;
        result["modes_per_second"] = json!(rate(|| Ok(flux(&orbit, Matching::Orbit, 1e-8, backend)?.modes))?);
        let system = System {
            duration: Some(if software { 0.01 } else { 0.3 }),
            ..System::new(1e6, 10.0, 0.9, Start::Orbit { p0: 8.5, e0: 0.4 })
        };
        let waveform = Waveform::new(&evolver, &system, &WaveformOptions::new(1.0, 1.0, 0.5))?;
        result["waveform_samples_per_second"] = json!(rate(|| Ok(waveform.strain()?.len()))?);
        result["waveform_harmonics"] = json!(waveform.harmonics());
    }
    Ok(result)
}
