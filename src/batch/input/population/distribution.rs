//! The distributions of a population, each as the inverse of its cumulative distribution.
//!
//! One random number then makes one value, so any row can be drawn without those before it.
//! The functions are `libm`'s, which give the same bits on every platform.

use std::f64::consts::{SQRT_2, TAU};

use super::volume::VolumeTable;
use crate::batch::cosmology::MAX_REDSHIFT;
use crate::error::{Result, require};

/// Beyond this many standard deviations a normal distribution's tail nears underflow.
const MAX_DEVIATIONS: f64 = 30.0;

/// The closed interval that values are drawn from.
#[derive(Clone, Copy, Debug)]
pub(super) struct Bounds {
    low: f64,
    high: f64,
}

impl Bounds {
    pub const NONE: Self = Self { low: f64::NEG_INFINITY, high: f64::INFINITY };
    pub const POSITIVE: Self = Self { low: 0.0, high: f64::INFINITY };

    pub fn new([low, high]: [f64; 2]) -> Result<Self> {
        require!(low <= high, "the bounds [{low:?}, {high:?}] must be [low, high] with low <= high");
        Ok(Self { low, high })
    }

    /// How far `value` lies outside. It is negative for a value inside.
    fn distance_from(self, value: f64) -> f64 {
        (self.low - value).max(value - self.high)
    }

    /// Undoes the rounding that can take a drawn value just outside.
    fn clamp(self, value: f64) -> f64 {
        value.clamp(self.low, self.high)
    }
}

#[derive(Clone, Debug)]
pub(super) enum Distribution {
    Uniform(Bounds),
    /// A density proportional to x^(exponent − 1); an exponent of 0 is log-uniform.
    PowerLaw {
        exponent: f64,
        log_ratio: f64,
        bounds: Bounds,
    },
    /// `scale` is the standard deviation, negated if that puts the bounds in the accurate lower tail.
    Normal {
        mean: f64,
        scale: f64,
        probabilities: [f64; 2],
        bounds: Bounds,
    },
    /// The exponential of the normal distribution `logarithm`.
    LogNormal {
        logarithm: Box<Distribution>,
        bounds: Bounds,
    },
    /// Each value is equally likely.
    Choice(Vec<f64>),
    /// `sums` has for each value the sum of the weights up to and with its own.
    WeightedChoice {
        values: Vec<f64>,
        sums: Vec<f64>,
    },
    /// Redshifts with the density (dV_c/dz)/(1 + z).
    ComovingVolume {
        table: VolumeTable,
        bounds: Bounds,
    },
    /// The polar angle of a direction that is uniform on the sphere.
    PolarAngle,
}

impl Distribution {
    pub fn uniform(bounds: Bounds) -> Result<Self> {
        let Bounds { low, high } = bounds;
        require!((high - low).is_finite(), "the bounds [{low:?}, {high:?}] must be finite");
        Ok(Self::Uniform(bounds))
    }

    /// A density proportional to x^`index`.
    pub fn power_law(index: f64, bounds: Bounds) -> Result<Self> {
        let Bounds { low, high } = bounds;
        require!(index.is_finite(), "the index {index:?} must be finite");
        require!(
            (low > 0.0 || (low == 0.0 && index > -1.0)) && high > 0.0 && high.is_finite(),
            "the bounds [{low:?}, {high:?}] must be positive and finite (the values, not their logarithms)"
        );
        Ok(Self::PowerLaw { exponent: index + 1.0, log_ratio: libm::log(high) - libm::log(low), bounds })
    }

    pub fn normal([mean, deviation]: [f64; 2], bounds: Bounds) -> Result<Self> {
        require!(
            mean.is_finite() && deviation.is_finite() && deviation > 0.0,
            "[{mean:?}, {deviation:?}] must be a finite mean and a positive standard deviation"
        );
        let Bounds { low, high } = bounds;
        require!(
            bounds.distance_from(mean) <= MAX_DEVIATIONS * deviation,
            "the bounds [{low:?}, {high:?}] are over {MAX_DEVIATIONS} standard deviations from the mean {mean:?}"
        );
        let scale = if low > mean { -deviation } else { deviation };
        let probabilities = [low, high].map(|bound| normal_probability((bound - mean) / scale));
        Ok(Self::Normal { mean, scale, probabilities, bounds })
    }

    /// A distribution whose natural logarithm is normal, with this standard deviation.
    pub fn log_normal([median, deviation]: [f64; 2], bounds: Bounds) -> Result<Self> {
        require!(
            median > 0.0 && median.is_finite() && deviation > 0.0 && deviation.is_finite(),
            "[{median:?}, {deviation:?}] must be a positive median (the value, not its logarithm) and a \
             positive standard deviation of the natural logarithm"
        );
        let Bounds { low, high } = bounds;
        require!(
            low >= 0.0 && high > 0.0,
            "the bounds [{low:?}, {high:?}] must be positive (the values, not their logarithms)"
        );
        let mean = libm::log(median);
        let log_bounds = Bounds { low: libm::log(low), high: libm::log(high) };
        require!(
            log_bounds.distance_from(mean) <= MAX_DEVIATIONS * deviation,
            "the bounds [{low:?}, {high:?}] are over {MAX_DEVIATIONS} standard deviations from the median {median:?}"
        );
        Ok(Self::LogNormal { logarithm: Box::new(Self::normal([mean, deviation], log_bounds)?), bounds })
    }

