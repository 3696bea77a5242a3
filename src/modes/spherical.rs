//! The spherical harmonics of spin weight −2.

use std::f64::consts::PI;

use kerrspiral_kernels::number::{Dual, Real};

/// Y_jm(θ) for `count` values of j from j₀ = max(2, |m|) on, without the factor e^(imφ).
/// They have the norm 2π∫Y² sin θ dθ = 1, and the signs in which the solver expands.
pub(crate) fn spherical_harmonics(m: i32, cos_theta: f64, count: usize) -> Vec<f64> {
    let half_sine = (0.5 * (1.0 - cos_theta)).sqrt();
    let half_cosine = (0.5 * (1.0 + cos_theta)).sqrt();
    from_half_angle(m, half_sine, half_cosine, count)
}

/// Y_jm(θ) and Y_jm(π − θ), each with its derivative in θ.
pub(crate) fn spherical_harmonics_with_slopes(m: i32, theta: f64, count: usize) -> [Vec<Dual<f64>>; 2] {
    let (half_sine, half_cosine) = (Dual::variable(theta) * 0.5).sin_cos();
    [from_half_angle(m, half_sine, half_cosine, count), from_half_angle(m, half_cosine, half_sine, count)]
}

fn from_half_angle<T: Real>(m: i32, half_sine: T, half_cosine: T, count: usize) -> Vec<T> {
    let cos_theta = half_cosine.square() - half_sine.square();
    let mut values = Vec::with_capacity(count);
    let mut current = lowest_harmonic(m, half_sine, half_cosine);
    let mut from_below = cos_theta.constant(0.0);
    let mut j = f64::from(m.abs().max(2));
    let m = f64::from(m);
    // cos θ Y_j = X_(j−1,j) Y_(j−1) + X_jj Y_j + X_(j,j+1) Y_(j+1), with X from theory (2.3).
    for _ in 0..count {
        values.push(current);
        let diagonal = 2.0 * m / (j * (j + 1.0));
        j += 1.0;
        let above = ((j * j - m * m) * (j * j - 4.0) / (4.0 * j * j - 1.0)).sqrt() / j;
        let next = ((cos_theta - diagonal) * current - from_below) / above;
        from_below = current * above;
        current = next;
    }
    values
}

/// Y_j₀ = ±N sin^|m−2|(θ/2) cos^|m+2|(θ/2). The sign is (−1)^m for m > 2, and + otherwise.
fn lowest_harmonic<T: Real>(m: i32, half_sine: T, half_cosine: T) -> T {
    let sine_power = (m - 2).abs();
    let cosine_power = (m + 2).abs();
    let binomial: f64 = (1..=sine_power).map(|k| f64::from(cosine_power + k) / f64::from(k)).product();
    let norm = (f64::from(sine_power + cosine_power + 1) * binomial / (4.0 * PI)).sqrt();
    let sign = if m > 2 && m % 2 == 1 { -1.0 } else { 1.0 };
    let with_sines = (0..sine_power).fold(half_sine.constant(sign * norm), |product, _| product * half_sine);
    (0..cosine_power).fold(with_sines, |product, _| product * half_cosine)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_squares_of_one_degree_add_up_to_the_same_in_every_direction() {
        for j in [2, 3, 7, 60] {
            for cos_theta in [-1.0, -0.3, 0.0, 0.8, 1.0] {
                let mut sum = 0.0;
                for m in -j..=j {
                    let position = (j - i32::abs(m).max(2)) as usize;
                    sum += spherical_harmonics(m, cos_theta, position + 1)[position].powi(2);
                }
                let expected = f64::from(2 * j + 1) / (4.0 * PI);
                assert!((sum / expected - 1.0).abs() < 1e-12, "{sum} at j = {j}, cos θ = {cos_theta}");
            }
        }
    }
}
