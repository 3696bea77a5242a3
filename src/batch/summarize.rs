//! From rows to packed records, in memory.

use rayon::prelude::*;

use super::column::Column;
use super::layout::{IdType, Layout};
use super::row::{Fault, Row};
use super::run::Job;
use super::tally::Tally;
use crate::error::Result;
use crate::inspiral::{Evolver, Inspiral, Start, State, System};
use crate::signal::{NoiseCurve, signal_to_noise};

/// Enough rows to keep a GPU or many cores busy.
const BLOCK_ROWS: usize = 1 << 15;

/// A run holds two blocks, and the evolver's own buffers besides.
const BLOCK_BYTES: usize = 32 << 20;

/// An SNR costs hundreds of inspirals, and a block should take about a second at most.
const LOUD_ROWS_PER_THREAD: usize = 256;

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
    noise: Option<NoiseCurve>,
}

impl Summarizer {
    /// Prepares for rows that have these `columns` and this type of label.
    pub fn new(job: &Job, columns: &[Column], id: Option<IdType>) -> Result<Self> {
        Ok(Self {
            evolver: Evolver::new(&job.table, job.options, &job.backend)?,
            layout: Layout::new(columns, id, job.noise.is_some()),
            samples: job.options.samples,
            noise: job.noise.clone(),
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
        let rows = (BLOCK_BYTES / self.row_bytes()).clamp(1, BLOCK_ROWS);
        if self.noise.is_some() {
            return rows.min(LOUD_ROWS_PER_THREAD * rayon::current_num_threads());
        }
        rows
    }

    /// Evolves `rows` on the current rayon pool. One row with no SNR stays on the calling thread.
    pub fn summarize(&self, rows: &[Row]) -> Result<Block> {
        // A system that cannot run keeps the place of a faulty row, and gets it NaN results.
        let nothing = System::new(f64::NAN, f64::NAN, f64::NAN, Start::Orbit { p0: f64::NAN, e0: f64::NAN });
        let system = |row| match self.system(row) {
            Ok(system) => (system, None),
            Err(fault) => (nothing, Some(fault.status)),
        };
        let (systems, faults): (Vec<_>, Vec<_>) = match rows {
            [_] => rows.iter().map(system).unzip(),
            _ => rows.par_iter().with_min_len(1024).map(system).unzip(),
        };
        let mut evolved = self.evolver.evolve(&systems)?;
        let loudness = self.loudness(rows, &systems)?;

        let mut tally = Tally::default();
        for ((row, inspiral), fault) in rows.iter().zip(&mut evolved.inspirals).zip(faults) {
            if let Some(status) = fault {
                *inspiral = Inspiral::failed(status);
            }
            tally.count(row, inspiral, || match self.system(row) {
                Ok(system) => {
                    self.evolver.explain(&system).unwrap_or_else(|| inspiral.status.meaning().into())
                }
                Err(fault) => fault.cause,
            });
        }

        let record_bytes = self.layout.record_bytes();
        let mut summary = vec![0; rows.len() * record_bytes];
        let pack = |(i, record): (usize, &mut [u8])| {
            self.layout.pack(&rows[i], &evolved.inspirals[i], loudness.get(i).copied(), record);
        };
        match rows {
            [_] => pack((0, &mut summary)),
            _ => summary.par_chunks_mut(record_bytes).with_min_len(1024).enumerate().for_each(pack),
        }
        Ok(Block { summary, trajectories: evolved.trajectories, tally })
    }

    fn system(&self, row: &Row) -> Result<System, Fault> {
        let system = row.system()?;
        if self.noise.is_some() {
            row.distance()?;
        }
        Ok(system)
    }

    /// Each row's SNR and dephasing; nothing without a noise curve.
    fn loudness(&self, rows: &[Row], systems: &[System]) -> Result<Vec<[f64; 2]>> {
        let Some(noise) = &self.noise else { return Ok(Vec::new()) };
        // A row with a bad distance has no system either, so what stands in for it is never used.
        let distances: Vec<_> = rows.iter().map(|row| row.distance().unwrap_or(1.0)).collect();
        let loudness = signal_to_noise(&self.evolver, systems, &distances, noise)?;
        Ok(loudness.iter().map(|row| [row.snr, row.dephasing]).collect())
    }
}
