//! What LISA measures of sources at their places on the sky.

use rayon::prelude::*;

use super::fisher::{Errors, FisherOptions};
use super::frame::Orientation;
use super::heard::Heard;
use super::noise::NoiseCurve;
use crate::error::{Error, Result, require};
use crate::inspiral::{Evolver, System};

/// A system at a place in the universe.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Source {
    /// The binary. Its `chi2` does not enter an SNR or a Fisher matrix.
    pub system: System,
    /// The luminosity distance in Gpc.
    pub distance: f64,
    /// Its place on the sky, and the direction of its primary's spin.
    pub orientation: Orientation,
}

impl Source {
    /// A source at a distance in Gpc.
    pub fn new(system: System, distance: f64, orientation: Orientation) -> Self {
        Self { system, distance, orientation }
    }

    fn is_placed(&self) -> bool {
        self.distance > 0.0
            && self.distance.is_finite()
            && self.orientation.angles().iter().all(|angle| angle.is_finite())
    }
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

/// The SNR of each source, and with `fisher` the errors of its parameters. LISA is at its orbital
/// phase 0 when each inspiral starts, and listens until it ends.
///
/// ```
/// use kerrspiral::*;
///
/// let evolver = Evolver::new(&Table::embedded(), Options::default(), &Backend::cpu())?;
/// let system = System::new(1e6, 10.0, 0.9, Start::TimeToPlunge { years: 2.0, e0: 0.4 });
/// let source = Source::new(system, 1.0, Orientation::new(0.8, 2.2, 1.6, 1.2));
/// let measured = measure(&evolver, &[source], &NoiseCurve::scird(), Some(&FisherOptions::default()))?;
/// let errors = measured[0].errors.as_ref().expect("no SNR is below the default limit of 0");
/// assert!(measured[0].snr_sky > 100.0 && errors.sigma(Parameter::A) < 1e-5);
/// # Ok::<(), kerrspiral::Error>(())
/// ```
pub fn measure(
    evolver: &Evolver,
    sources: &[Source],
    noise: &NoiseCurve,
    fisher: Option<&FisherOptions>,
) -> Result<Vec<Measurement>> {
    if let Some(options) = fisher {
        options.check()?;
        let [lowest, highest] = evolver.table().spins();
        require!(
            lowest < highest || options.held.contains(&super::fisher::Parameter::A),
            "the table has the one spin a = {lowest}, and so no slope in a: hold a, or use a table with a range of spins"
        );
    }
    let measure = |source| match measure_one(evolver, source, noise, fisher, 1.0) {
        Err(Error::Accuracy(_) | Error::Input(_)) => Ok(Measurement { snr_sky: f64::NAN, errors: None }),
        result => result,
    };
    sources.par_iter().with_max_len(1).map(measure).collect()
}

/// `strictness` tightens every tolerance. It is 1, except in tests of convergence.
fn measure_one(
    evolver: &Evolver,
    source: &Source,
    noise: &NoiseCurve,
    fisher: Option<&FisherOptions>,
    strictness: f64,
) -> Result<Measurement> {
    require!(source.is_placed(), "the distance must be positive, and it and the angles must be finite");
    let track = evolver.track(&source.system)?;
    let heard = Heard::new(&track, &source.orientation, noise, strictness)?;
    let snr_sky = track.strain_scale(source.distance) * heard.unit_snr();
    let errors = fisher
        .filter(|options| snr_sky >= options.min_snr)
        .map(|options| Box::new(Errors::new(&heard, source.distance, &source.orientation, snr_sky, options)));
    let is_sound =
        snr_sky.is_finite() && errors.iter().flat_map(|errors| errors.sigmas).all(|sigma| !sigma.is_nan());
    require!(is_sound, "the signal overflows");
    Ok(Measurement { snr_sky, errors })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::device::Backend;
    use crate::inspiral::{Options, Start};
    use crate::table::Table;

    /// The figures of docs/accuracy.md.
    #[test]
    fn more_orbits_and_modes_change_little() {
        let evolver = Evolver::new(&Table::embedded(), Options::default(), &Backend::cpu()).unwrap();
        let noise = NoiseCurve::scird_with_foreground(4.0).unwrap();
        let options = FisherOptions::default();
        let mut worst = [0.0_f64; 2];
        for (m1, m2, a, e0, years) in [
            (1e6, 10.0, 0.9, 0.4, 3.0),
            (1e6, 10.0, 0.99, 0.8, 2.0),
            (1e5, 10.0, -0.9, 0.8, 2.0),
            (1.2e7, 100.0, 0.95, 0.5, 4.0),
            (2e7, 300.0, 0.3, 0.05, 4.0),
            (3e4, 5.0, 0.0, 0.3, 1.0),
            (3e6, 30.0, 0.98, 0.0, 3.0),
        ] {
            let system = System::new(m1, m2, a, Start::TimeToPlunge { years, e0 });
            let source = Source::new(system, 1.0, Orientation::new(0.8, 2.2, 1.6, 1.2));
            let [quick, fine] = [1.0, 16.0].map(|strictness| {
                measure_one(&evolver, &source, &noise, Some(&options), strictness).unwrap()
            });
            let snr_change = (quick.snr_sky / fine.snr_sky - 1.0).abs();
            let sigmas = quick.errors.unwrap().sigmas.into_iter().zip(fine.errors.unwrap().sigmas);
            let sigma_change = sigmas.map(|(quick, fine)| (quick / fine - 1.0).abs()).fold(0.0, f64::max);
            println!("{m1} {a} {e0}: {snr_change:.1e} {sigma_change:.1e}");
            worst = [worst[0].max(snr_change), worst[1].max(sigma_change)];
        }
        assert!(worst[0] < 4e-3 && worst[1] < 1.5e-2, "{worst:?}");
    }
}
