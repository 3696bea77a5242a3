//! The fields of `summary.npy`, and how a record is packed.

use super::column::Column;
use super::row::Row;
use crate::inspiral::{Inspiral, State};

/// Arrays are in the machine's own byte order, which pandas needs.
const BYTE_ORDER: char = if cfg!(target_endian = "big") { '>' } else { '<' };

/// The inputs that a summary has even if the input lacks them.
const ALWAYS: [Column; 6] = [Column::M1, Column::M2, Column::A, Column::P0, Column::E0, Column::Chi2];

type Getter = fn(&Inspiral) -> f64;

const WHOLE_PATH: [(&str, Getter); 5] = [
    ("max_delta_phase_r", |inspiral| inspiral.max_delta_phase_r),
    ("linear_until", |inspiral| inspiral.linear_until),
    ("plunge_delta_t", |inspiral| inspiral.plunge_delta_t),
    ("plunge_delta_phase_r", |inspiral| inspiral.plunge_delta_phase_r),
    ("plunge_delta_phase_phi", |inspiral| inspiral.plunge_delta_phase_phi),
];

const LOUDNESS: [&str; 2] = ["snr", "dephasing"];

/// How the `id` field is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum IdType {
    /// A 64-bit integer. A label that is none is stored as 0.
    Integer,
    /// A string with room for this many characters.
    Text(usize),
}

impl IdType {
    /// Strings are padded so that the numbers after them stay aligned.
    fn bytes(self) -> usize {
        match self {
            Self::Integer => 8,
            Self::Text(characters) => (4 * characters.max(1)).next_multiple_of(8),
        }
    }
}

/// The fields of a summary record, in order and with no padding between them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Layout {
    id: Option<IdType>,
    inputs: Vec<Column>,
    loudness: bool,
}

impl Layout {
    pub(super) fn new(columns: &[Column], id: Option<IdType>, loudness: bool) -> Self {
        // x0 is folded into the sign of a; kept as well, it would be applied twice on reading back.
        let kept =
            |column: &Column| *column != Column::X0 && (ALWAYS.contains(column) || columns.contains(column));
        Self { id, inputs: Column::ALL.iter().copied().filter(kept).collect(), loudness }
    }

    /// The names and NumPy types of the fields, as `numpy.dtype` takes them.
    pub fn fields(&self) -> Vec<(&'static str, String)> {
        let real = |name| (name, format!("{BYTE_ORDER}f8"));
        let id = self.id.map(|id| match id {
            IdType::Integer => ("id", format!("{BYTE_ORDER}i8")),
            IdType::Text(_) => ("id", format!("{BYTE_ORDER}U{}", id.bytes() / 4)),
        });
        id.into_iter()
            .chain(self.inputs.iter().map(|column| real(column.name())))
            .chain([("status", format!("{BYTE_ORDER}i4")), ("flags", format!("{BYTE_ORDER}u4"))])
            .chain(Self::state_fields())
            .chain(WHOLE_PATH.map(|(name, _)| real(name)))
            .chain(LOUDNESS.into_iter().filter(|_| self.loudness).map(real))
            .collect()
    }

    /// The names and NumPy types of the fields of a [`State`], the record of `trajectories.npy`.
    pub fn state_fields() -> Vec<(&'static str, String)> {
        State::FIELDS.map(|name| (name, format!("{BYTE_ORDER}f8"))).into()
    }

    /// The size of one record.
    pub fn record_bytes(&self) -> usize {
        let loudness = if self.loudness { LOUDNESS.len() } else { 0 };
        let reals = self.inputs.len() + State::FIELDS.len() + WHOLE_PATH.len() + loudness;
        self.id.map_or(0, IdType::bytes) + size_of::<i32>() + size_of::<u32>() + reals * size_of::<f64>()
    }

    /// Fills a zeroed `record`. `loudness` is the SNR and the dephasing, if the layout has them.
    pub(super) fn pack(&self, row: &Row, inspiral: &Inspiral, loudness: Option<[f64; 2]>, record: &mut [u8]) {
        let (id, mut rest) = record.split_at_mut(self.id.map_or(0, IdType::bytes));
        let label = row.id.as_deref().unwrap_or_default();
        if self.id == Some(IdType::Integer) {
            id.copy_from_slice(&label.parse::<i64>().unwrap_or(0).to_ne_bytes());
        } else {
            for (slot, character) in id.chunks_exact_mut(4).zip(label.chars()) {
                slot.copy_from_slice(&u32::from(character).to_ne_bytes());
            }
        }
        let mut put = |bytes: &[u8]| {
            let (slot, after) = std::mem::take(&mut rest).split_at_mut(bytes.len());
            slot.copy_from_slice(bytes);
            rest = after;
        };
        for &column in &self.inputs {
            let value = match column {
                Column::A => row.signed_spin(),
                Column::P0 if inspiral.status.ran() => inspiral.p0,
                Column::E0 if inspiral.status.ran() => inspiral.e0,
                Column::Chi2 => row.get(column).unwrap_or(0.0),
                _ => row.get(column).unwrap_or(f64::NAN),
            };
            put(&value.to_ne_bytes());
        }
        put(&i32::from(inspiral.status.code()).to_ne_bytes());
        put(&inspiral.flags.bits().to_ne_bytes());
        put(bytemuck::bytes_of(&inspiral.end));
        put(bytemuck::bytes_of(&WHOLE_PATH.map(|(_, get)| get(inspiral))));
        if let Some(loudness) = loudness {
            put(bytemuck::bytes_of(&loudness));
        }
    }
}
