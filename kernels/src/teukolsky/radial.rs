//! Both radial functions at the nodes of an orbit, and their Wronskian.

use super::Node;
use super::boundary::{self, Scaled};
use super::equation::{Equation, Point, Wave};
use super::taylor::{self, Reach};
use crate::number::{Complex, Lanes, Number, Real, Scalar};

pub(super) struct Radial<T: Number> {
    /// A multiple of y at each node.
    pub inner: Vec<Point<T>>,
    /// A multiple of ψ at each node; empty unless the horizon's amplitude is wanted.
    pub outer: Vec<Point<T>>,
    /// What turns the integrals over `inner` and `outer` into ones of true functions over W.
    pub factors: [Complex<T>; 2],
    pub wronskian_drift: T::Plain,
}

#[inline(always)]
pub(super) fn solve<T: Number>(
    wave: &Wave<T>,
    nodes: &[Node<T::Lane>],
    accuracy: f64,
    horizon: bool,
) -> Radial<T> {
    let like = wave.kappa;
    let (nearest, furthest) = (nodes[0].x.to_f64(), nodes[nodes.len() - 1].x.to_f64());
    let reach = Reach::new(accuracy, like.lane(0).epsilon());
    // Across the wave zone, errors in W and ψ grow as r⁴. The integral for infinity shows that in its
    // bulk, by which callers choose the accuracy, but the horizon's does not.
    let shrink = if horizon { (nodes[0].r / nodes[nodes.len() - 1].r).to_f64().powi(3) } else { 1.0 };
    let accuracy = (accuracy * shrink).max(like.lane(0).epsilon());
    let equation = wave.inner();
    let (x, start) = like.outlined(
        #[inline(always)]
        || {
            // Only the horizon's amplitude depends on the norm of y.
            let shortcut = if horizon { None } else { boundary::from_barrier(&equation, nearest, accuracy) };
            match shortcut {
                Some(start) => start,
                None => boundary::from_horizon(&equation, 0.9 * nearest, accuracy),
            }
        },
    );
    let mut inner = Vec::with_capacity(nodes.len());
    let y = march(&equation, [x, furthest], start, nodes, accuracy, reach, &mut inner);
    let psi = like.outlined(
        #[inline(always)]
        || boundary::from_infinity(wave, furthest, accuracy, reach),
    );
    let inverse = wronskian(wave, T::from_plain(like.constant(furthest)), y.point, psi.point).recip();

    let (mut outer, mut wronskian_drift) = (Vec::new(), like.constant(0.0));
    if horizon {
        outer.reserve(nodes.len());
        march(&wave.outer(), [furthest, nearest * (1.0 - 1e-9)], psi, nodes, accuracy, reach, &mut outer);
        outer.reverse();
        let ratio = (wronskian(wave, wave.omega.splat(nodes[0].x), inner[0], outer[0]) * inverse).plain();
        wronskian_drift = (ratio.re - 1.0).abs() + ratio.im.abs();
    }
    Radial { inner, outer, factors: [psi.factor * inverse, y.factor * inverse], wronskian_drift }
}

/// W = (R_in R_up′ − R_up R_in′)/Δ = Δ(yψ′ − ψy′) − 2(Δ′ − iK)yψ.
#[inline(always)]
fn wronskian<T: Number>(wave: &Wave<T>, x: T, y: Point<T>, psi: Point<T>) -> Complex<T> {
    let k = wave.omega.mul_add(x * x.offset((wave.kappa + 1.0) * 2.0), wave.horizon_k());
    let cross = (y.value * psi.slope - psi.value * y.slope).times(x * x.offset(wave.kappa * 2.0));
    (y.value * psi.value).mul_add(Complex::new(x.offset(wave.kappa) * -4.0, k * 2.0), cross)
}

/// Steps along the real axis over `span`, and appends the solution at each node in the order met.
#[inline(always)]
fn march<T: Number>(
    equation: &Equation<T>,
    span: [f64; 2],
    start: Scaled<T>,
    nodes: &[Node<T::Lane>],
    accuracy: f64,
    reach: Reach,
    values: &mut Vec<Point<T>>,
) -> Scaled<T> {
    let like = equation.kappa;
    like.outlined(
        #[inline(always)]
        || {
            let [mut x, end] = span;
            let direction = (end - x).signum();
            let (mut solution, mut terms) = (start, Vec::with_capacity(64));
            while x != end {
                let here = like.constant(x);
                let (delta, b, c) = equation.at(here);
                let inverse_step =
                    reach.inverse_step(here, delta, b.plain().norm_sqr().sqrt(), c.magnitude());
                // Equal steps avoid a short last one. NaN, from a failed harmonic, ends the march.
                let steps = ((end - x).abs() * inverse_step.largest()).ceil();
                let next = if steps > 1.0 { x + (end - x) / steps } else { end };
                let h = like.constant(next) - here;
                solution.point = taylor::real_step(equation, here, h, solution.point, accuracy, &mut terms);

                let inverse_h = h.recip();
                while values.len() < nodes.len() {
                    let node =
                        &nodes[if direction > 0.0 { values.len() } else { nodes.len() - 1 - values.len() }];
                    if (node.x.to_f64() - next) * direction > 0.0 && next != end {
                        break;
                    }
                    let position = solution.factor.re.splat(node.x);
                    let point = taylor::evaluate(&terms, (position.plain() - here) * inverse_h);
                    values.push(follow(equation, position, point.value, point.slope.scale(inverse_h)));
                }
                if values.is_empty() {
                    solution = Scaled::normalised(solution.point, solution.factor);
                }
                x = next;
            }
            solution
        },
    )
}

/// Adds the part of the derivative that comes from the node's own shift in r.
#[inline(always)]
fn follow<T: Number>(equation: &Equation<T>, x: T, value: Complex<T>, slope: Complex<T>) -> Point<T> {
    let (delta, b, c) = equation.at(x.plain());
    let first = slope.plain();
    let second = first.mul_add(b.plain(), value.plain() * c.plain()).times(-delta.recip());
    Point {
        value: Complex::new(value.re.chain(first.re, x), value.im.chain(first.im, x)),
        slope: Complex::new(slope.re.chain(second.re, x), slope.im.chain(second.im, x)),
    }
}
