//! Lobatto collocation on τ ∈ [0, 1], with one node in each lane.
//!
//! A rate is replaced by the polynomial through its values at the eight nodes, and that polynomial is
//! integrated. `order.rs` measures the order of this rule, and of the whole stepper.

use std::array::from_fn;
use std::sync::LazyLock;

use bytemuck::{Pod, Zeroable};
use fearless_simd::Simd;

use super::tuning::{TIME_ROUNDS, ZERO_ROUNDS};
use crate::number::{LANES, Lanes, Number, Real, Vector};

/// The last lane, which holds the end of a step.
pub(super) const END: usize = LANES - 1;

/// Less than the distance between any two nodes, which is 0.064 or more.
const SAME_NODE: f64 = 0.01;

/// The nodes and the matrices that act on values at them: theory (6.2).
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C, align(64))]
pub struct Rule {
    /// The nodes τ_i.
    pub nodes: [f64; LANES],
    /// The Lagrange polynomial of node i is `barycentric[i]` Π_(j≠i) (τ − τ_j).
    pub barycentric: [f64; LANES],
    /// `means[i][j]` is the mean of the Lagrange polynomial of node i over [0, τ_j].
    pub means: [[f64; LANES]; LANES],
}

/// The rule of eight nodes.
pub static RULE: LazyLock<Rule> = LazyLock::new(Rule::new);

impl Rule {
    fn new() -> Self {
        // On [−1, 1], the inner nodes are the roots of P₇′.
        let positive = [1.0, 0.8717401485096066, 0.5917001814331423, 0.20929921790247888];
        let symmetric: [f64; LANES] = from_fn(|i| if i < 4 { -positive[i] } else { positive[END - i] });
        // Lobatto's weights on [0, 1] are 1/(n(n − 1)P₇²), with n = 8.
        let weights = symmetric.map(|x| (56.0 * legendre_7(x) * legendre_7(x)).recip());
        let nodes = symmetric.map(|x| 0.5 * (x + 1.0));
        let barycentric: [f64; LANES] = from_fn(|i| product_without(&nodes, i, nodes[i]).recip());

        // The quadrature on the same nodes, shrunk to [0, τ_j], is exact for these polynomials.
        let mut means = [[0.0; LANES]; LANES];
        for (i, row) in means.iter_mut().enumerate() {
            for (mean, end) in row.iter_mut().zip(nodes) {
                for (weight, node) in weights.into_iter().zip(nodes) {
                    *mean += weight * barycentric[i] * product_without(&nodes, i, end * node);
                }
            }
        }
        Self { nodes, barycentric, means }
    }
}

/// The Legendre polynomial P₇.
fn legendre_7(x: f64) -> f64 {
    x * (((429.0 * x * x - 693.0) * x * x + 315.0) * x * x - 35.0) / 16.0
}

/// Π_(j≠i) (τ − τ_j).
fn product_without(nodes: &[f64; LANES], i: usize, tau: f64) -> f64 {
    (0..LANES).filter(|&j| j != i).map(|j| tau - nodes[j]).product()
}

/// A quantity that is the integral of a rate along a step: theory (6.3).
#[derive(Clone, Copy)]
pub(super) struct Integral<S: Simd> {
    pub start: f64,
    /// The mean of the rate d/dτ from the start to each node. Interpolating the means rather than the
    /// values keeps the relative accuracy of even a very short part of the step.
    pub means: Vector<S>,
}

impl<S: Simd> Integral<S> {
    #[inline(always)]
    pub fn new(rule: &Rule, start: f64, rates: Vector<S>) -> Self {
        let values = rates.to_array();
        // Two sums let the processor work on two multiply-adds at once.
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

    /// Theory (6.4).
    #[inline(always)]
    pub fn at(&self, place: &Place<S>) -> f64 {
        self.start + place.tau * place.interpolate(self.means)
    }
}

/// A point within a step.
pub(super) struct Place<S: Simd> {
    pub tau: f64,
    /// The Lagrange polynomial of each node, at τ.
    basis: Vector<S>,
}

impl<S: Simd> Place<S> {
    /// The value of `like` is not used. It only proves that the SIMD level is available.
    #[inline(always)]
    pub fn new(rule: &Rule, like: Vector<S>, tau: f64) -> Self {
        let nodes = like.load(&rule.nodes);
        let one = like.constant(1.0);
        let mut products = [like.load(&rule.barycentric), one];
        for (j, &node) in rule.nodes.iter().enumerate() {
            // Lane j leaves out its own factor.
            let factor =
                (nodes - node).abs().if_below(like.constant(SAME_NODE), one, like.constant(tau - node));
            products[j % 2] = products[j % 2] * factor;
        }
        Self { tau, basis: products[0] * products[1] }
    }

