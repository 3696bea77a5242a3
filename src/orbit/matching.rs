//! Which spinning orbit stands beside a geodesic.

use kerrspiral_kernels::number::{Dual, Scalar};
use serde::{Deserialize, Serialize};

use super::anomaly::frequencies;
use super::motion::Motion;

/// What a spinning body has in common with the geodesic that it is compared with.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Matching {
    /// The same Ω_r and Ω_φ; on a circular orbit, the same Ω_φ and e.
    #[default]
    Frequencies,
    /// The same Ω_φ and e.
    Azimuthal,
    /// The same p and e.
    Orbit,
}

/// The derivatives of E, J_z, Ω_r and Ω_φ.
pub(crate) struct Gradient<T> {
    /// With respect to p.
    pub by_p: [T; 4],
    /// With respect to e²/2, which unlike e leaves them non-zero on circular orbits.
    pub by_e2: [T; 4],
}

/// E, J_z, Ω_r and Ω_φ.
pub(crate) fn invariants<T: Scalar>(motion: &Motion<T>) -> [T; 4] {
    let [omega_r, omega_phi] = frequencies(motion);
    [motion.energy, motion.angular_momentum, omega_r, omega_phi]
}

impl<T: Scalar> Gradient<T> {
    pub fn new(&Motion { a, p, e, sigma, .. }: &Motion<T>) -> Self {
        let by_p =
            invariants(&Motion::new(Dual::fixed(a), Dual::variable(p), Dual::fixed(e), Dual::fixed(sigma)));
        // Near e = 0, f′(e)/e is all rounding. For an even f it equals f″(e/√3) up to O(e⁴).
        let by_e2 = if e.to_f64() < 0.02 * e.epsilon().powf(0.2) {
            let [a, p, sigma] = [a, p, sigma].map(|x| Dual::fixed(Dual::fixed(x)));
            let e = Dual::variable(Dual::variable(e / e.constant(3.0).sqrt()));
            invariants(&Motion::new(a, p, e, sigma)).map(|f| f.delta.delta)
        } else {
            let motion = Motion::new(Dual::fixed(a), Dual::fixed(p), Dual::variable(e), Dual::fixed(sigma));
            invariants(&motion).map(|f| f.delta / e)
        };
        Self { by_p: by_p.map(|f| f.delta), by_e2 }
    }
}

impl Matching {
    /// The geodesic (a, p, e), carrying the derivative in σ along which this matching holds.
    pub(crate) fn linearise<T: Scalar>(self, a: T, p: T, e: T) -> Motion<Dual<T>> {
        let zero = p.constant(0.0);
        let along = |p_rate, e_rate| {
            Motion::new(Dual::fixed(a), Dual::new(p, p_rate), Dual::new(e, e_rate), Dual::variable(zero))
        };
        if self == Self::Orbit {
            return along(zero, zero);
        }
        let [r_spin, phi_spin] = frequencies(&along(zero, zero)).map(|omega| omega.delta);
        let Gradient { by_p: [.., r_p, phi_p], by_e2: [.., r_e2, phi_e2] } =
            Gradient::new(&Motion::new(a, p, e, zero));
        if self == Self::Azimuthal || e.to_f64() == 0.0 {
            return along(-phi_spin / phi_p, zero);
        }
        let determinant = r_p * phi_e2 - r_e2 * phi_p;
        along(
            (r_e2 * phi_spin - phi_e2 * r_spin) / determinant,
            (phi_p * r_spin - r_p * phi_spin) / (determinant * e),
        )
    }
}
