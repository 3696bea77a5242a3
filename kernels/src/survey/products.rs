//! The products of the vectors of theory (8.15) for one line, which stands for several harmonics: theory (9.7).

use fearless_simd::Simd;

use super::amplitudes::{HARMONICS, IMAGINARY_PARTS, PARTS, REAL_PARTS};
use super::response::{Channels, Pattern};
use super::singles::Singles;
use super::task::Aspect;
use super::task::vector::*;
use crate::number::{Complex, Real};

/// The amplitudes U and V, and their derivatives in θ.
const U: usize = 0;
const V: usize = 1;
const U_SLOPE: usize = 2;
const V_SLOPE: usize = 3;

/// The pairs of amplitudes whose products are needed. An SNR needs only the first three.
const PAIRS: [[usize; 2]; 10] = [
    [U, U],
    [V, V],
    [U, V],
    [U_SLOPE, U_SLOPE],
    [V_SLOPE, V_SLOPE],
    [U_SLOPE, V_SLOPE],
    [U_SLOPE, U],
    [U_SLOPE, V],
    [V_SLOPE, U],
    [V_SLOPE, V],
];

/// For each pair of amplitudes, what each part of a line adds to their product.
#[derive(Clone, Copy)]
pub(super) struct Projection {
    pairs: [[f32; PARTS]; PAIRS.len()],
    roll: [f32; 2],
}

impl Projection {
    pub fn new(aspect: &Aspect) -> Self {
        let pairs = PAIRS.map(|[first, second]| factors(aspect.harmonics[first], aspect.harmonics[second]));
        Self { pairs, roll: aspect.roll }
    }

    /// The first amplitude of a pair times the conjugate of the second, summed over a line's harmonics.
    #[inline(always)]
    fn product<S: Simd>(&self, pair: usize, parts: &[Singles<S>; PARTS]) -> Complex<Singles<S>> {
        let zero = parts[0].constant(0.0);
        let mut sums = [zero; 2];
        for (index, (part, factor)) in parts.iter().zip(self.pairs[pair]).enumerate() {
            let sum = &mut sums[usize::from(index >= REAL_PARTS.len())];
            *sum = part.mul_add(zero.splat(factor), *sum);
        }
        Complex::new(sums[0], sums[1])
    }

    /// |A|² + |E|² of a line.
    #[inline(always)]
    pub fn power<S: Simd>(&self, parts: &[Singles<S>; PARTS], signal: &Pattern<Singles<S>>) -> Singles<S> {
        let own = [self.product(0, parts), self.product(1, parts), self.product(2, parts)];
        let [direct, mirrored, mixed] = squares(own, signal);
        direct + mirrored + mixed
    }

    /// Adds the products of a line's vectors to `sums`. `patterns` are those of the signal and of its tilts.
    #[inline(always)]
    pub fn add_products<S: Simd>(
        &self,
        sums: &mut [Singles<S>; PRODUCTS],
        parts: &[Singles<S>; PARTS],
        [m, n]: [Singles<S>; 2],
        patterns: &[Pattern<Singles<S>>; 3],
    ) {
        let [signal, tilts @ ..] = patterns;
        let roll = [m.splat(self.roll[0]), m.splat(self.roll[1])];
        let mut add = Adder { sums, m, n, roll, signal };

        let own = [self.product(0, parts), self.product(1, parts), self.product(2, parts)];
        let amplitudes = [[Complex::real(own[0].re), own[2]], [own[2].conj(), Complex::real(own[1].re)]];
        let [direct, mirrored, mixed] = squares(own, signal);
        let power = direct + mirrored + mixed;
        add.to(SIGNAL, SIGNAL, power);
        add.to(TIMES_M, TIMES_M, power * m * m);
        add.to(TIMES_M, TIMES_N, power * m * n);
        add.to(TIMES_N, TIMES_N, power * n * n);

        // The roll multiplies U and V by i times real factors.
        let cross = own[2] * dot(&signal[0], &signal[1]);
        let rolled = (direct + cross.re).mul_add(roll[0], (mirrored + cross.re) * roll[1]);
        add.to(SIGNAL, BY_ROLL, cross.im * (roll[1] - roll[0]));
        add.to(TIMES_M, BY_ROLL, rolled * m);
        add.to(TIMES_N, BY_ROLL, rolled * n);
        add.to(
            BY_ROLL,
            BY_ROLL,
            (direct * roll[0] + mixed * roll[1]) * roll[0] + mirrored * roll[1] * roll[1],
        );

        let slopes = [self.product(3, parts), self.product(4, parts), self.product(5, parts)];
        let [direct, mirrored, mixed] = squares(slopes, signal);
        add.to(BY_THETA, BY_THETA, direct + mirrored + mixed);
        let with_slopes = [
            [self.product(6, parts), self.product(7, parts)],
            [self.product(8, parts), self.product(9, parts)],
        ];
        let by_theta = weighted(&with_slopes, signal);
        add.with_signal_and_roll(BY_THETA, &by_theta);

        for (towards, tilt) in tilts.iter().enumerate() {
            add.to(BY_THETA, BY_TILT + towards, real_dot(&by_theta, tilt));
            let by_tilt = weighted(&amplitudes, tilt);
            add.with_signal_and_roll(BY_TILT + towards, &by_tilt);
            for (other, other_tilt) in tilts.iter().enumerate().skip(towards) {
                add.to(BY_TILT + towards, BY_TILT + other, real_dot(&by_tilt, other_tilt));
            }
        }
    }
}

