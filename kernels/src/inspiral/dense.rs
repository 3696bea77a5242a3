//! Dense output: the steps of one inspiral, kept so that it can be read anywhere with no new integration.

use fearless_simd::Simd;

use super::collocation::{END, Integral, Place, RULE};
use super::outcome::Point;
use crate::dispatch::dispatch;
use crate::number::{LANES, Vector};

/// A quantity at the nodes of a step.
pub(super) type Nodes = [f64; LANES];

/// An [`Integral`] outside the SIMD registers.
#[derive(Clone, Copy, Debug)]
pub(super) struct StoredIntegral {
    start: f64,
    means: Nodes,
}

impl StoredIntegral {
    #[inline(always)]
    pub fn new<S: Simd>(integral: &Integral<S>) -> Self {
        Self { start: integral.start, means: integral.means.to_array() }
    }

    #[inline(always)]
    fn load<S: Simd>(&self, zero: Vector<S>) -> Integral<S> {
        Integral { start: self.start, means: zero.load(&self.means) }
    }

    fn end(&self) -> f64 {
        self.start + self.means[END]
    }
}

/// All that is kept of one step. Pairs hold r, then φ, and shifts are at equal times.
///
/// To keep one more quantity, add a field here and fill it in `FullStep::record`.
#[derive(Clone, Copy, Debug)]
pub(super) struct StepRecord {
    /// gap^(1/4) at the start and at the end. It is linear in τ between them.
    pub x: [f64; 2],
    pub t: StoredIntegral,
    /// dt/dτ.
    pub time_slope: Nodes,
    pub gap: Nodes,
    pub e: Nodes,
    pub phase: [StoredIntegral; 2],
    pub omega: [Nodes; 2],
    pub delta_p: Nodes,
    pub delta_e: Nodes,
    pub delta_phase: [StoredIntegral; 2],
}

impl StepRecord {
    #[inline(always)]
    pub fn point<S: Simd>(&self, zero: Vector<S>, place: &Place<S>) -> Point {
        Point {
            t: self.t.load(zero).at(place),
            gap: place.interpolate(zero.load(&self.gap)),
            e: place.interpolate(zero.load(&self.e)),
            phase: [self.phase[0].load(zero).at(place), self.phase[1].load(zero).at(place)],
            omega: [
                place.interpolate(zero.load(&self.omega[0])),
                place.interpolate(zero.load(&self.omega[1])),
            ],
            delta_p: place.interpolate(zero.load(&self.delta_p)),
            delta_e: place.interpolate(zero.load(&self.delta_e)),
            delta_phase: [self.delta_phase[0].load(zero).at(place), self.delta_phase[1].load(zero).at(place)],
        }
    }

    #[inline(always)]
    fn place_of_time<S: Simd>(&self, zero: Vector<S>, t: f64) -> Place<S> {
        Place::of_value(&RULE, &self.t.load(zero), zero.load(&self.time_slope), t)
    }

    #[inline(always)]
    fn place_of_x<S: Simd>(&self, zero: Vector<S>, x: f64) -> Place<S> {
        let [start, end] = self.x;
        let tau = (x - start) / (end - start);
        // A step of no length gives NaN, which stands for its start.
        Place::new(&RULE, zero, if tau > 0.0 { tau.min(1.0) } else { 0.0 })
    }
}

/// One inspiral as a function of time or of the gap. Beyond either end it gives that end's values.
///
/// It can be read only if its outcome has [`mark::DONE`](crate::inspiral::mark::DONE).
#[derive(Clone, Debug, Default)]
pub struct DenseOutput {
    pub(super) steps: Vec<StepRecord>,
}

impl DenseOutput {
    /// The point at time `t`.
    pub fn at_time(&self, t: f64) -> Point {
        let mut points = [Point { t, ..Point::default() }];
        self.fill(&mut points);
        points[0]
    }

    /// The point at which the inspiral passes `gap`.
    pub fn at_gap(&self, gap: f64) -> Point {
        let x = gap.sqrt().sqrt();
        let step = self.first_step_ahead(|step| step.x[1] > x);
        dispatch!(zero => step.point(zero, &step.place_of_x(zero, x)))
    }

    /// Fills in points of which only the times are set.
    pub(super) fn fill(&self, points: &mut [Point]) {
        dispatch!(zero => self.fill_with(zero, points));
    }

    #[inline(always)]
    fn fill_with<S: Simd>(&self, zero: Vector<S>, points: &mut [Point]) {
        let mut step = &self.steps[0];
        for point in points {
            let t = point.t;
            // Neighbouring points mostly lie in the same step.
            if t <= step.t.start || t > step.t.end() {
                step = self.first_step_ahead(|step| step.t.end() < t);
            }
            *point = Point { t, ..step.point(zero, &step.place_of_time(zero, t)) };
        }
    }

    /// The first step for which `is_passed` is false, or else the last step.
    fn first_step_ahead(&self, is_passed: impl Fn(&StepRecord) -> bool) -> &StepRecord {
        let index = self.steps.partition_point(is_passed);
        &self.steps[index.min(self.steps.len() - 1)]
    }
}
