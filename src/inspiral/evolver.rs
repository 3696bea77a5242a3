//! Evolves batches of systems: it checks them, groups them by band, and hands them to a back end.

use kerrspiral_kernels::inspiral::{self as kernel, Outcome, Point, Task};
use rayon::prelude::*;

use super::gpu;
use super::outcome::{Inspiral, State, Status};
use super::prepare::{Prepared, kernel_settings};
use super::refusal::Refusal;
use super::system::{Options, System};
use super::track::Track;
use crate::device::Backend;
use crate::error::{Error, Result, require};
use crate::table::Table;

/// The most states of one call, or 88 GB.
const MAX_STATES: usize = 1_000_000_000;
/// A batch on the CPU is cut into about this many blocks, so that the threads finish together.
const BLOCKS: usize = 64;
/// The fewest and the most rows of a block. A block is evolved band by band, so a long one keeps each
/// band in the cache for longer.
const BLOCK_ROWS: [usize; 2] = [16, 512];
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
}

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
        Ok(Self { table: table.clone(), gaps, options, backend: backend.clone() })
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
        let rows = systems.len();
        let samples = self.options.samples;
        require!(
            rows.saturating_mul(samples) <= MAX_STATES,
            "{rows} systems of {samples} samples do not fit in memory: one call returns at most {MAX_STATES} states"
        );
        let mut inspirals = vec![Inspiral::failed(Status::Unresolved); rows];
        let mut trajectories = vec![State::MISSING; rows * samples];

        let block_rows = self.block_rows(rows);
        let mut states = trajectories.chunks_mut((block_rows * samples).max(1));
        let mut blocks = Vec::new();
        for (systems, inspirals) in systems.chunks(block_rows).zip(inspirals.chunks_mut(block_rows)) {
            blocks.push(Block { systems, inspirals, states: states.next().unwrap_or_default() });
        }
        // One block never touches the thread pool, which keeps a sampler's single calls quick.
        if blocks.len() <= 1 {
            blocks.into_iter().try_for_each(|block| self.evolve_block(block))?;
        } else {
            blocks.into_par_iter().with_max_len(1).try_for_each(|block| self.evolve_block(block))?;
        }
        Ok(Evolved { inspirals, trajectories })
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

    /// Integrates one system on the CPU, in double precision. A system that cannot run is an input error.
    pub(crate) fn track(&self, system: &System) -> Result<Track> {
        let prepared = self.prepare(system).map_err(|refusal| Error::Input(refusal.explain()))?;
        Track::new(prepared, &self.table, &self.options)
    }

    /// What the CPU's kernel spends on these systems.
    #[cfg(feature = "cli")]
    pub(crate) fn multiply_adds(&self, systems: &[System]) -> usize {
        let settings = kernel::Settings { samples: 0, ..kernel_settings(&self.table, &self.options) };
        let mut total = 0;
        for prepared in systems.iter().flat_map(|system| self.prepare(system)) {
            let band = &self.table.bands()[prepared.band].band;
            total += kernel::evolve(band, &settings, &[prepared.task], &mut [])[0].multiply_adds;
        }
        total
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

    /// The rows of each block, at least one. A GPU takes the whole batch as one block.
    fn block_rows(&self, rows: usize) -> usize {
        if self.backend.gpu().is_some() {
            return rows.max(1);
        }
        let balanced = (rows / BLOCKS).clamp(BLOCK_ROWS[0], BLOCK_ROWS[1]);
        balanced.min(BLOCK_SAMPLES / self.options.samples.max(1)).max(1)
    }

    fn evolve_block(&self, block: Block) -> Result<()> {
        let mut ready = Vec::with_capacity(block.systems.len());
        for (row, system) in block.systems.iter().enumerate() {
            match self.prepare(system) {
                Ok(prepared) => ready.push((row, prepared)),
                Err(refusal) => block.inspirals[row] = Inspiral::failed(refusal.status),
            }
        }
        let samples = self.options.samples;
        let mut points = Vec::new();
        for band in 0..self.table.bands().len() {
            let mut in_band: Vec<_> = ready.iter().filter(|(_, prepared)| prepared.band == band).collect();
            if in_band.is_empty() {
                continue;
            }
            if self.backend.gpu().is_some() {
                in_band.sort_by_key(|(_, prepared)| gpu::sort_key(&prepared.task));
            }
            let tasks: Vec<Task> = in_band.iter().map(|(_, prepared)| prepared.task).collect();
            points.clear();
            points.resize(tasks.len() * samples, Point::default());
            let outcomes = self.run(band, &tasks, &mut points)?;

            for (index, &(row, ref prepared)) in in_band.into_iter().enumerate() {
                let points = &points[index * samples..][..samples];
                if bytemuck::cast_slice::<_, f64>(points).iter().all(|number| number.is_finite()) {
                    let inspiral = prepared.inspiral(&outcomes[index], &self.options);
                    prepared.trajectory(&inspiral, points, &mut block.states[row * samples..][..samples]);
                    block.inspirals[row] = inspiral;
                }
            }
        }
        Ok(())
    }

    fn run(&self, band: usize, tasks: &[Task], points: &mut [Point]) -> Result<Vec<Outcome>> {
        let band = &self.table.bands()[band].band;
        let settings = kernel_settings(&self.table, &self.options);
        match self.backend.gpu() {
            Some(device) => gpu::evolve(device, self.options.precision, band, &settings, tasks, points),
            None => Ok(kernel::evolve(band, &settings, tasks, points)),
        }
    }
}
