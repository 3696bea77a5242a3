//! From the values at a band's nodes to its Chebyshev series, without their negligible terms.

use kerrspiral_kernels::inspiral::table::{chebyshev, chebyshev_node};
use kerrspiral_kernels::survey::SINGLES;
use kerrspiral_kernels::survey::amplitudes::*;

use super::plan::families;

/// The terms in the gap and the eccentricity.
const PLANE: usize = DEGREES[1] * DEGREES[2];

// The root of the sum of the squared coefficients that a series of m = 2 may drop. With these values,
// the truncation erred about as much as the sharing between lines, on 250 random orbits.
const TRAIT_TOLERANCE: f64 = 7e-4;
const LINE_TOLERANCE: f64 = 2e-3;

/// The families up to this m give each part only a share of the tolerance. The weaker parts decide the errors
/// where a spherical harmonic has a node. With equal shares, one source in a thousand missed by 6%.
const LAST_STRONG: f32 = 3.0;
const PART_SHARES: [f64; PARTS] = [1.0, 0.15, 0.15, 0.4, 0.4, 0.4, 0.4, 0.4];

/// The highest degrees in the spin are dropped from a chunk while they are below this share of the tolerance.
const SPIN_SHARE: f64 = 0.15;
/// Coefficients are rounded to about this share of the tolerance, which makes the file compress well.
const ROUNDING_SHARE: f64 = 1.0 / 64.0;

/// One function of the table.
struct Function {
    /// By degree in the spin, the gap and the eccentricity, of which the last varies fastest.
    coefficients: Vec<f64>,
    tolerance: f64,
}

/// `nodes` holds the traits and parts at each node of the band.
pub(super) fn band(nodes: &[Vec<f32>]) -> Band {
    let (mut families, mut lines) = families();
    let mut functions = Vec::new();
    for (index, tolerance) in tolerances(&families, &lines).into_iter().enumerate() {
        let values = nodes.iter().map(|node| f64::from(node[index])).collect();
        functions.push(Function { coefficients: transformed(values), tolerance });
    }
    let order = terms_by_importance(&functions);
    let degrees = |&term: &usize| [term / DEGREES[2], term % DEGREES[2]].map(|degree| degree as u8);
    let mut band =
        Band { terms: order[..MAX_TERMS].iter().map(degrees).collect(), starts: vec![0], ..Band::default() };

    let first_part = families.len() * TRAITS;
    let (traits, parts) = functions.split_at(first_part);
    for (family, functions) in families.iter_mut().zip(traits.chunks(TRAITS)) {
        family.series = append(&mut band, functions, &order);
    }
    for (index, (line, functions)) in lines.iter_mut().zip(parts.chunks(PARTS)).enumerate() {
        line.series = append(&mut band, functions, &order);
        let power =
            |node: &Vec<f32>| node[first_part + index * PARTS..][..HARMONICS].iter().sum::<f32>().abs();
        line.ceiling = nodes.iter().map(power).fold(0.0, f32::max);
    }
    Band { families, lines, ..band }
}

/// The tolerance of each function, in the order of a node's values.
fn tolerances(families: &[Family], lines: &[Line]) -> Vec<f64> {
    let mut tolerances = Vec::new();
    for family in families {
        tolerances.extend([TRAIT_TOLERANCE * leniency(family); TRAITS]);
    }
    for family in families {
        let own = &lines[family.first_line as usize..][..family.lines as usize];
        // An outer line counts more, in the spread of n. One above the middle also has a higher frequency,
        // which a steep noise favours, and most so in the wide families of low m.
        let reach = if family.m < 5.0 { 2.0 } else { 0.5 };
        for line in own {
            let place = f64::from(line.place / own[own.len() - 1].place);
            let importance = (1.0 + 20.0 * place * place) * (1.0 + reach * place.max(0.0)).powi(3);
            // The central lines hold a nearly circular orbit's signal, whose angles are close to degenerate.
            // Any error that breaks the degeneracy counts as information.
            let central = if family.m == 2.0 { 10.0 } else { 5.0 };
            let importance = importance * (1.0 + central / f64::from(1.0 + line.place.powi(2) * 2.0));
            let tolerance = LINE_TOLERANCE * leniency(family) / importance;
            let shares = if family.m <= LAST_STRONG { PART_SHARES } else { [1.0; PARTS] };
            tolerances.extend(shares.map(|share| tolerance * share));
        }
    }
    tolerances
}

