//! The inspirals of one dispatch, from their upload to their results.
//!
//! Most inspirals end within one dispatch. One that would come near a driver's limits on time or on
//! loops is paused, and the next dispatch takes it up.

use kerrspiral_kernels::inspiral::tuning::{MAX_STEPS, MAX_TRIALS, SAMPLES_PER_TICK};
use kerrspiral_kernels::inspiral::{Outcome, Point, Task, kind, mark};
use kerrspiral_kernels::number::LANES;
use rayon::prelude::*;

use super::order::sort_key;
use super::real::Real;
use super::table::DeviceTable;
use crate::device::{Bindings, Buffer, Download, Gpu};
use crate::error::Result;
use crate::inspiral::outcome::{Inspiral, State, Status};
use crate::inspiral::prepare::Prepared;
use crate::inspiral::system::Options;

/// The dispatches that are submitted at a time, and twice as many for a search. They are enough for nearly
/// every inspiral. One that finds nothing to do is quick, whereas waiting to learn of that is not.
const DISPATCHES: usize = 4;
/// One more dispatch is submitted for this many samples of each inspiral.
const SAMPLES_PER_DISPATCH: usize = 8 * LANES * SAMPLES_PER_TICK;
/// The passes besides the trials: one backwards, one for the time of the end, and one for the results.
const OTHER_PASSES: usize = 3;
/// An input must still be nonzero after it is multiplied by this, or its products would underflow.
const UNDERFLOW_MARGIN: f64 = 1e-8;
/// Preparing or converting a row is so quick that a thread is given at least this many at a time.
pub(super) const ROWS_PER_SHARE: usize = 1024;

/// The numbers of the shader's `Task`, `Entry`, `Point` and `Outcome`.
const TASK: usize = size_of::<Task>() / size_of::<f64>();
const ENTRY: usize = TASK + 3;
pub(super) const POINT: usize = size_of::<Point>() / size_of::<f64>();
const OUTCOME: usize = POINT + 10;
/// The shader's `Progress` has this many numbers, and then this many bytes of integers.
const PROGRESS: [usize; 2] = [41, 32];

/// Rows whose work is on the device's queue.
pub(super) struct Chunk {
    /// Each row, or why it cannot run.
    rows: Vec<Result<Prepared, Status>>,
    /// There is none if no row can run.
    work: Option<(Work, Downloads)>,
}

struct Work {
    bindings: Bindings,
    workgroups: usize,
    dispatches: usize,
    outcomes: Buffer,
    points: Buffer,
}

struct Downloads {
    outcomes: Download,
    points: Download,
}

