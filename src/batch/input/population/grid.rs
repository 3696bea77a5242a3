//! The axes of a grid.

use serde::{Deserialize, Serialize};

/// Equally spaced values of one column, or of its logarithm, both ends included.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Axis {
    /// The name of the column.
    pub column: String,
    /// The first value.
    pub first: f64,
    /// The last value.
    pub last: f64,
    /// How many values there are.
    pub points: u64,
    /// Whether their ratios are equal, not their differences.
    pub logarithmic: bool,
}

impl Axis {
    /// The value at `position`, from 0. The ends are exact, because they are often the limits of the table.
    pub fn value(&self, position: u64) -> f64 {
        if position == 0 {
            return self.first;
        }
        if position + 1 == self.points {
            return self.last;
        }
        let between =
            |first: f64, last: f64| first + (last - first) * position as f64 / (self.points - 1) as f64;
        if self.logarithmic {
            libm::exp10(between(libm::log10(self.first), libm::log10(self.last)))
        } else {
            between(self.first, self.last)
        }
    }
}
