//! An inspiral and the derivatives of its phases, from the linearised evolution: theory (8.1) to (8.5).
//!
//! A Fisher matrix lives on the small remainder that one derivative leaves when the others are
//! subtracted. So all of them are integrated with one rule, on the same nodes, from the same functions.

use fearless_simd::Simd;

use super::section::{Local, Section, Slice, Sloped};
use super::task::{BY_SPIN, Rule, Step, Task};
use super::tuning::*;
use crate::dispatch::dispatch;
use crate::inspiral::table::Band;
use crate::number::{LANES, Number, Real, Vector};

/// The variations are those of a, p0, e0 and σ.
const BY_A: usize = 0;
const BY_SIGMA: usize = 3;

/// The steps of an inspiral, or `None` if it does not end. Without `all_derivatives`, only that in χ₂ is set.
pub fn track(band: &Band, rule: &Rule, task: &Task, all_derivatives: bool) -> Option<Vec<Step>> {
    dispatch!(zero => track_lanes(zero, band, rule, task, all_derivatives))
}

#[inline(always)]
fn track_lanes<S: Simd>(
    zero: Vector<S>,
    band: &Band,
    rule: &Rule,
    task: &Task,
    all_derivatives: bool,
) -> Option<Vec<Step>> {
    let mut state = State::new(task);
    let mut steps = Vec::new();
    let last_patch = band.patches.len() - 1;
    for (index, patch) in band.patches.iter().enumerate() {
        let floor = if index == last_patch { task.stop } else { patch.roots[0].max(task.stop) };
        if state.root <= floor {
            continue;
        }
        let section = Section::new(zero, band, patch, task, all_derivatives);
        while state.root > floor {
            // A first step of no length finds the functions at the start.
            let is_start = state.pace == 0.0;
            let length = if is_start { 0.0 } else { state.next_length(task, floor) };
            let nodes = Nodes::new(zero, rule, &section, &state, length);
            if is_start {
                state.start(task, &nodes);
                continue;
            }
            steps.push(state.advance(task, &nodes, all_derivatives));
            state.root = if length < state.root - floor { state.root - length } else { floor };
            if task.is_cut > 0.0 && task.time - state.time < LAST_SHARE * task.time {
                return Some(steps);
            }
            if steps.len() >= MAX_STEPS {
                return None;
            }
        }
    }
    (state.time > 0.0).then_some(steps)
}

/// The first-order change of the inspiral at equal gaps, for one parameter. Phases are multiplied by q.
#[derive(Clone, Copy, Default)]
struct Variation {
    /// δe over the solution of its homogeneous equation.
    reduced_e: f64,
    time: f64,
    phases: [f64; 2],
}

/// All that is carried from one step to the next.
#[derive(Default)]
struct State {
    /// gap^(1/4).
    root: f64,
    e: f64,
    time: f64,
    /// q times each phase.
    phases: [f64; 2],
    /// The solution of the homogeneous equation of δe.
    growth: f64,
    variations: [Variation; 4],
    /// |dT/d(root)| and λ at the last node.
    pace: f64,
    decay: f64,
    /// The nodes so far.
    nodes: f64,
}

impl State {
    fn new(task: &Task) -> Self {
        Self { root: task.root, e: task.e, growth: 1.0, ..Self::default() }
    }

    /// Theory (8.3).
    #[inline(always)]
    fn start<S: Simd>(&mut self, task: &Task, nodes: &Nodes<S>) {
        self.remember(nodes);
        let Local { time, omega, .. } = nodes.local;
        for (variation, [delta_gap, delta_e]) in self.variations.iter_mut().zip(task.starts) {
            variation.reduced_e = delta_e - self.e * self.decay * delta_gap;
            variation.time = -time.value.lane(0) * delta_gap;
            variation.phases =
                [omega[0].value.lane(0) * variation.time, omega[1].value.lane(0) * variation.time];
        }
    }

