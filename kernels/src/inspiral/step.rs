//! One step in x = gap^(1/4): the path, and the tabulated functions along it.

use fearless_simd::Simd;

use super::abreast::{Abreast, each};
use super::cells::Course;
use super::collocation::{RULE, Rule, exp, integrate};
use super::progress::{Progress, Stride};
use super::reduce::{CellSeries, PAIRS, PATH_PAIRS};
use super::slice::{Pair, Slice, sum_over_eccentricity, weights};
use super::table::*;
use super::tuning::NEWTON_ROUNDS;
use crate::number::{LANES, Lanes, Real, Vector};

/// The inspirals that take a step together. They are in the same cell and at the same stage.
pub(super) type Company<'a, const N: usize> = [&'a Progress; N];

/// The paths of a company at the nodes of a step: theory (6.1), (6.5) and (6.9).
pub(super) struct Step<S: Simd, const N: usize> {
    pub gap: Abreast<S, N>,
    pub e: Abreast<S, N>,
    /// e over its value at the start. This ratio is finite on circular orbits too.
    pub growth: Abreast<S, N>,
    /// dg/dτ.
    pub gap_slope: Abreast<S, N>,
    /// The tabulated functions. A search leaves all but those of the [`PATH_PAIRS`] zero.
    pub functions: [Abreast<S, N>; FUNCTIONS],
    /// d(qt)/dτ.
    pub time_slope: Abreast<S, N>,
}

/// What stepping needs besides the inspirals.
pub(super) struct Stepper<'a, S: Simd, const N: usize> {
    zero: Abreast<S, N>,
    rule: &'static Rule,
    course: Course<'a>,
    /// Room for the [`PATH_PAIRS`] as series in eccentricity, which Newton's method sums several times.
    path_lines: [Vec<Pair<S, N>>; PATH_PAIRS],
}

/// What Newton's method needs to know of a step.
struct Equation<'a, S: Simd, const N: usize> {
    rule: &'static Rule,
    gap: Abreast<S, N>,
    gap_slope: Abreast<S, N>,
    start_e: Abreast<S, N>,
    /// s, the slope of the separatrix.
    slope: Abreast<S, N>,
    top: f64,
    layer: LayerAtGap<Abreast<S, N>>,
    lines: [&'a [Pair<S, N>]; PATH_PAIRS],
}

impl<'a, S: Simd, const N: usize> Stepper<'a, S, N> {
    #[inline(always)]
    pub fn new(zero: Vector<S>, course: Course<'a>) -> Self {
        let zero = Abreast::all(zero);
        let degrees = course.band.eccentricity_terms;
        let path_lines = std::array::from_fn(|_| vec![[zero; 2]; degrees]);
        Self { zero, rule: &RULE, course, path_lines }
    }

    /// Takes a step from the cursor of each inspiral. `series` are those of their cell.
    #[inline(always)]
    pub fn step(&mut self, series: &CellSeries, company: Company<N>, strides: &[Stride; N]) -> Step<S, N> {
        self.zero.0[0].outlined(
            #[inline(always)]
            || self.solve(series, company, strides),
        )
    }

    #[inline(always)]
    fn solve(&mut self, series: &CellSeries, company: Company<N>, strides: &[Stride; N]) -> Step<S, N> {
        let zero = self.zero;
        let vector = zero.0[0];
        let h = each!(zero, row => vector.constant(strides[row].h));
        let start_x = each!(zero, row => vector.constant(company[row].cursor.x));
        let x = Abreast::all(vector.load(&self.rule.nodes)).mul_add(h, start_x);
        let gap = x.square().square();
        let gap_slope = x.square() * x * (h * 4.0);

        let series = &series[..company[0].pairs()];
        let slice = self.slice(company, strides, x);
        let mut lines: [&[Pair<S, N>]; PATH_PAIRS] = [&[]; PATH_PAIRS];
        for ((lines, room), series) in lines.iter_mut().zip(&mut self.path_lines).zip(series) {
            *lines = slice.sum_over_spin(series, room);
        }
        let equation = Equation {
            rule: self.rule,
            gap,
            gap_slope,
            start_e: each!(zero, row => vector.constant(company[row].cursor.e)),
            slope: each!(zero, row => vector.constant(company[row].task.slope)),
            top: self.course.band.layer.top,
            layer: self.course.band.layer.at(gap),
            lines,
        };
        let growth = exp(equation.solve(company));
        let e = growth * equation.start_e;

        let coordinate = equation.layer.coordinate(e);
        let mut functions = [zero; FUNCTIONS];
        for (lines, [first, second]) in lines.into_iter().zip(PAIRS) {
            [functions[first], functions[second]] =
                sum_over_eccentricity([(lines, 0), (lines, 1)], coordinate);
        }
        for (series, &[first, second]) in series.iter().zip(&PAIRS).skip(PATH_PAIRS) {
            [functions[first], functions[second]] = slice.evaluate(series, coordinate);
        }

        let isco = each!(zero, row => vector.constant(company[row].task.isco));
        for (function, scale) in functions.iter_mut().zip(&scales(gap, e, equation.slope, isco)) {
            *function = *function * *scale;
        }
        let time_slope = gap_slope / functions[GAP_RATE];
        Step { gap, e, growth, gap_slope, functions, time_slope }
    }

