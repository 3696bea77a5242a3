//! The values of a cell's series at the nodes of a step.
//!
//! The spin is summed first. If the step is not the whole cell, the sums are then interpolated to the
//! step's own nodes, by theory (6.21). The eccentricity is summed last.

use fearless_simd::Simd;

use super::abreast::{Abreast, each};
use super::collocation::{Place, Rule, combine};
use super::reduce::PairSeries;
use super::staircase::{SpinBasis, Staircase};
use super::table::{Coefficients, Polynomial};
use crate::number::{LANES, Real, Vector};

/// A value of each function of a pair.
pub(super) type Pair<S, const N: usize> = [Abreast<S, N>; 2];

/// The spins of the inspirals that step together, and the places of their nodes in the cell.
pub(super) struct Slice<'a, S: Simd, const N: usize> {
    pub zero: Abreast<S, N>,
    pub spins: [&'a SpinBasis; N],
    /// The [`weights`] of each step that is not the whole cell.
    pub weights: [Option<[Vector<S>; LANES]>; N],
}

impl<S: Simd, const N: usize> Slice<'_, S, N> {
    /// Writes a pair of functions as series in eccentricity alone, and returns that part of `room`.
    #[inline(always)]
    pub fn sum_over_spin<'a>(&self, series: &PairSeries, room: &'a mut [Pair<S, N>]) -> &'a [Pair<S, N>] {
        let lines = &mut room[..series.depths.len()];
        let mut rest = &series.terms[..];
        for (line, &depth) in lines.iter_mut().zip(&series.depths) {
            *line = self.line(&mut rest, depth);
        }
        lines
    }

    /// A series at the eccentricity coordinate `x`.
    #[inline(always)]
    pub fn evaluate<const W: usize>(&self, series: &Staircase<W>, x: Abreast<S, N>) -> [Abreast<S, N>; W] {
        let mut sums = [self.zero; W];
        let mut rest = &series.terms[..];
        let mut polynomial = Polynomial::new(x);
        for &depth in &series.depths {
            let line = self.line(&mut rest, depth);
            for (sum, coefficient) in sums.iter_mut().zip(&line) {
                *sum = coefficient.mul_add(polynomial.value, *sum);
            }
            polynomial.raise();
        }
        sums
    }

    /// Takes the terms of one degree in eccentricity off `rest`, and sums them. Most of an inspiral's
    /// arithmetic is here.
    #[inline(always)]
    fn line<const W: usize>(&self, rest: &mut &[[Coefficients; W]], depth: u8) -> [Abreast<S, N>; W] {
        let vector = self.zero.0[0];
        let terms;
        (terms, *rest) = rest.split_at(depth.into());
        let mut sums = [self.zero; W];
        for (sum, first) in sums.iter_mut().zip(&terms[0]) {
            *sum = Abreast::all(vector.load(&first.0));
        }
        // Checked indexing keeps the compiler from unrolling a loop too short to gain by it.
        let mut degree = 1;
        while degree < terms.len() {
            let polynomial = each!(self.zero, row => vector.constant(self.spins[row][degree]));
            for (sum, term) in sums.iter_mut().zip(&terms[degree]) {
                *sum = Abreast::all(vector.load(&term.0)).mul_add(polynomial, *sum);
            }
            degree += 1;
        }
        for (row, weights) in self.weights.iter().enumerate() {
            if let Some(weights) = weights {
                for sum in &mut sums {
                    sum.0[row] = combine(weights, sum.0[row]);
                }
            }
        }
        sums
    }
}

/// The weight of each node of a cell at the points `x`, for interpolation in 1/x: theory (6.21). The
/// table is a polynomial in 1/x, and for the functions of the geodesic its degree is mostly below eight.
#[inline(always)]
pub(super) fn weights<S: Simd>(rule: &Rule, [inner, outer]: [f64; 2], x: Vector<S>) -> [Vector<S>; LANES] {
    let mut weights = Place::new(rule, (x - outer) / (inner - outer)).basis;
    let inverse = x.recip();
    for (weight, tau) in weights.iter_mut().zip(rule.nodes) {
        let ratio = inverse * (outer + tau * (inner - outer));
        let square = ratio.square();
        *weight = *weight * (square.square() * square * ratio);
    }
    weights
}

/// Two functions that are already summed over the spin, at the eccentricity coordinate `x`. Each is
/// given by its lines and by its place in their pairs.
#[inline(always)]
pub(super) fn sum_over_eccentricity<S: Simd, const N: usize>(
    functions: [(&[Pair<S, N>], usize); 2],
    x: Abreast<S, N>,
) -> Pair<S, N> {
    let mut sums = [x.constant(0.0); 2];
    let mut polynomial = Polynomial::new(x);
    for degree in 0..functions[0].0.len().max(functions[1].0.len()) {
        for (sum, (lines, which)) in sums.iter_mut().zip(functions) {
            if let Some(line) = lines.get(degree) {
                *sum = line[which].mul_add(polynomial.value, *sum);
            }
        }
        polynomial.raise();
    }
    sums
}
