//! The stored functions at one orbit: theory (9.2) to (9.5).

use kerrspiral_kernels::survey::amplitudes::{
    Family, IMAGINARY_PARTS, Line, PARTS, REAL_PARTS, TRAITS, Trends,
};

use super::harmonics::{self, Harmonic};
use super::plan::Node;
use crate::error::{Error, Result};
use crate::orbit::motion::Motion;
use crate::orbit::separatrix::Separatrix;
use crate::teukolsky::solver::Solver;

/// A harmonic is shared between so many lines. Six were several times better than four under a steep noise.
const STENCIL: usize = 6;

/// A line that should hold less than this share of its family holds only rounding, and is faded out.
const ROUNDING: f64 = 1e-16;

/// On wide eccentric orbits, the families from this m on drown in rounding. They hold under 1e-8 of the
/// power there. So they are solved no further out than [`FARTHEST_GAP`], and scaled as in Newton's theory.
const FIRST_WEAK: f32 = 9.0;
const FARTHEST_GAP: f64 = 20.0;

/// The traits of all families, and then the parts of all lines.
pub(super) fn solve(node: Node, families: &[Family], lines: &[Line]) -> Result<Vec<f32>> {
    let Node { a, gap, e } = node;
    let edge = Separatrix::new(a).at(e);
    let nearer_gap = (gap.powi(-4) + FARTHEST_GAP.powi(-4)).sqrt().sqrt().recip();
    let solver = Solver::new(Motion::new(a, edge + gap, e, 0.0));
    let nearer_solver = Solver::new(Motion::new(a, edge + nearer_gap, e, 0.0));

    let trends = Trends::new(gap, e);
    let mut traits = Vec::new();
    let mut parts = Vec::new();
    for family in families {
        let solver = if family.m < FIRST_WEAK { &solver } else { &nearer_solver };
        let newtonian_factor = (solver.motion().p / (edge + gap)).powi(family.m as i32);
        let harmonics = harmonics::family(solver, family.m as i32)?;

        let mut own_traits = traits_of(family, &harmonics, &trends);
        let own_lines = &lines[family.first_line as usize..][..family.lines as usize];
        parts.extend(shared_out(family, own_lines, &harmonics, &trends, own_traits));
        own_traits[0] += libm::log(newtonian_factor);
        traits.push(own_traits);
    }
    let numbers = traits.as_flattened().iter().chain(parts.as_flattened());
    let numbers: Vec<f32> = numbers.map(|&number| number as f32).collect();
    if numbers.iter().any(|number| !number.is_finite()) {
        return Err(Error::Accuracy(format!(
            "the amplitudes at a = {a}, gap = {gap}, e = {e} are not finite"
        )));
    }
    Ok(numbers)
}

/// The inverse of [`Family::shape`].
fn traits_of(family: &Family, harmonics: &[Harmonic], trends: &Trends<f64>) -> [f64; TRAITS] {
    let power: f64 = harmonics.iter().map(Harmonic::power).sum();
    let mean_of = |value: &dyn Fn(f64) -> f64| {
        let offset = |harmonic: &Harmonic| f64::from(harmonic.n) - family.origin();
        harmonics.iter().map(|harmonic| harmonic.power() * value(offset(harmonic))).sum::<f64>() / power
    };
    let mean = mean_of(&|n| n);
    let variance = mean_of(&|n| (n - mean).powi(2));
    let e = trends.e;
    let reduced_power = if family.m == 0.0 { power / (e * e) } else { power };
    [
        libm::log(reduced_power) - trends.log_power(family.m),
        mean * (1.0 + variance).sqrt() / variance,
        libm::log(variance.sqrt() / e),
    ]
}

/// The stored parts of each line.
fn shared_out(
    family: &Family,
    lines: &[Line],
    harmonics: &[Harmonic],
    trends: &Trends<f64>,
    traits: [f64; TRAITS],
) -> Vec<[f64; PARTS]> {
    let shape = family.shape(trends, traits);
    let places: Vec<f64> = lines.iter().map(|line| shape.n(line.place)).collect();
    let mut sums = vec![[0.0; PARTS]; lines.len()];
    for harmonic in harmonics {
        let parts = parts_of(harmonic);
        for (line, weight) in lagrange_weights(&places, f64::from(harmonic.n)) {
            sums[line] = std::array::from_fn(|part| sums[line][part] + weight * parts[part]);
        }
    }
    for (sums, line) in sums.iter_mut().zip(lines) {
        let scale = shape.scale(line.place, shape.fall(line.place));
        let rounding = ROUNDING * shape.power;
        *sums = sums.map(|sum| sum * scale / (scale * scale + rounding * rounding));
    }
    sums
}

fn parts_of(harmonic: &Harmonic) -> [f64; PARTS] {
    let product = |[j, k]: [usize; 2]| harmonic.amplitudes[j] * harmonic.amplitudes[k].conj();
    std::array::from_fn(|part| match REAL_PARTS.get(part) {
        Some(&pair) => product(pair).re,
        None => product(IMAGINARY_PARTS[part - REAL_PARTS.len()]).im,
    })
}

/// The weights with which the nearest of the rising `places` interpolate at `n`. A harmonic more than
/// one spacing beyond an end is moved to there, because extrapolation would magnify it.
fn lagrange_weights(places: &[f64], n: f64) -> impl Iterator<Item = (usize, f64)> {
    let last = places.len() - 1;
    let n = n.clamp(2.0 * places[0] - places[1], 2.0 * places[last] - places[last - 1]);
    let above = places.partition_point(|&place| place < n);
    let first = above.saturating_sub(STENCIL / 2).min(places.len() - STENCIL);
    (first..first + STENCIL).map(move |own| {
        let mut weight = 1.0;
        for other in (first..first + STENCIL).filter(|&other| other != own) {
            weight *= (n - places[other]) / (places[own] - places[other]);
        }
        (own, weight)
    })
}
