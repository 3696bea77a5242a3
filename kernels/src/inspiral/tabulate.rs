//! Tabulates the leap of a cell, by stepping across it from a grid of spins and eccentricities.

use std::array::from_fn;

use bytemuck::Zeroable;
use fearless_simd::Simd;

use super::cells::{Course, Hole};
use super::cursor::Cursor;
use super::full_step::FullStep;
use super::leap::{Flow, Leap, Response};
use super::progress::{Progress, Stage};
use super::reduce::{CellSeries, looseness};
use super::staircase::Staircase;
use super::step::Stepper;
use super::table::{Coefficients, Layer, MAX_TERMS, chebyshev, chebyshev_node};
use super::task::Task;
use super::tuning::{
    ABREAST, FREQUENCY_SHARE, LEAP_REACHES, LEAP_SHIFT_SHARE, LEAP_TAIL, PATH_SHARE, SPARE_ECCENTRICITIES,
};
use crate::dispatch::dispatch;
use crate::number::{LANES, Vector};

/// The shifts are linear. So a first shift this large gives the response to it alone, to rounding.
const HUGE_SHIFT: f64 = 1e60;

/// The numbers of a [`Flow`].
const FUNCTIONS: usize = size_of::<Flow>() / size_of::<f64>();

/// The first functions of a [`Flow`], which give the path and the phases.
const PRECISE: usize = 4;

/// A function may pass through zero. So its size counts as at least this share of its largest value.
const LEAST_SIZE: f64 = 0.03;

/// One value or coefficient of each function of a [`Flow`].
type Term = [f64; FUNCTIONS];

/// The spinning bodies that go along each path: one starts with δe alone, one with U alone, and one with no shift.
type Probes = [Progress; 3];

impl<'a> Course<'a> {
    /// The leap across a cell, unless no series of a useful length follows the flow there.
    pub fn leap(&self, cell: usize) -> Option<&'a Leap> {
        let try_reach = |reach: &f64| tabulate(*self, cell, reach * self.band.layer.top);
        self.cells.cells[cell].leap.get_or_init(|| LEAP_REACHES.iter().find_map(try_reach)).as_ref()
    }
}

/// The leap for eccentricities up to `top`, if its series converge.
fn tabulate(course: Course, cell: usize, top: f64) -> Option<Leap> {
    let [inner, _] = course.roots(cell);
    // The layer is thinnest at the inner edge, and the flow has all of its structure.
    let gap = (inner * inner) * (inner * inner);
    let layer = Layer { top, ..course.band.layer };
    let wanted = course.series(cell)[0].depths.len() + SPARE_ECCENTRICITIES;
    let lines = wanted.min(MAX_TERMS).next_multiple_of(ABREAST);
    let eccentricities: Vec<f64> =
        (0..lines).map(|index| layer.eccentricity(gap, chebyshev_node(index, lines))).collect();

    let values = dispatch!(zero => cross_from_grid(zero, course, cell, &eccentricities));
    let spins = course.cells.holes.len();
    let fit = Fit {
        lines,
        spins,
        terms: transform(&transform(&values, lines), spins),
        negligible: negligible_terms(&values, course.cells.tolerance, looseness(gap)),
    };
    fit.converges().then(|| Leap {
        end: inner,
        top,
        layer: layer.at(gap),
        path: fit.staircase(0),
        shifts: fit.staircase(LANES),
    })
}

/// The series of a flow with all their terms.
struct Fit {
    lines: usize,
    spins: usize,
    /// With the degree in eccentricity varying fastest.
    terms: Vec<Term>,
    negligible: Term,
}

impl Fit {
    fn term(&self, line: usize, degree: usize) -> &Term {
        &self.terms[degree * self.lines + line]
    }

    /// Whether the last terms of the path are small, in the last two lines and in the last degree of spin.
    fn converges(&self) -> bool {
        self.terms.iter().enumerate().all(|(index, term)| {
            let is_in_last_lines = index % self.lines + 2 >= self.lines;
            let has_last_degree = self.spins > 1 && index / self.lines + 1 == self.spins;
            let allowed = if is_in_last_lines || has_last_degree { LEAP_TAIL } else { f64::INFINITY };
            is_below(&term[..PRECISE], &self.negligible, allowed)
        })
    }

    /// `W` vectors of functions, from the function `first` on, without their negligible terms.
    fn staircase<const W: usize>(&self, first: usize) -> Staircase<W> {
        let functions = |line: usize, degree: usize| &self.term(line, degree)[first..][..W * LANES];
        let mut needed = Vec::with_capacity(self.lines);
        for line in 0..self.lines {
            let matters =
                |&degree: &usize| !is_below(functions(line, degree), &self.negligible[first..], 1.0);
            needed.push((0..self.spins).rfind(matters).map_or(0, |last| last + 1));
        }
        Staircase::new(&needed, |line, degree| {
            let (vectors, _) = functions(line, degree).as_chunks();
            from_fn(|which| Coefficients(vectors[which]))
        })
    }
}

/// Whether each coefficient is within `factor` times its negligible size. NaN is not.
fn is_below(coefficients: &[f64], negligible: &[f64], factor: f64) -> bool {
    coefficients.iter().zip(negligible).all(|(coefficient, least)| coefficient.abs() <= factor * least)
}

