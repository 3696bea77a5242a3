//! The sum of the transforms of all harmonics.

use kerrspiral_kernels::transform::Piece;
use num_complex::Complex64;
use rayon::prelude::*;

use super::chirp::Chirp;
use super::clock::Clock;
use super::pieces::Pieces;
use super::plan::Plan;
use super::{airy, direct, grid, stationary};
use crate::inspiral::Track;
use crate::signal::observed::Observed;
use crate::signal::options::WaveformOptions;

/// The harmonics whose pieces are held at a time. They take about 10 MB.
const BATCH: usize = 128;

/// The Fourier transforms of h₊ and h× of one waveform.
pub(in crate::signal) struct Transform<'a> {
    observed: &'a Observed,
    clock: Clock,
    /// 2μ/D.
    scale: f64,
    energy: f64,
}

impl<'a> Transform<'a> {
    pub fn new(track: &Track, observed: &'a Observed, options: &WaveformOptions) -> Self {
        let clock = Clock::new(track, options);
        let scale = track.strain_scale(options.distance);
        // A harmonic adds twice its squared amplitude to |P|².
        let energy = 2.0 * scale * scale * observed.powers().iter().sum::<f64>() * clock.duration;
        Self { observed, clock, scale, energy }
    }

    /// Fills in the transforms at finite frequencies, of either sign and in any order.
    pub fn fill(&self, frequencies: &[f64], plus: &mut [Complex64], cross: &mut [Complex64]) {
        if frequencies.is_sorted() && frequencies.first().is_none_or(|&lowest| lowest >= 0.0) {
            return self.fill_ascending(frequencies, plus, cross);
        }
        let mut order: Vec<usize> = (0..frequencies.len()).collect();
        order.par_sort_by(|&x, &y| frequencies[x].abs().total_cmp(&frequencies[y].abs()));
        let ascending: Vec<f64> = order.iter().map(|&index| frequencies[index].abs()).collect();
        let mut sorted_plus = vec![Complex64::ZERO; order.len()];
        let mut sorted_cross = sorted_plus.clone();
        self.fill_ascending(&ascending, &mut sorted_plus, &mut sorted_cross);
        for (values, sorted) in [(plus, sorted_plus), (cross, sorted_cross)] {
            for (&index, value) in order.iter().zip(sorted) {
                // The polarisations are real.
                values[index] = if frequencies[index] < 0.0 { value.conj() } else { value };
            }
        }
    }

    fn fill_ascending(&self, frequencies: &[f64], plus: &mut [Complex64], cross: &mut [Complex64]) {
        plus.fill(Complex64::ZERO);
        cross.fill(Complex64::ZERO);
        let (Some(&lowest), Some(&highest)) = (frequencies.first(), frequencies.last()) else { return };
        if self.clock.duration == 0.0 {
            return;
        }
        let landmarks = self.clock.landmarks();
        let chirps: Vec<Chirp> =
            (0..self.observed.harmonics.len()).filter_map(|index| self.chirp(index)).collect();
        for batch in chirps.chunks(BATCH) {
            let pieces: Vec<_> =
                batch.par_iter().map(|chirp| pieces(chirp, &landmarks, [lowest, highest])).collect();
            grid::add(&pieces, frequencies, plus, cross);
        }
    }

    /// The chirp of a harmonic and its mirror image, unless it belongs to that image.
    fn chirp(&self, index: usize) -> Option<Chirp<'_>> {
        let Observed { harmonics, values, amplitudes } = self.observed;
        let harmonic = harmonics[index];
        let mirror = harmonics.binary_search(&harmonic.mirror()).ok();
        if mirror.is_some_and(|mirror| mirror > index) {
            return None;
        }
        let polarised = |(node, own): (usize, &Complex64)| {
            let other = mirror.map_or(Complex64::ZERO, |mirror| values[mirror][node].conj());
            [(own + other) * self.scale, (own - other) * Complex64::I * self.scale]
        };
        Some(Chirp {
            clock: &self.clock,
            nodes: amplitudes,
            energy_of_all: self.energy,
            indices: [harmonic.n, harmonic.m].map(f64::from),
            values: values[index].iter().enumerate().map(polarised).collect(),
        })
    }
}

fn pieces(chirp: &Chirp, landmarks: &[f64], band: [f64; 2]) -> Vec<Piece> {
    let plan = Plan::new(chirp, landmarks);
    let mut pieces = Pieces::new(band);
    plan.branches.iter().for_each(|branch| stationary::add_branch(chirp, branch, &mut pieces));
    plan.turns.iter().for_each(|turn| airy::add_turn(chirp, turn, &mut pieces));
    plan.stretches.iter().for_each(|stretch| direct::add_stretch(chirp, stretch, &mut pieces));
    pieces.list
}
