//! The states through which the path of one row is drawn.
//!
//! A run keeps its samples at equal times, and an orbit changes most in its last moments. So the samples
//! alone give a curve with corners. The row is therefore evolved again, and read where a curve needs it.

use crate::batch::Results;
use crate::device::{Backend, Precision};
use crate::error::Result;
use crate::inspiral::{Evolver, Options, Start, State, Status, System, Track};
use crate::table::Table;
use crate::units::YEAR_SECONDS;

/// A path is read at this many equal steps of time, and as many of the logarithm of the gap.
const STEPS: u32 = 300;

/// A path with more stored samples is thinned to about this many.
const MAX_POINTS: usize = 1000;

/// A new path stands for the stored one if they differ by less than this share, which is about a pixel.
const AGREEMENT: f64 = 1e-3;

/// The same for the phase shifts, which single precision and older tables give less well.
const AGREEMENT_OF_SHIFTS: f64 = 1e-2;

pub(super) struct Path {
    /// In the order of time.
    pub states: Vec<State>,
    /// If it is not, the states are the stored samples.
    pub is_smooth: bool,
}

impl Path {
    /// The path of a row that ran. It has only the stored samples if the embedded table does not give
    /// them, as when the run had a table of its own.
    pub fn of(results: &Results, row: u64) -> Result<Self> {
        let stored = thinned(&results.trajectory(row)?);
        Ok(match evolve_again(results, row)?.filter(|track| agrees(track, &stored)) {
            Some(track) => Self { states: dense_states(&track), is_smooth: true },
            None => Self { states: stored, is_smooth: false },
        })
    }
}

fn evolve_again(results: &Results, row: u64) -> Result<Option<Track>> {
    let [m1, m2, a, p0, e0, seconds, status] =
        results.values(["m1", "m2", "a", "p0", "e0", "t", "status"], row)?;
    let mut system = System::new(m1, m2, a, Start::Orbit { p0, e0 });
    if status == f64::from(Status::ReachedDuration.code()) {
        system.duration = Some(seconds / YEAR_SECONDS);
    }
    let options = Options { precision: Precision::Double, samples: 0, ..results.manifest().options() };
    let evolver = Evolver::new(&Table::embedded(), options, &Backend::cpu());
    Ok(evolver.and_then(|evolver| evolver.track(&system)).ok())
}

/// Whether `track` passes through the `stored` samples, at the same shares of its time.
fn agrees(track: &Track, stored: &[State]) -> bool {
    let [start, .., end] = stored else { return false };
    let stretch = track.inspiral.end.t / end.t;
    let largest_shift = stored.iter().map(|state| state.delta_phase_phi.abs()).fold(0.0, f64::max);
    let is_passed = |sample: &State| {
        let state =
            if sample.t < end.t { track.at_time(stretch * sample.t).state } else { track.inspiral.end };
        (state.p - sample.p).abs() <= AGREEMENT * start.p
            && (state.e - sample.e).abs() <= AGREEMENT
            && (state.delta_phase_phi - sample.delta_phase_phi).abs() <= AGREEMENT_OF_SHIFTS * largest_shift
    };
    (stretch - 1.0).abs() <= AGREEMENT && stored.iter().all(is_passed)
}

fn dense_states(track: &Track) -> Vec<State> {
    let [first_gap, last_gap] = track.gaps;
    let end = track.inspiral.end.t;
    let mut moments =
        Vec::from([0.0, track.inspiral.linear_until, end].map(|seconds| track.at_time(seconds)));
    for step in 1..STEPS {
        let share = f64::from(step) / f64::from(STEPS);
        moments.push(track.at_time(share * end));
        moments.push(track.at_gap(first_gap * (last_gap / first_gap).powf(share)));
    }
    // Near the end of a long inspiral, neighbouring times can be equal to rounding. The gap always falls.
    moments.sort_by(|one, other| other.gap.total_cmp(&one.gap));
    moments.into_iter().map(|moment| moment.state).collect()
}

/// About [`MAX_POINTS`] of the states at most, with the first and the last among them.
fn thinned(all: &[State]) -> Vec<State> {
    let mut states: Vec<_> =
        all.iter().skip(1).rev().step_by(all.len().div_ceil(MAX_POINTS)).copied().collect();
    states.extend(all.first());
    states.reverse();
    states
}
