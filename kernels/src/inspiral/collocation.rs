//! Lobatto collocation on τ ∈ [0, 1], with one node in each lane. It is of order 14 at a step's end.

use std::sync::LazyLock;

use bytemuck::{Pod, Zeroable};
use fearless_simd::Simd;

use crate::number::{LANES, Lanes, Number, Real, Vector};

/// The last lane, which holds the end of a step.
pub(super) const END: usize = LANES - 1;

/// The nodes and the matrices that act on values at them.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C, align(64))]
pub struct Rule {
    /// The nodes τ_i.
    pub nodes: [f64; LANES],
    /// The Lagrange polynomial of node i is `leads[i]` Π_(j≠i) (τ − τ_j).
    pub leads: [f64; LANES],
    /// `means[i][j]` is the mean of the Lagrange polynomial of node i over [0, τ_j].
    pub means: [[f64; LANES]; LANES],
}

/// The rule of eight nodes.
pub static RULE: LazyLock<Rule> = LazyLock::new(|| {
    // The inner nodes are the roots of P₇′ (Abramowitz and Stegun, table 25.6).
    let half = [1.0, 0.8717401485096066, 0.5917001814331423, 0.20929921790247888];
    let symmetric: [f64; LANES] = std::array::from_fn(|i| if i < 4 { -half[i] } else { half[END - i] });
    let legendre = |x: f64| x * (((429.0 * x * x - 693.0) * x * x + 315.0) * x * x - 35.0) / 16.0;
    let weights = symmetric.map(|x| (56.0 * legendre(x) * legendre(x)).recip());
    let nodes = symmetric.map(|x| 0.5 * (x + 1.0));
    let product =
        |i: usize, tau: f64| (0..LANES).filter(|&j| j != i).map(|j| tau - nodes[j]).product::<f64>();
    let leads: [f64; LANES] = std::array::from_fn(|i| product(i, nodes[i]).recip());
    let mean =
        |i: usize, end: f64| (0..LANES).map(|q| weights[q] * leads[i] * product(i, end * nodes[q])).sum();
    Rule { nodes, leads, means: std::array::from_fn(|i| nodes.map(|end| mean(i, end))) }
});

/// A quantity that is the integral of a rate along a step.
#[derive(Clone, Copy)]
pub(super) struct Integral<S: Simd> {
    pub start: f64,
    /// The mean of d/dτ from the start to each node. Interpolating this rather than the values
    /// keeps the relative accuracy of however short a part of the step.
    means: Vector<S>,
}

impl<S: Simd> Integral<S> {
    #[inline(always)]
    pub fn new(rule: &Rule, start: f64, rates: Vector<S>) -> Self {
        let values = rates.to_array();
        let mut sums = [rates.constant(0.0); 2];
        for (i, column) in rule.means.iter().enumerate() {
            sums[i % 2] = rates.load(column).mul_add(rates.constant(values[i]), sums[i % 2]);
        }
        Self { start, means: sums[0] + sums[1] }
    }

    #[inline(always)]
    pub fn at_nodes(&self, rule: &Rule) -> Vector<S> {
        self.means.mul_add(self.means.load(&rule.nodes), self.means.constant(self.start))
    }

    #[inline(always)]
    pub fn end(&self) -> f64 {
        self.start + self.means.lane(END)
    }

    #[inline(always)]
    pub fn at(&self, place: &Place<S>) -> f64 {
        self.start + place.tau * place.of(self.means)
    }
}

/// A point within a step.
pub(super) struct Place<S: Simd> {
    pub tau: f64,
    basis: Vector<S>,
}

impl<S: Simd> Place<S> {
    #[inline(always)]
    pub fn new(rule: &Rule, like: Vector<S>, tau: f64) -> Self {
        let nodes = like.load(&rule.nodes);
        let mut products = [like.load(&rule.leads), like.constant(1.0)];
        for (j, &node) in rule.nodes.iter().enumerate() {
            let factor = (nodes - node).abs().if_below(
                like.constant(0.01),
                like.constant(1.0),
                like.constant(tau - node),
            );
            products[j % 2] = products[j % 2] * factor;
        }
        Self { tau, basis: products[0] * products[1] }
    }

    /// Interpolates values at the nodes.
    #[inline(always)]
    pub fn of(&self, values: Vector<S>) -> f64 {
        (self.basis * values).sum()
    }

    /// Where `values` crosses zero between node `after` − 1 and node `after`, by the secant method.
    #[inline(always)]
    pub fn of_zero(rule: &Rule, values: Vector<S>, after: usize) -> Self {
        let bounds = [rule.nodes[after - 1], rule.nodes[after]];
        let (mut before, mut last) = ([bounds[0], values.lane(after - 1)], [bounds[1], values.lane(after)]);
        let mut place = Self::new(rule, values, last[0]);
        for _ in 0..6 {
            if last[1] == before[1] {
                break;
            }
            let tau = last[0] - last[1] * (last[0] - before[0]) / (last[1] - before[1]);
            place = Self::new(rule, values, tau.max(bounds[0]).min(bounds[1]));
            (before, last) = (last, [place.tau, place.of(values)]);
        }
        place
    }

    /// Where a monotonic integral, whose rates are `rates`, reaches `target`, by Newton's method.
    #[inline(always)]
    pub fn of_value(rule: &Rule, integral: &Integral<S>, rates: Vector<S>, target: f64) -> Self {
        // A parabola with the integral's first slope and its end gives the guess.
        let (wanted, first, whole) = (target - integral.start, rates.lane(0), integral.means.lane(END));
        let (share, bend) = (wanted / first, whole / first - 1.0);
        let mut place = Self::new(
            rule,
            rates,
            (2.0 * share / (1.0 + (1.0 + 4.0 * bend * share).max(0.0).sqrt())).min(1.0),
        );
        for _ in 0..4 {
            let tau = place.tau - (place.tau * place.of(integral.means) - wanted) / place.of(rates);
            // A step of no length gives NaN, which stands for its start.
            place = Self::new(rule, rates, if tau > 0.0 { tau.min(1.0) } else { 0.0 });
        }
        place
    }
}

/// e^x for |x| up to 2, to 1e-13.
#[inline(always)]
pub(super) fn exp<S: Simd>(x: Vector<S>) -> Vector<S> {
    let x = x * 0.125;
    let (square, term) = (x * x, 1.0 / 362_880.0);
    // Odd and even terms form two short chains.
    let (mut even, mut odd) = (x.constant(term / 10.0), x.constant(term));
    for [of_even, of_odd] in
        [[1.0 / 40_320.0, 1.0 / 5040.0], [1.0 / 720.0, 1.0 / 120.0], [1.0 / 24.0, 1.0 / 6.0], [0.5, 1.0]]
    {
        (even, odd) = (even.mul_add(square, x.constant(of_even)), odd.mul_add(square, x.constant(of_odd)));
    }
    even.mul_add(square, odd.mul_add(x, x.constant(1.0))).square().square().square()
}
