//! One source as LISA hears it: its harmonics at each node of an integral over time.

use std::f64::consts::{PI, TAU};

use super::frame::{Frame, Orientation};
use super::lines::{Line, Listener, Scales};
use super::lisa::{Constellation, View};
use super::noise::NoiseCurve;
use super::spectra::Spectra;
use crate::error::Result;
use crate::inspiral::{Instant, Track, instants};
use crate::units::YEAR_SECONDS;

/// The share of the squared SNR that the modes of one orbit may leave out. What they really leave out
/// is several times less. Weak modes of high m matter more to the errors than to the SNR.
const TOLERANCE: f64 = 3e-3;

/// A face-on source is tilted by this angle. Its polarisation and its azimuthal phase are then two
/// parameters, whose errors come out a million times those of the axis. Nothing else changes visibly.
const LEAST_TILT: f64 = 1e-6;

/// The golden angle, whose multiples spread evenly over a circle.
const GOLDEN_ANGLE: f64 = 2.399_963_229_728_653;

pub(super) struct Heard<'a> {
    pub track: &'a Track,
    pub frame: Frame,
    noise: &'a NoiseCurve,
    spectra: Spectra,
    instants: Vec<Instant>,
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
        orientation: &Orientation,
        noise: &'a NoiseCurve,
        strictness: f64,
    ) -> Result<Self> {
        let mut frame = Frame::new(orientation, track.system.a);
        frame.theta = frame.theta.clamp(LEAST_TILT, PI - LEAST_TILT);
        let listener =
            Listener { theta: frame.theta, mass: track.units.mass, noise, tolerance: TOLERANCE / strictness };
        Ok(Self {
            track,
            frame,
            noise,
            spectra: Spectra::new(track, &listener, strictness)?,
            instants: instants(track),
        })
    }

    /// Each instant, with the constellation as the wave finds it.
    pub fn instants(&self) -> impl Iterator<Item = (&Instant, View)> {
        self.instants.iter().enumerate().map(|(index, instant)| {
            let alpha = if instant.is_averaged {
                GOLDEN_ANGLE * index as f64
            } else {
                TAU * instant.t / YEAR_SECONDS
            };
            (instant, View::new(&Constellation::new(alpha), &self.frame.wave))
        })
    }

    /// Calls `hear` for each tone of an instant that lies in the detector's band.
    pub fn for_each_tone(&self, instant: &Instant, mut hear: impl FnMut(Tone)) {
        let scales = Scales::new(&instant.geodesic, instant.frequencies, self.track.units.mass);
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
        for (instant, view) in self.instants() {
            self.for_each_tone(instant, |tone| {
                let stretches = view.arms.map(|arm| arm.stretch(tone.line.amplitudes));
                let [a, e] = view.transfer(tone.omega).channels(stretches);
                sum += tone.weight * (a.norm_sqr() + e.norm_sqr());
            });
        }
        sum.sqrt()
    }
}
