//! Cuts a stretch of samples into segments on which phases and amplitudes are polynomials.

use std::f64::consts::TAU;
use std::ops::Range;

use kerrspiral_kernels::strain::{Cubic, Run, Segment};
use rayon::prelude::*;

use super::Waveform;
use super::amplitudes::Harmonic;
use super::lobatto::{self, monomials};

/// The change of ln(gap) within a segment. It leaves errors of 1e-7 rad in a million, and 1e-6 in the
/// amplitude of a harmonic that changes fifty times faster than the gap.
const CHANGE: f64 = 0.006;
/// The most samples of a segment, which is the unit of work of a thread.
const MAX_SAMPLES: usize = 1 << 13;
/// The most radians of Φ_φ in a segment, which keeps the arguments of sines small.
const MAX_TURN: f64 = 1e4;
const MAX_RUN: u32 = 512;

/// Groups ascending harmonics into runs of consecutive n.
pub(super) fn runs(harmonics: &[Harmonic]) -> Vec<Run> {
    let mut runs: Vec<Run> = Vec::new();
    for (index, &(m, n)) in harmonics.iter().enumerate() {
        let (m, n) = (f64::from(m), f64::from(n));
        match runs.last_mut() {
            Some(run) if run.m == m && run.highest_n + 1.0 == n && run.terms < MAX_RUN => {
                (run.highest_n, run.terms) = (n, run.terms + 1);
            }
            _ => runs.push(Run { m, highest_n: n, first_term: index as u32, terms: 1 }),
        }
    }
    runs
}

impl Waveform {
    /// The ends of the segments that cover all samples. They do not depend on what is asked for
    /// later, so neither do the samples.
    pub(super) fn cut(&self, samples: usize) -> Vec<usize> {
        let (mut ends, mut first, dt) = (Vec::new(), 0, self.options.dt);
        let mut length = MAX_SAMPLES;
        while first < samples {
            length = length.min(samples - first);
            let [(before, start), (after, end)] =
                self.track.at([first, first + length - 1].map(|index| index as f64 * dt))[..]
            else {
                unreachable!("two times give two states")
            };
            let excess = ((before / after).ln() / CHANGE).max((end.phase_phi - start.phase_phi) / MAX_TURN);
            if excess <= 1.0 || length == 1 {
                first += length;
                ends.push(first);
            }
            length = ((length as f64 * (0.9 / excess).min(2.0)) as usize)
                .clamp(1 + usize::from(excess < 0.5), MAX_SAMPLES);
        }
        ends
    }

    /// The parts of `segments` that lie within `wanted`, and their amplitudes.
    pub(super) fn polynomials(
        &self,
        segments: Range<usize>,
        wanted: &Range<usize>,
    ) -> (Vec<Segment>, Vec<Cubic>) {
        let (quintic, cubic, terms) = (monomials::<6>(), monomials::<4>(), self.amplitudes.harmonics.len());
        let (scale, chi2, options) =
            (self.track.strain_scale(self.options.distance), self.track.system.chi2, &self.options);
        let mut amplitudes = vec![Cubic::default(); segments.len() * terms];
        let origin = segments.start;
        let fit = |(index, cubics): (usize, &mut [Cubic])| {
            let (first, end) = (index.checked_sub(1).map_or(0, |before| self.ends[before]), self.ends[index]);
            let span = (end - 1 - first) as f64;
            let states = |count| {
                self.track
                    .at((0..count)
                        .map(|node| (first as f64 + span * lobatto::node(node, count)) * options.dt))
            };

            let phases: Vec<[f64; 2]> = (states(6).iter())
                .map(|(_, state)| {
                    [
                        state.phase_r + chi2 * state.delta_phase_r,
                        state.phase_phi + chi2 * state.delta_phase_phi,
                    ]
                })
                .collect();
            let mut phases_fit = quintic.map(|row| {
                [0, 1].map(|which| {
                    row.iter()
                        .zip(&phases)
                        .map(|(weight, phase)| weight * (phase[which] - phases[0][which]))
                        .sum::<f64>()
                })
            });
            for (which, initial) in [options.phase_r0, options.phase_phi0].into_iter().enumerate() {
                phases_fit[0][which] += phases[0][which] % TAU + initial % TAU;
            }
            for (node, (gap, _)) in states(4).into_iter().enumerate() {
                for (polynomial, value) in cubics.iter_mut().zip(self.amplitudes.at(gap)) {
                    for (coefficient, row) in polynomial.iter_mut().zip(&cubic) {
                        let term = value * (scale * row[node]);
                        *coefficient = [coefficient[0] + term.re, coefficient[1] + term.im];
                    }
                }
            }
            let (from, step) = (first.max(wanted.start), 2.0 / span.max(1.0));
            Segment {
                phases: phases_fit,
                start: (from - first) as f64 * step - 1.0,
                step,
                first_sample: (from - wanted.start) as u32,
                samples: (end.min(wanted.end) - from) as u32,
                first_amplitude: ((index - origin) * terms) as u32,
                padding: 0,
            }
        };
        (segments.into_par_iter().zip(amplitudes.par_chunks_mut(terms)).map(fit).collect(), amplitudes)
    }
}
