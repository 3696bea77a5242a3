//! What LISA would hear and measure: the SNRs, the dephasing, and the errors from a Fisher matrix.

use std::sync::LazyLock;

use rayon::prelude::*;
use serde_json::json;

use super::interface::{Measured, Measurement, Ran};
use crate::batch::array::ArrayShape;
use crate::batch::column::Column;
use crate::batch::job::Job;
use crate::batch::output::{AMPLITUDES, COVARIANCE, Settings};
use crate::batch::row::{Fault, Row};
use crate::error::Result;
use crate::inspiral::{Evolver, Flags, Status};
use crate::signal::{AmplitudeSource, FisherOptions, NoiseCurve, Parameter, Reading, Subject, Survey};

/// How many rows one thread measures in about a second: with SNRs alone, and with Fisher matrices.
const TABULATED_ROWS: [usize; 2] = [4096, 1024];
const DIRECT_ROWS: [usize; 2] = [64, 12];

/// The fields of the standard deviations, in the order of [`Parameter::ALL`].
static SIGMAS: LazyLock<[String; Parameter::COUNT]> =
    LazyLock::new(|| Parameter::ALL.map(|parameter| format!("sigma_{parameter}")));

pub(super) struct Detection {
    survey: Survey,
    amplitudes: AmplitudeSource,
    /// Whether the rows have the four angles. Without `fisher`, a row whose angles are blank or bad gets NaN
    /// for `snr_sky` and still runs, as it did before the angles were read.
    is_on_sky: bool,
    fisher: Option<FisherOptions>,
    keeps_covariance: bool,
}

impl Detection {
    pub fn new(job: &Job, noise: &NoiseCurve, evolver: &Evolver, columns: &[Column]) -> Result<Self> {
        let amplitudes = job.amplitudes.unwrap_or_default();
        let survey = Survey::new(evolver, noise, amplitudes);
        let mut fisher = job.fisher.clone();
        if let Some(options) = &mut fisher {
            // The order in which they were given must change neither the run's record nor its rounding.
            options.held.sort_unstable();
            options.held.dedup();
            options.priors.sort_by_key(|&(parameter, _)| parameter);
        }
        survey.check(fisher.as_ref())?;
        let is_on_sky = fisher.is_some() || Column::SKY.iter().all(|angle| columns.contains(angle));
        Ok(Self { survey, amplitudes, is_on_sky, fisher, keeps_covariance: job.covariance })
    }

    fn measured(&self, Reading { loudness, measurement }: Reading) -> Measured {
        let mut measured = Measured { fields: vec![loudness.snr, loudness.dephasing], ..Measured::default() };
        if self.is_on_sky {
            measured.fields.push(measurement.snr_sky);
        }
        if let Some(errors) = &measurement.errors {
            measured.fields.extend(errors.sigmas.into_iter().chain([errors.sky_area, errors.spin_bias]));
            measured.arrays.extend(self.keeps_covariance.then(|| errors.covariance.as_flattened().to_vec()));
            measured.flags = if errors.is_rough { Flags::ROUGH_ERRORS } else { Flags::default() };
        } else if self.fisher.is_some() {
            measured.extend(Measured::missing(error_fields().count(), &self.arrays()));
        }
        if self.fisher.is_some() && measurement.snr_sky.is_nan() {
            let cause = "its SNR on the sky or its Fisher matrix has no finite value".to_owned();
            measured.fault = Some(Fault { status: Status::Unresolved, cause });
        }
        measured
    }
}

fn error_fields() -> impl Iterator<Item = &'static str> {
    SIGMAS.iter().map(String::as_str).chain(["sky_area", "spin_bias"])
}

impl Measurement for Detection {
    fn fields(&self) -> Vec<&'static str> {
        let mut fields = vec!["snr", "dephasing"];
        fields.extend(self.is_on_sky.then_some("snr_sky"));
        fields.extend(error_fields().filter(|_| self.fisher.is_some()));
        fields
    }

    fn arrays(&self) -> Vec<ArrayShape> {
        let shape = ArrayShape::new(COVARIANCE, &[Parameter::COUNT as u64; 2]);
        Vec::from_iter(self.keeps_covariance.then_some(shape))
    }

    fn settings(&self) -> Settings {
        let mut settings = Settings::new();
        if let Some(FisherOptions { held, priors, min_snr, .. }) = &self.fisher {
            let held: Vec<_> = held.iter().map(|parameter| parameter.name()).collect();
            let priors: Settings =
                priors.iter().map(|(parameter, width)| (parameter.to_string(), json!(width))).collect();
            settings.insert("fisher".into(), json!(true));
            settings.insert("hold".into(), json!(held));
            settings.insert("prior".into(), json!(priors));
            settings.insert("min_snr".into(), json!(min_snr));
        }
        settings.insert(AMPLITUDES.into(), json!(self.amplitudes));
        settings
    }

    fn rows_per_thread(&self) -> usize {
        let rows = match self.amplitudes {
            AmplitudeSource::Table if self.survey.uses_gpu() => return usize::MAX,
            AmplitudeSource::Table => TABULATED_ROWS,
            AmplitudeSource::Direct | AmplitudeSource::Coarse => DIRECT_ROWS,
        };
        rows[usize::from(self.is_on_sky)]
    }

    fn check(&self, row: &Row) -> Result<(), Fault> {
        row.distance()?;
        if self.fisher.is_some() && row.orientation()?.is_none() {
            return Err(missing_angle(row));
        }
        Ok(())
    }

    fn measure(&self, rows: &[Ran]) -> Result<Vec<Measured>> {
        let subject = |&Ran { row, system, inspiral }| Subject {
            system,
            inspiral,
            distance: row.distance().unwrap_or(f64::NAN),
            orientation: row.orientation().ok().flatten().filter(|_| self.is_on_sky),
            wants_loudness: true,
        };
        let subjects: Vec<Subject> = rows.par_iter().map(subject).collect();
        let readings = self.survey.read(&subjects, self.fisher.as_ref())?;
        Ok(readings.into_par_iter().map(|reading| self.measured(reading)).collect())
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
