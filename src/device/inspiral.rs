//! Whole inspirals on the device.

use bytemuck::Pod;
use kerrspiral_kernels::inspiral::table::{Band, MAX_PATCHES, Series};
use kerrspiral_kernels::inspiral::{
    CLOSE, MAX_ROUNDS, MAX_STEPS, Outcome, Point, RULE, Settings, Task, kind,
};
use wgpu::{BindGroup, Buffer};

use super::Gpu;
use super::shaders::{CUT_SHORT, FINISHED, SAMPLES_PER_TICK, Shader};
use crate::error::Result;
use crate::inspiral::Precision;

/// llvmpipe ends every loop once an invocation has made 65,535 iterations.
const ITERATIONS: usize = 55_000;
/// The working memory of the inspirals in flight. A software device takes it from the host's.
const SCRATCH_BYTES: [u64; 2] = [96 << 20, 512 << 20];
const POINT_BYTES: usize = 32 << 20;
/// The numbers of the shader's `Outcome`.
const OUTCOME: usize = 21;

/// The shader's `Real`.
trait Real: Pod + Into<f64> {
    const SHADER: Shader;
    /// The size of the shader's `Record`, in numbers.
    const RECORD: usize;
    /// The shader's `Settings::close`.
    const CLOSE: [f64; 2];
    fn new(value: f64) -> Self;
}

impl Real for f64 {
    const SHADER: Shader = Shader::InspiralDouble;
    const RECORD: usize = 44;
    const CLOSE: [f64; 2] = CLOSE;
    fn new(value: f64) -> Self {
        value
    }
}

impl Real for f32 {
    const SHADER: Shader = Shader::InspiralSingle;
    const RECORD: usize = 48;
    const CLOSE: [f64; 2] = [1e-4; 2];
    fn new(value: f64) -> Self {
        value as f32
    }
}

/// One band on the device, with room for `capacity` inspirals.
struct Session<'a> {
    gpu: &'a Gpu,
    constants: [Buffer; 4],
    scratch: Buffer,
    samples: usize,
    ticks: usize,
}

/// The inspirals that are in flight together.
struct Flight {
    bindings: BindGroup,
    records: Buffer,
    points: Buffer,
    rows: usize,
    /// A guess at the steps that most of them need.
    steps: usize,
}

impl Gpu {
    /// The twin of [`kerrspiral_kernels::inspiral::evolve`].
    pub fn evolve(
        &self,
        band: &Band,
        settings: &Settings,
        precision: Precision,
        tasks: &[Task],
        points: &mut [Point],
    ) -> Result<Vec<Outcome>> {
        match precision {
            Precision::Double => self.evolve_in::<f64>(band, settings, tasks, points),
            Precision::Single => self.evolve_in::<f32>(band, settings, tasks, points),
        }
    }

    fn evolve_in<R: Real>(
        &self,
        band: &Band,
        settings: &Settings,
        tasks: &[Task],
        points: &mut [Point],
    ) -> Result<Vec<Outcome>> {
        let (series, samples): (Vec<&Series>, _) =
            (band.patches.iter().flat_map(|patch| &patch.groups).collect(), settings.samples);
        let most = |count: fn(&Series) -> usize| series.iter().map(|series| count(series)).max().unwrap_or(0);
        let (terms, rows) = (most(|series| series.depths.len()), most(|series| series.rows.len()));
        let row_bytes = (4 * terms + 8 * rows) * size_of::<[R; 4]>();
        let room = SCRATCH_BYTES[usize::from(self.adapter.hardware)]
            .min(self.device.limits().max_storage_buffer_binding_size);
        let capacity = (room as usize / row_bytes)
            .min(POINT_BYTES / (samples * size_of::<Point>()).max(1))
            .clamp(1, tasks.len());
        let per_tick = 2 * most(|series| series.coefficients.len())
            + 8 * terms
            + 16 * rows
            + 8 * samples.min(SAMPLES_PER_TICK)
            + 200;
        let ticks = (ITERATIONS / per_tick).max(1);

        let (_turn, scratch) = self.scratch(capacity * row_bytes);
        let head = [settings.matching as usize, samples, band.patches.len(), terms, capacity, ticks];
        let session = Session {
            gpu: self,
            constants: self.upload_band::<R>(band, settings, &series, head),
            scratch,
            samples,
            ticks,
        };
        let (mut chunks, mut outcomes) = (tasks.chunks(capacity), Vec::with_capacity(tasks.len()));
        let mut next = chunks.next().map(|tasks| session.upload::<R>(tasks));
        while let Some(flight) = next {
            session.launch::<R>(&flight, flight.steps);
            // The next chunk is uploaded while this one computes.
            next = chunks.next().map(|tasks| session.upload::<R>(tasks));
            let own = &mut points[outcomes.len() * samples..][..flight.rows * samples];
            outcomes.extend(session.land::<R>(&flight, own)?);
        }
        // A number that underflows in `R` has made a different inspiral.
        for (outcome, task) in outcomes.iter_mut().zip(tasks) {
            if [task.e, task.time, task.duration].iter().any(|&x| x != 0.0 && R::new(x * 1e-8).into() == 0.0)
            {
                *outcome = Outcome::default();
            }
        }
        Ok(outcomes)
    }

