//! Spheroidal harmonics, expanded in the spherical ones Y_j from j₀ = max(2, |m|).
//!
//! cos θ acts on the Y_j as a tridiagonal matrix X. The harmonic is eigenvector number l − j₀ of the
//! five-band matrix diag(j(j + 1) − 2) − c²X² − 4cX, with c = aω.

use crate::number::{Lanes, LinearMap, Number, Real, Scalar};

pub(super) struct Harmonic<T: Number> {
    /// Λ = A + c² − 2mc.
    pub eigenvalue: T,
    /// S and dS/dθ at θ = π/2.
    pub equator: [T; 2],
    /// S at the observer's angle and at its mirror image.
    pub observed: [T::Plain; 2],
}

/// The entries (j, j) and (j, j + 1) of X.
#[derive(Clone, Copy)]
struct Cosine<V> {
    diagonal: V,
    above: V,
}

#[inline(always)]
pub(super) fn solve<T: Number>(
    l: T::Plain,
    m: T::Plain,
    c: T,
    accuracy: f64,
    observer: Option<f64>,
) -> Harmonic<T> {
    let Expansion { cosine, vector, value, sign } = expand(l, m, c, accuracy);
    let seed = sign * first_on_equator(m);
    let mut observed = [seed; 2];
    if let Some(theta) = observer {
        for (slot, side) in observed.iter_mut().zip([1.0, -1.0]) {
            let x = side * theta.cos();
            let shape = m.constants(|lane| {
                let m = m.lane(lane).to_f64();
                (1.0 - x).powf((m - 2.0).abs() / 2.0) * (1.0 + x).powf((m + 2.0).abs() / 2.0)
            });
            *slot = sum_series(&cosine, &vector, x, seed * shape, seed)[0].plain();
        }
    }
    let slope = seed * ((m - 2.0).abs() - (m + 2.0).abs()) * 0.5;
    Harmonic {
        eigenvalue: c.mul_add(c.offset(m * -2.0), value),
        equator: sum_series(&cosine, &vector, 0.0, seed, slope),
        observed,
    }
}

/// An eigenvector of the five-band matrix.
pub(super) struct Expansion<T: Number> {
    cosine: Vec<Cosine<T::Plain>>,
    /// The coefficients of Y_j from j₀ on, once multiplied by `sign`.
    pub vector: Vec<T>,
    /// The eigenvalue A.
    value: T,
    pub sign: T::Plain,
}

#[inline(always)]
pub(super) fn expand<T: Number>(l: T::Plain, m: T::Plain, c: T, accuracy: f64) -> Expansion<T> {
    let first = m.abs().max(m.constant(2.0));
    let index = l - first;
    let digits = -accuracy.log10();
    let spread = c.size().largest();
    let mut margin = if spread == 0.0 { 2.0 } else { 2.0 + 0.55 * digits + (1.6 * digits * spread).sqrt() };
    let (cosine, vector, value) = loop {
        let cosine = cosine_matrix(first, m, (index.largest() + margin).max(2.0) as usize + 1);
        let bands = bands(&cosine, first, c);
        let (vector, value) = eigenpair(&bands, l, index, c.plain(), accuracy);
        let tail = vector[vector.len() - 1].size() + vector[vector.len() - 2].size();
        if !tail.any_above(l.constant(accuracy * 10.0)) || margin > 4.0 * (digits + spread) {
            break (cosine, vector, value);
        }
        margin *= 1.4;
    };

    // The coefficient of Y_l is positive.
    let mut sign = l.constant(1.0);
    for (row, coefficient) in vector.iter().enumerate().take(index.largest() as usize + 1) {
        let here = coefficient.plain().if_below(l.constant(0.0), l.constant(-1.0), l.constant(1.0));
        sign = (index - row as f64).abs().if_below(l.constant(0.5), here, sign);
    }
    Expansion { cosine, vector, value, sign }
}

#[inline(always)]
fn cosine_matrix<V: Lanes>(first: V, m: V, rows: usize) -> Vec<Cosine<V>> {
    let mut matrix = Vec::with_capacity(rows + 1);
    for row in 0..=rows {
        let j = first + row as f64;
        let next = (j + 1.0).square();
        let above = ((next - m * m) * (next - 4.0) / ((next * 4.0 - 1.0) * next)).sqrt();
        matrix.push(Cosine { diagonal: m * 2.0 / (j * (j + 1.0)), above });
    }
    matrix
}