    #[inline(always)]
    fn remember<S: Simd>(&mut self, nodes: &Nodes<S>) {
        self.pace = (nodes.local.time.value * nodes.gap_by_root).lane(LANES - 1).abs();
        self.decay = nodes.local.decay.value.lane(LANES - 1);
    }

    /// How far the root falls in the next step. The pace slows inwards, so a step never takes longer
    /// than it is meant to.
    fn next_length(&self, task: &Task, floor: f64) -> f64 {
        let gap = self.root.powi(4);
        let far = gap / (gap + task.isco[0]);
        let per_fold = STEPS_NEAR + far * (STEPS_FAR + STEPS_ECCENTRIC * self.e / (1.0 - self.e));
        let room = self.root - floor;
        let for_orbit = room / (room * per_fold / self.root).ceil();

        let left = task.time - self.time;
        let is_early = left > FOLLOWED_SPAN * task.year;
        let for_detector = if is_early { AVERAGED_SHARE * left } else { FOLLOWED_STEP * task.year };
        let mut longest = for_detector.max(SHORTEST_SHARE * task.time);
        if task.is_cut > 0.0 {
            longest = longest.min(left);
        }
        for_orbit.min(longest / self.pace)
    }

    #[inline(always)]
    fn advance<S: Simd>(&mut self, task: &Task, nodes: &Nodes<S>, all_derivatives: bool) -> Step {
        let Local { decay, time: rate, omega } = nodes.local;
        let started = self.time;
        let time = nodes.integrate(&mut self.time, rate.value);
        let mut step = Step {
            duration: (rate.value * nodes.gap_slope * time.load(&nodes.rule.weights)).to_array(),
            gap: nodes.gap.to_array(),
            e: nodes.e.to_array(),
            omega: [omega[0].value.to_array(), omega[1].value.to_array()],
            ..Step::default()
        };
        let is_averaged = self.time - started > AVERAGED_STEP * task.year;
        for (lane, turn) in step.turn.iter_mut().enumerate() {
            let turns = if is_averaged {
                GOLDEN_TURN * (self.nodes + lane as f64)
            } else {
                time.lane(lane) / task.year
            };
            *turn = turns - turns.floor();
        }

        let growth = nodes.grow(&mut self.growth, nodes.e.mul_add(decay.by_e, decay.value));
        let first = if all_derivatives { BY_A } else { BY_SIGMA };
        for index in first..=BY_SIGMA {
            let unit = task.inverse_ratio * if index == BY_SIGMA { task.sigma } else { 1.0 };
            let [radial, azimuthal] = self.variations[index].advance(index, nodes, growth);
            step.phases[BY_SPIN - BY_SIGMA + index] =
                [(radial * unit).to_array(), (azimuthal * unit).to_array()];
        }
        if all_derivatives {
            // Theory (8.4). The masses only rescale the time and the phases.
            for (which, omega) in omega.iter().enumerate() {
                let phase = nodes.integrate(&mut self.phases[which], omega.value * rate.value);
                let unchirped = time * omega.value;
                for (mass, [log_mass, log_ratio]) in task.mass_slopes.into_iter().enumerate() {
                    let derivative = (unchirped - phase) * log_ratio - unchirped * log_mass;
                    step.phases[mass][which] = (derivative * task.inverse_ratio).to_array();
                }
            }
        }
        nodes.grow(&mut self.e, decay.value);
        self.remember(nodes);
        self.nodes += LANES as f64;
        step
    }
}

impl Variation {
    /// Takes a step of theory (8.1), and returns the changes of the phases at equal times, theory (8.2).
    #[inline(always)]
    fn advance<S: Simd>(&mut self, index: usize, nodes: &Nodes<S>, growth: Vector<S>) -> [Vector<S>; 2] {
        let Local { decay, time: rate, omega } = &nodes.local;
        let delta_e = nodes.integrate(&mut self.reduced_e, nodes.e * source(decay, index) / growth) * growth;
        let delta_rate = rate.by_e.mul_add(delta_e, source(rate, index));
        let time = nodes.integrate(&mut self.time, delta_rate);

        let mut at_equal_times = [time; 2];
        for (which, omega) in omega.iter().enumerate() {
            let delta_omega = omega.by_e.mul_add(delta_e, source(omega, index));
            let slope = omega.value.mul_add(delta_rate, rate.value * delta_omega);
            at_equal_times[which] =
                omega.value.neg_mul_add(time, nodes.integrate(&mut self.phases[which], slope));
        }
        at_equal_times
    }
}

