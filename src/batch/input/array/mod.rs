//! NPY files as tables.

mod catalogue;
mod table;

pub(super) use catalogue::{ArrayCatalogue, headings};
pub(super) use table::{ArrayTable, BLANK_BITS, open_array};
