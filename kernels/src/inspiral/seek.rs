//! The search for a start that is stated by the time to the stopping gap.

use fearless_simd::Simd;

use super::collocation::{END, Place, first_positive};
use super::step::{Cursor, Stepper};
use super::table::{DECAY, GAP_RATE};
use super::task::{Settings, Task, kind};
use super::tuning::{
    BACKWARD_SHARE, MAX_STEPS, MAX_TRIALS, NEAR_GUESS, PETERS_FACTOR, ROUNDING_MISS, SEARCH_TOLERANCES,
    SHORT_TIME, SMALL_MISS,
};
use crate::number::{Number, Real};

/// Where an inspiral begins.
#[derive(Clone, Copy)]
pub(super) struct StartPoint {
    /// gap^(1/4).
    pub x: f64,
    pub e: f64,
    /// Whether the table ended before the time did.
    pub at_edge: bool,
}

/// The end of a trial inspiral, and how it responds to the start.
#[derive(Default)]
struct Trial {
    time: f64,
    e: f64,
    /// The derivative of `time` by the initial e, at a fixed initial gap.
    time_by_e: f64,
    /// The same derivative of the final e.
    e_by_e: f64,
    /// dg/dt at the start.
    gap_rate: f64,
    /// de/dg at the start.
    e_slope: f64,
}

