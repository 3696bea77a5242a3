//! The coefficients of one series in a table file.
//!
//! Most coefficients are so small that 32 bits hold all that matters of them, and the fit rounds
//! those. A bit for each group of eight says whether it is stored in 32 bits or in 64.

use kerrspiral_kernels::inspiral::table::Coefficients;
use kerrspiral_kernels::number::LANES;

/// Whether 32 bits hold the group exactly.
fn is_short(group: &Coefficients) -> bool {
    group.0.iter().all(|&number| f64::from(number as f32) == number)
}

pub(super) fn encode(groups: &[Coefficients], bytes: &mut Vec<u8>) {
    for eight in groups.chunks(8) {
        bytes.push(eight.iter().enumerate().map(|(bit, group)| u8::from(is_short(group)) << bit).sum());
    }
    for group in groups {
        if is_short(group) {
            bytes.extend(group.0.into_iter().flat_map(|number| (number as f32).to_le_bytes()));
        } else {
            bytes.extend(group.0.into_iter().flat_map(f64::to_le_bytes));
        }
    }
}

/// Reads one series after the other.
pub(super) struct Reader<'a> {
    rest: &'a [u8],
    /// Files of version 1 have none.
    has_bits: bool,
}

impl<'a> Reader<'a> {
    pub fn new(bytes: &'a [u8], version: u32) -> Self {
        Self { rest: bytes, has_bits: version > 1 }
    }

    pub fn is_empty(&self) -> bool {
        self.rest.is_empty()
    }

    /// The next `count` groups, unless the bytes end first.
    pub fn read(&mut self, count: usize) -> Option<Vec<Coefficients>> {
        let bits = if self.has_bits { self.rest.split_off(..count.div_ceil(8))? } else { &[] };
        let mut groups = Vec::with_capacity(count);
        for index in 0..count {
            let is_short = bits.get(index / 8).is_some_and(|byte| byte >> (index % 8) & 1 == 1);
            groups.push(Coefficients(if is_short {
                self.words()?.map(f32::from_le_bytes).map(f64::from)
            } else {
                self.words()?.map(f64::from_le_bytes)
            }));
        }
        Some(groups)
    }

    fn words<const BYTES: usize>(&mut self) -> Option<[[u8; BYTES]; LANES]> {
        self.rest.split_off(..BYTES * LANES)?.as_chunks().0.first_chunk().copied()
    }
}
