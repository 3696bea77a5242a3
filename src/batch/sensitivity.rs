//! The built-in noise curves by name, and whether a user's curve is like them.

use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::signal::NoiseCurve;

/// A published model of LISA's noise.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Sensitivity {
    /// The fit of Robson, Cornish and Liu.
    #[default]
    Robson,
    /// The Science Requirements Document's noise, over the true response.
    Scird,
}

impl Sensitivity {
    /// Its curve, with the galactic foreground that is left after a mission of `foreground` years.
    pub fn curve(self, foreground: Option<f64>) -> Result<NoiseCurve> {
        match (self, foreground) {
            (Self::Robson, None) => Ok(NoiseCurve::lisa()),
            (Self::Robson, Some(years)) => NoiseCurve::lisa_with_foreground(years),
            (Self::Scird, None) => Ok(NoiseCurve::scird()),
            (Self::Scird, Some(years)) => NoiseCurve::scird_with_foreground(years),
        }
    }
}

/// The band in Hz in which a detector like LISA is at its best.
const BAND: [f64; 2] = [1e-4, 0.05];

/// How many frequencies of that band are looked at. They are under 1% apart.
const BAND_POINTS: u32 = 1000;

/// The range in which such a detector's best PSD lies, in 1/Hz. LISA's is about 2e-40.
const BEST_DENSITY: [f64; 2] = [1e-42, 1e-34];

/// What to tell the user about a curve that cannot be the sensitivity of a detector like LISA.
pub fn noise_warning(curve: &NoiseCurve) -> Option<String> {
    let [lowest, highest] = BAND;
    let frequency = |step: u32| lowest * (highest / lowest).powf(f64::from(step) / f64::from(BAND_POINTS));
    let best = (0..=BAND_POINTS).map(|step| curve.density(frequency(step))).fold(f64::INFINITY, f64::min);
    let band = format!("from {lowest} to {highest} Hz");
    let cause = if best.is_infinite() {
        format!(
            "it has no point {band}; if its frequencies are not in Hz, state their unit, as in \"f [mHz]\""
        )
    } else if best > BEST_DENSITY[1] {
        format!(
            "its best PSD {band} is {best:.1e} per Hz, and LISA's is 2e-40; if it is an ASD, or its frequencies \
             are not in Hz, say so, as in \"f [mHz],ASD\""
        )
    } else if best < BEST_DENSITY[0] {
        format!(
            "its best PSD {band} is {best:.1e} per Hz, and LISA's is 2e-40; the noise of a TDI channel must be \
             divided by the response"
        )
    } else {
        return None;
    };
    Some(format!("the noise curve cannot be a LISA-like sensitivity: {cause}"))
}
