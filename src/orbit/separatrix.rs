//! The last stable orbits.

use kerrspiral_kernels::number::{Dual, Scalar};

use super::motion::Motion;

/// The geodesic separatrix of one black hole.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Separatrix {
    a: f64,
    /// √r of the innermost stable circular orbit and of the marginally bound one.
    root_isco: f64,
    root_bound: f64,
}

impl Separatrix {
    /// Radii from Bardeen, Press and Teukolsky (1972), for |a| < 1.
    pub fn new(a: f64) -> Self {
        let (plus, minus) = ((1.0 + a).cbrt(), (1.0 - a).cbrt());
        let z1 = 1.0 + plus * minus * (plus + minus);
        let z2 = (3.0 * a * a + z1 * z1).sqrt();
        let isco = 3.0 + z2 - ((3.0 - z1).max(0.0) * (3.0 + z1 + 2.0 * z2)).sqrt().copysign(a);
        let mut separatrix = Self { a, root_isco: isco.sqrt(), root_bound: 1.0 + (1.0 - a).sqrt() };
        // The closed form loses half its digits near a = 0.
        separatrix.root_isco = separatrix.root_radius(0.0);
        separatrix
    }

    /// p_s(e) for 0 ≤ e < 1.
    pub fn at(&self, e: f64) -> f64 {
        self.root_radius(e).powi(2) * (1.0 + e)
    }

    /// The innermost stable circular orbit, p_s(0).
    pub fn isco(&self) -> f64 {
        self.root_isco * self.root_isco
    }

    /// dp_s/de at e = 0.
    pub fn initial_slope(&self) -> f64 {
        let root = self.newton(Dual::variable(0.0), Dual::fixed(self.root_isco));
        self.isco() + 2.0 * root.value * root.delta
    }

    /// dp_s/de, with its derivative in σ.
    pub fn slope(&self, e: f64) -> Dual<f64> {
        let e = Dual::variable(e);
        let root = self.newton(e, Dual::fixed(self.root_radius(e.value)));
        let p = root * root * (e + 1.0);
        Dual::new(p.delta, self.shift_at(p, e).delta)
    }

    /// ∂p_s/∂σ at σ = 0.
    pub fn spin_shift(&self, e: f64) -> f64 {
        self.shift_at(self.at(e), e)
    }

    /// The shift that keeps the radial potential's third root on the pericentre.
    fn shift_at<T: Scalar>(&self, p: T, e: T) -> T {
        let (a, zero) = (Dual::fixed(p.constant(self.a)), p.constant(0.0));
        let slope = |p, sigma| Motion::new(a, p, Dual::fixed(e), sigma).stability().delta;
        -slope(Dual::fixed(p), Dual::variable(zero)) / slope(Dual::variable(p), Dual::fixed(zero))
    }

    /// p_s of a body with finite spin: where stability is first lost on the way in.
    pub fn spinning(&self, e: f64, sigma: f64) -> f64 {
        if sigma == 0.0 {
            return self.at(e);
        }
        let horizon = (1.0 + (1.0 - self.a * self.a).sqrt()) * (1.0 + e);
        let stable = |p| {
            let motion = Motion::new(self.a, p, e, sigma);
            p > horizon && motion.stability() > 0.0 && motion.energy < 1.0
        };
        let mut inside = 30.0;
        while stable(inside) {
            inside *= 0.995;
        }
        let mut outside = inside / 0.995;
        for _ in 0..50 {
            let middle = 0.5 * (inside + outside);
            *(if stable(middle) { &mut outside } else { &mut inside }) = middle;
        }
        outside
    }

    /// √r of the unstable circular orbit that the separatrix whirls on.
    fn root_radius(&self, e: f64) -> f64 {
        // This chord lies above the root, where the quartic is convex, so Newton's method descends to it.
        let mut root = self.root_isco + e * (self.root_bound - self.root_isco);
        for _ in 0..30 {
            let previous = root;
            root = self.newton(e, previous);
            if (root - previous).abs() < 1e-10 {
                break;
            }
        }
        root
    }

    /// One step towards the root of (1 + e)y⁴ − (6 + 2e)y² + 8ay + (e − 3)a².
    fn newton<T: Scalar>(&self, e: T, y: T) -> T {
        let (quartic, quadratic, square) = (e + 1.0, e * 2.0 + 6.0, y * y);
        let value =
            (quartic * square - quadratic) * square + y * (8.0 * self.a) + (e - 3.0) * (self.a * self.a);
        y - value / ((quartic * square * 4.0 - quadratic * 2.0) * y + 8.0 * self.a)
    }
}
