//! What a user asks of a table.

use serde::{Deserialize, Serialize};

use crate::error::{Result, require};
use crate::flux::MAX_SPIN;

/// What to build. A new table covers e0 ≤ 0.9 and gaps from 0.002 to 200.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TableSettings {
    /// The lowest and the highest spin; equal for a table of one spin.
    pub spins: [f64; 2],
    /// The relative error of the rates to aim for in [`Region::Smooth`](crate::Region::Smooth).
    pub tolerance: f64,
}

impl TableSettings {
    /// The tolerance of the embedded table.
    pub const DEFAULT_TOLERANCE: f64 = 1e-7;

    /// Spins from `low` to `high` at the default tolerance.
    pub fn new(low: f64, high: f64) -> Self {
        Self { spins: [low, high], tolerance: Self::DEFAULT_TOLERANCE }
    }

    pub(super) fn check(&self) -> Result<()> {
        for a in self.spins {
            require!(
                a.abs() <= MAX_SPIN,
                "a = {a} is out of range: a table's spins must be from -{MAX_SPIN} to {MAX_SPIN}"
            );
        }
        let [low, high] = self.spins;
        require!(
            low == high || high - low >= 1e-6,
            "the spins {low}:{high} are no range: the second must be larger by 1e-6 or more"
        );
        let tolerance = self.tolerance;
        require!(
            (1e-8..=1e-2).contains(&tolerance),
            "tolerance = {tolerance:e} is out of range: it must be from 1e-8 to 1e-2"
        );
        Ok(())
    }
}
