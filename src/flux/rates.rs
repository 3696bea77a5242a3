//! From fluxes to the rates of p and e.

use kerrspiral_kernels::number::Scalar;

use crate::orbit::anomaly::frequencies;
use crate::orbit::matching::Gradient;
use crate::orbit::motion::Motion;

/// ṗ/q and ė/(qe) for e > 0, from the total fluxes of angular momentum and of radial action.
///
/// Solving with F^E − Ω_φF^J = Ω_r F^r in place of F^E keeps ė accurate at small e.
pub(crate) fn rates<T: Scalar>(motion: &Motion<T>, angular: T, radial: T) -> [T; 2] {
    let [omega_r, omega_phi] = frequencies(motion);
    let Gradient { by_p: [energy_p, j_p, ..], by_e2: [energy_e2, j_e2, ..] } = Gradient::new(motion);
    let (action_p, action_e2) = (energy_p - omega_phi * j_p, energy_e2 - omega_phi * j_e2);
    let (determinant, radial) = (j_p * action_e2 - j_e2 * action_p, radial * omega_r);
    [(j_e2 * radial - action_e2 * angular) / determinant, (action_p * angular - j_p * radial) / (determinant * motion.e.square())]
}
