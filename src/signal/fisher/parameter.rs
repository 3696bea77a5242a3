//! The parameters of a Fisher matrix.

use std::fmt;
use std::str::FromStr;

use crate::error::{Error, Result};

/// A parameter of a source. Its value as a `usize` is its place in a covariance matrix.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Parameter {
    /// The primary's mass in the detector frame, in solar masses.
    M1,
    /// The secondary's mass in the detector frame, in solar masses.
    M2,
    /// The primary's signed spin.
    A,
    /// The initial semi-latus rectum.
    P0,
    /// The initial eccentricity.
    E0,
    /// The luminosity distance in Gpc.
    Distance,
    /// `qS`.
    SkyPolar,
    /// `phiS`.
    SkyAzimuth,
    /// `qK`.
    SpinPolar,
    /// `phiK`.
    SpinAzimuth,
    /// The azimuthal phase at t = 0.
    PhasePhi0,
    /// The radial phase at t = 0.
    PhaseR0,
    /// The secondary's spin.
    Chi2,
}

impl Parameter {
    /// How many there are.
    pub const COUNT: usize = 13;

    /// All of them, in the order of a covariance matrix.
    pub const ALL: [Self; Self::COUNT] = [
        Self::M1,
        Self::M2,
        Self::A,
        Self::P0,
        Self::E0,
        Self::Distance,
        Self::SkyPolar,
        Self::SkyAzimuth,
        Self::SpinPolar,
        Self::SpinAzimuth,
        Self::PhasePhi0,
        Self::PhaseR0,
        Self::Chi2,
    ];

    /// The name of its column in a catalogue.
    pub fn name(self) -> &'static str {
        const NAMES: [&str; Parameter::COUNT] = [
            "m1",
            "m2",
            "a",
            "p0",
            "e0",
            "distance",
            "qS",
            "phiS",
            "qK",
            "phiK",
            "phase_phi0",
            "phase_r0",
            "chi2",
        ];
        NAMES[self as usize]
    }
}

impl fmt::Display for Parameter {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(self.name())
    }
}

/// Reads a [`Parameter::name`], in any case.
impl FromStr for Parameter {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let found =
            Self::ALL.into_iter().find(|parameter| parameter.name().eq_ignore_ascii_case(text.trim()));
        found.ok_or_else(|| {
            let names = Self::ALL.map(Self::name).join(", ");
            Error::Input(format!(
                "{text:?} is not a parameter of the Fisher matrix: it must be one of {names}"
            ))
        })
    }
}
