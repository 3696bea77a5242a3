//! Runs and tables on disk, shard by shard.

use std::path::PathBuf;

use kerrspiral::batch::{self, Results};
use kerrspiral::{Shard, TableSettings, Workload};
use pyo3::prelude::*;

use crate::convert::{exception, object, within};
use crate::input::Input;
use crate::settings::{Machine, MachineOptions, Settings};
use crate::threads::{Stop, abandonable, interruptible, stoppable, wait_for_interrupted};

/// The content of `run.json`, once the folder is known to hold a whole run, and the arrays whose data was
/// not checked. `verify` says whether to check all or none; without it, those are checked that are quick.
#[pyfunction]
pub fn manifest(
    py: Python<'_>,
    folder: PathBuf,
    verify: Option<bool>,
) -> PyResult<(Bound<'_, PyAny>, Vec<PathBuf>)> {
    let results = Results::open_unverified(&folder).map_err(exception)?;
    let most_bytes = match verify {
        None => Results::MOST_BYTES_VERIFIED,
        Some(true) => u64::MAX,
        Some(false) => 0,
    };
    stoppable(py, None, |stop| results.verify(most_bytes, || stop.flow()))?;
    let unverified = results.unverified().into_iter().map(PathBuf::from).collect();
    Ok((object(py, serde_json::json!(results.manifest()))?, unverified))
}

/// Whether `out` holds a run that only `force` may replace. It fails if `out` cannot be a run's folder.
#[pyfunction]
pub fn check_destination(out: PathBuf) -> PyResult<bool> {
    batch::check_destination(&out).map_err(exception)
}

/// Runs one shard of an input into the folder `out`, and returns the warnings about the results.
#[pyfunction]
pub fn run(
    py: Python<'_>,
    settings: &Settings,
    input: &Input,
    out: PathBuf,
    shard: (i64, i64),
    force: bool,
) -> PyResult<Vec<String>> {
    let input = input.0.clone();
    let mut job = settings.job_on(settings.backend(py, input.len())?);
    let [index, count] = [shard.0, shard.1].map(|number| within("shard", number, 0..=usize::MAX));
    job.shard = Shard::new(index?, count?).map_err(exception)?;
    job.force = force;
    // An interrupted run holds its folder until it has written its last block, and the working directory
    // may change before then.
    let out = std::path::absolute(out)?;
    wait_for_interrupted(py)?;
    let work = move |stop: &Stop| batch::run(&input, &job, &out, |_| stop.flow());
    Ok(interruptible(py, settings.machine.threads, work)?.warnings())
}

/// Joins the folders of all shards of a run, and returns the warnings about the results.
#[pyfunction]
pub fn merge(py: Python<'_>, shards: Vec<PathBuf>, out: PathBuf, force: bool) -> PyResult<Vec<String>> {
    Ok(stoppable(py, None, |stop| batch::merge(&shards, &out, force, |_| stop.flow()))?.warnings())
}

/// Draws what `path` holds, and returns the pictures' paths.
#[pyfunction]
pub fn plot(py: Python<'_>, path: PathBuf, row: Option<i64>, verify: bool) -> PyResult<Vec<PathBuf>> {
    let row = row.map(|row| within("row", row, 0..=u64::MAX)).transpose()?;
    Ok(abandonable(py, None, move || kerrspiral::plot::draw_path(&path, row, verify))?.pictures)
}

/// Solves one shard of the nodes of a table.
#[pyfunction]
pub fn build_table(
    py: Python<'_>,
    spins: (f64, f64),
    tolerance: f64,
    out: PathBuf,
    shard: (usize, usize),
    machine: MachineOptions,
) -> PyResult<()> {
    let machine = Machine::new(machine)?;
    let mut settings = TableSettings::new(spins.0, spins.1);
    settings.tolerance = tolerance;
    let shard = Shard::new(shard.0, shard.1).map_err(exception)?;
    let backend = machine.backend(py, Workload::Modes)?;
    stoppable(py, machine.threads, |stop| {
        kerrspiral::build_table(settings, shard, &out, &backend, |_, _| stop.flow()).map(drop)
    })
}

/// Fits a table to the nodes of all its shards.
#[pyfunction]
pub fn merge_tables(py: Python<'_>, shards: Vec<PathBuf>, out: PathBuf) -> PyResult<()> {
    abandonable(py, None, move || kerrspiral::merge_tables(&shards, &out).map(drop))
}
