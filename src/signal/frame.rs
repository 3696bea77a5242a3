//! From a source's place on the sky and the direction of its spin to the frame of its wave: theory (8.6).

use std::f64::consts::{FRAC_PI_2, PI};

use num_complex::Complex64;

use super::vector::{Spherical, Vector, cross, dot, scaled};

/// Below this sin θ the orbit is seen along its axis, and v is east, as in FastEMRIWaveforms.
const ON_AXIS: f64 = 1e-10;

/// A survey tilts a face-on source by this angle. Its polarisation and its azimuthal phase are then two
/// parameters, whose errors come out a million times those of the axis. Nothing else changes visibly.
const LEAST_TILT: f64 = 1e-6;

/// Where a source is, and where its primary's spin points. All four are ecliptic angles in radians,
/// which FastEMRIWaveforms calls `qS`, `phiS`, `qK` and `phiK`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Orientation {
    /// The polar angle of the source on the sky.
    pub sky_polar: f64,
    /// Its azimuth.
    pub sky_azimuth: f64,
    /// The polar angle of the primary's spin. If a < 0, the orbital angular momentum is opposite to it.
    pub spin_polar: f64,
    /// Its azimuth.
    pub spin_azimuth: f64,
}

impl Orientation {
    /// The orientation with the angles `qS`, `phiS`, `qK` and `phiK`.
    pub fn new(sky_polar: f64, sky_azimuth: f64, spin_polar: f64, spin_azimuth: f64) -> Self {
        Self { sky_polar, sky_azimuth, spin_polar, spin_azimuth }
    }

    pub(super) fn angles(&self) -> [f64; 4] {
        [self.sky_polar, self.sky_azimuth, self.spin_polar, self.spin_azimuth]
    }
}

/// The direction of a wave and its basis of polarisation. (u, v, k) is right-handed.
#[derive(Clone, Copy, Debug)]
pub(super) struct WaveBasis {
    pub u: Vector,
    pub v: Vector,
    /// The direction of travel.
    pub k: Vector,
}

/// The geometry of one source.
#[derive(Clone, Copy, Debug)]
pub(super) struct Frame {
    pub wave: WaveBasis,
    /// k, and how it moves with the sky's polar angle and azimuth.
    pub travel: Spherical,
    /// The orbital angular momentum's direction, and how it moves with the spin's two angles.
    pub axis: Spherical,
    /// The observer's angle from that axis, and azimuth.
    pub theta: f64,
    pub phi: f64,
}

impl Frame {
    /// The frame of an orbit around a black hole of signed spin `a`.
    pub fn new(orientation: &Orientation, a: f64) -> Self {
        let travel = Spherical::new(orientation.sky_polar, orientation.sky_azimuth).reversed();
        let spin = Spherical::new(orientation.spin_polar, orientation.spin_azimuth);
        let is_retrograde = a < 0.0;
        let axis = if is_retrograde { spin.reversed() } else { spin };

        let k = travel.outward;
        // Built from the axis's parts across the line of sight, v stays across it even when they are tiny.
        let south = dot(axis.outward, travel.south);
        let east = dot(axis.outward, travel.east);
        let sin_theta = south.hypot(east);
        let mut v = travel.east;
        if sin_theta > ON_AXIS {
            let across = std::array::from_fn(|index| south * travel.south[index] + east * travel.east[index]);
            v = scaled(cross(across, k), sin_theta.recip());
        }
        Self {
            wave: WaveBasis { u: cross(v, k), v, k },
            travel,
            axis,
            theta: sin_theta.atan2(dot(axis.outward, k)),
            phi: if is_retrograde { -3.0 * FRAC_PI_2 } else { -FRAC_PI_2 },
        }
    }

    /// The same, but never quite face-on.
    pub fn tilted(orientation: &Orientation, a: f64) -> Self {
        let frame = Self::new(orientation, a);
        Self { theta: frame.theta.clamp(LEAST_TILT, PI - LEAST_TILT), ..frame }
    }

    /// The factor that takes h₊ − i h× from the basis (u, v) to the ecliptic basis of FastEMRIWaveforms.
    pub fn to_ecliptic(self) -> Complex64 {
        Complex64::new(dot(self.wave.u, self.travel.east), -dot(self.wave.u, self.travel.south)).powi(2)
    }
}
