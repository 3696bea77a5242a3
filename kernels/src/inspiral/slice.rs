//! The table at one spin, and its values at the nodes of a step.
//!
//! The series of theory (5.7) has three axes, and they are summed one at a time. The spin is summed once
//! for each patch that an inspiral enters, the distance once in each step, and only the eccentricity in
//! each round of Newton's method.

use fearless_simd::Simd;

use super::table::{Band, Coefficients, MAX_TERMS, Series, chebyshev};
use crate::number::{LANES, Real, Vector};

/// The patches of a band at one spin. Each is summed when it is first entered.
#[derive(Default)]
pub(super) struct SpinSlice {
    spin_basis: Vec<f64>,
    /// Two groups for each patch. A group is empty until it is summed.
    groups: Vec<Vec<Coefficients>>,
    /// The vector multiply-adds spent on this spin.
    pub work: usize,
}

impl SpinSlice {
    pub fn reset(&mut self, band: &Band, spin: f64) {
        self.spin_basis.resize(MAX_TERMS, 0.0);
        chebyshev(spin, &mut self.spin_basis[..band.spin_terms]);
        self.groups.resize_with(2 * band.patches.len(), Vec::new);
        self.groups.iter_mut().for_each(Vec::clear);
        self.work = 0;
    }

    #[inline(always)]
    pub fn group<'a, S: Simd>(
        &'a mut self,
        zero: Vector<S>,
        band: &'a Band,
        patch: usize,
        group: usize,
    ) -> SeriesAtSpin<'a> {
        let Series { rows, depths, coefficients } = &band.patches[patch].groups[group];
        let terms = &mut self.groups[2 * patch + group];
        if terms.is_empty() {
            let basis = &self.spin_basis;
            let mut next = 0;
            terms.resize(depths.len(), Coefficients::default());
            for (term, &depth) in terms.iter_mut().zip(depths) {
                let mut sum = zero;
                // Checked indexing keeps the compiler from unrolling a loop too short to gain by it.
                let mut degree = 0_u8;
                while degree < depth {
                    let coefficient = zero.load(&coefficients[next].0);
                    sum = coefficient.mul_add(zero.constant(basis[usize::from(degree)]), sum);
                    next += 1;
                    degree += 1;
                }
                *term = Coefficients(sum.to_array());
            }
            self.work += coefficients.len();
        }
        SeriesAtSpin { rows, terms }
    }
}

/// A group of functions as series in eccentricity and distance.
pub(super) struct SeriesAtSpin<'a> {
    /// For each degree in eccentricity, the number of terms in distance.
    rows: &'a [u8],
    terms: &'a [Coefficients],
}

/// A group of functions as series in eccentricity alone, at the gap of each node.
pub(super) struct SeriesAtNodes<S: Simd> {
    /// `[degree][function]`.
    coefficients: Vec<[Vector<S>; LANES]>,
    /// The vector multiply-adds so far.
    pub work: usize,
}

impl<S: Simd> SeriesAtNodes<S> {
    pub fn new() -> Self {
        Self { coefficients: Vec::with_capacity(MAX_TERMS), work: 0 }
    }

    /// Sums over the distance, for the first `N` functions. Most of an inspiral's arithmetic is here.
    #[inline(always)]
    pub fn fill<const N: usize>(&mut self, series: SeriesAtSpin, distance_basis: &[Vector<S>]) {
        let zero = distance_basis[0].constant(0.0);
        let mut rest = series.terms;
        self.coefficients.clear();
        self.work += N * series.terms.len();
        for &count in series.rows {
            let row;
            (row, rest) = rest.split_at(count.into());
            let mut sums = [zero; LANES];
            for (term, basis) in row.iter().zip(distance_basis) {
                for (sum, &coefficient) in sums[..N].iter_mut().zip(&term.0) {
                    *sum = basis.mul_add(zero.constant(coefficient), *sum);
                }
            }
            self.coefficients.push(sums);
        }
    }

    /// The first `N` functions at the eccentricity coordinate `x`.
    #[inline(always)]
    pub fn evaluate<const N: usize>(&mut self, x: Vector<S>) -> [Vector<S>; N] {
        // The Chebyshev polynomials follow T_(k+1) = 2x T_k − T_(k−1), from T₀ = 1 and T₋₁ = x.
        let twice = x + x;
        let mut current = x.constant(1.0);
        let mut previous = x;
        let mut sums = [x.constant(0.0); N];
        self.work += (N + 1) * self.coefficients.len();
        for of_degree in &self.coefficients {
            for (sum, coefficient) in sums.iter_mut().zip(of_degree) {
                *sum = coefficient.mul_add(current, *sum);
            }
            (current, previous) = (twice.mul_add(current, -previous), current);
        }
        sums
    }
}
