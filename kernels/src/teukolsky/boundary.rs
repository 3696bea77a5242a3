//! The radial functions at their boundaries: y from the horizon and ψ from infinity.

use super::equation::{Equation, Point, Wave};
use super::taylor::{self, Reach};
use crate::number::{Complex, Lanes, Number, Real, Scalar};

/// A solution that has been divided down to keep it in range.
#[derive(Clone, Copy)]
pub(super) struct Scaled<T> {
    pub point: Point<T>,
    /// What the true solution has been multiplied by. It may underflow, and the amplitude with it.
    pub factor: Complex<T>,
}

impl<T: Number> Scaled<T> {
    /// Makes the value 1. Dividing by the derivative too keeps the norm's 1/ω out of later steps.
    #[inline(always)]
    pub fn normalised(point: Point<T>, factor: Complex<T>) -> Self {
        let inverse = point.value.recip();
        let value = Complex::real(inverse.re.constant(1.0));
        Self { point: Point { value, slope: point.slope * inverse }, factor: factor * inverse }
    }
}

/// How many e-folds a boundary series may lose to cancellation.
#[inline(always)]
fn allowed_loss<V: Lanes>(like: V, accuracy: f64) -> f64 {
    3.0 + (accuracy / like.lane(0).epsilon() / 30.0).ln().max(0.0)
}

/// y with y(r₊) = 1, by its power series, as far out as that is safe and no further than `limit`.
#[inline(always)]
pub(super) fn from_horizon<T: Number>(equation: &Equation<T>, limit: f64, accuracy: f64) -> (f64, Scaled<T>) {
    let kappa = equation.kappa;
    let loss = allowed_loss(kappa, accuracy);
    // The terms go as (Cx)^k/(k! Π(B + 2κj)), and turn by a quarter each while |B| is the larger.
    let calm = (equation.b0.im.plain().abs() + kappa * (4.0 * loss)) * loss / equation.c0.magnitude();
    let longest = calm.min(kappa * 0.8).min((equation.b2.plain().abs() / loss).recip());
    let mut x = limit.min(-(-longest).largest());
    loop {
        let step = kappa.constant(x);
        let one = Complex::real(T::from_plain(kappa.constant(1.0)));
        let zero = Complex::real(one.im);
        let (mut older, mut old, mut sum, mut weighted_sum) = (zero, one, one, zero);
        let mut bulk = kappa.constant(1.0);
        for order in 1..4000 {
            let (k, next) = (f64::from(order - 1), f64::from(order));
            let near = equation.b1.scale_add(kappa.constant(k), equation.c0);
            let near = Complex::new(near.re + k * (k - 1.0), near.im);
            let far = equation.b2.scale_add(kappa.constant(k - 1.0), equation.c1).scale(step);
            let lead = Complex::new(equation.b0.re.offset(kappa * (2.0 * k)), equation.b0.im);
            let inverse_lead = lead.conj().times(lead.norm_sqr().recip().scale(-step));
            let weighted = older.times_i_add(far, old * near) * inverse_lead;
            (older, old) = (old, weighted.scale(kappa.inverse_of(next)));
            (sum, weighted_sum, bulk) = (sum + old, weighted_sum + weighted, bulk + old.magnitude());
            if order > 3 && !(weighted.size() + older.size()).any_above(sum.magnitude() * accuracy) {
                break;
            }
        }
        if !bulk.any_above(sum.magnitude() * (3.0 * loss.exp())) {
            let point = Point { value: sum, slope: weighted_sum.scale(step.recip()) };
            return (x, Scaled::normalised(point, one));
        }
        x *= 0.5;
    }
}

/// Some multiple of y, from a guess that is far enough inside `limit` for its error to have died out
/// there. None if the barrier is too thin for that.
#[inline(always)]
pub(super) fn from_barrier<T: Number>(
    equation: &Equation<T>,
    limit: f64,
    accuracy: f64,
) -> Option<(f64, Scaled<T>)> {
    const SHRINK: f64 = 0.8;
    let kappa = equation.kappa;
    let (mut x, mut folds) = (limit, kappa.constant(0.0));
    while x > 0.5 * kappa.lane(0).to_f64() {
        // The two local growth rates are (−B ± √(B² − 4ΔC))/2Δ.
        let (delta, b, c) = equation.at(kappa.constant(x * (1.0 + SHRINK) / 2.0));
        let (b, c) = (b.plain(), c.plain());
        let square = (b.re.square() - b.im.square() - c.re * delta * 4.0).max(kappa.constant(0.0));
        folds = folds + square.sqrt() / delta * (x * (1.0 - SHRINK));
        x *= SHRINK;
        if !kappa.constant(-accuracy.ln()).any_above(folds) {
            let one = Complex::real(T::from_plain(kappa.constant(1.0)));
            let slope =
                Complex::from_plain(Complex::new(square.sqrt() - b.re, -b.im).times((delta * 2.0).recip()));
            return Some((x, Scaled { point: Point { value: one, slope }, factor: one }));
        }
    }
    None
}

