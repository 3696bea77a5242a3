//! Runs inspirals on the device, a chunk at a time.
//!
//! A dispatch takes a few steps of every inspiral of a chunk, and stores how far each has come. So no
//! dispatch comes near a driver's limits on time or on loops.

use kerrspiral_kernels::inspiral::table::Band;
use kerrspiral_kernels::inspiral::tuning::{MAX_STEPS, MAX_TRIALS, SAMPLES_PER_TICK};
use kerrspiral_kernels::inspiral::{Outcome, Point, Settings, Task, kind, mark};

use super::band::{BandBuffers, Plan};
use super::real::Real;
use crate::device::{Bindings, Buffer, Gpu, Precision};
use crate::error::Result;

/// The steps that are submitted for each expected pass over an inspiral, and again whenever some
/// inspirals are found unfinished. A poor value costs time, and no accuracy.
const STEPS_PER_PASS: usize = 20;
/// The passes that the search for a start is expected to take.
const SEARCH_PASSES: usize = 3;
/// The passes besides the trials: one backwards, one for the summary, and one for the samples.
const OTHER_PASSES: usize = 3;
/// An input must still be nonzero after it is multiplied by this, or its products would underflow.
const UNDERFLOW_MARGIN: f64 = 1e-8;
/// Tasks count as equally far out within this range of gap^(1/4).
const SORTING_WIDTH: f64 = 1.0 / 16.0;
/// The numbers of the shader's `Outcome`.
const OUTCOME: usize = 21;
/// The numbers of a [`Point`].
const POINT: usize = size_of::<Point>() / size_of::<f64>();

/// In this order, neighbouring invocations take about the same steps.
pub(crate) fn sort_key(task: &Task) -> (u8, u8, u64) {
    (task.kind as u8, (task.x / SORTING_WIDTH) as u8, task.e.to_bits())
}

/// The twin of [`kerrspiral_kernels::inspiral::evolve`].
pub(crate) fn evolve(
    gpu: &Gpu,
    precision: Precision,
    band: &Band,
    settings: &Settings,
    tasks: &[Task],
    points: &mut [Point],
) -> Result<Vec<Outcome>> {
    match precision {
        Precision::Double => evolve_in::<f64>(gpu, band, settings, tasks, points),
        Precision::Single => evolve_in::<f32>(gpu, band, settings, tasks, points),
    }
}

fn evolve_in<R: Real>(
    gpu: &Gpu,
    band: &Band,
    settings: &Settings,
    tasks: &[Task],
    points: &mut [Point],
) -> Result<Vec<Outcome>> {
    let plan = Plan::new::<R>(gpu, band, settings.samples, tasks.len());
    let buffers = BandBuffers::upload::<R>(gpu, band, settings, &plan)?;
    let mut outcomes = gpu.with_scratch(plan.scratch_bytes, |scratch| {
        let runner = Runner { gpu, plan: &plan, band: &buffers, scratch, samples: settings.samples };
        runner.run::<R>(tasks, points)
    })?;
    for (outcome, task) in outcomes.iter_mut().zip(tasks) {
        if underflows::<R>(task) {
            *outcome = Outcome::default();
        }
    }
    Ok(outcomes)
}

/// Whether the task has a number so small that `R` would evolve a different inspiral.
fn underflows<R: Real>(task: &Task) -> bool {
    [task.e, task.time, task.duration]
        .iter()
        .any(|&x| x != 0.0 && R::round(x * UNDERFLOW_MARGIN).into() == 0.0)
}

/// What all chunks of a band share.
struct Runner<'a> {
    gpu: &'a Gpu,
    plan: &'a Plan,
    band: &'a BandBuffers,
    scratch: &'a Buffer,
    samples: usize,
}

/// The inspirals that run together.
struct Chunk {
    bindings: Bindings,
    records: Buffer,
    points: Buffer,
    rows: usize,
    /// A guess at the steps that most of them need.
    expected_steps: usize,
}

