//! One mode's part in a sum, and how much it matters.

use kerrspiral_kernels::number::{Dual, Real};
use num_complex::Complex64;

use super::tuning::FINEST_ACCURACY;
use crate::device::Backend;
use crate::error::Result;
use crate::orbit::motion::Motion;
use crate::teukolsky::ModeIndex;
use crate::teukolsky::power::action_fluxes;
use crate::teukolsky::solver::{Request, Solved, Solver, Working};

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
    /// How many modes of its row this one stands for.
    pub multiplicity: f64,
    /// The horizon's share of the sizes.
    pub horizon_share: f64,
    /// Σ|terms|/|Σ terms| of the source integrals.
    pub cancellation: f64,
    /// An estimate of the relative error of the sizes.
    pub noise: f64,
}

/// Spin derivatives are asked for a thousand times less accuracy than the fluxes.
const DERIVATIVE_WEIGHT: f64 = 1e-3;
/// A derivative adds at most this many times the flux to a mode's size. In a dip it would add far more.
const DERIVATIVE_CAP: f64 = 10.0;

/// Below e² of this size, the radial action's flux drowns in rounding, and no longer matters.
const SMALLEST_E2: f64 = 1e-10;

impl Term {
    /// Solves the modes, in the order of the requests.
    pub fn solve<T: Working>(
        solver: &Solver<T>,
        measure: Measure,
        requests: &[Request],
        backend: &Backend,
    ) -> Result<Vec<Self>> {
        solver.solve(requests, backend, |request, mode| Self::new(solver.motion(), measure, request, &mode))
    }

    fn new<T: Working>(motion: &Motion<T>, measure: Measure, request: &Request, mode: &Solved<T>) -> Self {
        let index = request.index;
        let action = action_fluxes(motion, index.m, mode).map(|flux| flux.rounded() * 2.0);
        let omega = mode.omega.rounded();
        let parts = action.map(size_with_derivative);
        let size = parts[0] + parts[1];
        let sizes = match measure {
            Measure::Flux => {
                [omega.value, f64::from(index.m), f64::from(index.n)].map(|factor| size * factor.abs())
            }
            Measure::Strain(weight) => [size / omega.value * weight(omega.value), 0.0, 0.0],
        };
        let shares = parts.map(|part| if part > 0.0 { part / size } else { 0.0 });
        let amplitudes = mode.amplitudes.map(|c| Complex64::new(c.re.to_f64(), c.im.to_f64()));
        let mut cancellation = 0.0;
        for side in (0..2).filter(|&side| shares[side] > 0.0) {
            cancellation += shares[side] * mode.bulk[side] / amplitudes[side].l1_norm();
        }
        // A series that is cut at some size errs by about a tenth of it.
        let series_error = 0.1 * request.accuracy + FINEST_ACCURACY;
        let amplitude_error = cancellation * series_error + mode.parts.wronskian_drift * shares[1];
        Self {
            index,
            omega,
            amplitude: amplitudes[0],
            action,
            sizes,
            multiplicity: 1.0,
            horizon_share: shares[1],
            cancellation,
            noise: (2.0 * amplitude_error).min(1.0),
        }
    }
}

fn size_with_derivative(flux: Dual<f64>) -> f64 {
    let size = flux.value.abs();
    size + (DERIVATIVE_WEIGHT * flux.delta.abs()).min(DERIVATIVE_CAP * size)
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
        let p = motion.p.to_f64();
        let e2 = motion.e.to_f64().square();
        // Their 32/5 p^(−7/2), lowered so that it stays below the true flux in the strong field.
        let common = 0.7 * (p / (p + 2.0)).square() * 6.4 * p.powf(-3.5);
        let bound = (1.0 - e2).powf(1.5);
        let energy = common * bound * p.powf(-1.5) * (1.0 + e2 * (73.0 / 24.0 + e2 * 37.0 / 96.0));
        match measure {
            Measure::Flux => [
                energy,
                common * bound * (1.0 + 0.875 * e2),
                common * 3.0 * e2.max(SMALLEST_E2) * omega_r / omega_phi,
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
