//! How a label is stored in a record.

use super::array::BYTE_ORDER;

/// NumPy stores each character of a string in four bytes.
const CHARACTER_BYTES: usize = 4;

/// How the `id` field is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum IdType {
    /// A 64-bit integer. A label that is not an integer is stored as 0.
    Integer,
    /// A string with room for this many characters.
    Text(usize),
}

impl IdType {
    /// Strings are padded so that the numbers after them stay aligned.
    pub(super) fn bytes(self) -> usize {
        match self {
            Self::Integer => size_of::<i64>(),
            Self::Text(characters) => {
                (CHARACTER_BYTES * characters.max(1)).next_multiple_of(size_of::<f64>())
            }
        }
    }

    pub(super) fn numpy_type(self) -> String {
        match self {
            Self::Integer => format!("{BYTE_ORDER}i8"),
            Self::Text(_) => format!("{BYTE_ORDER}U{}", self.bytes() / CHARACTER_BYTES),
        }
    }

    /// Fills a zeroed `field` with a label.
    pub(super) fn pack(self, label: &str, field: &mut [u8]) {
        if self == Self::Integer {
            field.copy_from_slice(&label.parse::<i64>().unwrap_or(0).to_ne_bytes());
            return;
        }
        for (slot, character) in field.chunks_exact_mut(CHARACTER_BYTES).zip(label.chars()) {
            slot.copy_from_slice(&u32::from(character).to_ne_bytes());
        }
    }
}
