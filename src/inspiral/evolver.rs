//! Evolves batches of systems: it checks them, groups them by band, and hands them to a back end.

use std::sync::{Arc, OnceLock};

use kerrspiral_kernels::inspiral::{self as kernel, Point, Task};
use rayon::prelude::*;

use super::gpu::{self, DeviceTable, Driver};
use super::outcome::{Inspiral, State, Status};
use super::prepare::{Prepared, kernel_settings};
use super::refusal::Refusal;
use super::system::{Options, System};
use super::track::Track;
use crate::device::Backend;
use crate::error::{Result, require};
use crate::table::Table;

/// The most states of one call, or 88 GB.
const MAX_STATES: usize = 1_000_000_000;
/// A batch on the CPU is cut into about this many blocks, so that the threads finish together.
const BLOCKS: usize = 64;
/// The fewest and the most rows of a block. A block is evolved band by band, so a long one keeps each
/// band in the cache for longer.
const BLOCK_ROWS: [usize; 2] = [16, 1024];
/// The most samples of a block, which limits the memory that each thread needs.
const BLOCK_SAMPLES: usize = 1 << 16;

/// Evolves systems with one table, one set of options and one back end.
///
/// ```
/// use kerrspiral::{Backend, Evolver, Options, Start, System, Table};
///
/// let evolver = Evolver::new(&Table::embedded(), Options::default(), &Backend::cpu())?;
/// let system = System::new(1e6, 10.0, 0.9, Start::Orbit { p0: 12.0, e0: 0.4 });
/// let inspiral = evolver.evolve(&[system])?.inspirals[0];
/// assert!(inspiral.status.ran() && inspiral.end.delta_phase_phi > 0.0);
/// # Ok::<(), kerrspiral::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Evolver {
    table: Table,
    gaps: [f64; 2],
    options: Options,
    backend: Backend,
    /// The table on the GPU, once a batch has needed it.
    uploaded: Arc<OnceLock<DeviceTable>>,
}

/// A batch that [`Evolver::begin`] has taken. If there is a GPU, it is at work on it.
pub(crate) struct Begun(Option<gpu::Queued>);

/// The results of a batch, in the order of its systems.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Evolved {
    /// One summary for each system.
    pub inspirals: Vec<Inspiral>,
    /// [`Options::samples`] states for each system in turn; NaN for one that did not run.
    pub trajectories: Vec<State>,
}

/// Neighbouring rows of a batch, with the room for their results.
struct Block<'a> {
    systems: &'a [System],
    inspirals: &'a mut [Inspiral],
    states: &'a mut [State],
}

impl Evolver {
    /// Checks the options against the table and the back end.
    pub fn new(table: &Table, options: Options, backend: &Backend) -> Result<Self> {
        let Options { gap, samples, precision, .. } = options;
        let gaps = table.gaps();
        let [inner, outer] = gaps;
        require!(
            inner <= gap && gap < outer,
            "gap = {gap} is outside the table: it must be from {inner} to below {outer}"
        );
        require!(
            samples != 1 && samples <= Options::MAX_SAMPLES,
            "samples = {samples} is out of range: it must be 0, or from 2 (the start and the end) to {}",
            Options::MAX_SAMPLES
        );
        if let Some(gpu) = backend.gpu() {
            gpu.adapter.require(precision)?;
        }
        Ok(Self { table: table.clone(), gaps, options, backend: backend.clone(), uploaded: Arc::default() })
    }

    /// The options.
    pub fn options(&self) -> Options {
        self.options
    }

    /// Why `system` cannot run, if its inputs alone show that: the value, the cause and the allowed range.
    pub fn explain(&self, system: &System) -> Option<String> {
        self.prepare(system).err().map(|refusal| refusal.explain())
    }

    /// Evolves the systems. One that cannot run gets a [`Status`], and the others go on. Each result
    /// depends on its own system alone.
    pub fn evolve(&self, systems: &[System]) -> Result<Evolved> {
        self.finish(self.begin(systems)?, systems)
    }

    /// The first half of [`Self::evolve`], which does not wait for a GPU.
    pub(crate) fn begin(&self, systems: &[System]) -> Result<Begun> {
        let rows = systems.len();
        let samples = self.options.samples;
        require!(
            rows.saturating_mul(samples) <= MAX_STATES,
            "{rows} systems of {samples} samples do not fit in memory: one call returns at most {MAX_STATES} states"
        );
        Ok(Begun(self.driver().map(|driver| driver.begin(systems)).transpose()?))
    }

    /// The second half of [`Self::evolve`], for the same `systems`.
    pub(crate) fn finish(&self, Begun(queued): Begun, systems: &[System]) -> Result<Evolved> {
        let mut inspirals = vec![Inspiral::failed(Status::Unresolved); systems.len()];
        let mut trajectories = vec![State::MISSING; systems.len() * self.options.samples];
        match self.driver().zip(queued) {
            Some((driver, queued)) => driver.finish(queued, systems, &mut inspirals, &mut trajectories)?,
            None => self.evolve_on_cpu(systems, &mut inspirals, &mut trajectories),
        }
        Ok(Evolved { inspirals, trajectories })
    }