impl Chunk {
    /// Queues the rows and the download of their results, and returns while the device works.
    pub fn submit<R: Real>(
        gpu: &Gpu,
        table: &DeviceTable,
        options: &Options,
        mut rows: Vec<Result<Prepared, Status>>,
    ) -> Result<Self> {
        let mut order: Vec<(u64, usize)> = Vec::new();
        let keyed = rows.par_iter_mut().with_min_len(ROWS_PER_SHARE).enumerate();
        keyed.map(|(row, prepared)| (key::<R>(prepared, options.gap), row)).collect_into_vec(&mut order);
        order.par_sort_unstable();
        order.truncate(order.partition_point(|&(key, _)| key < u64::MAX));
        if order.is_empty() {
            return Ok(Self { rows, work: None });
        }
        let mut entries = Vec::new();
        let sorted = order.par_iter().with_min_len(ROWS_PER_SHARE);
        sorted.map(|&(_, row)| entry::<R>(table, &rows[row], row)).collect_into_vec(&mut entries);
        let searches = entries.iter().any(|entry| entry[0].into() != kind::ORBIT);

        let real = size_of::<R>();
        let entries = gpu.upload(&entries)?;
        let paused = gpu.zeros(order.len() * (PROGRESS[0] * real + PROGRESS[1]))?;
        let outcomes = gpu.zeros(rows.len() * OUTCOME * real)?;
        // A binding cannot be empty.
        let points = gpu.zeros((rows.len() * options.samples).max(1) * POINT * real)?;
        let DeviceTable { settings, cells, counts, terms, .. } = table;
        let work = Work {
            bindings: gpu
                .bind(R::SHADER, &[settings, cells, counts, terms, &entries, &paused, &outcomes, &points]),
            workgroups: (order.len() * LANES).div_ceil(R::SHADER.workgroup_size()),
            dispatches: DISPATCHES * (1 + usize::from(searches)) + options.samples / SAMPLES_PER_DISPATCH,
            outcomes,
            points,
        };
        let downloads = work.submit(gpu)?;
        Ok(Self { rows, work: Some((work, downloads)) })
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    /// Waits for the device, and writes the results of the rows.
    pub fn collect<R: Real>(
        self,
        gpu: &Gpu,
        options: &Options,
        inspirals: &mut [Inspiral],
        states: &mut [State],
    ) -> Result<()> {
        let Self { rows, work } = self;
        let (outcomes, points) = match work {
            Some((work, downloads)) => work.finish::<R>(gpu, &rows, options.samples, downloads)?,
            None => Default::default(),
        };
        inspirals.par_iter_mut().with_min_len(ROWS_PER_SHARE).enumerate().for_each(|(row, inspiral)| {
            *inspiral = match &rows[row] {
                Ok(prepared) => prepared.inspiral(&read_outcome(&outcomes[row]), options),
                Err(status) => Inspiral::failed(*status),
            };
        });
        if options.samples == 0 {
            return Ok(());
        }
        let all_rows = states.par_chunks_mut(options.samples).zip(inspirals).enumerate();
        all_rows.try_for_each(|(row, (states, inspiral))| {
            let Ok(prepared) = &rows[row] else { return Ok(()) };
            let points = &points[row * options.samples..][..options.samples];
            let points =
                points.iter().map(|numbers| bytemuck::must_cast::<[f64; POINT], Point>(numbers.map(R::into)));
            // A sample that was never written has p = 0.
            if inspiral.status.ran() && points.clone().any(|point| point.p == 0.0) {
                return Err(gpu.adapter.failure("it left samples out"));
            }
            prepared.trajectory(inspiral, points, states);
            Ok(())
        })
    }
}

/// The outcome of each row, and all samples.
type Results<R> = (Vec<[R; OUTCOME]>, Vec<[R; POINT]>);

impl Work {
    fn submit(&self, gpu: &Gpu) -> Result<Downloads> {
        for _ in 0..self.dispatches {
            gpu.dispatch(&self.bindings, self.workgroups);
        }
        Ok(Downloads {
            outcomes: gpu.start_download(&self.outcomes)?,
            points: gpu.start_download(&self.points)?,
        })
    }

