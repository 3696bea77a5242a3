//! The built-in noise curves, by name.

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
