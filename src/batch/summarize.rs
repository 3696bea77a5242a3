//! From rows to packed records, in memory.

use rayon::prelude::*;

use super::column::Column;
use super::layout::{IdType, Layout};
use super::row::Row;
use super::run::Job;
use super::tally::Tally;
use crate::error::Result;
use crate::inspiral::{Evolver, Inspiral, Start, State, System};

/// Enough rows to keep a GPU or many cores busy.
const BLOCK_ROWS: usize = 1 << 15;

/// A run holds two blocks, and the evolver's own buffers besides.
const BLOCK_BYTES: usize = 32 << 20;

/// The results of some rows, as the arrays store them.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Block {
    /// One record a row, in the [`Summarizer::layout`].
    pub summary: Vec<u8>,
    /// The sampled states, row after row.
    pub trajectories: Vec<State>,
    /// How the rows ended.
    pub tally: Tally,
}

/// Evolves rows and packs their results as [`run`](super::run()) does, without touching the disk.
pub struct Summarizer {
    evolver: Evolver,
    layout: Layout,
    samples: usize,
}

impl Summarizer {
    /// Prepares for rows that have these `columns` and this type of label.
    pub fn new(job: &Job, columns: &[Column], id: Option<IdType>) -> Result<Self> {
        Ok(Self {
            evolver: Evolver::new(&job.table, job.options, &job.backend)?,
            layout: Layout::new(columns, id, false),
            samples: job.options.samples,
        })
    }

    /// The fields of the records.
    pub fn layout(&self) -> &Layout {
        &self.layout
    }

    /// The bytes that the results of one row take, its trajectory included.
    pub(super) fn row_bytes(&self) -> usize {
        self.layout.record_bytes() + self.samples * size_of::<State>()
    }

    /// How many rows to give [`Self::summarize`] at a time, to bound its time and memory.
    pub fn block_rows(&self) -> usize {
        (BLOCK_BYTES / self.row_bytes()).clamp(1, BLOCK_ROWS)
    }

    /// Evolves `rows` on the current rayon pool.
    pub fn summarize(&self, rows: &[Row]) -> Result<Block> {
        // A system that cannot run keeps the place of a faulty row, and gets it NaN results.
        let nothing = System::new(f64::NAN, f64::NAN, f64::NAN, Start::Orbit { p0: f64::NAN, e0: f64::NAN });
        let (systems, faults): (Vec<_>, Vec<_>) = rows
            .par_iter()
            .with_min_len(1024)
            .map(|row| {
                row.system().map_or_else(|fault| (nothing, Some(fault.status)), |system| (system, None))
            })
            .unzip();
        let mut evolved = self.evolver.evolve(&systems)?;

        let mut tally = Tally::default();
        for ((row, inspiral), fault) in rows.iter().zip(&mut evolved.inspirals).zip(faults) {
            if let Some(status) = fault {
                *inspiral = Inspiral::failed(status);
            }
            tally.count(row, inspiral, || match row.system() {
                Ok(system) => {
                    self.evolver.explain(&system).unwrap_or_else(|| inspiral.status.meaning().into())
                }
                Err(fault) => fault.cause,
            });
        }

        let record_bytes = self.layout.record_bytes();
        let mut summary = vec![0; rows.len() * record_bytes];
        summary.par_chunks_mut(record_bytes).with_min_len(1024).enumerate().for_each(|(i, record)| {
            self.layout.pack(&rows[i], &evolved.inspirals[i], None, record);
        });
        Ok(Block { summary, trajectories: evolved.trajectories, tally })
    }
}
