//! A noise curve as a table that the bits of a frequency index, so that no logarithm is needed.

use bytemuck::{Pod, Zeroable};
use fearless_simd::Simd;

use super::singles::{MANTISSA_BITS, SINGLES, Singles};
use crate::number::Real;

/// The noise at one frequency, in units in which the largest `value` is 1.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C, align(16))]
pub struct Weight {
    /// 1/S.
    pub value: f32,
    /// Its change up to the next frequency.
    pub rise: f32,
    /// (x/2)²/ℛ, halfway to the next frequency. See theory (8.12).
    pub response: f32,
    /// How much the lines of a family could misjudge 1/S here.
    pub doubt: f32,
}

/// The weights at [`NoiseTable::omega`].
#[derive(Clone, Debug)]
pub struct NoiseTable(pub Box<[Weight; NoiseTable::LENGTH]>);

/// A [`Weight`] in each lane, at its own frequency.
#[derive(Clone, Copy)]
pub(super) struct Weights<T> {
    pub value: T,
    pub response: T,
    pub doubt: T,
}

impl NoiseTable {
    /// An octave has two to this power entries. Linear interpolation then errs by 2e-4 on the steepest curves.
    pub const OCTAVE_BITS: u32 = 7;
    /// The number of entries, which span 32 octaves.
    pub const LENGTH: usize = 32 << Self::OCTAVE_BITS;
    /// The lowest ω, in radians a second. The table reaches from 4e-8 Hz to 160 Hz.
    pub const LOWEST: f32 = 1.0 / 4_194_304.0;
    /// The bits of a frequency below those that index the table.
    pub const SHIFT: u32 = MANTISSA_BITS - Self::OCTAVE_BITS;

    /// The angular frequency of an entry.
    pub fn omega(index: usize) -> f32 {
        f32::from_bits(Self::LOWEST.to_bits() + ((index as u32) << Self::SHIFT))
    }

    /// Beyond an end, the table has the values of that end.
    #[inline(always)]
    pub(super) fn at<S: Simd>(&self, omega: Singles<S>) -> Weights<Singles<S>> {
        let inside =
            omega.abs().max(omega.splat(Self::LOWEST)).min(omega.splat(Self::omega(Self::LENGTH - 1)));
        let (indices, fraction) = inside.split_bits(Self::SHIFT);
        let first = (Self::LOWEST.to_bits() >> Self::SHIFT) as usize;
        let mut entries = [[0.0; 4]; SINGLES];
        for (entry, index) in entries.iter_mut().zip(indices) {
            // The remainder only matters for a NaN, and spares a check of the bounds.
            *entry = bytemuck::cast(self.0[(index as usize).wrapping_sub(first) % Self::LENGTH]);
        }
        let [value, rise, response, doubt] = omega.transposed(&entries);
        Weights { value: rise.mul_add(fraction, value), response, doubt }
    }
}
