//! The options of a waveform, and their ranges.

use std::f64::consts::{PI, TAU};

use super::frame::Orientation;
use crate::error::{Result, require};
use crate::modes::MAX_NODES;

/// Beyond this many radians the phases keep fewer than three decimals.
pub(super) const MAX_PHASE: f64 = 1e12;
/// A θ that is this far above π is π rounded up, as in 3.1416.
const PI_SLACK: f64 = 1e-5;

/// The observer, and how finely to resolve the signal.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct WaveformOptions {
    /// The luminosity distance in Gpc.
    pub distance: f64,
    /// The observer's angle from the orbital angular momentum, from 0 to π.
    pub theta: f64,
    /// The observer's azimuth.
    pub phi: f64,
    /// If it is given, it takes the place of `theta` and `phi`, and the strain is in the ecliptic basis of
    /// FastEMRIWaveforms.
    pub orientation: Option<Orientation>,
    /// The radial phase at t = 0; 0 is pericentre.
    pub phase_r0: f64,
    /// The azimuthal phase at t = 0.
    pub phase_phi0: f64,
    /// The time between samples, in seconds.
    pub dt: f64,
    /// The share of the power that may be left out, of the strain and of its derivatives together.
    pub mode_tolerance: f64,
    /// At how many orbits to solve the amplitudes; by default, as many as the tolerance needs.
    pub amplitude_nodes: Option<usize>,
}

impl WaveformOptions {
    /// An observer, with starting phases of 0, a step of 10 s and a tolerance of 1e-5.
    pub fn new(distance: f64, theta: f64, phi: f64) -> Self {
        Self {
            distance,
            theta,
            phi,
            orientation: None,
            phase_r0: 0.0,
            phase_phi0: 0.0,
            dt: 10.0,
            mode_tolerance: 1e-5,
            amplitude_nodes: None,
        }
    }

    /// The same for a source with this orientation, whose strain is in the ecliptic basis.
    pub fn ecliptic(distance: f64, orientation: Orientation) -> Self {
        Self { orientation: Some(orientation), ..Self::new(distance, 0.0, 0.0) }
    }

    /// Whether every value is within its range.
    pub fn check(&self) -> Result<()> {
        let Self { distance, theta, dt, mode_tolerance, .. } = *self;
        require!(
            (1e-30..=1e30).contains(&distance),
            "distance = {distance} is out of range: it must be from 1e-30 to 1e30 Gpc"
        );
        require!(
            (0.0..=PI + PI_SLACK).contains(&theta),
            "theta = {theta} is out of range: it must be from 0 to pi radians"
        );
        let angles = [("phi", self.phi), ("phase_r0", self.phase_r0), ("phase_phi0", self.phase_phi0)];
        let ecliptic = self.orientation.map_or([0.0; 4], |orientation| orientation.angles());
        for (name, angle) in angles.into_iter().chain(["qS", "phiS", "qK", "phiK"].into_iter().zip(ecliptic))
        {
            require!(
                angle.abs() <= MAX_PHASE,
                "{name} = {angle} is out of range: it must be within {MAX_PHASE:e} radians of 0"
            );
        }
        require!(
            dt > 0.0 && dt.is_finite(),
            "dt = {dt} is out of range: it must be a finite number of seconds above 0"
        );
        require!(
            (1e-12..=0.1).contains(&mode_tolerance),
            "mode_tolerance = {mode_tolerance:e} is out of range: it must be from 1e-12 to 0.1"
        );
        let nodes = self.amplitude_nodes.unwrap_or(2);
        require!(
            (2..=MAX_NODES).contains(&nodes),
            "amplitude_nodes = {nodes} is out of range: it must be from 2 to {MAX_NODES}"
        );
        Ok(())
    }

    /// The radial and the azimuthal phase at t = 0, without whole turns.
    pub(super) fn initial_phases(&self) -> [f64; 2] {
        [self.phase_r0 % TAU, self.phase_phi0 % TAU]
    }
}
