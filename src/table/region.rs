//! The parts of a table's domain, by the accuracy that they reach (docs/accuracy.md).

use serde::Serialize;

use super::ringing::{EXTREMAL_SPIN, RINGING_SPIN, is_ringing};

/// The highest e and the smallest gap of the domain's core, where the limits are tightest.
const CORE_ECCENTRICITY: f64 = 0.8;
const CORE_GAP: f64 = 0.01;

/// Below this gap an orbit is near the separatrix.
const NEAR_GAP: f64 = 0.1;

/// At high spin the rates are smooth up to this eccentricity, and from this gap on.
const SMOOTH_ECCENTRICITY: f64 = 0.3;
const SMOOTH_GAP: f64 = 3.0;

/// The parts of the domain in which the embedded table has different accuracies.
///
/// The core of the domain is |a| ≤ 0.99, e ≤ 0.8 and gap ≥ 0.01. An orbit is calm if a ≤ 0.8, or
/// e ≤ 0.3, or gap ≥ 3. Below a gap of 3, the ringing corner takes precedence over all other regions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Region {
    /// Calm orbits of the core with gap ≥ 0.1.
    Smooth,
    /// Calm orbits of the core with gap < 0.1.
    NearSeparatrix,
    /// The rest of the core, between those and the ringing corner.
    NearRinging,
    /// The ringing corner up to a = 0.99: a > 0.8 and e > 0.3 + 0.2·gap.
    Ringing,
    /// Calm orbits with |a| > 0.99, e ≤ 0.8 and gap ≥ 0.1.
    NearExtremal,
    /// All other orbits outside the core.
    Outskirts,
    /// The ringing corner above a = 0.99: e > 0.15 + 13(0.999 − a) + 0.2·gap.
    ExtremalRinging,
}

impl Region {
    /// Every region.
    pub const ALL: &[Self] = &[
        Self::Smooth,
        Self::NearSeparatrix,
        Self::NearRinging,
        Self::Ringing,
        Self::NearExtremal,
        Self::Outskirts,
        Self::ExtremalRinging,
    ];

    /// The region of an orbit.
    pub fn of(a: f64, gap: f64, e: f64) -> Self {
        let is_calm = a <= RINGING_SPIN || e <= SMOOTH_ECCENTRICITY || gap >= SMOOTH_GAP;
        let is_smooth = is_calm && gap >= NEAR_GAP;
        if is_ringing(a, gap, e) && gap < SMOOTH_GAP {
            if a > EXTREMAL_SPIN { Self::ExtremalRinging } else { Self::Ringing }
        } else if e > CORE_ECCENTRICITY || gap < CORE_GAP {
            Self::Outskirts
        } else if a.abs() > EXTREMAL_SPIN {
            if is_smooth { Self::NearExtremal } else { Self::Outskirts }
        } else if is_smooth {
            Self::Smooth
        } else if is_calm {
            Self::NearSeparatrix
        } else {
            Self::NearRinging
        }
    }

    /// The error of ṗ and ė that the embedded table stays within.
    pub fn limit(self) -> f64 {
        match self {
            Self::Smooth => 1e-7,
            Self::NearExtremal => 1e-6,
            Self::NearSeparatrix | Self::NearRinging | Self::Outskirts => 1e-5,
            Self::Ringing => 1e-3,
            Self::ExtremalRinging => 5e-3,
        }
    }
}
