//! The Fourier transform of the strain at many frequencies, one frequency in each lane.

use std::f64::consts::{PI, TAU};

use fearless_simd::Simd;

use crate::dispatch::dispatch;
use crate::number::{Complex, LANES, Lanes, Real, Vector};
use crate::strain::{Cubic, horner};

/// As many numbers as there are lanes.
pub type Group = [f64; LANES];

/// The real and imaginary part of the transform of h₊, and then of h×.
pub type Sums = [Group; 4];

/// One term of the transforms of h₊ and h×, on the frequencies from `low` up to but without `high`.
///
/// The term is amplitude(x) e^(i phase(x)), where x runs from −1 at `low` to 1 at `high`.
#[derive(Clone, Copy, Debug)]
pub struct Piece {
    /// The lowest frequency.
    pub low: f64,
    /// The frequency at which the piece ends.
    pub high: f64,
    /// The coefficients of x⁰ to x⁷.
    pub phase: [f64; 8],
    /// Of h₊ and of h×.
    pub amplitudes: [Cubic; 2],
}

/// Adds the pieces to the sums at ascending `frequencies`.
pub fn add(pieces: &[&Piece], frequencies: &[Group], sums: &mut [Sums]) {
    dispatch!(zero => {
        let mut points = vec![Point { x: zero, turn: Complex::real(zero) }; frequencies.len()];
        for piece in pieces {
            let first = frequencies.partition_point(|group| group[LANES - 1] < piece.low);
            let end = frequencies.partition_point(|group| group[0] < piece.high);
            if first < end {
                add_piece(zero, piece, &frequencies[first..end], &mut points[first..end], &mut sums[first..end]);
            }
        }
    });
}

/// A piece's variable and its e^(i phase) at one group of frequencies.
#[derive(Clone, Copy)]
struct Point<T> {
    x: T,
    turn: Complex<T>,
}

/// It makes three short passes. In one long pass, the processor would wait for each step of the polynomials.
#[inline(always)]
fn add_piece<S: Simd>(
    zero: Vector<S>,
    piece: &Piece,
    frequencies: &[Group],
    points: &mut [Point<Vector<S>>],
    sums: &mut [Sums],
) {
    let low = zero.constant(piece.low);
    let high = zero.constant(piece.high);
    let scale = 2.0 / (piece.high - piece.low);
    for (group, point) in frequencies.iter().zip(points.iter_mut()) {
        // Lanes outside the piece stay at its ends, where the polynomials are finite.
        point.x = (zero.load(group).max(low).min(high) - low) * scale - 1.0;
        point.turn.re = polynomial(&piece.phase, point.x);
    }
    for point in points.iter_mut() {
        point.turn = rough_phase(point.turn.re);
    }
    for index in [0, points.len() - 1] {
        let frequency = zero.load(&frequencies[index]);
        let inside = frequency.if_below(low, zero, frequency.if_below(high, zero.constant(1.0), zero));
        points[index].turn = points[index].turn.times(inside);
    }
    for (point, sums) in points.iter().zip(sums) {
        for (which, cubic) in piece.amplitudes.iter().enumerate() {
            let before = Complex::new(zero.load(&sums[2 * which]), zero.load(&sums[2 * which + 1]));
            let after = horner(cubic, point.x).mul_add(point.turn, before);
            sums[2 * which] = after.re.to_array();
            sums[2 * which + 1] = after.im.to_array();
        }
    }
}

/// The Taylor coefficients of sin(x)/x and of cos(x), in powers of x². They reach 1e-9 up to π/2.
const SINE: [f64; 7] = taylor(1);
const COSINE: [f64; 8] = taylor(0);

const fn taylor<const N: usize>(lowest_power: usize) -> [f64; N] {
    let mut terms = [1.0; N];
    let mut index = 1;
    while index < N {
        let power = lowest_power + 2 * index;
        terms[index] = -terms[index - 1] / (power * (power - 1)) as f64;
        index += 1;
    }
    terms
}

/// e^(i angle) to a few 1e-9, from half of the angle that whole turns leave.
#[inline(always)]
fn rough_phase<S: Simd>(angle: Vector<S>) -> Complex<Vector<S>> {
    let turns = angle * (1.0 / TAU);
    let half = (turns - turns.round()) * PI;
    let square = half * half;
    let sine = polynomial(&SINE, square) * half;
    let twice = sine + sine;
    Complex::new(twice.neg_mul_add(sine, angle.constant(1.0)), twice * polynomial(&COSINE, square))
}

#[inline(always)]
fn polynomial<T: Real, const N: usize>(coefficients: &[f64; N], x: T) -> T {
    let mut sum = x.constant(coefficients[N - 1]);
    for &coefficient in coefficients[..N - 1].iter().rev() {
        sum = sum.mul_add(x, x.constant(coefficient));
    }
    sum
}

/// Two complex values at one time, each as real and imaginary part.
#[derive(Clone, Copy, Debug)]
pub struct Sample {
    /// The time.
    pub t: f64,
    /// The values.
    pub values: [[f64; 2]; 2],
}

/// Σ values e^(iωt) over the samples, at each of the angular frequencies ω.
pub fn fourier_sums(samples: &[Sample], omegas: &Group) -> Sums {
    dispatch!(zero => {
        let omega = zero.load(omegas);
        let mut sums = [Complex::real(zero); 2];
        for sample in samples {
            let turn = Complex::phase(omega * sample.t);
            for (sum, [re, im]) in sums.iter_mut().zip(sample.values) {
                *sum = Complex::new(zero.constant(re), zero.constant(im)).mul_add(turn, *sum);
            }
        }
        [sums[0].re.to_array(), sums[0].im.to_array(), sums[1].re.to_array(), sums[1].im.to_array()]
    })
}
