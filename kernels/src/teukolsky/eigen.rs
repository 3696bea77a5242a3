//! One eigenvector of the symmetric five-band matrix of a spheroidal harmonic, in each lane.
//!
//! The work has two stages. [`isolate`] finds a shift close to the wanted eigenvalue, without
//! derivatives. [`eigenpair`] then refines the vector with the factors at that shift.
//!
//! Lanes cannot branch, so a condition is a number here: 1 for true and 0 for false.

use crate::number::{Lanes, LinearMap, Number, Real, Scalar};

// Limits on the iterations of the two stages. A lane that reaches one gets the eigenvalue NaN.
const MAX_SHIFTS: usize = 200;
const MAX_REFINEMENTS: usize = 100;
/// Refinement stops when the vector changes by less than this many times the accuracy. The shift is
/// so close to the eigenvalue that the next change would be far smaller.
const CHANGE_ALLOWANCE: f64 = 100.0;
/// Refinement aims at no accuracy below this many roundings, which the change itself may contain.
const ROUNDING_FLOOR: f64 = 1e3;
/// The shift stays this many times l√ε below the estimated eigenvalue, where ε is the rounding error.
/// Exactly on the eigenvalue, the count of the eigenvalues below the shift would be undecided.
const SHIFT_OFFSET: f64 = 4.0;
/// A shift is close enough within this many times ε^¼. A larger number ends the first stage sooner,
/// and makes the second converge more slowly.
const CLOSE_ENOUGH: f64 = 4.0;
/// What is added to every component after a bisection. The vector may then be an exact eigenvector of
/// the wrong eigenvalue, and iteration could never leave it. The size is a free choice.
const PERTURBATION: f64 = 0.125;

/// The entries (j, j), (j, j + 1) and (j, j + 2) of a symmetric five-band matrix.
pub(super) struct Band<T> {
    pub diagonal: T,
    pub near: T,
    pub far: T,
}

pub(super) struct Eigenpair<T> {
    /// The eigenvector, of length 1.
    pub vector: Vec<T>,
    /// The eigenvalue, or NaN if the iteration did not converge.
    pub value: T,
}

/// Eigenvector number `index`, counted from 0 in ascending order. `l` and `c` bound its eigenvalue.
///
/// Residual inverse iteration (Neumaier 1985) needs no new factors, and brings in the derivative.
#[inline(always)]
pub(super) fn eigenpair<T: Number>(
    bands: &[Band<T>],
    l: T::Plain,
    index: T::Plain,
    c: T::Plain,
    accuracy: f64,
) -> Eigenpair<T> {
    let Isolated { factors, vector: rough_vector, one_or_nan } = isolate(bands, l, index, c);
    let mut vector = Vec::with_capacity(bands.len());
    for &component in &rough_vector {
        vector.push(T::from_plain(component));
    }
    let mut scratch = rough_vector;

    let zero = T::from_plain(l.constant(0.0));
    let tolerance = l.constant(accuracy.max(l.lane(0).epsilon() * ROUNDING_FLOOR) * CHANGE_ALLOWANCE);
    let mut residual = vec![zero; bands.len()];
    let mut value = zero;
    let mut change = l.constant(0.0);
    for _ in 0..MAX_REFINEMENTS {
        value = multiply(bands, &vector, &mut residual);
        remove_along(&vector, value, &mut residual);
        T::map_linear(&mut residual, &mut scratch, &factors);
        change = correct(&mut vector, &mut residual);
        if !change.any_above(tolerance) {
            break;
        }
    }
    let one_or_nan = change.if_below(tolerance * 2.0, one_or_nan, l.constant(f64::NAN));
    Eigenpair { vector, value: value.scale(one_or_nan) }
}

