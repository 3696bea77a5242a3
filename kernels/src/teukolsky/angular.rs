//! Spheroidal harmonics S(θ), theory (2.2), expanded in the spherical ones Y_j from j₀ = max(2, |m|) on.
//!
//! cos θ acts on the Y_j as a tridiagonal matrix X. With the spheroidicity c = aω, the harmonic is
//! eigenvector number l − j₀ of the five-band matrix diag(j(j + 1) − 2) − c²X² − 4cX, theory (2.4).

use super::eigen::{Band, Eigenpair, eigenpair};
use crate::number::{Lanes, Number, Real, Scalar};

// The matrix is cut some rows after row l − j₀. The first guess at this margin is, for d digits,
// MIN_MARGIN + MARGIN_PER_DIGIT·d + √(MARGIN_SPREAD·d·|c|). The guess affects only the speed: a small
// one costs a second solve, and a large one costs idle rows.
const MIN_MARGIN: f64 = 2.0;
const MARGIN_PER_DIGIT: f64 = 0.55;
const MARGIN_SPREAD: f64 = 1.6;
/// The factor by which a margin that was too small grows.
const MARGIN_GROWTH: f64 = 1.4;
/// The margin stops growing at this multiple of d + |c|, so that the loop ends in every case.
const MAX_MARGIN: f64 = 4.0;
/// The last two coefficients may be this many times the accuracy, as those after them are far smaller.
const TAIL_ALLOWANCE: f64 = 10.0;

/// What the rest of the solver needs of a spheroidal harmonic.
pub(super) struct Harmonic<T: Number> {
    /// Λ = A + c² − 2mc, where A is the eigenvalue of the matrix.
    pub eigenvalue: T,
    /// S and dS/dθ at θ = π/2.
    pub equator: [T; 2],
}

/// An eigenvector of the five-band matrix.
pub(super) struct Expansion<T: Number> {
    cosine: Vec<Cosine<T::Plain>>,
    /// The coefficients of Y_j from j₀ on, which are still to be multiplied by `sign`.
    pub vector: Vec<T>,
    /// The eigenvalue A.
    value: T,
    /// The factor, 1 or −1, that makes the coefficient of Y_l positive.
    pub sign: T::Plain,
}

/// The entries (j, j) and (j, j + 1) of X.
#[derive(Clone, Copy)]
struct Cosine<V> {
    diagonal: V,
    above: V,
}

/// The harmonic with spheroidicity `c`, on the equator.
#[inline(always)]
pub(super) fn solve<T: Number>(l: T::Plain, m: T::Plain, c: T, accuracy: f64) -> Harmonic<T> {
    let expansion = expand(l, m, c, accuracy);
    let first = expansion.sign * first_on_equator(m);
    let first_slope = first * ((m - 2.0).abs() - (m + 2.0).abs()) * 0.5;
    Harmonic {
        eigenvalue: c.mul_add(c.offset(m * -2.0), expansion.value),
        equator: sum_series(&expansion, first, first_slope),
    }
}

/// Solves the eigenproblem on more and more rows, until the last coefficients are negligible.
#[inline(always)]
pub(super) fn expand<T: Number>(l: T::Plain, m: T::Plain, c: T, accuracy: f64) -> Expansion<T> {
    l.outlined(
        #[inline(always)]
        || {
            let first_j = m.abs().max(m.constant(2.0));
            let index = l - first_j;
            let digits = -accuracy.log10();
            let largest_c = c.size().largest();
            let mut margin = first_margin(digits, largest_c);
            loop {
                let rows = (index.largest() + margin).max(MIN_MARGIN) as usize + 1;
                let cosine = cosine_matrix(first_j, m, rows);
                let bands = bands(&cosine, first_j, c);
                let Eigenpair { vector, value } = eigenpair(&bands, l, index, c.plain(), accuracy);
                let tail = vector[vector.len() - 1].size() + vector[vector.len() - 2].size();
                let converged = !tail.any_above(l.constant(accuracy * TAIL_ALLOWANCE));
                if converged || margin > MAX_MARGIN * (digits + largest_c) {
                    let sign = sign_in_row(&vector, index);
                    return Expansion { cosine, vector, value, sign };
                }
                margin *= MARGIN_GROWTH;
            }
        },
    )
}

fn first_margin(digits: f64, largest_c: f64) -> f64 {
    if largest_c == 0.0 {
        return MIN_MARGIN;
    }
    MIN_MARGIN + MARGIN_PER_DIGIT * digits + (MARGIN_SPREAD * digits * largest_c).sqrt()
}

