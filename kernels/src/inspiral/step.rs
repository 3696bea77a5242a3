//! One step in x = gap^(1/4): the path, and the linear spin shifts along it.
//!
//! The shifts are carried between two bodies at equal gaps from their own separatrices. One is δe. The
//! other is the time shift δt less its part sGδe, which would cancel at small e. The theory calls it
//! U, in theory (4.3). The other symbols are those of `table.rs`.

use fearless_simd::Simd;

use super::collocation::{END, Integral, RULE, Rule, exp};
use super::slice::{SeriesAtNodes, SpinSlice};
use super::table::*;
use super::task::{Matching, Task};
use super::tuning::{NEWTON_ROUNDS, STEPS_ECCENTRIC, STEPS_FAR, STEPS_NEAR};
use crate::number::{LANES, Lanes, Number, Real, Vector};

/// The number of functions that give the path and its response to the start. They come first.
const PATH_FUNCTIONS: usize = 4;

/// Where an inspiral stands between two steps.
#[derive(Clone, Copy, Default)]
pub(super) struct Cursor {
    pub patch: usize,
    /// gap^(1/4).
    pub x: f64,
    pub e: f64,
    pub t: f64,
    /// The stored, unscaled λ at the end of the last step. It predicts the next step, and is 0 before the first.
    pub decay: f64,
    /// δe at equal gaps.
    pub delta_e: f64,
    /// δt − sGδe at equal gaps.
    pub delta_t: f64,
}

impl Cursor {
    pub fn new(band: &Band, x: f64, e: f64) -> Self {
        let innermost = band.patches.len() - 1;
        let patch = band.patches.iter().position(|patch| patch.roots[0] < x).unwrap_or(innermost);
        Self { patch, x, e, ..Self::default() }
    }

    /// The length in x of a whole step, theory (6.13). It is smooth in the orbit, so that the results are too.
    pub fn step_length(&self, task: &Task) -> f64 {
        let gap = self.x.square().square();
        let far = gap / (gap + task.isco);
        self.x / (STEPS_NEAR + far * (STEPS_FAR + STEPS_ECCENTRIC * self.e / (1.0 - self.e)))
    }
}

/// The path at the nodes of a step: theory (6.1), (6.5) and (6.9).
#[derive(Clone, Copy)]
pub(super) struct Step<S: Simd> {
    /// x at the end.
    pub end: f64,
    pub gap: Vector<S>,
    pub e: Vector<S>,
    /// e over its value at the start. This ratio is finite on circular orbits too.
    growth: Vector<S>,
    /// dg/dτ.
    gap_slope: Vector<S>,
    /// The tabulated functions. Unless the step was asked for all, those after [`PATH_FUNCTIONS`] are zero.
    pub functions: [Vector<S>; FUNCTIONS],
    /// d(qt)/dτ.
    pub time_slope: Vector<S>,
    pub t: Integral<S>,
    /// The next [`Cursor::decay`].
    stored_decay: f64,
}

/// The shifts at equal gaps, at the nodes of a step.
#[derive(Clone, Copy)]
pub(super) struct CarriedShifts<S: Simd> {
    /// δe.
    pub e: Vector<S>,
    /// δt − sGδe.
    pub t: Vector<S>,
}

/// The shifts at equal times, at the nodes of a step.
pub(super) struct EqualTimeShifts<S: Simd> {
    pub gap: Vector<S>,
    pub p: Vector<S>,
    pub e: Vector<S>,
    /// δ ln Ω_r and δ ln Ω_φ.
    pub log_omega: [Vector<S>; 2],
}

/// What stepping needs besides the cursor. Its memory is reused from one inspiral to the next.
pub(super) struct Stepper<'a, S: Simd> {
    pub zero: Vector<S>,
    pub rule: &'static Rule,
    pub band: &'a Band,
    pub task: Task,
    slice: SpinSlice,
    series: SeriesAtNodes<S>,
    distance_basis: [Vector<S>; MAX_TERMS],
}

impl<'a, S: Simd> Stepper<'a, S> {
    #[inline(always)]
    pub fn new(zero: Vector<S>, band: &'a Band) -> Self {
        Self {
            zero,
            rule: &RULE,
            band,
            task: bytemuck::Zeroable::zeroed(),
            slice: SpinSlice::default(),
            series: SeriesAtNodes::new(),
            distance_basis: [zero; MAX_TERMS],
        }
    }

    pub fn begin(&mut self, task: Task) {
        self.task = task;
        self.slice.reset(self.band, task.spin);
        self.series.work = 0;
    }

    /// The multiply-adds spent on the table's series since [`Self::begin`].
    pub fn multiply_adds(&self) -> usize {
        (self.slice.work + self.series.work) * LANES
    }

