//! The options of `run` that ask what LISA would hear and measure.

use std::path::PathBuf;

use clap::ArgGroup;

use super::print;
use crate::batch::{Sensitivity, noise_warning, read_noise_curve};
use crate::{AmplitudeSource, Error, FisherOptions, NoiseCurve, Parameter, Result};

#[derive(clap::Args)]
#[command(group = ArgGroup::new("snrs").args(["snr", "fisher"]).multiple(true))]
pub(super) struct Detection {
    /// Add each row's signal-to-noise ratio and dephasing; needs a distance or a redshift.
    /// With the angles qS, phiS, qK and phiK, also add snr_sky
    #[arg(long)]
    snr: bool,
    /// The model of LISA's noise [default: robson]
    #[arg(long, value_enum, requires = "snrs", conflicts_with = "noise")]
    sensitivity: Option<Sensitivity>,
    /// Add to LISA's noise the galactic foreground that is left after a mission this long
    #[arg(long, value_name = "YEARS", requires = "snrs", conflicts_with = "noise")]
    foreground: Option<f64>,
    /// A noise curve in place of LISA's: the frequency and the sky-averaged one-sided PSD, in Hz and 1/Hz
    /// unless its header states other units or an ASD
    #[arg(long, value_name = "FILE", requires = "snrs")]
    noise: Option<PathBuf>,
    /// Where the amplitudes of SNRs and Fisher matrices come from [default: table]
    #[arg(long, value_enum, requires = "snrs")]
    pub amplitudes: Option<AmplitudeSource>,
    /// Add the errors of thirteen parameters, from a Fisher matrix; implies --snr, and needs the four angles
    #[arg(long)]
    fisher: bool,
    /// Take these parameters as known, such as chi2 or qK,phiK
    #[arg(long, value_name = "NAME,...", value_delimiter = ',', requires = "fisher")]
    hold: Vec<Parameter>,
    /// Give a parameter a Gaussian prior with this standard deviation, such as chi2=1; may be repeated
    #[arg(long, value_name = "NAME=WIDTH", value_delimiter = ',', value_parser = prior, requires = "fisher")]
    prior: Vec<(Parameter, f64)>,
    /// Give no Fisher matrix to rows whose snr_sky is below this; their errors are NaN [default: 0]
    #[arg(long, value_name = "SNR", requires = "fisher")]
    min_snr: Option<f64>,
    /// Also write covariance.npy, of shape (rows, 13, 13)
    #[arg(long, requires = "fisher")]
    pub covariance: bool,
}

impl Detection {
    /// The noise curve, if SNRs are asked for.
    pub fn noise_curve(&self) -> Result<Option<NoiseCurve>> {
        if !self.snr && !self.fisher {
            return Ok(None);
        }
        let Some(path) = &self.noise else {
            return self.sensitivity.unwrap_or_default().curve(self.foreground).map(Some);
        };
        let curve = read_noise_curve(path)?;
        if let Some(warning) = noise_warning(&curve) {
            print::warning(&format!("{}: {warning}", path.display()));
        }
        Ok(Some(curve))
    }

    /// The options of the Fisher matrices, if they are asked for.
    pub fn fisher_options(&self) -> Result<Option<FisherOptions>> {
        let options = FisherOptions {
            held: self.hold.clone(),
            priors: self.prior.clone(),
            min_snr: self.min_snr.unwrap_or_default(),
        };
        options.check()?;
        Ok(self.fisher.then_some(options))
    }
}

fn prior(text: &str) -> Result<(Parameter, f64)> {
    let malformed = || Error::Input("a prior is a name and a number, such as chi2=1".to_owned());
    let (name, width) = text.split_once('=').ok_or_else(malformed)?;
    Ok((name.parse()?, width.trim().parse().map_err(|_| malformed())?))
}
