//! The one runner. It reads rows, has a task compute them, and writes the results, a block at a time.

use std::ops::ControlFlow;
use std::time::Instant;

use super::array::{ArrayData, ArrayType};
use super::input::Input;
use super::job::{Job, Progress};
use super::output::{
    self, Device, Entry, FORMAT_VERSION, Folder, Opened, PROGRAM_VERSION, Plan, Settings, Writer, Written,
};
use super::report::Report;
use super::row::Row;
use super::tally::Tally;
use crate::error::{Error, Result};
use crate::signal::NoiseCurve;

/// What a run computes for each row. The runner adds resuming, shards and merging.
pub(super) trait Task: Sync {
    /// The arrays that it fills.
    fn arrays(&self) -> Vec<ArrayType>;

    /// Its own options that change the results. A run with other settings is another run.
    fn settings(&self) -> Settings;

    /// How many rows to compute at a time. An interruption loses two blocks at most.
    fn block_rows(&self) -> usize;

    /// Computes consecutive rows. The results of a row must not depend on the other rows.
    fn compute(&self, rows: &[Row]) -> Result<Computed>;

    /// Gives a GPU its share of [`Self::compute`] ahead of time, if the task can. It does not wait.
    fn queue(&self, _rows: &[Row]) -> Result<Option<Queued<'_>>> {
        Ok(None)
    }
}

/// The rest of the computation of rows that were queued. It takes the same rows.
pub(super) type Queued<'a> = Box<dyn FnOnce(&[Row]) -> Result<Computed> + Send + 'a>;

/// The results of a block of rows.
pub(super) struct Computed {
    /// The new rows of each of the [`Task::arrays`].
    pub arrays: Vec<ArrayData>,
    /// For a task that writes a file for each row, what became of each row.
    pub entries: Vec<Entry>,
    /// How the rows ended. It counts every row.
    pub tally: Tally,
}

/// The plan of the run of `task` on `input`, in this folder.
pub(super) fn plan(input: &Input, job: &Job, task: &dyn Task, folder: &Folder) -> Plan {
    Plan {
        format_version: FORMAT_VERSION,
        program_version: PROGRAM_VERSION.to_owned(),
        kind: folder.kind(),
        input: input.source().clone(),
        shard: job.shard,
        options: job.options,
        table_checksum: format!("{:08x}", job.table.checksum()),
        noise: job.noise_curve().as_ref().map(NoiseCurve::fingerprint),
        settings: task.settings(),
        arrays: Some(task.arrays().into_iter().map(|array| array.shape).collect()),
    }
}

/// Computes the rows that the folder does not hold yet, and finishes the run.
pub(super) fn run_task(
    input: &Input,
    job: &Job,
    task: &dyn Task,
    folder: Folder,
    progress: &mut dyn FnMut(Progress) -> ControlFlow<()>,
) -> Result<Report> {
    let out = folder.path().to_owned();
    let plan = plan(input, job, task, &folder);
    let total = plan.rows();
    let mut go_on = || progress(Progress { done: 0, total });
    let opened = output::open(folder, plan, &task.arrays(), input.file().as_slice(), job.force, &mut go_on)?;
    let (writer, mended) = match opened {
        Opened::Finished(manifest) => return Ok(Report::unchanged(&out, *manifest)),
        Opened::Unfinished { writer, damage } => (writer, damage),
    };
    let rows_kept = writer.written().rows;
    let mut attempt = Attempt::new(*writer);
    attempt.compute_rest(input, job, task, progress).map_err(Writer::advise)?;
    input.require_unchanged()?;
    Ok(Report { mended, ..Report::new(&out, attempt.writer.finish()?, rows_kept) })
}

/// The part of a run that this process does.
struct Attempt {
    writer: Writer,
    written: Written,
    started: Instant,
    /// The time that earlier attempts took.
    earlier_seconds: f64,
}

impl Attempt {
    fn new(writer: Writer) -> Self {
        let written = writer.written().clone();
        Self { writer, started: Instant::now(), earlier_seconds: written.seconds, written }
    }

    /// While one block is computed, the one before it is written and the one after it is read.
    fn compute_rest(
        &mut self,
        input: &Input,
        job: &Job,
        task: &dyn Task,
        progress: &mut dyn FnMut(Progress) -> ControlFlow<()>,
    ) -> Result<()> {
        let block = job.shard.block(input.len());
        let total = block.end - block.start;
        let first_row = block.start + self.written.rows;
        self.written.note_device(Device {
            kind: job.backend.kind().into(),
            name: job.backend.name(),
            first_row,
        });
        self.written.program_versions.insert(PROGRAM_VERSION.to_owned());

        let block_rows = task.block_rows();
        let mut reader = input.rows(first_row..block.end)?;
        let mut read = || -> Result<_> {
            let rows = reader.next_block(block_rows)?;
            let queued = if rows.is_empty() { None } else { task.queue(&rows)? };
            Ok((rows, queued))
        };
        let (mut rows, mut queued) = read()?;
        let mut unwritten: Option<Computed> = None;
        while !rows.is_empty() || unwritten.is_some() {
            let done = self.written.rows + unwritten.as_ref().map_or(0, |block| block.tally.rows());
            if progress(Progress { done, total }).is_break() {
                self.write(unwritten)?;
                return Err(Error::Interrupted);
            }
            // All three share the pool, so that one thread means one core. Writing and reading come
            // first, so that no thread is still busy with them when the computation is done.
            let write = || self.write(unwritten);
            let write_and_read = || rayon::join(write, &mut read);
            let ((stored, next), computed) = match queued {
                // The device has its next block before the host waits for this one.
                Some(finish) => (write_and_read(), finish(&rows).map(Some)),
                None => rayon::join(write_and_read, || compute_any(task, &rows)),
            };
            stored?;
            (rows, queued) = next?;
            unwritten = computed?;
        }
        // Nothing is left to interrupt, so the answer does not matter.
        let _ = progress(Progress { done: total, total });
        Ok(())
    }

    fn write(&mut self, block: Option<Computed>) -> Result<()> {
        let Some(block) = block else { return Ok(()) };
        for (position, array) in block.arrays.iter().enumerate() {
            self.writer.append(position, array.bytes())?;
        }
        self.written.rows += block.tally.rows();
        self.written.tally.extend(&block.tally);
        self.written.seconds = self.earlier_seconds + self.started.elapsed().as_secs_f64();
        self.writer.commit(&self.written, block.entries)
    }
}

fn compute_any(task: &dyn Task, rows: &[Row]) -> Result<Option<Computed>> {
    if rows.is_empty() { Ok(None) } else { task.compute(rows).map(Some) }
}
