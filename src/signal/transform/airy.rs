//! The transform around a turning point of the frequency, by the uniform approximation: theory (7.16).
//!
//! On the bright side of the turning frequency, two times are stationary and interfere. On the dark side
//! none is, and the transform dies away.

use std::f64::consts::PI;

use num_complex::Complex64;

use super::chirp::{Chirp, Polarised};
use super::pieces::{Carrier, Pieces, evaluate, interpolate};
use super::plan::Turn;

/// Where the slow functions are computed, from 0 at the turning frequency to 1 at the edge of the bright
/// side. Quadratics through these nodes continue them to the dark side.
const NODES: [f64; 3] = [0.15, 0.55, 1.0];
/// Where the dark side ends. The Airy function has fallen to about 1e-3 of its peak there.
const DARK_END: f64 = -0.6;
/// With so many pieces, each holds under a radian of the Airy function's fastest oscillation.
const PIECES: usize = 32;
/// Ai(0) and Ai′(0).
const AT_ZERO: [f64; 2] = [0.355_028_053_887_817_2, -0.258_819_403_792_806_8];
/// So many terms of the Taylor series reach 1e-10 for arguments up to 10 in size.
const TERMS: usize = 120;

/// The slow functions of theory (7.16) at one frequency.
struct Slow {
    /// z, divided by the position from 0 to 1.
    z_slope: f64,
    /// The mean of the two stationary phases, less the carrier's.
    phase: f64,
    /// The factors of Ai(−z) and of Ai′(−z).
    even: Polarised,
    odd: Polarised,
}

pub(super) fn add_turn(chirp: &Chirp, turn: &Turn, pieces: &mut Pieces) {
    let centre = turn.centre;
    let width = turn.edges[0].omega - centre.omega;
    let omegas = [centre.omega + DARK_END * width, turn.edges[0].omega];
    if !pieces.wants(omegas) {
        return;
    }
    let slow = NODES.map(|position| Slow::new(chirp, turn, position, width));
    let z_slope = interpolate(NODES, slow.each_ref().map(|slow| slow.z_slope));
    let phase = interpolate(NODES, slow.each_ref().map(|slow| slow.phase));
    let even = [0, 1].map(|which| interpolate(NODES, slow.each_ref().map(|slow| slow.even[which])));
    let odd = [0, 1].map(|which| interpolate(NODES, slow.each_ref().map(|slow| slow.odd[which])));
    let envelope = |omega: &f64| {
        let position = (omega - centre.omega) / width;
        let [value, slope] = airy(-position * evaluate(&z_slope, position));
        let turned = Complex64::cis(evaluate(&phase, position));
        [0, 1].map(|which| {
            turned * (evaluate(&even[which], position) * value + evaluate(&odd[which], position) * slope)
        })
    };
    let carrier = Carrier { t: centre.t, phase: centre.phase };
    pieces.tabulate(omegas, PIECES, carrier, |omegas| omegas.iter().map(envelope).collect());
}

impl Slow {
    fn new(chirp: &Chirp, turn: &Turn, position: f64, width: f64) -> Self {
        let centre = turn.centre;
        let omega = centre.omega + position * width;
        let instants = turn.instants_at(chirp, position * width.abs());
        let [early_phase, late_phase] =
            instants.map(|instant| omega * (instant.t - centre.t) - (instant.phase - centre.phase));
        let [early, late] =
            instants.map(|instant| chirp.amplitudes(instant.t).map(|value| value * instant.dwell_time()));
        let z = (0.75 * (late_phase - early_phase).abs()).powf(2.0 / 3.0);
        let root = z.powf(0.25);
        Self {
            z_slope: z / position,
            phase: 0.5 * (early_phase + late_phase),
            even: [0, 1].map(|which| (late[which] + early[which]) * (PI.sqrt() * root)),
            odd: [0, 1].map(|which| {
                (late[which] - early[which]) * Complex64::I * (width.signum() * PI.sqrt() / root)
            }),
        }
    }
}

/// Ai(x) and Ai′(x), by the Taylor series that follows from Ai″ = x Ai.
fn airy(x: f64) -> [f64; 2] {
    // The coefficients of the powers k, k + 1 and k + 2.
    let mut coefficients = [AT_ZERO[0], AT_ZERO[1], 0.0];
    let mut power = 1.0;
    let mut value = 0.0;
    let mut slope = 0.0;
    for k in (0..TERMS).map(|k| k as f64) {
        value += coefficients[0] * power;
        slope += (k + 1.0) * coefficients[1] * power;
        coefficients = [coefficients[1], coefficients[2], coefficients[0] / ((k + 2.0) * (k + 3.0))];
        power *= x;
    }
    [value, slope]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_airy_function_has_the_values_that_scipy_gives() {
        for (x, expected) in [
            (-8.0, [-0.05270505036, 0.93556093820]),
            (-1.5, [0.46425657775, 0.30918696720]),
            (5.0, [0.00010834443, -0.00024741389]),
        ] {
            let found = airy(x);
            assert!(
                (found[0] - expected[0]).abs() < 1e-9 && (found[1] - expected[1]).abs() < 1e-9,
                "{found:?} at {x}"
            );
        }
    }
}
