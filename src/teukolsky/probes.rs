//! How fast a mode's integrand turns along the orbit.
//!
//! Its phases are ωt − mφ ± Θ, where Θ = ωr* − m·twist.

use crate::orbit::anomaly::{Place, half_angle};
use crate::orbit::motion::Motion;

/// Beside a nearly extremal horizon the slopes peak sharply just after pericentre. Twenty probes
/// stepped over that peak at a = 0.999 and e = 0.9.
const PROBES: usize = 48;

/// How strongly the probes crowd towards the turning points. At 0.25 they would stand still there.
const CROWDING: f64 = 0.21;

/// The slopes in the anomaly ξ at a few places of the orbit.
pub(super) struct Probes {
    t: [f64; PROBES],
    phi: [f64; PROBES],
    tortoise: [f64; PROBES],
    twist: [f64; PROBES],
}

impl Probes {
    pub fn new(motion: &Motion<f64>, stretch: f64) -> Self {
        let zeros = [0.0; PROBES];
        let mut slopes = Self { t: zeros, phi: zeros, tortoise: zeros, twist: zeros };
        for index in 0..PROBES {
            let even = half_angle(0.0, index, PROBES);
            let crowded = even - CROWDING * (4.0 * even).sin();
            let place = Place::new(motion, stretch, crowded.sin_cos());
            let r_slope_over_delta = place.r_rate * place.weight / place.local.delta;
            [slopes.t[index], slopes.phi[index]] = place.slopes();
            slopes.tortoise[index] = (place.r * place.r + motion.a * motion.a) * r_slope_over_delta;
            slopes.twist[index] = motion.a * r_slope_over_delta;
        }
        slopes
    }

    /// The largest slope of either phase, which is the highest harmonic in ξ of the integrand.
    pub fn steepest(&self, m: f64, omega: f64) -> f64 {
        let mut steepest = 0.0;
        for index in 0..PROBES {
            let orbital = omega * self.t[index] - m * self.phi[index];
            let radial = omega * self.tortoise[index] - m * self.twist[index];
            let slope = orbital.abs() + radial.abs();
            steepest = if slope > steepest { slope } else { steepest };
        }
        steepest
    }
}