/// The entries (j, j), (j, j + 1) and (j, j + 2) of the five-band matrix.
#[inline(always)]
fn bands<T: Number>(cosine: &[Cosine<T::Plain>], first: T::Plain, c: T) -> Vec<[T; 3]> {
    let (quadratic, linear) = (-c.square(), c * -4.0);
    let mut below = first.constant(0.0);
    let mut bands = Vec::with_capacity(cosine.len() - 1);
    for (row, pair) in cosine.windows(2).enumerate() {
        let (here, next, j) = (pair[0], pair[1], first + row as f64);
        let square = here.diagonal.square() + here.above.square() + below.square();
        bands.push([
            quadratic.scale_add(square, linear.scale(here.diagonal)).offset(j * (j + 1.0) - 2.0),
            quadratic.scale_add(here.diagonal + next.diagonal, linear).scale(here.above),
            quadratic.scale(here.above * next.above),
        ]);
        below = here.above;
    }
    bands
}

/// LDLᵀ of the shifted matrix: for each row 1/D and the two entries of L below it.
struct Factors<V>(Vec<[V; 3]>);

impl<V: Lanes> Factors<V> {
    /// Factorises, and counts the eigenvalues below `shift` by Sylvester's law of inertia.
    #[inline(always)]
    fn update<T: Number<Plain = V>>(&mut self, bands: &[[T; 3]], shift: V) -> V {
        let (zero, one) = (shift.constant(0.0), shift.constant(1.0));
        let (mut count, mut diagonal, mut beside, mut next_diagonal) = (zero, zero, zero, zero);
        self.0.clear();
        for band in bands {
            let pivot = band[0].plain() - shift - diagonal;
            let (near, far) = (band[1].plain() - beside, band[2].plain());
            let inverse = pivot.recip();
            count = count + pivot.if_below(zero, one, zero);
            diagonal = (near * near).mul_add(inverse, next_diagonal);
            beside = near * far * inverse;
            next_diagonal = far * far * inverse;
            self.0.push([inverse, near * inverse, far * inverse]);
        }
        count
    }
}

impl<V: Lanes> LinearMap<V> for Factors<V> {
    #[inline(always)]
    fn apply(&self, values: &mut [V]) {
        let zero = values[0].constant(0.0);
        let (mut next, mut later) = (zero, zero);
        for (value, [inverse, near, far]) in values.iter_mut().zip(&self.0) {
            let solved = *value - next;
            (next, later) = (near.mul_add(solved, later), *far * solved);
            *value = solved * *inverse;
        }
        let (mut next, mut later) = (zero, zero);
        for (value, [_, near, far]) in values.iter_mut().zip(&self.0).rev() {
            *value = near.neg_mul_add(next, far.neg_mul_add(later, *value));
            (next, later) = (*value, next);
        }
    }
}

/// Eigenvector number `index`, normalised, and its eigenvalue (NaN without convergence).
#[inline(always)]
fn eigenpair<T: Number>(
    bands: &[[T; 3]],
    l: T::Plain,
    index: T::Plain,
    c: T::Plain,
    accuracy: f64,
) -> (Vec<T>, T) {
    let mut factors = Factors(Vec::with_capacity(bands.len()));
    let (mut scratch, found) = isolate(bands, &mut factors, l, index, c);
    let mut vector = Vec::with_capacity(bands.len());
    for value in &scratch {
        vector.push(T::from_plain(*value));
    }

    // Residual inverse iteration (Neumaier 1985) reuses the factors, and brings in the derivative.
    let zero = T::from_plain(l.constant(0.0));
    let mut residual = vec![zero; bands.len()];
    let tolerance = l.constant(accuracy.max(l.lane(0).epsilon() * 1e3) * 100.0);
    let (mut value, mut change) = (zero, l.constant(0.0));
    for _ in 0..100 {
        let (mut next, mut later) = (zero, zero);
        value = zero;
        for (row, band) in bands.iter().enumerate() {
            let mut product = band[0].mul_add(vector[row], next);
            for (entry, &other) in band[1..].iter().zip(&vector[row + 1..]) {
                product = entry.mul_add(other, product);
            }
            (next, later) = (band[1].mul_add(vector[row], later), band[2] * vector[row]);
            residual[row] = product;
            value = product.mul_add(vector[row], value);
        }
        let mut leftover = zero;
        for (product, &component) in residual.iter_mut().zip(&vector) {
            *product = value.neg_mul_add(component, *product);
            leftover = product.mul_add(component, leftover);
        }
        // The nearly singular solve would magnify what rounding leaves along the vector.
        for (product, &component) in residual.iter_mut().zip(&vector) {
            *product = leftover.neg_mul_add(component, *product);
        }
        T::map_linear(&mut residual, &mut scratch, &factors);
        let mut norm = zero;
        for (step, &component) in residual.iter_mut().zip(&vector) {
            *step = component - *step;
            norm = step.mul_add(*step, norm);
        }
        let shrink = norm.sqrt().recip();
        change = l.constant(0.0);
        for (component, &improved) in vector.iter_mut().zip(&residual) {
            let improved = improved * shrink;
            change = change.max((improved - *component).size());
            *component = improved;
        }
        if !change.any_above(tolerance) {
            break;
        }
    }
    let poison = change.if_below(tolerance * 2.0, found, l.constant(f64::NAN));
    (vector, value.scale(poison))
}

