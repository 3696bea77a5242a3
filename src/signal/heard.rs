//! One source as LISA hears it: its solved harmonics at each node of an integral over time.

use std::f64::consts::TAU;

use kerrspiral_kernels::number::LANES;
use kerrspiral_kernels::survey::Step;

use super::frame::Frame;
use super::lines::{Line, Listener, Scales};
use super::lisa::{Constellation, View};
use super::noise::NoiseCurve;
use super::spectra::Spectra;
use crate::error::Result;
use crate::inspiral::Track;
use crate::orbit::motion::Motion;
use crate::orbit::separatrix::Separatrix;

/// The share of the squared SNR that the modes of one orbit may leave out. Weak modes of high m matter
/// far more to the errors than to the SNR: with 3e-3, the error of a fast spin came out 5% too large.
const TOLERANCE: f64 = 1e-4;

pub(super) struct Heard<'a> {
    pub track: &'a Track,
    pub frame: Frame,
    noise: &'a NoiseCurve,
    spectra: Spectra,
    pub steps: &'a [Step],
}

/// One node of a step.
pub(super) struct Instant {
    /// The constellation as the wave finds it.
    pub view: View,
    gap: f64,
    scales: Scales,
    /// The node's weight, in seconds.
    duration: f64,
}

/// One line at one instant.
pub(super) struct Tone<'a> {
    pub line: &'a Line,
    pub n: f64,
    /// In radians a second.
    pub omega: f64,
    /// What turns the squares of its channels into its part of the squared SNR, if 2μ/D is 1.
    pub weight: f64,
}

impl<'a> Heard<'a> {
    /// `strictness` tightens every tolerance. It is 1, except in tests of convergence.
    pub fn new(
        track: &'a Track,
        steps: &'a [Step],
        frame: Frame,
        noise: &'a NoiseCurve,
        strictness: f64,
    ) -> Result<Self> {
        let listener =
            Listener { theta: frame.theta, mass: track.units.mass, noise, tolerance: TOLERANCE / strictness };
        Ok(Self { track, frame, noise, spectra: Spectra::new(track, &listener, strictness)?, steps })
    }

    /// The nodes of one step.
    pub fn instants(&self, step: &Step) -> [Instant; LANES] {
        let Track { system, units, .. } = self.track;
        let separatrix = Separatrix::new(system.a);
        std::array::from_fn(|node| {
            let (gap, e) = (step.gap[node], step.e[node]);
            let geodesic = Motion::new(system.a, separatrix.at(e) + gap, e, 0.0);
            Instant {
                view: View::new(&Constellation::new(TAU * step.turn[node]), &self.frame.wave),
                gap,
                scales: Scales::new(&geodesic, step.omega.map(|omega| omega[node]), units.mass),
                duration: step.duration[node] * units.slow_time(),
            }
        })
    }

    /// Calls `hear` for each tone of an instant that lies in the detector's band.
    pub fn for_each_tone(&self, instant: &Instant, mut hear: impl FnMut(Tone)) {
        let scales = instant.scales;
        for (lines, share) in self.spectra.around(instant.gap) {
            let exposure = share * scales.power * instant.duration;
            for line in lines {
                let omega = line.omega(&scales);
                let weight = exposure * self.noise.channel_weight(omega.abs() / TAU);
                if weight > 0.0 {
                    hear(Tone { line, n: line.n(&scales), omega, weight });
                }
            }
        }
    }

    /// The SNR in A and E together, theory (8.14), if 2μ/D is 1.
    pub fn unit_snr(&self) -> f64 {
        let mut sum = 0.0;
        for instant in self.steps.iter().flat_map(|step| self.instants(step)) {
            let view = &instant.view;
            self.for_each_tone(&instant, |tone| {
                let stretches = view.arms.map(|arm| arm.stretch(tone.line.amplitudes));
                let [a, e] = view.transfer(tone.omega).channels(stretches);
                sum += tone.weight * (a.norm_sqr() + e.norm_sqr());
            });
        }
        sum.sqrt()
    }
}