/// ψ with ψ → r³, at the real point `x`. It starts from the asymptotic series above that point in
/// the complex plane, because on the way down the unwanted solution decays.
#[inline(always)]
pub(super) fn from_infinity<T: Number>(wave: &Wave<T>, x: f64, accuracy: f64, reach: Reach) -> Scaled<T> {
    let like = wave.kappa;
    let (zero, x) = (like.constant(0.0), like.constant(x));
    let (omega, r) = (wave.omega.plain(), x + like + 1.0);
    let side = omega.if_below(zero, like.constant(-1.0), like.constant(1.0));
    let loss = allowed_loss(like, accuracy);

    // In z = |ω|r the smallest term is about e^(−2|z|), and the sum loses Λ(1 − Im z/|z|)/2|z| e-folds.
    let along = omega.abs() * r;
    let radius = (wave.l * 0.2 + (2.0 - 0.5 * accuracy.ln())).max(omega.abs() * 4.0);
    let mut up = (radius.square() - along.square()).max(zero).sqrt();
    loop {
        let modulus = (up.square() + along.square()).sqrt();
        let lost = wave.eigenvalue.plain().abs() * (modulus - up) / (modulus.square() * 2.0);
        if !lost.any_above(like.constant(loss)) {
            break;
        }
        up = lost.if_below(like.constant(loss), up, up + modulus * 0.1);
    }
    let mut attempts = 0;
    let (mut height, mut solution) = loop {
        let height = up / omega.abs();
        let (point, failed) = asymptotic(wave, Complex::new(r, height * side), accuracy, loss);
        attempts += 1;
        if !failed.any_above(zero) || attempts == 40 {
            let factor =
                Complex::real(T::from_plain(zero.if_below(failed, like.constant(f64::NAN), zero + 1.0)));
            break (height, Scaled::normalised(point, factor));
        }
        up = up + failed * (up + along) * 0.25;
    };

    let equation = wave.outer();
    // Lanes that have arrived go on by steps too short to matter.
    let idle = x * (like.lane(0).epsilon() * 1e-3);
    while height.any_above(idle) {
        let here = Complex::new(x, height * side);
        let (delta, b, c) = equation.at_complex(here);
        let [distance, delta, b, c] = [modulus(here), modulus(delta), modulus(b.plain()), modulus(c.plain())];
        let drop = reach.inverse_step(distance, delta, b, c).recip().min(height).max(idle);
        let point = taylor::vertical_step(&equation, here, -(drop * side), solution.point, accuracy);
        solution = Scaled::normalised(point, solution.factor);
        height = height - drop;
    }
    solution
}

#[inline(always)]
fn modulus<V: Lanes>(z: Complex<V>) -> V {
    z.norm_sqr().sqrt()
}

/// ψ = r³ Σ c_k r^(−k), and 1 in the lanes where that series does not reach the accuracy.
///
/// With n_j = 3 − k + j and q = a²ω − am,
/// 2iωk c_k = (n₁(n₁ − 3) − Λ) c_(k−1) + n₂(4 − 2n₂ + 2iq) c_(k−2) + a² n₃(n₃ − 1) c_(k−3).
#[inline(always)]
fn asymptotic<T: Number>(
    wave: &Wave<T>,
    r: Complex<T::Plain>,
    accuracy: f64,
    loss: f64,
) -> (Point<T>, T::Plain) {
    let like = wave.kappa;
    let inverse_r = r.recip();
    let twice_q = wave.omega.scale(wave.a.square() * 2.0).offset(wave.a * wave.m * -2.0);
    let lead = Complex::<T>::from_plain(inverse_r.times_i()).times((wave.omega * -2.0).recip());
    let one = Complex::real(T::from_plain(like.constant(1.0)));
    let zero = Complex::real(one.im);
    let (mut terms, mut sum, mut weighted_sum) = ([zero, zero, one], one, zero);
    let (mut bulk, mut pending) = (like.constant(1.0), like.constant(1.0));
    let diverging = (wave.l + modulus(r) * wave.omega.plain().abs() * 2.0).largest() + 8.0;
    for order in 1..diverging.min(4000.0) as u32 {
        let k = f64::from(order);
        let (n1, n2, n3) = (4.0 - k, 5.0 - k, 6.0 - k);
        let oldest = terms[0].mul_plain(inverse_r.times(wave.a.square() * (n3 * (n3 - 1.0))));
        let older = terms[1]
            .times_i_add(twice_q * n2, terms[1].scale_add(like.constant(n2 * (4.0 - 2.0 * n2)), oldest));
        let scaled = terms[2].times_add(-wave.eigenvalue + n1 * (n1 - 3.0), older.mul_plain(inverse_r));
        // A lane that has converged stops, since its terms would grow again.
        let weighted = scaled * lead.scale(pending);
        terms = [terms[1], terms[2], weighted.scale(like.inverse_of(k))];
        (sum, weighted_sum, bulk) = (sum + terms[2], weighted_sum + weighted, bulk + terms[2].magnitude());
        // At tiny ω the derivative is 1/ω times the value, so it is measured against its own sum.
        let small =
            (terms[2].size() + terms[1].size()).if_below(sum.size() * accuracy, like.constant(0.0), pending);
        pending = if order > 5 { small } else { pending };
        if !pending.any_above(like.constant(0.0)) {
            break;
        }
    }
    let failed = (sum.magnitude() * (10.0 * loss.exp())).if_below(bulk, like.constant(1.0), pending);
    let square = r * r;
    let slope = (sum.scale(like.constant(3.0)) - weighted_sum).mul_plain(square);
    (Point { value: sum.mul_plain(square * r), slope }, failed)
}
