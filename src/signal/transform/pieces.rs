//! Turns parts of G(ω) = ∫ P e^(i(ωt − Ψ)) dt into pieces of the transform at frequencies from 0 up.

use std::f64::consts::TAU;
use std::ops::{Div, Mul, Sub};

use kerrspiral_kernels::transform::Piece;
use num_complex::Complex64;

use super::chirp::Polarised;

/// The variable x at the four nodes of a cubic, which are the Lobatto nodes.
pub(super) const CUBIC_NODES: [f64; 4] = [-1.0, -0.5, 0.5, 1.0];

/// The coefficients, from x⁰ up, of the polynomial through `values` at `nodes`.
pub(super) fn interpolate<T, const N: usize>(nodes: [f64; N], mut values: [T; N]) -> [T; N]
where
    T: Copy + Sub<Output = T> + Mul<f64, Output = T> + Div<f64, Output = T>,
{
    for order in 1..N {
        for index in (order..N).rev() {
            values[index] = (values[index] - values[index - 1]) / (nodes[index] - nodes[index - order]);
        }
    }
    expand_newton_form(nodes, values)
}

/// The same for the polynomial of degree 7 that has these values and slopes at four nodes.
pub(super) fn interpolate_with_slopes(nodes: [f64; 4], values: [f64; 4], slopes: [f64; 4]) -> [f64; 8] {
    let doubled: [f64; 8] = std::array::from_fn(|index| nodes[index / 2]);
    let mut differences: [f64; 8] = std::array::from_fn(|index| values[index / 2]);
    for order in 1..8 {
        for index in (order..8).rev() {
            differences[index] = if order == 1 && index % 2 == 1 {
                slopes[index / 2]
            } else {
                (differences[index] - differences[index - 1]) / (doubled[index] - doubled[index - order])
            };
        }
    }
    expand_newton_form(doubled, differences)
}

/// From divided differences to the coefficients of powers.
fn expand_newton_form<T, const N: usize>(nodes: [f64; N], mut terms: [T; N]) -> [T; N]
where
    T: Copy + Sub<Output = T> + Mul<f64, Output = T>,
{
    for first in (0..N - 1).rev() {
        for index in first..N - 1 {
            terms[index] = terms[index] - terms[index + 1] * nodes[first];
        }
    }
    terms
}

/// The polynomial with these coefficients at `x`.
pub(super) fn evaluate<T>(coefficients: &[T], x: f64) -> T
where
    T: Copy + Default + std::ops::Add<Output = T> + Mul<f64, Output = T>,
{
    coefficients.iter().rev().fold(T::default(), |sum, &coefficient| sum * x + coefficient)
}

/// The fast factor e^(i(ωt − phase)) of a part of G that comes from times near t.
#[derive(Clone, Copy)]
pub(super) struct Carrier {
    pub t: f64,
    pub phase: f64,
}

/// The pieces that touch a band of frequencies.
pub(super) struct Pieces {
    /// The lowest and the highest frequency in Hz. Neither is negative.
    band: [f64; 2],
    pub list: Vec<Piece>,
}

impl Pieces {
    pub fn new(band: [f64; 2]) -> Self {
        Self { band, list: Vec::new() }
    }

    /// Whether G between these two ω, in either order, adds to the band.
    pub fn wants(&self, [from, to]: [f64; 2]) -> bool {
        let low = from.min(to) / TAU;
        let high = from.max(to) / TAU;
        self.touches(low, high) || self.touches(-high, -low)
    }

    fn touches(&self, low: f64, high: f64) -> bool {
        low <= self.band[1] && high >= self.band[0] && low < high
    }

    /// Adds G = amplitudes(x) e^(i phase(x)), where x runs from −1 at the first ω to 1 at the second.
    /// By theory (7.14), the transform at f gets half of G(−2πf) and half of the conjugate of G(2πf).
    pub fn add(&mut self, omegas: [f64; 2], phase: [f64; 8], amplitudes: [[Complex64; 4]; 2]) {
        for side in [-1.0, 1.0] {
            let [from, to] = omegas.map(|omega| side * omega / TAU);
            let low = from.min(to);
            let high = from.max(to);
            if !self.touches(low, high) {
                continue;
            }
            // The piece's own x rises with the frequency.
            let sign = |power: usize| if to < from && power % 2 == 1 { -1.0 } else { 1.0 };
            let mut phase: [f64; 8] = std::array::from_fn(|power| -side * sign(power) * phase[power]);
            phase[0] %= TAU;
            let cubic = |terms: [Complex64; 4]| {
                std::array::from_fn(|power| {
                    let term = terms[power] * (0.5 * sign(power));
                    [term.re, -side * term.im]
                })
            };
            self.list.push(Piece { low, high, phase, amplitudes: amplitudes.map(cubic) });
        }
    }

    /// Adds a carrier times a slow envelope, which has these values at the [`CUBIC_NODES`].
    pub fn add_envelope(&mut self, omegas: [f64; 2], carrier: Carrier, values: [Polarised; 4]) {
        let mut phase = [0.0; 8];
        phase[0] = 0.5 * (omegas[0] + omegas[1]) * carrier.t - carrier.phase;
        phase[1] = 0.5 * (omegas[1] - omegas[0]) * carrier.t;
        self.add(
            omegas,
            phase,
            [0, 1].map(|which| interpolate(CUBIC_NODES, values.map(|value| value[which]))),
        );
    }

    /// Adds a carrier times an envelope in `count` pieces of equal width. `envelope` gives its values at a list of ω.
    pub fn tabulate(
        &mut self,
        [from, to]: [f64; 2],
        count: usize,
        carrier: Carrier,
        envelope: impl FnOnce(&[f64]) -> Vec<Polarised>,
    ) {
        // Neighbouring pieces share a node.
        let position = |node: usize| (node / 3) as f64 + 0.5 * (CUBIC_NODES[node % 3] + 1.0);
        let omegas: Vec<f64> =
            (0..=3 * count).map(|node| from + (to - from) * position(node) / count as f64).collect();
        let values = envelope(&omegas);
        for first in (0..3 * count).step_by(3) {
            let at_nodes = std::array::from_fn(|node| values[first + node]);
            self.add_envelope([omegas[first], omegas[first + 3]], carrier, at_nodes);
        }
    }
}
