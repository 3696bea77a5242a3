//! Inspirals that are not linearised in the spin, straight from the fluxes and with no table.

use kerrspiral::{Backend, Matching, Orbit, flux};

/// The step of finite differences in p and e.
const STEP: f64 = 1e-4;

/// A body with the finite spin `sigma`, around a black hole with the spin `a`.
#[derive(Clone, Copy)]
pub struct Body {
    pub a: f64,
    pub sigma: f64,
}

impl Body {
    fn orbit(self, p: f64, e: f64) -> Orbit {
        Orbit::spinning(self.a, p, e, self.sigma).unwrap()
    }

    /// p_s and dp_s/de.
    pub fn separatrix(self, e: f64) -> [f64; 2] {
        let at = |e: f64| self.orbit(100.0, e).separatrix();
        [at(e), (at(e + STEP) - at(e - STEP)) / (2.0 * STEP)]
    }

    /// Solves for (Δp, Δe) such that `of` changes by `change`, to first order.
    pub fn solve_for(self, [p, e]: [f64; 2], of: fn(&Orbit) -> [f64; 2], change: [f64; 2]) -> [f64; 2] {
        let slope = |dp: f64, de: f64| {
            let up = of(&self.orbit(p + dp, e + de));
            let down = of(&self.orbit(p - dp, e - de));
            [(up[0] - down[0]) / (2.0 * STEP), (up[1] - down[1]) / (2.0 * STEP)]
        };
        let by_p = slope(STEP, 0.0);
        let by_e = slope(0.0, STEP);
        let determinant = by_p[0] * by_e[1] - by_p[1] * by_e[0];
        [
            (change[0] * by_e[1] - change[1] * by_e[0]) / determinant,
            (by_p[0] * change[1] - by_p[1] * change[0]) / determinant,
        ]
    }

    /// The rates of p, e, qΦ_r and qΦ_φ in the time qt/M.
    pub fn rates(self, [p, e]: [f64; 2]) -> [f64; 4] {
        let orbit = self.orbit(p, e);
        let lost = flux(&orbit, Matching::Orbit, 1e-8, &Backend::cpu()).unwrap().value;
        let change = [
            -lost.energy_infinity - lost.energy_horizon,
            -lost.angular_momentum_infinity - lost.angular_momentum_horizon,
        ];
        let [p_rate, e_rate] =
            self.solve_for([p, e], |orbit| [orbit.energy(), orbit.angular_momentum()], change);
        [p_rate, e_rate, orbit.omega_r(), orbit.omega_phi()]
    }
}

/// One step of length `h` of the classical method of order 4.
pub fn runge_kutta<const N: usize>(
    state: [f64; N],
    h: f64,
    rates: impl Fn([f64; N]) -> [f64; N],
) -> [f64; N] {
    let moved = |rates: [f64; N], h: f64| std::array::from_fn(|i| state[i] + h * rates[i]);
    let first = rates(state);
    let second = rates(moved(first, 0.5 * h));
    let third = rates(moved(second, 0.5 * h));
    let fourth = rates(moved(third, h));
    moved(std::array::from_fn(|i| (first[i] + 2.0 * (second[i] + third[i]) + fourth[i]) / 6.0), h)
}
