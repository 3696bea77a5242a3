//! The families, lines and nodes of the table of amplitudes.

use std::ops::RangeInclusive;

use kerrspiral_kernels::inspiral::table::chebyshev_node;
use kerrspiral_kernels::survey::amplitudes::{
    DEGREES, Family, GAP_OFFSET, GAPS, Line, MAX_M, TOP, eccentricity_coordinate,
};

use crate::table::spin_at;

/// The bands of spin. They are about equally long in (1 − a)^(1/3), but the spectra change fastest near a = 1.
pub(super) const BANDS: [[f64; 2]; 3] = [[-0.999, 0.6], [0.6, 0.96], [0.96, 0.999]];

pub(super) const NODES_PER_BAND: usize = DEGREES[0] * DEGREES[1] * DEGREES[2];

/// So many halvings find an eccentricity to rounding.
const BISECTIONS: usize = 60;

/// The places k of a family's lines, and c, γ k_last³ and b of theory (9.3). These were the fewest lines
/// that kept noise-weighted sums of 1, m and n within about 1% on random orbits, for masses that put
/// the peak between 0.1 and 30 mHz. The errors of the two phases need more lines of m = 2 than that. Finer lines
/// do not help them, because they ripple as they slide over the whole n.
fn design(m: usize) -> (RangeInclusive<i32>, [f32; 3]) {
    match m {
        0 => (-2..=5, [0.7, 2.0, 0.5]),
        1 => (-4..=5, [0.7, 1.0, 2.0]),
        2 => (-16..=20, [0.2, 3.2, 3.0]),
        3 => (-9..=10, [0.25, 3.0, 2.0]),
        4 => (-6..=7, [0.45, 1.5, 1.0]),
        5..=6 => (-5..=5, [0.7, 1.5, 0.0]),
        7..=10 => (-3..=4, [1.0, 1.0, 0.0]),
        _ => (-2..=3, [1.2, 0.0, 0.0]),
    }
}

/// The families and their lines, still without series.
pub(super) fn families() -> (Vec<Family>, Vec<Line>) {
    let mut families = Vec::new();
    let mut lines = Vec::new();
    for m in 0..=MAX_M {
        let (places, [spacing, reach, anchor]) = design(m);
        families.push(Family {
            m: m as f32,
            spacing,
            curve: reach / places.end().pow(3) as f32,
            anchor,
            first_line: lines.len() as u32,
            lines: places.clone().count() as u32,
            ..Family::default()
        });
        lines.extend(places.map(|place| Line { place: place as f32, ..Line::default() }));
    }
    (families, lines)
}

/// The orbit of a node.
#[derive(Clone, Copy, Debug)]
pub(super) struct Node {
    pub a: f64,
    pub gap: f64,
    pub e: f64,
}

impl Node {
    /// The nodes are counted band by band, with the eccentricity varying fastest and the spin slowest.
    pub fn new(index: usize) -> Self {
        let [spins, gaps, eccentricities] = DEGREES;
        let spin = chebyshev_node(index / (gaps * eccentricities) % spins, spins);
        let gap = gap_at(chebyshev_node(index / eccentricities % gaps, gaps));
        let e = eccentricity_at(gap, chebyshev_node(index % eccentricities, eccentricities));
        Self { a: spin_at(BANDS[index / NODES_PER_BAND], spin), gap, e }
    }
}

fn gap_at(coordinate: f64) -> f64 {
    let [inner, outer] = GAPS.map(|gap| libm::log(gap + GAP_OFFSET));
    libm::exp(0.5 * (inner + outer + coordinate * (outer - inner))) - GAP_OFFSET
}

fn eccentricity_at(gap: f64, coordinate: f64) -> f64 {
    let mut low = 0.0;
    let mut high = TOP;
    for _ in 0..BISECTIONS {
        let middle = 0.5 * (low + high);
        if eccentricity_coordinate(gap, middle) < coordinate {
            low = middle;
        } else {
            high = middle;
        }
    }
    high
}
