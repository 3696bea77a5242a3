//! The scales that turn the kernel's numbers into physical ones.

use super::system::{MassRatio, System};
use crate::units::{GIGAPARSEC_SECONDS, SOLAR_MASS_SECONDS};

/// The scales of one system: theory (3.12).
#[derive(Clone, Copy, Debug)]
pub(crate) struct Units {
    /// The mass M in seconds.
    pub mass: f64,
    /// The mass ratio q.
    pub ratio: f64,
    /// σ per unit χ₂.
    pub sigma: f64,
}

impl Units {
    pub fn new(&System { m1, m2, .. }: &System, convention: MassRatio) -> Self {
        let mass = match convention {
            MassRatio::Small => m1,
            MassRatio::Symmetric => m1 + m2,
        };
        let ratio = m1 / mass * (m2 / mass);
        Self { mass: mass * SOLAR_MASS_SECONDS, ratio, sigma: m2 / mass }
    }

    /// Seconds in a unit of qt/M.
    pub fn slow_time(&self) -> f64 {
        self.mass / self.ratio
    }

    /// The factor 2μ/D of theory (7.1), for a distance in Gpc.
    pub fn strain_scale(&self, distance: f64) -> f64 {
        2.0 * self.mass * self.ratio / (distance * GIGAPARSEC_SECONDS)
    }
}
