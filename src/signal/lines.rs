//! The harmonics that one observer sees on one orbit, in a form that can be carried to a nearby orbit.
//!
//! On an eccentric orbit the power moves quickly through the values of n, so the amplitude of a fixed n
//! is hard to interpolate. The spectrum as a whole changes slowly if n is scaled as in theory (8.17).

use std::collections::BTreeMap;
use std::f64::consts::TAU;

use kerrspiral_kernels::number::Dual;
use num_complex::Complex64;

use super::noise::NoiseCurve;
use crate::error::Result;
use crate::modes::{Harmonic, spherical_harmonics_with_slopes, weighted_modes};
use crate::orbit::motion::Motion;

/// The accuracy of the spheroidal harmonics' expansions, far below that of the sum.
const EXPANSION_ACCURACY: f64 = 1e-5;

/// The weakest lines are dropped, while all that they add to a moment stays below this share of the tolerance.
const DROPPED_SHARE: f64 = 0.2;

/// The main trend of the strain's power along an inspiral. Dividing it out makes spectra easier to interpolate.
pub(super) fn power_trend(p: f64, e: f64) -> f64 {
    (1.0 - e * e).powf(1.25) / (p * p)
}

/// The scales of one orbit's spectrum.
#[derive(Clone, Copy, Debug)]
pub(super) struct Scales {
    /// Ω_r and Ω_φ, in radians a second.
    frequencies: [f64; 2],
    /// ν of theory (8.17): 1 on a circular orbit, and the n of the peak for each unit of m on an eccentric one.
    spread: f64,
    pub power: f64,
}

impl Scales {
    /// `frequencies` are in units of 1/M, and `mass` is M in seconds.
    pub fn new(geodesic: &Motion<f64>, frequencies: [f64; 2], mass: f64) -> Self {
        let drift = (geodesic.fastest_turn() - frequencies[1]) / frequencies[0];
        Self {
            frequencies: frequencies.map(|omega| omega / mass),
            spread: drift.hypot(1.0),
            power: power_trend(geodesic.p, geodesic.e),
        }
    }
}

/// One harmonic (m, n) with its mirror image. Pairs hold U and V of theory (8.7), without the factor
/// 2μ/D and the root of the power's trend.
#[derive(Clone, Copy, Debug)]
pub(super) struct Line {
    pub m: f64,
    /// n/ν.
    reduced_n: f64,
    pub amplitudes: [Complex64; 2],
    /// Their derivatives in θ.
    pub by_theta: [Complex64; 2],
}

impl Line {
    /// n on an orbit with these scales. It is whole only on the line's own orbit.
    pub fn n(&self, scales: &Scales) -> f64 {
        self.reduced_n * scales.spread
    }

    /// ω in radians a second.
    pub fn omega(&self, scales: &Scales) -> f64 {
        self.m * scales.frequencies[1] + self.n(scales) * scales.frequencies[0]
    }

    /// The power over the sensitivity, times 1, m² and n².
    fn moments(&self, scales: &Scales, noise: &NoiseCurve) -> [f64; 3] {
        let power = self.amplitudes[0].norm_sqr() + self.amplitudes[1].norm_sqr();
        let weighted = power * noise.search_weight(self.omega(scales).abs() / TAU);
        [weighted, weighted * self.m * self.m, weighted * self.n(scales).powi(2)]
    }
}

/// The sums of [`Line::moments`] on an orbit with these scales.
pub(super) fn moments(lines: &[Line], scales: &Scales, noise: &NoiseCurve) -> [f64; 3] {
    let mut sums = [0.0; 3];
    for line in lines {
        let moments = line.moments(scales, noise);
        sums = std::array::from_fn(|which| sums[which] + moments[which]);
    }
    sums
}

/// What the lines of all orbits of one source share.
pub(super) struct Listener<'a> {
    pub theta: f64,
    /// M in seconds.
    pub mass: f64,
    pub noise: &'a NoiseCurve,
    /// The share of the squared SNR that the modes of one orbit may leave out.
    pub tolerance: f64,
}

impl Listener<'_> {
    /// Solves the modes that matter on one orbit. The observer's azimuth is left out. It only turns the
    /// phase of each line, and lines do not interfere.
    pub fn lines(&self, geodesic: Motion<f64>, scales: &Scales) -> Result<Vec<Line>> {
        let weight = |omega: f64| self.noise.search_weight(omega / (TAU * self.mass));
        let modes = weighted_modes(geodesic, &weight, self.tolerance, EXPANSION_ACCURACY)?;
        let terms = modes.iter().map(|mode| mode.expansion.len()).max().unwrap_or(0);

        let mut bases = BTreeMap::new();
        let mut lines = BTreeMap::new();
        for mode in &modes {
            let harmonic = Harmonic::of(mode.index);
            let basis = bases
                .entry(harmonic.m)
                .or_insert_with(|| spherical_harmonics_with_slopes(harmonic.m, self.theta, terms));
            let line = lines.entry(harmonic).or_insert(Line {
                m: f64::from(harmonic.m),
                reduced_n: f64::from(harmonic.n) / scales.spread,
                amplitudes: [Complex64::ZERO; 2],
                by_theta: [Complex64::ZERO; 2],
            });
            let amplitude = mode.amplitude / scales.power.sqrt();
            for (side, basis) in basis.iter().enumerate() {
                let spheroidal = mode
                    .expansion
                    .iter()
                    .zip(basis)
                    .fold(Dual::fixed(0.0), |sum, (&term, &y)| sum + y * term);
                line.amplitudes[side] += amplitude * spheroidal.value;
                line.by_theta[side] += amplitude * spheroidal.delta;
            }
        }
        Ok(self.without_the_weakest(lines.into_values().collect(), scales))
    }

    /// A line also counts by its slope in θ. Seen face-on, those of m = 1 and 3 have nothing else.
    fn without_the_weakest(&self, lines: Vec<Line>, scales: &Scales) -> Vec<Line> {
        let totals = moments(&lines, scales, self.noise);
        let mut ranked = Vec::with_capacity(lines.len());
        for line in lines {
            let own = line.moments(scales, self.noise);
            let [tilted, ..] = Line { amplitudes: line.by_theta, ..line }.moments(scales, self.noise);
            // A moment of zero gives NaN, which `max` passes over.
            let share = (0..3).map(|which| own[which] / totals[which]).fold(tilted / totals[1], f64::max);
            ranked.push((share, line));
        }
        ranked.sort_by(|x, y| x.0.total_cmp(&y.0));
        let mut dropped = 0.0;
        let is_negligible = |(share, _): &(f64, Line)| {
            dropped += share;
            dropped < DROPPED_SHARE * self.tolerance
        };
        ranked.into_iter().skip_while(is_negligible).map(|(_, line)| line).collect()
    }
}
