//! Sums the table's series over the distance, at the nodes of a cell: theory (6.20).
//!
//! What remains are series in spin and eccentricity. Each pair of functions then keeps only the terms
//! that it needs, whereas the table stores eight functions with the terms of the most demanding one.

use super::collocation::{END, Nodes, RULE};
use super::staircase::Staircase;
use super::table::*;
use super::tuning::{FREQUENCY_SHARE, LOOSE_GAP, MAX_LOOSENESS, PATH_SHARE, SHIFT_SHARE};
use crate::number::LANES;

/// The functions that are summed together. The two of a pair need about the same terms.
pub const PAIRS: [[usize; 2]; FUNCTIONS / 2] = [
    [DECAY, GAP_RATE],
    [DECAY_BY_E, TIME_BY_E],
    [OMEGA, OMEGA + 1],
    [DECAY_BY_SPIN, TIME_BY_SPIN],
    [OMEGA_BY_GAP, OMEGA_BY_GAP + 1],
    [OMEGA_BY_E, OMEGA_BY_E + 1],
    [OMEGA_BY_SPIN, OMEGA_BY_SPIN + 1],
    [SEPARATRIX_BY_E, SEPARATRIX_BY_SPIN],
];

/// The number of pairs that give the path and its response to the start. They come first.
pub const PATH_PAIRS: usize = 2;

/// Two functions at the nodes of a cell. Each lane is a node.
pub type PairSeries = Staircase<2>;

/// The series of all [`PAIRS`].
pub type CellSeries = [PairSeries; PAIRS.len()];

/// The series of the cell between `roots`, which lies in this patch.
pub(super) fn reduce(band: &Band, patch: usize, roots: [f64; 2], tolerance: f64) -> CellSeries {
    let [inner, outer] = roots;
    let mut nodes = RULE.nodes.map(|tau| outer + tau * (inner - outer));
    nodes[END] = inner;
    let mut functions = sum_over_distance(band, &band.patches[patch], &nodes);
    if patch > 0 && outer == band.patches[patch].roots[1] {
        // Patches meet only to rounding. The cells on both sides of an edge must drop the same terms there.
        let outside = sum_over_distance(band, &band.patches[patch - 1], &[outer; LANES]);
        for (own, other) in functions.iter_mut().zip(&outside) {
            own.take_first_node(other);
        }
    }
    let gaps = nodes.map(|x| (x * x) * (x * x));
    let mut needed = Vec::new();
    for (which, function) in functions.iter_mut().enumerate() {
        let negligible = negligible_terms(which, function, &gaps, tolerance);
        needed.push(function.truncate(&negligible));
    }
    PAIRS.map(|[first, second]| {
        pack([&functions[first], &functions[second]], [&needed[first], &needed[second]])
    })
}

/// The size below which a term of a function is dropped, at each node.
fn negligible_terms(which: usize, function: &Function, gaps: &Nodes, tolerance: f64) -> Nodes {
    let mean = function.terms[0];
    std::array::from_fn(|node| {
        let path_tolerance = tolerance * looseness(gaps[node]);
        match which {
            DECAY => PATH_SHARE * path_tolerance,
            GAP_RATE => PATH_SHARE * path_tolerance * mean[node].abs(),
            _ if which == OMEGA || which == OMEGA + 1 => FREQUENCY_SHARE * path_tolerance * mean[node].abs(),
            // Their terms cancel in the shifts of the frequencies, so they keep all that the table has.
            OMEGA_BY_GAP..SEPARATRIX_BY_E => 0.0,
            _ => SHIFT_SHARE * tolerance,
        }
    })
}

/// The factor by which the path's negligible terms are larger near the separatrix, where the table is
/// less accurate.
pub(super) fn looseness(gap: f64) -> f64 {
    (LOOSE_GAP / gap).clamp(1.0, MAX_LOOSENESS)
}

/// One function at the nodes, with all its terms.
#[derive(Clone)]
struct Function {
    spin_terms: usize,
    /// With spin varying fastest.
    terms: Vec<Nodes>,
}

impl Function {
    fn take_first_node(&mut self, other: &Self) {
        for (own, other) in self.terms.iter_mut().zip(&other.terms) {
            own[0] = other[0];
        }
    }

    /// The number of terms in spin that each degree in eccentricity needs at some node.
    ///
    /// A neighbouring cell may keep other terms. So a term that is negligible at an end is made zero
    /// there, by a correction that is linear in τ. The function then has no jump from one cell to the next.
    fn truncate(&mut self, negligible: &Nodes) -> Vec<usize> {
        let mut depths = Vec::new();
        for line in self.terms.chunks_mut(self.spin_terms) {
            let mut depth = 0;
            for (degree, term) in line.iter_mut().enumerate() {
                if term.iter().zip(negligible).any(|(value, least)| value.abs() > *least) {
                    depth = degree + 1;
                }
                let dropped = |end: usize| if term[end].abs() > negligible[end] { 0.0 } else { term[end] };
                let [first, last] = [dropped(0), dropped(END)];
                for (value, tau) in term.iter_mut().zip(RULE.nodes) {
                    *value -= (1.0 - tau) * first + tau * last;
                }
            }
            depths.push(depth);
        }
        depths
    }
}

/// All functions of a patch where gap^(1/4) has the values `nodes`.
fn sum_over_distance(band: &Band, patch: &Patch, nodes: &Nodes) -> Vec<Function> {
    let [offset, slope] = Patch::distance_map(patch.roots);
    let mut basis = [[0.0; LANES]; MAX_TERMS];
    for (node, x) in nodes.iter().enumerate() {
        let mut polynomials = [0.0; MAX_TERMS];
        chebyshev(slope / x + offset, &mut polynomials[..band.distance_terms]);
        for (of_degree, polynomial) in basis.iter_mut().zip(polynomials) {
            of_degree[node] = polynomial;
        }
    }

    let spin_terms = band.spin_terms;
    let empty = Function { spin_terms, terms: vec![[0.0; LANES]; band.eccentricity_terms * spin_terms] };
    let mut functions = vec![empty; FUNCTIONS];
    for (series, group) in patch.groups.iter().zip(functions.chunks_mut(LANES)) {
        let mut depths = series.depths.iter();
        let mut coefficients = series.coefficients.iter();
        for (line, &count) in series.rows.iter().enumerate() {
            for (polynomial, &depth) in basis[..count.into()].iter().zip(&mut depths) {
                for (degree, Coefficients(values)) in coefficients.by_ref().take(depth.into()).enumerate() {
                    for (function, value) in group.iter_mut().zip(values) {
                        let term = &mut function.terms[line * spin_terms + degree];
                        *term = std::array::from_fn(|node| term[node] + value * polynomial[node]);
                    }
                }
            }
        }
    }
    functions
}

/// Stores the terms that either of two functions needs.
fn pack([first, second]: [&Function; 2], needed: [&[usize]; 2]) -> PairSeries {
    let depths: Vec<usize> = needed[0].iter().zip(needed[1]).map(|(&one, &other)| one.max(other)).collect();
    Staircase::new(&depths, |line, degree| {
        [first, second].map(|function| Coefficients(function.terms[line * function.spin_terms + degree]))
    })
}
