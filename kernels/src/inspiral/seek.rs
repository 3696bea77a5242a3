//! Starts that are stated by the time to the stopping gap.

use fearless_simd::Simd;

use super::collocation::{END, Place};
use super::step::{Cursor, Stepper};
use super::table::{DECAY, GAP_RATE};
use super::{CLOSE, MAX_ROUNDS, MAX_STEPS, Settings};
use crate::number::{LANES, Number, Real};

/// Where an inspiral begins.
#[derive(Clone, Copy)]
pub(super) struct Found {
    /// gap^(1/4).
    pub x: f64,
    pub e: f64,
    /// Whether the table ended before the time did.
    pub at_edge: bool,
}

/// An inspiral's end, and how that responds to its start.
struct Trial {
    time: f64,
    e: f64,
    /// The derivatives of those two with respect to the first e, at a fixed gap.
    time_by_e: f64,
    e_by_e: f64,
    /// dg/dt and de/dg at the start.
    gap_rate: f64,
    e_slope: f64,
}

impl<S: Simd> Stepper<'_, S> {
    #[inline(always)]
    fn trial(&mut self, start: Found, stop: f64) -> Trial {
        let (mut cursor, s) = (Cursor::new(self.band, start.x, start.e), self.task.slope);
        let mut trial =
            Trial { time: f64::NAN, e: 0.0, time_by_e: 0.0, e_by_e: 0.0, gap_rate: 0.0, e_slope: 0.0 };
        for index in 0..MAX_STEPS {
            let step = self.inward::<false>(&cursor, stop);
            if index == 0 {
                (trial.gap_rate, trial.e_slope) =
                    (step.functions[GAP_RATE].lane(0), step.functions[DECAY].lane(0) * start.e);
                (cursor.delta_e, cursor.delta_t) = (1.0, -s / trial.gap_rate);
            }
            let shifts = self.shifts(&cursor, &step);
            self.advance(&mut cursor, &step, Some(&shifts));
            if cursor.x <= stop {
                let time_by_e = cursor.delta_t + s * cursor.delta_e / step.functions[GAP_RATE].lane(END);
                return Trial { time: cursor.t, e: cursor.e, time_by_e, e_by_e: cursor.delta_e, ..trial };
            }
        }
        trial
    }

    fn close(&self) -> f64 {
        CLOSE[self.task.rings as usize]
    }

    /// The gap from which the task's eccentricity takes its time, by Newton's method on a power law.
    #[inline(always)]
    pub fn seek_gap(&mut self, settings: &Settings) -> Option<Found> {
        let (task, stop) = (self.task, settings.stop);
        let (least, most) = (stop.square().square(), self.band.patches[0].roots[1]);
        // The time of Peters (1964), counted from a little inside the separatrix.
        let edge = task.slope * task.e + task.isco + least;
        let fourth = 51.2 * task.time * (1.0 - task.e * task.e).sqrt() / edge.square().square();
        let near = (0.05 * fourth).sqrt();
        let mut room =
            edge * if fourth < 1e-4 { near } else { (1.0 + 4.0 * near + fourth).sqrt().sqrt() - 1.0 };
        for _ in 0..MAX_ROUNDS {
            let start = Found { x: (least + room).sqrt().sqrt().min(most), e: task.e, at_edge: false };
            let trial = self.trial(start, stop);
            let miss = task.time / trial.time - 1.0;
            if start.x == most && miss > 1e-12 {
                return Some(Found { at_edge: true, ..start });
            }
            room = start.x.square().square() - least;
            let power = room * (-trial.gap_rate.recip() - trial.time_by_e * trial.e_slope) / trial.time;
            room *= if miss.abs() < 1e-3 {
                1.0 + miss / power * (1.0 + 0.5 * miss * (power.recip() - 1.0))
            } else {
                libm::pow(task.time / trial.time, power.recip())
            };
            if miss.abs() < self.close() {
                return Some(Found { x: (least + room).sqrt().sqrt().min(most), ..start });
            }
        }
        None
    }

    /// The start that ends with the task's eccentricity after its time: found by evolving backwards,
    /// then corrected until the forward steps agree.
    #[inline(always)]
    pub fn seek_orbit(&mut self, settings: &Settings) -> Option<Found> {
        let (task, most) = (self.task, self.band.patches[0].roots[1]);
        let mut start = self.trace_back(settings)?;
        for _ in 0..MAX_ROUNDS {
            let trial = self.trial(start, settings.stop);
            // Across the paths to the right one, then along it to the right time or back to the edge.
            let across = (task.e - trial.e) / trial.e_by_e;
            let late = task.time - trial.time - trial.time_by_e * across;
            let along = match (start.at_edge, start.x < most) {
                (false, _) => -late * trial.gap_rate,
                (true, true) => -across / trial.e_slope,
                (true, false) => 0.0,
            };
            let near = (task.e - trial.e).abs() <= self.close() * task.e
                && (start.at_edge || (task.time - trial.time).abs() <= self.close() * task.time);
            start.x = (start.x + along / (4.0 * start.x.square() * start.x)).min(most);
            start.e = (start.e + across + trial.e_slope * along).min(settings.max_e);
            if near {
                return Some(start);
            }
        }
        None
    }

    #[inline(always)]
    fn trace_back(&mut self, settings: &Settings) -> Option<Found> {
        let (task, rule, most) = (self.task, self.rule, self.band.patches[0].roots[1]);
        let mut cursor = Cursor::new(self.band, settings.stop, task.e);
        for index in 0..MAX_STEPS {
            // The first step has no length and only finds λ. Later ones stop short of the table's top.
            let gap = cursor.x.square().square();
            let climb = 4.0 * gap * cursor.decay / (gap + task.slope * cursor.e) * cursor.e;
            let headroom = 0.7 * (self.band.layer.top - cursor.e) * cursor.x / climb.max(1e-30);
            let h = if index == 0 { 0.0 } else { cursor.stride(&task).min(headroom) };
            let end = (cursor.x + h).min(self.band.patches[cursor.patch].roots[1]);
            let step = self.step::<false>(&cursor, end - cursor.x, end);

            let excess = step.e - settings.max_e;
            let mut found = None;
            if excess.lane(END) > 0.0 {
                let after = (1..LANES).find(|&node| excess.lane(node) > 0.0).unwrap_or(END);
                found = Some((Place::of_zero(rule, excess, after), true));
            }
            if -step.t.end() >= task.time {
                let place = Place::of_value(rule, &step.t, step.time_slope, -task.time);
                if found.as_ref().is_none_or(|edge| place.tau <= edge.0.tau) {
                    found = Some((place, false));
                }
            }
            if let Some((place, at_edge)) = found {
                let e = if at_edge { settings.max_e } else { place.of(step.e) };
                return Some(Found { x: cursor.x + place.tau * (end - cursor.x), e, at_edge });
            }
            self.advance(&mut cursor, &step, None);
            if cursor.x >= most {
                return Some(Found { x: most, e: cursor.e, at_edge: true });
            }
        }
        None
    }
}