    /// One of the `choices`, with a probability that is proportional to its weight.
    pub fn weighted_choice(choices: &[f64], weights: &[f64]) -> Result<Self> {
        require!(
            choices.len() == weights.len(),
            "there are {} values and {} weights: give one weight for each value",
            choices.len(),
            weights.len()
        );
        let mut values = Vec::new();
        let mut sums = Vec::new();
        let mut sum = 0.0;
        for (&value, &weight) in choices.iter().zip(weights) {
            require!(weight >= 0.0, "the weight {weight:?} must be 0 or more");
            if weight > 0.0 {
                sum += weight;
                values.push(value);
                sums.push(sum);
            }
        }
        require!(sum.is_normal(), "the weights add up to {sum:?}, which must be positive and finite");
        Ok(Self::WeightedChoice { values, sums })
    }

    pub fn comoving_volume(bounds: Bounds) -> Result<Self> {
        let Bounds { low, high } = bounds;
        require!(
            low >= 0.0 && high > 0.0 && high <= MAX_REDSHIFT,
            "the bounds [{low:?}, {high:?}] must be redshifts from 0 to {MAX_REDSHIFT}, and not both 0"
        );
        Ok(Self::ComovingVolume { table: VolumeTable::new(low, high), bounds })
    }

    /// An angle that is uniform from 0 to 2π.
    pub fn full_turn() -> Self {
        Self::Uniform(Bounds { low: 0.0, high: TAU })
    }

    /// The numbers that define a choice. The first rows of a population need not show them all.
    pub fn listed_numbers(&self) -> Vec<f64> {
        match self {
            Self::Choice(values) => values.clone(),
            Self::WeightedChoice { values, sums } => [&values[..], sums].concat(),
            _ => Vec::new(),
        }
    }

    /// The value for 64 random bits.
    pub fn draw(&self, bits: u64) -> f64 {
        // The top 52 bits give a uniform number that lies strictly between 0 and 1.
        let u = ((bits >> 12) as f64 + 0.5) / (1u64 << 52) as f64;
        match *self {
            Self::Uniform(bounds) => bounds.clamp(bounds.low + u * (bounds.high - bounds.low)),
            Self::PowerLaw { exponent: 0.0, log_ratio, bounds } => {
                bounds.clamp(bounds.low * libm::exp(u * log_ratio))
            }
            Self::PowerLaw { exponent, log_ratio, bounds } => {
                // Measured from the end where x^exponent is largest, no power overflows.
                let end = if exponent > 0.0 { bounds.high } else { bounds.low };
                let share = if exponent > 0.0 { 1.0 - u } else { u };
                let log_power = libm::log1p(share * libm::expm1(-exponent.abs() * log_ratio));
                bounds.clamp(end * libm::exp(log_power / exponent))
            }
            Self::Normal { mean, scale, probabilities: [from, to], bounds } => {
                bounds.clamp(mean + scale * normal_quantile(from + u * (to - from)))
            }
            Self::LogNormal { ref logarithm, bounds } => bounds.clamp(libm::exp(logarithm.draw(bits))),
            Self::WeightedChoice { ref values, ref sums } => {
                let last = sums.len() - 1;
                values[sums[..last].partition_point(|&sum| sum <= u * sums[last])]
            }
            Self::ComovingVolume { ref table, bounds } => bounds.clamp(table.quantile(u)),
            Self::PolarAngle => libm::acos(1.0 - 2.0 * u),
            Self::Choice(ref values) => values[((u128::from(bits) * values.len() as u128) >> 64) as usize],
        }
    }
}

fn normal_probability(z: f64) -> f64 {
    0.5 * libm::erfc(-z / SQRT_2)
}

/// The inverse of [`normal_probability`]. Formula 26.2.23 of Abramowitz and Stegun is good to 4.5e-4,
/// and two steps of Halley's method refine it.
fn normal_quantile(probability: f64) -> f64 {
    let tail = probability.min(1.0 - probability).max(f64::MIN_POSITIVE);
    let t = (-2.0 * libm::log(tail)).sqrt();
    let mut z = (2.515517 + t * (0.802853 + t * 0.010328))
        / (1.0 + t * (1.432788 + t * (0.189269 + t * 0.001308)))
        - t;
    for _ in 0..2 {
        let newton = (normal_probability(z) - tail) * TAU.sqrt() * libm::exp(0.5 * z * z);
        z -= newton / (1.0 + 0.5 * z * newton);
    }
    if probability > 0.5 { -z } else { z }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_normal_quantile_inverts_the_probability_far_into_the_tail() {
        for z in [-30.0, -8.0, -1.0, -1e-3, 0.0, 0.5, 3.0] {
            let back = normal_quantile(normal_probability(z));
            assert!((back - z).abs() < 1e-12, "{z} came back as {back}");
        }
    }
}
