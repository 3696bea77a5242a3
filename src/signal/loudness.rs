//! Signal-to-noise ratios from solved modes, with no time series: theory (7.7) and (7.8).
//!
//! The spectrum is solved at a few nodes. In units of the frequency at pericentre its shape changes
//! slowly. So the shape is interpolated, while the noise curve and the phase shifts are followed on a
//! fine grid of times.

use std::collections::BTreeMap;
use std::f64::consts::TAU;

use super::lines::power_trend;
use super::noise::{NoiseCurve, STEP};
use super::survey::Loudness;
use crate::device::Backend;
use crate::error::Result;
use crate::flux::search::search;
use crate::flux::term::Measure;
use crate::inspiral::{Moment, Track};
use crate::modes::Harmonic;
use crate::modes::lobatto::{self, Lobatto};
use crate::orbit::motion::Motion;
use crate::teukolsky::solver::Solver;

// The constants below trade time against accuracy. The test at the end of this file measures what they leave.

/// The share of ρ² that the modes of a node may leave out.
const TOLERANCE: f64 = 1e-2;
/// The intervals of the integral over time.
const TIMES: usize = 160;
/// The times crowd towards the end as t = T(1 − s^k). This is k for an inspiral that loses all its gap.
const MOST_CROWDING: f64 = 5.0;
/// An inspiral whose [`Axis`] is shorter than this gets one node.
const SHORT_AXIS: f64 = 0.02;
/// The other inspirals get this many nodes, times 1, √L and L, where L is the length of the axis.
const NODES_BY_LENGTH: [f64; 3] = [2.5, 1.5, 0.4];
/// Above this initial eccentricity the spectrum's shape changes faster, and nodes are added.
const ECCENTRIC: f64 = 0.5;
/// The nodes that are added for each unit of eccentricity.
const NODES_BY_ECCENTRICITY: f64 = 10.0;

/// With 1, which version 0.1 used, the SNRs of 1,000 random sources erred by up to 1.3%.
pub(super) const REFINEMENT: usize = 2;

/// `refinement` multiplies the nodes and the times, and tightens the tolerance.
pub(super) fn loudness(
    track: &Track,
    distance: f64,
    noise: &NoiseCurve,
    refinement: usize,
) -> Result<Loudness> {
    let spectra = Spectra::solve(track, noise, refinement)?;

    // The midpoint rule, on times that crowd towards the end, where the orbit speeds up.
    let steps = TIMES * refinement;
    let lost_share = (1.0 - track.gaps[1] / track.gaps[0]).max(0.0);
    let crowding = 1.0 + (MOST_CROWDING - 1.0) * lost_share;
    let time = |step: f64| track.inspiral.end.t * (1.0 - (1.0 - step / steps as f64).powf(crowding));
    let mut power = 0.0;
    let mut squared_shift = 0.0;
    for step in 0..steps {
        let step = step as f64;
        let Moment { gap, state } = track.at_time(time(step + 0.5));
        let pericentre_frequency = track.geodesic(&state).fastest_turn() * hertz(track);
        let [total, by_m_m, by_m_nu, by_nu_nu] = spectra.moments(gap, pericentre_frequency, noise);

        // A mode's shift m δΦ_φ + n δΦ_r is m·per_m + ν·per_nu.
        let radial_ratio = state.delta_phase_r / state.f_r;
        let per_m = state.delta_phase_phi - radial_ratio * state.f_phi;
        let per_nu = radial_ratio * pericentre_frequency;
        let shifts = by_m_m * per_m * per_m + by_m_nu * per_m * per_nu + by_nu_nu * per_nu * per_nu;

        let weight = (time(step + 1.0) - time(step)) * power_trend(state.p, state.e);
        // At the edge of the detector's band, interpolation can undershoot zero.
        power += weight * total.max(0.0);
        squared_shift += weight * shifts.max(0.0);
    }
    let dephasing = if power > 0.0 { (squared_shift / power).sqrt() } else { 0.0 };
    Ok(Loudness { snr: track.strain_scale(distance) * (2.0 * power).sqrt(), dephasing })
}

/// The frequency in Hz of ω = 1/M.
fn hertz(track: &Track) -> f64 {
    (TAU * track.units.mass).recip()
}

/// Where the nodes stand. They are Lobatto nodes in ln(1 + gap).
struct Axis {
    start: f64,
    /// How far ln(1 + gap) falls along the inspiral.
    length: f64,
    count: usize,
    /// The share of the length between an end and its nearest node. The orbits next to the separatrix
    /// need the most modes, and the inspiral spends little time there.
    inset: f64,
}

impl Axis {
    fn new(track: &Track, refinement: usize) -> Self {
        let [start, end] = track.gaps.map(f64::ln_1p);
        let length = start - end;
        let for_length =
            NODES_BY_LENGTH[0] + NODES_BY_LENGTH[1] * length.sqrt() + NODES_BY_LENGTH[2] * length;
        let for_eccentricity = NODES_BY_ECCENTRICITY * (track.inspiral.e0 - ECCENTRIC).max(0.0);
        let unrefined = if length < SHORT_AXIS { 1 } else { (for_length + for_eccentricity) as usize };
        let count = refinement * unrefined;
        Self { start, length, count, inset: 0.5 * lobatto::node(1, 2 * count + 1) }
    }

