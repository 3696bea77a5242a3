//! The equations of motion, exact in σ: theory (1.2) to (1.12), and the paper's Appendix B.

use kerrspiral_kernels::number::Scalar;

use super::constants::energy_and_angular_momentum;

/// A bound equatorial orbit in any number type. Nothing here checks that the orbit exists.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Motion<T> {
    pub a: T,
    pub p: T,
    pub e: T,
    pub sigma: T,
    pub energy: T,
    pub angular_momentum: T,
    /// J_z − (a + σ)E, paper (B7).
    pub x: T,
    /// The g_k of (dχ/dλ)² = Σ g_k r^(−k), theory (1.12).
    potential: [T; 7],
}

/// The motion at one radius.
pub(crate) struct Local<T> {
    /// Δ = r² − 2r + a².
    pub delta: T,
    /// Σ_σ, theory (1.2) and paper (B6).
    pub big_sigma: T,
    /// P_σ, theory (1.2) and paper (B5).
    pub big_p: T,
    /// x(1 + 3σ²/(rΣ_σ)). The velocity has this where the momentum has x.
    pub boosted_x: T,
    /// dχ/dλ.
    pub chi_rate: T,
    /// dt/dλ, theory (1.3) and paper (B3).
    pub t_rate: T,
    /// dφ/dλ, theory (1.3) and paper (B4).
    pub phi_rate: T,
}

impl<T: Scalar> Motion<T> {
    pub fn new(a: T, p: T, e: T, sigma: T) -> Self {
        let (energy, angular_momentum) = energy_and_angular_momentum(a, p, e, sigma);
        let x = angular_momentum - (a + sigma) * energy;
        let s2 = sigma.square();
        let binding = -energy.square() + 1.0;
        // j₂ to j₈ of theory (1.11).
        let j = [
            a.square() + a * energy * x * 2.0 + x.square(),
            (binding * s2 - energy * sigma * x + x.square()) * -2.0,
            s2 * 4.0,
            a * sigma * (a * sigma + x * (energy * sigma + x)) * -2.0,
            s2 * (binding * s2 - energy * sigma * x * 2.0 - x.square()),
            s2.square() * -2.0,
            (a * s2).square(),
        ];
        let potential = without_turning_points(j, p, e);
        Self { a, p, e, sigma, energy, angular_momentum, x, potential }
    }

    /// (dχ/dλ)² at r = 1/`u`.
    pub fn chi_rate_squared(&self, u: T) -> T {
        let [lower @ .., highest] = &self.potential;
        lower.iter().rev().fold(*highest, |sum, &g| sum.mul_add(u, g))
    }

    /// Y of theory (1.13), which is positive outside the separatrix and zero on it.
    pub fn stability(&self) -> T {
        self.chi_rate_squared((self.e + 1.0) / self.p)
    }

    /// The motion at radius `r`, with `u` = 1/r.
    pub fn local(&self, r: T, u: T) -> Local<T> {
        let a = self.a;
        let sigma_over_r = self.sigma * u;
        let r2_a2 = r.square() + a.square();
        let delta = r2_a2 - r * 2.0;
        let big_sigma = r.square() - self.sigma * sigma_over_r;
        let big_p = big_sigma * self.energy - (a + sigma_over_r) * self.x;
        let boosted_x = self.x * (self.sigma * sigma_over_r * 3.0 / big_sigma + 1.0);
        let p_over_delta = big_p / delta;
        Local {
            delta,
            big_sigma,
            big_p,
            boosted_x,
            chi_rate: self.chi_rate_squared(u).sqrt(),
            t_rate: a * boosted_x + r2_a2 * p_over_delta,
            phi_rate: boosted_x + a * p_over_delta,
        }
    }

    /// dφ/dt at pericentre.
    pub fn fastest_turn(&self) -> f64 {
        let u = (self.e + 1.0) / self.p;
        let local = self.local(u.recip(), u);
        (local.phi_rate / local.t_rate).to_f64()
    }

    /// √(1 − a²).
    pub fn kappa(&self) -> T {
        ((-self.a + 1.0) * (self.a + 1.0)).sqrt()
    }
}

/// The g_k of theory (1.12). They come from dividing the radial potential by its roots at the two
/// turning points. Starting from the highest power of 1/r avoids the cancellation in paper (B8).
fn without_turning_points<T: Scalar>(j: [T; 7], p: T, e: T) -> [T; 7] {
    // The sum and the product of the two values of 1/r.
    let sum = p.recip() * 2.0;
    let product = (-e.square() + 1.0) / p.square();
    let mut quotient = j;
    let mut next = p.constant(0.0);
    let mut later = p.constant(0.0);
    for g in quotient.iter_mut().rev() {
        *g = *g + sum * next - product * later;
        later = next;
        next = *g;
    }
    quotient
}
