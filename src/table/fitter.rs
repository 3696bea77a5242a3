//! From values at a patch's nodes to Chebyshev coefficients.

use rayon::prelude::*;

use super::axes::chebyshev_node;
use super::least_squares::LeastSquares;
use super::plan::PatchPlan;
use super::tensor::Tensor;

/// It interpolates in spin. In distance and eccentricity it is a weighted least-squares fit, so that a
/// ripple which no polynomial can follow does not spread to where the rates are smooth.
pub(super) struct Fitter {
    shape: [usize; 3],
    /// One for each spin, or one for all if their weights are the same.
    planes: Vec<Plane>,
}

struct Plane {
    weights: Vec<f64>,
    factors: LeastSquares,
}

/// T_degree at node `index` of `count`.
fn basis(degree: usize, index: usize, count: usize) -> f64 {
    libm::cos(degree as f64 * libm::acos(chebyshev_node(index, count)))
}

impl Plane {
    fn new(patch: &PatchPlan, scatter: &[f64]) -> Self {
        let weights: Vec<f64> = scatter.iter().map(|scatter| scatter.recip()).collect();
        let on_axis = |axis: usize, degree| -> Vec<f64> {
            (0..patch.nodes[axis]).map(|index| basis(degree, index, patch.nodes[axis])).collect()
        };
        let mut columns = Vec::new();
        for distance_degree in 0..patch.terms[0] {
            let across = on_axis(0, distance_degree);
            for eccentricity_degree in 0..patch.terms[1] {
                let along = on_axis(1, eccentricity_degree);
                let mut column = weights.clone();
                for (index, entry) in column.iter_mut().enumerate() {
                    *entry *= across[index / along.len()] * along[index % along.len()];
                }
                columns.push(column);
            }
        }
        Self { weights, factors: LeastSquares::new(columns) }
    }

    fn fit(&self, values: &[f64]) -> Vec<f64> {
        self.factors.solve(values.iter().zip(&self.weights).map(|(value, weight)| value * weight).collect())
    }
}

impl Fitter {
    /// `scatter` says how far each node's value may be from a smooth function. It covers the nodes of
    /// every spin, or those of one spin if all are alike.
    pub fn new(spin_nodes: usize, patch: &PatchPlan, scatter: &[f64]) -> Self {
        let planes = scatter.par_chunks(patch.nodes[0] * patch.nodes[1]);
        Self {
            shape: [spin_nodes, patch.terms[0], patch.terms[1]],
            planes: planes.map(|scatter| Plane::new(patch, scatter)).collect(),
        }
    }

    pub fn fit(&self, values: &[f64]) -> Tensor {
        let [spins, distances, eccentricities] = self.shape;
        let mut coefficients = vec![0.0; spins * distances * eccentricities];
        let planes = values.chunks(values.len() / spins).zip(self.planes.iter().cycle());
        for (spin, (values, plane)) in planes.enumerate() {
            let fitted = plane.fit(values);
            // The discrete cosine transform over the spins.
            for (degree, sums) in coefficients.chunks_mut(fitted.len()).enumerate() {
                let weight = basis(degree, spin, spins) * if degree == 0 { 1.0 } else { 2.0 } / spins as f64;
                sums.iter_mut().zip(&fitted).for_each(|(sum, term)| *sum += weight * term);
            }
        }
        Tensor { shape: self.shape, values: coefficients }
    }
}
