//! Which modes a waveform needs, and their amplitudes at nodes along the inspiral.

use std::collections::{BTreeMap, BTreeSet};

use num_complex::Complex64;
use rayon::prelude::*;

use super::WaveformOptions;
use super::lobatto::{self, Lobatto};
use crate::device::Backend;
use crate::error::{Error, Result};
use crate::flux::search::search;
use crate::flux::term::Measure;
use crate::inspiral::track::Track;
use crate::teukolsky::ModeIndex;
use crate::teukolsky::solver::{Request, Solver};

/// The nodes at which all modes are searched; the rest solve only the chosen ones.
const SEARCHES: usize = 9;
pub(super) const MAX_NODES: usize = 1025;

/// (m, n). All l of a harmonic share its phase, so they are summed before interpolation.
pub(super) type Harmonic = (i32, i32);

/// Σ_l (C⁺/ω²) S(θ) e^(imφ) of each harmonic at one node.
type Spectrum = BTreeMap<Harmonic, Complex64>;

pub(super) struct Amplitudes {
    /// In ascending order.
    pub harmonics: Vec<Harmonic>,
    /// `[node][harmonic]`.
    pub values: Vec<Vec<Complex64>>,
    /// How many (l, m, n) were solved at each node, mirror images aside.
    pub modes: usize,
    /// The largest |mΩ_φ + nΩ_r|, in units of 1/M.
    pub fastest: f64,
    axis: Axis,
    interpolation: Lobatto,
}

/// The position along the inspiral, from 0 to 1. It is linear in √ln(1 + 4/gap), in which amplitudes
/// are smooth from far out down to the separatrix.
struct Axis([f64; 2]);

impl Axis {
    fn zeta(gap: f64) -> f64 {
        (4.0 / gap).ln_1p().sqrt()
    }

    fn position(&self, gap: f64) -> f64 {
        let span = self.0[1] - self.0[0];
        if span > 0.0 { ((Self::zeta(gap) - self.0[0]) / span).clamp(0.0, 1.0) } else { 0.0 }
    }

    fn gap(&self, position: f64) -> f64 {
        4.0 / (self.0[0] + position * (self.0[1] - self.0[0])).powi(2).exp_m1()
    }
}

struct Builder<'a> {
    track: &'a Track,
    options: &'a WaveformOptions,
    axis: Axis,
}

impl Builder<'_> {
    /// The time of node `index` of `count`, and its solver.
    fn node(&self, index: usize, count: usize) -> (f64, Solver<f64>) {
        let (t, motion) = self.track.passing(self.axis.gap(lobatto::node(index, count)));
        let mut solver = Solver::new(motion);
        solver.observer = Some(self.options.theta);
        (t, solver)
    }

    /// What a mode and its mirror image add to their harmonics.
    fn seen(
        &self,
        ModeIndex { m, n, .. }: ModeIndex,
        strain: Complex64,
        observed: [f64; 2],
    ) -> [(Harmonic, Complex64); 2] {
        // The two factors (−1)^l of the mirror image's amplitude and harmonic cancel.
        let turned = strain * Complex64::cis(f64::from(m) * self.options.phi);
        [((m, n), turned * observed[0]), ((-m, -n), turned.conj() * observed[1])]
    }

    /// The modes and harmonics that carry all but the tolerance of the power seen by this observer.
    fn choose(&self, count: usize) -> Result<(Vec<ModeIndex>, Vec<Harmonic>)> {
        let tolerance = self.options.mode_tolerance;
        let explore = |index| {
            let (t, solver) = self.node(index, count);
            Ok((t, search(&solver, Measure::Strain(&|_| 1.0), 0.2 * tolerance, &Backend::cpu())?.terms))
        };
        let (times, spectra): (Vec<f64>, Vec<_>) =
            (0..count).into_par_iter().map(explore).collect::<Result<_>>()?;

        // The power of each mode on either side, and of each harmonic, averaged over time.
        let (mut of_modes, mut of_harmonics) = (BTreeMap::new(), BTreeMap::new());
        for (terms, share) in spectra.iter().zip(time_shares(&times)) {
            let mut spectrum = Spectrum::new();
            for term in terms {
                let seen = self.seen(term.index, term.amplitude / term.omega.value.powi(2), term.observed);
                for (harmonic, amplitude) in seen {
                    *spectrum.entry(harmonic).or_default() += amplitude;
                    *of_modes.entry((harmonic, term.index.l)).or_insert(0.0) += share * amplitude.norm_sqr();
                }
            }
            spectrum.into_iter().for_each(|(harmonic, sum)| {
                *of_harmonics.entry(harmonic).or_insert(0.0) += share * sum.norm_sqr()
            });
        }
        let total: f64 = of_harmonics.values().sum();
        let harmonics = strongest(of_harmonics, 0.5 * tolerance * total);
        of_modes.retain(|(harmonic, _), _| harmonics.contains(harmonic));
        let canonical = |((m, n), l): (Harmonic, u32)| {
            if (m, n) < (0, 0) { ModeIndex { l, m: -m, n: -n } } else { ModeIndex { l, m, n } }
        };
        let modes: BTreeSet<ModeIndex> =
            strongest(of_modes, 0.1 * tolerance * total).into_iter().map(canonical).collect();
        Ok((modes.into_iter().collect(), harmonics.into_iter().collect()))
    }

    fn solve(
        &self,
        solver: &Solver<f64>,
        modes: &[ModeIndex],
        harmonics: &[Harmonic],
    ) -> Result<Vec<Complex64>> {
        let accuracy = (1e-4 * self.options.mode_tolerance.sqrt()).min(1e-6);
        let requests: Vec<Request> = modes
            .iter()
            .map(|&index| Request { index, accuracy, horizon: false, oversampling: 1.0 })
            .collect();
        let seen = solver.solve(&requests, &Backend::cpu(), |request, mode| {
            let amplitude = Complex64::new(mode.amplitudes[0].re, mode.amplitudes[0].im);
            self.seen(request.index, amplitude / (mode.omega * mode.omega), mode.parts.observed)
        })?;
        let mut values = vec![Complex64::ZERO; harmonics.len()];
        for (harmonic, amplitude) in seen.into_iter().flatten() {
            if !amplitude.is_finite() {
                return Err(Error::Accuracy(format!(
                    "the amplitude of the harmonic {harmonic:?} did not converge"
                )));
            }
            if let Ok(position) = harmonics.binary_search(&harmonic) {
                values[position] += amplitude;
            }
        }
        Ok(values)
    }
}

