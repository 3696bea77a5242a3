//! The table of rates at one spin, with the slopes that linearise an inspiral in its parameters.
//!
//! The slopes in e and a are those of the series themselves. So they are the exact linearisation of the
//! inspirals that the table gives, even where the fluxes ripple.

use fearless_simd::Simd;

use super::task::Task;
use crate::inspiral::table::*;
use crate::number::{Dual, LANES, Real, Vector};

/// A function of the orbit, with its derivatives at a fixed gap.
#[derive(Clone, Copy)]
pub(super) struct Sloped<T> {
    pub value: T,
    pub by_e: T,
    pub by_a: T,
    pub by_sigma: T,
}

/// The right-hand side of the evolution.
#[derive(Clone, Copy)]
pub(super) struct Local<T> {
    /// λ and G of theory (3.9).
    pub decay: Sloped<T>,
    pub time: Sloped<T>,
    /// Ω_r and Ω_φ.
    pub omega: [Sloped<T>; 2],
}

/// The functions that the evolution is made of, and then the derivatives in σ of the first two.
const FIRST_GROUP: [usize; 6] = [DECAY, GAP_RATE, OMEGA, OMEGA + 1, DECAY_BY_SPIN, TIME_BY_SPIN];
/// The derivatives in σ of the other two.
const SECOND_GROUP: [usize; 2] = [OMEGA_BY_SPIN - LANES, OMEGA_BY_SPIN + 1 - LANES];
const EVOLVED: [usize; 4] = [DECAY, GAP_RATE, OMEGA, OMEGA + 1];

/// One patch, summed over the spin.
pub(super) struct Section<'a> {
    band: &'a Band,
    task: &'a Task,
    pub patch: &'a Patch,
    groups: [Vec<Coefficients>; 2],
    /// The first group's derivative in a. It is empty unless it is wanted.
    by_a: Vec<Coefficients>,
}

/// A section at the gaps of one step.
pub(super) struct Slice<'a, S: Simd> {
    section: &'a Section<'a>,
    gap: Vector<S>,
    layer: LayerAtGap<Dual<Vector<S>>>,
    distance_basis: [Vector<S>; MAX_TERMS],
    /// The series of λ in the eccentricity.
    decay: [Vector<S>; MAX_TERMS],
}

impl<'a> Section<'a> {
    #[inline(always)]
    pub fn new<S: Simd>(
        zero: Vector<S>,
        band: &'a Band,
        patch: &'a Patch,
        task: &'a Task,
        by_a: bool,
    ) -> Self {
        let mut basis = [Dual::fixed(0.0); MAX_TERMS];
        chebyshev(Dual::new(task.spin[0], task.spin[1]), &mut basis[..band.spin_terms]);
        let values = basis.map(|term| term.value);
        let slopes = basis.map(|term| term.delta);
        let [first, second] = &patch.groups;
        Self {
            band,
            task,
            patch,
            groups: [sum_over_spin(zero, first, &values), sum_over_spin(zero, second, &values)],
            by_a: if by_a { sum_over_spin(zero, first, &slopes) } else { Vec::new() },
        }
    }
}

#[inline(always)]
fn sum_over_spin<S: Simd>(zero: Vector<S>, series: &Series, basis: &[f64; MAX_TERMS]) -> Vec<Coefficients> {
    let mut coefficients = series.coefficients.iter();
    let mut terms = Vec::with_capacity(series.depths.len());
    for &depth in &series.depths {
        let mut sum = zero;
        for (&factor, functions) in basis[..depth.into()].iter().zip(&mut coefficients) {
            sum = zero.load(&functions.0).mul_add(zero.constant(factor), sum);
        }
        terms.push(Coefficients(sum.to_array()));
    }
    terms
}

impl<'a, S: Simd> Slice<'a, S> {
    /// `root` is gap^(1/4).
    #[inline(always)]
    pub fn new(section: &'a Section<'a>, root: Vector<S>) -> Self {
        let zero = root.constant(0.0);
        let gap = root.square().square();
        let [offset, slope] = Patch::distance_map(section.patch.roots);
        let mut slice = Self {
            section,
            gap,
            layer: section.band.layer.at(Dual::new(gap, zero)),
            distance_basis: [zero; MAX_TERMS],
            decay: [zero; MAX_TERMS],
        };
        chebyshev(root.recip() * slope + offset, &mut slice.distance_basis[..section.band.distance_terms]);
        let mut terms = &section.groups[0][..];
        for (index, &count) in section.patch.groups[0].rows.iter().enumerate() {
            [slice.decay[index]] = slice.sum_row(&mut terms, count, [DECAY]);
        }
        slice
    }

    /// Sums the next `count` of `terms` over the distance, for some functions.
    #[inline(always)]
    fn sum_row<const N: usize>(
        &self,
        terms: &mut &[Coefficients],
        count: u8,
        functions: [usize; N],
    ) -> [Vector<S>; N] {
        let row = terms.split_off(..usize::from(count)).expect("the rows count the terms");
        let mut sums = [self.gap.constant(0.0); N];
        for (term, across) in row.iter().zip(&self.distance_basis) {
            for (sum, function) in sums.iter_mut().zip(functions) {
                *sum = across.mul_add(across.constant(term.0[function]), *sum);
            }
        }
        sums
    }

