//! The stretched anomaly ξ, tan(χ/2) = s tan(ξ/2), in which orbit averages converge fastest.

use kerrspiral_kernels::number::Scalar;

use super::motion::{Local, Motion};

/// The orbit at one value of ξ.
pub(crate) struct Place<T> {
    pub r: T,
    pub inverse_r: T,
    /// dr/dλ.
    pub r_rate: T,
    /// dλ/dξ.
    pub weight: T,
    pub local: Local<T>,
}

impl<T: Scalar> Place<T> {
    /// The place where ξ/2 has this sine and cosine.
    pub fn new(motion: &Motion<T>, stretch: f64, (sin, cos): (T, T)) -> Self {
        let (sin, e) = (sin * stretch, motion.e);
        let inverse_norm = (cos.square() + sin.square()).recip();
        let inverse_r = ((e + 1.0) * cos.square() + (-e + 1.0) * sin.square()) * inverse_norm / motion.p;
        let r = inverse_r.recip();
        let local = motion.local(r, inverse_r);
        let r_rate = e * sin * cos * inverse_norm * r.square() * local.chi_rate * 2.0 / motion.p;
        Self { r, inverse_r, r_rate, weight: inverse_norm * stretch / local.chi_rate, local }
    }

    /// dt/dξ and dφ/dξ.
    pub fn slopes(&self) -> [T; 2] {
        [self.local.t_rate * self.weight, self.local.phi_rate * self.weight]
    }
}

/// ξ/2 at node `index` of the midpoint rule with `count` nodes on (0, π).
pub(crate) fn half_angle<T: Scalar>(like: T, index: usize, count: usize) -> T {
    like.pi() * (index as f64 + 0.5) / (2 * count) as f64
}

/// The singularities of the slopes nearest to the orbit, as values of tan(χ/2)/i.
#[derive(Clone, Copy)]
pub(crate) struct Singularities {
    /// The potential's third root or the horizon, beyond pericentre.
    inner: f64,
    /// Infinite radius, beyond apocentre.
    outer: f64,
}

impl Singularities {
    pub fn new<T: Scalar>(motion: &Motion<T>) -> Self {
        let (p, e) = (motion.p.to_f64(), motion.e.to_f64());
        let at_apocentre = motion.chi_rate_squared((-motion.e + 1.0) / motion.p).to_f64();
        let third_root = motion.stability().to_f64() / at_apocentre;
        let horizon = p / (1.0 + motion.kappa().to_f64());
        let inner = third_root.min((horizon - 1.0 - e) / (horizon - 1.0 + e));
        Self { inner: inner.sqrt(), outer: ((1.0 + e) / (1.0 - e)).sqrt() }
    }

    /// The stretch that keeps both equally far.
    pub fn balanced(&self) -> f64 {
        (self.inner * self.outer).sqrt()
    }

    /// The range of useful stretches.
    pub fn range(&self) -> [f64; 2] {
        [self.inner, self.outer]
    }

    /// How many cosine terms reach `accuracy`.
    pub fn terms(&self, stretch: f64, accuracy: f64) -> usize {
        let nearness = |at: f64| (at / stretch).min(stretch / at);
        let distance = 2.0 * nearness(self.inner).min(nearness(self.outer)).min(1.0 - 1e-9).atanh();
        ((6.0 - accuracy.ln()) / distance) as usize + 4
    }
}

/// The means over ξ of two quantities.
fn means<T: Scalar>(motion: &Motion<T>, integrands: impl Fn(&Place<T>) -> [T; 2]) -> [T; 2] {
    let singularities = Singularities::new(motion);
    let stretch = singularities.balanced();
    // The rule is exact up to twice its node count; derivatives converge a little later.
    let count = singularities.terms(stretch, motion.p.epsilon()) * 2 / 3 + 2;
    let zero = motion.p.constant(0.0);
    let sums = (0..count).fold([zero; 2], |sums, index| {
        let values = integrands(&Place::new(motion, stretch, half_angle(zero, index, count).sin_cos()));
        [sums[0] + values[0], sums[1] + values[1]]
    });
    sums.map(|sum| sum / count as f64)
}

/// Ω_r and Ω_φ.
pub(crate) fn frequencies<T: Scalar>(motion: &Motion<T>) -> [T; 2] {
    let [t, phi] = means(motion, Place::slopes);
    [t.recip(), phi / t]
}

/// J_r = ∮ p_r dr/2π to first order in σ, such that dE = Ω_r dJ_r + Ω_φ dJ_z.
///
/// Besides the body's own momentum, p_r holds the turning of its rest frame: −σa/r² of it from the
/// frame's connection, and the Thomas precession −σxψ/r², where ψ is the radial rapidity.
pub(crate) fn radial_action<T: Scalar>(motion: &Motion<T>) -> T {
    let [orbital, turning] = means(motion, |place| {
        let (r_rate, local) = (place.r_rate, &place.local);
        let rapidity = ((local.big_p + r_rate) / (local.big_p - r_rate)).ln() * 0.5;
        let (momentum, r_slope) = (r_rate / local.delta, r_rate * place.weight);
        [momentum * r_slope, (motion.a * momentum + motion.x * rapidity) * place.inverse_r.square() * r_slope]
    });
    orbital - motion.sigma * turning
}
