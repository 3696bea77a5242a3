//! Sensitivity curves.

use std::sync::{Arc, OnceLock};

use super::lisa::mean_response;
use super::sensitivities::{ROBSON_FOREGROUNDS, karnesis_foreground, robson, robson_foreground, scird};
use super::weights::Weights;
use crate::error::{Error, Result, require};

/// The range of ln(f/Hz) that is tabulated. It holds 1e-12 to 1e6 Hz. Outside it a detector is deaf.
const RANGE: [f64; 2] = [-28.0, 14.0];
/// The step of that table in ln f.
pub(super) const STEP: f64 = 0.002;
/// Outside a curve, the weight of a search falls as this power of the frequency. It is steep, so that
/// modes outside the band use little of the search's tolerance.
const SEARCH_FALL: i32 = 8;
/// The least weight of a search within a curve, which keeps the search's totals above zero.
const SEARCH_FLOOR: f64 = 1e-200;

/// The shortest and the longest mission, in years, for the foreground of Karnesis et al.
const MISSIONS: [f64; 2] = [0.5, 10.0];

#[derive(Clone, Debug)]
enum Source {
    /// With the years of its foreground, and that fit.
    Robson(Option<(f64, [f64; 5])>),
    /// With the years of its foreground.
    Scird(Option<f64>),
    /// (ln f, ln S), ascending.
    Points(Arc<[(f64, f64)]>),
}

/// A one-sided power spectral density, already averaged over the sky and polarisation.
#[derive(Clone, Debug)]
pub struct NoiseCurve {
    source: Source,
    /// 1/S at equal steps in ln f.
    weights: Arc<[f64]>,
    /// 1/N of the channels A and E at the same frequencies. It is made when it is first needed.
    channel_weights: Arc<OnceLock<Vec<f64>>>,
    /// The same holds for the form that the survey's kernels read.
    for_kernels: Arc<OnceLock<Weights>>,
}

impl NoiseCurve {
    /// LISA's sensitivity: equations 1, 10, 11 and 13 of Robson, Cornish and Liu (arXiv:1803.01944).
    pub fn lisa() -> Self {
        Self::new(Source::Robson(None))
    }

    /// The same with the galactic foreground (their equation 14) that is left after 0.5, 1, 2 or 4 years.
    pub fn lisa_with_foreground(years: f64) -> Result<Self> {
        let fit = ROBSON_FOREGROUNDS.into_iter().find(|fit| fit.0 == years);
        let unknown = || {
            Error::Input(format!(
                "foreground = {years} has no published fit: it must be 0.5, 1, 2 or 4 years; the sensitivity scird takes any from 0.5 to 10"
            ))
        };
        Ok(Self::new(Source::Robson(Some(fit.ok_or_else(unknown)?))))
    }

    /// The noise of the LISA Science Requirements Document, over the true response of A and E.
    pub fn scird() -> Self {
        Self::new(Source::Scird(None))
    }

    /// The same with the galactic foreground that is left after 0.5 to 10 years, by the fit of
    /// Karnesis et al. (arXiv:2103.14598).
    pub fn scird_with_foreground(years: f64) -> Result<Self> {
        let [shortest, longest] = MISSIONS;
        require!(
            (shortest..=longest).contains(&years),
            "foreground = {years} is out of range: the mission must last from {shortest} to {longest} years"
        );
        Ok(Self::new(Source::Scird(Some(years))))
    }

    /// A curve through (Hz, 1/Hz) points with rising frequencies, joined by power laws. Outside them
    /// the detector is deaf.
    pub fn from_points(points: Vec<(f64, f64)>) -> Result<Self> {
        require!(points.len() >= 2, "the noise curve has {} points, but it needs at least 2", points.len());
        let mut before = 0.0;
        for &(frequency, density) in &points {
            require!(
                frequency > before && (1e-12..=1e6).contains(&frequency),
                "the noise curve's frequency {frequency:e} is out of order or range: frequencies must rise, from 1e-12 to 1e6 Hz"
            );
            require!(
                (1e-100..=1e100).contains(&density),
                "the noise curve's density at {frequency:e} Hz is {density:e}: it must be from 1e-100 to 1e100 per Hz"
            );
            before = frequency;
        }
        Ok(Self::new(Source::Points(
            points.into_iter().map(|(frequency, density)| (frequency.ln(), density.ln())).collect(),
        )))
    }

