//! The rows whose errors the pictures of a survey show.

use crate::batch::{Findings, Results};
use crate::error::Result;
use crate::inspiral::Flags;

/// The rows of a run that are loud and have errors. If no loud row has any, they are all rows with errors.
pub(super) struct Detections<'a> {
    pub results: &'a Results,
    pub count: u64,
    /// How many of them were cut at the table's edge.
    pub cut: u64,
    least_snr: f64,
}

impl<'a> Detections<'a> {
    /// It is `None` if the run has no Fisher matrices.
    pub fn of(results: &'a Results) -> Result<Option<Self>> {
        if !results.fields().any(|field| field == "sigma_chi2") {
            return Ok(None);
        }
        for least_snr in [Findings::LOUD_SNR, 0.0] {
            let mut count = 0;
            let mut cut = 0;
            Self { results, count, cut, least_snr }.scan(&[], |_, flags| {
                count += 1;
                cut += u64::from(flags.contains(Flags::STARTS_AT_EDGE));
            })?;
            if count > 0 {
                return Ok(Some(Self { results, count, cut, least_snr }));
            }
        }
        Ok(None)
    }

    /// Calls `visit` with each row's values of `fields`, and with its flags.
    pub fn scan(&self, fields: &[&str], mut visit: impl FnMut(&[f64], Flags)) -> Result<()> {
        self.results.scan(&[&["snr_sky", "sigma_chi2", "flags"], fields].concat(), |_, values| {
            let [snr, sigma, flags, values @ ..] = values else { return };
            if *snr >= self.least_snr && !sigma.is_nan() {
                visit(values, Flags(*flags as u32));
            }
        })
    }

    /// The rows in words, for a title.
    pub fn description(&self) -> String {
        let rows = self.results.manifest().rows();
        if self.least_snr > 0.0 {
            format!("{} of {rows} sources, with SNR ≥ {}", self.count, self.least_snr)
        } else {
            format!("{} of {rows} sources, all below SNR {}", self.count, Findings::LOUD_SNR)
        }
    }
}
