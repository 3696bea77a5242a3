//! The table of amplitudes: its coordinates, its functions and its memory layout. The twin of
//! shaders/survey/amplitudes.wgsl.
//!
//! The harmonics of one m form a family. A few lines stand for all of them in any sum that is smooth
//! in n: theory (9.1) to (9.5).

use bytemuck::{Pod, Zeroable};

use super::singles::{Elementary, SINGLES};

/// The least and the greatest gap.
pub const GAPS: [f64; 2] = [0.002, 200.0];
/// The greatest eccentricity.
pub const TOP: f64 = 0.91;

// The constants of the coordinates, theory (9.6). Of the values tried, these needed the fewest terms.
/// The gap's coordinate is linear in ln(gap + this).
pub const GAP_OFFSET: f64 = 0.005;
/// The layer at e = 0 has the width 1/(2√(1 + this/gap)).
pub const LAYER_GAP: f64 = 3.0;
/// The share of −ln(1 − e) in the eccentricity's coordinate.
pub const BEND: f64 = 0.3;
/// The power of a family falls about as a power of gap + this.
pub const POWER_OFFSET: f64 = 4.0;

/// Keeps the mean square of n above zero on a circular orbit.
pub const LEAST_SQUARE: f64 = 1e-30;

/// The most Chebyshev terms in the spin, the gap and the eccentricity.
pub const DEGREES: [usize; 3] = [6, 22, 26];
/// The most terms in the gap and the eccentricity together.
pub const MAX_TERMS: usize = 384;
/// The length of a series is a multiple of this.
pub const QUAD: usize = 4;
/// The greatest m.
pub const MAX_M: usize = 16;

/// The spherical harmonics that are kept for each m, from j = max(2, m) on.
pub const HARMONICS: usize = 3;
/// The numbers of a line: the real parts of Σ A_j conj(A_k) for these j and k, and then the imaginary
/// parts for the next ones.
pub const REAL_PARTS: [[usize; 2]; 6] = [[0, 0], [1, 1], [2, 2], [0, 1], [0, 2], [1, 2]];
/// See [`REAL_PARTS`]. That of the two weaker harmonics is negligible.
pub const IMAGINARY_PARTS: [[usize; 2]; 2] = [[0, 1], [0, 2]];
/// How many numbers a line has.
pub const PARTS: usize = REAL_PARTS.len() + IMAGINARY_PARTS.len();
/// How many numbers a family has: see [`Family::shape`].
pub const TRAITS: usize = 3;

/// The coefficients of sixteen terms at one degree in the spin.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C, align(64))]
pub struct Chunk(pub [f32; SINGLES]);

/// The series of a family or of a line. They follow each other with no space between them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct Bundle {
    /// Its first chunk, once the spin is summed.
    pub first_chunk: u32,
    /// How many chunks it has.
    pub chunks: u32,
    /// The length of each series, in [`QUAD`]s.
    pub quads: [u8; PARTS],
}

/// The harmonics of one m.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct Family {
    /// The azimuthal index.
    pub m: f32,
    /// c of theory (9.3): the spacing of the lines, as a share of the spectrum's width.
    pub spacing: f32,
    /// γ of theory (9.3), which spreads the outer lines.
    pub curve: f32,
    /// b of theory (9.3). While the root mean square of n is below this, the lines stay on whole n.
    pub anchor: f32,
    /// The index of its first line.
    pub first_line: u32,
    /// How many lines it has.
    pub lines: u32,
    /// Its [`TRAITS`].
    pub series: Bundle,
}

/// One line of a family.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct Line {
    /// k of theory (9.3), which is n on a nearly circular orbit.
    pub place: f32,
    /// The largest size of its stored power.
    pub ceiling: f32,
    /// Its [`PARTS`].
    pub series: Bundle,
}

/// The table over a range of spins.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Band {
    /// By rising m.
    pub families: Vec<Family>,
    /// Family by family.
    pub lines: Vec<Line>,
    /// The degrees in the gap and the eccentricity of each term. A series has the first so many.
    pub terms: Vec<[u8; 2]>,
    /// Where each chunk's coefficients begin, and where the last one's end.
    pub starts: Vec<u32>,
    /// For each chunk in turn, by rising degree in the spin.
    pub coefficients: Vec<Chunk>,
}

/// The coordinate of the gap, from −1 to 1: theory (9.6).
#[inline(always)]
pub fn gap_coordinate<T: Elementary>(gap: T) -> T {
    let inner = (GAPS[0] + GAP_OFFSET).ln();
    let outer = (GAPS[1] + GAP_OFFSET).ln();
    ((gap + GAP_OFFSET).ln() - inner) * (2.0 / (outer - inner)) - 1.0
}

