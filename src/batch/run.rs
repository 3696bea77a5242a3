//! A whole run: read, evolve and write, a block at a time.

use std::ops::ControlFlow;
use std::path::Path;
use std::time::Instant;

use super::column::Column;
use super::input::Input;
use super::output::{Device, FORMAT_VERSION, Folder, Opened, Plan, Shapes, Writer};
use super::report::Report;
use super::summarize::{Block, Summarizer};
use crate::device::Backend;
use crate::error::{Error, Result};
use crate::inspiral::Options;
use crate::shard::Shard;
use crate::signal::NoiseCurve;
use crate::table::Table;

/// What to compute for each row of an input.
#[derive(Clone)]
#[non_exhaustive]
pub struct Job {
    /// The fluxes.
    pub table: Table,
    /// The options of the evolution.
    pub options: Options,
    /// The device that evolves.
    pub backend: Backend,
    /// With a noise curve, each row also gets `snr` and `dephasing`, and needs a `distance`.
    pub noise: Option<NoiseCurve>,
    /// Which block of the input's rows to run.
    pub shard: Shard,
    /// Whether to replace a run that the folder already holds.
    pub force: bool,
}

impl Job {
    /// A job for all rows, with no SNR, that replaces nothing.
    pub fn new(table: Table, options: Options, backend: Backend) -> Self {
        Self { table, options, backend, noise: None, shard: Shard::default(), force: false }
    }
}

/// How far a run or a merge has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// Rows written, those of earlier attempts included.
    pub done: u64,
    /// Rows in all.
    pub total: u64,
}

/// Evolves the rows of `input` on the current rayon pool, and writes the results to the folder `out`.
///
/// If `out` holds the same run unfinished, it carries on; if finished, it changes nothing.
/// `progress` is called before each block; a `Break` ends the call with [`Error::Interrupted`].
/// Rows that cannot run are no error, even if none ran: see [`Tally::ran`](super::Tally::ran).
pub fn run(
    input: &Input,
    job: &Job,
    out: &Path,
    progress: impl FnMut(Progress) -> ControlFlow<()>,
) -> Result<Report> {
    if job.noise.is_some() {
        input.require(Column::Distance, "an SNR")?;
    }
    let summarizer = Summarizer::new(job, input.columns(), input.id_type())?;
    let plan = Plan {
        format_version: FORMAT_VERSION,
        program_version: env!("CARGO_PKG_VERSION").to_owned(),
        input: input.source().clone(),
        shard: job.shard,
        options: job.options,
        table_checksum: format!("{:08x}", job.table.checksum()),
        noise: job.noise.as_ref().map(NoiseCurve::fingerprint),
    };
    let layout = summarizer.layout();
    let shapes = Shapes::new(&plan, &layout.fields(), layout.record_bytes());
    let folder = Folder::lock(out)?;
    folder.require_apart_from(input.path())?;
    let mut writer = match folder.open(plan, shapes, job.force)? {
        Opened::Finished(manifest) => return Ok(Report::unchanged(out, *manifest)),
        Opened::Unfinished(writer) => writer,
    };
    let kept = writer.state().rows;
    write_remaining(input, job, &summarizer, &mut writer, progress).map_err(Writer::advise)?;
    input.require_unchanged()?;
    Ok(Report::new(out, writer.finish()?, kept))
}

fn write_remaining(
    input: &Input,
    job: &Job,
    summarizer: &Summarizer,
    writer: &mut Writer,
    mut progress: impl FnMut(Progress) -> ControlFlow<()>,
) -> Result<()> {
    let (started, mut state) = (Instant::now(), writer.state().clone());
    let earlier_seconds = state.seconds;
    let block = job.shard.block(input.len());
    let (total, first_row) = (block.end - block.start, block.start + state.rows);
    state.note_device(Device { kind: job.backend.kind().into(), name: job.backend.name(), first_row });

    let mut reader = input.rows(first_row..block.end)?;
    let block_rows = summarizer.block_rows();
    let mut rows = reader.next_block(block_rows)?;
    let mut unwritten: Option<Block> = None;
    while !rows.is_empty() || unwritten.is_some() {
        let stop = progress(Progress { done: state.rows, total }).is_break();
        let mut write = || {
            let Some(block) = unwritten.take() else { return Ok(()) };
            writer.append_summary(&block.summary)?;
            writer.append_trajectories(bytemuck::cast_slice(&block.trajectories))?;
            state.rows += (block.summary.len() / summarizer.layout().record_bytes()) as u64;
            state.tally.extend(&block.tally);
            state.seconds = earlier_seconds + started.elapsed().as_secs_f64();
            writer.commit(&state)
        };
        if stop {
            return write().and(Err(Error::Interrupted));
        }
        // All three share the pool, so that one thread means one core. Reading and writing come
        // first, so that no thread is left with them when the evolution is done.
        let ((written, next), evolved) = rayon::join(
            || rayon::join(write, || reader.next_block(block_rows)),
            || (!rows.is_empty()).then(|| summarizer.summarize(&rows)).transpose(),
        );
        written?;
        (rows, unwritten) = (next?, evolved?);
    }
    // There is nothing left to interrupt.
    let _ = progress(Progress { done: total, total });
    Ok(())
}