    fn gap_of_node(&self, index: usize) -> f64 {
        let position = if self.count == 1 { 0.5 } else { lobatto::node(index, self.count) };
        let share = self.inset + (1.0 - 2.0 * self.inset) * position;
        (self.start - share * self.length).exp_m1()
    }

    /// The position of a gap, which is 0 at the first node and 1 at the last.
    fn position(&self, gap: f64) -> f64 {
        if self.count == 1 {
            return 0.0;
        }
        let share = (self.start - gap.ln_1p()) / self.length;
        (share - self.inset) / (1.0 - 2.0 * self.inset)
    }
}

/// One harmonic at one node.
struct Line {
    /// How far its frequency is from the pericentre's, in steps of the noise curve's table.
    offset: f64,
    /// Its power, theory (7.6), in units of the [`trend`], times 1, m², 2mν and ν². Here ν is its frequency over
    /// the pericentre's. Unlike n, ν changes little along the inspiral.
    moments: [f64; 4],
}

/// The lines of each node.
struct Spectra {
    axis: Axis,
    interpolation: Lobatto,
    nodes: Vec<Vec<Line>>,
}

impl Spectra {
    fn solve(track: &Track, noise: &NoiseCurve, refinement: usize) -> Result<Self> {
        let axis = Axis::new(track, refinement);
        let tolerance = TOLERANCE / refinement.pow(4) as f64;
        let hertz = hertz(track);
        let weight = |omega: f64| noise.search_weight(omega * hertz);
        let mut nodes = Vec::with_capacity(axis.count);
        for index in 0..axis.count {
            let state = track.at_gap(axis.gap_of_node(index)).state;
            nodes.push(lines(track.geodesic(&state), &weight, tolerance)?);
        }
        Ok(Self { interpolation: Lobatto::new(axis.count), axis, nodes })
    }

    /// The sums of [`Line::moments`] over the noise, at a gap where the pericentre has this frequency in Hz.
    fn moments(&self, gap: f64, pericentre_frequency: f64, noise: &NoiseCurve) -> [f64; 4] {
        let centre = NoiseCurve::position(pericentre_frequency);
        let node_weights = self.interpolation.weights(self.axis.position(gap));
        let mut sums = [0.0; 4];
        for (lines, node_weight) in self.nodes.iter().zip(node_weights) {
            for line in lines {
                let weight = node_weight * noise.weight(centre + line.offset);
                sums = std::array::from_fn(|which| sums[which] + weight * line.moments[which]);
            }
        }
        sums
    }
}

/// The harmonics that carry all but `tolerance` of an orbit's power, weighted by a function of ω.
fn lines(geodesic: Motion<f64>, weight: &(dyn Fn(f64) -> f64 + Sync), tolerance: f64) -> Result<Vec<Line>> {
    let solver = Solver::new(geodesic);
    let mut harmonics = BTreeMap::new();
    for term in search(&solver, Measure::Strain(weight), tolerance, &Backend::cpu())?.terms {
        let omega = term.omega.value;
        let (_, power) = harmonics.entry(Harmonic::of(term.index)).or_insert((omega, 0.0));
        *power += term.action[0].value / omega;
    }
    let mut lines = Vec::with_capacity(harmonics.len());
    for (harmonic, (omega, power)) in harmonics {
        let m = f64::from(harmonic.m);
        let nu = omega / geodesic.fastest_turn();
        let power = power / power_trend(geodesic.p, geodesic.e);
        let moments = [1.0, m * m, 2.0 * m * nu, nu * nu].map(|factor| factor * power);
        lines.push(Line { offset: nu.ln() / STEP, moments });
    }
    Ok(lines)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Evolver, Options, Start, System, Table};

    #[test]
    fn more_nodes_and_modes_change_little() {
        let evolver = Evolver::new(&Table::embedded(), Options::default(), &Backend::cpu()).unwrap();
        let noise = NoiseCurve::lisa_with_foreground(4.0).unwrap();
        let systems = [
            (1e6, 0.9, 8.5, 0.4, None),
            (1e6, 0.99, 6.0, 0.8, None),
            (1e5, -0.9, 40.0, 0.8, None),
            (1e7, 0.5, 9.0, 0.7, None),
            (3e7, 0.95, 12.0, 0.1, None),
            (1e4, 0.0, 200.0, 0.6, None),
            (1e6, 0.0, 14.0, 0.8, Some(2.0)),
            (3e6, 0.3, 10.0, 0.0, Some(0.1)),
        ];
        let mut worst = [0.0_f64; 2];
        for (m1, a, p0, e0, duration) in systems {
            let system = System { duration, ..System::new(m1, 10.0, a, Start::Orbit { p0, e0 }) };
            let track = evolver.track(&system).unwrap();
            let [quick, fine] =
                [REFINEMENT, 3].map(|refinement| loudness(&track, 1.0, &noise, refinement).unwrap());
            let errors = [quick.snr / fine.snr - 1.0, quick.dephasing / fine.dephasing - 1.0];
            println!("{m1} {a} {p0} {e0}: {quick:?} {errors:?}");
            worst = [0, 1].map(|which| worst[which].max(errors[which].abs()));
        }
        assert!(worst[0] < 5e-3 && worst[1] < 2e-2, "{worst:?}");
    }
}