impl<S: Simd> Stepper<'_, S> {
    /// The start of the current task, unless the search fails.
    #[inline(always)]
    pub fn find_start(&mut self, settings: &Settings) -> Option<StartPoint> {
        match self.task.kind {
            kind::TIME => self.seek_gap(settings),
            kind::FINAL => self.seek_orbit(settings),
            _ => Some(StartPoint { x: self.task.x, e: self.task.e, at_edge: false }),
        }
    }

    /// Evolves with four of the sixteen functions: theory (6.15). The time is NaN if the path is lost.
    #[inline(always)]
    fn trial(&mut self, start: StartPoint, stop: f64) -> Trial {
        let s = self.task.slope;
        let mut cursor = Cursor::new(self.band, start.x, start.e);
        let mut trial = Trial { time: f64::NAN, ..Trial::default() };
        for index in 0..MAX_STEPS {
            let step = self.step_inward::<false>(&cursor, stop);
            if index == 0 {
                trial.gap_rate = step.functions[GAP_RATE].lane(0);
                trial.e_slope = step.functions[DECAY].lane(0) * start.e;
                // The carried shifts become those of a neighbour that starts with δe = 1 and δt = 0.
                cursor.delta_e = 1.0;
                cursor.delta_t = -s / trial.gap_rate;
            }
            let shifts = self.carry_shifts(&cursor, &step);
            self.advance(&mut cursor, &step, Some(&shifts));
            if cursor.x <= stop {
                let time_by_e = cursor.delta_t + s * cursor.delta_e / step.functions[GAP_RATE].lane(END);
                return Trial { time: cursor.t, e: cursor.e, time_by_e, e_by_e: cursor.delta_e, ..trial };
            }
        }
        trial
    }

    fn search_tolerance(&self) -> f64 {
        SEARCH_TOLERANCES[self.task.rings as usize]
    }

    /// gap^(1/4) at the table's outer edge.
    fn outermost_x(&self) -> f64 {
        self.band.patches[0].roots[1]
    }

    /// The gap from which the task's eccentricity takes the task's time: theory (6.16) and (6.18).
    ///
    /// The time is nearly a power of the height of the start above the stopping gap, so Newton's
    /// method works on the logarithms of both.
    #[inline(always)]
    fn seek_gap(&mut self, settings: &Settings) -> Option<StartPoint> {
        let task = self.task;
        let stop_gap = settings.stop.square().square();
        let outermost = self.outermost_x();
        let start_at = |height: f64| StartPoint {
            x: (stop_gap + height).sqrt().sqrt().min(outermost),
            e: task.e,
            at_edge: false,
        };
        let mut start = start_at(guess_height(&task, stop_gap));
        for _ in 0..MAX_TRIALS {
            let trial = self.trial(start, settings.stop);
            let miss = task.time / trial.time - 1.0;
            if start.x == outermost && miss > ROUNDING_MISS {
                return Some(StartPoint { at_edge: true, ..start });
            }
            let height = start.x.square().square() - stop_gap;
            let time_by_gap = -trial.gap_rate.recip() - trial.time_by_e * trial.e_slope;
            let power = height * time_by_gap / trial.time;
            let factor = if miss.abs() < SMALL_MISS {
                1.0 + miss / power * (1.0 + 0.5 * miss * (power.recip() - 1.0))
            } else {
                libm::pow(task.time / trial.time, power.recip())
            };
            start = start_at(height * factor);
            if miss.abs() < self.search_tolerance() {
                return Some(start);
            }
        }
        None
    }

    /// The start that ends with the task's eccentricity after the task's time. It is found by evolving
    /// backwards, and then corrected until the forward steps agree, by theory (6.19).
    #[inline(always)]
    fn seek_orbit(&mut self, settings: &Settings) -> Option<StartPoint> {
        let task = self.task;
        let outermost = self.outermost_x();
        let tolerance = self.search_tolerance();
        let mut start = self.evolve_backwards(settings)?;
        for _ in 0..MAX_TRIALS {
            let trial = self.trial(start, settings.stop);
            // A change of e moves the start onto the path that ends with the right eccentricity.
            let e_change = (task.e - trial.e) / trial.e_by_e;
            let missing_time = task.time - trial.time - trial.time_by_e * e_change;
            // A change of the gap then moves it along that path: to the right time, or back to the edge.
            let gap_change = if !start.at_edge {
                -missing_time * trial.gap_rate
            } else if start.x < outermost {
                -e_change / trial.e_slope
            } else {
                0.0
            };
            start.x = (start.x + gap_change / (4.0 * start.x.square() * start.x)).min(outermost);
            start.e = (start.e + e_change + trial.e_slope * gap_change).min(settings.max_e);

            let meets_e = (task.e - trial.e).abs() <= tolerance * task.e;
            let meets_time = start.at_edge || (task.time - trial.time).abs() <= tolerance * task.time;
            if meets_e && meets_time {
                return Some(start);
            }
        }
        None
    }

    /// Steps outward from the stopping gap, until the task's time is spent or the table ends.
    #[inline(always)]
    fn evolve_backwards(&mut self, settings: &Settings) -> Option<StartPoint> {
        let time = self.task.time;
        let mut cursor = Cursor::new(self.band, settings.stop, self.task.e);
        for index in 0..MAX_STEPS {
            // The first step has no length. It only finds λ, which limits the length of the second.
            let h = if index == 0 { 0.0 } else { self.backward_length(&cursor) };
            let end = (cursor.x + h).min(self.band.patches[cursor.patch].roots[1]);
            let step = self.step::<false>(&cursor, end - cursor.x, end);

            let excess = step.e - settings.max_e;
            let mut at_edge = excess.lane(END) > 0.0;
            let mut found = None;
            if at_edge {
                found = Some(Place::of_zero(self.rule, excess, first_positive(excess, 1)));
            }
            if -step.t.end() >= time {
                let on_time = Place::of_value(self.rule, &step.t, step.time_slope, -time);
                if found.as_ref().is_none_or(|edge| on_time.tau <= edge.tau) {
                    found = Some(on_time);
                    at_edge = false;
                }
            }
            if let Some(place) = found {
                let e = if at_edge { settings.max_e } else { place.interpolate(step.e) };
                return Some(StartPoint { x: cursor.x + place.tau * (end - cursor.x), e, at_edge });
            }
            self.advance(&mut cursor, &step, None);
            if cursor.x >= self.outermost_x() {
                return Some(StartPoint { x: self.outermost_x(), e: cursor.e, at_edge: true });
            }
        }
        None
    }

    /// The length of a step outward. It stops short of the table's highest eccentricity.
    fn backward_length(&self, cursor: &Cursor) -> f64 {
        let gap = cursor.x.square().square();
        let e_by_log_x = 4.0 * gap * cursor.decay / (gap + self.task.slope * cursor.e) * cursor.e;
        // Where e does not rise, the floor makes this limit huge.
        let limit = BACKWARD_SHARE * (self.band.layer.top - cursor.e) * cursor.x / e_by_log_x.max(1e-30);
        cursor.step_length(&self.task).min(limit)
    }
}

/// A first guess at the height of the start above the stopping gap, theory (6.17). It grows as √t
/// near the separatrix, and as t^(1/4) far from it.
fn guess_height(task: &Task, stop_gap: f64) -> f64 {
    let last_p = task.slope * task.e + task.isco + stop_gap;
    let scaled_time = PETERS_FACTOR * task.time * (1.0 - task.e * task.e).sqrt() / last_p.square().square();
    let near = (NEAR_GUESS * scaled_time).sqrt();
    let share =
        if scaled_time < SHORT_TIME { near } else { (1.0 + 4.0 * near + scaled_time).sqrt().sqrt() - 1.0 };
    last_p * share
}
