//! How long a waveform lasts, and how many samples that makes. Rounding decides neither.

use std::f64::consts::TAU;

use super::options::MAX_PHASE;
use crate::error::{Result, require};
use crate::inspiral::{Start, System, Track};
use crate::units::YEAR_SECONDS;

/// 32 GB of samples: 600 years at the default step.
const MAX_SAMPLES: f64 = 2e9;
/// A span that is this share short of a whole number of steps has lost it by rounding.
const ROUNDING: f64 = 1e-13;
/// A start that is found from its time to the end meets that time within half of this share.
const TIME_ERROR: f64 = 2e-8;

/// The number of samples from t = 0 to `seconds`. A whole number of steps includes its last one, whatever
/// the rounding.
pub fn samples_within(seconds: f64, dt: f64) -> f64 {
    (seconds / dt * (1.0 + ROUNDING)).floor() + 1.0
}

/// How long the track of a system lasts. If the system states that, the integrator's error is left out.
pub(super) fn stated_span(track: &Track, system: &System) -> f64 {
    let to_plunge = match system.start {
        Start::TimeToPlunge { years, .. } | Start::FinalEccentricity { years, .. } => Some(years),
        Start::Orbit { .. } => None,
    };
    let end = track.inspiral.end.t;
    let mut stated = [system.duration, to_plunge].into_iter().flatten().map(|years| years * YEAR_SECONDS);
    stated.find(|seconds| (seconds - end).abs() <= TIME_ERROR * end).unwrap_or(end)
}

/// The radial and the azimuthal phase. They go on over the moment by which a stated span may pass the end.
pub(super) fn phases_at(track: &Track, seconds: f64) -> [f64; 2] {
    let state = track.at_time(seconds).state;
    let beyond = TAU * (seconds - track.inspiral.end.t).max(0.0);
    [state.phase_r + beyond * state.f_r, state.phase_phi + beyond * state.f_phi]
}

/// The number of samples of a system's track, unless it is too long to be sampled.
pub(super) fn count_samples(track: &Track, system: &System, dt: f64) -> Result<usize> {
    let end = track.inspiral.end;
    let samples = samples_within(stated_span(track, system), dt);
    require!(
        samples <= MAX_SAMPLES,
        "the inspiral lasts {:.3e} s, which is {samples:.3e} samples at dt = {dt}; the limit is {MAX_SAMPLES:e}: give a duration or a larger dt",
        end.t
    );
    require!(
        end.phase_phi <= MAX_PHASE,
        "the inspiral turns through {:.3e} radians, and the limit is {MAX_PHASE:e}: give a shorter duration",
        end.phase_phi
    );
    Ok(samples as usize)
}
