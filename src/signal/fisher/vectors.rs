//! The factor of a Fisher matrix from solved harmonics, by way of the seven vectors of theory (8.15).

use kerrspiral_kernels::survey::{Products, Task, Triangle, factor, vector};
use num_complex::Complex64;

use super::mixtures::mixtures;
use crate::signal::heard::{Heard, Tone};
use crate::signal::lisa::{ArmView, Channels, View};

/// A pivot below this share of its vector's squared length is rounding.
const ROUNDING: f64 = 1e-13;

/// The factor for 2μ/D = 1.
pub(in crate::signal) fn unit_factor(heard: &Heard, task: &Task) -> Triangle {
    let theta = heard.frame.theta.sin_cos();
    let mut all_products = vec![Products::default(); heard.steps.len()];
    for (step, products) in heard.steps.iter().zip(&mut all_products) {
        for (node, instant) in heard.instants(step).iter().enumerate() {
            heard.for_each_tone(instant, |tone| {
                add(products, node, tone.weight, vectors(&tone, &instant.view, theta))
            });
        }
    }
    factor(heard.steps, &all_products, &mixtures(&heard.frame, task), ROUNDING)
}

/// Adds the products of one harmonic's vectors to those of a node.
fn add(products: &mut Products, node: usize, weight: f64, vectors: [Channels; vector::COUNT]) {
    let vectors = vectors.map(|[a, e]| [a.re, a.im, e.re, e.im]);
    for (later, second) in vectors.iter().enumerate() {
        let second = second.map(|part| part * weight);
        for (earlier, first) in vectors[..=later].iter().enumerate() {
            products[vector::product(earlier, later)][node] +=
                (first[0] * second[0] + first[2] * second[2]) + (first[1] * second[1] + first[3] * second[3]);
        }
    }
}

fn vectors(tone: &Tone, view: &View, (sin_theta, cos_theta): (f64, f64)) -> [Channels; vector::COUNT] {
    let line = tone.line;
    let transfer = view.transfer(tone.omega);
    let stretches = view.arms.map(|arm| arm.stretch(line.amplitudes));
    let signal = transfer.channels(stretches);
    let times_i = |factor: f64| signal.map(|value| Complex64::new(-factor * value.im, factor * value.re));

    let [direct, mirrored] = line.amplitudes;
    let rolled = [
        direct * Complex64::new(0.0, (line.m * cos_theta - 2.0) / sin_theta),
        mirrored * Complex64::new(0.0, (line.m * cos_theta + 2.0) / sin_theta),
    ];
    let tilted = |towards: usize| {
        let mut changes = [Complex64::ZERO; 3];
        let mut leanings = [Complex64::ZERO; 3];
        for (index, arm) in view.arms.iter().enumerate() {
            let doppler = Complex64::new(0.0, tone.omega * arm.place[towards]);
            changes[index] = tilted_stretch(arm, line.amplitudes, towards) + doppler * stretches[index];
            leanings[index] = stretches[index] * [arm.across.re, arm.across.im][towards];
        }
        let first = transfer.channels(changes);
        let second = transfer.tilted(leanings);
        [first[0] + second[0], first[1] + second[1]]
    };
    [
        signal,
        times_i(line.m),
        times_i(tone.n),
        transfer.channels(view.arms.map(|arm| arm.stretch(line.by_theta))),
        transfer.channels(view.arms.map(|arm| arm.stretch(rolled))),
        tilted(0),
        tilted(1),
    ]
}

/// The change of Uw² + Vw̄². A tilt towards u changes w by −k·n, and one towards v by −i k·n.
fn tilted_stretch(arm: &ArmView, [direct, mirrored]: [Complex64; 2], towards: usize) -> Complex64 {
    let turned = if towards == 0 { arm.across } else { arm.across * Complex64::I };
    (direct * turned + mirrored * turned.conj()) * (-2.0 * arm.along)
}