    /// The value here of the polynomial through `values` at the nodes.
    #[inline(always)]
    pub fn interpolate(&self, values: Vector<S>) -> f64 {
        (self.basis * values).sum()
    }

    /// Where `values` crosses zero between node `after` − 1 and node `after`, by the secant method.
    #[inline(always)]
    pub fn of_zero(rule: &Rule, values: Vector<S>, after: usize) -> Self {
        let low = rule.nodes[after - 1];
        let high = rule.nodes[after];
        let mut earlier_tau = low;
        let mut earlier_value = values.lane(after - 1);
        let mut place = Self::new(rule, values, high);
        let mut value = values.lane(after);
        for _ in 0..ZERO_ROUNDS {
            if value == earlier_value {
                break;
            }
            let tau = place.tau - value * (place.tau - earlier_tau) / (value - earlier_value);
            earlier_tau = place.tau;
            earlier_value = value;
            place = Self::new(rule, values, tau.max(low).min(high));
            value = place.interpolate(values);
        }
        place
    }

    /// Where a monotonic integral, whose rates are `rates`, reaches `target`, by Newton's method.
    #[inline(always)]
    pub fn of_value(rule: &Rule, integral: &Integral<S>, rates: Vector<S>, target: f64) -> Self {
        let wanted = target - integral.start;
        // The first guess solves τ + curvature·τ² = linear. That parabola has the integral's first
        // slope and its end.
        let linear = wanted / rates.lane(0);
        let curvature = integral.means.lane(END) / rates.lane(0) - 1.0;
        let guess = 2.0 * linear / (1.0 + (1.0 + 4.0 * curvature * linear).max(0.0).sqrt());
        let mut place = Self::new(rule, rates, guess.min(1.0));
        for _ in 0..TIME_ROUNDS {
            let excess = place.tau * place.interpolate(integral.means) - wanted;
            let tau = place.tau - excess / place.interpolate(rates);
            // A step of no length gives NaN, which stands for its start.
            place = Self::new(rule, rates, if tau > 0.0 { tau.min(1.0) } else { 0.0 });
        }
        place
    }
}

/// The first node from `first` on at which `values` is positive, or else the last node.
#[inline(always)]
pub(super) fn first_positive<S: Simd>(values: Vector<S>, first: usize) -> usize {
    let values = values.to_array();
    (first..LANES).find(|&node| values[node] > 0.0).unwrap_or(END)
}

/// e^x for |x| up to 2, to 1e-13: the Taylor series of e^(x/8) up to the tenth power, squared three times.
#[inline(always)]
pub(super) fn exp<S: Simd>(x: Vector<S>) -> Vector<S> {
    /// 1/k! for k = 8 and 7, then 6 and 5, and so on down.
    const PAIRS: [[f64; 2]; 4] =
        [[1.0 / 40_320.0, 1.0 / 5040.0], [1.0 / 720.0, 1.0 / 120.0], [1.0 / 24.0, 1.0 / 6.0], [0.5, 1.0]];
    const NINTH_TERM: f64 = 1.0 / 362_880.0;
    let x = x * 0.125;
    let square = x * x;
    // Even and odd terms are summed apart, so that the processor works on both at once.
    let mut even = x.constant(NINTH_TERM / 10.0);
    let mut odd = x.constant(NINTH_TERM);
    for [even_term, odd_term] in PAIRS {
        even = even.mul_add(square, x.constant(even_term));
        odd = odd.mul_add(square, x.constant(odd_term));
    }
    even.mul_add(square, odd.mul_add(x, x.constant(1.0))).square().square().square()
}
