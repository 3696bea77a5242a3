//! Inspirals from their start to their end: the summary, the samples and the dense output.

use fearless_simd::Simd;

use super::collocation::{END, Integral, Place, Rule, first_positive};
use super::dense::{DenseOutput, StepRecord, StoredIntegral};
use super::outcome::{Outcome, Point, mark};
use super::seek::StartPoint;
use super::step::{Cursor, EqualTimeShifts, Step, Stepper};
use super::table::{Band, GAP_RATE, OMEGA};
use super::task::{Settings, Task};
use super::tuning::{LINEAR_LIMIT, MAX_STEPS, RINGING_SLOPE};
use crate::dispatch::dispatch;
use crate::number::{LANES, Lanes, Number, Real, Vector};

/// Evolves tasks of one band. `points` takes `settings.samples` for each task, in order.
pub fn evolve(band: &Band, settings: &Settings, tasks: &[Task], points: &mut [Point]) -> Vec<Outcome> {
    dispatch!(zero => evolve_all(zero, band, settings, tasks, points))
}

/// Evolves one task, and keeps its steps. `settings.samples` is not used.
pub fn evolve_dense(band: &Band, settings: &Settings, task: Task) -> (Outcome, DenseOutput) {
    let mut dense = DenseOutput::default();
    let outcome = dispatch!(zero => Stepper::new(zero, band).evolve(task, settings, Some(&mut dense)));
    (outcome, dense)
}

#[inline(always)]
fn evolve_all<S: Simd>(
    zero: Vector<S>,
    band: &Band,
    settings: &Settings,
    tasks: &[Task],
    points: &mut [Point],
) -> Vec<Outcome> {
    let samples = settings.samples;
    let mut stepper = Stepper::new(zero, band);
    let mut dense = DenseOutput::default();
    let mut outcomes = Vec::with_capacity(tasks.len());
    for (index, &task) in tasks.iter().enumerate() {
        dense.steps.clear();
        let outcome = stepper.evolve(task, settings, (samples > 0).then_some(&mut dense));
        if samples > 0 && outcome.has(mark::DONE) {
            sample_evenly(&dense, outcome.end.t, &mut points[index * samples..][..samples]);
        }
        outcomes.push(outcome);
    }
    outcomes
}

fn sample_evenly(dense: &DenseOutput, end_time: f64, points: &mut [Point]) {
    let spacing = end_time / (points.len() - 1) as f64;
    for (index, point) in points.iter_mut().enumerate() {
        point.t = spacing * index as f64;
    }
    dense.fill(points);
}

impl<S: Simd> Stepper<'_, S> {
    /// Evolves one task. The outcome lacks [`mark::DONE`] if no start was found or the path was lost.
    #[inline(always)]
    fn evolve(&mut self, task: Task, settings: &Settings, dense: Option<&mut DenseOutput>) -> Outcome {
        self.zero.outlined(
            #[inline(always)]
            || {
                self.begin(task);
                let Some(start) = self.find_start(settings) else { return Outcome::default() };
                let outcome = self.evolve_from(start, settings, dense);
                Outcome { multiply_adds: self.multiply_adds(), ..outcome }
            },
        )
    }

    #[inline(always)]
    fn evolve_from(
        &mut self,
        start: StartPoint,
        settings: &Settings,
        mut dense: Option<&mut DenseOutput>,
    ) -> Outcome {
        let mut outcome = Outcome {
            start: [start.x, start.e],
            // It stays negative until the shifts stop being linear.
            linear_until: -1.0,
            marks: if start.at_edge { mark::AT_EDGE } else { 0 },
            ..Outcome::default()
        };
        let mut progress = Progress::new(self.band, start);
        while progress.steps < MAX_STEPS && progress.cursor.e <= self.band.layer.top {
            let step = progress.next_step(self, settings);
            if let Some(dense) = &mut dense {
                dense.steps.push(step.record());
            }
            if progress.steps == 1 {
                outcome.start_shifts = [step.shifts.p.lane(0), step.shifts.e.lane(0)];
            }
            step.note_radial_peak(self.rule, &mut outcome);
            step.note_end_of_linearity(self.rule, self.task.shift_scale, &mut outcome);
            step.note_ringing_corner(self.task.corner, &mut outcome);
            if progress.end_marks != 0 {
                step.note_end(self.rule, &mut outcome);
                outcome.marks |= progress.end_marks;
                break;
            }
        }
        outcome
    }
}

/// How far an inspiral has come. Pairs hold r, then φ.
struct Progress {
    cursor: Cursor,
    phase: [f64; 2],
    delta_phase: [f64; 2],
    steps: usize,
    /// [`mark::DONE`] and perhaps [`mark::DURATION`], once the last step is taken.
    end_marks: u32,
}

impl Progress {
    #[inline(always)]
    fn new(band: &Band, start: StartPoint) -> Self {
        let cursor = Cursor::new(band, start.x, start.e);
        Self { cursor, phase: [0.0; 2], delta_phase: [0.0; 2], steps: 0, end_marks: 0 }
    }