/// Rayleigh quotient iteration inside a bracket from eigenvalue counts, until the factors belong to
/// a shift just beside the wanted eigenvalue. Returns a rough vector, and 1 on success or NaN.
#[inline(always)]
fn isolate<V: Lanes, T: Number<Plain = V>>(
    bands: &[[T; 3]],
    factors: &mut Factors<V>,
    l: V,
    index: V,
    c: V,
) -> (Vec<V>, V) {
    let (zero, one, half) = (l.constant(0.0), l.constant(1.0), l.constant(0.5));
    let epsilon = l.lane(0).epsilon();
    // A shift exactly on the eigenvalue would leave the count undecided.
    let (aside, near) = (l * (4.0 * epsilon.sqrt()), l.constant(4.0 * epsilon.powf(0.25)));
    let spherical = l * (l + 1.0) - 2.0;
    let (mut low, mut high) = (spherical - c * c - c.abs() * 4.0 - 1.0, spherical + c.abs() * 4.0 + 1.0);
    let mut shift = zero;
    let mut vector = Vec::with_capacity(bands.len());
    for (row, band) in bands.iter().enumerate() {
        let here = (index - row as f64).abs().if_below(half, one, zero);
        shift = here.mul_add(band[0].plain() - aside, shift);
        vector.push(here);
    }
    let mut image = vector.clone();
    let mut found = zero;
    for _ in 0..200 {
        let excess = factors.update(bands, shift) - index;
        (low, high) = (excess.if_below(half, shift, low), excess.if_below(half, high, shift));
        factors.apply(&mut image);
        let (mut overlap, mut norm) = (zero, zero);
        for (&old, &new) in vector.iter().zip(&image) {
            (overlap, norm) = (old.mul_add(new, overlap), new.mul_add(new, norm));
        }
        let (step, distance) = (overlap / norm, norm.sqrt().recip());
        // The nearest eigenvalue is number `index` if it lies above with no excess, or below with one.
        let right = (excess - step.if_below(zero, one, zero)).abs().if_below(half, one, zero);
        found = distance.if_below(near, right, zero);
        let guess = shift + step - aside;
        let trusted = low.if_below(guess + aside, guess.if_below(high, right, zero), zero);
        let proposal = half.if_below(trusted, guess, (low + high) * 0.5);
        shift = half.if_below(found, shift, proposal);
        // After a bisection the vector may be an exact but wrong eigenvector, so it is stirred.
        let stir = half.if_below(trusted + found, zero, l.constant(0.125));
        for (old, new) in vector.iter_mut().zip(&mut image) {
            *old = new.mul_add(distance, stir);
            *new = *old;
        }
        if !half.any_above(found) {
            break;
        }
    }
    (vector, half.if_below(found, one, l.constant(f64::NAN)))
}

/// Y_j₀(π/2), where Y_j₀ = ±N sin^|m−2|(θ/2) cos^|m+2|(θ/2) and 2π∫Y² sin θ dθ = 1.
#[inline(always)]
fn first_on_equator<V: Lanes>(m: V) -> V {
    let (sine_power, cosine_power) = ((m - 2.0).abs(), (m + 2.0).abs());
    let total = sine_power + cosine_power;
    let mut square = (total + 1.0) * m.constants(|lane| 0.5_f64.powi(total.lane(lane).to_f64() as i32));
    for factor in 1..=sine_power.largest() as usize {
        let ratio = (cosine_power + factor as f64) * m.inverse_of(factor as f64);
        square = square * sine_power.if_below(m.constant(factor as f64), m.constant(1.0), ratio);
    }
    let sign = m.constants(|lane| {
        let m = m.lane(lane).to_f64() as i32;
        if m > 2 && m % 2 == 1 { -1.0 } else { 1.0 }
    });
    sign * (square / m.splat(m.lane(0).pi() * 4.0)).sqrt()
}

/// Σ v_j Y_j at cos θ = `x`, from Y_j₀. The second sum is dS/dθ if `x` is 0 and `slope` is dY_j₀/dθ.
#[inline(always)]
fn sum_series<V: Lanes, T: Number<Plain = V>>(
    cosine: &[Cosine<V>],
    vector: &[T],
    x: f64,
    first: V,
    slope: V,
) -> [T; 2] {
    let zero = first.constant(0.0);
    let (mut here, mut below) = ([first, slope], [zero; 2]);
    let mut sums = [T::from_plain(zero); 2];
    for (entry, coefficient) in cosine.iter().zip(vector) {
        sums = [coefficient.scale_add(here[0], sums[0]), coefficient.scale_add(here[1], sums[1])];
        let (lead, inverse) = (-entry.diagonal + x, entry.above.recip());
        let next = [(lead * here[0] - below[0]) * inverse, (lead * here[1] - here[0] - below[1]) * inverse];
        (here, below) = (next, [entry.above * here[0], entry.above * here[1]]);
    }
    sums
}