    /// The spins of a company, and where its nodes `x` lie in the cell.
    #[inline(always)]
    fn slice<'b>(&self, company: Company<'b, N>, strides: &[Stride; N], x: Abreast<S, N>) -> Slice<'b, S, N> {
        let roots = self.course.roots(company[0].cursor.cell);
        let mut slice = Slice { zero: self.zero, spins: [&company[0].spin_basis; N], weights: [None; N] };
        for (row, stride) in strides.iter().enumerate() {
            slice.spins[row] = &company[row].spin_basis;
            if !stride.is_whole_cell {
                slice.weights[row] = Some(weights(self.rule, roots, x.0[row]));
            }
        }
        slice
    }
}

impl<S: Simd, const N: usize> Equation<'_, S, N> {
    /// ln(e/e_start) = ∫λ dg at the nodes, by Newton's method: theory (6.5) to (6.8).
    #[inline(always)]
    fn solve(&self, company: Company<N>) -> Abreast<S, N> {
        let rule = self.rule;
        let mut log_growth = integrate(rule, self.first_decay(company) * self.weight(self.start_e));
        for _ in 0..NEWTON_ROUNDS {
            let e = exp(log_growth) * self.start_e;
            let weight = self.weight(e);
            let [decay, decay_by_e] = self.stored_decays(e);
            let residual = integrate(rule, decay * weight) - log_growth;
            // The correction is residual + v, where dv/dτ = feedback·(residual + v).
            let feedback = decay_by_e * weight;
            let factor = exp(integrate(rule, feedback));
            log_growth = factor.mul_add(integrate(rule, feedback * residual / factor), log_growth + residual);
        }
        log_growth
    }

    /// The stored λ at the start of the step. All steps but the first have it from the step before.
    #[inline(always)]
    fn first_decay(&self, company: Company<N>) -> Abreast<S, N> {
        let vector = self.gap.0[0];
        let mut decay = each!(self.gap, row => vector.constant(company[row].stored_decay()));
        if company.iter().any(|progress| progress.steps == 0) {
            let [found, _] = self.stored_decays(self.start_e);
            for (row, progress) in company.iter().enumerate() {
                if progress.steps == 0 {
                    decay.0[row] = vector.constant(found.at_start(row));
                }
            }
        }
        decay
    }

    /// dg/dτ times the scale that λ and e ∂λ/∂e share.
    #[inline(always)]
    fn weight(&self, e: Abreast<S, N>) -> Abreast<S, N> {
        self.gap_slope / self.slope.mul_add(e, self.gap)
    }

    /// λ and e ∂λ/∂e without their scale. A guess at `e` may be above the top of the table.
    #[inline(always)]
    fn stored_decays(&self, e: Abreast<S, N>) -> Pair<S, N> {
        let inside = each!(e, row => e.0[row].min(e.0[row].constant(self.top)));
        sum_over_eccentricity([(self.lines[0], 0), (self.lines[1], 0)], self.layer.coordinate(inside))
    }
}

/// The multiply-adds that one inspiral spends on the series of a cell in one step.
pub(super) fn multiply_adds(series: &CellSeries, progress: &Progress, stride: &Stride) -> usize {
    let series = &series[..progress.pairs()];
    let terms: usize = series.iter().map(|pair| pair.terms.len()).sum();
    let lines: usize = series.iter().map(|pair| pair.depths.len()).sum();
    let interpolation = if stride.is_whole_cell { 0 } else { LANES * lines };
    // A round of Newton's method makes the polynomials and sums two functions.
    let round = 2 * series[0].depths.len() + series[1].depths.len();
    let rounds = NEWTON_ROUNDS + usize::from(progress.steps == 0);
    LANES * (2 * (terms + interpolation) + rounds * round + series[0].depths.len())
}
