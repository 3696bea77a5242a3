//! Steps along a track, for integrals over what a moving detector sees of it.

use kerrspiral_kernels::inspiral::tuning::{STEPS_ECCENTRIC, STEPS_FAR, STEPS_NEAR};

use super::track::{Moment, Track};
use crate::orbit::separatrix::Separatrix;
use crate::units::YEAR_SECONDS;

/// The longest step that follows the detector's yearly motion. Its response has up to eight cycles a
/// year, and the eight nodes of a step resolve about three.
const FOLLOWED_STEP: f64 = YEAR_SECONDS / 3.0;

/// About so much of an inspiral's end is followed, which is more than any mission lasts. Before that, the
/// detector goes round so often that only its mean counts.
const FOLLOWED_SPAN: f64 = 12.0 * YEAR_SECONDS;

/// A step before that span takes this share of the time that is left. It then samples the year well.
const AVERAGED_SHARE: f64 = 1.0 / 16.0;

/// No step is shorter than this share of the whole time, so that rounding cannot stall the steps.
const SHORTEST_SHARE: f64 = 1e-9;

/// One step, from a moment of the track to a later one.
pub(super) struct Step {
    pub from: Moment,
    pub to: Moment,
}

impl Step {
    pub fn seconds(&self) -> f64 {
        self.to.state.t - self.from.state.t
    }

    /// Whether the step is too long to follow the detector's motion. The factor allows for rounding.
    pub fn is_averaged(&self) -> bool {
        self.seconds() > 1.001 * FOLLOWED_STEP
    }
}

/// The steps of the kernel, theory (6.13), cut further where they take too long.
pub(super) fn steps(track: &Track) -> Vec<Step> {
    let isco = Separatrix::new(track.system.a).isco();
    let end = Moment { gap: track.gaps[1], state: track.inspiral.end };
    let mut from = Moment { gap: track.gaps[0], ..track.at_time(0.0) };
    let mut steps = Vec::new();
    loop {
        let far = from.gap / (from.gap + isco);
        let e = from.state.e;
        let per_fold = STEPS_NEAR + far * (STEPS_FAR + STEPS_ECCENTRIC * e / (1.0 - e));
        let next_gap = from.gap * (1.0 - per_fold.recip()).powi(4);
        let mut is_last = next_gap <= end.gap;
        let mut to = if is_last { end } else { Moment { gap: next_gap, ..track.at_gap(next_gap) } };

        let left = end.state.t - from.state.t;
        let longest = if left > FOLLOWED_SPAN { AVERAGED_SHARE * left } else { FOLLOWED_STEP };
        let latest = from.state.t + longest.max(SHORTEST_SHARE * end.state.t);
        if latest < to.state.t {
            to = track.at_time(latest);
            to.state.t = latest;
            is_last = false;
        }
        steps.push(Step { from, to });
        if is_last {
            return steps;
        }
        from = to;
    }
}
