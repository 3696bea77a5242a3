//! Sensitivity curves.

use std::f64::consts::PI;
use std::sync::Arc;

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

/// Years of observation, and α, β, κ, γ and f_k of the galactic foreground: table 1 of Robson, Cornish
/// and Liu (arXiv:1803.01944).
const FOREGROUNDS: [(f64, [f64; 5]); 4] = [
    (0.5, [0.133, 243.0, 482.0, 917.0, 0.00258]),
    (1.0, [0.171, 292.0, 1020.0, 1680.0, 0.00215]),
    (2.0, [0.165, 299.0, 611.0, 1340.0, 0.00173]),
    (4.0, [0.138, -221.0, 521.0, 1680.0, 0.00113]),
];

#[derive(Clone, Debug)]
enum Source {
    Lisa(Option<(f64, [f64; 5])>),
    /// (ln f, ln S), ascending.
    Points(Arc<[(f64, f64)]>),
}

/// A one-sided power spectral density, already averaged over the sky and polarisation.
#[derive(Clone, Debug)]
pub struct NoiseCurve {
    source: Source,
    /// 1/S at equal steps in ln f.
    weights: Arc<[f64]>,
}

impl NoiseCurve {
    /// LISA's sensitivity: equations 1, 10, 11 and 13 of Robson, Cornish and Liu (arXiv:1803.01944).
    pub fn lisa() -> Self {
        Self::new(Source::Lisa(None))
    }

    /// The same with the galactic foreground (their equation 14) that is left after 0.5, 1, 2 or 4 years.
    pub fn lisa_with_foreground(years: f64) -> Result<Self> {
        let fit = FOREGROUNDS.into_iter().find(|fit| fit.0 == years);
        let unknown = || {
            Error::Input(format!(
                "foreground = {years} has no published fit: it must be 0.5, 1, 2 or 4 years"
            ))
        };
        Ok(Self::new(Source::Lisa(Some(fit.ok_or_else(unknown)?))))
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
        let mut curve = Self { source, weights: Arc::new([]) };
        let steps = ((RANGE[1] - RANGE[0]) / STEP) as usize;
        let frequencies = (0..=steps).map(|step| (RANGE[0] + STEP * step as f64).exp());
        curve.weights = frequencies.map(|frequency| curve.density(frequency).recip()).collect();
        curve
    }

    /// The density at `frequency`, in 1/Hz; infinite where the detector is deaf.
    pub fn density(&self, frequency: f64) -> f64 {
        match &self.source {
            Source::Lisa(foreground) => {
                lisa(frequency) + foreground.map_or(0.0, |(_, fit)| galaxy(frequency, fit))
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
            Source::Lisa(None) => "lisa".into(),
            Source::Lisa(Some((years, _))) => format!("lisa with the foreground of {years} years"),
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

    /// Where `frequency` lies in the table of weights.
    pub(super) fn position(frequency: f64) -> f64 {
        (frequency.ln() - RANGE[0]) / STEP
    }

    /// 1/S at a position.
    pub(super) fn weight(&self, position: f64) -> f64 {
        self.weights.get((position + 0.5) as usize).copied().filter(|_| position > 0.0).unwrap_or(0.0)
    }

    /// 1/S, continued beyond a user's curve so that a search for modes is led towards its band.
    pub(super) fn search_weight(&self, frequency: f64) -> f64 {
        let [low, high] = match &self.source {
            Source::Lisa(_) => RANGE,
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

/// Equations 1, 10, 11 and 13 of Robson, Cornish and Liu, with their numbers, in metres and Hz.
fn lisa(f: f64) -> f64 {
    let arm = 2.5e9_f64;
    let transfer = 19.09e-3;
    let metrology = 1.5e-11_f64.powi(2) * (1.0 + (2e-3 / f).powi(4));
    let acceleration = 3e-15_f64.powi(2) * (1.0 + (0.4e-3 / f).powi(2)) * (1.0 + (f / 8e-3).powi(4));
    let link = metrology + 2.0 * (1.0 + (f / transfer).cos().powi(2)) * acceleration / (2.0 * PI * f).powi(4);
    10.0 / (3.0 * arm * arm) * link * (1.0 + 0.6 * (f / transfer).powi(2))
}

/// Their equation 14. The factor 1.8e-44 is twice their amplitude A.
fn galaxy(f: f64, [alpha, beta, kappa, gamma, knee]: [f64; 5]) -> f64 {
    // 1 + tanh x is 2/(1 + e^(−2x)); taking logarithms keeps 0·∞ out at high frequency.
    let argument = -2.0 * gamma * (knee - f);
    let cut = argument.max(0.0) + (-argument.abs()).exp().ln_1p();
    1.8e-44 * f.powf(-7.0 / 3.0) * (beta * f * (kappa * f).sin() - f.powf(alpha) - cut).exp()
}
