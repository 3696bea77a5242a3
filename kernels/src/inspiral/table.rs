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

/// The eccentricity coordinate, linear in (1 + e/c)^(1/4). Near the separatrix the rates change
/// across a layer of width c(g) at e = 0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Layer {
    /// The highest eccentricity.
    pub top: f64,
    /// c = width₀ g/(g + width₁) + width₂ g².
    pub width: [f64; 3],
}

impl Layer {
    /// c(g).
    #[inline(always)]
    pub fn width<T: Real>(&self, gap: T) -> T {
        gap * ((gap + self.width[1]).recip() * self.width[0] + gap * self.width[2])
    }

    /// 1/c and the factor that makes the coordinate 1 at the top.
    #[inline(always)]
    pub fn at<T: Real>(&self, gap: T) -> [T; 2] {
        let inverse = self.width(gap).recip();
        [inverse, Self::stretch(inverse, gap.constant(self.top)) * (2.0 / self.top)]
    }

    /// The coordinate of `e`, from −1 to 1, given [`Layer::at`].
    #[inline(always)]
    pub fn coordinate<T: Real>([inverse, factor]: [T; 2], e: T) -> T {
        e * factor / Self::stretch(inverse, e) - 1.0
    }

    /// (e/c)/((1 + e/c)^(1/4) − 1), in a form that does not cancel.
    #[inline(always)]
    fn stretch<T: Real>(inverse_width: T, e: T) -> T {
        let root = e.mul_add(inverse_width, e.constant(1.0)).sqrt();
        (root + 1.0) * (root.sqrt() + 1.0)
    }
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
