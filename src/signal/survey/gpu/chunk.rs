//! The rounds of one chunk of sources. Only their sums and their factors come back from the device.

use bytemuck::{Pod, Zeroable};
use kerrspiral_kernels::number::LANES;
use kerrspiral_kernels::survey::tuning::{MAX_STEPS, NEUMANN_TERMS, NEWTON_ROUNDS};
use kerrspiral_kernels::survey::{EVOLVING, Observer, PARAMETERS, Rule, Task, Triangle, round, vector};
use rayon::prelude::*;

use super::amplitudes::Amplitudes;
use super::rates::Rates;
use crate::device::{Bindings, Buffer, Gpu, Shader};
use crate::error::Result;
use crate::inspiral::GAUSS_RULE;
use crate::signal::survey::tabulated::{Integrals, Tabulated};

/// The rounds that are submitted at a time. They are enough for nearly every inspiral of a few years. One
/// that finds nothing to do is quick, whereas waiting to learn of that is not.
const ROUNDS: usize = 8;

/// The bytes that one row hands from stage to stage in a round.
const NODES: usize = round::STEPS * LANES;
const INSTANT_BYTES: usize = NODES * size_of::<[f32; 8]>();
const PHASE_BYTES: usize = NODES * size_of::<[[f64; 2]; EVOLVING.len()]>();
const PRODUCT_BYTES: usize = NODES * size_of::<[f32; vector::PRODUCTS + 1]>();

/// The invocations that a row has in the shader of the factor.
const FACTOR_TEAM: usize = 16;

/// What all chunks share.
#[derive(Debug)]
pub(super) struct Tables {
    pub rates: Rates,
    pub amplitudes: Amplitudes,
    pub noise: Buffer,
}

