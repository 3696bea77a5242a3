//! Signal-to-noise ratios from the modes, with no time series.
//!
//! With a curve that holds the average over sky and polarisation, ρ² = 2∫dt Σ ⟨|h_lmn|²⟩/S(f_mn), where
//! ⟨⟩ averages over the observer's direction. The spectrum is solved at a few nodes. In units of the
//! frequency at pericentre its shape changes slowly, so the shape is interpolated while the noise
//! curve and the phase shifts are followed on a fine grid.

use std::collections::BTreeMap;
use std::f64::consts::TAU;

use rayon::prelude::*;

use super::lobatto::{self, Lobatto};
use super::noise::{NoiseCurve, STEP};
use crate::device::Backend;
use crate::error::{Error, Result, require};
use crate::flux::search::search;
use crate::flux::term::Measure;
use crate::inspiral::track::Track;
use crate::inspiral::{Evolver, System};
use crate::orbit::motion::Motion;
use crate::teukolsky::solver::Solver;

/// The share of ρ² that the modes of a node may leave out.
const TOLERANCE: f64 = 1e-2;
const TIMES: usize = 160;

/// How loud an inspiral is.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Loudness {
    /// The signal-to-noise ratio, averaged in the square over inclination.
    pub snr: f64,
    /// The root mean square of m δΦ_φ + n δΦ_r per unit `chi2`, weighted by SNR² over modes and time;
    /// 0 if the SNR is. It ignores correlations with other parameters.
    pub dephasing: f64,
}

/// The loudness of each system at its distance in Gpc; NaN for a system that cannot run.
pub fn signal_to_noise(
    evolver: &Evolver,
    systems: &[System],
    distances: &[f64],
    noise: &NoiseCurve,
) -> Result<Vec<Loudness>> {
    require!(
        systems.len() == distances.len(),
        "{} systems need as many distances, not {}",
        systems.len(),
        distances.len()
    );
    let one = |(system, &distance): (&System, &f64)| {
        let track = Track::new(evolver, system).ok().filter(|_| distance > 0.0);
        match track.map(|track| loudness(&track, distance, noise, 1)) {
            None | Some(Err(Error::Accuracy(_) | Error::Input(_))) => {
                Ok(Loudness { snr: f64::NAN, dephasing: f64::NAN })
            }
            Some(result) => result,
        }
    };
    systems.par_iter().zip(distances).with_max_len(1).map(one).collect()
}

/// One harmonic at one node.
struct Line {
    /// Where its frequency lies in the noise curve's table, less where the pericentre's does.
    offset: f64,
    /// Its power in units of the Newtonian trend, times 1, m², 2mν and ν², where ν is its frequency
    /// over the pericentre's. Unlike n, ν changes little along the inspiral.
    moments: [f64; 4],
}

/// The main trend of the strain's power.
fn trend(p: f64, e: f64) -> f64 {
    (1.0 - e * e).powf(1.25) / (p * p)
}

