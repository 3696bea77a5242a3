//! The arrays of a run. Each has a name, and the same shape for every row.

use serde::{Deserialize, Serialize};

use crate::npy;

/// Arrays are in the machine's own byte order, because pandas reads no other.
pub(super) const BYTE_ORDER: char = if cfg!(target_endian = "big") { '>' } else { '<' };

/// The name of an array, and the shape of one row's part of it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ArrayShape {
    /// The name of its file, without `.npy`.
    pub name: String,
    /// The lengths of its axes after the first, which counts the rows.
    pub row_shape: Vec<u64>,
}

impl ArrayShape {
    pub(super) fn new(name: &str, row_shape: &[u64]) -> Self {
        Self { name: name.to_owned(), row_shape: row_shape.to_vec() }
    }

    /// How many elements each row has.
    pub fn elements_per_row(&self) -> u64 {
        self.row_shape.iter().product()
    }

    /// The shape of the whole array.
    pub(super) fn with_rows(&self, rows: u64) -> Vec<u64> {
        [&[rows], &self.row_shape[..]].concat()
    }
}

/// The shape of an array and the type of its elements: all that is needed to write it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct ArrayType {
    pub shape: ArrayShape,
    /// The NumPy type of an element, as a Python literal.
    pub descr: String,
    pub element_bytes: usize,
}

impl ArrayType {
    /// An array of plain 64-bit floats.
    pub fn of_numbers(shape: ArrayShape) -> Self {
        Self { shape, descr: format!("'{BYTE_ORDER}f8'"), element_bytes: size_of::<f64>() }
    }

    /// An array of records with these (name, NumPy type) fields.
    pub fn of_records(shape: ArrayShape, fields: &[(&str, String)], record_bytes: usize) -> Self {
        Self { shape, descr: npy::record_type(fields), element_bytes: record_bytes }
    }

    pub fn row_bytes(&self) -> u64 {
        self.shape.elements_per_row() * self.element_bytes as u64
    }

    /// The NPY header of the array with this many rows.
    pub fn header(&self, rows: u64) -> Vec<u8> {
        npy::typed_header(&self.descr, &self.shape.with_rows(rows))
    }

    /// The size of the file with this many rows.
    pub fn file_bytes(&self, rows: u64) -> u128 {
        self.header(rows).len() as u128 + u128::from(rows) * u128::from(self.row_bytes())
    }
}

/// Some rows of an array, in memory.
pub(super) enum ArrayData {
    Records(Vec<u8>),
    Numbers(Vec<f64>),
}

impl ArrayData {
    pub fn bytes(&self) -> &[u8] {
        match self {
            Self::Records(bytes) => bytes,
            Self::Numbers(numbers) => bytemuck::cast_slice(numbers),
        }
    }
}