/// The share of the time that belongs to each node.
fn time_shares(times: &[f64]) -> Vec<f64> {
    let (last, span) = (times.len() - 1, times[times.len() - 1] - times[0]);
    let share = |index: usize| (times[(index + 1).min(last)] - times[index.saturating_sub(1)]) / (2.0 * span);
    (0..=last).map(|index| if span > 0.0 { share(index) } else { 1.0 / times.len() as f64 }).collect()
}

/// The keys that remain when the weakest are dropped, up to a total power of `allowance`.
fn strongest<K: Ord>(powers: BTreeMap<K, f64>, mut allowance: f64) -> BTreeSet<K> {
    let mut powers: Vec<(K, f64)> = powers.into_iter().collect();
    powers.sort_by(|x, y| x.1.total_cmp(&y.1));
    let dropped = |(_, power): &(K, f64)| {
        allowance -= power;
        allowance >= 0.0
    };
    powers.into_iter().skip_while(dropped).map(|(key, _)| key).collect()
}

fn combine(weights: &[f64], values: &[Vec<Complex64>]) -> Vec<Complex64> {
    let mut sums = vec![Complex64::ZERO; values[0].len()];
    for (&weight, node) in weights.iter().zip(values) {
        sums.iter_mut().zip(node).for_each(|(sum, value)| *sum += value * weight);
    }
    sums
}

impl Amplitudes {
    /// Doubles the nodes until the last doubling changes less power than the tolerance.
    pub fn new(track: &Track, options: &WaveformOptions) -> Result<Self> {
        let builder = Builder { track, options, axis: Axis(track.gaps.map(Axis::zeta)) };
        let barely_moves = track.gaps[1] > 0.98 * track.gaps[0];
        let (modes, harmonics) = builder.choose(if barely_moves { 2 } else { SEARCHES })?;
        let solve = |index, count| {
            let (t, solver) = builder.node(index, count);
            let [omega_r, omega_phi] = solver.frequencies;
            let speeds =
                harmonics.iter().map(|&(m, n)| (f64::from(m) * omega_phi + f64::from(n) * omega_r).abs());
            Ok(((t, speeds.fold(0.0, f64::max)), builder.solve(&solver, &modes, &harmonics)?))
        };
        type Nodes = (Vec<(f64, f64)>, Vec<Vec<Complex64>>);
        let count = options.amplitude_nodes.unwrap_or(if barely_moves { 2 } else { 5 });
        let (mut places, mut values) =
            (0..count).into_par_iter().map(|index| solve(index, count)).collect::<Result<Nodes>>()?;

        while options.amplitude_nodes.is_none() {
            let (old, count) = (Lobatto::new(values.len()), 2 * values.len() - 1);
            if count > MAX_NODES {
                return Err(Error::Accuracy(format!(
                    "the amplitudes need over {MAX_NODES} nodes: loosen the mode tolerance"
                )));
            }
            let between = (1..count).into_par_iter().step_by(2).map(|index| solve(index, count));
            let (new_places, new_values) = between.collect::<Result<Nodes>>()?;
            let (mut missed, mut total) = (0.0, 0.0);
            for (gap, actual) in new_values.iter().enumerate() {
                let guess = combine(&old.weights(lobatto::node(2 * gap + 1, count)), &values);
                let span = (places[gap + 1].0 - places[gap].0).max(f64::MIN_POSITIVE.sqrt());
                missed += span
                    * actual
                        .iter()
                        .zip(guess)
                        .map(|(actual, guess)| (actual - guess).norm_sqr())
                        .sum::<f64>();
                total += span * actual.iter().map(Complex64::norm_sqr).sum::<f64>();
            }
            for (gap, (place, value)) in new_places.into_iter().zip(new_values).enumerate() {
                places.insert(2 * gap + 1, place);
                values.insert(2 * gap + 1, value);
            }
            if missed <= options.mode_tolerance * total {
                break;
            }
        }
        let fastest = places.iter().map(|place| place.1).fold(0.0, f64::max);
        Ok(Self {
            interpolation: Lobatto::new(values.len()),
            harmonics,
            values,
            modes: modes.len(),
            fastest,
            axis: builder.axis,
        })
    }

    /// The amplitudes of the harmonics at `gap`.
    pub fn at(&self, gap: f64) -> Vec<Complex64> {
        combine(&self.interpolation.weights(self.axis.position(gap)), &self.values)
    }
}
