//! Takes each source to the table of amplitudes, and to the solver if the table cannot serve it.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::direct::Direct;
use super::gpu::Driver;
use super::results::{Loudness, Measurement, Reading};
use super::source::{Source, Subject};
use super::tabulated::{Integrals, Tabulated};
use crate::device::Gpu;
use crate::error::{Result, require};
use crate::inspiral::{Evolver, System};
use crate::signal::fisher::{FisherOptions, Parameter};
use crate::signal::frame::Orientation;
use crate::signal::noise::NoiseCurve;

/// Where the amplitudes of SNRs and Fisher matrices come from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum AmplitudeSource {
    /// The embedded table, and the solver for a source that it cannot serve.
    #[default]
    Table,
    /// The solver, for every source. It takes about a hundred times as long, and runs on the CPU.
    Direct,
    /// The solver as version 0.1 used it, to repeat or finish its runs. Its `snr` can be off by 1.3%.
    Coarse,
}

/// Finds SNRs and Fisher matrices on the back end of an [`Evolver`]. [`signal_to_noise`] and [`measure`] are
/// short for a survey with the table of amplitudes.
///
/// ```
/// use kerrspiral::*;
///
/// let evolver = Evolver::new(&Table::embedded(), Options::default(), &Backend::cpu())?;
/// let system = System::new(1e6, 10.0, 0.9, Start::TimeToPlunge { years: 2.0, e0: 0.4 });
/// let snr = |amplitudes| -> Result<f64> {
///     let survey = Survey::new(&evolver, &NoiseCurve::lisa(), amplitudes);
///     Ok(survey.signal_to_noise(&[system], &[1.0])?[0].snr)
/// };
/// assert!((snr(AmplitudeSource::Table)? / snr(AmplitudeSource::Direct)? - 1.0).abs() < 0.01);
/// # Ok::<(), kerrspiral::Error>(())
/// ```
#[derive(Debug)]
pub struct Survey {
    evolver: Evolver,
    noise: NoiseCurve,
    amplitudes: AmplitudeSource,
    driver: Driver,
}

/// The loudness of each system at its distance in Gpc; NaN for a system that cannot run.
pub fn signal_to_noise(
    evolver: &Evolver,
    systems: &[System],
    distances: &[f64],
    noise: &NoiseCurve,
) -> Result<Vec<Loudness>> {
    Survey::new(evolver, noise, AmplitudeSource::Table).signal_to_noise(systems, distances)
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
    Survey::new(evolver, noise, AmplitudeSource::Table).measure(sources, fisher)
}

impl Survey {
    /// A survey with this noise. On a GPU, its tables stay on the device from one call to the next.
    pub fn new(evolver: &Evolver, noise: &NoiseCurve, amplitudes: AmplitudeSource) -> Self {
        Self {
            evolver: evolver.without_samples(),
            noise: noise.clone(),
            amplitudes,
            driver: Driver::default(),
        }
    }

    /// See [`signal_to_noise`].
    pub fn signal_to_noise(&self, systems: &[System], distances: &[f64]) -> Result<Vec<Loudness>> {
        require!(
            systems.len() == distances.len(),
            "{} systems need as many distances, not {}",
            systems.len(),
            distances.len()
        );
        let readings = self.evolve_and_read(systems, |row| (distances[row], None), None)?;
        Ok(readings.into_iter().map(|reading| reading.loudness).collect())
    }

    /// See [`measure`].
    pub fn measure(&self, sources: &[Source], fisher: Option<&FisherOptions>) -> Result<Vec<Measurement>> {
        self.check(fisher)?;
        let systems: Vec<System> = sources.iter().map(|source| source.system).collect();
        let place = |row: usize| (sources[row].distance, Some(sources[row].orientation));
        let readings = self.evolve_and_read(&systems, place, fisher)?;
        Ok(readings.into_iter().map(|reading| reading.measurement).collect())
    }

    /// Fails if the options are out of range, or do not suit the table of rates.
    pub(crate) fn check(&self, fisher: Option<&FisherOptions>) -> Result<()> {
        let Some(options) = fisher else { return Ok(()) };
        options.check()?;
        let [lowest, highest] = self.evolver.table().spins();
        require!(
            lowest < highest || options.held.contains(&Parameter::A),
            "the table has the one spin a = {lowest}, and so no slope in a: hold a, or use a table with a range of spins"
        );
        Ok(())
    }

    /// Whether many sources at a time go to a GPU.
    pub(crate) fn uses_gpu(&self) -> bool {
        self.gpu().is_some()
    }

