//! `kerrspiral bench`: times the jobs of the self-test, and compares a GPU's results with the CPU's.

use std::time::{Duration, Instant};

use serde::Serialize;
use serde_json::{Value, json};

use super::machine::Machine;
use super::print;
use crate::device::{Gpu, Offer};
use crate::select::{CHECKS, Check, Output, Scale, plain_system};
use crate::{Backend, BackendChoice, Error, Evolver, Options, Precision, Result, Selection, Table};

/// How long each figure is measured, after one call that warms up caches and compiles shaders.
const MEASURING_TIME: Duration = Duration::from_millis(800);

/// The multiply-adds of an inspiral are averaged over this many of the systems.
const COUNTED_SYSTEMS: usize = 4096;

/// The length of one call of the loop that measures a core's peak rate.
const PEAK_ROUNDS: usize = 1 << 20;

#[derive(clap::Args)]
pub(super) struct Args {
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    machine: Machine,
}

/// The figures of one back end in one precision.
struct Report {
    figures: Value,
    comparisons: Vec<Comparison>,
}

/// How a GPU did one job.
#[derive(Serialize)]
struct Comparison {
    job: &'static str,
    shaders: Vec<String>,
    /// The first call, which compiles the shaders that no earlier job used.
    first_call_seconds: Option<f64>,
    difference: Option<f64>,
    tolerance: f64,
    passed: bool,
    error: Option<String>,
}

pub(super) fn run(args: Args) -> Result<()> {
    let reports = args.machine.on_threads(|| measure_all(&args))?;
    let comparisons = reports.iter().flat_map(|report| &report.comparisons);
    let failed: Vec<_> = comparisons.filter(|one| !one.passed).map(|one| one.job).collect();
    if args.json {
        print::json(&json!({ "results": reports.iter().map(Report::to_json).collect::<Vec<_>>() }));
    }
    if failed.is_empty() {
        return Ok(());
    }
    Err(Error::Device(format!("the GPU failed its checks of {}", failed.join(", "))))
}

/// Under `auto` this measures the CPU and the best adapter that there is, even a software one.
fn measure_all(args: &Args) -> Result<Vec<Report>> {
    let selection = args.machine.selection(Precision::Single);
    selection.check()?;
    let mut reports = Vec::new();
    let mut add = |report: Report| {
        if !args.json {
            report.print();
        }
        reports.push(report);
    };
    if !selection.demands_gpu() {
        add(measure_cpu()?);
    }
    if selection.backend != BackendChoice::Cpu {
        match open_untested(selection.clone()) {
            Ok(backend) => {
                let gpu = backend.gpu().expect("a GPU was opened");
                for precision in [Precision::Double, Precision::Single] {
                    if gpu.adapter.has(precision) {
                        add(measure_gpu(&backend, gpu, precision));
                    }
                }
            }
            Err(error) if selection.demands_gpu() => return Err(error),
            Err(error) => print::note(&format!("no GPU is measured: {error}")),
        }
    }
    Ok(reports)
}

/// The self-test is left out, so that a card that would fail it is still reported in full.
fn open_untested(mut selection: Selection) -> Result<Backend> {
    selection.backend = BackendChoice::Gpu;
    let offers = Offer::all();
    let adapters: Vec<_> = offers.iter().map(|offer| offer.adapter.clone()).collect();
    let first = selection.candidates(&adapters)?[0];
    Ok(Backend::on_gpu(offers[first.index].open()?))
}

