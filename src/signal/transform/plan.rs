//! Which method transforms which part of a chirp.
//!
//! Stationary phase fails where the signal begins or ends, and where its frequency turns. Those times are
//! the joints, and between two of them lies a branch on which the frequency only rises or only falls.
//! Nearness to a joint is measured by the sweep |Δt Δω|, in radians.

use super::chirp::{Chirp, Instant};
use crate::modes::smooth_step;

/// The sweep from a turning point within which the uniform approximation is used. Beyond it, stationary
/// phase errs by under 0.6% in amplitude.
const AIRY_SWEEP: f64 = 18.0;
/// The least and the most sweep over which the direct integral hands over to stationary phase. Within that
/// ramp, stationary phase errs in amplitude by about 2.5 over the sweep. The integral's cost grows as its square.
const RAMP_SWEEPS: [f64; 2] = [60.0, 240.0];
/// Up to this sweep of the whole chirp, ramps are a large part of it and get the most. For longer chirps
/// they get less, at the same total error.
const SHORT_CHIRP: f64 = 2000.0;
/// The share of a ramp, next to its joint, that the direct integral has to itself.
const FLAT_SHARE: f64 = 0.1;
/// A frequency that nearly turns is a joint too, if the second derivative of dω/dt is above this many
/// times (dω/dt)². Stationary phase errs by an eighth of that ratio.
const NEARLY_TURNING: f64 = 0.1;

#[derive(Clone, Copy, PartialEq)]
enum Method {
    Airy,
    Direct,
}

#[derive(Clone, Copy)]
struct Joint {
    instant: Instant,
    method: Method,
}

/// The times over which stationary phase takes over from the direct integral.
#[derive(Clone, Copy)]
pub(super) struct Ramp {
    /// Where it has no share yet.
    pub foot: f64,
    /// Where it has all.
    pub top: f64,
}

impl Ramp {
    /// The share of stationary phase at time `t`.
    fn share(&self, t: f64) -> f64 {
        smooth_step((t - self.foot) / (self.top - self.foot))
    }
}

/// The part of a branch that stationary phase transforms.
pub(super) struct Branch {
    pub times: [f64; 2],
    pub ramps: [Option<Ramp>; 2],
}

/// The surroundings of a lone turning point. The frequency is the same at both `edges`.
pub(super) struct Turn {
    pub centre: Instant,
    pub edges: [Instant; 2],
}

/// A part that is integrated directly. On a side without a ramp, the signal begins or ends.
pub(super) struct Stretch {
    pub times: [f64; 2],
    pub ramps: [Option<Ramp>; 2],
    /// The lowest and the highest ω.
    pub omegas: [f64; 2],
}

#[derive(Default)]
pub(super) struct Plan {
    pub branches: Vec<Branch>,
    pub turns: Vec<Turn>,
    pub stretches: Vec<Stretch>,
}

impl Plan {
    pub fn new(chirp: &Chirp, landmarks: &[f64]) -> Self {
        let mut joints = joints(chirp, landmarks);
        let change: f64 =
            joints.windows(2).map(|pair| (pair[1].instant.omega - pair[0].instant.omega).abs()).sum();
        let [least, most] = RAMP_SWEEPS;
        let ramp_sweep = (most * (SHORT_CHIRP / (change * chirp.clock.duration)).cbrt()).clamp(least, most);
        let reaches = settle(chirp, &mut joints, ramp_sweep);

        let mut plan = Self::default();
        // The stretch that is not yet closed, and the last joint's bound on the branch after it.
        let mut open = Some(Stretch::starting_at(&joints[0].instant, None));
        let mut start = (0.0, None);
        for (index, joint) in joints.iter().enumerate() {
            let before = index.checked_sub(1).and_then(|index| reaches[index]).map(|reach| reach[1]);
            let after = reaches.get(index).copied().flatten().map(|reach| reach[0]);
            let centre = joint.instant;
            if let (Method::Airy, Some(before), Some(after)) = (joint.method, before, after) {
                let turn = Turn::new(chirp, centre, [before, after]);
                plan.branches.push(Branch { times: [start.0, turn.edges[0].t], ramps: [start.1, None] });
                start = (turn.edges[1].t, None);
                plan.turns.push(turn);
                continue;
            }
            let ramp_to =
                |top: Instant| Ramp { foot: centre.t + FLAT_SHARE * (top.t - centre.t), top: top.t };
            if let Some(top) = before {
                let ramp = ramp_to(top);
                plan.branches.push(Branch { times: [start.0, ramp.foot], ramps: [start.1, Some(ramp)] });
                open = Some(Stretch::starting_at(&top, Some(ramp)));
            }
            let stretch = open.as_mut().expect("a branch that is too short lies between two direct joints");
            stretch.extend(&centre);
            if let Some(top) = after {
                let ramp = ramp_to(top);
                stretch.extend(&top);
                stretch.ramps[1] = Some(ramp);
                start = (ramp.foot, Some(ramp));
                plan.stretches.extend(open.take());
            }
        }
        plan.stretches.extend(open);
        plan
    }
}

