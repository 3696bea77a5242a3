//! Cuts the samples into segments, on which the phases and the amplitudes are polynomials in time.

use std::f64::consts::TAU;
use std::ops::Range;
use std::sync::LazyLock;

use kerrspiral_kernels::strain::{Cubic, Run, Segment};
use rayon::prelude::*;

use super::observed::Observed;
use super::options::WaveformOptions;
use super::span::phases_at;
use crate::inspiral::Track;
use crate::modes::Harmonic;
use crate::modes::lobatto::{self, lagrange_polynomials};

/// The most that ln(gap) changes within a segment. This leaves errors of 1e-7 rad in a million, and
/// of 1e-6 in the amplitude of a harmonic that changes fifty times faster than the gap.
const MAX_GAP_CHANGE: f64 = 0.006;
/// While ln(gap) changes by this, a tangent misses the strain by a few 1e-10.
const STRAIGHT_GAP_CHANGE: f64 = 4e-5;
/// The lengths of straight stretches. On a shorter one, finding the tangents costs more than it saves.
const STRAIGHT_SAMPLES: [u32; 7] = [256, 128, 96, 64, 48, 32, 24];
/// The most samples of a segment, which is the unit of work of a thread.
const MAX_SAMPLES: usize = 1 << 13;
/// The most radians of Φ_φ in a segment, which keeps the arguments of sines small.
const MAX_TURN: f64 = 1e4;
/// A segment aims at this share of its limits, so that few have to be tried twice.
const AIM: f64 = 0.9;
/// The most terms of a run, which keeps the shader's loops short.
const MAX_RUN: u32 = 512;

pub(super) static QUINTICS: LazyLock<[[f64; 6]; 6]> = LazyLock::new(lagrange_polynomials);
static CUBICS: LazyLock<[[f64; 4]; 4]> = LazyLock::new(lagrange_polynomials);

/// Groups ascending harmonics into runs of consecutive n, for theory (7.4).
pub(super) fn runs(harmonics: &[Harmonic]) -> Vec<Run> {
    let mut runs: Vec<Run> = Vec::new();
    for (index, harmonic) in harmonics.iter().enumerate() {
        let m = f64::from(harmonic.m);
        let n = f64::from(harmonic.n);
        match runs.last_mut() {
            Some(run) if run.m == m && run.highest_n + 1.0 == n && run.terms < MAX_RUN => {
                run.highest_n = n;
                run.terms += 1;
            }
            _ => runs.push(Run { m, highest_n: n, first_term: index as u32, terms: 1 }),
        }
    }
    runs
}

/// The samples of each segment. The segments cover all samples and do not depend on which are asked
/// for later, so the values of the samples do not either.
pub(super) fn cut(track: &Track, dt: f64, samples: usize) -> Vec<Range<usize>> {
    let mut segments = Vec::new();
    let mut first = 0;
    let mut length = MAX_SAMPLES;
    while first < samples {
        length = length.min(samples - first);
        let start = track.at_time(first as f64 * dt);
        let end = track.at_time((first + length - 1) as f64 * dt);
        let gap_change = (start.gap / end.gap).ln();
        let turn = end.state.phase_phi - start.state.phase_phi;
        let share_of_limit = (gap_change / MAX_GAP_CHANGE).max(turn / MAX_TURN);
        if share_of_limit <= 1.0 || length == 1 {
            segments.push(first..first + length);
            first += length;
        }
        // The length at most doubles. Rounding down must not hold it at 1 when there is room for 2.
        let growth = (AIM / share_of_limit).min(2.0);
        let shortest = if share_of_limit < 0.5 { 2 } else { 1 };
        length = ((length as f64 * growth) as usize).clamp(shortest, MAX_SAMPLES);
    }
    segments
}

