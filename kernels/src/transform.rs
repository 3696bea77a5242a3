//! The Fourier transform of the strain at many frequencies, one frequency in each lane.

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
    dispatch!(zero => for piece in pieces {
        let first = frequencies.partition_point(|group| group[LANES - 1] < piece.low);
        let end = frequencies.partition_point(|group| group[0] < piece.high).max(first);
        add_piece(zero, piece, &frequencies[first..end], &mut sums[first..end]);
    });
}

#[inline(always)]
fn add_piece<S: Simd>(zero: Vector<S>, piece: &Piece, frequencies: &[Group], sums: &mut [Sums]) {
    let low = zero.constant(piece.low);
    let high = zero.constant(piece.high);
    let scale = 2.0 / (piece.high - piece.low);
    for (group, sums) in frequencies.iter().zip(sums) {
        let frequency = zero.load(group);
        // Lanes outside the piece stay at its ends, where the polynomials are finite, and add nothing.
        let x = (frequency.max(low).min(high) - low) * scale - 1.0;
        let inside = frequency.if_below(low, zero, frequency.if_below(high, zero.constant(1.0), zero));
        let mut angle = zero.constant(piece.phase[7]);
        for &coefficient in piece.phase[..7].iter().rev() {
            angle = angle.mul_add(x, zero.constant(coefficient));
        }
        let turn = Complex::phase(angle).times(inside);
        for (which, cubic) in piece.amplitudes.iter().enumerate() {
            let before = Complex::new(zero.load(&sums[2 * which]), zero.load(&sums[2 * which + 1]));
            let after = horner(cubic, x).mul_add(turn, before);
            sums[2 * which] = after.re.to_array();
            sums[2 * which + 1] = after.im.to_array();
        }
    }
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