// The shaders have the same structs.

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Settings {
    rule: Rule,
    is_first_round: u32,
    all_derivatives: u32,
    lanes: u32,
    newton_rounds: u32,
    neumann_terms: u32,
    padding: u32,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Entry {
    task: Task,
    pieces: [u32; 2],
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct State {
    status: f64,
    nodes: f64,
    rest: [f64; round::STATE - 2],
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Listener {
    observer: Observer,
    band: u32,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Totals {
    sums: [f32; 6],
    nodes: f32,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Factor {
    elements: [f64; PARAMETERS * (PARAMETERS + 1) / 2],
    nodes: f64,
}

impl Factor {
    fn triangle(&self) -> Box<Triangle> {
        let mut triangle = Box::<Triangle>::default();
        for column in 0..PARAMETERS {
            for row in 0..=column {
                triangle[row][column] = self.elements[vector::product(row, column)];
            }
        }
        triangle
    }
}

/// A shader with its buffers, and its number of workgroups.
type Stage = (Bindings, usize);

/// The buffers and the stages of a chunk.
struct Work {
    /// The track of the first round, and that of the others.
    tracks: [Stage; 2],
    later_stages: Vec<Stage>,
    states: Buffer,
    totals: Buffer,
    factors: Option<Buffer>,
}

/// A row whose track does not end gets nothing, as on the CPU.
pub(super) fn integrate(
    gpu: &Gpu,
    tables: &Tables,
    rows: &[&Tabulated],
    with_factors: bool,
) -> Result<Vec<Option<Integrals>>> {
    let work = Work::new(gpu, tables, rows, with_factors)?;
    let states = work.run(gpu)?;
    let totals: Vec<Totals> = gpu.download(&work.totals)?;
    let factors: Vec<Factor> = work.factors.map_or(Ok(Vec::new()), |factors| gpu.download(&factors))?;
    let read = |(row, (state, totals)): (usize, (State, Totals))| {
        let factor = factors.get(row);
        if state.status != round::FINISHED as f64 || !totals.sums.iter().all(|sum| sum.is_finite()) {
            return Ok(None);
        }
        if f64::from(totals.nodes) != state.nodes || factor.is_some_and(|factor| factor.nodes != state.nodes)
        {
            return Err(gpu.adapter.failure("it left a part of a survey out"));
        }
        let sums = bytemuck::cast(totals.sums.map(f64::from));
        Ok(Some(Integrals { sums, factor: factor.map(Factor::triangle) }))
    };
    states.into_par_iter().zip(totals).enumerate().map(read).collect()
}

impl Work {
    fn new(gpu: &Gpu, tables: &Tables, rows: &[&Tabulated], with_factors: bool) -> Result<Self> {
        let Tables { rates, amplitudes, noise } = tables;
        let zeros = |row_bytes: usize| gpu.zeros(rows.len() * row_bytes);
        let entry =
            |row: &Tabulated| Entry { task: row.linearised.task, pieces: rates.bands[row.linearised.band] };
        let entries = upload(gpu, rows, entry)?;
        let listeners =
            upload(gpu, rows, |row| Listener { observer: row.observer(), band: row.band as u32 })?;
        let states = zeros(size_of::<State>())?;
        let totals = zeros(size_of::<Totals>())?;
        let instants = zeros(INSTANT_BYTES)?;
        // A binding cannot be empty.
        let phases = if with_factors { zeros(PHASE_BYTES)? } else { gpu.zeros(PHASE_BYTES)? };

        let stage = |shader: Shader, team: usize, buffers: &[&Buffer]| {
            (gpu.bind(shader, buffers), (rows.len() * team).div_ceil(shader.workgroup_size()))
        };
        let track = |is_first_round: u32| -> Result<Stage> {
            let settings = Settings {
                rule: *GAUSS_RULE,
                is_first_round,
                all_derivatives: with_factors.into(),
                lanes: LANES as u32,
                padding: 0,
                newton_rounds: NEWTON_ROUNDS as u32,
                neumann_terms: NEUMANN_TERMS as u32,
            };
            let settings = gpu.upload(&[settings])?;
            let Rates { pieces, terms, coefficients, .. } = rates;
            let buffers = [pieces, terms, coefficients, &settings, &entries, &states, &instants, &phases];
            Ok(stage(Shader::SurveyTrack, LANES, &buffers))
        };
        let hearing = |shader: Shader, results: &Buffer| {
            let Amplitudes { families, lines, terms, coefficients } = amplitudes;
            stage(
                shader,
                NODES,
                &[families, lines, terms, coefficients, noise, &listeners, &instants, results],
            )
        };

        let mut later_stages = vec![hearing(Shader::SurveyLoudness, &totals)];
        let factors = with_factors.then(|| zeros(size_of::<Factor>())).transpose()?;
        if let Some(factors) = &factors {
            let products = zeros(PRODUCT_BYTES)?;
            let mixtures = upload(gpu, rows, |row| row.mixtures())?;
            later_stages.push(hearing(Shader::SurveyProducts, &products));
            let buffers = [&instants, &phases, &products, &mixtures, factors];
            later_stages.push(stage(Shader::SurveyFactor, FACTOR_TEAM, &buffers));
        }
        Ok(Self { tracks: [track(1)?, track(0)?], later_stages, states, totals, factors })
    }

    /// Submits rounds until every track has ended, or is surely lost.
    fn run(&self, gpu: &Gpu) -> Result<Vec<State>> {
        let mut rounds = 0;
        loop {
            for _ in 0..ROUNDS {
                for (bindings, workgroups) in
                    [&self.tracks[rounds.min(1)]].into_iter().chain(&self.later_stages)
                {
                    gpu.dispatch(bindings, *workgroups);
                }
                rounds += 1;
            }
            let states: Vec<State> = gpu.download(&self.states)?;
            let mut running = states.iter().filter(|state| state.status != round::FINISHED as f64);
            if running.clone().any(|state| state.nodes != (rounds * NODES) as f64 || state.status != 0.0) {
                return Err(gpu.adapter.failure("it left steps of a survey out"));
            }
            if running.next().is_none() || rounds * round::STEPS >= MAX_STEPS {
                return Ok(states);
            }
        }
    }
}

/// A buffer with one item for each row.
fn upload<T: Pod + Send>(
    gpu: &Gpu,
    rows: &[&Tabulated],
    item: impl Fn(&Tabulated) -> T + Sync,
) -> Result<Buffer> {
    gpu.upload(&rows.par_iter().map(|row| item(row)).collect::<Vec<T>>())
}

#[cfg(all(test, feature = "gpu"))]
mod tests {
    use kerrspiral_kernels::survey::{Aspect, Weight};

    use super::*;
    use crate::device::Shader::{SurveyFactor, SurveyLoudness, SurveyTrack};
    use crate::device::shader_text::tests::{assert_layout, layout};

    #[test]
    fn layouts_match_the_shaders() {
        #[rustfmt::skip]
        assert_layout!(
            SurveyTrack, "Task", Task,
            spin, isco, slope, root, e, stop, time, is_cut, year, starts, mass_slopes, inverse_ratio, sigma
        );
        assert_layout!(SurveyLoudness, "Aspect", Aspect, harmonics, roll);
        assert_layout!(SurveyLoudness, "Observer", Observer, spin, inverse_mass, is_placed, basis, aspects);
        assert_layout!(SurveyLoudness, "Listener", Listener, observer, band);
        assert_layout!(SurveyLoudness, "Weight", Weight, value, rise, response, doubt);
        assert_layout!(SurveyFactor, "Factor", Factor, elements, nodes);
        assert_eq!(layout(SurveyTrack, "Settings").0, size_of::<Settings>());
        assert_eq!(layout(SurveyTrack, "Entry").0, size_of::<Entry>());
        assert_eq!(layout(SurveyTrack, "Instant").0 * NODES, INSTANT_BYTES);
        assert_eq!(layout(SurveyFactor, "Products").0, PRODUCT_BYTES);
    }
}
