//! Dense Chebyshev series in spin, distance and eccentricity, as they are while a table is fitted.

use kerrspiral_kernels::inspiral::table::{Coefficients, MAX_TERMS, Series, chebyshev};
use kerrspiral_kernels::number::{LANES, Real};

/// The Chebyshev coefficients of ((1 − ξ)/2)³, which is 1 at a patch's outer edge. A line of constant
/// coordinate runs inward to lower e, so a slower fading would carry the ripple to where the rates are smooth.
const FADING: [f64; 4] = [10.0 / 32.0, -15.0 / 32.0, 6.0 / 32.0, -1.0 / 32.0];

/// The coefficients of one function, with eccentricity varying fastest and spin slowest.
#[derive(Clone, Debug)]
pub(super) struct Tensor {
    pub shape: [usize; 3],
    pub values: Vec<f64>,
}

impl Tensor {
    fn index(&self, spin: usize, distance: usize, eccentricity: usize) -> usize {
        (spin * self.shape[1] + distance) * self.shape[2] + eccentricity
    }

    fn get(&self, spin: usize, distance: usize, eccentricity: usize) -> f64 {
        let inside = spin < self.shape[0] && distance < self.shape[1] && eccentricity < self.shape[2];
        if inside { self.values[self.index(spin, distance, eccentricity)] } else { 0.0 }
    }

    /// The series of one spin.
    pub fn at_spin(&self, coordinate: f64) -> Self {
        let mut basis = vec![0.0; self.shape[0]];
        chebyshev(coordinate, &mut basis);
        let plane = self.shape[1] * self.shape[2];
        let value = |index: usize| {
            basis.iter().enumerate().map(|(spin, t)| t * self.values[spin * plane + index]).sum()
        };
        Self { shape: [1, self.shape[1], self.shape[2]], values: (0..plane).map(value).collect() }
    }

    /// The value of the series of one spin.
    pub fn evaluate<T: Real>(&self, distance: T, eccentricity: T) -> T {
        let zero = distance.constant(0.0);
        let (mut across, mut along) = ([zero; MAX_TERMS], [zero; MAX_TERMS]);
        chebyshev(distance, &mut across[..self.shape[1]]);
        chebyshev(eccentricity, &mut along[..self.shape[2]]);
        let line = |line: &[f64]| line.iter().zip(along).fold(zero, |sum, (&c, t)| sum + t * c);
        self.values.chunks(self.shape[2]).zip(across).fold(zero, |sum, (values, t)| sum + line(values) * t)
    }

    /// The largest coefficient of the highest degree along each axis: the usual error estimate.
    pub fn tails(&self) -> [f64; 3] {
        let strides = [self.shape[1] * self.shape[2], self.shape[2], 1];
        [0, 1, 2].map(|axis| {
            let length = self.shape[axis];
            let last = |index: &usize| length > 1 && index / strides[axis] % length == length - 1;
            (0..self.values.len()).filter(last).map(|index| self.values[index].abs()).fold(0.0, f64::max)
        })
    }

    /// Makes the outer edge equal the inner edge of `outer` by a correction that fades inward.
    pub fn join(&mut self, outer: &Self) {
        let shape = [self.shape[0], self.shape[1].max(FADING.len()), self.shape[2].max(outer.shape[2])];
        let mut joined = Self { shape, values: vec![0.0; shape.iter().product()] };
        for spin in 0..shape[0] {
            for e in 0..shape[2] {
                let theirs: f64 = (0..outer.shape[1]).map(|k| outer.get(spin, k, e)).sum();
                let ours: f64 =
                    (0..shape[1]).map(|k| self.get(spin, k, e) * if k % 2 == 0 { 1.0 } else { -1.0 }).sum();
                for k in 0..shape[1] {
                    let share = FADING.get(k).unwrap_or(&0.0);
                    let index = joined.index(spin, k, e);
                    joined.values[index] = self.get(spin, k, e) + share * (theirs - ours);
                }
            }
        }
        *self = joined;
    }
}

/// Zeroes the terms in which every function of a group is below its own `negligible`.
pub(super) fn truncate(group: &mut [Tensor], negligible: &[f64]) {
    let [spins, distances, eccentricities] = group[0].shape;
    for e in 0..eccentricities {
        let mut depth = 0;
        // The kept terms form a staircase, which has no holes to store.
        for k in (0..distances).rev() {
            let matters = |spin: &usize| {
                group.iter().zip(negligible).any(|(tensor, least)| tensor.get(*spin, k, e).abs() > *least)
            };
            depth = (0..spins).rfind(matters).map_or(0, |spin| spin + 1).max(depth.min(1));
            for tensor in &mut *group {
                for spin in depth..spins {
                    let index = tensor.index(spin, k, e);
                    tensor.values[index] = 0.0;
                }
            }
        }
    }
}

/// Stores a group of functions without their trailing zeros.
pub(super) fn pack(group: &[Tensor]) -> Series {
    let [spins, distances, eccentricities] = group[0].shape;
    let coefficients =
        |spin, k, e| Coefficients(std::array::from_fn::<_, LANES, _>(|which| group[which].get(spin, k, e)));
    let depth = |k, e| {
        (0..spins)
            .rfind(|&spin| coefficients(spin, k, e) != Coefficients::default())
            .map_or(0, |spin| spin + 1)
    };
    let row = |e| (0..distances).rfind(|&k| depth(k, e) > 0).map_or(0, |k| k + 1);
    let mut series = Series::default();
    for e in 0..=(0..eccentricities).rfind(|&e| row(e) > 0).unwrap_or(0) {
        series.rows.push(row(e) as u8);
        for k in 0..row(e) {
            series.depths.push(depth(k, e) as u8);
            series.coefficients.extend((0..depth(k, e)).map(|spin| coefficients(spin, k, e)));
        }
    }
    series
}
