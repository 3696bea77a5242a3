//! Catalogues as text: CSV and its relatives.

use std::path::{Path, PathBuf};

use super::cells::{Cells, Separator, comment, is_blank};
use super::header::Header;
use super::labels::{Labels, label};
use super::lines::{Line, Lines};
use super::messages::quoted;
use super::names::Names;
use super::number::{Cell, DecimalMark};
use super::role::Role;
use super::survey::Survey;
use crate::batch::column::Column;
use crate::batch::row::Row;
use crate::error::{Result, require};

/// How many of the first rows decide whether the decimal mark is a point or a comma.
const ROWS_FOR_DECIMAL_MARK: u64 = 1000;

/// How many lines a quoted cell may run over.
const MAX_LINES_OF_CELL: usize = 100;

pub(super) struct TextCatalogue {
    path: PathBuf,
    roles: Vec<Role>,
    mark: DecimalMark,
}

impl TextCatalogue {
    pub fn open(path: &Path) -> Result<(Self, Survey)> {
        let mut records = Records::open(path)?;
        let names = Names::new(&records.header.names)?;
        let id = names.position(Role::Id);
        let mut labels = Labels::default();
        let mut mark = DecimalMark::default();
        let mut hasher = crc32fast::Hasher::new();
        hasher.update(&records.header.text);
        let mut rows = 0;
        let mut short_rows = UnusualLines::default();
        while records.advance()? {
            let Records { line, cells, .. } = &records;
            hasher.update(b"\n");
            hasher.update(&line.bytes);
            if let Some(id) = id {
                let id = str::from_utf8(cells.get(id)).ok().map(label);
                labels.note(id.as_deref(), format_args!("line {}", line.number))?;
            }
            if rows < ROWS_FOR_DECIMAL_MARK {
                for (cell, role) in cells.iter().zip(&names.roles) {
                    // A later column may not be needed, and must then not change how the others are read.
                    if matches!(role, Role::Number(column) if column.is_in_first_release()) {
                        mark.note(cell);
                    }
                }
            }
            if cells.len() < names.roles.len() {
                short_rows.note(line);
            }
            rows += 1;
        }
        let warnings = [
            short_rows
                .warning("rows with fewer cells than the header, whose last columns are taken as blank"),
            records.commented_rows.warning("rows that are skipped because they start like a comment"),
        ];
        let catalogue = Self { path: path.to_owned(), roles: names.roles.clone(), mark };
        let survey = Survey {
            names,
            rows,
            checksum: hasher.finalize(),
            id_type: id.map(|_| labels.id_type(true)),
            warnings: warnings.into_iter().flatten().collect(),
        };
        Ok((catalogue, survey))
    }

    /// A reader that starts at row `first`.
    pub fn rows(&self, first: u64) -> Result<TextRows<'_>> {
        let mut rows = TextRows { catalogue: self, records: Records::open(&self.path)? };
        (0..first).try_for_each(|_| rows.advance())?;
        Ok(rows)
    }
}

pub(super) struct TextRows<'a> {
    catalogue: &'a TextCatalogue,
    records: Records,
}

impl TextRows<'_> {
    fn advance(&mut self) -> Result<()> {
        require!(self.records.advance()?, "the file got shorter while it was being read");
        Ok(())
    }

    /// Reads the values of the next `rows`.
    pub fn fill(&mut self, rows: &mut [Row]) -> Result<()> {
        for row in rows {
            self.advance()?;
            self.read_row(row);
        }
        Ok(())
    }

    /// Gives `row` the values of the current line.
    fn read_row(&self, row: &mut Row) {
        let TextCatalogue { roles, mark, .. } = self.catalogue;
        let Records { line, cells, has_open_quote, .. } = &self.records;
        row.line = Some(line.number);
        if *has_open_quote {
            row.reject("a quote is opened and not closed".into());
        }
        let columns = roles.len();
        let filled = cells.filled(columns);
        if filled > columns {
            row.reject(format!(
                "the row has {filled} cells and the header {columns}: is there a separator within a value?"
            ));
        }
        for (position, role) in roles.iter().enumerate() {
            let cell = cells.get(position);
            match *role {
                Role::Number(column) => read_number(cell, *mark, column, row),
                Role::Id => row.id = Some(label(&String::from_utf8_lossy(cell))),
                Role::Ignored => {}
            }
        }
    }
}

fn read_number(cell: &[u8], mark: DecimalMark, column: Column, row: &mut Row) {
    match mark.parse(cell) {
        Cell::Number(value) => row.set(column, value),
        Cell::Blank => row.leave_blank(column),
        Cell::Bad(cause) => {
            let cell = quoted(&String::from_utf8_lossy(cell));
            row.reject_cell(column, format!("{} = {cell} {cause}", column.name()));
        }
    }
}

/// Counts the lines of one unusual kind, for a warning.
#[derive(Default)]
struct UnusualLines {
    count: u64,
    first_line: Option<u64>,
}

impl UnusualLines {
    fn note(&mut self, line: &Line) {
        self.count += 1;
        self.first_line.get_or_insert(line.number);
    }

    fn warning(&self, kind: &str) -> Option<String> {
        self.first_line.map(|line| format!("{kind}: {}, the first on line {line}", self.count))
    }
}

/// Steps through the lines that are rows.
struct Records {
    lines: Lines,
    header: Header,
    line: Line,
    cells: Cells,
    has_open_quote: bool,
    commented_rows: UnusualLines,
}

impl Records {
    fn open(path: &Path) -> Result<Self> {
        let mut lines = Lines::open(path)?;
        let header = Header::find(&mut lines)?;
        let cells = Cells::new(header.separator);
        Ok(Self {
            lines,
            header,
            line: Line::default(),
            cells,
            has_open_quote: false,
            commented_rows: UnusualLines::default(),
        })
    }

    /// Moves to the next row and splits it. Returns false at the end of the file.
    fn advance(&mut self) -> Result<bool> {
        while self.lines.next(&mut self.line)? {
            if is_blank(&self.line.bytes) || self.line.bytes == self.header.text {
                continue;
            }
            if let Some(remark) = comment(&self.line.bytes) {
                // An id such as #12 cannot be told from a row that was commented out.
                if self.header.separator != Separator::Blanks && self.is_whole_row(remark) {
                    self.commented_rows.note(&self.line);
                }
                continue;
            }
            self.has_open_quote = !self.cells.split(&self.line.bytes) && !self.close_quote()?;
            return Ok(true);
        }
        Ok(false)
    }

    fn is_whole_row(&self, line: &[u8]) -> bool {
        self.header.separator.count(line) >= self.header.names.len()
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
                if self.cells.len() != self.header.names.len() {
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
