//! The results of one source, from modes that are solved along its own inspiral.

use super::results::{Loudness, Measurement, Reading};
use super::source::Subject;
use crate::error::{Error, Result};
use crate::inspiral::{Evolver, Linearised, Track};
use crate::signal::fisher::{Errors, FisherOptions, unit_factor};
use crate::signal::frame::Frame;
use crate::signal::heard::Heard;
use crate::signal::loudness::{REFINEMENT, loudness};
use crate::signal::noise::NoiseCurve;

pub(super) struct Direct<'a> {
    pub evolver: &'a Evolver,
    pub noise: &'a NoiseCurve,
    pub fisher: Option<&'a FisherOptions>,
    /// It tightens every tolerance of the SNR on the sky and of the errors. It is 1, except in tests.
    pub strictness: f64,
    /// Whether the averaged SNR is that of version 0.1.
    pub is_coarse: bool,
}

impl Direct<'_> {
    pub fn read(&self, subject: &Subject) -> Result<Reading> {
        let mut reading = Reading::MISSING;
        let Some(track) = unless_unsolvable(self.evolver.track(subject.system))? else { return Ok(reading) };
        if subject.wants_loudness {
            let refinement = if self.is_coarse { 1 } else { REFINEMENT };
            let found = unless_unsolvable(loudness(&track, subject.distance, self.noise, refinement))?;
            reading.loudness = found.unwrap_or(Loudness::MISSING);
        }
        reading.measurement =
            unless_unsolvable(self.measure(&track, subject))?.unwrap_or(Measurement::MISSING);
        Ok(reading)
    }

    fn measure(&self, track: &Track, subject: &Subject) -> Result<Measurement> {
        let Some(orientation) = &subject.orientation else { return Ok(Measurement::MISSING) };
        let linearised = Linearised::new(self.evolver, subject.system, subject.inspiral);
        let Some(steps) = linearised.steps(self.evolver.table(), self.fisher.is_some()) else {
            return Ok(Measurement::MISSING);
        };
        let frame = Frame::tilted(orientation, subject.system.a);
        let heard = Heard::new(track, &steps, frame, self.noise, self.strictness)?;
        let snr_sky = track.units.strain_scale(subject.distance) * heard.unit_snr();
        let errors = self.fisher.filter(|options| snr_sky >= options.min_snr).map(|options| {
            let factor = unit_factor(&heard, &linearised.task);
            let scale = track.units.strain_scale(subject.distance);
            Errors::new(&factor, scale, subject, orientation, snr_sky, options)
        });
        Ok(Measurement::new(snr_sky, errors))
    }
}

/// A source that the solver cannot handle gets NaN, and does not stop the others.
fn unless_unsolvable<T>(result: Result<T>) -> Result<Option<T>> {
    match result {
        Err(Error::Accuracy(_) | Error::Input(_)) => Ok(None),
        result => result.map(Some),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::device::Backend;
    use crate::inspiral::{Options, Start, System};
    use crate::signal::frame::Orientation;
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
            (7.7e5, 30.0, 0.996, 0.38, 4.0),
            (1.2e7, 100.0, 0.95, 0.5, 4.0),
            (2e7, 300.0, 0.3, 0.05, 4.0),
            (3e4, 5.0, 0.0, 0.3, 1.0),
            (3e6, 30.0, 0.98, 0.0, 3.0),
        ] {
            let system = &System::new(m1, m2, a, Start::TimeToPlunge { years, e0 });
            let inspiral = &evolver.evolve(&[*system]).unwrap().inspirals[0];
            let orientation = Some(Orientation::new(0.8, 2.2, 1.6, 1.2));
            let subject = Subject { system, inspiral, distance: 1.0, orientation, wants_loudness: false };
            let [quick, fine] = [1.0, 6.0].map(|strictness| {
                let direct = Direct {
                    evolver: &evolver,
                    noise: &noise,
                    fisher: Some(&options),
                    strictness,
                    is_coarse: false,
                };
                direct.read(&subject).unwrap().measurement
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
