//! t(ξ) and φ(ξ), from the cosine series of their slopes.

use kerrspiral_kernels::number::Scalar;

use super::anomaly::{Place, Singularities, half_angle};
use super::motion::Motion;

/// One radial period, from pericentre at t = φ = 0.
pub(crate) struct Path<T> {
    pub motion: Motion<T>,
    pub stretch: f64,
    /// The mean slopes of t and φ, then their coefficients of sin kξ.
    series: Vec<[T; 2]>,
}

impl<T: Scalar> Path<T> {
    pub fn new(motion: Motion<T>, stretch: f64) -> Self {
        let zero = motion.p.constant(0.0);
        let count = Singularities::new(&motion).terms(stretch, zero.epsilon());
        // cos(jπ/2N) for j up to N gives every angle that the transform needs.
        let quarter: Vec<T> =
            (0..=count).map(|j| (zero.pi() * j as f64 / (2 * count) as f64).sin_cos().1).collect();
        let half = (0..2 * count).map(|j| if j <= count { quarter[j] } else { -quarter[2 * count - j] });
        let cosines: Vec<T> = half.clone().chain(half.map(|cos| -cos)).collect();
        let slopes: Vec<[T; 2]> = (0..count)
            .map(|index| Place::new(&motion, stretch, half_angle(zero, index, count).sin_cos()).slopes())
            .collect();
        let series = (0..count)
            .map(|k| {
                let (mut sums, mut angle) = ([zero; 2], k);
                for slope in &slopes {
                    sums = [
                        slope[0].mul_add(cosines[angle], sums[0]),
                        slope[1].mul_add(cosines[angle], sums[1]),
                    ];
                    angle += 2 * k;
                    angle -= if angle >= cosines.len() { cosines.len() } else { 0 };
                }
                sums.map(|sum| sum / (count as f64 * if k == 0 { 1.0 } else { 0.5 * k as f64 }))
            })
            .collect();
        Self { motion, stretch, series }
    }

    /// Ω_r and Ω_φ.
    pub fn frequencies(&self) -> [T; 2] {
        let [t, phi] = self.series[0];
        [t.recip(), phi / t]
    }

    /// The place at ξ = 2·`half_angle`, with its t and φ.
    pub fn at(&self, half_angle: T) -> (Place<T>, [T; 2]) {
        let (sin, cos) = half_angle.sin_cos();
        let twice_cos = (cos - sin) * (cos + sin) * 2.0;
        let zero = sin.constant(0.0);
        let (mut next, mut later) = ([zero; 2], [zero; 2]);
        for term in self.series[1..].iter().rev() {
            let here = [0, 1].map(|which| twice_cos.mul_add(next[which], term[which] - later[which]));
            (next, later) = (here, next);
        }
        let angles = [0, 1].map(|which| (self.series[0][which] * half_angle + next[which] * sin * cos) * 2.0);
        (Place::new(&self.motion, self.stretch, (sin, cos)), angles)
    }
}