/// The factor of each part in Σ A_j conj(A_k) x_j y_k.
fn factors(x: [f32; HARMONICS], y: [f32; HARMONICS]) -> [f32; PARTS] {
    let mut factors = [0.0; PARTS];
    for (factor, [j, k]) in factors.iter_mut().zip(REAL_PARTS) {
        *factor = if j == k { x[j] * y[j] } else { x[j] * y[k] + x[k] * y[j] };
    }
    for (factor, [j, k]) in factors[REAL_PARTS.len()..].iter_mut().zip(IMAGINARY_PARTS) {
        *factor = x[j] * y[k] - x[k] * y[j];
    }
    factors
}

struct Adder<'a, T> {
    sums: &'a mut [T; PRODUCTS],
    m: T,
    n: T,
    roll: [T; 2],
    signal: &'a Pattern<T>,
}

impl<T: Real> Adder<'_, T> {
    #[inline(always)]
    fn to(&mut self, first: usize, second: usize, value: T) {
        let sum = &mut self.sums[product(first.min(second), first.max(second))];
        *sum = *sum + value;
    }

    /// The products of a vector, which is given [`weighted`], with the four that have the signal's pattern.
    #[inline(always)]
    fn with_signal_and_roll(&mut self, vector: usize, weighted: &Pattern<T>) {
        let direct = dot(&weighted[0], &self.signal[0]);
        let mirrored = dot(&weighted[1], &self.signal[1]);
        let both = direct + mirrored;
        self.to(SIGNAL, vector, both.re);
        self.to(TIMES_M, vector, both.im * self.m);
        self.to(TIMES_N, vector, both.im * self.n);
        self.to(BY_ROLL, vector, direct.im.mul_add(self.roll[0], mirrored.im * self.roll[1]));
    }
}

/// The three terms of the squared signal, from |U|², |V|² and U conj(V).
#[inline(always)]
fn squares<T: Real>([direct, mirrored, mixed]: [Complex<T>; 3], signal: &Pattern<T>) -> [T; 3] {
    [
        direct.re * (signal[0][0].norm_sqr() + signal[0][1].norm_sqr()),
        mirrored.re * (signal[1][0].norm_sqr() + signal[1][1].norm_sqr()),
        (mixed * dot(&signal[0], &signal[1])).re * 2.0,
    ]
}

/// A vector times conj(U) and times conj(V). `products` are those of its own two amplitudes with U and V.
#[inline(always)]
fn weighted<T: Real>(products: &[[Complex<T>; 2]; 2], pattern: &Pattern<T>) -> Pattern<T> {
    let mut result = *pattern;
    for (side, channels) in result.iter_mut().enumerate() {
        for (channel, value) in channels.iter_mut().enumerate() {
            *value = pattern[0][channel].mul_add(products[0][side], pattern[1][channel] * products[1][side]);
        }
    }
    result
}

/// Σ x conj(y) over the channels.
#[inline(always)]
fn dot<T: Real>(x: &Channels<T>, y: &Channels<T>) -> Complex<T> {
    x[0].mul_add(y[0].conj(), x[1] * y[1].conj())
}

#[inline(always)]
fn real_dot<T: Real>(x: &Pattern<T>, y: &Pattern<T>) -> T {
    dot(&x[0], &y[0]).re + dot(&x[1], &y[1]).re
}
