//! Which mode is meant.

use crate::error::{Result, require};

pub(crate) const MAX_L: u32 = 200;
const MAX_N: i32 = 100_000;

/// The three indices of a mode, whose frequency is mΩ_φ + nΩ_r.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ModeIndex {
    /// The polar index, from 2 to 200.
    pub l: u32,
    /// The azimuthal index, from −l to l.
    pub m: i32,
    /// The radial harmonic.
    pub n: i32,
}

impl ModeIndex {
    /// Whether the mode does not oscillate. It then carries no flux and has no amplitudes.
    pub fn is_static(self) -> bool {
        self.m == 0 && self.n == 0
    }

    pub(crate) fn check(self) -> Result<()> {
        let Self { l, m, n } = self;
        require!(
            (2..=MAX_L).contains(&l),
            "l = {l} is out of range: gravitational modes have l from 2, up to {MAX_L} here"
        );
        require!(m.unsigned_abs() <= l, "m = {m} is out of range: it must be from -{l} to {l}");
        require!(
            (-MAX_N..=MAX_N).contains(&n),
            "n = {n} is out of range: it must be from -{MAX_N} to {MAX_N}"
        );
        Ok(())
    }
}