/// The two ends, and each time between them at which the frequency turns or nearly turns.
fn joints(chirp: &Chirp, landmarks: &[f64]) -> Vec<Joint> {
    let instants: Vec<Instant> = landmarks.iter().map(|&t| chirp.at(t)).collect();
    let direct = |instant| Joint { instant, method: Method::Direct };
    let mut joints = vec![direct(instants[0])];
    for (index, pair) in instants.windows(2).enumerate() {
        let rises = pair[1].drift > 0.0;
        if (pair[0].drift > 0.0) != rises {
            let instant = chirp.find(pair[0].t, pair[1].t, |instant| (instant.drift > 0.0) == rises);
            joints.push(Joint { instant, method: Method::Airy });
        } else if instants.get(index + 2).is_some_and(|next| nearly_turns(&pair[0], &pair[1], next)) {
            joints.push(direct(pair[1]));
        }
    }
    joints.push(direct(instants[instants.len() - 1]));
    joints
}

/// Whether |dω/dt| has a deep minimum at the middle one of three instants.
fn nearly_turns(before: &Instant, middle: &Instant, after: &Instant) -> bool {
    let sign = middle.drift.signum();
    let slope_before = sign * (middle.drift - before.drift) / (middle.t - before.t);
    let slope_after = sign * (after.drift - middle.drift) / (after.t - middle.t);
    let curvature = 2.0 * (slope_after - slope_before) / (after.t - before.t);
    slope_before < 0.0 && slope_after > 0.0 && curvature > NEARLY_TURNING * middle.drift * middle.drift
}

/// For each branch, how far the methods of its two joints reach into it. If they would overlap, both
/// joints are integrated directly. If they still overlap, so is the whole branch, and it gets `None`.
fn settle(chirp: &Chirp, joints: &mut [Joint], ramp_sweep: f64) -> Vec<Option<[Instant; 2]>> {
    let reach = |from: &Joint, towards: &Joint| {
        let needed = if from.method == Method::Airy { AIRY_SWEEP } else { ramp_sweep };
        let Instant { t, omega, .. } = from.instant;
        chirp.find(t, towards.instant.t, |instant| ((instant.t - t) * (instant.omega - omega)).abs() > needed)
    };
    loop {
        let both = |pair: &[Joint]| [reach(&pair[0], &pair[1]), reach(&pair[1], &pair[0])];
        let apart = |reaches: [Instant; 2]| (reaches[0].t < reaches[1].t).then_some(reaches);
        let reaches: Vec<_> = joints.windows(2).map(both).map(apart).collect();
        let mut is_settled = true;
        for index in (0..reaches.len()).filter(|&index| reaches[index].is_none()) {
            for joint in &mut joints[index..index + 2] {
                is_settled &= joint.method == Method::Direct;
                joint.method = Method::Direct;
            }
        }
        if is_settled {
            return reaches;
        }
    }
}

impl Branch {
    /// The share of stationary phase at time `t`.
    pub fn share(&self, t: f64) -> f64 {
        self.ramps.iter().flatten().map(|ramp| ramp.share(t)).product()
    }
}

impl Turn {
    /// The widest surroundings that lie within `bounds`.
    fn new(chirp: &Chirp, centre: Instant, bounds: [Instant; 2]) -> Self {
        let [before, after] = bounds.map(|bound| (bound.omega - centre.omega).abs());
        let widest = Self { centre, edges: bounds };
        // Both edges are found anew, and the one that is already at this frequency stays.
        Self { centre, edges: widest.instants_at(chirp, before.min(after)) }
    }

    /// The two instants at which the frequency is `distance` from that of the turning point.
    pub fn instants_at(&self, chirp: &Chirp, distance: f64) -> [Instant; 2] {
        let is_passed = |instant: &Instant| (instant.omega - self.centre.omega).abs() >= distance;
        self.edges.map(|edge| chirp.find(self.centre.t, edge.t, is_passed))
    }
}

impl Stretch {
    fn starting_at(instant: &Instant, ramp: Option<Ramp>) -> Self {
        Self { times: [instant.t; 2], ramps: [ramp, None], omegas: [instant.omega; 2] }
    }

    fn extend(&mut self, instant: &Instant) {
        self.times[1] = instant.t;
        self.omegas = [self.omegas[0].min(instant.omega), self.omegas[1].max(instant.omega)];
    }

    /// The share of the direct integral at time `t`.
    pub fn share(&self, t: f64) -> f64 {
        self.ramps.iter().flatten().map(|ramp| 1.0 - ramp.share(t)).product()
    }
}