/// The derivative by which the parameter of a variation itself enters a function.
#[inline(always)]
fn source<T: Real>(function: &Sloped<T>, variation: usize) -> T {
    match variation {
        BY_A => function.by_a,
        BY_SIGMA => function.by_sigma,
        _ => function.value.constant(0.0),
    }
}

/// The orbits at the nodes of one step.
struct Nodes<'a, S: Simd> {
    rule: &'a Rule,
    gap: Vector<S>,
    gap_by_root: Vector<S>,
    /// dg/dτ.
    gap_slope: Vector<S>,
    e: Vector<S>,
    local: Local<Vector<S>>,
}

impl<'a, S: Simd> Nodes<'a, S> {
    /// Solves (ln e)′ = λ by Newton's method.
    #[inline(always)]
    fn new(zero: Vector<S>, rule: &'a Rule, section: &Section, state: &State, length: f64) -> Self {
        let root = zero.load(&rule.nodes) * -length + state.root;
        let gap = root.square().square();
        let gap_by_root = root.square() * root * 4.0;
        let gap_slope = gap_by_root * -length;
        let slice = Slice::new(section, root);

        let mut log_change = partial_sums(rule, gap_slope * state.decay);
        for _ in 0..NEWTON_ROUNDS {
            let e = exp(log_change) * state.e;
            let [decay, by_e] = slice.decay(e);
            let residual = partial_sums(rule, decay * gap_slope) - log_change;
            let feedback = by_e * e * gap_slope;
            let mut correction = residual;
            for _ in 0..NEUMANN_TERMS {
                correction = residual + partial_sums(rule, feedback * correction);
            }
            log_change = log_change + correction;
        }
        let e = exp(log_change) * state.e;
        Self { rule, gap, gap_by_root, gap_slope, e, local: slice.local(e) }
    }

    /// Integrates a derivative in the gap from `total` on. It returns the values at the nodes, and
    /// leaves that at the step's end in `total`.
    #[inline(always)]
    fn integrate(&self, total: &mut f64, rate: Vector<S>) -> Vector<S> {
        let slopes = rate * self.gap_slope;
        let at_nodes = partial_sums(self.rule, slopes) + *total;
        *total += (slopes * slopes.load(&self.rule.weights)).sum();
        at_nodes
    }

    /// The same for the derivative of a logarithm.
    #[inline(always)]
    fn grow(&self, total: &mut f64, log_rate: Vector<S>) -> Vector<S> {
        let mut log_change = 0.0;
        let at_nodes = exp(self.integrate(&mut log_change, log_rate)) * *total;
        *total *= exp(log_change);
        at_nodes
    }
}

/// The integrals over τ from 0 to each node.
#[inline(always)]
fn partial_sums<S: Simd>(rule: &Rule, slopes: Vector<S>) -> Vector<S> {
    let mut sums = [slopes.constant(0.0); 2];
    for (node, slope) in slopes.to_array().into_iter().enumerate() {
        sums[node % 2] = slopes.load(&rule.partial[node]).mul_add(slopes.constant(slope), sums[node % 2]);
    }
    sums[0] + sums[1]
}

/// The eighth power of Padé's (4, 4) approximant at an eighth of `x`. It errs by 1e-12 at |x| = 2.
#[inline(always)]
fn exp<T: Real>(x: T) -> T {
    let x = x * 0.125;
    let square = x * x;
    let even = (square + 180.0) * square + 1680.0;
    let odd = (square * 20.0 + 840.0) * x;
    ((even + odd) / (even - odd)).square().square().square()
}
