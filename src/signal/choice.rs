//! Which modes a waveform needs for its observer.

use std::collections::{BTreeMap, BTreeSet};

use num_complex::Complex64;
use rayon::prelude::*;

use super::observer::Observer;
use super::options::WaveformOptions;
use crate::error::Result;
use crate::inspiral::Track;
use crate::modes::{Harmonic, NodeOrbit, Selection, significant_modes};
use crate::teukolsky::ModeIndex;

/// The shares of the mode tolerance that three stages may leave out: the search on each orbit, the
/// weakest harmonics, and the weakest modes of the other harmonics. They add up to less than 1. The
/// harmonics get the most, because each one costs time in every sample.
const SEARCH_SHARE: f64 = 0.2;
const HARMONIC_SHARE: f64 = 0.5;
const MODE_SHARE: f64 = 0.1;

/// The modes and harmonics that carry all but the tolerance of the power that one observer sees.
pub(super) struct Choice {
    pub selection: Selection,
    /// In ascending order. A harmonic can be here without its mirror image, which this observer may hardly see.
    pub harmonics: Vec<Harmonic>,
}

/// What the observer sees of each mode and of its mirror image, on one orbit.
struct SeenOrbit {
    t: f64,
    modes: Vec<(ModeIndex, [Complex64; 2])>,
}

/// The power of each mode and each harmonic, averaged over time. Mirror images count apart.
#[derive(Default)]
struct Powers {
    of_modes: BTreeMap<(Harmonic, u32), f64>,
    of_harmonics: BTreeMap<Harmonic, f64>,
}

impl Choice {
    /// Searches all modes on `orbits` orbits along the track.
    pub fn new(track: &Track, options: &WaveformOptions, orbits: usize) -> Result<Self> {
        let search = |index| SeenOrbit::search(NodeOrbit::new(track, index, orbits), options);
        let seen: Vec<SeenOrbit> = (0..orbits).into_par_iter().map(search).collect::<Result<_>>()?;
        let times: Vec<f64> = seen.iter().map(|orbit| orbit.t).collect();
        let mut powers = Powers::default();
        for (index, orbit) in seen.iter().enumerate() {
            powers.add(orbit, time_share(&times, index));
        }

        let allowance = options.mode_tolerance * powers.of_harmonics.values().sum::<f64>();
        let harmonics = strongest(powers.of_harmonics, HARMONIC_SHARE * allowance);
        powers.of_modes.retain(|(harmonic, _), _| harmonics.contains(harmonic));
        let modes = strongest(powers.of_modes, MODE_SHARE * allowance);
        let selection = Selection::new(modes.into_iter().map(|(Harmonic { m, n }, l)| ModeIndex { l, m, n }));
        Ok(Self { selection, harmonics: harmonics.into_iter().collect() })
    }
}

impl SeenOrbit {
    fn search(orbit: NodeOrbit, options: &WaveformOptions) -> Result<Self> {
        let found = significant_modes(
            orbit.geodesic,
            SEARCH_SHARE * options.mode_tolerance,
            options.series_accuracy(),
        )?;
        let mut observer = Observer::new(options, orbit.geodesic.a);
        let mut modes = Vec::with_capacity(found.len());
        for mode in found {
            modes.push((mode.index, observer.project(mode.index.m, mode.amplitude, &mode.expansion)));
        }
        Ok(Self { t: orbit.t, modes })
    }
}

impl Powers {
    /// Adds an orbit that stands for `share` of the time.
    fn add(&mut self, orbit: &SeenOrbit, share: f64) {
        let mut sums = BTreeMap::<Harmonic, Complex64>::new();
        for &(index, amplitudes) in &orbit.modes {
            let own = Harmonic::of(index);
            for (harmonic, amplitude) in [own, own.mirror()].into_iter().zip(amplitudes) {
                *sums.entry(harmonic).or_default() += amplitude;
                *self.of_modes.entry((harmonic, index.l)).or_default() += share * amplitude.norm_sqr();
            }
        }
        for (harmonic, sum) in sums {
            *self.of_harmonics.entry(harmonic).or_default() += share * sum.norm_sqr();
        }
    }
}

/// The share of the whole time that belongs to one node, by the trapezoid rule.
fn time_share(times: &[f64], index: usize) -> f64 {
    let last = times.len() - 1;
    let span = times[last] - times[0];
    if span > 0.0 {
        (times[(index + 1).min(last)] - times[index.saturating_sub(1)]) / (2.0 * span)
    } else {
        1.0 / times.len() as f64
    }
}

/// The keys that remain when the weakest are dropped, up to a total power of `allowance`.
fn strongest<K: Ord>(powers: BTreeMap<K, f64>, mut allowance: f64) -> BTreeSet<K> {
    let mut powers: Vec<(K, f64)> = powers.into_iter().collect();
    powers.sort_by(|x, y| x.1.total_cmp(&y.1));
    let is_dropped = |(_, power): &(K, f64)| {
        allowance -= power;
        allowance >= 0.0
    };
    powers.into_iter().skip_while(is_dropped).map(|(key, _)| key).collect()
}