fn measure_cpu() -> Result<Report> {
    let backend = Backend::cpu();
    let mut report = Report::new(&backend, Precision::Double);
    for check in CHECKS {
        // The CPU has one precision, so jobs that differ only in theirs are timed once.
        if report.figures.get(rate_key(check)).is_none() {
            report.time(check, &backend, Scale::Cpu)?;
        }
    }
    let evolver = Evolver::new(&Table::embedded(), Options::default(), &backend)?;
    let systems: Vec<_> = (0..COUNTED_SYSTEMS).map(plain_system).collect();
    let work = evolver.multiply_adds(&systems) as f64 / COUNTED_SYSTEMS as f64;
    kerrspiral_kernels::peak::multiply_adds(PEAK_ROUNDS);
    let peak = rate(|| Ok(kerrspiral_kernels::peak::multiply_adds(PEAK_ROUNDS)))?;
    let figures = &mut report.figures;
    let inspirals = figures["inspirals_per_second"].as_f64().unwrap_or(f64::NAN);
    figures["multiply_adds_per_inspiral"] = json!(three_digits(work));
    figures["peak_multiply_adds_per_second_per_core"] = json!(peak);
    figures["share_of_peak"] =
        json!(three_digits(work * inspirals / (peak * rayon::current_num_threads() as f64)));
    Ok(report)
}

fn measure_gpu(backend: &Backend, gpu: &Gpu, precision: Precision) -> Report {
    let scale = if gpu.adapter.hardware { Scale::Card } else { Scale::Software };
    let mut report = Report::new(backend, precision);
    for check in CHECKS.iter().filter(|check| check.precision == precision) {
        let timed = report.time(check, backend, scale);
        let compared =
            timed.and_then(|(found, seconds)| Ok((found.difference(&check.expected(scale)?), seconds)));
        let measured = compared.as_ref().ok();
        report.comparisons.push(Comparison {
            job: check.name,
            shaders: gpu.take_used_shaders().into_iter().map(|shader| shader.name()).collect(),
            first_call_seconds: measured.map(|&(_, seconds)| three_digits(seconds)),
            difference: measured.map(|&(difference, _)| three_digits(difference)),
            tolerance: check.tolerance,
            passed: measured.is_some_and(|&(difference, _)| difference <= check.tolerance),
            error: compared.err().map(|error| error.to_string()),
        });
    }
    report
}

impl Report {
    fn new(backend: &Backend, precision: Precision) -> Self {
        let is_software = backend.gpu().is_some_and(|gpu| !gpu.adapter.hardware);
        let figures = json!({
            "backend": if backend.gpu().is_some() { "gpu" } else { "cpu" },
            "device": backend.name() + if is_software { ", software: no guide to a GPU's speed" } else { "" },
            "precision": precision,
            "threads": rayon::current_num_threads(),
        });
        Self { figures, comparisons: Vec::new() }
    }

    /// Adds the rate of a job. Returns the output of its first call, and the seconds of that call.
    fn time(&mut self, check: &Check, backend: &Backend, scale: Scale) -> Result<(Output, f64)> {
        let job = check.job(backend, scale)?;
        let start = Instant::now();
        let first = job()?;
        let seconds = start.elapsed().as_secs_f64();
        self.figures[rate_key(check)] = json!(rate(|| Ok(job()?.items))?);
        if let Some((name, value)) = first.detail {
            self.figures[name] = json!(value);
        }
        Ok((first, seconds))
    }

    fn to_json(&self) -> Value {
        let mut figures = self.figures.clone();
        if !self.comparisons.is_empty() {
            figures["checks"] = json!(self.comparisons);
        }
        figures
    }

    fn print(&self) {
        print::object(self.figures.clone(), false);
        for Comparison { job, shaders, first_call_seconds, difference, tolerance, passed, error } in
            &self.comparisons
        {
            let verdict = if *passed { "passed" } else { "FAILED" };
            let detail = match difference.zip(*first_call_seconds) {
                Some((difference, seconds)) => format!(
                    "{difference:.1e} from the CPU, of {tolerance:.0e} allowed; the first call took {seconds} s"
                ),
                None => error.clone().unwrap_or_default(),
            };
            print::line(&format!("{verdict}: {job} by {}: {detail}", shaders.join(", ")));
        }
        print::line("");
    }
}

fn rate_key(check: &Check) -> String {
    format!("{}_per_second", check.name)
}

/// How many items `work` does in a second, to three digits. Each call returns how many it did.
fn rate(mut work: impl FnMut() -> Result<usize>) -> Result<f64> {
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
