//! The transform of a branch by stationary phase: theory (7.15).
//!
//! The nodes of a piece are chosen in time, so the time of a given frequency is never solved for.

use std::f64::consts::FRAC_PI_4;

use super::chirp::{Chirp, Instant};
use super::pieces::{CUBIC_NODES, Pieces, evaluate, interpolate, interpolate_with_slopes};
use super::plan::Branch;

/// The error in the middle of a piece, of its phase in radians and of its relative size.
const PHASE_ERROR: f64 = 1e-4;
const SIZE_ERROR: f64 = 1e-3;
/// The most that ln(gap) changes within a piece, which keeps the amplitudes close to cubics.
const MAX_GAP_CHANGE: f64 = 0.08;
/// A piece with this sweep |Δt Δω| is far narrower than any feature of the transform, and is not halved.
const LEAST_SWEEP: f64 = 1e-3;

pub(super) fn add_branch(chirp: &Chirp, branch: &Branch, pieces: &mut Pieces) {
    let [from, to] = branch.times.map(|t| chirp.at(t));
    add_between(chirp, branch, from, to, pieces);
}

/// Halves the time until one piece fits it. The observer plays no part in that.
fn add_between(chirp: &Chirp, branch: &Branch, from: Instant, to: Instant, pieces: &mut Pieces) {
    let omegas = [from.omega, to.omega];
    if !pieces.wants(omegas) {
        return;
    }
    let at = |x: f64| chirp.at(from.t + 0.5 * (x + 1.0) * (to.t - from.t));
    let half_width = 0.5 * (to.omega - from.omega);
    let x_of = |instant: Instant| (instant.omega - from.omega) / half_width - 1.0;
    let size_at = |instant: Instant| branch.share(instant.t) * instant.dwell_time();

    let instants = [from, at(CUBIC_NODES[1]), at(CUBIC_NODES[2]), to];
    let nodes = instants.map(x_of);
    let slopes = instants.map(|instant| instant.t * half_width);
    let mut phase =
        interpolate_with_slopes(nodes, instants.map(|instant| instant.stationary_phase()), slopes);
    let sizes = instants.map(size_at);

    let middle = at(0.0);
    let phase_error = evaluate(&phase, x_of(middle)) - middle.stationary_phase();
    let size_error = evaluate(&interpolate(nodes, sizes), x_of(middle)) - size_at(middle);
    // Beyond 1e10 radians or so, rounding sets the error.
    let rounding = 1e2 * f64::EPSILON * middle.phase.abs();
    let fits = phase_error.abs() < PHASE_ERROR + rounding
        && size_error.abs() < SIZE_ERROR * middle.dwell_time()
        && (chirp.clock.gap(from.t) / chirp.clock.gap(to.t)).ln() < MAX_GAP_CHANGE;
    if fits {
        phase[0] -= FRAC_PI_4 * half_width.signum();
        let amplitudes = instants.map(|instant| chirp.amplitudes(instant.t));
        let cubic = |which: usize| {
            interpolate(nodes, std::array::from_fn(|node| amplitudes[node][which] * sizes[node]))
        };
        pieces.add(omegas, phase, [cubic(0), cubic(1)]);
    } else if ((to.t - from.t) * half_width).abs() > LEAST_SWEEP {
        add_between(chirp, branch, from, middle, pieces);
        add_between(chirp, branch, middle, to, pieces);
    }
}
