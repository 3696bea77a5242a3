//! One step in x = gap^(1/4): the path, and the linear spin shifts along it.
//!
//! Shifts are carried between bodies at equal gaps from their own separatrices: δe, and the time
//! shift δt less its part sGδe, which would cancel at small e. Symbols are those of [`super::table`].

use fearless_simd::Simd;

use super::collocation::{END, Integral, RULE, Rule, exp};
use super::slice::{Lines, Slice};
use super::table::*;
use super::{Matching, STRIDE, Task};
use crate::number::{LANES, Lanes, Number, Real, Vector};

/// Where an inspiral stands between two steps.
#[derive(Clone, Copy, Default)]
pub(super) struct Cursor {
    pub patch: usize,
    /// gap^(1/4).
    pub x: f64,
    pub e: f64,
    pub t: f64,
    /// The stored λ at the end of the last step, which predicts the next; 0 before the first.
    pub decay: f64,
    pub delta_e: f64,
    /// δt − sGδe.
    pub delta_t: f64,
}

impl Cursor {
    pub fn new(band: &Band, x: f64, e: f64) -> Self {
        let patch =
            band.patches.iter().position(|patch| patch.roots[0] < x).unwrap_or(band.patches.len() - 1);
        Self { patch, x, e, ..Self::default() }
    }

    /// The length of a full step. It is a smooth function of the orbit, so that results are too.
    /// Steps shorten as e nears 1, where the period diverges.
    pub fn stride(&self, task: &Task) -> f64 {
        let gap = self.x.square().square();
        let far = gap / (gap + task.isco);
        self.x / (STRIDE[0] + far * (STRIDE[1] + STRIDE[2] * self.e / (1.0 - self.e)))
    }
}

/// The path at the nodes of a step.
#[derive(Clone, Copy)]
pub(super) struct Step<S: Simd> {
    /// x at the end.
    pub end: f64,
    pub gap: Vector<S>,
    pub e: Vector<S>,
    /// e over its value at the start, which is finite on circular orbits too.
    growth: Vector<S>,
    /// dg/dτ.
    gap_slope: Vector<S>,
    /// The tabulated functions. Only the first four are set unless the step is a full one.
    pub functions: [Vector<S>; FUNCTIONS],
    /// d(qt)/dτ.
    pub time_slope: Vector<S>,
    pub t: Integral<S>,
    stored_decay: f64,
}

/// The shifts at the nodes of a step.
#[derive(Clone, Copy)]
pub(super) struct Shifts<S: Simd> {
    /// δe at equal gaps.
    pub carried_e: Vector<S>,
    /// δt − sGδe at equal gaps.
    pub carried_t: Vector<S>,
}

/// The shifts at equal times.
pub(super) struct EqualTime<S: Simd> {
    pub gap: Vector<S>,
    pub p: Vector<S>,
    pub e: Vector<S>,
    /// δ ln Ω_r and δ ln Ω_φ.
    pub omega: [Vector<S>; 2],
}

/// What stepping needs besides the cursor; it is reused from one inspiral to the next.
pub(super) struct Stepper<'a, S: Simd> {
    pub zero: Vector<S>,
    pub rule: &'static Rule,
    pub band: &'a Band,
    pub task: Task,
    slice: Slice,
    lines: Lines<S>,
    distance_basis: [Vector<S>; MAX_TERMS],
}

impl<'a, S: Simd> Stepper<'a, S> {
    #[inline(always)]
    pub fn new(zero: Vector<S>, band: &'a Band) -> Self {
        let (task, slice, lines) = (bytemuck::Zeroable::zeroed(), Slice::default(), Lines::new());
        Self { zero, rule: &RULE, band, task, slice, lines, distance_basis: [zero; MAX_TERMS] }
    }

    pub fn begin(&mut self, task: Task) {
        self.task = task;
        self.slice.reset(self.band, task.spin);
        self.lines.work = 0;
    }

    pub fn multiply_adds(&self) -> usize {
        (self.slice.work + self.lines.work) * LANES
    }