/// The radial and the azimuthal phase at the first of six Lobatto nodes in time, and the quintics of what
/// they gain after it. Fitting only the gain keeps rounding small.
pub(super) fn fit_phases(track: &Track, times: [f64; 6]) -> ([f64; 2], [[f64; 2]; 6]) {
    let at_nodes = times.map(|seconds| phases_at(track, seconds));
    let start = at_nodes[0];
    let mut fit = [[0.0; 2]; 6];
    for (phases, polynomial) in at_nodes.iter().zip(&*QUINTICS) {
        for (coefficient, weight) in fit.iter_mut().zip(polynomial) {
            coefficient[0] += weight * (phases[0] - start[0]);
            coefficient[1] += weight * (phases[1] - start[1]);
        }
    }
    (start, fit)
}

/// Fits the polynomials of segments. Their variable x runs from −1 at the first sample to 1 at the last.
pub(super) struct Fitter<'a> {
    pub track: &'a Track,
    pub observed: &'a Observed,
    pub options: &'a WaveformOptions,
}

impl Fitter<'_> {
    /// The parts of `segments` that lie within `wanted`, and the amplitudes of each in turn.
    pub fn fit(&self, segments: &[Range<usize>], wanted: &Range<usize>) -> (Vec<Segment>, Vec<Cubic>) {
        let terms = self.observed.harmonics.len();
        let mut amplitudes = vec![Cubic::default(); segments.len() * terms];
        let fit_one = |(index, cubics): (usize, &mut [Cubic])| {
            self.fit_amplitudes(&segments[index], cubics);
            self.segment(&segments[index], wanted, index * terms)
        };
        let fitted = amplitudes.par_chunks_mut(terms).enumerate().map(fit_one).collect();
        (fitted, amplitudes)
    }

    fn segment(&self, samples: &Range<usize>, wanted: &Range<usize>, first_amplitude: usize) -> Segment {
        let first = samples.start.max(wanted.start);
        let step = 2.0 / (samples.len() - 1).max(1) as f64;
        Segment {
            phases: self.phases(samples),
            start: (first - samples.start) as f64 * step - 1.0,
            step,
            first_sample: (first - wanted.start) as u32,
            samples: (samples.end.min(wanted.end) - first) as u32,
            first_amplitude: first_amplitude as u32,
            straight_samples: self.straight_samples(samples),
        }
    }

    /// It depends on the inspiral alone, so that the strain cannot jump when the observer moves.
    fn straight_samples(&self, samples: &Range<usize>) -> u32 {
        let [first, last] = [0, 1].map(|index| self.track.at_time(self.node_time(samples, index, 2)).gap);
        let change_per_sample = (first / last).ln().abs() / samples.len() as f64;
        let fits = |&length: &u32| {
            length as usize <= samples.len() && f64::from(length) * change_per_sample <= STRAIGHT_GAP_CHANGE
        };
        STRAIGHT_SAMPLES.into_iter().find(fits).unwrap_or(0)
    }

    /// The time of Lobatto node `index` of `count` within a segment.
    fn node_time(&self, samples: &Range<usize>, index: usize, count: usize) -> f64 {
        let sample = samples.start as f64 + (samples.len() - 1) as f64 * lobatto::node(index, count);
        sample * self.options.dt
    }

    /// Ψ_r and Ψ_φ of theory (7.2), without whole turns.
    fn phases(&self, samples: &Range<usize>) -> [[f64; 2]; 6] {
        let times = std::array::from_fn(|index| self.node_time(samples, index, QUINTICS.len()));
        let (start, mut fit) = fit_phases(self.track, times);
        for (which, initial) in self.options.initial_phases().into_iter().enumerate() {
            fit[0][which] += start[which] % TAU + initial;
        }
        fit
    }

    /// Adds (2μ/D) A_mn of each harmonic to its cubic.
    fn fit_amplitudes(&self, samples: &Range<usize>, cubics: &mut [Cubic]) {
        let scale = self.track.strain_scale(self.options.distance);
        for (index, polynomial) in CUBICS.iter().enumerate() {
            let gap = self.track.at_time(self.node_time(samples, index, CUBICS.len())).gap;
            for (cubic, value) in cubics.iter_mut().zip(self.observed.at(gap)) {
                for (coefficient, weight) in cubic.iter_mut().zip(polynomial) {
                    let term = value * (scale * weight);
                    coefficient[0] += term.re;
                    coefficient[1] += term.im;
                }
            }
        }
    }
}
