//! One inspiral from its start to its end: the summary, and the samples.

use fearless_simd::Simd;

use super::collocation::{END, Integral, Place, Rule};
use super::seek::Found;
use super::step::{Cursor, EqualTime, Step, Stepper};
use super::table::{GAP_RATE, OMEGA};
use super::{MAX_STEPS, Outcome, Point, RINGING_EDGE, Settings, mark};
use crate::number::{LANES, Lanes, Number, Real, Vector};

/// An inspiral under way.
struct Walk {
    cursor: Cursor,
    phase: [f64; 2],
    delta_phase: [f64; 2],
    steps: usize,
    /// [`mark::DONE`] and [`mark::DURATION`], once the last step is taken.
    marks: u32,
}

/// A step with everything that is reported.
struct Leg<S: Simd> {
    step: Step<S>,
    shifts: EqualTime<S>,
    phase: [Integral<S>; 2],
    delta_phase: [Integral<S>; 2],
}

impl<S: Simd> Leg<S> {
    #[inline(always)]
    fn at(&self, place: &Place<S>) -> Point {
        let (step, shifts) = (&self.step, &self.shifts);
        Point {
            t: step.t.at(place),
            gap: place.of(step.gap),
            e: place.of(step.e),
            phase: [self.phase[0].at(place), self.phase[1].at(place)],
            omega: [place.of(step.functions[OMEGA]), place.of(step.functions[OMEGA + 1])],
            delta_p: place.of(shifts.p),
            delta_e: place.of(shifts.e),
            delta_phase: [self.delta_phase[0].at(place), self.delta_phase[1].at(place)],
        }
    }

    /// Notes what happens along this leg: the radial shift's peak, the end of linearity, the ringing corner.
    #[inline(always)]
    fn record(&self, rule: &Rule, shift_scale: f64, outcome: &mut Outcome) {
        let (step, zero) = (&self.step, self.step.e.constant(0.0));
        let rising = self.shifts.omega[0];
        outcome.max_delta_phase_r = outcome.max_delta_phase_r.max(self.delta_phase[0].end());
        if rising.any_above(zero) && zero.any_above(rising) {
            for node in 1..LANES {
                if rising.lane(node - 1) > 0.0 && rising.lane(node) <= 0.0 {
                    let peak = self.delta_phase[0].at(&Place::of_zero(rule, rising, node));
                    outcome.max_delta_phase_r = outcome.max_delta_phase_r.max(peak);
                }
            }
        }
        let (shift, allowed) = (self.shifts.p * shift_scale, step.gap * 0.1);
        if outcome.linear_until < 0.0 && shift.abs().any_above(allowed) {
            let node = first_positive(shift.abs() - allowed);
            let excess = shift * shift.lane(node).signum() - allowed;
            outcome.linear_until =
                if node == 0 { step.t.start } else { step.t.at(&Place::of_zero(rule, excess, node)) };
        }
        if step.e.any_above(step.gap * RINGING_EDGE[1] + RINGING_EDGE[0]) {
            outcome.marks |= mark::ECCENTRIC_AND_CLOSE;
        }
    }
}

#[inline(always)]
fn first_positive<S: Simd>(values: Vector<S>) -> usize {
    values.to_array().iter().position(|&value| value > 0.0).unwrap_or(END)
}

impl Walk {
    #[inline(always)]
    fn new<S: Simd>(stepper: &Stepper<S>, start: Found) -> Self {
        Self {
            cursor: Cursor::new(stepper.band, start.x, start.e),
            phase: [0.0; 2],
            delta_phase: [0.0; 2],
            steps: 0,
            marks: 0,
        }
    }

