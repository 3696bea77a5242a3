//! The transform of a short stretch by quadrature, and the tails of an abrupt edge: theory (7.17) and (7.18).

use std::sync::LazyLock;

use kerrspiral_kernels::number::LANES;
use kerrspiral_kernels::transform::{Sample, fourier_sums};
use num_complex::Complex64;

use super::chirp::{Chirp, Instant, Polarised, power};
use super::pieces::{CUBIC_NODES, Carrier, Pieces};
use super::plan::Stretch;
use crate::modes::smooth_step;
use crate::quadrature::Gauss;

static RULE: LazyLock<Gauss> = LazyLock::new(|| Gauss::new(16));
/// The rule integrates so many radians of oscillation to 1e-6.
const RADIANS_PER_PANEL: f64 = 32.0;
/// A cubic follows so many radians of the envelope's fastest oscillation to 1e-3.
const RADIANS_PER_PIECE: f64 = 1.3;

/// The integral is used this far beyond the stretch's own frequencies, in radians over its length. The
/// margin grows by `ZONES` times √|dω/dt|, after which an edge's first asymptotic term is right to a tenth.
const MARGINS: [f64; 2] = [20.0, 100.0];
const ZONES: f64 = 3.0;

/// An edge's tails reach this far, in radians over the whole signal, or over the shorter time in which the
/// edge's own power would make all the energy. Beyond lies under 1e-4 of that energy.
const TAIL_REACH: f64 = 12_000.0;
/// Each piece of a tail ends this many times as far from the edge's frequency as it begins.
const TAIL_GROWTH: f64 = 1.25;

pub(super) fn add_stretch(chirp: &Chirp, stretch: &Stretch, pieces: &mut Pieces) {
    let ends = stretch.times.map(|t| chirp.at(t));
    let length = ends[1].t - ends[0].t;
    let width = stretch.omegas[1] - stretch.omegas[0];
    let fastest_drift = ends[0].drift.abs().max(ends[1].drift.abs());
    let margin = (MARGINS[0] + ZONES * fastest_drift.sqrt() * length).min(MARGINS[1]) / length;
    let omegas = [stretch.omegas[0] - margin, stretch.omegas[1] + margin];
    if pieces.wants(omegas) {
        let middle = chirp.at(ends[0].t + 0.5 * length);
        let panels = ((width + margin) * length / RADIANS_PER_PANEL).ceil() as usize + 1;
        let samples = samples(chirp, stretch, &middle, panels);
        let count = (0.5 * (omegas[1] - omegas[0]) * length / RADIANS_PER_PIECE).ceil() as usize;
        let carrier = Carrier { t: middle.t, phase: middle.phase };
        pieces.tabulate(omegas, count, carrier, |omegas| integrals(&samples, omegas));
    }
    for ((edge, ramp), sign) in ends.iter().zip(stretch.ramps).zip([-1.0, 1.0]) {
        if ramp.is_none() {
            omegas.into_iter().for_each(|from| add_tail(chirp, edge, sign, from, pieces));
        }
    }
}

/// The integrand at the nodes, times their weights. Times and phases count from the `middle`.
fn samples(chirp: &Chirp, stretch: &Stretch, middle: &Instant, panels: usize) -> Vec<Sample> {
    let panel_length = (stretch.times[1] - stretch.times[0]) / panels as f64;
    let mut samples = Vec::with_capacity(panels * RULE.nodes.len());
    for panel in 0..panels {
        for (node, weight) in RULE.nodes.iter().zip(&RULE.weights) {
            let t = stretch.times[0] + (panel as f64 + node) * panel_length;
            let size = weight * panel_length * stretch.share(t);
            let factor = Complex64::from_polar(size, middle.phase - chirp.at(t).phase);
            let values = chirp.amplitudes(t).map(|value| value * factor).map(|value| [value.re, value.im]);
            samples.push(Sample { t: t - middle.t, values });
        }
    }
    samples
}

fn integrals(samples: &[Sample], omegas: &[f64]) -> Vec<Polarised> {
    let mut values = Vec::with_capacity(omegas.len());
    for group in omegas.chunks(LANES) {
        let sums = fourier_sums(samples, &std::array::from_fn(|lane| group[lane.min(group.len() - 1)]));
        let of_lane = |lane: usize| [0, 2].map(|part| Complex64::new(sums[part][lane], sums[part + 1][lane]));
        values.extend((0..group.len()).map(of_lane));
    }
    values
}

/// The tail from the frequency `from` outwards. `sign` is −1 where the signal begins, and 1 where it ends.
fn add_tail(chirp: &Chirp, edge: &Instant, sign: f64, mut from: f64, pieces: &mut Pieces) {
    let amplitudes = chirp.amplitudes(edge.t);
    let rate = (power(&amplitudes) / chirp.energy_of_all).max(1.0 / chirp.clock.duration);
    let reach = (TAIL_REACH * rate).max(2.0 * (from - edge.omega).abs());
    let envelope = |omega: f64| {
        let distance = omega - edge.omega;
        let fade = smooth_step(2.0 - 2.0 * distance.abs() / reach);
        amplitudes.map(|value| value * Complex64::I * (-sign * fade / distance))
    };
    let count = (reach / (from - edge.omega).abs()).log(TAIL_GROWTH).ceil();
    // An edge of a signal with no length has no finite count.
    for _ in 0..if count.is_finite() { count as usize } else { 0 } {
        let to = edge.omega + TAIL_GROWTH * (from - edge.omega);
        let values = CUBIC_NODES.map(|x| envelope(from + 0.5 * (x + 1.0) * (to - from)));
        pieces.add_envelope([from, to], Carrier { t: edge.t, phase: edge.phase }, values);
        from = to;
    }
}
