//! The table at one spin, and its values at the nodes of a step.

use fearless_simd::Simd;

use super::table::{Band, Coefficients, MAX_TERMS, Series, chebyshev};
use crate::number::{LANES, Real, Vector};

/// The patches of a band with the spin summed out, each when it is first entered.
#[derive(Default)]
pub(super) struct Slice {
    spin_basis: Vec<f64>,
    /// Two groups for each patch; empty until summed.
    groups: Vec<Vec<Coefficients>>,
    /// The vector multiply-adds spent on this spin.
    pub work: usize,
}

impl Slice {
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
    ) -> Plane<'a> {
        let (series, terms) = (&band.patches[patch].groups[group], &mut self.groups[2 * patch + group]);
        if terms.is_empty() {
            let Series { depths, coefficients, .. } = series;
            let (mut next, basis) = (0, &self.spin_basis);
            terms.resize(depths.len(), Coefficients::default());
            for (term, &depth) in terms.iter_mut().zip(depths) {
                let mut sum = zero;
                // Checked indexing keeps the compiler from unrolling a loop too short to gain by it.
                let mut degree = 0_u8;
                while degree < depth {
                    sum = zero
                        .load(&coefficients[next].0)
                        .mul_add(zero.constant(basis[usize::from(degree)]), sum);
                    (next, degree) = (next + 1, degree + 1);
                }
                *term = Coefficients(sum.to_array());
            }
            self.work += coefficients.len();
        }
        Plane { rows: &series.rows, terms }
    }
}

/// A group of functions as series in eccentricity and distance.
pub(super) struct Plane<'a> {
    rows: &'a [u8],
    terms: &'a [Coefficients],
}

/// A group of functions as series in eccentricity alone, at the gap of each node.
pub(super) struct Lines<S: Simd> {
    lines: Vec<[Vector<S>; LANES]>,
    /// The vector multiply-adds so far.
    pub work: usize,
}

impl<S: Simd> Lines<S> {
    pub fn new() -> Self {
        Self { lines: Vec::with_capacity(MAX_TERMS), work: 0 }
    }

    /// Sums out the distance of the first `N` functions. Most of an inspiral's arithmetic is here.
    #[inline(always)]
    pub fn fill<const N: usize>(&mut self, plane: Plane, distance_basis: &[Vector<S>]) {
        let zero = distance_basis[0].constant(0.0);
        let mut rest = plane.terms;
        self.lines.clear();
        self.work += N * plane.terms.len();
        for &count in plane.rows {
            let own;
            (own, rest) = rest.split_at(count.into());
            let mut sums = [zero; LANES];
            for (term, basis) in own.iter().zip(distance_basis) {
                for (sum, &coefficient) in sums[..N].iter_mut().zip(&term.0) {
                    *sum = basis.mul_add(zero.constant(coefficient), *sum);
                }
            }
            self.lines.push(sums);
        }
    }

    /// The first `N` functions at the eccentricity coordinate `x`.
    #[inline(always)]
    pub fn evaluate<const N: usize>(&mut self, x: Vector<S>) -> [Vector<S>; N] {
        let (mut here, mut before, twice) = (x.constant(1.0), x, x + x);
        let mut sums = [x.constant(0.0); N];
        self.work += (N + 1) * self.lines.len();
        for line in &self.lines {
            for (sum, coefficient) in sums.iter_mut().zip(line) {
                *sum = coefficient.mul_add(here, *sum);
            }
            (here, before) = (twice.mul_add(here, -before), here);
        }
        sums
    }
}