/// The coordinate of the eccentricity, from −1 to 1: theory (9.6).
#[inline(always)]
pub fn eccentricity_coordinate<T: Elementary>(gap: T, e: T) -> T {
    let inverse_width = (gap.recip() * LAYER_GAP + 1.0).sqrt() * 2.0;
    stretched(e, inverse_width) * 2.0 / stretched(e.constant(TOP), inverse_width) - 1.0
}

#[inline(always)]
fn stretched<T: Elementary>(e: T, inverse_width: T) -> T {
    let x = e * inverse_width;
    (x + (x * x + 1.0).sqrt()).ln() - (-e + 1.0).ln() * BEND
}

/// What the families of one orbit take from it.
#[derive(Clone, Copy)]
pub struct Trends<T> {
    /// The eccentricity.
    pub e: T,
    log_distance: T,
    log_binding: T,
}

impl<T: Elementary> Trends<T> {
    /// The trends at an orbit.
    #[inline(always)]
    pub fn new(gap: T, e: T) -> Self {
        Self { e, log_distance: (gap + POWER_OFFSET).ln(), log_binding: (-(e * e) + 1.0).ln() }
    }

    /// The logarithm of the Newtonian trend of a family's power: theory (9.5).
    #[inline(always)]
    pub fn log_power(&self, m: f32) -> T {
        self.log_binding * 1.5 - self.log_distance * f64::from(m.max(2.0))
    }
}

/// The spectrum of one family on one orbit.
#[derive(Clone, Copy)]
pub struct Shape<T> {
    /// The sum of |A|² over its harmonics.
    pub power: T,
    /// The mean n.
    pub mean: T,
    /// The coefficients of 1, k and k³ in the n of a line.
    placing: [T; 3],
    /// The size of the lines next to k = 0.
    pub sidebands: T,
    /// The logarithm of the factor by which each further line is weaker.
    log_fall: T,
}

impl Family {
    /// The n of the strongest harmonic on a nearly circular orbit. The static one of m = 0 is no wave.
    #[inline(always)]
    pub fn origin(&self) -> f64 {
        f64::from(self.m == 0.0)
    }

    /// The spectrum from the stored functions of theory (9.5).
    #[inline(always)]
    pub fn shape<T: Elementary>(&self, trends: &Trends<T>, [power, mean, width]: [T; TRAITS]) -> Shape<T> {
        let e = trends.e;
        let mut power = (power + trends.log_power(self.m)).exp();
        if self.m == 0.0 {
            power = power * e * e;
        }
        let width = width.exp() * e;
        let variance = width * width;
        let offset = mean * variance / (variance + 1.0).sqrt();

        let square = offset.mul_add(offset, variance) + LEAST_SQUARE;
        let freedom = square / (square + f64::from(self.anchor * self.anchor));
        let slide = freedom * freedom;
        let spacing = (slide * variance * f64::from(self.spacing * self.spacing) + 1.0).sqrt();
        Shape {
            power,
            mean: offset + self.origin(),
            placing: [offset * slide + self.origin(), spacing, width * slide * f64::from(self.curve)],
            sidebands: square / (square + 1.0),
            log_fall: freedom.ln() * 0.5,
        }
    }
}

impl<T: Elementary> Shape<T> {
    /// A family with no power.
    #[inline(always)]
    pub fn silent(zero: T) -> Self {
        Self { power: zero, mean: zero, placing: [zero; 3], sidebands: zero, log_fall: zero }
    }

    /// The n of the line at `place`: theory (9.3).
    #[inline(always)]
    pub fn n(&self, place: f32) -> T {
        let [centre, spacing, curve] = self.placing;
        let k = centre.constant(place.into());
        curve.mul_add(k * k, spacing).mul_add(k, centre)
    }

    /// How much weaker the line at `place` is than those next to k = 0.
    #[inline(always)]
    pub fn fall(&self, place: f32) -> T {
        (self.log_fall * f64::from((place.abs() - 1.0).max(0.0))).exp()
    }

    /// What the stored numbers of the line at `place` are multiplied by, if `fall` is its [`Self::fall`]:
    /// theory (9.4).
    #[inline(always)]
    pub fn scale(&self, place: f32, fall: T) -> T {
        if place == 0.0 { self.power } else { self.power * self.sidebands * fall }
    }
}
