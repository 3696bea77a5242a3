//! Which modes a waveform needs, and with what weights: theory (7.10) to (7.12).
//!
//! The weights are smooth functions of the system, and no observer enters them. The search for modes is
//! not smooth, so it only names candidates. It goes deep enough that what it misses has the weight 0.

use std::collections::{BTreeMap, BTreeSet};

use rayon::prelude::*;

use super::axis::NodeOrbit;
use super::fade::fade_in;
use super::selection::{Selection, held_image};
use super::spectrum::{SolvedOrbit, search_powers};
use super::wanted::{Modes, WeightedMode};
use crate::error::Result;
use crate::teukolsky::ModeIndex;

/// A mode has its full weight at this many times the importance at which it begins to fade in. A narrower
/// range would save modes, but the change of the weights would then spoil the strain's derivatives.
const FADE_RANGE: f64 = 10.0;
/// The rounds in which the threshold and the number of modes are matched. More change it by under 1%.
const ROUNDS: usize = 4;
/// Added to the mean m² and n². Below an eccentricity of about its root, the radial harmonics fade out.
const LEAST_MOMENT: f64 = 1e-8;

/// The tolerance of the search, as a share of the waveform's. On random systems, a deeper search
/// found no further mode above the threshold.
const SEARCH_SHARE: f64 = 1e-3;
/// Below this eccentricity the search goes deeper, because the mean n² falls as e².
const SMALL_ECCENTRICITY: f64 = 0.3;
/// A deeper search would drown in rounding, and a shallower one could miss whole rows of modes.
const SEARCH_TOLERANCES: [f64; 2] = [1e-13, 1e-3];
/// A mode is a candidate if the search gives it this share of the threshold. The search sees it on some
/// of the orbits only, and with few digits.
const CANDIDATE_SHARE: f64 = 0.3;

/// The orbits on which the modes are judged, and the share of the time that each stands for.
pub(super) struct Sample<'a> {
    pub orbits: &'a [NodeOrbit],
    pub shares: &'a [f64],
}

impl Sample<'_> {
    /// The chosen modes, and their amplitudes on each orbit. Series are cut at `accuracy`.
    pub fn choose(
        &self,
        wanted: &Modes,
        tolerance: f64,
        accuracy: f64,
    ) -> Result<(Selection, Vec<SolvedOrbit>)> {
        let candidates = self.candidates(wanted, tolerance)?;
        let solve = |orbit: &NodeOrbit| SolvedOrbit::new(orbit.geodesic, &candidates, accuracy);
        let solved: Vec<SolvedOrbit> = self.orbits.par_iter().map(solve).collect::<Result<_>>()?;

        let mut powers = vec![0.0; candidates.len()];
        for (orbit, share) in solved.iter().zip(self.shares) {
            for (sum, power) in powers.iter_mut().zip(orbit.powers()) {
                *sum += share * power;
            }
        }
        let importances = importances(&candidates, &powers);
        let threshold = threshold(&importances, tolerance);
        let by_mode: BTreeMap<ModeIndex, f64> = candidates.into_iter().zip(importances).collect();
        let weighted = |(&index, importance): (&ModeIndex, &f64)| {
            let around = importance_around(index, &by_mode);
            let filled = importance + around * weight(around, threshold);
            WeightedMode { index, weight: weight(filled, threshold) }
        };
        let modes = by_mode.iter().map(weighted).filter(|mode| mode.weight > 0.0);
        let highest = wanted.l_max.filter(|_| wanted.spherical).unwrap_or(u32::MAX);
        Ok((Selection::new(modes, true).cut_above(highest), solved))
    }

    /// In ascending order, all modes that may have a weight.
    fn candidates(&self, wanted: &Modes, tolerance: f64) -> Result<Vec<ModeIndex>> {
        let search = |(orbit, share): (&NodeOrbit, &f64)| {
            let relative_share = share * self.orbits.len() as f64;
            search_powers(orbit.geodesic, search_tolerance(orbit.geodesic.e, tolerance / relative_share))
        };
        let found: Vec<_> = self.orbits.par_iter().zip(self.shares).map(search).collect::<Result<_>>()?;
        let mut sums = BTreeMap::<ModeIndex, f64>::new();
        for (modes, share) in found.into_iter().zip(self.shares) {
            for (index, power) in modes.into_iter().filter(|&(index, _)| wanted.allows(index)) {
                *sums.entry(held_image(index)).or_default() += share * power;
            }
        }
        let (modes, powers): (Vec<ModeIndex>, Vec<f64>) = sums.into_iter().unzip();
        let importances = importances(&modes, &powers);
        let least = CANDIDATE_SHARE * threshold(&importances, tolerance);
        let strong: BTreeSet<ModeIndex> =
            modes.into_iter().zip(importances).filter(|mode| mode.1 > least).map(|mode| mode.0).collect();
        let between = strong
            .iter()
            .map(|&index| shifted(index, 1))
            .filter(|&index| strong.contains(&shifted(index, 1)));
        Ok(strong.union(&between.collect()).copied().collect())
    }
}