/// The size below which a term of each function is dropped, from the values on the grid.
fn negligible_terms(values: &[Term], tolerance: f64, looseness: f64) -> Term {
    let path = PATH_SHARE * looseness;
    let mut shares: Flow = bytemuck::cast([LEAP_SHIFT_SHARE; FUNCTIONS]);
    shares.growth = path;
    shares.t = path;
    shares.phase = [path; 2];
    shares.omega = [FREQUENCY_SHARE * looseness; 2];
    let mut negligible: Term = bytemuck::cast(shares);
    for (which, negligible) in negligible.iter_mut().enumerate() {
        let sizes = values.iter().map(|term| term[which].abs());
        let least = sizes.clone().fold(f64::MAX, f64::min);
        let most = sizes.fold(0.0, f64::max);
        *negligible *= tolerance * least.max(LEAST_SIZE * most);
    }
    negligible
}

/// Turns each run of `count` values at Chebyshev nodes into coefficients. In the result the runs vary fastest.
fn transform(values: &[Term], count: usize) -> Vec<Term> {
    let runs = values.len() / count;
    let mut terms = vec![[0.0; FUNCTIONS]; values.len()];
    let mut basis = [0.0; MAX_TERMS];
    for node in 0..count {
        chebyshev(chebyshev_node(node, count), &mut basis[..count]);
        for (degree, of_degree) in terms.chunks_mut(runs).enumerate() {
            let weight = basis[degree] * if degree == 0 { 1.0 } else { 2.0 } / count as f64;
            for (term, run) in of_degree.iter_mut().zip(values.chunks(count)) {
                for (sum, value) in term.iter_mut().zip(&run[node]) {
                    *sum += weight * value;
                }
            }
        }
    }
    terms
}

/// The flow from each spin and each eccentricity, which varies fastest.
#[inline(always)]
fn cross_from_grid<S: Simd>(
    zero: Vector<S>,
    course: Course,
    cell: usize,
    eccentricities: &[f64],
) -> Vec<Term> {
    let holes = &course.cells.holes;
    let mut stepper = Stepper::new(zero, course);
    let mut values = Vec::with_capacity(holes.len() * eccentricities.len());
    for (index, &Hole { isco, slope }) in holes.iter().enumerate() {
        let spin = chebyshev_node(index, holes.len());
        let progress = Progress::new(Task { spin, isco, slope, ..Task::zeroed() }, course);
        let series = course.series(cell).each_ref().map(|pair| pair.at_spin(&progress.spin_basis));
        let mut probes: [Probes; ABREAST] = from_fn(|_| from_fn(|_| progress.clone()));
        for starts in eccentricities.as_chunks::<ABREAST>().0 {
            for (probes, &e) in probes.iter_mut().zip(starts) {
                begin(probes, course, cell, e);
            }
            cross(&mut stepper, course, &series, &mut probes);
            for (probes, &e) in probes.iter().zip(starts) {
                values.push(bytemuck::cast(flow(probes, e)));
            }
        }
    }
    values
}

fn begin(probes: &mut Probes, course: Course, cell: usize, e: f64) {
    for probe in probes.iter_mut() {
        probe.begin(course, Stage::Evolving, course.roots(cell)[1], e);
    }
    probes[0].cursor.delta_e = HUGE_SHIFT;
    probes[1].cursor.delta_t = HUGE_SHIFT;
}

/// Steps to the inner edge of the cell. A path that is there first takes steps of no length.
#[inline(always)]
fn cross<S: Simd>(
    stepper: &mut Stepper<S, ABREAST>,
    course: Course,
    series: &CellSeries,
    probes: &mut [Probes; ABREAST],
) {
    let [inner, _] = course.roots(probes[0][0].cursor.cell);
    while probes.iter().any(|[probe, ..]| probe.cursor.x > inner) {
        let paths = probes.each_ref().map(|[probe, ..]| probe);
        let strides = paths.map(|probe| probe.stride(course, inner));
        let step = stepper.step(series, paths, &strides);
        for which in 0..3 {
            let steps = FullStep::of_company(probes.each_ref().map(|probes| &probes[which]), &strides, &step);
            for (probes, step) in probes.iter_mut().zip(&steps) {
                probes[which].cursor = step.end;
                probes[which].steps += 1;
            }
        }
    }
}

/// The flow of probes that started with the eccentricity `e`.
fn flow(probes: &Probes, e: f64) -> Flow {
    let [with_e, with_t, plain] = probes.each_ref().map(|probe| &probe.cursor);
    let response = |shift: fn(&Cursor) -> f64| Response {
        by_t: shift(with_t) / HUGE_SHIFT,
        by_e: shift(with_e) / (HUGE_SHIFT * e),
        driven: shift(plain),
    };
    Flow {
        growth: plain.e / e,
        t: plain.t,
        phase: plain.phase,
        e_by_e: with_e.delta_e / HUGE_SHIFT,
        t_by_e: with_e.delta_t / (HUGE_SHIFT * e),
        decay: plain.decay,
        gap_rate: plain.gap_rate,
        driven_e: plain.delta_e / e,
        driven_t: plain.delta_t,
        omega: plain.omega,
        delta_phase: [response(|end| end.delta_phase[0]), response(|end| end.delta_phase[1])],
        delta_p: response(|end| end.delta_p),
        log_omega_r: response(|end| end.log_omega_r),
    }
}
