//! Gauss–Legendre rules on the interval from 0 to 1, and Simpson's rule.

use std::f64::consts::PI;

/// From its first guess, Newton's method reaches a root of a Legendre polynomial to rounding in so many steps.
const NEWTON_STEPS: usize = 5;

pub(crate) struct Gauss {
    /// Ascending.
    pub nodes: Vec<f64>,
    /// They add up to 1.
    pub weights: Vec<f64>,
}

impl Gauss {
    /// The rule that is exact for polynomials below degree 2·`count`.
    pub fn new(count: usize) -> Self {
        let mut rule = Self { nodes: Vec::with_capacity(count), weights: Vec::with_capacity(count) };
        for index in 0..count {
            let mut root = -libm::cos(PI * (index as f64 + 0.75) / (count as f64 + 0.5));
            for _ in 0..NEWTON_STEPS {
                let [value, slope] = legendre(count, root);
                root -= value / slope;
            }
            let [_, slope] = legendre(count, root);
            rule.nodes.push(0.5 * (root + 1.0));
            rule.weights.push(((1.0 - root * root) * slope * slope).recip());
        }
        rule
    }

    /// The weights of the integral from 0 to `end`, of the polynomial through the nodes' values.
    pub fn weights_until(&self, end: f64) -> Vec<f64> {
        let mut weights = vec![0.0; self.nodes.len()];
        for (own, weight) in weights.iter_mut().enumerate() {
            for (node, share) in self.nodes.iter().zip(&self.weights) {
                *weight += end * share * self.lagrange(own, end * node);
            }
        }
        weights
    }

    /// The polynomial that is 1 at node `own` and 0 at the others.
    fn lagrange(&self, own: usize, x: f64) -> f64 {
        let others = self.nodes.iter().enumerate().filter(|&(index, _)| index != own);
        others.map(|(_, node)| (x - node) / (self.nodes[own] - node)).product()
    }
}

/// `weight` times the mean of `f` between `from` and `to`, by Simpson's rule.
///
/// Stored populations depend on the last bit, so the order of the operations must not change.
pub(crate) fn simpson_mean(f: fn(f64) -> f64, from: f64, to: f64, weight: f64) -> f64 {
    weight * (f(from) + 4.0 * f(0.5 * (from + to)) + f(to)) / 6.0
}

/// P_n(x) and its slope, by Bonnet's recurrence.
fn legendre(degree: usize, x: f64) -> [f64; 2] {
    let mut previous = 0.0;
    let mut current = 1.0;
    for n in (0..degree).map(|n| n as f64) {
        let next = ((2.0 * n + 1.0) * x * current - n * previous) / (n + 1.0);
        previous = current;
        current = next;
    }
    [current, degree as f64 * (previous - x * current) / (1.0 - x * x)]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rules_integrate_the_powers_that_they_should() {
        for count in [1, 2, 8, 41] {
            let rule = Gauss::new(count);
            let integral = |weights: &[f64], power: usize| -> f64 {
                rule.nodes.iter().zip(weights).map(|(x, weight)| weight * x.powi(power as i32)).sum()
            };
            assert!((integral(&rule.weights, 2 * count - 1) * (2 * count) as f64 - 1.0).abs() < 1e-13);
            let exact = 0.9_f64.powi(count as i32) / count as f64;
            assert!((integral(&rule.weights_until(0.9), count - 1) - exact).abs() < 1e-14);
        }
    }
}
