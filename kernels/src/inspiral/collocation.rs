//! Lobatto collocation on τ ∈ [0, 1], with one node in each lane.
//!
//! A rate is replaced by the polynomial through its values at the eight nodes, and that polynomial is
//! integrated. `order.rs` measures the order of this rule, and of the whole stepper.

use std::array::from_fn;
use std::sync::LazyLock;

use bytemuck::{Pod, Zeroable};
use fearless_simd::Simd;

use super::abreast::{Abreast, each};
use super::tuning::{TIME_ROUNDS, ZERO_ROUNDS};
use crate::number::{LANES, Lanes, Real, Vector};

/// The last lane, which holds the end of a step.
pub(super) const END: usize = LANES - 1;

/// A quantity at the nodes of a step.
pub(super) type Nodes = [f64; LANES];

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

/// Σ_i `matrix[i]` `values`_i.
#[inline(always)]
pub(super) fn combine<S: Simd>(matrix: &[Vector<S>; LANES], values: Vector<S>) -> Vector<S> {
    let lanes = values.to_array();
    // Two sums let the processor work on two multiply-adds at once.
    let mut sums = [matrix[0] * lanes[0], matrix[1] * lanes[1]];
    for node in 2..LANES {
        sums[node % 2] = matrix[node].mul_add(values.constant(lanes[node]), sums[node % 2]);
    }
    sums[0] + sums[1]
}

/// The mean of a rate d/dτ from the start of the step to each node: theory (6.3).
#[inline(always)]
fn means<S: Simd>(rule: &Rule, rates: Vector<S>) -> Vector<S> {
    let mut matrix = [rates; LANES];
    for (vector, column) in matrix.iter_mut().zip(&rule.means) {
        *vector = rates.load(column);
    }
    combine(&matrix, rates)
}

/// The integral of a rate d/dτ from the start of the step to each node.
#[inline(always)]
pub(super) fn integrate<S: Simd, const N: usize>(rule: &Rule, rates: Abreast<S, N>) -> Abreast<S, N> {
    each!(rates, row => means(rule, rates.0[row]) * rates.0[row].load(&rule.nodes))
}

/// The rate d/dτ, at the nodes, of the polynomial through `values`.
pub(super) fn differentiate(rule: &Rule, values: &Nodes) -> Nodes {
    from_fn(|at| {
        let term = |node: usize| {
            rule.barycentric[node] * (values[node] - values[at]) / (rule.nodes[at] - rule.nodes[node])
        };
        (0..LANES).filter(|&node| node != at).map(term).sum::<f64>() / rule.barycentric[at]
    })
}

/// A quantity that is the integral of a rate along a step.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Integral {
    pub start: f64,
    /// The mean of the rate from the start to each node. Interpolating the means rather than the
    /// values keeps the relative accuracy of even a very short part of the step.
    means: Nodes,
}

impl Integral {
    #[inline(always)]
    pub fn new<S: Simd>(rule: &Rule, start: f64, rates: Vector<S>) -> Self {
        Self { start, means: means(rule, rates).to_array() }
    }

    #[inline(always)]
    pub fn end(&self) -> f64 {
        self.start + self.means[END]
    }

    /// Adds a constant to the rate, so that the integral ends on `end`.
    #[inline(always)]
    pub fn end_on(&mut self, end: f64) {
        let defect = end - self.end();
        self.means.iter_mut().for_each(|mean| *mean += defect);
    }

    /// Adds another integral over the same step.
    pub fn add(&mut self, other: &Self) {
        self.start += other.start;
        self.means = from_fn(|node| self.means[node] + other.means[node]);
    }

    /// Theory (6.4).
    #[inline(always)]
    pub fn at<T: Lanes>(&self, place: &Place<T>) -> T {
        place.tau * place.interpolate(&self.means) + self.start
    }
}

/// A point within a step, or one such point in each lane.
#[derive(Clone, Copy)]
pub(super) struct Place<T> {
    pub tau: T,
    /// The Lagrange polynomial of each node, at τ.
    pub basis: [T; LANES],
}

impl<T: Lanes> Place<T> {
    #[inline(always)]
    pub fn new(rule: &Rule, tau: T) -> Self {
        // Each node takes the factors τ − τ_j of the nodes before it, and of those after it.
        let mut basis = [tau; LANES];
        let mut before = tau.constant(1.0);
        for (node, polynomial) in basis.iter_mut().enumerate() {
            *polynomial = before * rule.barycentric[node];
            before = before * (tau - rule.nodes[node]);
        }
        let mut after = tau.constant(1.0);
        for (node, polynomial) in basis.iter_mut().enumerate().rev() {
            *polynomial = *polynomial * after;
            after = after * (tau - rule.nodes[node]);
        }
        Self { tau, basis }
    }

    /// The place at τ, or at the nearer end of the step. A step of no length gives a τ of NaN, which
    /// stands for its start.
    #[inline(always)]
    pub fn within(rule: &Rule, tau: T) -> Self {
        let zero = tau.constant(0.0);
        Self::new(rule, zero.if_below(tau, tau.min(tau.constant(1.0)), zero))
    }

    /// The value here of the polynomial through `values` at the nodes.
    #[inline(always)]
    pub fn interpolate(&self, values: &Nodes) -> T {
        let mut sums = [self.basis[0] * values[0], self.basis[1] * values[1]];
        for node in 2..LANES {
            sums[node % 2] = self.basis[node].mul_add(self.tau.constant(values[node]), sums[node % 2]);
        }
        sums[0] + sums[1]
    }

    /// Where a monotonic integral, whose rates are `rates`, reaches `target`, by Newton's method.
    #[inline(always)]
    pub fn of_value(rule: &Rule, integral: &Integral, rates: &Nodes, target: T) -> Self {
        let wanted = target - integral.start;
        // The first guess solves τ + curvature·τ² = linear. That parabola has the integral's first
        // slope and its end.
        let linear = wanted / rates[0];
        let curvature = integral.means[END] / rates[0] - 1.0;
        let root = (linear * (4.0 * curvature) + 1.0).max(target.constant(0.0)).sqrt();
        let mut place = Self::within(rule, linear * 2.0 / (root + 1.0));
        for _ in 0..TIME_ROUNDS {
            let excess = place.tau * place.interpolate(&integral.means) - wanted;
            place = Self::within(rule, place.tau - excess / place.interpolate(rates));
        }
        place
    }
}

impl Place<f64> {
    /// Where `values` crosses zero between node `after` − 1 and node `after`, by the secant method.
    pub fn of_zero(rule: &Rule, values: &Nodes, after: usize) -> Self {
        let low = rule.nodes[after - 1];
        let high = rule.nodes[after];
        let mut earlier_tau = low;
        let mut earlier_value = values[after - 1];
        let mut place = Self::new(rule, high);
        let mut value = values[after];
        for _ in 0..ZERO_ROUNDS {
            if value == earlier_value {
                break;
            }
            let tau = place.tau - value * (place.tau - earlier_tau) / (value - earlier_value);
            earlier_tau = place.tau;
            earlier_value = value;
            place = Self::new(rule, tau.max(low).min(high));
            value = place.interpolate(values);
        }
        place
    }
}

/// The first node from `first` on at which `values` is positive, or else the last node.
pub(super) fn first_positive(values: &Nodes, first: usize) -> usize {
    (first..LANES).find(|&node| values[node] > 0.0).unwrap_or(END)
}

/// e^x for |x| up to 2, to 1e-13: the Taylor series of e^(x/8) up to the tenth power, squared three times.
#[inline(always)]
pub(super) fn exp<T: Real>(x: T) -> T {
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
