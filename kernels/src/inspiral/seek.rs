//! The search for a start that is stated by the time to the stopping gap.

use super::cells::Course;
use super::collocation::{END, Place, RULE, first_positive};
use super::cursor::Cursor;
use super::dense::StepRecord;
use super::outcome::mark;
use super::progress::{Progress, Stage};
use super::task::{Settings, Task, kind};
use super::tuning::{
    MAX_TRIALS, NEAR_GUESS, PETERS_FACTOR, ROUNDING_MISS, ROUNDING_UNITS, SEARCH_TOLERANCES, SHORT_TIME,
    SMALL_MISS,
};
use crate::number::Real;

/// The share of x that rounding may hide.
const ROUNDING: f64 = ROUNDING_UNITS * f64::EPSILON;

/// The search within one band.
#[derive(Clone, Copy)]
pub(super) struct Search<'a> {
    pub course: Course<'a>,
    pub settings: &'a Settings,
}

impl Search<'_> {
    /// Begins the first pass that the task needs.
    pub fn begin(self, progress: &mut Progress) {
        let task = progress.task;
        let (stage, x) = match task.kind {
            kind::TIME => (Stage::Trying, self.x_at_height(guess_height(&task, self.stop_gap()))),
            kind::FINAL => (Stage::Backwards, self.settings.stop),
            _ => (Stage::Evolving, task.x),
        };
        progress.begin(self.course, stage, x, task.e);
    }

    /// Uses one step outward from the stopping gap. Trials begin when the time is spent or the table ends.
    pub fn step_backwards(self, progress: &mut Progress, step: &StepRecord, end: Cursor) {
        let max_e = self.settings.max_e;
        let time = progress.task.time;
        let excess = step.e.map(|e| e - max_e);
        let mut at_edge = excess[END] > 0.0;
        let mut found = at_edge.then(|| Place::of_zero(&RULE, &excess, first_positive(&excess, 1)));
        if -step.t.end() >= time {
            let on_time = Place::of_value(&RULE, &step.t, &step.time_slope, -time);
            if found.is_none_or(|edge| on_time.tau <= edge.tau) {
                found = Some(on_time);
                at_edge = false;
            }
        }
        let (x, e) = match found {
            Some(place) => {
                let x = progress.cursor.x + place.tau * (end.x - progress.cursor.x);
                (x, if at_edge { max_e } else { place.interpolate(&step.e) })
            }
            None if end.x >= self.course.outermost_x() => {
                at_edge = true;
                (self.course.outermost_x(), end.e)
            }
            None => return progress.advance(self.course, end),
        };
        progress.outcome.marks = if at_edge { mark::AT_EDGE } else { 0 };
        progress.begin(self.course, Stage::Trying, x.max(self.innermost_x()), e);
    }

    /// Ends a trial inspiral: theory (6.15). Newton's method moves the start.
    pub fn end_trial(self, progress: &mut Progress) {
        let end = progress.cursor;
        // The derivative of the time by the initial e, at a fixed initial gap.
        let time_by_e = end.delta_t + progress.task.slope * end.delta_e / end.gap_rate;
        progress.trials += 1;
        if progress.task.kind == kind::TIME {
            self.improve_gap(progress, time_by_e);
        } else {
            self.improve_orbit(progress, time_by_e);
        }
        if progress.stage == Stage::Trying && progress.trials >= MAX_TRIALS {
            progress.stage = Stage::Over;
        }
    }

    /// Moves towards the gap from which the task's eccentricity takes the task's time: theory (6.16) and (6.18).
    ///
    /// The time is nearly a power of the height of the start above the stopping gap, so Newton's
    /// method works on the logarithms of both.
    fn improve_gap(self, progress: &mut Progress, time_by_e: f64) {
        let task = progress.task;
        let time = progress.cursor.t;
        let [x, _] = progress.outcome.start;
        let miss = task.time / time - 1.0;
        if x == self.course.outermost_x() && miss > ROUNDING_MISS {
            progress.outcome.marks = mark::AT_EDGE;
            return progress.begin(self.course, Stage::Evolving, x, task.e);
        }
        let height = x.square().square() - self.stop_gap();
        let time_by_gap = -progress.start_gap_rate.recip() - time_by_e * progress.start_e_slope;
        let power = height * time_by_gap / time;
        let factor = if miss.abs() < SMALL_MISS {
            1.0 + miss / power * (1.0 + 0.5 * miss * (power.recip() - 1.0))
        } else {
            libm::pow(task.time / time, power.recip())
        };
        let meets_time = miss.abs() < tolerance(&task);
        self.move_start(progress, [self.x_at_height(height * factor), task.e], meets_time, true);
    }

    /// Moves towards the start that ends with the task's eccentricity after the task's time: theory (6.19).
    fn improve_orbit(self, progress: &mut Progress, time_by_e: f64) {
        let task = progress.task;
        let end = progress.cursor;
        let [x, e] = progress.outcome.start;
        let at_edge = progress.outcome.has(mark::AT_EDGE);
        let outermost = self.course.outermost_x();
        // A change of e moves the start onto the path that ends with the right eccentricity.
        let e_change = (task.e - end.e) / end.delta_e;
        let missing_time = task.time - end.t - time_by_e * e_change;
        // A change of the gap then moves it along that path: to the right time, or back to the edge.
        let gap_change = if !at_edge {
            -missing_time * progress.start_gap_rate
        } else if x < outermost {
            -e_change / progress.start_e_slope
        } else {
            0.0
        };
        let next_x = (x + gap_change / (4.0 * x.square() * x)).min(outermost);
        let wanted_e = e + e_change + progress.start_e_slope * gap_change;
        let next_e = wanted_e.min(self.settings.max_e);

        let meets_e = (task.e - end.e).abs() <= tolerance(&task) * task.e;
        let meets_time = at_edge || (task.time - end.t).abs() <= tolerance(&task) * task.time;
        // The backward pass is less accurate than a trial, and may just have missed the edge.
        if !meets_e && e == next_e && wanted_e > next_e {
            progress.outcome.marks = mark::AT_EDGE;
        }
        self.move_start(progress, [next_x.max(self.innermost_x()), next_e], meets_time, meets_e);
    }

    /// Begins the pass that follows a trial. A time counts as met once x cannot come any closer.
    fn move_start(self, progress: &mut Progress, [x, e]: [f64; 2], meets_time: bool, meets_e: bool) {
        let rounding = ROUNDING * x;
        let is_stalled = (x - progress.outcome.start[0]).abs() <= rounding;
        if !(meets_e && (meets_time || is_stalled)) {
            return progress.begin(self.course, Stage::Trying, x, e);
        }
        // A brief inspiral starts a little early, so that its duration can end it on time.
        let early = if progress.task.is_brief() { rounding } else { 0.0 };
        progress.begin(self.course, Stage::Evolving, x + early, e);
    }

    /// The least x of a start. It differs from the stopping gap's, so that a trial takes some time.
    fn innermost_x(self) -> f64 {
        self.settings.stop * (1.0 + ROUNDING)
    }

    fn stop_gap(self) -> f64 {
        self.settings.stop.square().square()
    }

    /// gap^(1/4) at this height above the stopping gap, within the table.
    fn x_at_height(self, height: f64) -> f64 {
        (self.stop_gap() + height).sqrt().sqrt().max(self.innermost_x()).min(self.course.outermost_x())
    }
}

/// Makes the carried shifts those of a neighbour that starts with δe = 1 and δt = 0: theory (6.15).
pub(super) fn start_trial(progress: &mut Progress, decay: f64, gap_rate: f64) {
    progress.start_gap_rate = gap_rate;
    progress.start_e_slope = decay * progress.cursor.e;
    progress.cursor.delta_e = 1.0;
    progress.cursor.delta_t = -progress.task.slope / gap_rate;
}

fn tolerance(task: &Task) -> f64 {
    SEARCH_TOLERANCES[task.rings as usize]
}

/// A first guess at the height of the start above the stopping gap, theory (6.17). It grows as √t
/// near the separatrix, and as t^(1/4) far from it.
pub fn guess_height(task: &Task, stop_gap: f64) -> f64 {
    let last_p = task.slope * task.e + task.isco + stop_gap;
    let scaled_time = PETERS_FACTOR * task.time * (1.0 - task.e * task.e).sqrt() / last_p.square().square();
    let near = (NEAR_GUESS * scaled_time).sqrt();
    let share =
        if scaled_time < SHORT_TIME { near } else { (1.0 + 4.0 * near + scaled_time).sqrt().sqrt() - 1.0 };
    last_p * share
}
