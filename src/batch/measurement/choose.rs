//! Which measurements a job asks for.

use super::detection::Detection;
use super::interface::Measurement;
use crate::batch::column::Column;
use crate::batch::job::Job;
use crate::error::Result;
use crate::inspiral::Evolver;

/// The measurements of `job` on rows that have these columns, in the order of their fields. It fails if an
/// option is out of range, or does not suit the evolver.
pub fn measurements(job: &Job, evolver: &Evolver, columns: &[Column]) -> Result<Vec<Box<dyn Measurement>>> {
    let mut measurements: Vec<Box<dyn Measurement>> = Vec::new();
    if let Some(noise) = job.noise_curve() {
        measurements.push(Box::new(Detection::new(job, &noise, evolver, columns)?));
    }
    Ok(measurements)
}
