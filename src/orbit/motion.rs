//! Constants and equations of motion, exact in σ (the paper's appendix on eccentric orbits).

use kerrspiral_kernels::number::Scalar;

/// A bound equatorial orbit in any number type. Nothing here checks that the orbit exists.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Motion<T> {
    pub a: T,
    pub p: T,
    pub e: T,
    pub sigma: T,
    pub energy: T,
    pub angular_momentum: T,
    /// J_z − (a + σ)E.
    pub x: T,
    /// The g_k of (dχ/dλ)² = Σ g_k r^(−k).
    potential: [T; 7],
}

/// The motion at one radius.
pub(crate) struct Local<T> {
    pub delta: T,
    /// Σ_σ.
    pub big_sigma: T,
    /// P_σ.
    pub big_p: T,
    /// x(1 + 3σ²/(rΣ_σ)).
    pub boosted_x: T,
    /// dχ/dλ.
    pub chi_rate: T,
    /// dt/dλ.
    pub t_rate: T,
    /// dφ/dλ.
    pub phi_rate: T,
}

impl<T: Scalar> Motion<T> {
    pub fn new(a: T, p: T, e: T, sigma: T) -> Self {
        let (energy, angular_momentum) = constants(a, p, e, sigma);
        let x = angular_momentum - (a + sigma) * energy;
        let (s2, binding) = (sigma.square(), -energy.square() + 1.0);
        // The paper's j_k^(p) for k = 2 to 8. Dividing out the turning points from the top down
        // avoids the cancellation in its J(χ).
        let j = [
            a.square() + a * energy * x * 2.0 + x.square(),
            (binding * s2 - energy * sigma * x + x.square()) * -2.0,
            s2 * 4.0,
            a * sigma * (a * sigma + x * (energy * sigma + x)) * -2.0,
            s2 * (binding * s2 - energy * sigma * x * 2.0 - x.square()),
            s2.square() * -2.0,
            (a * s2).square(),
        ];
        let (sum, product) = (p.recip() * 2.0, (-e.square() + 1.0) / p.square());
        let mut potential = j;
        let (mut next, mut later) = (a.constant(0.0), a.constant(0.0));
        for g in potential.iter_mut().rev() {
            *g = *g + sum * next - product * later;
            (next, later) = (*g, next);
        }
        Self { a, p, e, sigma, energy, angular_momentum, x, potential }
    }

    /// (dχ/dλ)² at r = 1/`u`.
    pub fn chi_rate_squared(&self, u: T) -> T {
        self.potential[..6].iter().rev().fold(self.potential[6], |sum, &g| sum.mul_add(u, g))
    }

    /// Positive outside the separatrix and zero on it.
    pub fn stability(&self) -> T {
        self.chi_rate_squared((self.e + 1.0) / self.p)
    }

    /// The motion at radius `r`, with `u` = 1/r.
    pub fn local(&self, r: T, u: T) -> Local<T> {
        let (a, spin_u) = (self.a, self.sigma * u);
        let r2_a2 = r.square() + a.square();
        let delta = r2_a2 - r * 2.0;
        let big_sigma = r.square() - self.sigma * spin_u;
        let big_p = big_sigma * self.energy - (a + spin_u) * self.x;
        let boosted_x = self.x * (self.sigma * spin_u * 3.0 / big_sigma + 1.0);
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

/// E and J_z.
fn constants<T: Scalar>(a: T, p: T, e: T, s: T) -> (T, T) {
    let (zero, one, a2, s2) = (a.constant(0.0), a.constant(1.0), a.square(), s.square());
    // The paper's f, g, h and d, by their coefficients of r⁻⁴ to r⁴.
    let f = [
        zero,
        zero,
        a2 * s2,
        a2 * s * (a + s) * 2.0,
        zero,
        (a2 + a * s * 3.0 + s2) * 2.0,
        a2 - s2,
        zero,
        one,
    ];
    let g = [zero, zero, a * s2, a * s * (a * 2.0 + s), zero, a * 2.0 + s * 3.0, -s, zero, zero];
    let h = [zero, zero, -s2, a * s * -2.0, zero, one * -2.0, one, zero, zero];
    let s4 = s2.square();
    let d = [a2 * s4, s4 * -2.0, s4, a2 * s2 * -2.0, s2 * 4.0, s2 * -2.0, a2, one * -2.0, one];

    // Each power at pericentre, and its divided difference up to apocentre, which survives e = 0.
    let (near, far) = (p / (e + 1.0), p / (-e + 1.0));
    let mut powers = [(one, zero); 9];
    for k in 1..5 {
        let (value, difference) = powers[3 + k];
        powers[4 + k] = (value * near, difference * far + value);
        let (value, difference) = powers[5 - k];
        powers[4 - k] = (value / near, (difference - value / near) / far);
    }
    let [f, g, h, d] = [f, g, h, d].map(|coefficients| {
        let terms = coefficients.into_iter().zip(powers);
        terms.fold((zero, zero), |sum, (c, power)| (c.mul_add(power.0, sum.0), c.mul_add(power.1, sum.1)))
    });
    let cross = |x: (T, T), y: (T, T)| x.0 * y.1 - x.1 * y.0;
    let (kappa, epsilon, zeta) = (cross(d, h), cross(d, g), cross(d, f));

    // The paper's E² and J_z are 0/0 on curves of ordinary orbits. So take J_z/E from its quadratic,
    // in the form that does not cancel, and E from fE² − 2gEJ_z − hJ_z² = d at apocentre.
    let root = (epsilon.square() + kappa * zeta).sqrt();
    let ratio = if epsilon.to_f64() < 0.0 { zeta / (epsilon - root) } else { -(epsilon + root) / kappa };
    let [f, g, h, d] = [f, g, h, d].map(|(value, difference)| difference.mul_add(far - near, value));
    let energy = (d / (f - (g * 2.0 + h * ratio) * ratio)).sqrt();
    (energy, energy * ratio)
}
