//! The tabulated right-hand side of the evolution: its coordinates, functions and memory layout.
//!
//! The independent variable is the gap g, a prime is d/dg, and δ is ∂/∂σ at fixed e and at a fixed
//! gap from the spinning body's own separatrix. s is dp_s/de at e = 0. Functions marked "per e"
//! vanish on circular orbits and are stored divided by e, so that nothing cancels at small e.

use bytemuck::{Pod, Zeroable};

use crate::number::{LANES, Real};

/// λ = (ln e)′.
pub const DECAY: usize = 0;
/// e ∂λ/∂e.
pub const DECAY_BY_E: usize = 1;
/// dg/d(qt) = 1/G, which is negative.
pub const GAP_RATE: usize = 2;
/// (1 − seλ) ∂ln G/∂e − s(∂ln G/∂g + λ + e ∂λ/∂e), per e: how δe feeds the time.
pub const TIME_BY_E: usize = 3;
/// Ω_r, then Ω_φ.
pub const OMEGA: usize = 4;
/// δλ.
pub const DECAY_BY_SPIN: usize = 6;
/// δ ln G.
pub const TIME_BY_SPIN: usize = 7;
/// ∂ln Ω/∂g for r, then φ.
pub const OMEGA_BY_GAP: usize = 8;
/// ∂ln Ω/∂e − s ∂ln Ω/∂g, per e, for r, then φ.
pub const OMEGA_BY_E: usize = 10;
/// δ ln Ω for r, then φ.
pub const OMEGA_BY_SPIN: usize = 12;
/// dp_s/de − s, per e.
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

/// A Chebyshev series in spin, eccentricity and distance, without its negligible terms.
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
    /// The offset and slope that take gap^(−1/4) to −1 at the outer edge and 1 at the inner one.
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
        let most = |counts: fn(&Series) -> &[u8]| {
            patches
                .iter()
                .flat_map(|patch| &patch.groups)
                .flat_map(counts)
                .fold(1, |most, &count| most.max(count.into()))
        };
        Self {
            layer,
            spin_terms: most(|series| &series.depths),
            distance_terms: most(|series| &series.rows),
            patches,
        }
    }
}

/// The eccentricity coordinate, linear in (1 + ẽ/c)^(1/4).
///
/// Near the separatrix the rates change across a layer of width c(g) at e = 0. Near e = 1 they are
/// series in √(1 − e), which the bent eccentricity ẽ = 2e/(1 + √(1 − be)) follows if b = 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Layer {
    /// The highest eccentricity.
    pub top: f64,
    /// c = width₀ g/(g + width₁) + width₂ g².
    pub width: [f64; 3],
    /// b, from 0 to 1. Tables of format version 1 have b = 0, for which ẽ = e.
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
    /// c(g).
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

/// (ẽ/c)/((1 + ẽ/c)^(1/4) − 1), in a form that does not cancel.
#[inline(always)]
fn stretch<T: Real>(inverse_width: T, bent: T) -> T {
    let root = bent.mul_add(inverse_width, bent.constant(1.0)).sqrt();
    (root + 1.0) * (root.sqrt() + 1.0)
}

/// What each stored function is multiplied by: its Newtonian behaviour and its pole at the separatrix.
#[inline(always)]
pub fn scales<T: Real>(gap: T, e: T, slope: T, isco: T) -> [T; FUNCTIONS] {
    let centre = slope.mul_add(e, gap);
    let (pole, p, one) = (gap * slope.mul_add(e, centre), centre + isco, gap.constant(1.0));
    let bound = e.neg_mul_add(e, one);
    let (by_centre, by_p, by_pole, by_bound) = (centre.recip(), p.recip(), pole.recip(), bound.recip());
    let (root, p2) = (bound.sqrt(), p * p);
    let kepler = bound * root * by_p * by_p;
    let (by_gap, by_e) = (centre * by_pole, p2 * by_pole * by_bound);
    [
        by_centre,
        by_centre,
        -(kepler * by_gap),
        by_e,
        kepler * centre.sqrt(),
        kepler * p.sqrt(),
        by_centre * by_p,
        by_p,
        by_gap,
        by_gap,
        by_e,
        by_e,
        by_p,
        by_p,
        one,
        one,
    ]
}

/// T₀(x) to T_(n−1)(x) into a slice of length n.
#[inline(always)]
pub fn chebyshev<T: Real>(x: T, basis: &mut [T]) {
    let (mut here, mut before, twice) = (x.constant(1.0), x, x + x);
    for slot in basis {
        *slot = here;
        (here, before) = (twice.mul_add(here, -before), here);
    }
}
