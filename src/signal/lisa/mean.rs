//! The response ℛ of both channels together, averaged over the sky and the polarisation: theory (8.12).

use std::f64::consts::TAU;
use std::sync::LazyLock;

use kerrspiral_kernels::survey::ARM_SECONDS;

use super::constellation::Constellation;
use super::response::View;
use crate::quadrature::Gauss;
use crate::signal::frame::WaveBasis;
use crate::signal::vector::Spherical;

/// The samples in each period of x = ωL. Cubic interpolation between them errs by less than 1e-4.
const SAMPLES_PER_PERIOD: usize = 64;

/// The periods that are tabulated, which reach 1.4 Hz. Beyond them the last one is repeated, since ℛ
/// is periodic up to terms in 1/x.
const PERIODS: usize = 12;

const STEP: f64 = TAU / SAMPLES_PER_PERIOD as f64;

/// The squared response has spherical harmonics up to about degree x, and so many more.
const EXTRA_DEGREES: f64 = 14.0;

/// ℛ/x² at x = −STEP, 0, STEP, …, to two steps past the last period. It is even in x.
static SAMPLES: LazyLock<Vec<f64>> = LazyLock::new(|| {
    let mut samples = Vec::new();
    for period in 0..=PERIODS {
        let sky = Sky::new(TAU * (period + 1) as f64);
        let first = period * SAMPLES_PER_PERIOD;
        let count = if period < PERIODS { SAMPLES_PER_PERIOD } else { 4 };
        for index in first..first + count {
            // At x = 0 itself the quotient would be 0/0.
            let x = (STEP * (index as f64 - 1.0)).abs().max(1e-6);
            samples.push(sky.mean(x) / (x * x));
        }
    }
    samples
});

/// ℛ at a frequency in Hz. It tends to 1.8x² at low frequency.
pub(in crate::signal) fn mean_response(frequency: f64) -> f64 {
    let mut x = TAU * frequency * ARM_SECONDS;
    let end = TAU * PERIODS as f64;
    if x > end {
        x = end - TAU + (x - end) % TAU;
    }
    let position = x / STEP;
    let Some(&[before, left, right, after]) = SAMPLES[position as usize..].first_chunk() else {
        return f64::NAN;
    };
    // Lagrange's cubic through four equally spaced points.
    let s = position.fract();
    let outer = s * (s - 1.0) * ((s + 1.0) * after - (s - 2.0) * before) / 6.0;
    let inner = (s + 1.0) * (s - 2.0) * ((s - 1.0) * left - s * right) / 2.0;
    x * x * (outer + inner)
}

/// Directions with weights that add up to 1.
struct Sky(Vec<(f64, View)>);

impl Sky {
    /// A rule that is accurate up to `highest_x`. The squared response is the same above and below the
    /// triangle's plane, and repeats three times around its normal, so a sixth of the sky is enough.
    fn new(highest_x: f64) -> Self {
        let radius = ARM_SECONDS / 3.0_f64.sqrt();
        let corner =
            |index: f64| [radius * (index * TAU / 3.0).cos(), radius * (index * TAU / 3.0).sin(), 0.0];
        let flat = Constellation { centre: [0.0; 3], spacecraft: [0.0, 1.0, 2.0].map(corner) };

        let degree = highest_x + EXTRA_DEGREES;
        let rings = (degree / 4.0).ceil() as usize;
        let azimuths = (degree / 3.0).ceil();
        let gauss = Gauss::new(2 * rings);
        let mut directions = Vec::new();
        for (node, weight) in gauss.nodes.iter().zip(&gauss.weights).take(rings) {
            for index in 0..azimuths as usize {
                let basis = Spherical::new((2.0 * node - 1.0).acos(), index as f64 * TAU / (3.0 * azimuths));
                let wave = WaveBasis { u: basis.south, v: basis.east, k: basis.outward };
                directions.push((2.0 * weight / azimuths, View::new(&flat, &wave)));
            }
        }
        Self(directions)
    }

    fn mean(&self, x: f64) -> f64 {
        let mut sum = 0.0;
        for (weight, view) in &self.0 {
            let transfer = view.transfer(x / ARM_SECONDS);
            let squares = view.arms.map(|arm| arm.across * arm.across);
            // A linear polarisation has U = V = 1/2, and the mean over its angle removes their product.
            for stretches in [squares, squares.map(|square| square.conj())] {
                let [a, e] = transfer.channels(stretches);
                sum += 0.25 * weight * (a.norm_sqr() + e.norm_sqr());
            }
        }
        sum
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at(x: f64) -> f64 {
        mean_response(x / (TAU * ARM_SECONDS))
    }

    #[test]
    fn long_waves_have_the_known_limit() {
        assert!((at(1e-3) / 1.8e-6 - 1.0).abs() < 1e-5);
    }

    #[test]
    fn the_table_agrees_with_finer_rules_and_continues_beyond_its_end() {
        for (x, limit) in [
            (0.3, 1e-4),
            (1.77, 1e-4),
            (3.2, 1e-4),
            (20.9, 2e-4),
            (75.39, 2e-4),
            (101.0, 0.02),
            (300.0, 0.03),
        ] {
            let error = at(x) / Sky::new(2.0 * x).mean(x) - 1.0;
            assert!(error.abs() < limit, "{error:e} at x = {x}");
        }
    }
}
