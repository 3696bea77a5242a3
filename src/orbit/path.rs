//! t(ξ) and φ(ξ), from the cosine series of their slopes: theory (1.18).

use kerrspiral_kernels::number::Scalar;

use super::anomaly::{Place, Singularities, frequencies_from_slopes, half_angle};
use super::motion::Motion;

/// One radial period, which starts at the pericentre with t = φ = 0.
pub(crate) struct Path<T> {
    pub motion: Motion<T>,
    pub stretch: f64,
    /// Entry 0 holds the mean slopes of t and φ. Entry k holds their coefficients of sin kξ.
    series: Vec<[T; 2]>,
}

impl<T: Scalar> Path<T> {
    pub fn new(motion: Motion<T>, stretch: f64) -> Self {
        let zero = motion.p.constant(0.0);
        let count = Singularities::new(&motion).terms(stretch, zero.epsilon());
        let mut slopes = Vec::with_capacity(count);
        for index in 0..count {
            slopes.push(Place::new(&motion, stretch, half_angle(zero, index, count).sin_cos()).slopes());
        }
        let cosines = cosines_of_a_turn(zero, count);
        let series = (0..count).map(|k| coefficients(k, &slopes, &cosines)).collect();
        Self { motion, stretch, series }
    }

    /// Ω_r and Ω_φ.
    pub fn frequencies(&self) -> [T; 2] {
        frequencies_from_slopes(self.series[0])
    }

    /// The place at ξ = 2·`half_angle`, with its t and φ.
    pub fn at(&self, half_angle: T) -> (Place<T>, [T; 2]) {
        let (sin, cos) = half_angle.sin_cos();
        let twice_cos_xi = (cos - sin) * (cos + sin) * 2.0;
        // Clenshaw's recurrence. It leaves the sums over sin kξ in `next`, divided by sin ξ.
        let mut next = [sin.constant(0.0); 2];
        let mut later = next;
        for term in self.series[1..].iter().rev() {
            let t = twice_cos_xi.mul_add(next[0], term[0] - later[0]);
            let phi = twice_cos_xi.mul_add(next[1], term[1] - later[1]);
            later = next;
            next = [t, phi];
        }
        let [mean_t, mean_phi] = self.series[0];
        let t = (mean_t * half_angle + next[0] * sin * cos) * 2.0;
        let phi = (mean_phi * half_angle + next[1] * sin * cos) * 2.0;
        (Place::new(&self.motion, self.stretch, (sin, cos)), [t, phi])
    }
}

/// cos(jπ/2N) for j from 0 to 4N − 1, where N = `count`. Only the first quarter has to be computed.
fn cosines_of_a_turn<T: Scalar>(zero: T, count: usize) -> Vec<T> {
    let mut cosines = Vec::with_capacity(4 * count);
    for j in 0..=count {
        let (_, cos) = (zero.pi() * j as f64 / (2 * count) as f64).sin_cos();
        cosines.push(cos);
    }
    for j in count + 1..2 * count {
        cosines.push(-cosines[2 * count - j]);
    }
    for j in 0..2 * count {
        cosines.push(-cosines[j]);
    }
    cosines
}

/// Entry `k` of the series, by a discrete cosine transform of the `slopes` at the midpoint nodes.
fn coefficients<T: Scalar>(k: usize, slopes: &[[T; 2]], cosines: &[T]) -> [T; 2] {
    let mut sums = [cosines[0].constant(0.0); 2];
    // At node i, cos kξ is entry k(2i + 1) of `cosines`, counted round the turn.
    let mut entry = k;
    for [t, phi] in slopes {
        sums = [t.mul_add(cosines[entry], sums[0]), phi.mul_add(cosines[entry], sums[1])];
        entry += 2 * k;
        if entry >= cosines.len() {
            entry -= cosines.len();
        }
    }
    // The mean of cos² kξ is ½, and integrating cos kξ divides by k.
    let divisor = if k == 0 { 1.0 } else { 0.5 * k as f64 };
    sums.map(|sum| sum / (slopes.len() as f64 * divisor))
}
