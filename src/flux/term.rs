//! One mode's part in a sum, and how much it matters.

use kerrspiral_kernels::number::{Dual, Real};
use num_complex::Complex64;

use crate::orbit::motion::Motion;
use crate::teukolsky::ModeIndex;
use crate::teukolsky::power::action_fluxes;
use crate::teukolsky::solver::{Solved, Working};

/// What a search over modes must converge.
#[derive(Clone, Copy)]
pub(crate) enum Measure<'a> {
    /// The fluxes of energy, angular momentum and radial action, at infinity and the horizon.
    Flux,
    /// The power of the strain, averaged over directions and weighted by this function of ω.
    Strain(&'a (dyn Fn(f64) -> f64 + Sync)),
}

/// Non-negative sizes in each of the quantities that a [`Measure`] converges.
pub(crate) type Sizes = [f64; 3];

/// A mode with ω > 0, together with its mirror image (l, −m, −n).
#[derive(Clone, Copy, Debug)]
pub(crate) struct Term {
    pub index: ModeIndex,
    pub omega: Dual<f64>,
    /// C⁺ of the geodesic.
    pub amplitude: Complex64,
    /// F^E/ω of both modes, at infinity and at the horizon.
    pub action: [Dual<f64>; 2],
    pub sizes: Sizes,
    /// The horizon's share of the sizes.
    pub horizon_share: f64,
    /// Σ|terms|/|Σ terms| of the source integrals.
    pub cancellation: f64,
    /// An estimate of the relative error of the sizes.
    pub noise: f64,
}

impl Term {
    pub fn new<T: Working>(
        motion: &Motion<T>,
        measure: Measure,
        index: ModeIndex,
        accuracy: f64,
        mode: &Solved<T>,
    ) -> Self {
        let action = action_fluxes(motion, index.m, mode).map(|flux| flux.rounded() * 2.0);
        let omega = mode.omega.rounded();
        // Spin derivatives are asked for a thousand times less accuracy.
        let parts =
            action.map(|flux| flux.value.abs() + (1e-3 * flux.delta.abs()).min(10.0 * flux.value.abs()));
        let size = parts[0] + parts[1];
        let sizes = match measure {
            Measure::Flux => {
                [omega.value, f64::from(index.m), f64::from(index.n)].map(|factor| size * factor.abs())
            }
            Measure::Strain(weight) => [size / omega.value * weight(omega.value), 0.0, 0.0],
        };
        let share = |side: usize| if parts[side] > 0.0 { parts[side] / size } else { 0.0 };
        let [plus, minus] = mode.amplitudes.map(|c| Complex64::new(c.re.to_f64(), c.im.to_f64()));
        let loss = |side: usize, c: Complex64| {
            if share(side) > 0.0 { share(side) * mode.bulk[side] / c.l1_norm() } else { 0.0 }
        };
        let cancellation = loss(0, plus) + loss(1, minus);
        let slip = cancellation * (0.1 * accuracy + 1e-15) + mode.parts.wronskian_drift * share(1);
        Self {
            index,
            omega,
            amplitude: plus,
            action,
            sizes,
            horizon_share: share(1),
            cancellation,
            noise: (2.0 * slip).min(1.0),
        }
    }

    /// F^E and F^J at infinity and the horizon, then the flux of radial action Σ (n/ω)F^E.
    pub fn fluxes(&self) -> [Dual<f64>; 5] {
        let [infinity, horizon] = self.action;
        let (m, n) = (f64::from(self.index.m), f64::from(self.index.n));
        [infinity * self.omega, horizon * self.omega, infinity * m, horizon * m, (infinity + horizon) * n]
    }
}

/// The totals against which sizes are weighed.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Scales {
    inverses: Sizes,
}

impl Scales {
    pub fn new(totals: Sizes) -> Self {
        Self { inverses: totals.map(f64::recip) }
    }

    /// Rather low guesses at the totals, from Peters and Mathews (1963).
    pub fn guess<T: Working>(motion: &Motion<T>, [omega_r, omega_phi]: [f64; 2], measure: Measure) -> Sizes {
        let (p, e2) = (motion.p.to_f64(), motion.e.to_f64().square());
        let common = 0.7 * (p / (p + 2.0)).square() * 6.4 * p.powf(-3.5);
        let slow = (1.0 - e2).powf(1.5);
        let energy = common * slow * p.powf(-1.5) * (1.0 + e2 * (73.0 / 24.0 + e2 * 37.0 / 96.0));
        match measure {
            // Below e = 1e-5 the radial action's flux drowns in rounding, and no longer matters.
            Measure::Flux => [
                energy,
                common * slow * (1.0 + 0.875 * e2),
                common * 3.0 * e2.max(1e-10) * omega_r / omega_phi,
            ],
            Measure::Strain(weight) => {
                let weight = weight(2.0 * omega_phi).min(weight(2.0 * motion.fastest_turn()));
                [0.25 * common * p.powf(1.5) * (1.0 - e2).square() * weight.max(1e-250), 1.0, 1.0]
            }
        }
    }

    /// The largest share of a total.
    pub fn weigh(&self, sizes: &Sizes) -> f64 {
        let [x, y, z] = self.inverses;
        (sizes[0] * x).max(sizes[1] * y).max(sizes[2] * z)
    }
}