    /// The next step inward. It ends at the patch's edge or at `stop` if it gets there.
    #[inline(always)]
    pub fn step_inward<const ALL_FUNCTIONS: bool>(&mut self, cursor: &Cursor, stop: f64) -> Step<S> {
        let inner_edge = self.band.patches[cursor.patch].roots[0];
        let end = (cursor.x - cursor.step_length(&self.task)).max(inner_edge).max(stop);
        self.step::<ALL_FUNCTIONS>(cursor, end - cursor.x, end)
    }

    /// The step of length `h` in x. `end` is given too, because x + h could miss an edge by rounding.
    #[inline(always)]
    pub fn step<const ALL_FUNCTIONS: bool>(&mut self, cursor: &Cursor, h: f64, end: f64) -> Step<S> {
        self.zero.outlined(
            #[inline(always)]
            || self.solve::<ALL_FUNCTIONS>(cursor, h, end),
        )
    }

    #[inline(always)]
    fn solve<const ALL_FUNCTIONS: bool>(&mut self, cursor: &Cursor, h: f64, end: f64) -> Step<S> {
        let zero = self.zero;
        let band = self.band;
        let x = zero.load(&self.rule.nodes).mul_add(zero.constant(h), zero.constant(cursor.x));
        let gap = x.square().square();
        let gap_slope = x.square() * x * (4.0 * h);

        let [offset, slope] = Patch::distance_map(band.patches[cursor.patch].roots);
        chebyshev(zero.constant(slope) / x + offset, &mut self.distance_basis[..band.distance_terms]);
        let layer = band.layer.at(gap);
        if ALL_FUNCTIONS {
            self.sum_over_distance::<LANES>(cursor.patch, 0);
        } else {
            self.sum_over_distance::<PATH_FUNCTIONS>(cursor.patch, 0);
        }

        let growth = exp(self.solve_log_growth(cursor, gap, gap_slope, &layer));
        let e = growth * cursor.e;
        let coordinate = layer.coordinate(e);

        let mut functions = [zero; FUNCTIONS];
        if ALL_FUNCTIONS {
            functions[..LANES].copy_from_slice(&self.series.evaluate::<LANES>(coordinate));
            self.sum_over_distance::<LANES>(cursor.patch, 1);
            functions[LANES..].copy_from_slice(&self.series.evaluate::<LANES>(coordinate));
        } else {
            functions[..PATH_FUNCTIONS].copy_from_slice(&self.series.evaluate::<PATH_FUNCTIONS>(coordinate));
        }
        let stored_decay = functions[DECAY].lane(END);
        let scales = scales(gap, e, zero.constant(self.task.slope), zero.constant(self.task.isco));
        let count = if ALL_FUNCTIONS { FUNCTIONS } else { PATH_FUNCTIONS };
        for (function, scale) in functions[..count].iter_mut().zip(scales) {
            *function = *function * scale;
        }

        let time_slope = gap_slope / functions[GAP_RATE];
        let t = Integral::new(self.rule, cursor.t, time_slope);
        Step { end, gap, e, growth, gap_slope, functions, time_slope, t, stored_decay }
    }

    /// Prepares the first `N` functions of a group at the gaps of this step.
    #[inline(always)]
    fn sum_over_distance<const N: usize>(&mut self, patch: usize, group: usize) {
        let series = self.slice.group(self.zero, self.band, patch, group);
        self.series.fill::<N>(series, &self.distance_basis[..self.band.distance_terms]);
    }

    /// ln(e/e_start) = ∫λ dg at the nodes, by Newton's method: theory (6.5) to (6.8).
    #[inline(always)]
    fn solve_log_growth(
        &mut self,
        cursor: &Cursor,
        gap: Vector<S>,
        gap_slope: Vector<S>,
        layer: &LayerAtGap<Vector<S>>,
    ) -> Vector<S> {
        let rule = self.rule;
        let s = self.zero.constant(self.task.slope);
        let top = self.zero.constant(self.band.layer.top);
        let rounds = if cursor.decay == 0.0 { NEWTON_ROUNDS + 1 } else { NEWTON_ROUNDS };
        let mut log_growth = integrate(rule, gap_slope * cursor.decay / (gap + s * cursor.e));
        for _ in 0..rounds {
            let e = exp(log_growth) * cursor.e;
            // dg/dτ times the scale that both stored functions share.
            let weight = gap_slope / s.mul_add(e, gap);
            let [decay, decay_by_e] = self.series.evaluate(layer.coordinate(e.min(top)));
            let residual = integrate(rule, decay * weight) - log_growth;
            // The correction is residual + v, where dv/dτ = feedback·(residual + v).
            let feedback = decay_by_e * weight;
            let factor = exp(integrate(rule, feedback));
            log_growth = factor.mul_add(integrate(rule, feedback * residual / factor), log_growth + residual);
        }
        log_growth
    }