/// By how much less a family matters than that of m = 2, even for a heavy source.
fn leniency(family: &Family) -> f64 {
    match family.m as usize {
        0 | 1 => 10.0,
        2 => 1.0,
        3 => 1.5,
        4 => 2.0,
        _ => 4.0,
    }
}

/// The Chebyshev coefficients of the values at the nodes, found along one axis at a time.
fn transformed(mut values: Vec<f64>) -> Vec<f64> {
    for (count, stride) in DEGREES.into_iter().zip([PLANE, DEGREES[2], 1]) {
        let mut polynomials = vec![0.0; count * count];
        for (node, row) in polynomials.chunks_mut(count).enumerate() {
            chebyshev(chebyshev_node(node, count), row);
            row[0] = 0.5;
        }
        let mut sums = vec![0.0; values.len()];
        for (index, value) in values.iter().enumerate() {
            let node = index / stride % count;
            let first = index - node * stride;
            for (degree, polynomial) in polynomials[node * count..][..count].iter().enumerate() {
                sums[first + degree * stride] += value * polynomial * 2.0 / count as f64;
            }
        }
        values = sums;
    }
    values
}

impl Function {
    /// The squared size of a term over all degrees in the spin, in units of the tolerance.
    fn weight(&self, term: usize) -> f64 {
        self.coefficients[term..].iter().step_by(PLANE).map(|value| (value / self.tolerance).powi(2)).sum()
    }

    /// How many terms of `order` it needs.
    fn length(&self, order: &[usize]) -> usize {
        let mut dropped = 0.0;
        let last_needed = order.iter().rposition(|&term| {
            dropped += self.weight(term);
            dropped > 1.0
        });
        last_needed.map_or(0, |last| last + 1).next_multiple_of(QUAD).min(MAX_TERMS)
    }
}

/// The terms that most functions need come first.
fn terms_by_importance(functions: &[Function]) -> Vec<usize> {
    let importance = |term| functions.iter().map(|function| libm::log1p(function.weight(term))).sum::<f64>();
    let importances: Vec<f64> = (0..PLANE).map(importance).collect();
    let mut order: Vec<usize> = (0..PLANE).collect();
    order.sort_by(|&x, &y| importances[y].total_cmp(&importances[x]));
    order
}

/// Adds the series of a family or of a line to the band.
fn append(band: &mut Band, functions: &[Function], order: &[usize]) -> Bundle {
    let mut bundle = Bundle { first_chunk: band.starts.len() as u32 - 1, ..Bundle::default() };
    let mut terms = Vec::new();
    for (quads, function) in bundle.quads.iter_mut().zip(functions) {
        let length = function.length(order);
        *quads = (length / QUAD) as u8;
        terms.extend(order[..length].iter().map(|&term| (function, term)));
    }
    for terms in terms.chunks(SINGLES) {
        let mut degrees = [Chunk::default(); DEGREES[0]];
        let mut depth = 0;
        for (degree, chunk) in degrees.iter_mut().enumerate() {
            let mut weight = 0.0;
            for (stored, (function, term)) in chunk.0.iter_mut().zip(terms) {
                let coefficient = function.coefficients[degree * PLANE + term];
                let unit = libm::exp2(libm::log2(ROUNDING_SHARE * function.tolerance).round());
                // Adding zero turns −0 into 0.
                *stored = ((coefficient / unit).round() * unit + 0.0) as f32;
                weight += (coefficient / function.tolerance).powi(2);
            }
            if weight > SPIN_SHARE * SPIN_SHARE {
                depth = degree + 1;
            }
        }
        band.coefficients.extend(&degrees[..depth]);
        band.starts.push(band.coefficients.len() as u32);
        bundle.chunks += 1;
    }
    bundle
}