    /// The next step inward, which ends at the patch's edge or at `stop` if it gets there.
    #[inline(always)]
    pub fn inward<const FULL: bool>(&mut self, cursor: &Cursor, stop: f64) -> Step<S> {
        let end =
            (cursor.x - cursor.stride(&self.task)).max(self.band.patches[cursor.patch].roots[0]).max(stop);
        self.step::<FULL>(cursor, end - cursor.x, end)
    }

    /// The step of length `h` in x, whose end is `end` without rounding.
    #[inline(always)]
    pub fn step<const FULL: bool>(&mut self, cursor: &Cursor, h: f64, end: f64) -> Step<S> {
        self.zero.outlined(
            #[inline(always)]
            || self.solve::<FULL>(cursor, h, end),
        )
    }

    #[inline(always)]
    fn solve<const FULL: bool>(&mut self, cursor: &Cursor, h: f64, end: f64) -> Step<S> {
        let (zero, rule, band) = (self.zero, self.rule, self.band);
        let x = zero.load(&rule.nodes).mul_add(zero.constant(h), zero.constant(cursor.x));
        let (gap, gap_slope) = (x.square().square(), x.square() * x * (4.0 * h));
        let (patch, s) = (&band.patches[cursor.patch], zero.constant(self.task.slope));
        let [offset, slope] = Patch::distance_map(patch.roots);
        let basis = &mut self.distance_basis[..band.distance_terms];
        chebyshev(zero.constant(slope) / x + offset, basis);
        let (layer, top) = (band.layer.at(gap), zero.constant(band.layer.top));
        let plane = self.slice.group(zero, band, cursor.patch, 0);
        if FULL {
            self.lines.fill::<LANES>(plane, basis)
        } else {
            self.lines.fill::<4>(plane, basis)
        }

        // Newton's method on ln e = ∫λ dg. The number of rounds is fixed, so no tolerance adds noise.
        let mut log =
            Integral::new(rule, 0.0, gap_slope * cursor.decay / (gap + s * cursor.e)).at_nodes(rule);
        for _ in 0..if cursor.decay == 0.0 { 3 } else { 2 } {
            let e = exp(log) * cursor.e;
            let weight = gap_slope / s.mul_add(e, gap);
            let [decay, decay_by_e] = self.lines.evaluate(layer.coordinate(e.min(top)));
            let (residual, feedback) =
                (Integral::new(rule, 0.0, decay * weight).at_nodes(rule) - log, decay_by_e * weight);
            let factor = exp(Integral::new(rule, 0.0, feedback).at_nodes(rule));
            log = factor.mul_add(
                Integral::new(rule, 0.0, feedback * residual / factor).at_nodes(rule),
                log + residual,
            );
        }
        let growth = exp(log);
        let e = growth * cursor.e;
        let coordinate = layer.coordinate(e);

        let mut functions = [zero; FUNCTIONS];
        if FULL {
            functions[..LANES].copy_from_slice(&self.lines.evaluate::<LANES>(coordinate));
            self.lines.fill::<LANES>(self.slice.group(zero, band, cursor.patch, 1), basis);
            functions[LANES..].copy_from_slice(&self.lines.evaluate::<LANES>(coordinate));
        } else {
            functions[..4].copy_from_slice(&self.lines.evaluate::<4>(coordinate));
        }
        let stored_decay = functions[DECAY].lane(END);
        let scales = scales(gap, e, s, zero.constant(self.task.isco));
        for (function, scale) in functions[..if FULL { FUNCTIONS } else { 4 }].iter_mut().zip(scales) {
            *function = *function * scale;
        }
        let time_slope = gap_slope / functions[GAP_RATE];
        let t = Integral::new(rule, cursor.t, time_slope);
        Step { end, gap, e, growth, gap_slope, functions, time_slope, t, stored_decay }
    }