    /// Solves δe′ = (λ + e ∂λ/∂e)δe + eδλ by its integrating factor, and integrates the time shift:
    /// theory (6.10) and (6.11).
    ///
    /// In a step with only the path's functions the spin's terms are zero. What remains is the
    /// response to a change of the start.
    #[inline(always)]
    pub fn carry_shifts(&self, cursor: &Cursor, step: &Step<S>) -> CarriedShifts<S> {
        let rule = self.rule;
        let f = &step.functions;
        let factor = exp(integrate(rule, f[DECAY_BY_E] * step.gap_slope));
        let source = f[DECAY_BY_SPIN] * step.gap_slope * cursor.e / factor;
        let e = step.growth * factor * Integral::new(rule, cursor.delta_e, source).at_nodes(rule);
        let rate_in_time =
            step.e.mul_add(f[TIME_BY_E] * e - f[DECAY_BY_SPIN] * self.task.slope, f[TIME_BY_SPIN]);
        let t = Integral::new(rule, cursor.delta_t, rate_in_time * step.time_slope).at_nodes(rule);
        CarriedShifts { e, t }
    }

    /// Moves the spinning body along its path to the time of the non-spinning body: theory (4.7) to (4.11).
    #[inline(always)]
    pub fn shifts_at_equal_times(&self, step: &Step<S>, carried: &CarriedShifts<S>) -> EqualTimeShifts<S> {
        let f = &step.functions;
        let s = self.task.slope;
        let lag = -(carried.t * f[GAP_RATE]);
        let gap = lag - carried.e * s;
        let e_slope = step.e * f[DECAY];
        let e = e_slope.mul_add(gap, carried.e);
        // The shift of c = g + se, with its large parts cancelled by hand.
        let delta_c = (e_slope * s).mul_add(gap, lag);
        let e_delta_e = step.e * e;
        let mut log_omega = [self.zero; 2];
        for (which, shift) in log_omega.iter_mut().enumerate() {
            let at_fixed_c = f[OMEGA_BY_E + which].mul_add(e_delta_e, f[OMEGA_BY_SPIN + which]);
            *shift = f[OMEGA_BY_GAP + which].mul_add(delta_c, at_fixed_c);
        }
        let p = f[SEPARATRIX_BY_E].mul_add(e_delta_e, delta_c + f[SEPARATRIX_BY_SPIN]);
        EqualTimeShifts { gap, p, e, log_omega }
    }

    /// Sets the cursor's shifts to those of the matching, from the first node of the first step:
    /// theory (4.13) to (4.16).
    #[inline(always)]
    pub fn match_start(&self, cursor: &mut Cursor, step: &Step<S>, matching: Matching) {
        let s = self.task.slope;
        let mut f = [0.0; FUNCTIONS];
        for (first, function) in f.iter_mut().zip(&step.functions) {
            *first = function.lane(0);
        }
        let by_gap = [f[OMEGA_BY_GAP], f[OMEGA_BY_GAP + 1]];
        let by_e = [f[OMEGA_BY_E], f[OMEGA_BY_E + 1]];
        let by_spin = [f[OMEGA_BY_SPIN], f[OMEGA_BY_SPIN + 1]];
        // The shifts of c = g + se and of e, at equal times.
        let (delta_c, delta_e) = match matching {
            Matching::Frequencies if cursor.e > 0.0 => {
                let determinant = cross(by_gap, by_e);
                (cross(by_e, by_spin) / determinant, cross(by_spin, by_gap) / determinant / cursor.e)
            }
            Matching::Frequencies | Matching::Azimuthal => (-by_spin[1] / by_gap[1], 0.0),
            Matching::Orbit => (-f[SEPARATRIX_BY_SPIN], 0.0),
        };
        // Going back to equal gaps takes out the part of δe that lies along the path.
        let along_path = cursor.e * f[DECAY] * (delta_c - s * delta_e);
        cursor.delta_e = delta_e - along_path;
        cursor.delta_t = (s * along_path - delta_c) / f[GAP_RATE];
    }

    /// Moves the cursor to the end of the step, and into the next patch if the step ends on an edge.
    #[inline(always)]
    pub fn advance(&self, cursor: &mut Cursor, step: &Step<S>, shifts: Option<&CarriedShifts<S>>) {
        let [inner, outer] = self.band.patches[cursor.patch].roots;
        if step.end < cursor.x && step.end <= inner && cursor.patch + 1 < self.band.patches.len() {
            cursor.patch += 1;
        } else if step.end >= cursor.x && step.end >= outer && cursor.patch > 0 {
            cursor.patch -= 1;
        }
        cursor.x = step.end;
        cursor.e = step.e.lane(END);
        cursor.t = step.t.end();
        cursor.decay = step.stored_decay;
        if let Some(shifts) = shifts {
            cursor.delta_e = shifts.e.lane(END);
            cursor.delta_t = shifts.t.lane(END);
        }
    }
}

/// The integral of d/dτ from the start of the step to each node.
#[inline(always)]
fn integrate<S: Simd>(rule: &Rule, rates: Vector<S>) -> Vector<S> {
    Integral::new(rule, 0.0, rates).at_nodes(rule)
}

#[inline(always)]
fn cross(x: [f64; 2], y: [f64; 2]) -> f64 {
    x[0] * y[1] - x[1] * y[0]
}