    /// Takes a step, and integrates the phases and their shifts along it: theory (6.9) and (6.12).
    #[inline(always)]
    fn next_step<S: Simd>(&mut self, stepper: &mut Stepper<S>, settings: &Settings) -> FullStep<S> {
        let rule = stepper.rule;
        let start_x = self.cursor.x;
        let path = self.next_path(stepper, settings);
        if self.steps == 0 {
            stepper.match_start(&mut self.cursor, &path, settings.matching);
        }
        let carried = stepper.carry_shifts(&self.cursor, &path);
        let shifts = stepper.shifts_at_equal_times(&path, &carried);

        let radial_slope = path.functions[OMEGA] * path.time_slope;
        let azimuthal_slope = path.functions[OMEGA + 1] * path.time_slope;
        let phase = [
            Integral::new(rule, self.phase[0], radial_slope),
            Integral::new(rule, self.phase[1], azimuthal_slope),
        ];
        let delta_phase = [
            Integral::new(rule, self.delta_phase[0], radial_slope * shifts.log_omega[0]),
            Integral::new(rule, self.delta_phase[1], azimuthal_slope * shifts.log_omega[1]),
        ];

        stepper.advance(&mut self.cursor, &path, Some(&carried));
        self.phase = [phase[0].end(), phase[1].end()];
        self.delta_phase = [delta_phase[0].end(), delta_phase[1].end()];
        self.steps += 1;
        FullStep { start_x, path, shifts, phase, delta_phase }
    }

    /// The path of the next step. It ends on the stopping gap or on the duration if it gets there.
    #[inline(always)]
    fn next_path<S: Simd>(&mut self, stepper: &mut Stepper<S>, settings: &Settings) -> Step<S> {
        let cursor = &self.cursor;
        let duration = stepper.task.duration;
        let mut step = stepper.step_inward::<true>(cursor, settings.stop);
        if step.t.end() > duration {
            // The step is taken again with an interpolated length, and once more with theory (6.14).
            let place = Place::of_value(stepper.rule, &step.t, step.time_slope, duration);
            let mut h = (step.end - cursor.x) * place.tau;
            for _ in 0..2 {
                step = stepper.step::<true>(cursor, h, cursor.x + h);
                h *= 1.0 + (duration - step.t.end()) / step.time_slope.lane(END);
            }
            self.end_marks = mark::DONE | mark::DURATION;
        } else if step.end <= settings.stop {
            self.end_marks = mark::DONE;
        }
        step
    }
}

/// A step with everything that is reported.
struct FullStep<S: Simd> {
    start_x: f64,
    path: Step<S>,
    shifts: EqualTimeShifts<S>,
    phase: [Integral<S>; 2],
    delta_phase: [Integral<S>; 2],
}

impl<S: Simd> FullStep<S> {
    #[inline(always)]
    fn record(&self) -> StepRecord {
        let path = &self.path;
        StepRecord {
            x: [self.start_x, path.end],
            t: StoredIntegral::new(&path.t),
            time_slope: path.time_slope.to_array(),
            gap: path.gap.to_array(),
            e: path.e.to_array(),
            phase: [StoredIntegral::new(&self.phase[0]), StoredIntegral::new(&self.phase[1])],
            omega: [path.functions[OMEGA].to_array(), path.functions[OMEGA + 1].to_array()],
            delta_p: self.shifts.p.to_array(),
            delta_e: self.shifts.e.to_array(),
            delta_phase: [
                StoredIntegral::new(&self.delta_phase[0]),
                StoredIntegral::new(&self.delta_phase[1]),
            ],
        }
    }

    /// δΦ_r has a peak where δΩ_r falls through zero.
    #[inline(always)]
    fn note_radial_peak(&self, rule: &Rule, outcome: &mut Outcome) {
        let shift = &self.delta_phase[0];
        outcome.max_delta_phase_r = outcome.max_delta_phase_r.max(shift.end());
        let slope = self.shifts.log_omega[0];
        let zero = slope.constant(0.0);
        if slope.any_above(zero) && zero.any_above(slope) {
            for node in 1..LANES {
                if slope.lane(node - 1) > 0.0 && slope.lane(node) <= 0.0 {
                    let peak = shift.at(&Place::of_zero(rule, slope, node));
                    outcome.max_delta_phase_r = outcome.max_delta_phase_r.max(peak);
                }
            }
        }
    }

    /// Theory (4.18).
    #[inline(always)]
    fn note_end_of_linearity(&self, rule: &Rule, shift_scale: f64, outcome: &mut Outcome) {
        let shift = self.shifts.p * shift_scale;
        let allowed = self.path.gap * LINEAR_LIMIT;
        if outcome.linear_until < 0.0 && shift.abs().any_above(allowed) {
            let node = first_positive(shift.abs() - allowed, 0);
            // Unlike |δp|, this is smooth, so it can be interpolated.
            let excess = shift * shift.lane(node).signum() - allowed;
            let t = &self.path.t;
            outcome.linear_until =
                if node == 0 { t.start } else { t.at(&Place::of_zero(rule, excess, node)) };
        }
    }

    #[inline(always)]
    fn note_ringing_corner(&self, corner: f64, outcome: &mut Outcome) {
        if self.path.e.any_above(self.path.gap * RINGING_SLOPE + corner) {
            outcome.marks |= mark::RINGING;
        }
    }

    /// Notes the end of the last step, and the shifts there at equal gaps: theory (4.17).
    #[inline(always)]
    fn note_end(&self, rule: &Rule, outcome: &mut Outcome) {
        let zero = self.path.e.constant(0.0);
        let end = self.record().point(zero, &Place::new(rule, zero, 1.0));
        let delay = -self.shifts.gap.lane(END) / self.path.functions[GAP_RATE].lane(END);
        outcome.end = end;
        outcome.plunge =
            [delay, end.delta_phase[0] + end.omega[0] * delay, end.delta_phase[1] + end.omega[1] * delay];
        if outcome.linear_until < 0.0 {
            outcome.linear_until = end.t;
        }
    }
}
