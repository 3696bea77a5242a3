//! The lines of a text file that are no rows, and the units that they state.

use super::cells::Separator;
use super::ecsv::entries;
use super::lines::Line;
use super::ruler::Ruler;
use super::unit_row::UnitRow;
use crate::batch::input::columns::{Heading, Remarks};
use crate::batch::input::spelling::normalise;
use crate::error::Result;

#[derive(Default)]
pub(in crate::batch) struct Notes {
    pub unit_rows: Vec<UnitRow>,
    /// Titles and comments.
    pub others: Vec<Line>,
}

impl Notes {
    /// The notes in the `comments` on an array with this many `columns`.
    pub fn of_comments(comments: &[String], columns: usize) -> Self {
        let mut notes = Self::default();
        for (number, comment) in (1..).zip(comments) {
            let line = Line { number, bytes: format!("# {comment}").into_bytes() };
            match UnitRow::read(&line, columns, [Separator::Blanks; 2], true) {
                Some(row) => notes.unit_rows.push(row),
                None => notes.others.push(line),
            }
        }
        notes
    }

    /// Gives the `headings` the units that the notes state. The `rulers` show where the columns stand.
    pub fn apply(&self, headings: &mut [Heading], rulers: &[&Ruler]) -> Result<Remarks> {
        for row in &self.unit_rows {
            row.apply(headings, rulers)?;
        }
        let mut remarks = Remarks::default();
        let entries = entries(&self.others);
        for (index, entry) in entries.iter().enumerate() {
            let by_name =
                headings.iter().position(|heading| normalise(&heading.name) == normalise(&entry.name));
            let position = if entries.len() == headings.len() { Some(index) } else { by_name };
            let Some(heading) = position.map(|position| &mut headings[position]) else { continue };
            heading.state_unit(&entry.unit);
            let sentence = format!("{}: {}", heading.name, entry.description);
            remarks.read(&sentence, &format!("line {}", entry.line), std::slice::from_mut(heading));
        }
        // Of an ECSV header, only the comments in its last part are sentences.
        let meta = self.others.iter().position(|line| line.bytes.starts_with(b"# meta:"));
        let first = if entries.is_empty() { 0 } else { meta.unwrap_or(self.others.len()) };
        for line in &self.others[first..] {
            let text = line.text();
            if entries.is_empty() || !text.contains("unit: ") {
                remarks.read(&text, &format!("line {}", line.number), headings);
            }
        }
        Ok(remarks)
    }
}
