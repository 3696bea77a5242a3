//! The spinning body's own inspiral, from the shifts at equal gaps: theory (4.19) to (4.21).
//!
//! The shifts at equal times diverge at the separatrix. Those at equal gaps do not, so they can be added
//! to an inspiral without spin all the way to its end.

use std::array::from_fn;

use fearless_simd::Simd;

use super::cells::Course;
use super::collocation::{Integral, Nodes, RULE, differentiate};
use super::dense::{DenseOutput, StepRecord};
use super::progress::{Progress, Stage, Stride};
use super::shifts::CarriedShifts;
use super::step::Stepper;
use super::table::{GAP_RATE, OMEGA_BY_E, OMEGA_BY_GAP, OMEGA_BY_SPIN};
use super::task::Task;
use crate::dispatch::dispatch;
use crate::number::Vector;

/// The shifts at equal gaps along one step, per unit σ.
struct GapShifts {
    e: Nodes,
    t: Nodes,
    /// δ ln Ω_r and δ ln Ω_φ.
    log_omega: [Nodes; 2],
}

impl DenseOutput {
    /// The inspiral of a body with the spin `sigma` that starts with the same gap and eccentricity.
    /// `course` and `task` are those that gave this output.
    ///
    /// Its shifts are zero, and its p lacks the shift of the separatrix. There is no result if the spin is
    /// so large that the time would run backwards, or that an orbit would have no meaning.
    pub fn with_spin(mut self, course: Course, task: &Task, sigma: f64) -> Option<Self> {
        dispatch!(zero => self.add_spin(zero, course, task, sigma));
        self.steps.iter().all(is_physical).then_some(self)
    }

    #[inline(always)]
    fn add_spin<S: Simd>(&mut self, zero: Vector<S>, course: Course, task: &Task, sigma: f64) {
        let mut stepper = Stepper::new(zero, course);
        let mut progress = Progress::new(*task, course);
        progress.stage = Stage::Evolving;
        // What the spin has added so far to the time and to the phases.
        let mut delay = 0.0;
        let mut advances = [0.0; 2];
        for record in &mut self.steps {
            let shifts = retrace(&mut stepper, course, &mut progress, record);
            let plain = *record;
            let extra_time = differentiate(&RULE, &shifts.t).map(|rate| sigma * rate);
            delay = add_rates(zero, &mut record.t, delay, &extra_time);
            record.time_slope = from_fn(|node| plain.time_slope[node] + extra_time[node]);
            record.e = from_fn(|node| plain.e[node] + sigma * shifts.e[node]);
            for (which, advance) in advances.iter_mut().enumerate() {
                let omega = plain.omega[which];
                let extra_omega: Nodes = from_fn(|node| sigma * shifts.log_omega[which][node] * omega[node]);
                let extra_phase = from_fn(|node| {
                    omega[node] * extra_time[node] + extra_omega[node] * record.time_slope[node]
                });
                *advance = add_rates(zero, &mut record.phase[which], *advance, &extra_phase);
                record.omega[which] = from_fn(|node| omega[node] + extra_omega[node]);
            }
            record.delta_p = Nodes::default();
            record.delta_e = Nodes::default();
            record.delta_phase = Default::default();
        }
    }
}

/// Takes a recorded step again, and carries the shifts of `progress` across it. Keeping these shifts in
/// the first place would slow every batch, and no batch needs them.
#[inline(always)]
fn retrace<S: Simd>(
    stepper: &mut Stepper<S, 1>,
    course: Course,
    progress: &mut Progress,
    record: &StepRecord,
) -> GapShifts {
    let [x, end] = record.x;
    let cell = course.cell_of(x);
    progress.cursor.cell = cell;
    progress.cursor.x = x;
    progress.cursor.e = record.e[0];
    let stride = Stride { h: end - x, end, is_whole_cell: course.roots(cell) == [end, x] };
    let step = stepper.step(course.series(cell), [progress], &[stride]);
    let carried = CarriedShifts::new(&RULE, [progress], &step);
    progress.cursor.delta_e = carried.e.at_end(0);
    progress.cursor.delta_t = carried.t.at_end(0);

    let f = &step.functions;
    let s = progress.task.slope;
    let mut log_omega = [Nodes::default(); 2];
    for (which, shift) in log_omega.iter_mut().enumerate() {
        let by_e = f[OMEGA_BY_E + which] * step.e + f[OMEGA_BY_GAP + which] * s;
        *shift = (by_e * carried.e + f[OMEGA_BY_SPIN + which]).nodes(0);
    }
    GapShifts { e: carried.e.nodes(0), t: (carried.t + carried.e * s / f[GAP_RATE]).nodes(0), log_omega }
}

/// Adds to an integral another one, which begins at `start`. Returns the end of that one.
#[inline(always)]
fn add_rates<S: Simd>(zero: Vector<S>, integral: &mut Integral, start: f64, rates: &Nodes) -> f64 {
    let extra = Integral::new(&RULE, start, zero.load(rates));
    integral.add(&extra);
    extra.end()
}

fn is_physical(record: &StepRecord) -> bool {
    let rises = record.time_slope.iter().chain(record.omega.as_flattened()).all(|&rate| rate >= 0.0);
    rises && record.e.iter().all(|e| (0.0..1.0).contains(e))
}
