//! Inspirals: the adiabatic evolution of many systems, with the shifts that the secondary's spin causes.

mod outcome;
pub(crate) mod prepare;
mod system;
pub(crate) mod track;

use kerrspiral_kernels::inspiral::{self as kernel, Outcome, Point, Settings, Task};
use rayon::prelude::*;

use crate::device::Backend;
use crate::error::{Result, require};
use crate::orbit::Matching;
use crate::table::Table;
pub use outcome::{Flags, Inspiral, State, Status};
use prepare::Prepared;
pub use system::{MassRatio, Options, Precision, Start, System};

/// The most states of one call, or 88 GB.
const MAX_STATES: usize = 1_000_000_000;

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

impl Evolver {
    /// Checks the options against the table and the back end.
    pub fn new(table: &Table, options: Options, backend: &Backend) -> Result<Self> {
        let (gaps, Options { gap, samples, precision, .. }) = (table.gaps(), options);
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
            gpu.require(precision)?;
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

    /// Evolves the systems. One that cannot run gets a [`Status`] and costs no other; each result
    /// depends on its own system alone.
    pub fn evolve(&self, systems: &[System]) -> Result<Evolved> {
        let (rows, samples) = (systems.len(), self.options.samples);
        require!(
            rows.saturating_mul(samples) <= MAX_STATES,
            "{rows} systems of {samples} samples do not fit in memory: one call returns at most {MAX_STATES} states"
        );
        let mut inspirals = vec![Inspiral::failed(Status::Unresolved); rows];
        let mut trajectories = vec![State::MISSING; rows * samples];
        // A block is sorted by band, so its size trades cache misses against balance between threads.
        let block = if self.backend.gpu().is_some() {
            rows
        } else {
            (rows / 64).clamp(16, 512).min((1 << 16) / samples.max(1))
        };
        let mut states = trajectories.chunks_mut((block.max(1) * samples).max(1));
        let blocks = systems.chunks(block.max(1)).zip(inspirals.chunks_mut(block.max(1)));
        let blocks: Vec<_> = blocks
            .map(|(systems, inspirals)| (systems, inspirals, states.next().unwrap_or_default()))
            .collect();
        let evolve = |(systems, inspirals, states)| self.evolve_block(systems, inspirals, states);
        // One block never touches the thread pool, which keeps a sampler's single calls quick.
        match blocks.len() {
            0 | 1 => blocks.into_iter().try_for_each(evolve)?,
            _ => blocks.into_par_iter().with_max_len(1).try_for_each(evolve)?,
        }
        Ok(Evolved { inspirals, trajectories })
    }

    /// The states of one system at ascending times, in seconds from its start to its end. They are
    /// computed on the calling thread, in double precision.
    pub fn states_at(&self, system: &System, seconds: &[f64]) -> Result<Vec<State>> {
        let track = track::Track::new(self, system)?;
        let (mut earliest, end) = (0.0, track.inspiral.end.t);
        for &t in seconds {
            require!(
                earliest <= t && t <= end,
                "t = {t} is out of order or range: times must rise from 0 to {end} s"
            );
            earliest = t;
        }
        Ok(track
            .at(seconds.iter().copied())
            .into_iter()
            .zip(seconds)
            .map(|((_, state), &t)| State { t, ..state })
            .collect())
    }

    /// What the CPU's kernel spends on these systems.
    pub(crate) fn multiply_adds(&self, systems: &[System]) -> usize {
        let evolve = |one: Prepared| {
            kernel::evolve(&self.table.bands()[one.band].band, &self.settings(), &[one.task], &mut [])[0]
        };
        systems.iter().flat_map(|system| self.prepare(system)).map(|one| evolve(one).multiply_adds).sum()
    }

    pub(crate) fn backend(&self) -> &Backend {
        &self.backend
    }

    pub(crate) fn table(&self) -> &Table {
        &self.table
    }

    pub(crate) fn prepare(&self, system: &System) -> Result<Prepared, prepare::Refusal> {
        Prepared::new(system, &self.table, self.gaps, &self.options)
    }

    fn evolve_block(
        &self,
        systems: &[System],
        inspirals: &mut [Inspiral],
        states: &mut [State],
    ) -> Result<()> {
        let mut ready = Vec::with_capacity(systems.len());
        for (row, system) in systems.iter().enumerate() {
            match self.prepare(system) {
                Ok(prepared) => ready.push((row, prepared)),
                Err(refusal) => inspirals[row] = Inspiral::failed(refusal.status),
            }
        }
        let (samples, mut points) = (self.options.samples, Vec::new());
        for band in 0..self.table.bands().len() {
            let mut own: Vec<&(usize, Prepared)> =
                ready.iter().filter(|entry| entry.1.band == band).collect();
            if own.is_empty() {
                continue;
            }
            if self.backend.gpu().is_some() {
                // Neighbouring invocations then take about the same steps.
                own.sort_by_key(|(_, Prepared { task, .. })| {
                    (task.kind as u8, (16.0 * task.x) as u8, task.e.to_bits())
                });
            }
            let tasks: Vec<Task> = own.iter().map(|entry| entry.1.task).collect();
            points.clear();
            points.resize(tasks.len() * samples, Point::default());
            for (index, (outcome, (row, prepared))) in
                self.run(band, &tasks, &mut points)?.iter().zip(own).enumerate()
            {
                let points = &points[index * samples..][..samples];
                if bytemuck::cast_slice::<_, f64>(points).iter().all(|number| number.is_finite()) {
                    inspirals[*row] = prepared.inspiral(outcome, &self.options);
                    prepared.trajectory(&inspirals[*row], points, &mut states[row * samples..][..samples]);
                }
            }
        }
        Ok(())
    }

    pub(crate) fn settings(&self) -> Settings {
        Settings {
            stop: self.options.gap.sqrt().sqrt(),
            max_e: self.table.max_eccentricity(),
            matching: match self.options.matching {
                Matching::Frequencies => kernel::Matching::Frequencies,
                Matching::Azimuthal => kernel::Matching::Azimuthal,
                Matching::Orbit => kernel::Matching::Orbit,
            },
            samples: self.options.samples,
        }
    }

    fn run(&self, band: usize, tasks: &[Task], points: &mut [Point]) -> Result<Vec<Outcome>> {
        let (band, settings) = (&self.table.bands()[band].band, self.settings());
        match self.backend.gpu() {
            Some(gpu) => gpu.evolve(band, &settings, self.options.precision, tasks, points),
            None => Ok(kernel::evolve(band, &settings, tasks, points)),
        }
    }
}