/// `refinement` multiplies the nodes and tightens the tolerance, for tests.
fn loudness(track: &Track, distance: f64, noise: &NoiseCurve, refinement: usize) -> Result<Loudness> {
    let hertz = (TAU * track.units.mass).recip();
    let axis = |gap: f64| (gap + 1.0).ln();
    let [first, last] = track.gaps.map(axis);
    let count = refinement
        * if first - last < 0.02 {
            1
        } else {
            (2.5 + 1.5 * (first - last).sqrt()
                + 0.4 * (first - last)
                + 10.0 * (track.inspiral.e0 - 0.5).max(0.0)) as usize
        };
    // The outermost nodes stand a little inside the ends, since the separatrix is dear and brief.
    let inset = 0.5 * lobatto::node(1, 2 * count + 1);
    let lines = |index| -> Result<Vec<Line>> {
        let position =
            if count == 1 { 0.5 } else { inset + (1.0 - 2.0 * inset) * lobatto::node(index, count) };
        let motion = track.passing((first + position * (last - first)).exp() - 1.0).1;
        spectrum(motion, &|omega| noise.guide(omega * hertz), TOLERANCE / refinement.pow(4) as f64)
    };
    let nodes: Vec<Vec<Line>> = (0..count).map(lines).collect::<Result<_>>()?;

    // The midpoint rule in s, where t = T(1 − s⁵) crowds towards the end as the orbit speeds up.
    let (total, steps) = (track.inspiral.end.t, TIMES * refinement);
    let power = 1.0 + 4.0 * (1.0 - track.gaps[1] / track.gaps[0]).max(0.0);
    let time = |step: f64| total * (1.0 - (1.0 - step / steps as f64).powf(power));
    let (interpolation, mut sums) = (Lobatto::new(count), [0.0; 2]);
    for (step, (gap, state)) in
        track.at((0..steps).map(|step| time(step as f64 + 0.5))).into_iter().enumerate()
    {
        let fastest = Motion::new(track.system.a, state.p, state.e, 0.0).fastest_turn() * hertz;
        let centre = NoiseCurve::position(fastest);
        let position = if count == 1 {
            0.0
        } else {
            ((axis(gap) - first) / (last - first) - inset) / (1.0 - 2.0 * inset)
        };
        let mut moments = [0.0; 4];
        for (lines, weight) in nodes.iter().zip(interpolation.weights(position)) {
            for line in lines {
                let weight = weight * noise.weight(centre + line.offset);
                moments = std::array::from_fn(|which| moments[which] + weight * line.moments[which]);
            }
        }
        // m δΦ_φ + n δΦ_r = m·phi + ν·r
        let lead = state.delta_phase_r / state.f_r;
        let (phi, r) = (state.delta_phase_phi - lead * state.f_phi, lead * fastest);
        let weight = (time(step as f64 + 1.0) - time(step as f64)) * trend(state.p, state.e);
        // At the edge of a band, interpolation can undershoot zero.
        sums[0] += weight * moments[0].max(0.0);
        sums[1] += weight * (moments[1] * phi * phi + moments[2] * phi * r + moments[3] * r * r).max(0.0);
    }
    let dephasing = if sums[0] > 0.0 { (sums[1] / sums[0]).sqrt() } else { 0.0 };
    Ok(Loudness { snr: track.strain_scale(distance) * (2.0 * sums[0]).sqrt(), dephasing })
}

fn spectrum(motion: Motion<f64>, weight: &(dyn Fn(f64) -> f64 + Sync), tolerance: f64) -> Result<Vec<Line>> {
    let solver = Solver::new(motion);
    let mut harmonics = BTreeMap::new();
    for term in search(&solver, Measure::Strain(weight), tolerance, &Backend::cpu())?.terms {
        let omega = term.omega.value;
        harmonics.entry((term.index.m, term.index.n)).or_insert((omega, 0.0)).1 +=
            term.action[0].value / omega;
    }
    let line = |((m, _), (omega, power)): ((i32, i32), (f64, f64))| {
        let (m, nu, power) = (f64::from(m), omega / motion.fastest_turn(), power / trend(motion.p, motion.e));
        Line {
            offset: nu.ln() / STEP,
            moments: [1.0, m * m, 2.0 * m * nu, nu * nu].map(|factor| factor * power),
        }
    };
    Ok(harmonics.into_iter().map(line).collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Options, Start, Table};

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
            let track = Track::new(
                &evolver,
                &System { duration, ..System::new(m1, 10.0, a, Start::Orbit { p0, e0 }) },
            )
            .unwrap();
            let [quick, fine] = [1, 3].map(|refinement| loudness(&track, 1.0, &noise, refinement).unwrap());
            let errors = [quick.snr / fine.snr - 1.0, quick.dephasing / fine.dephasing - 1.0];
            println!("{m1} {a} {p0} {e0}: {quick:?} {errors:?}");
            worst = [0, 1].map(|which| worst[which].max(errors[which].abs()));
        }
        assert!(worst[0] < 5e-3 && worst[1] < 2e-2, "{worst:?}");
    }
}
