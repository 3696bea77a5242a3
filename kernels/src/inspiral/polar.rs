//! The polar phase. An equatorial orbit does not depend on it, so it is integrated only on request.

use fearless_simd::Simd;

use super::collocation::{Integral, Place, RULE};
use super::dense::{DenseOutput, Known};
use crate::dispatch::dispatch;
use crate::number::{Real, Vector};

/// The arithmetic-geometric mean doubles its digits with each step. At a gap of 1e-6, the seventh step
/// reaches full precision.
const MEAN_STEPS: usize = 8;

/// Ω_θ/Ω_r of an equatorial geodesic, which is the ratio of its frequencies Υ in Mino time.
///
/// At σ = 0, the right side of theory (1.4) is (1 − E²) r (r₂ − r)(r − r₁)(r − r₃). Its period is an
/// elliptic integral, which we take as an arithmetic-geometric mean:
///
/// Υ_r = √(1 − E²) AGM(√(r₁(r₂ − r₃)), √(r₂(r₁ − r₃))), and Υ_θ = √(J_z² + a²(1 − E²)).
#[inline(always)]
pub fn polar_to_radial<T: Real>(a: f64, p: T, e: T) -> T {
    let x_squared = x_squared(a, p, e);
    let w = -e.square() + 1.0;
    // This is 1 − E².
    let binding = w / p * (-x_squared * w / p.square() + 1.0);
    let angular_momentum = x_squared.sqrt() + (-binding + 1.0).sqrt() * a;
    let r1 = p / (e + 1.0);
    let r2 = p / (-e + 1.0);
    let r3 = x_squared * 2.0 / (binding * r1 * r2);
    // The factor √(1 − E²) is divided out of both frequencies.
    let mut high = (r1 * (r2 - r3)).sqrt();
    let mut low = (r2 * (r1 - r3)).sqrt();
    for _ in 0..MEAN_STEPS {
        (high, low) = ((high + low) * 0.5, (high * low).sqrt());
    }
    (angular_momentum.square() / binding + a * a).sqrt() / high
}

/// The square of x = J_z − aE, theory (1.2) at σ = 0.
///
/// The conditions at the two turning points, theory (1.6), give a quadratic equation for x². This form of
/// its root has no cancellation.
#[inline(always)]
fn x_squared<T: Real>(a: f64, p: T, e: T) -> T {
    let a2 = a * a;
    let e2 = e.square();
    let w = -e2 + 1.0;
    let half_linear = p - (e2 + (3.0 - a2)) + (e2 * 3.0 + 1.0) * a2 / p;
    let middle = w * 4.0 + (e2 + 1.0) * (2.0 * a2);
    let quartic = (((p - 4.0) * p + middle) * p - w * (4.0 * a2)) * p + (w * a2).square();
    (p - a2).square() / (half_linear + (quartic / (p.square() * p)).sqrt() * (2.0 * a))
}

impl DenseOutput {
    /// Replaces each time by Φ_θ − Φ_φ at that time. Ω_θ/Ω_r is that of the geodesic with the same gap.
    pub fn polar_minus_azimuthal(&self, times: &mut [f64]) {
        dispatch!(zero => self.polar_with(zero, times));
    }

    #[inline(always)]
    fn polar_with<S: Simd>(&self, zero: Vector<S>, mut times: &mut [f64]) {
        let mut integrals: Vec<Integral> = Vec::with_capacity(self.steps.len());
        for step in &self.steps {
            let e = zero.load(&step.e);
            let p = self.separatrix.at(e) + zero.load(&step.gap);
            let polar = polar_to_radial(self.separatrix.a, p, e) * zero.load(&step.omega[0]);
            let rates = (polar - zero.load(&step.omega[1])) * zero.load(&step.time_slope);
            let start = integrals.last().map_or(0.0, Integral::end);
            integrals.push(Integral::new(&RULE, start, rates));
        }
        while !times.is_empty() {
            let (index, lanes, count) = self.in_one_step(Known::Time, times.iter().copied());
            let step = &self.steps[index];
            let place = Place::of_value(&RULE, &step.t, &step.time_slope, zero.load(&lanes));
            let read;
            (read, times) = times.split_at_mut(count);
            read.copy_from_slice(&integrals[index].at(&place).to_array()[..count]);
        }
    }
}
