//! The tabulated right-hand side of the evolution: its coordinates, functions and memory layout.
//!
//! The independent variable is the gap g, a prime is d/dg, and δ is ∂/∂σ at fixed e and at a fixed
//! gap from the spinning body's own separatrix. s is dp_s/de at e = 0. Functions marked "per e"
//! vanish on circular orbits and are stored divided by e, so that nothing cancels at small e.
//!
//! The constants from [`DECAY`] to [`SEPARATRIX_BY_SPIN`] are the indices k of theory (5.3).

use bytemuck::{Pod, Zeroable};

use crate::number::{LANES, Real};

/// λ = (ln e)′.
pub const DECAY: usize = 0;
/// e ∂λ/∂e.
pub const DECAY_BY_E: usize = 1;
/// dg/d(qt) = 1/G, which is negative.
pub const GAP_RATE: usize = 2;
/// H of theory (4.5), which says how δe changes the time.
pub const TIME_BY_E: usize = 3;
/// Ω_r, then Ω_φ.
pub const OMEGA: usize = 4;
/// δλ.
pub const DECAY_BY_SPIN: usize = 6;
/// δ ln G.
pub const TIME_BY_SPIN: usize = 7;
/// A = ∂ln Ω/∂g of theory (4.9), for r, then φ.
pub const OMEGA_BY_GAP: usize = 8;
/// B: ∂ln Ω/∂e − s ∂ln Ω/∂g, per e, for r, then φ.
pub const OMEGA_BY_E: usize = 10;
/// δ ln Ω for r, then φ.
pub const OMEGA_BY_SPIN: usize = 12;
/// C: dp_s/de − s, per e.
pub const SEPARATRIX_BY_E: usize = 14;
/// ∂p_s/∂σ.
pub const SEPARATRIX_BY_SPIN: usize = 15;
/// The number of functions. They are stored in two groups of [`LANES`].
pub const FUNCTIONS: usize = 2 * LANES;

/// The most Chebyshev terms along one axis.
pub const MAX_TERMS: usize = 48;

/// The most patches of a band.
pub const MAX_PATCHES: usize = 15;

/// One coefficient of each function of a group, on a cache line of its own.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C, align(64))]
pub struct Coefficients(pub [f64; LANES]);

/// A Chebyshev series in spin, eccentricity and distance, without its negligible terms: theory (5.7).
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Series {
    /// For each degree in eccentricity, the number of terms in distance.
    pub rows: Vec<u8>,
    /// For each of those terms in turn, the number of terms in spin.
    pub depths: Vec<u8>,
    /// The coefficients, with spin varying fastest.
    pub coefficients: Vec<Coefficients>,
}

/// The table over a range of gaps, in a coordinate linear in gap^(−1/4).
#[derive(Clone, Debug, PartialEq)]
pub struct Patch {
    /// gap^(1/4) at the inner and the outer edge.
    pub roots: [f64; 2],
    /// The two groups of functions.
    pub groups: [Series; 2],
}

impl Patch {
    /// The offset and slope that take gap^(−1/4) to −1 at the outer edge and 1 at the inner one: theory (5.4).
    #[inline(always)]
    pub fn distance_map(roots: [f64; 2]) -> [f64; 2] {
        let [inner, outer] = roots;
        [(inner + outer) / (inner - outer), 2.0 * inner * outer / (outer - inner)]
    }
}

/// The table over a range of spins. It is continuous across its patches.
#[derive(Clone, Debug, PartialEq)]
pub struct Band {
    /// The eccentricity coordinate.
    pub layer: Layer,
    /// The patches, from the outermost in.
    pub patches: Vec<Patch>,
    /// The most terms in spin of any series.
    pub spin_terms: usize,
    /// The most terms in distance of any series.
    pub distance_terms: usize,
}

impl Band {
    /// A band of these patches.
    pub fn new(layer: Layer, patches: Vec<Patch>) -> Self {
        let all_series = patches.iter().flat_map(|patch| &patch.groups);
        let spin_terms = all_series.clone().flat_map(|series| &series.depths).copied().fold(1, u8::max);
        let distance_terms = all_series.flat_map(|series| &series.rows).copied().fold(1, u8::max);
        Self { layer, patches, spin_terms: spin_terms.into(), distance_terms: distance_terms.into() }
    }
}