/// Puts the matrix times `vector` in `product`, and returns the Rayleigh quotient.
#[inline(always)]
fn multiply<T: Number>(bands: &[Band<T>], vector: &[T], product: &mut [T]) -> T {
    let zero = vector[0].constant(0.0);
    // What the entries below the diagonal add to the next row, and to the row after it.
    let mut for_next = zero;
    let mut for_later = zero;
    let mut quotient = zero;
    for (row, band) in bands.iter().enumerate() {
        let component = vector[row];
        let mut sum = band.diagonal.mul_add(component, for_next);
        if let Some(&next) = vector.get(row + 1) {
            sum = band.near.mul_add(next, sum);
        }
        if let Some(&later) = vector.get(row + 2) {
            sum = band.far.mul_add(later, sum);
        }
        for_next = band.near.mul_add(component, for_later);
        for_later = band.far * component;
        product[row] = sum;
        quotient = sum.mul_add(component, quotient);
    }
    quotient
}

/// Subtracts `quotient` times `vector` from `product`, which leaves the residual.
#[inline(always)]
fn remove_along<T: Number>(vector: &[T], quotient: T, product: &mut [T]) {
    let mut leftover = quotient.constant(0.0);
    for (entry, &component) in product.iter_mut().zip(vector) {
        *entry = quotient.neg_mul_add(component, *entry);
        leftover = entry.mul_add(component, leftover);
    }
    // Rounding leaves a little along the vector, which the nearly singular solve would magnify.
    for (entry, &component) in product.iter_mut().zip(vector) {
        *entry = leftover.neg_mul_add(component, *entry);
    }
}

/// Subtracts `correction` from `vector` and normalises it. Returns the largest change of a component.
#[inline(always)]
fn correct<T: Number>(vector: &mut [T], correction: &mut [T]) -> T::Plain {
    let mut norm_squared = vector[0].constant(0.0);
    for (entry, &component) in correction.iter_mut().zip(&*vector) {
        *entry = component - *entry;
        norm_squared = entry.mul_add(*entry, norm_squared);
    }
    let inverse_norm = norm_squared.sqrt().recip();
    let mut change = inverse_norm.plain().constant(0.0);
    for (component, &corrected) in vector.iter_mut().zip(&*correction) {
        let normalised = corrected * inverse_norm;
        change = change.max((normalised - *component).size());
        *component = normalised;
    }
    change
}

/// The result of the first stage.
struct Isolated<V> {
    /// The factors at a shift just beside the wanted eigenvalue.
    factors: Factors<V>,
    /// A rough eigenvector.
    vector: Vec<V>,
    /// 1 in the lanes that succeeded, and NaN in the others.
    one_or_nan: V,
}

/// Rayleigh quotient iteration inside a bracket. A step that leaves the bracket, or that leads to
/// another eigenvalue, is replaced by a bisection.
#[inline(always)]
fn isolate<V: Lanes, T: Number<Plain = V>>(bands: &[Band<T>], l: V, index: V, c: V) -> Isolated<V> {
    let zero = l.constant(0.0);
    let half = l.constant(0.5);
    let one = l.constant(1.0);
    let epsilon = l.lane(0).epsilon();
    let offset = l * (SHIFT_OFFSET * epsilon.sqrt());
    let close_enough = l.constant(CLOSE_ENOUGH * epsilon.powf(0.25));

    // |cos θ| ≤ 1 bounds how far −c²X² − 4cX moves the eigenvalue from the spherical one.
    let spherical = l * (l + 1.0) - 2.0;
    let mut low = spherical - c * c - c.abs() * 4.0 - 1.0;
    let mut high = spherical + c.abs() * 4.0 + 1.0;

    // The first guess is the spherical harmonic Y_l, with its diagonal entry as the shift.
    let mut shift = zero;
    let mut vector = Vec::with_capacity(bands.len());
    for (row, band) in bands.iter().enumerate() {
        let is_own_row = (index - row as f64).abs().if_below(half, one, zero);
        shift = is_own_row.mul_add(band.diagonal.plain() - offset, shift);
        vector.push(is_own_row);
    }

    let mut factors = Factors(Vec::with_capacity(bands.len()));
    let mut image = vector.clone();
    let mut found = zero;
    for _ in 0..MAX_SHIFTS {
        // This is above zero if the shift lies above the wanted eigenvalue.
        let excess = factors.update(bands, shift) - index;
        low = excess.if_below(half, shift, low);
        high = excess.if_below(half, high, shift);

        factors.apply(&mut image);
        let mut overlap = zero;
        let mut norm_squared = zero;
        for (&old, &new) in vector.iter().zip(&image) {
            overlap = old.mul_add(new, overlap);
            norm_squared = new.mul_add(new, norm_squared);
        }
        let step = overlap / norm_squared;
        // An eigenvalue lies within this distance of the shift.
        let distance = norm_squared.sqrt().recip();

        // That eigenvalue is the wanted one if it lies above with no excess, or below with an excess of 1.
        let is_wanted = (excess - step.if_below(zero, one, zero)).abs().if_below(half, one, zero);
        found = distance.if_below(close_enough, is_wanted, zero);
        let guess = shift + step - offset;
        let is_trusted = low.if_below(guess + offset, guess.if_below(high, is_wanted, zero), zero);
        let next_shift = half.if_below(is_trusted, guess, (low + high) * 0.5);
        shift = half.if_below(found, shift, next_shift);

        let perturbation = half.if_below(is_trusted + found, zero, l.constant(PERTURBATION));
        for (old, new) in vector.iter_mut().zip(&mut image) {
            *old = new.mul_add(distance, perturbation);
            *new = *old;
        }
        if !half.any_above(found) {
            break;
        }
    }
    Isolated { factors, vector, one_or_nan: half.if_below(found, one, l.constant(f64::NAN)) }
}

