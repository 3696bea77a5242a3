//! Both radial functions at the nodes of an orbit, and their Wronskian W.

use super::boundary::Scaled;
use super::equation::{Equation, Point, Wave};
use super::horizon::{self, Start};
use super::infinity;
use super::node::Node;
use super::taylor::{self, StepLimits};
use crate::number::{Complex, Lanes, Number, Real, Scalar};

/// The series at the horizon ends by this share of the way to the first node, because the values at
/// the nodes come from the Taylor steps after it.
const SERIES_SHARE: f64 = 0.9;
/// ψ is carried this share of x past the first node, so that even a circular orbit gets one step.
const OVERSHOOT: f64 = 1e-9;
/// Room for the terms of a usual step in double precision. The list grows if a step needs more.
const USUAL_TERMS: usize = 64;

/// The radial functions along an orbit.
pub(super) struct Radial<T: Number> {
    /// A multiple of y at each node.
    pub inner: Vec<Point<T>>,
    /// A multiple of ψ at each node. It is empty unless the horizon's amplitude is wanted.
    pub outer: Vec<Point<T>>,
    /// The factors that turn the integrals over `inner` and `outer` into amplitudes. They undo the
    /// rescaling of the functions and divide by W.
    pub factors: [Complex<T>; 2],
    /// The relative change of W from the last node to the first, which measures the error.
    pub wronskian_drift: T::Plain,
}

/// Carries y outwards across the orbit. If the amplitude at the horizon is wanted, it carries ψ inwards too.
#[inline(always)]
pub(super) fn solve<T: Number>(
    wave: &Wave<T>,
    nodes: &[Node<T::Lane>],
    accuracy: f64,
    wants_horizon: bool,
) -> Radial<T> {
    let lanes = wave.kappa;
    let epsilon = lanes.lane(0).epsilon();
    let first_node = &nodes[0];
    let last_node = &nodes[nodes.len() - 1];
    let nearest = first_node.x.to_f64();
    let furthest = last_node.x.to_f64();
    let limits = StepLimits::new(accuracy, epsilon);
    // Across the wave zone, errors in W and ψ grow as r⁴. Callers choose the accuracy from the bulk of
    // an integral. The bulk at infinity shows this growth but the horizon's does not, so it is added here.
    let tightening = if wants_horizon { (first_node.r / last_node.r).to_f64().powi(3) } else { 1.0 };
    let accuracy = (accuracy * tightening).max(epsilon);

    let inner_equation = wave.inner();
    let start = lanes.outlined(
        #[inline(always)]
        || inner_start(&inner_equation, nearest, accuracy, wants_horizon),
    );
    let outwards = Walk { from: start.x, to: furthest, nodes, accuracy, limits };
    let (inner, y) = outwards.carry(&inner_equation, start.solution);
    let psi = lanes.outlined(
        #[inline(always)]
        || infinity::solve(wave, furthest, accuracy, limits),
    );
    let inverse_w = wronskian(wave, T::from_plain(lanes.constant(furthest)), y.point, psi.point).recip();
    let factors = [psi.factor * inverse_w, y.factor * inverse_w];
    if !wants_horizon {
        return Radial { inner, outer: Vec::new(), factors, wronskian_drift: lanes.constant(0.0) };
    }

    let inwards = Walk { from: furthest, to: nearest * (1.0 - OVERSHOOT), nodes, accuracy, limits };
    let (mut outer, _) = inwards.carry(&wave.outer(), psi);
    outer.reverse();
    let ratio = (wronskian(wave, wave.omega.splat(first_node.x), inner[0], outer[0]) * inverse_w).plain();
    Radial { inner, outer, factors, wronskian_drift: (ratio.re - 1.0).abs() + ratio.im.abs() }
}

/// y at some place inside the first node, which is at x = `nearest`.
#[inline(always)]
fn inner_start<T: Number>(
    equation: &Equation<T>,
    nearest: f64,
    accuracy: f64,
    wants_horizon: bool,
) -> Start<T> {
    // Only the horizon's amplitude depends on the norm of y, which the quicker start does not give.
    if !wants_horizon && let Some(start) = horizon::from_barrier(equation, nearest, accuracy) {
        return start;
    }
    horizon::from_series(equation, SERIES_SHARE * nearest, accuracy)
}

