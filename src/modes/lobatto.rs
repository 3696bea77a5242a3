//! Polynomial interpolation on Chebyshev–Lobatto nodes. When their intervals are halved, the old
//! nodes remain nodes.

use std::f64::consts::PI;

/// A distance from a node that counts as none. Its inverse outweighs all other nodes and does not overflow.
const ON_NODE: f64 = 1e-100;

/// Node `index` of `count`, from 0 to 1. A single node stands at 0.
pub(crate) fn node(index: usize, count: usize) -> f64 {
    (0.5 * PI * index as f64 / (count - 1).max(1) as f64).sin().powi(2)
}

/// Interpolation through a number of nodes.
pub(crate) struct Lobatto {
    nodes: Vec<f64>,
}

impl Lobatto {
    pub fn new(count: usize) -> Self {
        Self { nodes: (0..count).map(|index| node(index, count)).collect() }
    }

    /// The weight of each node's value at `x`, by the barycentric formula.
    pub fn weights(&self, x: f64) -> Vec<f64> {
        let last = self.nodes.len() - 1;
        let mut weights = Vec::with_capacity(self.nodes.len());
        for (index, &node) in self.nodes.iter().enumerate() {
            let size = if index == 0 || index == last { 0.5 } else { 1.0 };
            let sign = if index % 2 == 0 { 1.0 } else { -1.0 };
            let distance = if (x - node).abs() < ON_NODE { ON_NODE } else { x - node };
            weights.push(sign * size / distance);
        }
        let total: f64 = weights.iter().sum();
        weights.into_iter().map(|weight| weight / total).collect()
    }
}

/// `[node][power]`: the coefficients, in x ∈ [−1, 1], of the polynomial that is 1 at one of `N` nodes
/// and 0 at the others.
pub(crate) fn lagrange_polynomials<const N: usize>() -> [[f64; N]; N] {
    let nodes: [f64; N] = std::array::from_fn(|index| 2.0 * node(index, N) - 1.0);
    let mut polynomials = [[0.0; N]; N];
    for (own, polynomial) in polynomials.iter_mut().enumerate() {
        polynomial[0] = 1.0;
        for other in (0..N).filter(|&other| other != own) {
            // Multiply by (x − x_other)/(x_own − x_other), from the highest power down.
            for power in (0..N).rev() {
                let from_below = if power > 0 { polynomial[power - 1] } else { 0.0 };
                polynomial[power] =
                    (from_below - nodes[other] * polynomial[power]) / (nodes[own] - nodes[other]);
            }
        }
    }
    polynomials
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_polynomials_agree_with_the_barycentric_weights() {
        for x in [0.0, 0.13, 0.5, node(4, 6), 1.0] {
            for (polynomial, weight) in lagrange_polynomials::<6>().iter().zip(Lobatto::new(6).weights(x)) {
                let value = polynomial.iter().rev().fold(0.0, |sum, term| sum * (2.0 * x - 1.0) + term);
                assert!((value - weight).abs() < 1e-14, "{value} is not {weight} at {x}");
            }
        }
    }
}