    #[inline(always)]
    fn next<S: Simd>(&mut self, stepper: &mut Stepper<S>, settings: &Settings) -> Leg<S> {
        let (rule, cursor, duration) = (stepper.rule, &mut self.cursor, stepper.task.duration);
        let mut step = stepper.inward::<true>(cursor, settings.stop);
        if step.t.end() > duration {
            // The step is taken again, shortened to end on the duration; then once more, for the rest.
            let mut h = (step.end - cursor.x) * Place::of_value(rule, &step.t, step.time_slope, duration).tau;
            for _ in 0..2 {
                step = stepper.step::<true>(cursor, h, cursor.x + h);
                h *= 1.0 + (duration - step.t.end()) / step.time_slope.lane(END);
            }
            self.marks = mark::DONE | mark::DURATION;
        } else if step.end <= settings.stop {
            self.marks = mark::DONE;
        }
        if self.steps == 0 {
            stepper.match_start(cursor, &step, settings.matching);
        }
        let carried = stepper.shifts(cursor, &step);
        let shifts = stepper.equal_time(&step, &carried);
        let turns = [step.functions[OMEGA] * step.time_slope, step.functions[OMEGA + 1] * step.time_slope];
        let phase =
            [Integral::new(rule, self.phase[0], turns[0]), Integral::new(rule, self.phase[1], turns[1])];
        let delta_phase = [
            Integral::new(rule, self.delta_phase[0], turns[0] * shifts.omega[0]),
            Integral::new(rule, self.delta_phase[1], turns[1] * shifts.omega[1]),
        ];
        stepper.advance(cursor, &step, Some(&carried));
        self.phase = [phase[0].end(), phase[1].end()];
        self.delta_phase = [delta_phase[0].end(), delta_phase[1].end()];
        self.steps += 1;
        Leg { step, shifts, phase, delta_phase }
    }
}

impl<S: Simd> Stepper<'_, S> {
    /// Evolves from `start`. The outcome lacks [`mark::DONE`] if the path was lost.
    #[inline(always)]
    pub fn summarise(&mut self, start: Found, settings: &Settings, samples: Option<Sampler>) -> Outcome {
        self.zero.outlined(
            #[inline(always)]
            || self.walk(start, settings, samples),
        )
    }

    #[inline(always)]
    fn walk(&mut self, start: Found, settings: &Settings, mut samples: Option<Sampler>) -> Outcome {
        let marks = if start.at_edge { mark::AT_EDGE } else { 0 };
        let mut outcome =
            Outcome { start: [start.x, start.e], linear_until: -1.0, marks, ..Outcome::default() };
        let mut walk = Walk::new(self, start);
        while walk.steps < MAX_STEPS && walk.cursor.e <= self.band.layer.top {
            let leg = walk.next(self, settings);
            if let Some(sampler) = &mut samples {
                sampler.take(self.rule, &leg, walk.marks != 0);
            }
            if walk.steps == 1 {
                outcome.start_shifts = [leg.shifts.p.lane(0), leg.shifts.e.lane(0)];
            }
            leg.record(self.rule, self.task.shift_scale, &mut outcome);
            if walk.marks != 0 {
                let end = leg.at(&Place::new(self.rule, self.zero, 1.0));
                let delay = -leg.shifts.gap.lane(END) / leg.step.functions[GAP_RATE].lane(END);
                let plunge = [
                    delay,
                    end.delta_phase[0] + end.omega[0] * delay,
                    end.delta_phase[1] + end.omega[1] * delay,
                ];
                let linear_until = if outcome.linear_until < 0.0 { end.t } else { outcome.linear_until };
                return Outcome { end, plunge, linear_until, marks: outcome.marks | walk.marks, ..outcome };
            }
        }
        outcome
    }
}

/// Fills in points of which only the ascending times are set.
pub(super) struct Sampler<'a> {
    points: &'a mut [Point],
    next: usize,
}

impl<'a> Sampler<'a> {
    pub fn new(points: &'a mut [Point]) -> Self {
        Self { points, next: 0 }
    }

    #[inline(always)]
    fn take<S: Simd>(&mut self, rule: &Rule, leg: &Leg<S>, last: bool) {
        while self.next < self.points.len() {
            let t = self.points[self.next].t;
            if t > leg.step.t.end() && !last {
                break;
            }
            self.points[self.next] =
                Point { t, ..leg.at(&Place::of_value(rule, &leg.step.t, leg.step.time_slope, t)) };
            self.next += 1;
        }
    }
}
