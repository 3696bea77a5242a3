//! A job that runs on any back end, and how far two of its results differ.

use crate::device::{Backend, Precision};
use crate::error::Result;

/// How much work a job should be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(not(feature = "cli"), allow(dead_code, reason = "only `bench` times the jobs"))]
pub(crate) enum Scale {
    /// Just enough to reach every branch of its shaders.
    SelfTest,
    /// Enough to time a software adapter.
    Software,
    /// Enough to time the CPU.
    Cpu,
    /// Enough to fill a large card.
    Card,
}

/// One entry of [`CHECKS`](super::jobs::CHECKS).
pub(crate) struct Check {
    /// What the job makes. `bench` reports its rate as `NAME_per_second`.
    pub name: &'static str,
    /// The precision that its shaders need.
    pub precision: Precision,
    /// The [`Output::difference`] from the CPU that is allowed.
    pub tolerance: f64,
    /// The job's size at each [`Scale`], in their order.
    pub sizes: [usize; 4],
    /// Does all that should not be timed, for a back end, the precision and a size.
    pub prepare: fn(&Backend, Precision, usize) -> Result<Job>,
}

/// Work that can be repeated.
pub(crate) type Job = Box<dyn Fn() -> Result<Output>>;

impl Check {
    pub fn job(&self, backend: &Backend, scale: Scale) -> Result<Job> {
        (self.prepare)(backend, self.precision, self.sizes[scale as usize])
    }

    /// What the CPU makes of the job.
    pub fn expected(&self, scale: Scale) -> Result<Output> {
        self.job(&Backend::cpu(), scale)?()
    }
}

/// What a job made.
#[cfg_attr(not(feature = "cli"), allow(dead_code, reason = "only `bench` reads the counts"))]
pub(crate) struct Output {
    /// How many things it made.
    pub items: usize,
    /// Lists of results. The numbers of one list are values of the same quantity.
    pub series: Vec<Vec<f64>>,
    /// A further figure that `bench` reports, with its name.
    pub detail: Option<(&'static str, usize)>,
}

impl Output {
    /// The largest difference of any number, relative to the largest expected number of its series.
    /// A NaN, or a number that is missing, makes it infinite.
    pub fn difference(&self, expected: &Self) -> f64 {
        let mut worst = if self.series.len() == expected.series.len() { 0.0 } else { f64::INFINITY };
        for (found, expected) in self.series.iter().zip(&expected.series) {
            if found.len() != expected.len() {
                return f64::INFINITY;
            }
            let scale = expected.iter().fold(f64::MIN_POSITIVE, |scale, number| scale.max(number.abs()));
            for (found, expected) in found.iter().zip(expected) {
                let difference = (found - expected).abs() / scale;
                worst = worst.max(if difference.is_nan() { f64::INFINITY } else { difference });
            }
        }
        worst
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_series_has_its_own_scale_and_nan_never_passes() {
        let output =
            |small: &[f64]| Output { items: 1, series: vec![vec![1e9], small.to_vec()], detail: None };
        let expected = output(&[1.0, -4.0]);
        assert_eq!(output(&[2.0, -4.0]).difference(&expected), 0.25);
        assert_eq!(output(&[f64::NAN, -4.0]).difference(&expected), f64::INFINITY);
        assert_eq!(output(&[1.0]).difference(&expected), f64::INFINITY);
    }
}
