//! The field `snr_sky`, and the errors from a Fisher matrix.

use serde_json::json;

use super::interface::{Measured, Measurement};
use crate::batch::array::ArrayShape;
use crate::batch::column::Column;
use crate::batch::output::{COVARIANCE, Settings};
use crate::batch::row::{Fault, Row};
use crate::error::{Error, Result};
use crate::inspiral::{Evolver, Flags, Status, System};
use crate::signal::{self, Errors, FisherOptions, NoiseCurve, Parameter, Source};

/// A row takes some tens of milliseconds, and a block should take about a second.
const ROWS_PER_THREAD: usize = 48;

/// The fields of the standard deviations, in the order of [`Parameter::ALL`].
const SIGMAS: [&str; Parameter::COUNT] = [
    "sigma_m1",
    "sigma_m2",
    "sigma_a",
    "sigma_p0",
    "sigma_e0",
    "sigma_distance",
    "sigma_qS",
    "sigma_phiS",
    "sigma_qK",
    "sigma_phiK",
    "sigma_phase_phi0",
    "sigma_phase_r0",
    "sigma_chi2",
];

/// The signal-to-noise ratio of a source at its place on the sky.
///
/// It never stops a row, because a catalogue that ran before the angles were read must still run. A row
/// whose angles are blank or bad gets NaN.
pub(super) struct SkyLoudness {
    pub noise: NoiseCurve,
}

impl Measurement for SkyLoudness {
    fn fields(&self) -> Vec<&'static str> {
        vec!["snr_sky"]
    }

    fn rows_per_thread(&self) -> usize {
        ROWS_PER_THREAD
    }

    fn check(&self, _: &Row) -> Result<(), Fault> {
        Ok(())
    }

    fn measure(&self, evolver: &Evolver, row: &Row, system: &System) -> Result<Measured> {
        let snr_sky = match source(row, system) {
            Ok(source) => signal::measure(evolver, &[source], &self.noise, None)?[0].snr_sky,
            Err(_) => f64::NAN,
        };
        Ok(Measured { fields: vec![snr_sky], ..Measured::default() })
    }
}

/// The same ratio and the errors of the source's parameters, which share most of their work.
pub(super) struct Fisher {
    noise: NoiseCurve,
    options: FisherOptions,
    keeps_covariance: bool,
}

impl Fisher {
    pub fn new(noise: NoiseCurve, mut options: FisherOptions, keeps_covariance: bool) -> Self {
        // The order in which they were given must change neither the run's record nor its rounding.
        options.held.sort_unstable();
        options.held.dedup();
        options.priors.sort_by_key(|&(parameter, _)| parameter);
        Self { noise, options, keeps_covariance }
    }

    fn with_errors(&self, snr_sky: f64, errors: &Errors) -> Measured {
        let fields = [&[snr_sky][..], &errors.sigmas, &[errors.sky_area, errors.spin_bias]].concat();
        let covariance = self.keeps_covariance.then(|| errors.covariance.as_flattened().to_vec());
        let flags = if errors.is_rough { Flags::ROUGH_ERRORS } else { Flags::default() };
        Measured { fields, arrays: Vec::from_iter(covariance), flags, fault: None }
    }

    /// The results of a row that is too faint for a Fisher matrix.
    fn without_errors(&self, snr_sky: f64) -> Measured {
        let mut measured = Measured::missing(self.fields().len(), &self.arrays());
        measured.fields[0] = snr_sky;
        measured
    }
}

impl Measurement for Fisher {
    fn fields(&self) -> Vec<&'static str> {
        [&["snr_sky"][..], &SIGMAS, &["sky_area", "spin_bias"]].concat()
    }

    fn arrays(&self) -> Vec<ArrayShape> {
        let shape = ArrayShape::new(COVARIANCE, &[Parameter::COUNT as u64; 2]);
        Vec::from_iter(self.keeps_covariance.then_some(shape))
    }

    fn settings(&self) -> Settings {
        let FisherOptions { held, priors, min_snr, .. } = &self.options;
        let held: Vec<_> = held.iter().map(|parameter| parameter.name()).collect();
        let priors: Settings =
            priors.iter().map(|(parameter, width)| (parameter.to_string(), json!(width))).collect();
        let mut settings = Settings::new();
        settings.insert("fisher".into(), json!(true));
        settings.insert("hold".into(), json!(held));
        settings.insert("prior".into(), json!(priors));
        settings.insert("min_snr".into(), json!(min_snr));
        settings
    }

    fn rows_per_thread(&self) -> usize {
        ROWS_PER_THREAD
    }

    fn check_options(&self, evolver: &Evolver) -> Result<()> {
        signal::measure(evolver, &[], &self.noise, Some(&self.options)).map(drop)
    }

    fn check(&self, row: &Row) -> Result<(), Fault> {
        source(row, &row.system()?).map(drop)
    }

    fn measure(&self, evolver: &Evolver, row: &Row, system: &System) -> Result<Measured> {
        let source = source(row, system).map_err(|fault| Error::Input(fault.cause))?;
        let found = signal::measure(evolver, &[source], &self.noise, Some(&self.options))?.remove(0);
        let mut measured = match &found.errors {
            Some(errors) => self.with_errors(found.snr_sky, errors),
            None => self.without_errors(found.snr_sky),
        };
        if found.snr_sky.is_nan() || found.errors.as_deref().is_some_and(has_nan) {
            let cause = "its SNR on the sky or its Fisher matrix has no finite value".to_owned();
            measured.fault = Some(Fault { status: Status::Unresolved, cause });
        }
        Ok(measured)
    }
}

fn source(row: &Row, system: &System) -> Result<Source, Fault> {
    let distance = row.distance()?;
    match row.orientation()? {
        Some(orientation) => Ok(Source::new(*system, distance, orientation)),
        None => Err(missing_angle(row)),
    }
}

/// The fault of a row in which an angle is blank or NaN.
fn missing_angle(row: &Row) -> Fault {
    let is_missing = |&angle: &Column| row.get(angle).is_none_or(f64::is_nan);
    let angle = Column::SKY.into_iter().find(is_missing).unwrap_or(Column::QS);
    let (status, state) =
        if row.get(angle).is_some() { (Status::NotFinite, "NaN") } else { (Status::Unreadable, "missing") };
    let cause =
        format!("{} is {state}: a Fisher matrix needs qS, phiS, qK and phiK, in radians", angle.name());
    Fault { status, cause }
}

fn has_nan(errors: &Errors) -> bool {
    let matrix = errors.covariance.as_flattened();
    matrix.iter().chain([&errors.sky_area, &errors.spin_bias]).any(|number| number.is_nan())
}
