//! Appending rows to an unfinished run, and finishing it.

use std::io;

use super::folder::{Folder, write_whole};
use super::growing::{GrowingArray, Shape};
use super::journal::{Checkpoint, Checksums, Journal, Written};
use super::manifest::Manifest;
use super::plan::Plan;
use super::{JOURNAL, MANIFEST, SUMMARY, TRAJECTORIES};
use crate::batch::layout::Layout;
use crate::error::{Error, Result};
use crate::inspiral::State;
use crate::npy;

/// The arrays that a run writes.
pub struct Shapes {
    rows: u64,
    summary: Shape,
    trajectories: Option<Shape>,
}

impl Shapes {
    pub fn new(plan: &Plan, summary_fields: &[(&str, String)], record_bytes: usize) -> Self {
        let (rows, samples) = (plan.rows(), plan.options.samples as u64);
        Self {
            rows,
            summary: Shape { header: npy::header(summary_fields, &[rows]), row_bytes: record_bytes as u64 },
            trajectories: (samples > 0).then(|| Shape {
                header: npy::header(&Layout::state_fields(), &[rows, samples]),
                row_bytes: samples * size_of::<State>() as u64,
            }),
        }
    }

    /// The size of the finished arrays.
    pub(super) fn bytes(&self) -> u128 {
        let bytes =
            |shape: &Shape| shape.header.len() as u128 + u128::from(self.rows) * u128::from(shape.row_bytes);
        bytes(&self.summary) + self.trajectories.as_ref().map_or(0, bytes)
    }
}

pub struct Writer {
    folder: Folder,
    plan: Plan,
    journal: Journal,
    summary: GrowingArray,
    trajectories: Option<GrowingArray>,
    last: Checkpoint,
}

impl Writer {
    /// Carries on from as much of the folder's journal as the arrays bear out.
    pub(super) fn resume(folder: Folder, plan: Plan, shapes: Shapes) -> Result<Self> {
        let mut summary = GrowingArray::open(&folder.file(SUMMARY), shapes.summary)?;
        let open_trajectories = |shape| GrowingArray::open(&folder.file(TRAJECTORIES), shape);
        let mut trajectories = shapes.trajectories.map(open_trajectories).transpose()?;
        let (journal, last) = Journal::resume(&folder.file(JOURNAL), |Checkpoint { written, checksums }| {
            Ok(written.rows <= shapes.rows
                && summary.verify(written.rows, checksums.summary)?
                && trajectories
                    .as_mut()
                    .map_or(Ok(true), |array| array.verify(written.rows, checksums.trajectories))?)
        })?;
        summary.keep(last.written.rows, last.checksums.summary)?;
        if let Some(array) = &mut trajectories {
            array.keep(last.written.rows, last.checksums.trajectories)?;
        }
        Ok(Self { folder, plan, journal, summary, trajectories, last })
    }

    /// The state at the last commit.
    pub fn state(&self) -> &Written {
        &self.last.written
    }

    pub fn append_summary(&mut self, bytes: &[u8]) -> Result<()> {
        self.summary.append(bytes)
    }

    pub fn append_trajectories(&mut self, bytes: &[u8]) -> Result<()> {
        self.trajectories.as_mut().map_or(Ok(()), |array| array.append(bytes))
    }

    /// Records that all that was appended, which `written` describes, need not be done again.
    pub fn commit(&mut self, written: &Written) -> Result<()> {
        let trajectories = self.trajectories.as_ref().map_or(0, GrowingArray::checksum);
        let checksums = Checksums { summary: self.summary.checksum(), trajectories };
        self.last = Checkpoint { written: written.clone(), checksums };
        self.journal.append(&self.last)
    }

    pub fn finish(self) -> Result<Manifest> {
        let manifest = Manifest::new(self.plan, self.last.written, self.last.checksums);
        let path = self.folder.file(MANIFEST);
        let text =
            serde_json::to_string_pretty(&manifest).map_err(io::Error::from).map_err(Error::io(&path))?;
        self.trajectories.map(GrowingArray::finish).transpose()?;
        self.summary.finish()?;
        write_whole(&path, format!("{text}\n").as_bytes())?;
        drop(self.journal);
        self.folder.remove(JOURNAL)?;
        Ok(manifest)
    }

    /// Tells the user of a failed read or write that nothing is lost.
    pub fn advise(error: Error) -> Error {
        let Error::Io { path, source } = error else { return error };
        let advice = format!("{source}; the rows written so far are kept, and the same command carries on");
        Error::Io { path, source: io::Error::new(source.kind(), advice) }
    }
}