/// The factors LDLᵀ of the matrix minus a shift. As a [`LinearMap`] they are the inverse of that matrix.
struct Factors<V>(Vec<Column<V>>);

/// 1/D in one column, and the two entries of L below its diagonal.
struct Column<V> {
    inverse_pivot: V,
    near: V,
    far: V,
}

impl<V: Lanes> Factors<V> {
    /// Factorises, and returns the number of eigenvalues below `shift`. By Sylvester's law of inertia
    /// that is the number of negative pivots.
    #[inline(always)]
    fn update<T: Number<Plain = V>>(&mut self, bands: &[Band<T>], shift: V) -> V {
        let zero = shift.constant(0.0);
        let one = shift.constant(1.0);
        let mut negative_pivots = zero;
        // What the rows above take away from three entries of the matrix.
        let mut from_diagonal = zero;
        let mut from_near = zero;
        let mut from_next_diagonal = zero;
        self.0.clear();
        for band in bands {
            let pivot = band.diagonal.plain() - shift - from_diagonal;
            let near = band.near.plain() - from_near;
            let far = band.far.plain();
            let inverse_pivot = pivot.recip();
            negative_pivots = negative_pivots + pivot.if_below(zero, one, zero);
            from_diagonal = (near * near).mul_add(inverse_pivot, from_next_diagonal);
            from_near = near * far * inverse_pivot;
            from_next_diagonal = far * far * inverse_pivot;
            self.0.push(Column { inverse_pivot, near: near * inverse_pivot, far: far * inverse_pivot });
        }
        negative_pivots
    }
}

impl<V: Lanes> LinearMap<V> for Factors<V> {
    #[inline(always)]
    fn apply(&self, values: &mut [V]) {
        let zero = values[0].constant(0.0);

        // Forward substitution with L, and division by D.
        let mut from_next = zero;
        let mut from_later = zero;
        for (value, column) in values.iter_mut().zip(&self.0) {
            let solved = *value - from_next;
            from_next = column.near.mul_add(solved, from_later);
            from_later = column.far * solved;
            *value = solved * column.inverse_pivot;
        }

        // Back substitution with Lᵀ.
        let mut next = zero;
        let mut later = zero;
        for (value, column) in values.iter_mut().zip(&self.0).rev() {
            *value = column.near.neg_mul_add(next, column.far.neg_mul_add(later, *value));
            later = next;
            next = *value;
        }
    }
}
