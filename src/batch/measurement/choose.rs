//! Which measurements a job asks for.

use super::interface::Measurement;
use super::loudness::Loudness;
use super::sky::{Fisher, SkyLoudness};
use crate::batch::column::Column;
use crate::batch::job::Job;

/// The measurements of `job` on rows that have these columns, in the order of their fields.
pub fn measurements(job: &Job, columns: &[Column]) -> Vec<Box<dyn Measurement>> {
    let mut measurements: Vec<Box<dyn Measurement>> = Vec::new();
    if let Some(noise) = job.noise_curve() {
        measurements.push(Box::new(Loudness { noise: noise.clone() }));
        if let Some(options) = &job.fisher {
            measurements.push(Box::new(Fisher::new(noise, options.clone(), job.covariance)));
        } else if Column::SKY.iter().all(|angle| columns.contains(angle)) {
            measurements.push(Box::new(SkyLoudness { noise }));
        }
    }
    measurements
}
