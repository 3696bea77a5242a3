//! What a survey finds.

use crate::signal::fisher::Errors;

/// How loud an inspiral is.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Loudness {
    /// The signal-to-noise ratio, averaged in the square over inclination: theory (7.7).
    pub snr: f64,
    /// The root mean square of m δΦ_φ + n δΦ_r per unit `chi2`, weighted by SNR² over modes and time;
    /// 0 if the SNR is. It ignores correlations with other parameters. See theory (7.8).
    pub dephasing: f64,
}

impl Loudness {
    pub(super) const MISSING: Self = Self { snr: f64::NAN, dephasing: f64::NAN };
}

/// What LISA measures of one source.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Measurement {
    /// The signal-to-noise ratio in the channels A and E together. It is NaN if the source cannot run.
    pub snr_sky: f64,
    /// The errors, if they were asked for and the source is loud enough.
    pub errors: Option<Box<Errors>>,
}

impl Measurement {
    pub(super) const MISSING: Self = Self { snr_sky: f64::NAN, errors: None };

    /// A measurement in which anything has no value, as when the signal overflows, is missing as a whole.
    pub(super) fn new(snr_sky: f64, errors: Option<Errors>) -> Self {
        if !snr_sky.is_finite() || errors.as_ref().is_some_and(Errors::has_nan) {
            return Self::MISSING;
        }
        Self { snr_sky, errors: errors.map(Box::new) }
    }
}

/// All results of one [`Subject`](super::Subject). Those that were not asked for may be NaN.
#[derive(Clone, Debug)]
pub(crate) struct Reading {
    pub loudness: Loudness,
    pub measurement: Measurement,
}

impl Reading {
    pub(super) const MISSING: Self = Self { loudness: Loudness::MISSING, measurement: Measurement::MISSING };
}
