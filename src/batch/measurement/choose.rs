//! Which measurements a job asks for.

use super::interface::Measurement;
use super::loudness::Loudness;
use crate::batch::column::Column;
use crate::batch::job::Job;

/// The measurements of `job` on rows that have these columns, in the order of their fields.
pub fn measurements(job: &Job, _columns: &[Column]) -> Vec<Box<dyn Measurement>> {
    let mut measurements: Vec<Box<dyn Measurement>> = Vec::new();
    if let Some(noise) = &job.noise {
        measurements.push(Box::new(Loudness { noise: noise.clone() }));
    }
    measurements
}