/// W = (R_in R_up′ − R_up R_in′)/Δ = Δ(yψ′ − ψy′) − 2(Δ′ − iK)yψ, theory (2.9).
#[inline(always)]
fn wronskian<T: Number>(wave: &Wave<T>, x: T, y: Point<T>, psi: Point<T>) -> Complex<T> {
    let k = wave.omega.mul_add(x * x.offset((wave.kappa + 1.0) * 2.0), wave.horizon_k());
    let delta = x * x.offset(wave.kappa * 2.0);
    let cross = (y.value * psi.slope - psi.value * y.slope).times(delta);
    (y.value * psi.value).mul_add(Complex::new(x.offset(wave.kappa) * -4.0, k * 2.0), cross)
}

/// A stretch of the real axis, in x, that passes all the nodes.
struct Walk<'a, L> {
    from: f64,
    to: f64,
    nodes: &'a [Node<L>],
    accuracy: f64,
    limits: StepLimits,
}

impl<L: Scalar> Walk<'_, L> {
    /// Carries a solution along by Taylor steps. Returns it at each node, in the order in which they
    /// are met, and at the end.
    #[inline(always)]
    fn carry<T: Number<Lane = L>>(
        &self,
        equation: &Equation<T>,
        start: Scaled<T>,
    ) -> (Vec<Point<T>>, Scaled<T>) {
        equation.kappa.outlined(
            #[inline(always)]
            || {
                let mut values = Vec::with_capacity(self.nodes.len());
                let mut terms = Vec::with_capacity(USUAL_TERMS);
                let mut solution = start;
                let mut x = self.from;
                while x != self.to {
                    let next = self.end_of_step(equation, x);
                    let here = equation.kappa.constant(x);
                    let h = here.constant(next) - here;
                    solution.point =
                        taylor::real_step(equation, here, h, solution.point, self.accuracy, &mut terms);

                    let inverse_h = h.recip();
                    while let Some(node) = self.node_reached(values.len(), next) {
                        let position = solution.factor.re.splat(node.x);
                        let point = taylor::evaluate(&terms, (position.plain() - here) * inverse_h);
                        values.push(move_with_node(
                            equation,
                            position,
                            point.value,
                            point.slope.scale(inverse_h),
                        ));
                    }
                    // All nodes must share one scale, so rescaling stops at the first of them.
                    if values.is_empty() {
                        solution = Scaled::normalised(solution.point, solution.factor);
                    }
                    x = next;
                }
                (values, solution)
            },
        )
    }

    /// Where the step from `x` ends.
    #[inline(always)]
    fn end_of_step<T: Number>(&self, equation: &Equation<T>, x: f64) -> f64 {
        let here = equation.kappa.constant(x);
        let local = equation.at(here);
        let b_modulus = local.b.plain().norm_sqr().sqrt();
        let inverse_step = self.limits.inverse_step(here, local.delta, b_modulus, local.c.magnitude());
        // Equal steps avoid a short last one. After a failed harmonic `steps` is NaN, which ends the walk.
        let steps = ((self.to - x).abs() * inverse_step.largest()).ceil();
        if steps > 1.0 { x + (self.to - x) / steps } else { self.to }
    }

    /// The node that comes after `passed` others, unless it lies beyond `x`.
    #[inline(always)]
    fn node_reached(&self, passed: usize, x: f64) -> Option<&Node<L>> {
        if passed == self.nodes.len() {
            return None;
        }
        let direction = (self.to - self.from).signum();
        let node = &self.nodes[if direction > 0.0 { passed } else { self.nodes.len() - 1 - passed }];
        let is_beyond = (node.x.to_f64() - x) * direction > 0.0 && x != self.to;
        if is_beyond { None } else { Some(node) }
    }
}

/// Adds the part of the derivative in σ that comes from the node's own shift in r.
#[inline(always)]
fn move_with_node<T: Number>(equation: &Equation<T>, x: T, value: Complex<T>, slope: Complex<T>) -> Point<T> {
    let local = equation.at(x.plain());
    let first = slope.plain();
    let second = first.mul_add(local.b.plain(), value.plain() * local.c.plain()).times(-local.delta.recip());
    Point {
        value: Complex::new(value.re.chain(first.re, x), value.im.chain(first.im, x)),
        slope: Complex::new(slope.re.chain(second.re, x), slope.im.chain(second.im, x)),
    }
}