    fn evolve_on_cpu(&self, systems: &[System], inspirals: &mut [Inspiral], trajectories: &mut [State]) {
        let samples = self.options.samples;
        let block_rows = self.block_rows(systems.len());
        let mut states = trajectories.chunks_mut((block_rows * samples).max(1));
        let mut blocks = Vec::new();
        for (systems, inspirals) in systems.chunks(block_rows).zip(inspirals.chunks_mut(block_rows)) {
            blocks.push(Block { systems, inspirals, states: states.next().unwrap_or_default() });
        }
        // One block never touches the thread pool, which keeps a sampler's single calls quick.
        if blocks.len() <= 1 {
            blocks.into_iter().for_each(|block| self.evolve_block(block));
        } else {
            blocks.into_par_iter().with_max_len(1).for_each(|block| self.evolve_block(block));
        }
    }

    /// The states of one system at ascending times, in seconds from its start to its end. They are
    /// computed on the calling thread, in double precision.
    pub fn states_at(&self, system: &System, seconds: &[f64]) -> Result<Vec<State>> {
        let track = self.track(system)?;
        let end = track.inspiral.end.t;
        let mut earliest = 0.0;
        let mut states = Vec::with_capacity(seconds.len());
        for &t in seconds {
            require!(
                earliest <= t && t <= end,
                "t = {t} is out of order or range: times must rise from 0 to {end} s"
            );
            earliest = t;
            states.push(State { t, ..track.at_time(t).state });
        }
        Ok(states)
    }

    /// Integrates one system without its secondary's spin, on the CPU and in double precision. A system that
    /// cannot run is an input error.
    pub(crate) fn track(&self, system: &System) -> Result<Track> {
        Track::new(self.prepare(system)?, &self.table, &self.options)
    }

    /// What the CPU's kernel spends on these systems.
    #[cfg(feature = "cli")]
    pub(crate) fn multiply_adds(&self, systems: &[System]) -> usize {
        let settings = kernel::Settings { samples: 0, ..kernel_settings(&self.table, &self.options) };
        let mut total = 0;
        for prepared in systems.iter().flat_map(|system| self.prepare(system)) {
            total +=
                kernel::count_multiply_adds(self.table.course(prepared.band), &settings, &[prepared.task]);
        }
        total
    }

    /// The same evolver, for a caller that needs no trajectories.
    pub(crate) fn without_samples(&self) -> Self {
        match self.options.samples {
            0 => self.clone(),
            _ => Self::new(&self.table, Options { samples: 0, ..self.options }, &self.backend)
                .expect("they were checked"),
        }
    }

    pub(crate) fn table(&self) -> &Table {
        &self.table
    }

    pub(crate) fn backend(&self) -> &Backend {
        &self.backend
    }

    fn prepare(&self, system: &System) -> Result<Prepared, Refusal> {
        Prepared::new(system, &self.table, self.gaps, &self.options)
    }

    fn driver(&self) -> Option<Driver<'_>> {
        let gpu = self.backend.gpu()?;
        Some(Driver { gpu, table: &self.table, options: &self.options, uploaded: &self.uploaded })
    }

    /// The rows of each block, at least one.
    fn block_rows(&self, rows: usize) -> usize {
        let balanced = (rows / BLOCKS).clamp(BLOCK_ROWS[0], BLOCK_ROWS[1]);
        balanced.min(BLOCK_SAMPLES / self.options.samples.max(1)).max(1)
    }

    fn evolve_block(&self, block: Block) {
        let mut ready = Vec::with_capacity(block.systems.len());
        for (row, system) in block.systems.iter().enumerate() {
            match self.prepare(system) {
                Ok(prepared) => ready.push((row, prepared)),
                Err(refusal) => block.inspirals[row] = Inspiral::failed(refusal.status),
            }
        }
        let samples = self.options.samples;
        let settings = kernel_settings(&self.table, &self.options);
        let mut points = Vec::new();
        for band in 0..self.table.bands().len() {
            let in_band: Vec<_> = ready.iter().filter(|(_, prepared)| prepared.band == band).collect();
            let tasks: Vec<Task> = in_band.iter().map(|(_, prepared)| prepared.task).collect();
            points.resize(tasks.len() * samples, Point::default());
            let outcomes = kernel::evolve(self.table.course(band), &settings, &tasks, &mut points);

            for (index, &(row, ref prepared)) in in_band.into_iter().enumerate() {
                let points = points[index * samples..][..samples].iter().copied();
                let inspiral = &mut block.inspirals[row];
                *inspiral = prepared.inspiral(&outcomes[index], &self.options);
                prepared.trajectory(inspiral, points, &mut block.states[row * samples..][..samples]);
            }
        }
    }
}
