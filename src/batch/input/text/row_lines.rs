//! Stepping through the lines of a text catalogue that are rows.

use std::path::Path;

use super::cells::{Cells, Separator, comment, is_blank};
use super::lines::{Line, Lines};
use super::preamble::Dialect;
use super::ruler::Placed;
use crate::error::Result;

/// How many lines a quoted cell may run over.
const MAX_LINES_OF_CELL: usize = 100;

/// How many comments are kept to be searched for units.
const MAX_COMMENTS: usize = 2000;

/// Counts the lines of one unusual kind, for a warning.
#[derive(Default)]
pub(super) struct UnusualLines {
    count: u64,
    first_line: Option<u64>,
}

impl UnusualLines {
    pub fn note(&mut self, line: &Line) {
        self.count += 1;
        self.first_line.get_or_insert(line.number);
    }

    pub fn warning(&self, kind: &str) -> Option<String> {
        self.first_line.map(|line| format!("{kind}: {}, the first on line {line}", self.count))
    }
}

pub(super) struct RowLines<'a> {
    lines: Lines,
    dialect: &'a Dialect,
    pub line: Line,
    pub cells: Cells,
    pub has_open_quote: bool,
    pub placed: Placed,
    /// Whether the header stands again between this row and the one before.
    pub follows_header: bool,
    pub commented_rows: UnusualLines,
    /// The first comments below the header.
    pub comments: Vec<Line>,
}

impl<'a> RowLines<'a> {
    pub fn open(path: &Path, dialect: &'a Dialect) -> Result<Self> {
        let mut lines = Lines::open(path)?;
        let mut line = Line::default();
        for _ in 0..dialect.height {
            lines.next(&mut line)?;
        }
        Ok(Self {
            lines,
            dialect,
            line,
            cells: Cells::new(dialect.separator()),
            has_open_quote: false,
            placed: Placed::InOrder,
            follows_header: false,
            commented_rows: UnusualLines::default(),
            comments: Vec::new(),
        })
    }

    /// Moves to the next row and splits it. Returns false at the end of the file.
    pub fn advance(&mut self) -> Result<bool> {
        self.follows_header = false;
        while self.lines.next(&mut self.line)? {
            if is_blank(&self.line.bytes) || self.dialect.attached.contains(&self.line.bytes) {
                continue;
            }
            if self.line.bytes == self.dialect.header {
                self.follows_header = true;
            } else if comment(&self.line.bytes).is_some() {
                self.note_comment();
            } else {
                self.split()?;
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn note_comment(&mut self) {
        // An id such as #12 cannot be told from a row that was commented out.
        if self.dialect.separator() != Separator::Blanks && self.is_whole_row(&self.line.bytes) {
            self.commented_rows.note(&self.line);
        }
        if self.comments.len() < MAX_COMMENTS {
            self.comments.push(self.line.clone());
        }
    }

    fn split(&mut self) -> Result<()> {
        self.has_open_quote = !self.cells.split(&self.line.bytes) && !self.close_quote()?;
        if self.dialect.separator() == Separator::Blanks {
            self.placed = self.dialect.alignment.place(&self.line.bytes, &mut self.cells);
        }
        for (position, null) in self.dialect.nulls.iter().enumerate() {
            if self.cells.get(position) == null {
                self.cells.clear(position);
            }
        }
        Ok(())
    }

    fn is_whole_row(&self, line: &[u8]) -> bool {
        self.dialect.separator().count(line) >= self.dialect.columns()
    }

    /// Joins the lines over which a quoted cell runs, and says whether the quote is closed.
    ///
    /// A stray quote must not join the rows after it, so the search ends at a line that is a whole row.
    fn close_quote(&mut self) -> Result<bool> {
        let mut joined = self.line.bytes.clone();
        let starts_whole = self.is_whole_row(&joined);
        for position in 0..MAX_LINES_OF_CELL {
            let Some(next) = self.lines.peek(position)?.map(|line| line.bytes.clone()) else { break };
            if starts_whole && self.is_whole_row(&next) {
                break;
            }
            joined.push(b'\n');
            joined.extend_from_slice(&next);
            if next.contains(&b'"') && self.cells.split(&joined) {
                if self.cells.len() != self.dialect.columns() {
                    break;
                }
                self.lines.skip(position + 1);
                self.line.bytes = joined;
                return Ok(true);
            }
        }
        self.cells.split(&self.line.bytes);
        Ok(false)
    }
}