    /// Waits for the results, and submits more dispatches until every inspiral is finished.
    fn finish<R: Real>(
        &self,
        gpu: &Gpu,
        rows: &[Result<Prepared, Status>],
        samples: usize,
        mut downloads: Downloads,
    ) -> Result<Results<R>> {
        // A dispatch takes at least one turn, and a workgroup has no more turns than this.
        let turns = (MAX_TRIALS + OTHER_PASSES) * MAX_STEPS + samples.div_ceil(SAMPLES_PER_TICK);
        for _ in 0..turns.div_ceil(self.dispatches) {
            let outcomes: Vec<[R; OUTCOME]> = gpu.finish_download(downloads.outcomes)?;
            let mut in_all = u32::MAX;
            let mut in_any = 0;
            for (outcome, _) in outcomes.iter().zip(rows).filter(|(_, row)| row.is_ok()) {
                let marks = outcome[OUTCOME - 1].into() as u32;
                in_all &= marks;
                in_any |= marks;
            }
            if in_any & mark::CUT_SHORT != 0 {
                return Err(gpu.adapter.failure("its driver cut a loop short"));
            }
            if in_all & mark::FINISHED != 0 {
                return Ok((outcomes, gpu.finish_download(downloads.points)?));
            }
            if in_any & mark::PAUSED == 0 {
                break;
            }
            #[cfg_attr(not(feature = "gpu"), allow(clippy::drop_non_drop))]
            drop(downloads.points);
            downloads = self.submit(gpu)?;
        }
        Err(gpu.adapter.failure("it left inspirals unfinished"))
    }
}

/// The place of a row in the order, which is the very last if it cannot run. A row is refused here if it has
/// a number so small that `R` would evolve a different inspiral.
fn key<R: Real>(row: &mut Result<Prepared, Status>, stop_gap: f64) -> u64 {
    let Ok(Prepared { band, task, .. }) = row else { return u64::MAX };
    let underflows = |x: f64| x != 0.0 && R::round(x * UNDERFLOW_MARGIN).into() == 0.0;
    if [task.e, task.time, task.duration].into_iter().any(underflows) {
        *row = Err(Status::Unresolved);
        return u64::MAX;
    }
    sort_key(*band, task, stop_gap)
}

/// The shader's `Entry`.
fn entry<R: Real>(table: &DeviceTable, prepared: &Result<Prepared, Status>, row: usize) -> [R; ENTRY] {
    let Prepared { band, task, .. } = prepared.as_ref().expect("only rows that can run are in the order");
    let [first_cell, last_cell] = table.bands[*band];
    let mut numbers = [0.0; ENTRY];
    numbers[..TASK].copy_from_slice(bytemuck::must_cast_ref::<_, [f64; TASK]>(task));
    numbers[TASK..].copy_from_slice(&[first_cell as f64, last_cell as f64, row as f64]);
    numbers.map(R::round)
}

fn read_outcome<R: Real>(numbers: &[R; OUTCOME]) -> Outcome {
    let [end @ .., x, e, delta_p, delta_e, max_delta_phase_r, linear_until, delay, radial, azimuthal, marks] =
        numbers.map(R::into);
    Outcome {
        end: bytemuck::must_cast::<[f64; POINT], _>(end),
        start: [x, e],
        start_shifts: [delta_p, delta_e],
        max_delta_phase_r,
        linear_until,
        plunge: [delay, radial, azimuthal],
        marks: marks as u32,
    }
}

#[cfg(all(test, feature = "gpu"))]
mod tests {
    use kerrspiral_kernels::inspiral::separatrix::Separatrix;

    use super::*;
    use crate::device::shader_text::tests::{assert_layout, layout};
    use crate::inspiral::gpu::table::{CELL, settings_numbers};
    use crate::inspiral::prepare::kernel_settings;

    fn assert_sizes<R: Real>() {
        let size = |name: &str| layout(R::SHADER, name).0;
        let real = size_of::<R>();
        assert_eq!(
            ["Entry", "Outcome", "Cell"].map(size),
            [ENTRY, OUTCOME, CELL].map(|numbers| numbers * real)
        );
        assert_eq!(size("Progress"), PROGRESS[0] * real + PROGRESS[1]);
        let settings = kernel_settings(&crate::Table::embedded(), &Options::default());
        assert_eq!(size("Settings"), settings_numbers::<R>(&settings, 1).len() * real);
    }

    #[test]
    fn layouts_match_the_shader() {
        let shader = f64::SHADER;
        assert_layout!(shader, "Separatrix", Separatrix, a, root_isco, root_bound);
        #[rustfmt::skip]
        assert_layout!(
            shader, "Task", Task, kind, spin, separatrix, slope, isco, rings, corner, x, e, time, duration, shift_scale
        );
        assert_layout!(shader, "Point", Point, t, gap, p, e, phase, omega, delta_p, delta_e, delta_phase);
        assert_sizes::<f64>();
        assert_sizes::<f32>();
    }
}
