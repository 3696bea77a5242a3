//! From amplitudes to fluxes.

use kerrspiral_kernels::number::Scalar;

use super::solver::Solved;
use crate::orbit::motion::Motion;

/// F^E/ω at infinity and at the horizon. Times ω it is the energy flux, and times m the flux of J_z:
/// theory (2.21).
pub(crate) fn action_fluxes<T: Scalar>(motion: &Motion<T>, m: i32, mode: &Solved<T>) -> [T; 2] {
    let omega = mode.omega;
    let lambda = mode.parts.eigenvalue;
    let per_four_pi = (omega.pi() * 4.0).recip();
    let infinity = mode.amplitudes[0].times(omega.recip()).norm_sqr() * per_four_pi / omega;
    if mode.bulk[1] == 0.0 {
        return [infinity, omega.constant(0.0)];
    }

    // α_H of Teukolsky and Press (1974) over ω³, with the Teukolsky–Starobinsky constant T.
    let kappa = motion.kappa();
    let c = motion.a * omega;
    let diameter = (kappa + 1.0) * 2.0;
    let k = omega - motion.a * f64::from(m) / diameter;
    let four_epsilon2 = (kappa / diameter).square();
    let mixed = c * (-c + f64::from(m));
    let starobinsky = ((lambda + 2.0).square() + mixed * 4.0) * (lambda.square() + mixed * 36.0)
        + (lambda * 2.0 + 3.0) * c * (c * 96.0 - 48.0 * f64::from(m))
        + (omega * kappa).square() * 144.0;
    let absorption = diameter.square().square()
        * diameter
        * k
        * 256.0
        * (k.square() + four_epsilon2)
        * (k.square() + four_epsilon2 * 4.0)
        / starobinsky;
    [infinity, absorption * mode.amplitudes[1].norm_sqr() * per_four_pi]
}
