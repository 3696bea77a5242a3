//! From fluxes to the rates of p and e.

use kerrspiral_kernels::number::{Dual, Scalar};

use crate::orbit::anomaly::{frequencies, radial_action};
use crate::orbit::matching::Gradient;
use crate::orbit::motion::Motion;

/// ṗ/q and ė/(qe) for e > 0, from the total fluxes of angular momentum and of radial action.
///
/// Balancing J_r in place of E keeps ė accurate at small e, where dE − Ω_φ dJ_z = Ω_r dJ_r cancels.
pub(crate) fn rates<T: Scalar>(motion: &Motion<T>, [angular, radial]: [T; 2]) -> [T; 2] {
    let Motion { a, p, e, sigma, .. } = *motion;
    let [omega_r, omega_phi] = frequencies(motion);
    let Gradient { by_p: [_, j_p, ..], by_e2: [energy_e2, j_e2, ..] } = Gradient::new(motion);
    let action_p =
        radial_action(&Motion::new(Dual::fixed(a), Dual::variable(p), Dual::fixed(e), Dual::fixed(sigma)))
            .delta;
    let action_e2 = (energy_e2 - omega_phi * j_e2) / omega_r;
    let determinant = j_p * action_e2 - j_e2 * action_p;
    [
        (j_e2 * radial - action_e2 * angular) / determinant,
        (action_p * angular - j_p * radial) / (determinant * e.square()),
    ]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::orbit::Matching;

    #[test]
    fn the_radial_action_obeys_the_first_law_with_spin() {
        for (a, p, e) in [(0.0, 10.0, 0.5), (0.9, 4.0, 0.4), (-0.7, 11.0, 0.7)] {
            let motion = Matching::Orbit.linearise(a, p, e);
            let ([omega_r, omega_phi], by_p) = (frequencies(&motion), Gradient::new(&motion).by_p);
            let expected = (by_p[0] - omega_phi * by_p[1]) / omega_r;
            let [a, e, sigma] = [motion.a, motion.e, motion.sigma].map(Dual::fixed);
            let found = radial_action(&Motion::new(a, Dual::variable(motion.p), e, sigma)).delta;
            assert!((found.value / expected.value - 1.0).abs() < 1e-11, "{found:?} {expected:?}");
            assert!((found.delta / expected.delta - 1.0).abs() < 1e-10, "{found:?} {expected:?}");
        }
    }
}