/// The eccentricity coordinate, linear in (1 + ẽ/w)^(1/4): theory (5.5) and (5.6).
///
/// Near the separatrix the rates change across a layer of width w(g) at e = 0. Near e = 1 they are
/// series in √(1 − e), which the bent eccentricity ẽ = 2e/(1 + √(1 − βe)) follows if β = 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Layer {
    /// The highest eccentricity.
    pub top: f64,
    /// w = width₀ g/(g + width₁) + width₂ g².
    pub width: [f64; 3],
    /// β, from 0 to 1. Tables of format version 1 have β = 0, for which ẽ = e.
    pub bend: f64,
}

/// The eccentricity coordinate at one gap.
#[derive(Clone, Copy)]
pub struct LayerAtGap<T> {
    inverse_width: T,
    /// What makes the coordinate 1 at the top.
    factor: T,
    bend: f64,
}

impl Layer {
    /// w(g).
    #[inline(always)]
    pub fn width<T: Real>(&self, gap: T) -> T {
        gap * ((gap + self.width[1]).recip() * self.width[0] + gap * self.width[2])
    }

    /// ẽ of the highest eccentricity.
    #[inline(always)]
    pub fn bent_top(&self) -> f64 {
        bent(self.top, self.bend)
    }

    /// The coordinate at `gap`.
    #[inline(always)]
    pub fn at<T: Real>(&self, gap: T) -> LayerAtGap<T> {
        let inverse_width = self.width(gap).recip();
        let top = self.bent_top();
        let factor = stretch(inverse_width, gap.constant(top)) * (2.0 / top);
        LayerAtGap { inverse_width, factor, bend: self.bend }
    }
}

impl<T: Real> LayerAtGap<T> {
    /// The coordinate of `e`, from −1 to 1.
    #[inline(always)]
    pub fn coordinate(&self, e: T) -> T {
        let bent = bent(e, self.bend);
        bent * self.factor / stretch(self.inverse_width, bent) - 1.0
    }
}

/// ẽ.
#[inline(always)]
fn bent<T: Real>(e: T, bend: f64) -> T {
    (e + e) / ((e * -bend + 1.0).sqrt() + 1.0)
}

/// (ẽ/w)/((1 + ẽ/w)^(1/4) − 1), in a form that does not cancel.
#[inline(always)]
fn stretch<T: Real>(inverse_width: T, bent: T) -> T {
    let root = bent.mul_add(inverse_width, bent.constant(1.0)).sqrt();
    (root + 1.0) * (root.sqrt() + 1.0)
}

/// What each stored function is multiplied by: theory (5.2) and (5.3). These scales hold its Newtonian
/// behaviour and its pole at the separatrix.
#[inline(always)]
pub fn scales<T: Real>(gap: T, e: T, slope: T, isco: T) -> [T; FUNCTIONS] {
    let one = gap.constant(1.0);
    let c = slope.mul_add(e, gap);
    let p = c + isco;
    let pole = gap * slope.mul_add(e, c);
    let b = e.neg_mul_add(e, one);

    let inverse_c = c.recip();
    let inverse_p = p.recip();
    let inverse_pole = pole.recip();
    let kepler = b * b.sqrt() * inverse_p * inverse_p;
    let gap_scale = c * inverse_pole;
    let e_scale = p * p * inverse_pole * b.recip();

    let mut scales = [one; FUNCTIONS];
    scales[DECAY] = inverse_c;
    scales[DECAY_BY_E] = inverse_c;
    scales[GAP_RATE] = -(kepler * gap_scale);
    scales[TIME_BY_E] = e_scale;
    scales[OMEGA] = kepler * c.sqrt();
    scales[OMEGA + 1] = kepler * p.sqrt();
    scales[DECAY_BY_SPIN] = inverse_c * inverse_p;
    scales[TIME_BY_SPIN] = inverse_p;
    for which in 0..2 {
        scales[OMEGA_BY_GAP + which] = gap_scale;
        scales[OMEGA_BY_E + which] = e_scale;
        scales[OMEGA_BY_SPIN + which] = inverse_p;
    }
    scales
}

/// T₀(x) to T_(n−1)(x) into a slice of length n.
#[inline(always)]
pub fn chebyshev<T: Real>(x: T, basis: &mut [T]) {
    // T_(k+1) = 2x T_k − T_(k−1), from T₀ = 1 and T₋₁ = x.
    let twice = x + x;
    let mut current = x.constant(1.0);
    let mut previous = x;
    for slot in basis {
        *slot = current;
        (current, previous) = (twice.mul_add(current, -previous), current);
    }
}
