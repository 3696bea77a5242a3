//! What an analysis knows beforehand.

use super::parameter::Parameter;
use crate::error::{Result, require};

/// The range of a prior's width. It keeps the square of a width, and of its inverse, far from overflow.
const WIDTHS: std::ops::RangeInclusive<f64> = 1e-30..=1e30;

/// The options of Fisher matrices. By default all thirteen parameters are free, for every source.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct FisherOptions {
    /// The parameters that are known exactly.
    pub held: Vec<Parameter>,
    /// Gaussian priors, each with its standard deviation in the parameter's own unit.
    pub priors: Vec<(Parameter, f64)>,
    /// A source whose SNR is below this gets no errors.
    pub min_snr: f64,
}

impl FisherOptions {
    /// Whether every value is within its range, and no parameter is constrained twice.
    pub fn check(&self) -> Result<()> {
        let min_snr = self.min_snr;
        require!(
            min_snr >= 0.0 && min_snr.is_finite(),
            "min_snr = {min_snr} is out of range: it must be a finite number from 0 up"
        );
        for (index, &(parameter, width)) in self.priors.iter().enumerate() {
            require!(
                WIDTHS.contains(&width),
                "the prior {parameter} = {width} is out of range: a width must be from {:e} to {:e}; to fix a parameter, hold it",
                WIDTHS.start(),
                WIDTHS.end()
            );
            require!(
                !self.held.contains(&parameter),
                "{parameter} is held and has a prior: give only one of the two"
            );
            require!(
                self.priors[..index].iter().all(|prior| prior.0 != parameter),
                "{parameter} has two priors: give only one"
            );
        }
        Ok(())
    }
}