    /// The Chebyshev polynomials of the eccentricity, with their derivatives in e.
    #[inline(always)]
    fn fill_eccentricity_basis(&self, e: Vector<S>, basis: &mut [Dual<Vector<S>>]) {
        chebyshev(self.layer.coordinate(Dual::new(e, e.constant(1.0))), basis);
    }

    /// λ and its derivative in e.
    #[inline(always)]
    pub fn decay(&self, e: Vector<S>) -> [Vector<S>; 2] {
        let zero = e.constant(0.0);
        let mut basis = [Dual::new(zero, zero); MAX_TERMS];
        let basis = &mut basis[..self.section.patch.groups[0].rows.len()];
        self.fill_eccentricity_basis(e, basis);
        let mut stored = zero;
        let mut by_e = zero;
        for (along, &coefficient) in basis.iter().zip(&self.decay) {
            stored = along.value.mul_add(coefficient, stored);
            by_e = along.delta.mul_add(coefficient, by_e);
        }
        let slope = self.section.task.slope[0];
        let scale = (e * slope + self.gap).recip();
        [stored * scale, (by_e - stored * scale * slope) * scale]
    }

    /// The sums of theory (5.7) for some functions of one group, with their derivatives in e.
    #[inline(always)]
    fn sum<const N: usize>(
        &self,
        rows: &[u8],
        mut terms: &[Coefficients],
        basis: &[Dual<Vector<S>>],
        functions: [usize; N],
    ) -> [Dual<Vector<S>>; N] {
        let zero = self.gap.constant(0.0);
        let mut sums = [Dual::new(zero, zero); N];
        for (&count, along) in rows.iter().zip(basis) {
            for (sum, row) in sums.iter_mut().zip(self.sum_row(&mut terms, count, functions)) {
                *sum = Dual::new(along.value.mul_add(row, sum.value), along.delta.mul_add(row, sum.delta));
            }
        }
        sums
    }

    /// All functions at these eccentricities.
    #[inline(always)]
    pub fn local(&self, e: Vector<S>) -> Local<Vector<S>> {
        let zero = e.constant(0.0);
        let Section { patch, groups, by_a, task, .. } = self.section;
        let [first_rows, second_rows] = [&patch.groups[0].rows, &patch.groups[1].rows];
        let mut basis = [Dual::new(zero, zero); MAX_TERMS];
        self.fill_eccentricity_basis(e, &mut basis[..first_rows.len().max(second_rows.len())]);
        let first = self.sum(first_rows, &groups[0], &basis, FIRST_GROUP);
        let second = self.sum(second_rows, &groups[1], &basis, SECOND_GROUP);
        let by_a = self.sum(if by_a.is_empty() { &[] } else { first_rows }, by_a, &basis, EVOLVED);

        let scales = Scales::new(task, self.gap, e);
        let mut evolved = [Sloped { value: zero, by_e: zero, by_a: zero, by_sigma: zero }; 4];
        for (index, function) in evolved.iter_mut().enumerate() {
            let scale = scales.values[index];
            let value = first[index].value * scale;
            function.value = value;
            function.by_e = first[index].delta.mul_add(scale, value * scales.by_e[index]);
            function.by_a = by_a[index].value.mul_add(scale, value * scales.by_a[index]);
        }
        let [mut decay, rate, mut radial, mut azimuthal] = evolved;
        decay.by_sigma = first[4].value * scales.values[0] * scales.inverse_p;
        radial.by_sigma = second[0].value * radial.value * scales.inverse_p;
        azimuthal.by_sigma = second[1].value * azimuthal.value * scales.inverse_p;

        // The table holds 1/G.
        let value = rate.value.recip();
        let time = Sloped {
            value,
            by_e: -(value * value) * rate.by_e,
            by_a: -(value * value) * rate.by_a,
            by_sigma: first[5].value * value * scales.inverse_p,
        };
        Local { decay, time, omega: [radial, azimuthal] }
    }
}

/// The scales of theory (5.3) for the [`EVOLVED`] functions, and the derivatives of their logarithms.
struct Scales<T> {
    values: [T; 4],
    by_e: [T; 4],
    by_a: [T; 4],
    inverse_p: T,
}

impl<T: Real> Scales<T> {
    #[inline(always)]
    fn new(task: &Task, gap: T, e: T) -> Self {
        let [slope, slope_by_a] = task.slope;
        let all = scales(gap, e, gap.constant(slope), gap.constant(task.isco[0]));
        let inverse_c = all[DECAY];
        let inverse_p = all[TIME_BY_SPIN];
        // The change of ln Π for each unit of se, from theory (5.2).
        let pole = (e * slope + gap * 0.5).recip();
        let c_by_a = e * slope_by_a;
        let b_by_e = e * -2.0 / e.neg_mul_add(e, e.constant(1.0));
        Self {
            values: [all[DECAY], all[GAP_RATE], all[OMEGA], all[OMEGA + 1]],
            by_e: Self::log_slopes(inverse_c * slope, inverse_p * slope, pole * slope, b_by_e),
            by_a: Self::log_slopes(
                inverse_c * c_by_a,
                inverse_p * (c_by_a + task.isco[1]),
                pole * c_by_a,
                e.constant(0.0),
            ),
            inverse_p,
        }
    }

    /// From the changes of ln c, ln p̃, ln Π and ln b.
    #[inline(always)]
    fn log_slopes(c: T, p: T, pole: T, b: T) -> [T; 4] {
        let kepler = b * 1.5 - p * 2.0;
        [-c, kepler + c - pole, kepler + c * 0.5, kepler + p * 0.5]
    }
}
