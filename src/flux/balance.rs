//! From fluxes to the rates of p and e.

use kerrspiral_kernels::number::{Dual, Scalar};

use crate::orbit::anomaly::{frequencies, radial_action};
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
        let [omega_r, omega_phi] = frequencies(motion);
        let Gradient { by_p: [_, angular_by_p, ..], by_e2: [energy_by_e2, angular_by_e2, ..] } =
            Gradient::new(motion);
        let along_p = Motion::new(Dual::fixed(a), Dual::variable(p), Dual::fixed(e), Dual::fixed(sigma));
        Self {
            e,
            angular_by_p,
            radial_by_p: radial_action(&along_p).delta,
            angular_by_e2,
            radial_by_e2: (energy_by_e2 - omega_phi * angular_by_e2) / omega_r,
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
    use crate::orbit::Matching;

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
