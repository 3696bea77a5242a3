//! The amplitudes that one observer sees along an inspiral, at as many nodes as the tolerance needs.

use num_complex::Complex64;

use super::choice::Choice;
use super::observer::Observer;
use super::options::WaveformOptions;
use crate::error::{Error, Result};
use crate::inspiral::Track;
use crate::modes::lobatto::{self, Lobatto};
use crate::modes::{Amplitudes, Harmonic, MAX_NODES, Selection, Spectrum};

/// The orbits on which all modes are searched. More would cost time, and fewer could miss a mode
/// that is strong for only a part of the inspiral.
const SEARCHED_ORBITS: usize = 9;
/// The nodes from which doubling starts. With fewer, two coarse interpolations could agree by chance.
const FIRST_NODES: usize = 5;
/// If an inspiral keeps more than this share of its gap, its two ends serve for both counts above.
const BARELY_MOVING: f64 = 0.98;

/// A_mn of theory (7.3) for the chosen harmonics.
pub(super) struct Observed {
    /// In ascending order.
    pub harmonics: Vec<Harmonic>,
    pub amplitudes: Amplitudes,
    /// `[node][harmonic]`.
    values: Vec<Vec<Complex64>>,
}

impl Observed {
    pub fn new(track: &Track, options: &WaveformOptions) -> Result<Self> {
        let barely_moves = track.gaps[1] > BARELY_MOVING * track.gaps[0];
        let Choice { selection, harmonics } =
            Choice::new(track, options, if barely_moves { 2 } else { SEARCHED_ORBITS })?;
        let count = options.amplitude_nodes.unwrap_or(if barely_moves { 2 } else { FIRST_NODES });
        let amplitudes = Amplitudes::solve(track, selection, count, options.series_accuracy())?;

        let mut observer = Observer::new(options, track.system.a);
        let mut values = Vec::with_capacity(count);
        for node in amplitudes.nodes() {
            values.push(project(&mut observer, amplitudes.selection(), &node.spectrum, &harmonics));
        }
        let mut observed = Self { harmonics, amplitudes, values };
        if options.amplitude_nodes.is_none() {
            observed.converge(track, &mut observer, options.mode_tolerance)?;
        }
        Ok(observed)
    }

    /// Doubles the nodes until the last doubling changes less than `tolerance` of the power.
    fn converge(&mut self, track: &Track, observer: &mut Observer, tolerance: f64) -> Result<()> {
        while 2 * self.values.len() - 1 <= MAX_NODES {
            self.amplitudes.refine(track)?;
            let mut added = Vec::new();
            for node in self.amplitudes.nodes().iter().skip(1).step_by(2) {
                added.push(project(observer, self.amplitudes.selection(), &node.spectrum, &self.harmonics));
            }
            let is_converged = self.predicts(&added, tolerance);
            for (interval, values) in added.into_iter().enumerate() {
                self.values.insert(2 * interval + 1, values);
            }
            if is_converged {
                return Ok(());
            }
        }
        Err(Error::Accuracy(format!("the amplitudes need over {MAX_NODES} nodes: loosen the mode tolerance")))
    }

    /// Whether the old nodes predict the values at the nodes that were just added between them.
    fn predicts(&self, added: &[Vec<Complex64>], tolerance: f64) -> bool {
        let nodes = self.amplitudes.nodes();
        let old = Lobatto::new(self.values.len());
        let mut missed = 0.0;
        let mut total = 0.0;
        for (interval, actual) in added.iter().enumerate() {
            let index = 2 * interval + 1;
            let predicted = combine(&old.weights(lobatto::node(index, nodes.len())), &self.values);
            // The floor gives equal weights to the nodes of an inspiral that takes no time.
            let seconds = (nodes[index + 1].t - nodes[index - 1].t).max(f64::MIN_POSITIVE.sqrt());
            let error: f64 = actual.iter().zip(predicted).map(|(x, y)| (x - y).norm_sqr()).sum();
            missed += seconds * error;
            total += seconds * actual.iter().map(Complex64::norm_sqr).sum::<f64>();
        }
        missed <= tolerance * total
    }

    /// The amplitudes of the harmonics at `gap`.
    pub fn at(&self, gap: f64) -> Vec<Complex64> {
        combine(&self.amplitudes.weights_at(gap), &self.values)
    }

    /// The largest |mΩ_φ + nΩ_r| at any node, in units of 1/M.
    pub fn highest_frequency(&self) -> f64 {
        let mut highest = 0.0_f64;
        for node in self.amplitudes.nodes() {
            for harmonic in &self.harmonics {
                highest = highest.max(harmonic.frequency(node.spectrum.frequencies).abs());
            }
        }
        highest
    }
}

/// What the observer sees of a spectrum, for each of the `wanted` harmonics.
fn project(
    observer: &mut Observer,
    selection: &Selection,
    spectrum: &Spectrum,
    wanted: &[Harmonic],
) -> Vec<Complex64> {
    let mut values = vec![Complex64::ZERO; wanted.len()];
    for (&held, coefficients) in selection.harmonics().iter().zip(&spectrum.coefficients) {
        let seen = observer.project(held.m, Complex64::ONE, coefficients);
        for (harmonic, value) in [held, held.mirror()].into_iter().zip(seen) {
            if let Ok(position) = wanted.binary_search(&harmonic) {
                values[position] = value;
            }
        }
    }
    values
}

/// The weighted sum over the nodes.
fn combine(weights: &[f64], values: &[Vec<Complex64>]) -> Vec<Complex64> {
    let mut sums = vec![Complex64::ZERO; values[0].len()];
    for (&weight, node) in weights.iter().zip(values) {
        for (sum, value) in sums.iter_mut().zip(node) {
            *sum += value * weight;
        }
    }
    sums
}
