//! A run of inspirals, from an input to a folder.

use std::ops::ControlFlow;
use std::path::Path;

use super::input::Input;
use super::job::{Job, Progress};
use super::output::{Folder, Kind, stored_plan};
use super::report::Report;
use super::runner::{plan, run_task};
use super::summarize::Summarizer;
use crate::error::Result;

/// Evolves the rows of `input` on the current rayon pool, and writes the results to the folder `out`.
///
/// If `out` holds the same run unfinished, it is resumed. If that run is finished, nothing changes.
/// `progress` is called before each block, and a `Break` ends the call with
/// [`Error::Interrupted`](crate::Error::Interrupted).
/// Rows that cannot run are no error, even if none ran: see [`Tally::ran`](super::Tally::ran).
pub fn run(
    input: &Input,
    job: &Job,
    out: &Path,
    mut progress: impl FnMut(Progress) -> ControlFlow<()>,
) -> Result<Report> {
    let summarizer = Summarizer::for_input(job, input)?;
    let folder = Folder::lock(out, Kind::Inspirals)?;
    if let Some((earlier, summarizer)) = earlier_reading(input, job, &folder) {
        return run_task(&earlier, job, &summarizer, folder, &mut progress);
    }
    let summarizer = summarizer_of_first_release(input, job, &folder)?.unwrap_or(summarizer);
    run_task(input, job, &summarizer, folder, &mut progress)
}

/// The input as the run in `folder` read it, if an earlier version began that run and ignored columns of
/// the observer that are now converted.
fn earlier_reading(input: &Input, job: &Job, folder: &Folder) -> Option<(Input, Summarizer)> {
    let stored = stored_plan(folder)?;
    let earlier = input.without_later_columns(stored.format_version)?;
    let summarizer = Summarizer::for_input(job, &earlier).ok()?;
    let is_same_input = stored.input.fingerprint == earlier.source().fingerprint;
    let is_other_run = stored.difference(&plan(&earlier, job, &summarizer, folder)).is_some();
    let is_replaced = job.force && (folder.is_finished() || is_other_run);
    (is_same_input && !is_replaced).then_some((earlier, summarizer))
}

/// The summarizer that goes on with the run in `folder`, if kerrspiral 0.1 began that run.
///
/// That version ignored some columns that are read now. The rest of its run must ignore them too, so
/// that all records have the same fields.
fn summarizer_of_first_release(input: &Input, job: &Job, folder: &Folder) -> Result<Option<Summarizer>> {
    let Some(stored) = stored_plan(folder).filter(|plan| plan.format_version == 1) else { return Ok(None) };
    if job.fisher.is_some() || !input.kept().is_empty() {
        return Ok(None);
    }
    let mut columns = input.columns().to_vec();
    columns.retain(|column| column.is_in_first_release());
    let summarizer = Summarizer::new(job, &columns, input.id_type())?;
    let is_same_run = stored.difference(&plan(input, job, &summarizer, folder)).is_none();
    let is_replaced = job.force && folder.is_finished();
    Ok((is_same_run && !is_replaced).then_some(summarizer))
}
