//! The answer of a run with SNRs: how many rows are loud, and in how many of those the spin matters.

use serde::{Deserialize, Serialize};

/// The counts that sum up a run with SNRs.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Findings {
    /// The SNR that a loud row reaches. It is [`Self::LOUD_SNR`].
    pub snr_threshold: f64,
    /// The rows that reach it, by `snr_sky` where they have one and by `snr` elsewhere.
    pub loud: u64,
    /// The rows that have an `snr` and whose `snr_sky` is NaN. It is `None` if the run has no `snr_sky`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub without_snr_sky: Option<u64>,
    /// The rows whose `snr` is exactly 0.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub silent: u64,
    /// What the Fisher matrices of the loud rows say, if the run has any.
    #[serde(flatten)]
    pub spin: Option<SpinFindings>,
}

/// What the Fisher matrices of the loud rows say about the secondary's spin.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SpinFindings {
    /// The loud rows that have errors. These are all of them, unless `min_snr` is above the threshold.
    pub with_errors: u64,
    /// Those in which 0 < `sigma_chi2` < 1.
    pub spin_measured: u64,
    /// Those in which `spin_bias` > 1.
    pub spin_biases: u64,
}

impl Findings {
    /// The SNR from which surveys count an extreme-mass-ratio inspiral as detected.
    pub const LOUD_SNR: f64 = 20.0;

    /// The fields of a summary that the counts come from.
    pub(super) const FIELDS: [&str; 4] = ["snr", "snr_sky", "sigma_chi2", "spin_bias"];

    /// The counts of no rows, for a summary that `has` some of the [`Self::FIELDS`]. A summary without
    /// SNRs has no findings.
    pub(super) fn empty(has: [bool; 4]) -> Option<Self> {
        let [has_snr, has_snr_sky, has_errors, _] = has;
        has_snr.then(|| Self {
            snr_threshold: Self::LOUD_SNR,
            loud: 0,
            silent: 0,
            without_snr_sky: has_snr_sky.then_some(0),
            spin: has_errors.then(SpinFindings::default),
        })
    }

    /// Counts a row with these values of the [`Self::FIELDS`]. NaN stands for a field that it lacks.
    pub(super) fn count(&mut self, [snr, snr_sky, sigma_chi2, spin_bias]: [f64; 4]) {
        if let Some(without_snr_sky) = &mut self.without_snr_sky {
            *without_snr_sky += u64::from(snr_sky.is_nan() && !snr.is_nan());
        }
        self.silent += u64::from(snr == 0.0);
        let best_snr = if snr_sky.is_nan() { snr } else { snr_sky };
        let is_loud = best_snr >= self.snr_threshold;
        self.loud += u64::from(is_loud);
        if let Some(spin) = self.spin.as_mut().filter(|_| is_loud) {
            spin.with_errors += u64::from(!sigma_chi2.is_nan());
            spin.spin_measured += u64::from(Self::is_measured(sigma_chi2));
            spin.spin_biases += u64::from(Self::is_biased(spin_bias));
        }
    }

    /// Whether a spin with this error is measured. An error of 0 means that the spin was held.
    pub fn is_measured(sigma_chi2: f64) -> bool {
        sigma_chi2 > 0.0 && sigma_chi2 < 1.0
    }

    /// Whether an ignored spin would move another parameter by more than its error.
    pub fn is_biased(spin_bias: f64) -> bool {
        spin_bias > 1.0
    }

    /// All that the user should know about the SNRs of a run in which this many rows `ran`.
    pub fn warnings(&self, ran: u64) -> Vec<String> {
        let silence =
            "every SNR is 0: the noise curve does not reach the signals' frequencies; are its own in Hz?";
        let is_silent = ran > 0 && self.silent == ran;
        self.warning().into_iter().chain(is_silent.then(|| silence.to_owned())).collect()
    }

    /// What the user should know about rows that got no `snr_sky`.
    pub fn warning(&self) -> Option<String> {
        let rows = self.without_snr_sky.filter(|&rows| rows > 0)?;
        Some(format!(
            "snr_sky is NaN in {rows} of the rows that ran; it needs all of qS, phiS, qK and phiK in radians, \
             with qS and qK from 0 to pi"
        ))
    }
}

fn is_zero(count: &u64) -> bool {
    *count == 0
}
