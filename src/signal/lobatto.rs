//! Polynomial interpolation on Chebyshev–Lobatto nodes, which nest when their intervals are halved.

use std::f64::consts::PI;

/// Node `index` of `count`, from 0 to 1. A single node stands at 0.
pub(super) fn node(index: usize, count: usize) -> f64 {
    (0.5 * PI * index as f64 / (count - 1).max(1) as f64).sin().powi(2)
}

/// Interpolation through `count` nodes.
pub(super) struct Lobatto(Vec<f64>);

impl Lobatto {
    pub fn new(count: usize) -> Self {
        Self((0..count).map(|index| node(index, count)).collect())
    }

    /// The weight of each node's value at `x`, by the barycentric formula.
    pub fn weights(&self, x: f64) -> Vec<f64> {
        let last = self.0.len() - 1;
        let weight = |(index, &node): (usize, &f64)| {
            let size = if index == 0 || index == last { 0.5 } else { 1.0 };
            (if index % 2 == 0 { size } else { -size })
                / if (x - node).abs() < 1e-100 { 1e-100 } else { x - node }
        };
        let weights: Vec<f64> = self.0.iter().enumerate().map(weight).collect();
        let total: f64 = weights.iter().sum();
        weights.into_iter().map(|weight| weight / total).collect()
    }
}

/// `[power][node]`: the coefficients in x ∈ [−1, 1] of the polynomial through `N` nodes.
pub(super) fn monomials<const N: usize>() -> [[f64; N]; N] {
    let powers =
        nalgebra::DMatrix::from_fn(N, N, |index, power| (2.0 * node(index, N) - 1.0).powi(power as i32));
    let inverse = powers.try_inverse().expect("the nodes are distinct");
    std::array::from_fn(|power| std::array::from_fn(|index| inverse[(power, index)]))
}