fn shifted(index: ModeIndex, step: i32) -> ModeIndex {
    ModeIndex { n: index.n + step, ..index }
}

/// About the importance of the weaker neighbour in n. Between two strong ones, an amplitude that is small is
/// passing through zero, and its slope is not small.
fn importance_around(index: ModeIndex, importances: &BTreeMap<ModeIndex, f64>) -> f64 {
    match [-1, 1].map(|step| importances.get(&shifted(index, step))) {
        [Some(below), Some(above)] => 1.0 / (1.0 / below + 1.0 / above),
        _ => 0.0,
    }
}

fn search_tolerance(e: f64, tolerance: f64) -> f64 {
    let deepening = if e > 0.0 { (e / SMALL_ECCENTRICITY).powi(2).min(1.0) } else { 1.0 };
    let [deepest, shallowest] = SEARCH_TOLERANCES;
    (SEARCH_SHARE * deepening * tolerance).max(deepest).min(shallowest)
}

/// Theory (7.10): each mode's share of the power of the strain, plus its shares of the powers of the
/// strain's derivatives in the two phases.
fn importances(modes: &[ModeIndex], powers: &[f64]) -> Vec<f64> {
    let total: f64 = powers.iter().sum();
    let indices = |mode: &ModeIndex| [mode.m, mode.n].map(f64::from);
    let mean = |row: usize, column: usize| {
        let term = |(mode, power): (&ModeIndex, &f64)| power * indices(mode)[row] * indices(mode)[column];
        modes.iter().zip(powers).map(term).sum::<f64>() / total
    };
    let mean_mm = mean(0, 0) + LEAST_MOMENT;
    let mean_nn = mean(1, 1) + LEAST_MOMENT;
    let mean_mn = mean(0, 1);
    let determinant = mean_mm * mean_nn - mean_mn * mean_mn;
    let importance = |(mode, power): (&ModeIndex, &f64)| {
        let [m, n] = indices(mode);
        let leverage = (mean_nn * m * m - 2.0 * mean_mn * m * n + mean_mm * n * n) / determinant;
        power / total * (1.0 + leverage)
    };
    modes.iter().zip(powers).map(importance).collect()
}

/// Theory (7.12): the importance at which a mode begins to fade in.
///
/// What is left out is about the threshold times the number of modes that are kept. The rounds approach
/// that balance from above, so they never count a mode that the search may have missed.
fn threshold(importances: &[f64], tolerance: f64) -> f64 {
    let sum: f64 = importances.iter().sum();
    let sum_of_squares: f64 = importances.iter().map(|importance| importance * importance).sum();
    let strong_modes = sum * sum / sum_of_squares;
    let mut threshold = tolerance / strong_modes;
    for _ in 0..ROUNDS {
        let kept: f64 = importances.iter().map(|&importance| weight(importance, threshold)).sum();
        threshold = tolerance / (strong_modes + kept);
    }
    threshold
}

/// Theory (7.11).
fn weight(importance: f64, threshold: f64) -> f64 {
    fade_in(importance, [threshold, FADE_RANGE * threshold])
}
