//! The separatrix: the smallest p of a stable orbit, theory (1.13) to (1.15).

use kerrspiral_kernels::inspiral::separatrix::{self as kernel, newton_step};
use kerrspiral_kernels::number::{Dual, Real, Scalar};

use super::motion::Motion;
use crate::error::{Result, require};

/// The work on an orbit grows without bound as e approaches 1, so it has to stop somewhere before.
const MAX_ECCENTRICITY: f64 = 0.999;

/// Newton's method squares its error in each step, so after a step this short only rounding is left.
const LAST_NEWTON_STEP: f64 = 1e-10;
/// The method stops here at the latest.
const MAX_NEWTON_STEPS: usize = 30;

/// The search for a spinning body's separatrix starts at this p, which is well outside it for |σ| ≤ 1.
const SEARCH_START: f64 = 30.0;
/// Each step of that search multiplies p by this. Longer steps could pass over a narrow unstable range.
const SEARCH_FACTOR: f64 = 0.995;
/// This many bisections reduce one such step to rounding.
const BISECTIONS: usize = 50;

/// The geodesic separatrix p_s(a, e).
pub fn separatrix(a: f64, e: f64) -> Result<f64> {
    check_spin_and_eccentricity(a, e)?;
    Ok(Separatrix::new(a).at(e))
}

/// Refuses a spin that no black hole has, and an eccentricity out of range.
pub(super) fn check_spin_and_eccentricity(a: f64, e: f64) -> Result<()> {
    require!(
        a.abs() < 1.0,
        "a = {a} is not the spin of a black hole: it must lie between -1 and 1, ends excluded"
    );
    require!(e.is_nan() || e < 1.0, "e = {e} is an unbound orbit: e must be from 0 to {MAX_ECCENTRICITY}");
    require!(
        (0.0..=MAX_ECCENTRICITY).contains(&e),
        "e = {e} is out of range: it must be from 0 to {MAX_ECCENTRICITY}"
    );
    Ok(())
}

/// The geodesic separatrix of one black hole.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Separatrix {
    a: f64,
    /// √r of the innermost stable circular orbit.
    root_isco: f64,
    /// √r of the marginally bound circular orbit.
    root_bound: f64,
}

impl Separatrix {
    /// The separatrix for |a| < 1. The two radii are from Bardeen, Press and Teukolsky (1972).
    pub fn new(a: f64) -> Self {
        let plus = (1.0 + a).cbrt();
        let minus = (1.0 - a).cbrt();
        let z1 = 1.0 + plus * minus * (plus + minus);
        let z2 = (3.0 * a * a + z1 * z1).sqrt();
        let isco = 3.0 + z2 - ((3.0 - z1).max(0.0) * (3.0 + z1 + 2.0 * z2)).sqrt().copysign(a);
        let mut separatrix = Self { a, root_isco: isco.sqrt(), root_bound: 1.0 + (1.0 - a).sqrt() };
        // The closed form loses half its digits near a = 0, and Newton's method restores them.
        separatrix.root_isco = separatrix.root_radius(0.0);
        separatrix
    }

    /// p_s(e) for 0 ≤ e < 1, theory (1.14).
    pub fn at(&self, e: f64) -> f64 {
        self.root_radius(e).powi(2) * (1.0 + e)
    }

    /// What the inspiral's kernel needs to find p_s.
    pub fn for_kernel(&self) -> kernel::Separatrix {
        kernel::Separatrix { a: self.a, root_isco: self.root_isco, root_bound: self.root_bound }
    }

    /// The innermost stable circular orbit r_I = p_s(0), theory (1.15).
    pub fn isco(&self) -> f64 {
        self.root_isco * self.root_isco
    }

    /// s = dp_s/de at e = 0, theory (1.15).
    pub fn initial_slope(&self) -> f64 {
        let root = newton_step(Dual::fixed(self.a), Dual::variable(0.0), Dual::fixed(self.root_isco));
        self.isco() + 2.0 * root.value * root.delta
    }

    /// dp_s/de, with its derivative in σ.
    pub fn slope(&self, e: f64) -> Dual<f64> {
        let e = Dual::variable(e);
        let root = newton_step(Dual::fixed(self.a), e, Dual::fixed(self.root_radius(e.value)));
        let p = root * root * (e + 1.0);
        Dual::new(p.delta, self.shift_at(p, e).delta)
    }

    /// p_s(e), and its derivatives in e and in a.
    pub fn with_slopes(&self, e: f64) -> [f64; 3] {
        let root = Dual::fixed(self.root_radius(e));
        let edge = |a: Dual<f64>, e: Dual<f64>| newton_step(a, e, root).square() * (e + 1.0);
        let along_e = edge(Dual::fixed(self.a), Dual::variable(e));
        let along_a = edge(Dual::variable(self.a), Dual::fixed(e));
        [along_e.value, along_e.delta, along_a.delta]
    }

    /// r_I and s of theory (1.15), with their derivatives in a.
    pub fn circular_limit_by_a(&self) -> [Dual<f64>; 2] {
        let a = Dual::variable(self.a);
        let zero = Dual::fixed(0.0);
        let root = newton_step(a, zero, Dual::fixed(self.root_isco));
        let root_by_e = newton_step(Dual::fixed(a), Dual::variable(zero), Dual::fixed(root)).delta;
        let isco = root * root;
        [isco, isco + root * root_by_e * 2.0]
    }

    /// δp_s = ∂p_s/∂σ at σ = 0, theory (1.15).
    pub fn spin_shift(&self, e: f64) -> f64 {
        self.shift_at(self.at(e), e)
    }

    /// The shift that keeps the radial potential's third root on the pericentre.
    fn shift_at<T: Scalar>(&self, p: T, e: T) -> T {
        let a = Dual::fixed(p.constant(self.a));
        let e = Dual::fixed(e);
        let zero = p.constant(0.0);
        let by_sigma = Motion::new(a, Dual::fixed(p), e, Dual::variable(zero)).stability().delta;
        let by_p = Motion::new(a, Dual::variable(p), e, Dual::fixed(zero)).stability().delta;
        -by_sigma / by_p
    }

    /// p_s of a body with finite spin, which is where stability is first lost on the way in.
    pub fn spinning(&self, e: f64, sigma: f64) -> f64 {
        if sigma == 0.0 {
            return self.at(e);
        }
        let p_at_horizon = (1.0 + (1.0 - self.a * self.a).sqrt()) * (1.0 + e);
        let stable = |p| {
            let motion = Motion::new(self.a, p, e, sigma);
            p > p_at_horizon && motion.stability() > 0.0 && motion.energy < 1.0
        };
        let mut inside = SEARCH_START;
        while stable(inside) {
            inside *= SEARCH_FACTOR;
        }
        let mut outside = inside / SEARCH_FACTOR;
        for _ in 0..BISECTIONS {
            let middle = 0.5 * (inside + outside);
            if stable(middle) {
                outside = middle;
            } else {
                inside = middle;
            }
        }
        outside
    }

    /// √r at the pericentre of the separatrix, which is an unstable circular orbit.
    fn root_radius(&self, e: f64) -> f64 {
        let mut root = self.for_kernel().guess(e);
        for _ in 0..MAX_NEWTON_STEPS {
            let previous = root;
            root = newton_step(self.a, e, previous);
            if (root - previous).abs() < LAST_NEWTON_STEP {
                break;
            }
        }
        root
    }
}
