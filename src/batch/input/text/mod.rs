//! Text files: their lines and cells, their headers, and the units that these state.

mod catalogue;
mod cells;
mod ecsv;
mod header;
mod lines;
mod listed;
mod notes;
mod phrases;
mod preamble;
mod row_lines;
mod ruler;
mod unit_row;

pub(super) use catalogue::{TextCatalogue, TextRows};
pub(super) use cells::{Cells, Separator, comment, is_blank};
pub(super) use ecsv::entries;
pub(super) use lines::{Line, Lines};
pub(super) use listed::listed_columns;
pub(super) use notes::Notes;
pub(super) use phrases::{NAME_LABELS, names, unmarked};
pub(super) use unit_row::UnitRow;