/// The sign of the coefficient in row `index`, which may be a different row in each lane.
#[inline(always)]
fn sign_in_row<T: Number>(vector: &[T], index: T::Plain) -> T::Plain {
    let one = index.constant(1.0);
    let mut sign = one;
    for (row, coefficient) in vector.iter().enumerate().take(index.largest() as usize + 1) {
        let sign_here = coefficient.plain().if_below(index.constant(0.0), -one, one);
        sign = (index - row as f64).abs().if_below(index.constant(0.5), sign_here, sign);
    }
    sign
}

/// X of theory (2.3), with one row more than `rows`, which its square needs.
///
/// X_jj = 2m/(j(j + 1)) and X_(j−1,j) = √((j² − m²)(j² − 4)/(4j² − 1))/j.
#[inline(always)]
fn cosine_matrix<V: Lanes>(first_j: V, m: V, rows: usize) -> Vec<Cosine<V>> {
    let mut matrix = Vec::with_capacity(rows + 1);
    for row in 0..=rows {
        let j = first_j + row as f64;
        let next = (j + 1.0).square();
        let above = ((next - m * m) * (next - 4.0) / ((next * 4.0 - 1.0) * next)).sqrt();
        matrix.push(Cosine { diagonal: m * 2.0 / (j * (j + 1.0)), above });
    }
    matrix
}

/// The five-band matrix diag(j(j + 1) − 2) − c²X² − 4cX of theory (2.4).
#[inline(always)]
fn bands<T: Number>(cosine: &[Cosine<T::Plain>], first_j: T::Plain, c: T) -> Vec<Band<T>> {
    let quadratic = -c.square();
    let linear = c * -4.0;
    let mut below = first_j.constant(0.0);
    let mut bands = Vec::with_capacity(cosine.len() - 1);
    for (row, pair) in cosine.windows(2).enumerate() {
        let here = pair[0];
        let next = pair[1];
        let j = first_j + row as f64;
        let square = here.diagonal.square() + here.above.square() + below.square();
        bands.push(Band {
            diagonal: quadratic.scale_add(square, linear.scale(here.diagonal)).offset(j * (j + 1.0) - 2.0),
            near: quadratic.scale_add(here.diagonal + next.diagonal, linear).scale(here.above),
            far: quadratic.scale(here.above * next.above),
        });
        below = here.above;
    }
    bands
}

/// Y_j₀(π/2), where Y_j₀ = ±N sin^|m−2|(θ/2) cos^|m+2|(θ/2) and 2π∫Y² sin θ dθ = 1.
#[inline(always)]
fn first_on_equator<V: Lanes>(m: V) -> V {
    let sine_power = (m - 2.0).abs();
    let cosine_power = (m + 2.0).abs();
    let total = sine_power + cosine_power;
    // 4πY² = (total + 1)/2^total times the binomial coefficient of `total` over `sine_power`.
    let mut square = (total + 1.0) * m.constants(|lane| 0.5_f64.powi(total.lane(lane).to_f64() as i32));
    for factor in 1..=sine_power.largest() as usize {
        let ratio = (cosine_power + factor as f64) * m.inverse_of(factor as f64);
        square = square * sine_power.if_below(m.constant(factor as f64), m.constant(1.0), ratio);
    }
    let sign = m.constants(|lane| first_sign(m.lane(lane).to_f64() as i32));
    sign * (square / m.splat(m.lane(0).pi() * 4.0)).sqrt()
}

/// The sign of Y_j₀.
fn first_sign(m: i32) -> f64 {
    if m > 2 && m % 2 == 1 { -1.0 } else { 1.0 }
}

/// S = Σ v_j Y_j and dS/dθ on the equator. `first` and `first_slope` are Y_j₀ and dY_j₀/dθ.
///
/// The other Y_j follow from cos θ Y_j = Σ_k X_jk Y_k, and their slopes from its derivative.
#[inline(always)]
fn sum_series<T: Number>(expansion: &Expansion<T>, first: T::Plain, first_slope: T::Plain) -> [T; 2] {
    let zero = first.constant(0.0);
    let mut value = first;
    let mut slope = first_slope;
    // The terms that the previous Y_j adds to the two recurrences.
    let mut value_below = zero;
    let mut slope_below = zero;
    let mut value_sum = T::from_plain(zero);
    let mut slope_sum = T::from_plain(zero);
    for (entry, coefficient) in expansion.cosine.iter().zip(&expansion.vector) {
        value_sum = coefficient.scale_add(value, value_sum);
        slope_sum = coefficient.scale_add(slope, slope_sum);
        let inverse_above = entry.above.recip();
        let next_value = (-entry.diagonal * value - value_below) * inverse_above;
        let next_slope = (-entry.diagonal * slope - value - slope_below) * inverse_above;
        value_below = entry.above * value;
        slope_below = entry.above * slope;
        value = next_value;
        slope = next_slope;
    }
    [value_sum, slope_sum]
}