    /// Solves δe′ = (λ + e ∂λ/∂e)δe + eδλ by its integrating factor, and integrates the time shift.
    /// In a step that is not full the spin's terms are zero, which leaves the response to the start.
    #[inline(always)]
    pub fn shifts(&self, cursor: &Cursor, step: &Step<S>) -> Shifts<S> {
        let (rule, f) = (self.rule, &step.functions);
        let factor = exp(Integral::new(rule, 0.0, f[DECAY_BY_E] * step.gap_slope).at_nodes(rule));
        let driven =
            Integral::new(rule, cursor.delta_e, f[DECAY_BY_SPIN] * step.gap_slope * cursor.e / factor);
        let carried_e = step.growth * factor * driven.at_nodes(rule);
        let log_time =
            step.e.mul_add(f[TIME_BY_E] * carried_e - f[DECAY_BY_SPIN] * self.task.slope, f[TIME_BY_SPIN]);
        Shifts {
            carried_e,
            carried_t: Integral::new(rule, cursor.delta_t, log_time * step.time_slope).at_nodes(rule),
        }
    }

    /// Moves the spinning body along its path to the non-spinning body's time.
    #[inline(always)]
    pub fn equal_time(&self, step: &Step<S>, shifts: &Shifts<S>) -> EqualTime<S> {
        let (f, s) = (&step.functions, self.task.slope);
        let (lag, e_slope) = (-(shifts.carried_t * f[GAP_RATE]), step.e * f[DECAY]);
        let gap = lag - shifts.carried_e * s;
        let e = e_slope.mul_add(gap, shifts.carried_e);
        // δg + sδe, with its large parts cancelled by hand.
        let radius = (e_slope * s).mul_add(gap, lag);
        let mut omega = [radius; 2];
        for (which, omega) in omega.iter_mut().enumerate() {
            *omega = f[OMEGA_BY_GAP + which]
                .mul_add(radius, f[OMEGA_BY_E + which].mul_add(step.e * e, f[OMEGA_BY_SPIN + which]));
        }
        EqualTime { gap, p: f[SEPARATRIX_BY_E].mul_add(step.e * e, radius + f[SEPARATRIX_BY_SPIN]), e, omega }
    }

    /// Sets the cursor's shifts to those of the matching, from the first node of the first step.
    #[inline(always)]
    pub fn match_start(&self, cursor: &mut Cursor, step: &Step<S>, matching: Matching) {
        let (mut f, s) = ([0.0; FUNCTIONS], self.task.slope);
        for (first, function) in f.iter_mut().zip(&step.functions) {
            *first = function.lane(0);
        }
        let [by_gap, by_e, by_spin] = [OMEGA_BY_GAP, OMEGA_BY_E, OMEGA_BY_SPIN].map(|at| [f[at], f[at + 1]]);
        let cross = |x: [f64; 2], y: [f64; 2]| x[0] * y[1] - x[1] * y[0];
        let (radius, e) = match matching {
            Matching::Frequencies if cursor.e > 0.0 => {
                let determinant = cross(by_gap, by_e);
                (cross(by_e, by_spin) / determinant, cross(by_spin, by_gap) / determinant / cursor.e)
            }
            Matching::Frequencies | Matching::Azimuthal => (-by_spin[1] / by_gap[1], 0.0),
            Matching::Orbit => (-f[SEPARATRIX_BY_SPIN], 0.0),
        };
        let along = cursor.e * f[DECAY] * (radius - s * e);
        (cursor.delta_e, cursor.delta_t) = (e - along, (s * along - radius) / f[GAP_RATE]);
    }

    /// Moves the cursor to the end of the step, and into the next patch if that is its edge.
    #[inline(always)]
    pub fn advance(&self, cursor: &mut Cursor, step: &Step<S>, shifts: Option<&Shifts<S>>) {
        let [inner, outer] = self.band.patches[cursor.patch].roots;
        if step.end < cursor.x && step.end <= inner && cursor.patch + 1 < self.band.patches.len() {
            cursor.patch += 1;
        } else if step.end >= cursor.x && step.end >= outer && cursor.patch > 0 {
            cursor.patch -= 1;
        }
        (cursor.x, cursor.e, cursor.t, cursor.decay) =
            (step.end, step.e.lane(END), step.t.end(), step.stored_decay);
        if let Some(shifts) = shifts {
            (cursor.delta_e, cursor.delta_t) = (shifts.carried_e.lane(END), shifts.carried_t.lane(END));
        }
    }
}
