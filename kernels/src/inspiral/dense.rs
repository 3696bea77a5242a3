//! Dense output: the steps of one inspiral, kept so that it can be read anywhere with no new integration.
//!
//! Here the lanes hold eight points of one step.

use fearless_simd::Simd;

use super::collocation::{END, Integral, Nodes, Place, RULE};
use super::outcome::Point;
use super::separatrix::Separatrix;
use crate::dispatch::dispatch;
use crate::number::{LANES, Vector};

/// All that is kept of one step. Pairs hold r, then φ, and shifts are at equal times.
///
/// To keep one more quantity, add a field here and fill it in `FullStep::new`.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct StepRecord {
    /// gap^(1/4) at the start and at the end. It is linear in τ between them.
    pub x: [f64; 2],
    pub t: Integral,
    /// dt/dτ.
    pub time_slope: Nodes,
    pub gap: Nodes,
    pub e: Nodes,
    pub phase: [Integral; 2],
    pub omega: [Nodes; 2],
    pub delta_p: Nodes,
    pub delta_e: Nodes,
    pub delta_phase: [Integral; 2],
}

/// What is known of the points that are read.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Known {
    Time,
    Gap,
}

/// One inspiral as a function of time or of the gap. Beyond either end it gives that end's values.
///
/// It can be read only if its outcome has [`mark::DONE`](crate::inspiral::mark::DONE).
#[derive(Clone, Debug)]
pub struct DenseOutput {
    pub(super) separatrix: Separatrix,
    pub(super) steps: Vec<StepRecord>,
}

impl DenseOutput {
    /// The point at time `t`.
    pub fn at_time(&self, t: f64) -> Point {
        let mut points = [Point { t, ..Point::default() }];
        self.fill_at_times(&mut points);
        points[0]
    }

    /// The point at which the inspiral passes `gap`.
    pub fn at_gap(&self, gap: f64) -> Point {
        let mut points = [Point { gap, ..Point::default() }];
        self.fill_at_gaps(&mut points);
        points[0]
    }

    /// The last point.
    pub fn end(&self) -> Point {
        let step = &self.steps[self.steps.len() - 1];
        Point {
            t: step.t.end(),
            gap: step.gap[END],
            p: self.separatrix.at(step.e[END]) + step.gap[END],
            e: step.e[END],
            phase: step.phase.map(|phase| phase.end()),
            omega: step.omega.map(|omega| omega[END]),
            delta_p: step.delta_p[END],
            delta_e: step.delta_e[END],
            delta_phase: step.delta_phase.map(|shift| shift.end()),
        }
    }

    /// Fills in points of which only the times are set. Up to eight neighbours in one step cost as much as one.
    pub fn fill_at_times(&self, points: &mut [Point]) {
        self.fill(Known::Time, points);
    }

    /// The same for points of which only the gaps are set.
    pub fn fill_at_gaps(&self, points: &mut [Point]) {
        self.fill(Known::Gap, points);
    }

    fn fill(&self, known: Known, points: &mut [Point]) {
        dispatch!(zero => self.fill_with(zero, known, points));
    }

    #[inline(always)]
    fn fill_with<S: Simd>(&self, zero: Vector<S>, known: Known, mut points: &mut [Point]) {
        while !points.is_empty() {
            let (index, positions, count) =
                self.in_one_step(known, points.iter().map(|point| known.position(point)));
            let step = &self.steps[index];
            let positions = zero.load(&positions);
            let place = match known {
                Known::Time => Place::of_value(&RULE, &step.t, &step.time_slope, positions),
                Known::Gap => Place::within(&RULE, (-positions - step.x[0]) / (step.x[1] - step.x[0])),
            };
            let times = if known == Known::Time { positions } else { step.t.at(&place) };
            let read;
            (read, points) = points.split_at_mut(count);
            self.read(step, &place, times, read);
        }
    }

    /// Interpolates a step at as many lanes of `place` as there are points.
    #[inline(always)]
    fn read<S: Simd>(&self, step: &StepRecord, place: &Place<Vector<S>>, t: Vector<S>, points: &mut [Point]) {
        let gap = place.interpolate(&step.gap);
        let e = place.interpolate(&step.e);
        // In the order of the fields of a point.
        let fields = [
            t.to_array(),
            gap.to_array(),
            (self.separatrix.at(e) + gap).to_array(),
            e.to_array(),
            step.phase[0].at(place).to_array(),
            step.phase[1].at(place).to_array(),
            place.interpolate(&step.omega[0]).to_array(),
            place.interpolate(&step.omega[1]).to_array(),
            place.interpolate(&step.delta_p).to_array(),
            place.interpolate(&step.delta_e).to_array(),
            step.delta_phase[0].at(place).to_array(),
            step.delta_phase[1].at(place).to_array(),
        ];
        for (lane, point) in points.iter_mut().enumerate().take(LANES) {
            let numbers: &mut [f64; 12] = bytemuck::cast_mut(point);
            for (number, field) in numbers.iter_mut().zip(&fields) {
                *number = field[lane];
            }
        }
    }

    /// The step of the first position, that position and the next ones in the same step, and their number.
    ///
    /// A position belongs to the first step that does not end before it, or else to the last step.
    #[inline(always)]
    pub(super) fn in_one_step(
        &self,
        known: Known,
        mut positions: impl Iterator<Item = f64>,
    ) -> (usize, Nodes, usize) {
        let first = positions.next().expect("there is a position");
        let last_step = self.steps.len() - 1;
        let index = self.steps.partition_point(|step| known.end_of(step) < first).min(last_step);
        let mut lanes = [first; LANES];
        let mut count = 1;
        for position in positions.take(LANES - 1) {
            let is_after_start = index == 0 || known.end_of(&self.steps[index - 1]) < position;
            if !(is_after_start && (index == last_step || position <= known.end_of(&self.steps[index]))) {
                break;
            }
            lanes[count] = position;
            count += 1;
        }
        (index, lanes, count)
    }
}

impl Known {
    /// The time or −gap^(1/4) of a point. Both rise along an inspiral.
    #[inline(always)]
    fn position(self, point: &Point) -> f64 {
        if self == Self::Time { point.t } else { -point.gap.sqrt().sqrt() }
    }

    /// The same at the end of a step.
    #[inline(always)]
    fn end_of(self, step: &StepRecord) -> f64 {
        if self == Self::Time { step.t.end() } else { -step.x[1] }
    }
}
