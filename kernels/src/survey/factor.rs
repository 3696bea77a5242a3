//! The triangular factor R of a Fisher matrix Γ = RᵀR: theory (8.14) to (8.16). Γ itself is never formed,
//! since that would square its condition number and lose the spin.

use fearless_simd::Simd;

use super::task::vector::{self, TIMES_M, TIMES_N};
use super::task::{EVOLVING, Mixtures, PARAMETERS, Products, Step, Triangle};
use crate::dispatch::dispatch;
use crate::number::{LANES, Lanes, Real, Vector};

/// Seven rows in each lane, column by column.
type Block<T> = [[T; vector::COUNT]; PARAMETERS];

/// The factor of a track. `mixtures` lack the derivatives of the phases, which the steps hold. A pivot below
/// the share `rounding` of its vector's squared length counts as zero.
pub fn factor(steps: &[Step], products: &[Products], mixtures: &Mixtures, rounding: f64) -> Triangle {
    let lanes = dispatch!(zero => factor_lanes(zero, steps, products, mixtures, rounding));
    merge(&lanes)
}

/// Each lane keeps a factor of its own.
#[inline(always)]
fn factor_lanes<S: Simd>(
    zero: Vector<S>,
    steps: &[Step],
    products: &[Products],
    mixtures: &Mixtures,
    rounding: f64,
) -> [Triangle; LANES] {
    let mut triangle = [[zero; PARAMETERS]; PARAMETERS];
    for (step, products) in steps.iter().zip(products) {
        let rows = cholesky(zero, products, rounding);
        let mut block = [[zero; vector::COUNT]; PARAMETERS];
        for (column, mixture) in block.iter_mut().zip(mixtures) {
            for (which, &share) in mixture.iter().enumerate().filter(|&(_, &share)| share != 0.0) {
                add_vector(column, &rows, which, zero.constant(share));
            }
        }
        // ∂s = −i(m ∂Φ_φ + n ∂Φ_r)s.
        for (parameter, [radial, azimuthal]) in EVOLVING.into_iter().zip(&step.phases) {
            add_vector(&mut block[parameter], &rows, TIMES_M, -zero.load(azimuthal));
            add_vector(&mut block[parameter], &rows, TIMES_N, -zero.load(radial));
        }
        reflect(&mut triangle, &mut block);
    }
    let mut lanes = [[[0.0; PARAMETERS]; PARAMETERS]; LANES];
    for (index, element) in triangle.as_flattened().iter().enumerate() {
        for (own, value) in lanes.iter_mut().zip(element.to_array()) {
            own.as_flattened_mut()[index] = value;
        }
    }
    lanes
}

#[inline(always)]
fn add_vector<T: Real>(
    column: &mut [T; vector::COUNT],
    rows: &[[T; vector::COUNT]; vector::COUNT],
    which: usize,
    share: T,
) {
    for (element, row) in column.iter_mut().zip(rows) {
        *element = row[which].mul_add(share, *element);
    }
}

/// The rows of the Cholesky factor. A vector that adds nothing to the earlier ones gets a row of zeros.
#[inline(always)]
fn cholesky<S: Simd>(
    zero: Vector<S>,
    products: &Products,
    rounding: f64,
) -> [[Vector<S>; vector::COUNT]; vector::COUNT] {
    let mut rows = [[zero; vector::COUNT]; vector::COUNT];
    // The squared lengths that the rows so far leave of the vectors.
    let mut left = [zero; vector::COUNT];
    for (index, left) in left.iter_mut().enumerate() {
        *left = zero.load(&products[vector::product(index, index)]).max(zero);
    }
    for index in 0..vector::COUNT {
        let least = zero.load(&products[vector::product(index, index)]).abs() * rounding;
        let length = left[index].sqrt();
        let inverse = least.if_below(left[index], length.recip(), zero);
        rows[index][index] = least.if_below(left[index], length, zero);
        for column in index + 1..vector::COUNT {
            let mut element = zero.load(&products[vector::product(index, column)]);
            for earlier in &rows[..index] {
                element = earlier[index].neg_mul_add(earlier[column], element);
            }
            // Tabulated products can be slightly indefinite. A small pivot must not magnify that.
            let limit = left[column].sqrt();
            let element = (element * inverse).min(limit).max(-limit);
            left[column] = element.neg_mul_add(element, left[column]).max(zero);
            rows[index][column] = element;
        }
    }
    rows
}

/// Adds the rows of `block` to the factor, by Householder's reflections (Golub and Van Loan, Matrix
/// Computations, 5.2). The diagonal stays positive.
#[inline(always)]
fn reflect<T: Lanes>(triangle: &mut [[T; PARAMETERS]; PARAMETERS], block: &mut Block<T>) {
    for (index, row) in triangle.iter_mut().enumerate() {
        let (pivot, later) = block[index..].split_first_mut().expect("the index is a column");
        let zero = row[index].constant(0.0);
        let length = row[index].mul_add(row[index], dot(pivot, pivot)).sqrt();
        let head = row[index] + length;
        let factor = zero.if_below(length * head, (length * head).recip(), zero);
        row[index] = length;
        for (own, column) in row[index + 1..].iter_mut().zip(later) {
            let share = own.mul_add(head, dot(pivot, column)) * factor;
            *own = share.mul_add(head, -*own);
            for (element, pivot) in column.iter_mut().zip(&*pivot) {
                *element = share.neg_mul_add(*pivot, *element);
            }
        }
    }
}

#[inline(always)]
fn dot<T: Real>(x: &[T; vector::COUNT], y: &[T; vector::COUNT]) -> T {
    let mut sum = x[0] * y[0];
    for (x, y) in x.iter().zip(y).skip(1) {
        sum = x.mul_add(*y, sum);
    }
    sum
}

/// The factor of the sum of the lanes' matrices.
fn merge([first, others @ ..]: &[Triangle; LANES]) -> Triangle {
    let mut triangle = *first;
    for row in 0..PARAMETERS {
        let mut block: Block<f64> =
            std::array::from_fn(|column| others.each_ref().map(|other| other[row][column]));
        reflect(&mut triangle, &mut block);
    }
    triangle
}
