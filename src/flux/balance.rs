//! From fluxes to the rates of p and e.

use kerrspiral_kernels::number::{Dual, Scalar};

use crate::orbit::anomaly::radial_action;
use crate::orbit::matching::Gradient;
use crate::orbit::motion::Motion;

/// How the angular momentum J_z and the radial action J_r change with the orbit: theory (3.5).
///
/// Balancing J_r in place of E keeps ė accurate at small e, where dE − Ω_φ dJ_z = Ω_r dJ_r cancels.
pub(crate) struct Balance<T> {
    e: T,
    angular_by_p: T,
    radial_by_p: T,
    /// With respect to e²/2, as is the next.
    angular_by_e2: T,
    radial_by_e2: T,
}

impl<T: Scalar> Balance<T> {
    pub fn new(motion: &Motion<T>) -> Self {
        let Motion { a, p, e, sigma, .. } = *motion;
        let Gradient { by_p: [_, angular_by_p, ..], by_e2: [_, angular_by_e2, ..] } = Gradient::new(motion);
        // The first law would give the slopes of J_r as differences of large terms, theory (3.7).
        let radial_slope = |p, e| radial_action(&Motion::new(Dual::fixed(a), p, e, Dual::fixed(sigma))).delta;
        Self {
            e,
            angular_by_p,
            radial_by_p: radial_slope(Dual::variable(p), Dual::fixed(e)),
            angular_by_e2,
            radial_by_e2: radial_slope(Dual::fixed(p), Dual::variable(e)) / e,
        }
    }

    /// ṗ/q and ė/(qe) for e > 0, from the total fluxes of J_z and of J_r: theory (3.6).
    pub fn rates(&self, [angular, radial]: [T; 2]) -> [T; 2] {
        let determinant = self.angular_by_p * self.radial_by_e2 - self.angular_by_e2 * self.radial_by_p;
        [
            (self.angular_by_e2 * radial - self.radial_by_e2 * angular) / determinant,
            (self.radial_by_p * angular - self.angular_by_p * radial) / (determinant * self.e.square()),
        ]
    }

    /// The inverse of [`Balance::rates`].
    pub fn fluxes(&self, [p_rate, e_rate]: [T; 2]) -> [T; 2] {
        let e2_rate = self.e.square() * e_rate;
        [
            -(self.angular_by_p * p_rate + self.angular_by_e2 * e2_rate),
            -(self.radial_by_p * p_rate + self.radial_by_e2 * e2_rate),
        ]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::orbit::anomaly::frequencies;
    use crate::orbit::{Matching, separatrix};

    #[test]
    fn the_slope_in_e_keeps_its_digits_on_a_nearly_circular_orbit_by_the_separatrix() {
        let p = separatrix(-0.8, 0.0).unwrap() + 0.002;
        let slope = |e: f64| Balance::new(&Motion::new(-0.8, p, e, 0.0)).radial_by_e2;
        // It is even in e, so three values lie on a line in e².
        let [first, second, third] = [1.0, 2.0, 3.0].map(|e2: f64| slope(1e-6 * e2.sqrt()));
        assert!(((first + third) / (2.0 * second) - 1.0).abs() < 1e-10);
    }

    #[test]
    fn the_radial_action_obeys_the_first_law_with_spin() {
        for (a, p, e) in [(0.0, 10.0, 0.5), (0.9, 4.0, 0.4), (-0.7, 11.0, 0.7)] {
            let motion = Matching::Orbit.linearise(a, p, e);
            let [omega_r, omega_phi] = frequencies(&motion);
            let by_p = Gradient::new(&motion).by_p;
            let expected = (by_p[0] - omega_phi * by_p[1]) / omega_r;
            let [a, e, sigma] = [motion.a, motion.e, motion.sigma].map(Dual::fixed);
            let found = radial_action(&Motion::new(a, Dual::variable(motion.p), e, sigma)).delta;
            assert!((found.value / expected.value - 1.0).abs() < 1e-11, "{found:?} {expected:?}");
            assert!((found.delta / expected.delta - 1.0).abs() < 1e-10, "{found:?} {expected:?}");
        }
    }
}
