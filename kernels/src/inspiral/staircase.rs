//! A Chebyshev series in eccentricity and spin, without its negligible terms.

use super::table::{Coefficients, MAX_TERMS};
use crate::number::LANES;

/// The Chebyshev polynomials of a spin's coordinate.
pub(super) type SpinBasis = [f64; MAX_TERMS];

/// Each term has `W` vectors of coefficients. The terms of one degree in eccentricity are a line.
#[derive(Clone, Debug, Default)]
pub struct Staircase<const W: usize> {
    /// For each line, the number of terms in spin. It is at least 1.
    pub depths: Vec<u8>,
    /// The terms, line by line.
    pub terms: Vec<[Coefficients; W]>,
}

impl<const W: usize> Staircase<W> {
    /// Keeps as many terms of each line as `needed` says. `term` takes the line and the degree in spin.
    pub(super) fn new(needed: &[usize], term: impl Fn(usize, usize) -> [Coefficients; W]) -> Self {
        let lines = needed.iter().rposition(|&depth| depth > 0).map_or(1, |last| last + 1);
        let depths: Vec<u8> = needed[..lines].iter().map(|&depth| depth.max(1) as u8).collect();
        let mut terms = Vec::with_capacity(depths.iter().map(|&depth| usize::from(depth)).sum());
        for (line, &depth) in depths.iter().enumerate() {
            terms.extend((0..usize::from(depth)).map(|degree| term(line, degree)));
        }
        Self { depths, terms }
    }

    /// The series of one spin, whose lines have one term each.
    #[inline(always)]
    pub(super) fn at_spin(&self, basis: &SpinBasis) -> Self {
        let mut terms = self.terms.iter();
        let mut sums = vec![[Coefficients::default(); W]; self.depths.len()];
        for (sum, &depth) in sums.iter_mut().zip(&self.depths) {
            for (polynomial, term) in basis[..depth.into()].iter().zip(&mut terms) {
                for (sum, term) in sum.iter_mut().zip(term) {
                    sum.add(*polynomial, &term.0);
                }
            }
        }
        Self { depths: vec![1; sums.len()], terms: sums }
    }

    /// The multiply-adds of one sum.
    pub(super) fn multiply_adds(&self) -> usize {
        W * LANES * self.terms.len()
    }
}