    fn new(source: Source) -> Self {
        let mut curve = Self {
            source,
            weights: Arc::new([]),
            channel_weights: Arc::default(),
            for_kernels: Arc::default(),
        };
        curve.weights = frequencies().map(|frequency| curve.density(frequency).recip()).collect();
        curve
    }

    /// The density at `frequency`, in 1/Hz; infinite where the detector is deaf.
    pub fn density(&self, frequency: f64) -> f64 {
        match &self.source {
            Source::Robson(foreground) => {
                robson(frequency) + foreground.map_or(0.0, |(_, fit)| robson_foreground(frequency, fit))
            }
            Source::Scird(years) => {
                scird(frequency) + years.map_or(0.0, |years| karnesis_foreground(frequency, years))
            }
            Source::Points(points) => {
                let log = frequency.ln();
                let after = points.partition_point(|point| point.0 < log).clamp(1, points.len() - 1);
                let left = points[after - 1];
                let right = points[after];
                let share = (log - left.0) / (right.0 - left.0);
                if (0.0..=1.0).contains(&share) {
                    (left.1 + share * (right.1 - left.1)).exp()
                } else {
                    f64::INFINITY
                }
            }
        }
    }

    /// Identifies the curve in a run's record.
    pub fn fingerprint(&self) -> String {
        match &self.source {
            Source::Robson(None) => "lisa".into(),
            Source::Robson(Some((years, _))) => format!("lisa with the foreground of {years} years"),
            Source::Scird(None) => "scird".into(),
            Source::Scird(Some(years)) => format!("scird with the foreground of {years} years"),
            Source::Points(points) => {
                // Single precision hides the last bit of the platform's logarithm.
                let bytes: Vec<u8> = points
                    .iter()
                    .flat_map(|&(x, y)| [x as f32, y as f32])
                    .flat_map(f32::to_le_bytes)
                    .collect();
                format!("{} points, checksum {:08x}", points.len(), crc32fast::hash(&bytes))
            }
        }
    }

    pub(super) fn for_kernels(&self) -> &Weights {
        self.for_kernels.get_or_init(|| Weights::new(&|frequency| self.density(frequency)))
    }

    /// Where `frequency` lies in the table of weights.
    pub(super) fn position(frequency: f64) -> f64 {
        (frequency.ln() - RANGE[0]) / STEP
    }

    /// 1/S at a position.
    pub(super) fn weight(&self, position: f64) -> f64 {
        self.weights.get((position + 0.5) as usize).copied().filter(|_| position > 0.0).unwrap_or(0.0)
    }

    /// 1/N, where N = ℛS is the noise in each of the channels A and E: theory (8.13).
    pub(super) fn channel_weight(&self, frequency: f64) -> f64 {
        let weights = self.channel_weights.get_or_init(|| self.tabulate_channel_weights());
        let position = Self::position(frequency);
        match weights.get(position as usize..).and_then(<[f64]>::first_chunk) {
            Some([below, above]) if position > 0.0 => below + position.fract() * (above - below),
            _ => 0.0,
        }
    }

    fn tabulate_channel_weights(&self) -> Vec<f64> {
        frequencies()
            .zip(self.weights.iter())
            .map(|(frequency, weight)| weight / mean_response(frequency))
            .collect()
    }

    /// 1/S, continued beyond a user's curve so that a search for modes is led towards its band.
    pub(super) fn search_weight(&self, frequency: f64) -> f64 {
        let [low, high] = match &self.source {
            Source::Robson(_) | Source::Scird(_) => RANGE,
            Source::Points(points) => [points[0].0, points[points.len() - 1].0],
        };
        // Two steps inside an end, the table of weights is surely within the curve.
        let lowest = (low + 2.0 * STEP).exp();
        let highest = (high - 2.0 * STEP).exp();
        let inside = frequency.max(lowest).min(highest);
        let closeness = (frequency / inside).min(inside / frequency);
        self.weight(Self::position(inside)).max(SEARCH_FLOOR) * closeness.powi(SEARCH_FALL)
    }
}

/// The frequencies of the table of weights.
fn frequencies() -> impl Iterator<Item = f64> {
    let steps = ((RANGE[1] - RANGE[0]) / STEP) as usize;
    (0..=steps).map(|step| (RANGE[0] + STEP * step as f64).exp())
}