    fn gpu(&self) -> Option<&Gpu> {
        Driver::device(&self.evolver).filter(|_| self.amplitudes == AmplitudeSource::Table)
    }

    fn evolve_and_read(
        &self,
        systems: &[System],
        place: impl Fn(usize) -> (f64, Option<Orientation>),
        fisher: Option<&FisherOptions>,
    ) -> Result<Vec<Reading>> {
        let inspirals = self.evolver.evolve(systems)?.inspirals;
        let mut subjects = Vec::with_capacity(systems.len());
        for (row, (system, inspiral)) in systems.iter().zip(&inspirals).enumerate() {
            let (distance, orientation) = place(row);
            let wants_loudness = orientation.is_none();
            subjects.push(Subject { system, inspiral, distance, orientation, wants_loudness });
        }
        self.read(&subjects, fisher)
    }

    /// The results of each subject depend on that subject alone.
    pub(crate) fn read(&self, subjects: &[Subject], fisher: Option<&FisherOptions>) -> Result<Vec<Reading>> {
        let Some(gpu) = self.gpu() else { return self.read_on_cpu(subjects, fisher) };
        let tabulated: Vec<_> = subjects.par_iter().map(|subject| self.tabulated(subject)).collect();
        let integrals =
            self.driver.integrate(gpu, &self.evolver, self.noise.for_kernels(), &tabulated, fisher)?;
        let rows = subjects.par_iter().zip(&tabulated).zip(integrals).with_max_len(1);
        rows.map(|((subject, row), integrals)| self.reading(subject, row.as_ref().zip(integrals), fisher))
            .collect()
    }

    fn read_on_cpu(&self, subjects: &[Subject], fisher: Option<&FisherOptions>) -> Result<Vec<Reading>> {
        // Neighbours in spin read the same parts of the tables, which then stay in the cache.
        let mut order: Vec<usize> = (0..subjects.len()).collect();
        order.sort_by(|&x, &y| subjects[x].system.a.total_cmp(&subjects[y].system.a));
        let read_one = |index: usize| {
            let subject = &subjects[index];
            let tabulated = self.tabulated(subject);
            let integrals = tabulated.as_ref().and_then(|row| row.integrate(self.evolver.table(), fisher));
            Ok((index, self.reading(subject, tabulated.as_ref().zip(integrals), fisher)?))
        };
        // A source that needs the solver costs as much as hundreds of others, so threads take them one at a time.
        let mut readings: Vec<_> =
            order.into_par_iter().with_max_len(1).map(read_one).collect::<Result<_>>()?;
        readings.sort_unstable_by_key(|&(index, _)| index);
        Ok(readings.into_iter().map(|(_, reading)| reading).collect())
    }

    fn tabulated<'a>(&'a self, subject: &'a Subject) -> Option<Tabulated<'a>> {
        let is_wanted = self.amplitudes == AmplitudeSource::Table && subject.is_sound();
        is_wanted.then(|| Tabulated::new(&self.evolver, self.noise.for_kernels(), subject))?
    }

    fn reading(
        &self,
        subject: &Subject,
        found: Option<(&Tabulated, Integrals)>,
        fisher: Option<&FisherOptions>,
    ) -> Result<Reading> {
        if !subject.is_sound() {
            return Ok(Reading::MISSING);
        }
        let direct = Direct {
            evolver: &self.evolver,
            noise: &self.noise,
            fisher,
            strictness: 1.0,
            is_coarse: self.amplitudes == AmplitudeSource::Coarse,
        };
        let Some((row, integrals)) = found.filter(|(row, integrals)| row.serves_snrs(&integrals.sums)) else {
            return direct.read(subject);
        };
        let loudness = row.loudness(&integrals.sums);
        let measurement = row.measurement(&integrals, fisher);
        if measurement.errors.is_some() || !row.is_loud(&integrals.sums, fisher) {
            return Ok(Reading { loudness, measurement });
        }
        // The SNRs stay those of the table, so that they do not depend on whether errors are asked for.
        let options = fisher.map(|options| FisherOptions { min_snr: 0.0, ..options.clone() });
        let solved = Direct { fisher: options.as_ref(), ..direct }
            .read(&Subject { wants_loudness: false, ..*subject })?;
        let measurement = match solved.measurement.errors {
            Some(errors) => Measurement::new(row.snr_sky(&integrals.sums), Some(*errors)),
            None => Measurement::MISSING,
        };
        Ok(Reading { loudness, measurement })
    }
}
