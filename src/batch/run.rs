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
use crate::signal::AmplitudeSource;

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
    let continued = continued(job, &folder);
    if let Some((earlier, summarizer)) = earlier_reading(input, &continued, &folder) {
        return run_task(&earlier, job, &summarizer, folder, &mut progress);
    }
    let summarizer = summarizer_of_earlier_version(input, &continued, &folder)?.unwrap_or(summarizer);
    run_task(input, job, &summarizer, folder, &mut progress)
}

/// The job as it would go on with the run in `folder`. SNRs that version 0.1 began go on in its way.
fn continued(job: &Job, folder: &Folder) -> Job {
    let is_coarse = stored_plan(folder).is_some_and(|stored| stored.predates_the_amplitude_table())
        && job.amplitudes != Some(AmplitudeSource::Table);
    Job { amplitudes: if is_coarse { Some(AmplitudeSource::Coarse) } else { job.amplitudes }, ..job.clone() }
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

/// The summarizer that goes on with the run in `folder`, if an earlier version began that run.
///
/// Version 0.1 ignored some columns that are read now. The rest of its run must ignore them too, so
/// that all records have the same fields.
fn summarizer_of_earlier_version(input: &Input, job: &Job, folder: &Folder) -> Result<Option<Summarizer>> {
    let Some(stored) = stored_plan(folder).filter(|_| input.kept().is_empty()) else { return Ok(None) };
    let is_first_release = stored.format_version == 1 && job.fisher.is_none();
    if !is_first_release && !stored.predates_the_amplitude_table() {
        return Ok(None);
    }
    let mut columns = input.columns().to_vec();
    columns.retain(|column| !is_first_release || column.is_in_first_release());
    let summarizer = Summarizer::new(job, &columns, input.id_type())?;
    let is_same_run = stored.difference(&plan(input, job, &summarizer, folder)).is_none();
    let is_replaced = job.force && folder.is_finished();
    Ok((is_same_run && !is_replaced).then_some(summarizer))
}