impl Runner<'_> {
    fn run<R: Real>(&self, tasks: &[Task], points: &mut [Point]) -> Result<Vec<Outcome>> {
        let mut outcomes = Vec::with_capacity(tasks.len());
        let mut chunks = tasks.chunks(self.plan.capacity).map(|tasks| self.upload::<R>(tasks));
        let mut next = chunks.next().transpose()?;
        while let Some(chunk) = next {
            self.submit::<R>(&chunk, chunk.expected_steps);
            // The next chunk is uploaded while this one computes.
            next = chunks.next().transpose()?;
            let own_points = &mut points[outcomes.len() * self.samples..][..chunk.rows * self.samples];
            outcomes.extend(self.finish::<R>(&chunk)?);
            self.download_points::<R>(&chunk, own_points)?;
        }
        Ok(outcomes)
    }

    fn upload<R: Real>(&self, tasks: &[Task]) -> Result<Chunk> {
        let gpu = self.gpu;
        let rows = tasks.len();
        let searches = tasks.iter().any(|task| task.kind != kind::ORBIT);
        let passes = 1 + SEARCH_PASSES * usize::from(searches) + usize::from(self.samples > 0);
        let expected_steps = STEPS_PER_PASS * passes + self.samples / SAMPLES_PER_TICK;

        let tasks = gpu.upload(&R::round_all(bytemuck::cast_slice(tasks)))?;
        let records = gpu.zeros(rows * R::RECORD * size_of::<R>())?;
        // A binding cannot be empty.
        let points = gpu.zeros((rows * self.samples).max(1) * POINT * size_of::<R>())?;
        let BandBuffers { settings, shape, counts, coefficients } = self.band;
        let buffers = [settings, shape, counts, coefficients, &tasks, self.scratch, &records, &points];
        Ok(Chunk { bindings: gpu.bind(R::SHADER, &buffers), records, points, rows, expected_steps })
    }

    /// Submits enough dispatches for this many steps, and returns while they run.
    fn submit<R: Real>(&self, chunk: &Chunk, steps: usize) {
        for _ in 0..steps.div_ceil(self.plan.ticks) {
            self.gpu.dispatch(&chunk.bindings, chunk.rows.div_ceil(R::SHADER.workgroup_size()));
        }
    }

    /// Waits for the chunk, and submits more steps until every inspiral is finished.
    fn finish<R: Real>(&self, chunk: &Chunk) -> Result<Vec<Outcome>> {
        for _ in 0..(MAX_TRIALS + OTHER_PASSES) * MAX_STEPS / STEPS_PER_PASS {
            let records: Vec<R> = self.gpu.download(&chunk.records)?;
            let outcomes: Vec<Outcome> = records.chunks(R::RECORD).map(read_outcome).collect();
            if outcomes.iter().any(|outcome| outcome.has(mark::CUT_SHORT)) {
                return Err(self.gpu.adapter.failure("its driver cut a loop short"));
            }
            if outcomes.iter().all(|outcome| outcome.has(mark::FINISHED)) {
                return Ok(outcomes);
            }
            self.submit::<R>(chunk, STEPS_PER_PASS);
        }
        Err(self.gpu.adapter.failure("it left inspirals unfinished"))
    }

    fn download_points<R: Real>(&self, chunk: &Chunk, points: &mut [Point]) -> Result<()> {
        if !points.is_empty() {
            let numbers = self.gpu.download::<R>(&chunk.points)?;
            for (slot, number) in bytemuck::cast_slice_mut::<_, f64>(points).iter_mut().zip(numbers) {
                *slot = number.into();
            }
        }
        Ok(())
    }
}

/// The `Outcome` with which the shader's `Record` begins.
fn read_outcome<R: Real>(record: &[R]) -> Outcome {
    let numbers: [f64; OUTCOME] = std::array::from_fn(|index| record[index].into());
    let [end @ .., x, e, delta_p, delta_e, max_delta_phase_r, linear_until, delay, radial, azimuthal, marks] =
        numbers;
    Outcome {
        end: bytemuck::must_cast(end),
        start: [x, e],
        start_shifts: [delta_p, delta_e],
        max_delta_phase_r,
        linear_until,
        plunge: [delay, radial, azimuthal],
        marks: marks as u32,
        multiply_adds: 0,
    }
}

#[cfg(all(test, feature = "gpu"))]
mod tests {
    use super::*;
    use crate::device::shader_text::tests::{assert_layout, layout};
    use crate::inspiral::prepare::{Prepared, kernel_settings};
    use crate::{Options, Start, System, Table};

    /// Changing the bend of a fitted band gives a wrong inspiral, but it must be the same one on both sides.
    #[test]
    fn the_twins_agree_for_any_bend_of_the_eccentricity_coordinate() {
        let Some(gpu) = Gpu::for_test(Precision::Double) else { return };
        let table = Table::embedded();
        let options = Options::default();
        let settings = kernel_settings(&table, &options);
        let system = System::new(1e6, 10.0, 0.5, Start::Orbit { p0: 12.0, e0: 0.5 });
        let prepared = Prepared::new(&system, &table, table.gaps(), &options).ok().unwrap();
        let mut band = table.bands()[prepared.band].band.clone();
        let mut phases = Vec::new();
        for bend in [0.0, 0.5, 1.0] {
            band.layer.bend = bend;
            let on_cpu = kerrspiral_kernels::inspiral::evolve(&band, &settings, &[prepared.task], &mut [])[0];
            let on_gpu =
                evolve(&gpu, Precision::Double, &band, &settings, &[prepared.task], &mut []).unwrap()[0];
            let phase = on_cpu.end.phase[1];
            assert!((on_gpu.end.phase[1] / phase - 1.0).abs() < 1e-12, "{on_gpu:?} is not {on_cpu:?}");
            phases.push(phase);
        }
        assert!((phases[2] / phases[0] - 1.0).abs() > 1e-4, "the bend has no effect: {phases:?}");
    }

    #[test]
    fn layouts_match_the_shader() {
        let shader = f64::SHADER;
        assert_layout!(
            shader,
            "Task",
            Task,
            kind,
            spin,
            slope,
            isco,
            rings,
            corner,
            x,
            e,
            time,
            duration,
            shift_scale
        );
        assert_layout!(shader, "Point", Point, t, gap, e, phase, omega, delta_p, delta_e, delta_phase);
        assert_eq!(layout(shader, "Outcome").0, OUTCOME * 8);
        assert_eq!(layout(shader, "Record").0, f64::RECORD * 8);
        assert_eq!(layout(f32::SHADER, "Record").0, f32::RECORD * 4);
    }
}