    /// The shader's `settings`, `shape`, `counts` and `coefficients`.
    fn upload_band<R: Real>(
        &self,
        band: &Band,
        settings: &Settings,
        series: &[&Series],
        head: [usize; 6],
    ) -> [Buffer; 4] {
        let mut numbers = bytemuck::cast_slice::<_, f64>(std::slice::from_ref(&*RULE)).to_vec();
        numbers.push(band.layer.top);
        numbers.extend(band.layer.width);
        numbers.extend([band.layer.bend, band.layer.bent_top(), settings.stop, settings.max_e]);
        numbers.extend(R::CLOSE);
        let length = (numbers.len() + MAX_PATCHES + 1).next_multiple_of(4);
        numbers.extend(
            [band.patches[0].roots[1]].into_iter().chain(band.patches.iter().map(|patch| patch.roots[0])),
        );
        numbers.resize(length, 0.0);

        let (mut shape, mut counts, mut coefficients) = (head.to_vec(), Vec::<u32>::new(), Vec::<R>::new());
        for Series { rows, depths, coefficients: own } in series {
            shape.extend([
                counts.len(),
                rows.len(),
                counts.len() + rows.len(),
                depths.len(),
                coefficients.len() / 8,
            ]);
            counts.extend(rows.iter().chain(depths).map(|&count| u32::from(count)));
            coefficients.extend(own.iter().flat_map(|group| group.0).map(R::new));
        }
        shape.resize(head.len() + 10 * MAX_PATCHES, 0);
        let shape: Vec<u32> = shape.into_iter().map(|index| index as u32).collect();
        [
            self.upload(&narrow::<R>(&numbers)),
            self.upload(&shape),
            self.upload(&counts),
            self.upload(&coefficients),
        ]
    }
}

fn narrow<R: Real>(numbers: &[f64]) -> Vec<R> {
    numbers.iter().copied().map(R::new).collect()
}

impl Session<'_> {
    fn upload<R: Real>(&self, tasks: &[Task]) -> Flight {
        let (gpu, rows) = (self.gpu, tasks.len());
        let passes = if tasks.iter().all(|task| task.kind == kind::ORBIT) { 1 } else { 4 }
            + usize::from(self.samples > 0);
        let records = gpu.zeros(rows * R::RECORD * size_of::<R>());
        let points = gpu.zeros((rows * self.samples).max(1) * size_of::<Point>() / 8 * size_of::<R>());
        let (tasks, [settings, shape, counts, coefficients]) =
            (gpu.upload(&narrow::<R>(bytemuck::cast_slice(tasks))), &self.constants);
        let bindings = gpu.bind(
            R::SHADER,
            &[settings, shape, counts, coefficients, &tasks, &self.scratch, &records, &points],
        );
        Flight { bindings, records, points, rows, steps: 20 * passes + self.samples / SAMPLES_PER_TICK }
    }

    /// Each dispatch is a submission of its own, to stay far below the drivers' time limits.
    fn launch<R: Real>(&self, flight: &Flight, steps: usize) {
        (0..steps.div_ceil(self.ticks))
            .for_each(|_| self.gpu.dispatch(R::SHADER, &flight.bindings, flight.rows.div_ceil(32)));
    }

    /// Dispatches until every inspiral carries its completion mark.
    fn land<R: Real>(&self, flight: &Flight, points: &mut [Point]) -> Result<Vec<Outcome>> {
        const MORE: usize = 20;
        for _ in 0..(MAX_ROUNDS + 3) * MAX_STEPS / MORE {
            let records: Vec<R> = self.gpu.download(&flight.records)?;
            let outcomes: Vec<Outcome> = records.chunks(R::RECORD).map(outcome).collect();
            if outcomes.iter().any(|outcome| outcome.marks & CUT_SHORT != 0) {
                return Err(self.gpu.failure("its driver cut a loop short"));
            }
            if outcomes.iter().all(|outcome| outcome.marks & FINISHED != 0) {
                if !points.is_empty() {
                    let numbers = self.gpu.download::<R>(&flight.points)?;
                    bytemuck::cast_slice_mut::<_, f64>(points)
                        .iter_mut()
                        .zip(numbers)
                        .for_each(|(slot, x)| *slot = x.into());
                }
                return Ok(outcomes);
            }
            self.launch::<R>(flight, MORE);
        }
        Err(self.gpu.failure("it left inspirals unfinished"))
    }
}

fn outcome<R: Real>(record: &[R]) -> Outcome {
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::device::shaders::tests::{assert_layout, layout};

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
