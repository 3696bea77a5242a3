//! The amplitudes that one observer sees along an inspiral.

use std::collections::BTreeMap;

use num_complex::Complex64;

use super::observer::Observer;
use super::options::WaveformOptions;
use crate::error::Result;
use crate::inspiral::Track;
use crate::modes::{Amplitudes, Harmonic, Modes};

/// A_mn of theory (7.3) for the harmonics of a waveform.
pub(super) struct Observed {
    /// In ascending order, mirror images included.
    pub harmonics: Vec<Harmonic>,
    pub amplitudes: Amplitudes,
    /// `[harmonic][node]`.
    pub values: Vec<Vec<Complex64>>,
}

impl Observed {
    pub fn new(track: &Track, options: &WaveformOptions, modes: &Modes) -> Result<Self> {
        let amplitudes = Amplitudes::new(track, modes, options.mode_tolerance, options.amplitude_nodes)?;
        let selection = amplitudes.selection();
        let images = if selection.has_mirrors() { 2 } else { 1 };
        let mut observer = Observer::new(options, track.system.a);
        let mut seen = BTreeMap::<Harmonic, Vec<Complex64>>::new();
        for node in amplitudes.nodes() {
            for (&held, coefficients) in selection.harmonics().iter().zip(&node.spectrum.coefficients) {
                let values = observer.project(held.m, coefficients);
                for (harmonic, value) in [held, held.mirror()].into_iter().zip(values).take(images) {
                    seen.entry(harmonic).or_default().push(value);
                }
            }
        }
        // On the axis only one m is seen, and the others need not be summed.
        let is_seen = |values: &Vec<Complex64>| values.iter().any(|&value| value != Complex64::ZERO);
        if seen.values().any(is_seen) {
            seen.retain(|_, values| is_seen(values));
        }
        let (harmonics, values) = seen.into_iter().unzip();
        Ok(Self { harmonics, amplitudes, values })
    }

    /// The amplitudes of the harmonics at `gap`.
    pub fn at(&self, gap: f64) -> impl Iterator<Item = Complex64> {
        let weights = self.amplitudes.weights_at(gap);
        self.values
            .iter()
            .map(move |values| values.iter().zip(&weights).map(|(value, weight)| value * weight).sum())
    }

    /// |A_mn|² of each harmonic, averaged over the time.
    pub fn powers(&self) -> Vec<f64> {
        let shares = self.amplitudes.time_shares();
        let power = |values: &Vec<Complex64>| {
            values.iter().zip(&shares).map(|(value, share)| share * value.norm_sqr()).sum()
        };
        self.values.iter().map(power).collect()
    }

    /// The largest |mΩ_φ + nΩ_r| at any node, in units of 1/M. It does not count the weakest harmonics,
    /// which together have the share `ignored` of the power.
    pub fn highest_frequency(&self, ignored: f64) -> f64 {
        let mut by_power: Vec<(f64, &Harmonic)> = self.powers().into_iter().zip(&self.harmonics).collect();
        by_power.sort_by(|x, y| x.0.total_cmp(&y.0));
        let mut allowance = ignored * by_power.iter().map(|entry| entry.0).sum::<f64>();
        let mut highest = 0.0_f64;
        for (power, harmonic) in by_power {
            allowance -= power;
            for node in self.amplitudes.nodes().iter().filter(|_| allowance <= 0.0) {
                highest = highest.max(harmonic.frequency(node.spectrum.frequencies).abs());
            }
        }
        highest
    }
}
