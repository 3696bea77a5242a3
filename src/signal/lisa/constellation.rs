//! Where the three spacecraft are: theory (8.8), after Cornish and Rubbo (2003).

use std::f64::consts::TAU;

use kerrspiral_kernels::survey::{ARM_SECONDS, ORBIT_SECONDS};

use crate::signal::vector::Vector;

/// Positions in light seconds.
pub(in crate::signal) struct Constellation {
    /// Of the triangle's centre, from the Sun.
    pub centre: Vector,
    /// Of the spacecraft, from that centre. They add up to zero.
    pub spacecraft: [Vector; 3],
}

impl Constellation {
    /// The constellation at the orbital phase α = 2πt/year.
    pub fn new(alpha: f64) -> Self {
        let (sin, cos) = alpha.sin_cos();
        // Rε of the formula.
        let size = ARM_SECONDS / 12.0_f64.sqrt();
        let spacecraft = [0.0, 1.0, 2.0].map(|index| {
            let (sin_beta, cos_beta) = (index * TAU / 3.0).sin_cos();
            [
                size * (sin * cos * sin_beta - (1.0 + sin * sin) * cos_beta),
                size * (sin * cos * cos_beta - (1.0 + cos * cos) * sin_beta),
                -size * 3.0_f64.sqrt() * (cos * cos_beta + sin * sin_beta),
            ]
        });
        Self { centre: [ORBIT_SECONDS * cos, ORBIT_SECONDS * sin, 0.0], spacecraft }
    }
}
