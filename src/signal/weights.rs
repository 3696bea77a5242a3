//! A noise curve in the form that the survey's kernels read.

use std::f64::consts::TAU;

use kerrspiral_kernels::survey::{ARM_SECONDS, NoiseTable, Weight};

use super::lisa::mean_response;

/// Half the distance between two lines of a wide family, in entries of the table. That is about 4% of
/// the frequency.
const HALF_SPACING: usize = 8;

#[derive(Debug)]
pub(super) struct Weights {
    pub table: NoiseTable,
    /// The largest 1/S, which is the table's unit.
    pub unit: f64,
    /// The highest ω at which 1/S is that large, in radians a second.
    pub best_omega: f64,
}

impl Weights {
    /// `density` gives S at a frequency in Hz.
    pub fn new(density: &dyn Fn(f64) -> f64) -> Self {
        let omega = |index: usize| f64::from(NoiseTable::omega(index));
        let mut values: Vec<f64> =
            (0..NoiseTable::LENGTH).map(|index| density(omega(index) / TAU).recip()).collect();
        let unit = values.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        values.iter_mut().for_each(|value| *value /= unit);
        let best_omega = omega(values.iter().rposition(|&value| value == 1.0).unwrap_or_default());

        let doubts = doubts(density, unit, &values);
        let mut table = Vec::with_capacity(NoiseTable::LENGTH);
        for (index, &value) in values.iter().enumerate() {
            let middle = 0.5 * (omega(index) + omega(index + 1));
            table.push(Weight {
                value: value as f32,
                rise: values.get(index + 1).map_or(0.0, |next| next - value) as f32,
                response: ((0.5 * middle * ARM_SECONDS).powi(2) / mean_response(middle / TAU)) as f32,
                doubt: doubts[index] as f32,
            });
        }
        Self { table: NoiseTable(table.try_into().expect("the table has its length")), unit, best_omega }
    }
}

/// How far a cubic through four lines misses 1/S between them, in the mean over one spacing of lines.
fn doubts(density: &dyn Fn(f64) -> f64, unit: f64, values: &[f64]) -> Vec<f64> {
    let mut misses = Vec::with_capacity(values.len());
    for (index, value) in values.iter().enumerate() {
        // The entries are evenly spaced only within an octave, so the lines are placed by their ratios.
        let frequency = f64::from(NoiseTable::omega(index)) / TAU;
        let ratio = 1.0 + HALF_SPACING as f64 / f64::from(3 << (NoiseTable::OCTAVE_BITS - 1));
        let at = |half_spacings: i32| (unit * density(frequency * ratio.powi(half_spacings))).recip();
        let interpolated = (9.0 * (at(-1) + at(1)) - at(-3) - at(3)) / 16.0;
        misses.push((value - interpolated).abs());
    }
    let last = values.len() - 1;
    let mean_around = |index: usize| {
        let near = &misses[index.saturating_sub(HALF_SPACING)..=(index + HALF_SPACING).min(last)];
        near.iter().sum::<f64>() / near.len() as f64
    };
    // An end of the table stands for all frequencies beyond it.
    (0..=last)
        .map(|index| if index == 0 || index == last { values[index] } else { mean_around(index) })
        .collect()
}
