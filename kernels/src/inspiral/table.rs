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

/// Eight coefficients on a cache line of their own. In a [`Series`] they belong to the functions of a group.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C, align(64))]
pub struct Coefficients(pub [f64; LANES]);

impl Coefficients {
    /// Adds a multiple of `values`.
    #[inline(always)]
    pub(super) fn add(&mut self, factor: f64, values: &[f64; LANES]) {
        for (sum, value) in self.0.iter_mut().zip(values) {
            *sum += factor * value;
        }
    }
}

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
    /// The most terms in eccentricity of any series.
    pub eccentricity_terms: usize,
}

impl Band {
    /// A band of these patches.
    pub fn new(layer: Layer, patches: Vec<Patch>) -> Self {
        let all_series = patches.iter().flat_map(|patch| &patch.groups);
        let spin_terms = all_series.clone().flat_map(|series| &series.depths).copied().fold(1, u8::max);
        let eccentricity_terms = all_series.clone().map(|series| series.rows.len()).fold(1, usize::max);
        let distance_terms = all_series.flat_map(|series| &series.rows).copied().fold(1, u8::max);
        Self {
            layer,
            patches,
            spin_terms: spin_terms.into(),
            distance_terms: distance_terms.into(),
            eccentricity_terms,
        }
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
#[derive(Clone, Copy, Debug)]
pub struct LayerAtGap<T> {
    /// 1/w.
    pub inverse_width: T,
    /// What makes the coordinate 1 at the top.
    pub factor: T,
    /// β.
    pub bend: f64,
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

    /// The eccentricity at a coordinate: the inverse of [`Self::at`].
    pub fn eccentricity(&self, gap: f64, coordinate: f64) -> f64 {
        let width = self.width(gap);
        let reach = (1.0 + self.bent_top() / width).sqrt().sqrt() - 1.0;
        let rise = 0.5 * reach * (coordinate + 1.0);
        // w((1 + rise)⁴ − 1), in a form that does not cancel.
        let bent = width * rise * (rise + 2.0) * (rise * (rise + 2.0) + 2.0);
        bent * (1.0 - 0.25 * self.bend * bent)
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

/// A Chebyshev polynomial at one x, whose degree starts at 0.
pub(super) struct Polynomial<T> {
    pub value: T,
    previous: T,
    twice: T,
}

impl<T: Real> Polynomial<T> {
    #[inline(always)]
    pub fn new(x: T) -> Self {
        Self { value: x.constant(1.0), previous: x, twice: x + x }
    }

    /// Goes to the next degree by T_(k+1) = 2x T_k − T_(k−1), where T₋₁ = x.
    #[inline(always)]
    pub fn raise(&mut self) {
        (self.value, self.previous) = (self.twice.mul_add(self.value, -self.previous), self.value);
    }
}

/// T₀(x) to T_(n−1)(x) into a slice of length n.
#[inline(always)]
pub fn chebyshev<T: Real>(x: T, basis: &mut [T]) {
    let mut polynomial = Polynomial::new(x);
    for slot in basis {
        *slot = polynomial.value;
        polynomial.raise();
    }
}

/// Node `index` of `count` Chebyshev nodes of the first kind, ascending.
pub fn chebyshev_node(index: usize, count: usize) -> f64 {
    -libm::cos(std::f64::consts::PI * (index as f64 + 0.5) / count as f64)
}
