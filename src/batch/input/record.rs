//! From the cells of a catalogue, in any format, to a row.

use std::borrow::Cow;

use super::columns::{Names, Role};
use super::messages::quoted;
use super::number::Cell;
use crate::batch::kept::{KeptColumn, KeptType};
use crate::batch::row::Row;
use crate::inspiral::Status;

/// The cells of one row of a catalogue.
pub(super) trait Record {
    fn cell(&self, position: usize) -> Cell;

    /// A cell as text. If it is not valid Unicode, the error holds what can be shown of it.
    fn text(&self, position: usize) -> Result<Cow<'_, str>, Cow<'_, str>>;

    fn shown(&self, position: usize) -> Cow<'_, str> {
        self.text(position).unwrap_or_else(|shown| shown)
    }
}

/// Gives `row` the values of `record`, in our units.
pub(super) fn read_row(record: &impl Record, names: &Names, kept: &[KeptColumn], row: &mut Row) {
    for (position, role) in names.roles.iter().enumerate() {
        match *role {
            Role::Number(column) => match record.cell(position) {
                Cell::Number(value) => row.set(column, names.conversions[position].apply(value)),
                Cell::Blank => row.leave_blank(column),
                Cell::Bad(cause) => {
                    row.reject_cell(
                        column,
                        format!("{} = {} {cause}", column.name(), quoted(&record.shown(position))),
                    );
                }
            },
            Role::Id => row.id = Some(record.shown(position).into_owned()),
            Role::Ignored => {}
        }
    }
    for (&position, column) in names.kept.iter().zip(kept) {
        row.kept.push(match (column.kind, record.cell(position)) {
            (KeptType::Number, Cell::Number(value)) => format!("{value:e}"),
            _ => record.shown(position).into_owned(),
        });
    }
    if names.has_solved_starts && !was_unreadable(record, names) {
        row.forget_solved_start();
    }
}

/// Whether a row of a summary could not be read. Nothing was solved for it, so it holds only what was given.
fn was_unreadable(record: &impl Record, names: &Names) -> bool {
    let status = names.headings.iter().position(|heading| heading.name.eq_ignore_ascii_case("status"));
    status.is_some_and(|position| record.cell(position) == Cell::Number(Status::Unreadable.code().into()))
}
