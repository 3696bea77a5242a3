//! What goes into an inspiral: the system and the options.

use serde::{Deserialize, Serialize};

use crate::device::Precision;
use crate::orbit::Matching;

/// One binary. Any values may be stored: a system that cannot run gets a [`Status`](crate::Status).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct System {
    /// Mass of the primary in the detector frame, in solar masses.
    pub m1: f64,
    /// Mass of the secondary in the detector frame, in solar masses.
    pub m2: f64,
    /// Signed spin of the primary; negative for a retrograde orbit.
    pub a: f64,
    /// Where the inspiral begins.
    pub start: Start,
    /// Stop after this many years, if the stopping gap is not reached first.
    pub duration: Option<f64>,
    /// Spin of the secondary along the orbital angular momentum, from −1 to 1.
    pub chi2: f64,
}

impl System {
    /// A system with a non-spinning secondary that runs to the stopping gap.
    pub fn new(m1: f64, m2: f64, a: f64, start: Start) -> Self {
        Self { m1, m2, a, start, duration: None, chi2: 0.0 }
    }
}

/// The ways to state where an inspiral begins.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Start {
    /// The initial orbit itself.
    Orbit {
        /// Semi-latus rectum, in units of the mass.
        p0: f64,
        /// Eccentricity.
        e0: f64,
    },
    /// The orbit of eccentricity `e0` that reaches the stopping gap after `years`.
    TimeToPlunge {
        /// Time to the stopping gap.
        years: f64,
        /// Initial eccentricity.
        e0: f64,
    },
    /// The orbit that reaches the stopping gap after `years`, with eccentricity `e_final`.
    FinalEccentricity {
        /// Time to the stopping gap.
        years: f64,
        /// Eccentricity at the stopping gap.
        e_final: f64,
    },
}

/// How two masses become the mass scale M and the mass ratio q.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum MassRatio {
    /// M = m1 and q = m2/m1, as in the paper.
    #[default]
    Small,
    /// M = m1 + m2 and q = m1 m2/M², as in FastEMRIWaveforms 2.
    Symmetric,
}

/// The choices that all systems of a batch share.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Options {
    /// Which spinning inspiral the non-spinning one is compared with.
    #[serde(rename = "match")]
    pub matching: Matching,
    /// The distance p − p_s from the separatrix at which an inspiral stops.
    pub gap: f64,
    /// The mass convention.
    pub mass_ratio: MassRatio,
    /// The floating-point type.
    pub precision: Precision,
    /// How many equally spaced states to keep of each inspiral: 0, or from 2 to [`Options::MAX_SAMPLES`].
    pub samples: usize,
}

impl Options {
    /// The most states that can be kept of one inspiral.
    pub const MAX_SAMPLES: usize = 1_000_000;
}

impl Default for Options {
    fn default() -> Self {
        Self {
            matching: Matching::default(),
            gap: 0.01,
            mass_ratio: MassRatio::default(),
            precision: Precision::default(),
            samples: 0,
        }
    }
}
