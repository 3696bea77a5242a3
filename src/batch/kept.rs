//! Columns of a catalogue that a run does not use, and copies into its summary.

use super::array::BYTE_ORDER;
use super::column::Column;
use super::label::IdType;
use crate::error::{Result, require};
use crate::inspiral::State;

/// With these limits, the names always fit into the header of an NPY file.
const MAX_COLUMNS: usize = 100;
const MAX_NAME_CHARACTERS: usize = 50;

/// How the names of a summary's own fields begin, besides those of the inputs and of a state.
const RESERVED_STARTS: [&str; 3] = ["sigma_", "plunge_delta_", "max_delta_"];
const RESERVED: [&str; 9] =
    ["id", "status", "flags", "linear_until", "snr", "snr_sky", "dephasing", "sky_area", "spin_bias"];

/// How a kept column is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum KeptType {
    /// A 64-bit float, which is NaN for a blank.
    Number,
    Label(IdType),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct KeptColumn {
    /// The name of its field.
    pub name: String,
    pub kind: KeptType,
}

impl KeptColumn {
    /// The fields for columns with these names and types.
    ///
    /// A name that a summary may use itself gets `input_` in front. So a catalogue's `snr` is never
    /// taken for ours, even in a run that computes none.
    pub fn named(columns: &[(&str, KeptType)]) -> Result<Vec<Self>> {
        require!(
            columns.len() <= MAX_COLUMNS,
            "{} columns are to be kept, and the limit is {MAX_COLUMNS}",
            columns.len()
        );
        let mut kept: Vec<Self> = Vec::new();
        for &(name, kind) in columns {
            let mut name = name.to_owned();
            while is_reserved(&name) || kept.iter().any(|other| other.name == name) {
                name.insert_str(0, "input_");
            }
            require!(
                name.chars().count() <= MAX_NAME_CHARACTERS,
                "the name {name:?} is too long to keep: the limit is {MAX_NAME_CHARACTERS} characters"
            );
            kept.push(Self { name, kind });
        }
        Ok(kept)
    }

    pub fn numpy_type(&self) -> String {
        match self.kind {
            KeptType::Number => format!("{BYTE_ORDER}f8"),
            KeptType::Label(label) => label.numpy_type(),
        }
    }

    pub fn bytes(&self) -> usize {
        match self.kind {
            KeptType::Number => size_of::<f64>(),
            KeptType::Label(label) => label.bytes(),
        }
    }

    /// Fills a zeroed `field` with a cell.
    pub fn pack(&self, cell: &str, field: &mut [u8]) {
        match self.kind {
            KeptType::Number => field.copy_from_slice(&cell.parse().unwrap_or(f64::NAN).to_ne_bytes()),
            KeptType::Label(label) => label.pack(cell, field),
        }
    }
}

fn is_reserved(name: &str) -> bool {
    is_result(name) || Column::ALL.iter().any(|column| column.name() == name)
}

/// Whether a summary may have a field of this name, apart from its inputs.
pub(super) fn is_result(name: &str) -> bool {
    RESERVED.contains(&name)
        || RESERVED_STARTS.iter().any(|start| name.starts_with(start))
        || State::FIELDS.contains(&name)
}
