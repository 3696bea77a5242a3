//! Averages over an orbit. They converge fastest in the stretched anomaly ξ of theory (1.17), for which
//! tan(χ/2) = s tan(ξ/2). The number s is called the stretch.

use kerrspiral_kernels::number::Scalar;

use super::motion::{Local, Motion};

// A cosine series gets enough terms to fall by SAFETY_FOLDS more e-folds than the accuracy asks, and
// then EXTRA_TERMS more. Both trade time for safety, because the estimate ignores constant factors.
const SAFETY_FOLDS: f64 = 6.0;
const EXTRA_TERMS: usize = 4;
/// The ratio of a singularity to the stretch is 1 on a circular orbit. This keeps its atanh finite.
const MAX_RATIO: f64 = 1.0 - 1e-9;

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
        let e = motion.e;
        // χ/2 has this sine and cosine, once both are divided by their norm.
        let sin = sin * stretch;
        let inverse_norm2 = (cos.square() + sin.square()).recip();
        let inverse_r = ((e + 1.0) * cos.square() + (-e + 1.0) * sin.square()) * inverse_norm2 / motion.p;
        let r = inverse_r.recip();
        let local = motion.local(r, inverse_r);
        let r_rate = e * sin * cos * inverse_norm2 * r.square() * local.chi_rate * 2.0 / motion.p;
        Self { r, inverse_r, r_rate, weight: inverse_norm2 * stretch / local.chi_rate, local }
    }

    /// dt/dξ and dφ/dξ.
    pub fn slopes(&self) -> [T; 2] {
        [self.local.t_rate * self.weight, self.local.phi_rate * self.weight]
    }
}

/// ξ/2 at node `index` of the midpoint rule with `count` nodes on (0, π), at the precision of `like`.
pub(crate) fn half_angle<T: Scalar>(like: T, index: usize, count: usize) -> T {
    like.pi() * (index as f64 + 0.5) / (2 * count) as f64
}

/// The singularities of the slopes nearest to the orbit, as values of tan(χ/2)/i.
#[derive(Clone, Copy)]
pub(crate) struct Singularities {
    /// z_in: the potential's third root or the horizon, whichever is nearer to the pericentre.
    inner: f64,
    /// z_out: the infinite radius beyond the apocentre.
    outer: f64,
}

impl Singularities {
    pub fn new<T: Scalar>(motion: &Motion<T>) -> Self {
        let e = motion.e.to_f64();
        let at_apocentre = motion.chi_rate_squared((-motion.e + 1.0) / motion.p).to_f64();
        let third_root = motion.stability().to_f64() / at_apocentre;
        let p_over_horizon = motion.p.to_f64() / (1.0 + motion.kappa().to_f64());
        let horizon = (p_over_horizon - 1.0 - e) / (p_over_horizon - 1.0 + e);
        Self { inner: third_root.min(horizon).sqrt(), outer: ((1.0 + e) / (1.0 - e)).sqrt() }
    }

    /// The stretch that keeps both equally far from the real axis of ξ.
    pub fn balanced(&self) -> f64 {
        (self.inner * self.outer).sqrt()
    }

    /// The range of useful stretches.
    pub fn range(&self) -> [f64; 2] {
        [self.inner, self.outer]
    }

    /// How many cosine terms reach `accuracy`.
    pub fn terms(&self, stretch: f64, accuracy: f64) -> usize {
        // A singularity lies at |Im ξ| = 2 atanh of its ratio, and each term falls by that many e-folds.
        let ratio = |singularity: f64| (singularity / stretch).min(stretch / singularity);
        let folds_per_term = 2.0 * ratio(self.inner).min(ratio(self.outer)).min(MAX_RATIO).atanh();
        ((SAFETY_FOLDS - accuracy.ln()) / folds_per_term) as usize + EXTRA_TERMS
    }
}

/// The means over ξ of two quantities.
fn means<T: Scalar>(motion: &Motion<T>, integrands: impl Fn(&Place<T>) -> [T; 2]) -> [T; 2] {
    let singularities = Singularities::new(motion);
    let stretch = singularities.balanced();
    // N nodes are exact for the cosines below order 2N, so half as many nodes as terms would do.
    // Two thirds and two more leave room for derivatives, which converge a little later.
    let count = singularities.terms(stretch, motion.p.epsilon()) * 2 / 3 + 2;
    let zero = motion.p.constant(0.0);
    let mut sums = [zero; 2];
    for index in 0..count {
        let place = Place::new(motion, stretch, half_angle(zero, index, count).sin_cos());
        let values = integrands(&place);
        sums = [sums[0] + values[0], sums[1] + values[1]];
    }
    sums.map(|sum| sum / count as f64)
}

/// Ω_r and Ω_φ: theory (1.16), and paper (26) to (28).
pub(crate) fn frequencies<T: Scalar>(motion: &Motion<T>) -> [T; 2] {
    frequencies_from_slopes(means(motion, Place::slopes))
}

/// Ω_r and Ω_φ from the means of dt/dξ and dφ/dξ.
pub(super) fn frequencies_from_slopes<T: Scalar>([t, phi]: [T; 2]) -> [T; 2] {
    [t.recip(), phi / t]
}

/// J_r = ∮ p_r dr/2π to first order in σ, theory (3.2). It obeys dE = Ω_r dJ_r + Ω_φ dJ_z.
///
/// p_r is the body's own momentum, plus two terms for the turning of its rest frame. The connection
/// gives −σa/r² times that momentum. The Thomas precession gives −σxψ/r², where ψ is the radial rapidity.
pub(crate) fn radial_action<T: Scalar>(motion: &Motion<T>) -> T {
    let [orbital, turning] = means(motion, |place| {
        let Place { r_rate, inverse_r, weight, ref local, .. } = *place;
        let rapidity = ((local.big_p + r_rate) / (local.big_p - r_rate)).ln() * 0.5;
        let momentum = r_rate / local.delta;
        let turning = (motion.a * momentum + motion.x * rapidity) * inverse_r.square();
        let dr_by_dxi = r_rate * weight;
        [momentum * dr_by_dxi, turning * dr_by_dxi]
    });
    orbital - motion.sigma * turning
}
