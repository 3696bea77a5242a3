//! The fields of `summary.npy`, and how a record is packed.

use super::array::BYTE_ORDER;
use super::column::Column;
use super::kept::KeptColumn;
use super::label::IdType;
use super::row::Row;
use crate::inspiral::{Inspiral, State};

/// The inputs that a summary has even if the input lacks them.
const ALWAYS: [Column; 6] = [Column::M1, Column::M2, Column::A, Column::P0, Column::E0, Column::Chi2];

type Getter = fn(&Inspiral) -> f64;

/// The fields that describe the whole path of an inspiral, and not only its end.
const WHOLE_PATH: [(&str, Getter); 5] = [
    ("max_delta_phase_r", |inspiral| inspiral.max_delta_phase_r),
    ("linear_until", |inspiral| inspiral.linear_until),
    ("plunge_delta_t", |inspiral| inspiral.plunge_delta_t),
    ("plunge_delta_phase_r", |inspiral| inspiral.plunge_delta_phase_r),
    ("plunge_delta_phase_phi", |inspiral| inspiral.plunge_delta_phase_phi),
];

/// The fields of a summary record, in order and with no padding between them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Layout {
    id: Option<IdType>,
    inputs: Vec<Column>,
    /// The fields that measurements add at the end.
    measured: Vec<&'static str>,
    /// The catalogue's own columns, which follow those.
    pub(super) kept: Vec<KeptColumn>,
}

impl Layout {
    pub(super) fn new(columns: &[Column], id: Option<IdType>, measured: Vec<&'static str>) -> Self {
        let mut inputs = Column::ALL.to_vec();
        inputs.retain(|column| ALWAYS.contains(column) || column.follows_from(columns));
        // x0 goes into the sign of a. If it were kept too, reading the summary back would apply it twice.
        inputs.retain(|&column| column != Column::X0);
        Self { id, inputs, measured, kept: Vec::new() }
    }

    /// The names and NumPy types of the run's own fields, as `numpy.dtype` takes them.
    pub fn fields(&self) -> Vec<(&'static str, String)> {
        let mut fields = Vec::new();
        fields.extend(self.id.map(|id| ("id", id.numpy_type())));
        fields.extend(self.inputs.iter().map(|column| float_field(column.name())));
        fields.push(("status", format!("{BYTE_ORDER}i4")));
        fields.push(("flags", format!("{BYTE_ORDER}u4")));
        fields.extend(Self::state_fields());
        fields.extend(WHOLE_PATH.map(|(name, _)| float_field(name)));
        fields.extend(self.measured.iter().copied().map(float_field));
        fields
    }

    /// The [`Self::fields`], and after them the columns that a catalogue was asked to keep.
    pub fn all_fields(&self) -> Vec<(&str, String)> {
        let kept = self.kept.iter().map(|column| (column.name.as_str(), column.numpy_type()));
        let mut fields: Vec<(&str, String)> = self.fields();
        fields.extend(kept);
        fields
    }

    /// The names and NumPy types of the fields of a [`State`], the record of `trajectories.npy`.
    pub fn state_fields() -> Vec<(&'static str, String)> {
        State::FIELDS.map(float_field).into()
    }

    /// The size of one record.
    pub fn record_bytes(&self) -> usize {
        self.own_bytes() + self.kept.iter().map(KeptColumn::bytes).sum::<usize>()
    }

    fn own_bytes(&self) -> usize {
        let floats = self.inputs.len() + State::FIELDS.len() + WHOLE_PATH.len() + self.measured.len();
        self.id_bytes() + size_of::<i32>() + size_of::<u32>() + floats * size_of::<f64>()
    }

    /// Where in a record the field `name` of a measurement starts, if there is one.
    pub(super) fn measured_offset(&self, name: &str) -> Option<usize> {
        let position = self.measured.iter().position(|&field| field == name)?;
        Some(self.own_bytes() - (self.measured.len() - position) * size_of::<f64>())
    }

    /// Fills a zeroed `record`. `measured` has a value for each field that measurements add.
    pub(super) fn pack(&self, row: &Row, inspiral: &Inspiral, measured: &[f64], record: &mut [u8]) {
        let (id_field, mut rest) = record.split_at_mut(self.id_bytes());
        if let Some(id) = self.id {
            id.pack(row.id.as_deref().unwrap_or_default(), id_field);
        }
        for &column in &self.inputs {
            put(&mut rest, &input_value(column, row, inspiral).to_ne_bytes());
        }
        put(&mut rest, &i32::from(inspiral.status.code()).to_ne_bytes());
        put(&mut rest, &inspiral.flags.bits().to_ne_bytes());
        put(&mut rest, bytemuck::bytes_of(&inspiral.end));
        put(&mut rest, bytemuck::bytes_of(&WHOLE_PATH.map(|(_, get)| get(inspiral))));
        put(&mut rest, bytemuck::cast_slice(measured));
        for (column, cell) in self.kept.iter().zip(&row.kept) {
            column.pack(cell, rest.split_off_mut(..column.bytes()).expect("the record has every field"));
        }
    }

    fn id_bytes(&self) -> usize {
        self.id.map_or(0, IdType::bytes)
    }
}

fn float_field(name: &'static str) -> (&'static str, String) {
    (name, format!("{BYTE_ORDER}f8"))
}

/// What the summary shows for an input column.
fn input_value(column: Column, row: &Row, inspiral: &Inspiral) -> f64 {
    match column {
        Column::A => row.signed_spin(),
        Column::P0 if inspiral.status.ran() => inspiral.p0,
        Column::E0 if inspiral.status.ran() => inspiral.e0,
        Column::Chi2 => row.get(column).unwrap_or(0.0),
        _ => row.given_or_computed(column).unwrap_or(f64::NAN),
    }
}

/// Copies `bytes` to the start of `rest`, and moves `rest` past them.
fn put(rest: &mut &mut [u8], bytes: &[u8]) {
    let (field, after) = std::mem::take(rest).split_at_mut(bytes.len());
    field.copy_from_slice(bytes);
    *rest = after;
}
