//! Which orbit of a spinning body is compared with a geodesic.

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

/// Below e = SMALL_E·ε^(1/5), where ε is the rounding error, derivatives in e are taken in another way.
/// The power balances a rounding error ε/e against a truncation error e⁴. The factor is a choice: a
/// larger one would accept more truncation to avoid rounding.
const SMALL_E: f64 = 0.02;

/// The derivatives of E, J_z, Ω_r and Ω_φ, in this order.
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
    pub fn new(motion: &Motion<T>) -> Self {
        Self { by_p: by_p(motion), by_e2: by_half_e_squared(motion) }
    }
}

fn by_p<T: Scalar>(&Motion { a, p, e, sigma, .. }: &Motion<T>) -> [T; 4] {
    let varied = Motion::new(Dual::fixed(a), Dual::variable(p), Dual::fixed(e), Dual::fixed(sigma));
    invariants(&varied).map(|f| f.delta)
}

/// f′(e)/e for each invariant f.
fn by_half_e_squared<T: Scalar>(&Motion { a, p, e, sigma, .. }: &Motion<T>) -> [T; 4] {
    let [a, p, sigma] = [a, p, sigma].map(Dual::fixed);
    if e.to_f64() < SMALL_E * e.epsilon().powf(0.2) {
        // Here f′(e)/e would be mostly rounding. For an even f it equals f″(e/√3) up to O(e⁴).
        let e = Dual::variable(Dual::variable(e / e.constant(3.0).sqrt()));
        let varied_twice = Motion::new(Dual::fixed(a), Dual::fixed(p), e, Dual::fixed(sigma));
        return invariants(&varied_twice).map(|f| f.delta.delta);
    }
    invariants(&Motion::new(a, p, Dual::variable(e), sigma)).map(|f| f.delta / e)
}

impl Matching {
    /// The geodesic (a, p, e), with the derivative in σ along which this matching holds.
    pub(crate) fn linearise<T: Scalar>(self, a: T, p: T, e: T) -> Motion<Dual<T>> {
        let [delta_p, delta_e] = self.shifts(a, p, e);
        shifted_geodesic(a, Dual::new(p, delta_p), Dual::new(e, delta_e))
    }

    /// δp and δe. At fixed frequencies they are theory (1.20) and paper (32). At fixed Ω_φ and e they
    /// are theory (1.21) and paper (93).
    fn shifts<T: Scalar>(self, a: T, p: T, e: T) -> [T; 2] {
        let zero = p.constant(0.0);
        if self == Self::Orbit {
            return [zero, zero];
        }
        // `r_by_p` is ∂Ω_r/∂p, and so on.
        let same_orbit = shifted_geodesic(a, Dual::fixed(p), Dual::fixed(e));
        let [r_by_sigma, phi_by_sigma] = frequencies(&same_orbit).map(|omega| omega.delta);
        let gradient = Gradient::new(&Motion::new(a, p, e, zero));
        let [.., r_by_p, phi_by_p] = gradient.by_p;
        let [.., r_by_e2, phi_by_e2] = gradient.by_e2;
        if self == Self::Azimuthal || e.to_f64() == 0.0 {
            return [-phi_by_sigma / phi_by_p, zero];
        }
        let determinant = r_by_p * phi_by_e2 - r_by_e2 * phi_by_p;
        let delta_p = (r_by_e2 * phi_by_sigma - phi_by_e2 * r_by_sigma) / determinant;
        let delta_e = (phi_by_p * r_by_sigma - r_by_p * phi_by_sigma) / (determinant * e);
        [delta_p, delta_e]
    }
}

/// The motion at σ = 0 with its derivative in σ, given the derivatives of p and e.
fn shifted_geodesic<T: Scalar>(a: T, p: Dual<T>, e: Dual<T>) -> Motion<Dual<T>> {
    Motion::new(Dual::fixed(a), p, e, Dual::variable(a.constant(0.0)))
}
