//! Catalogues as text: CSV and its relatives.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use super::cells::Cells;
use super::ecsv::is_key;
use super::lines::{Line, Lines};
use super::notes::Notes;
use super::preamble::{Dialect, Preamble};
use super::row_lines::{RowLines, UnusualLines};
use super::ruler::Placed;
use crate::batch::input::census::Census;
use crate::batch::input::columns::{ColumnOptions, Names, Role};
use crate::batch::input::labels::label;
use crate::batch::input::number::{Cell, DecimalMark};
use crate::batch::input::record::{Record, read_row};
use crate::batch::input::survey::Survey;
use crate::batch::input::units::Dimension;
use crate::batch::row::Row;
use crate::error::{Result, require};

/// How many of the first rows decide whether the decimal mark is a point or a comma.
const ROWS_FOR_DECIMAL_MARK: u64 = 1000;

pub(in crate::batch) struct TextCatalogue {
    path: PathBuf,
    dialect: Dialect,
    mark: DecimalMark,
}

impl TextCatalogue {
    pub fn open(path: &Path, options: &ColumnOptions) -> Result<(Self, Survey)> {
        let Preamble { names, dialect, notes, last_line } = Preamble::read(&mut Lines::open(path)?, options)?;
        let mut headings = options.headings(&names)?;
        let remarks = notes.apply(&mut headings, &dialect.rulers())?;
        let names = Names::new(headings, options)?;
        let mut warnings = remarks.warnings(names.read_headings());

        let mut lines = RowLines::open(path, &dialect)?;
        let mut pass = FirstPass::new(names, &dialect);
        while lines.advance()? {
            pass.note(&lines)?;
        }
        pass.late_lines.extend(lines.comments.iter().filter(|line| line.number > last_line).cloned());
        warnings.extend(pass.check_late_lines()?);
        let short = "rows with fewer cells than the header, whose last columns are taken as blank";
        warnings.extend(pass.short_rows.warning(short));
        warnings
            .extend(lines.commented_rows.warning("rows that are skipped because they start like a comment"));

        let FirstPass { census, hasher, rows, mark, .. } = pass;
        let mut survey = census.finish(rows, hasher.finalize(), false)?;
        survey.warnings.extend(warnings);
        Ok((Self { path: path.to_owned(), dialect, mark }, survey))
    }

    /// A reader that starts at row `first`.
    pub fn rows(&self, first: u64) -> Result<TextRows<'_>> {
        let mut rows = TextRows { mark: self.mark, lines: RowLines::open(&self.path, &self.dialect)? };
        (0..first).try_for_each(|_| rows.advance())?;
        Ok(rows)
    }
}

/// What is gathered while the file is read for the first time.
struct FirstPass<'a> {
    dialect: &'a Dialect,
    census: Census,
    hasher: crc32fast::Hasher,
    rows: u64,
    mark: DecimalMark,
    short_rows: UnusualLines,
    /// Lines among the rows that may state units.
    late_lines: Vec<Line>,
}

impl<'a> FirstPass<'a> {
    fn new(names: Names, dialect: &'a Dialect) -> Self {
        let mut hasher = crc32fast::Hasher::new();
        hasher.update(&dialect.header);
        Self {
            dialect,
            census: Census::new(names),
            hasher,
            rows: 0,
            mark: DecimalMark::default(),
            short_rows: UnusualLines::default(),
            late_lines: Vec::new(),
        }
    }

    fn note(&mut self, lines: &RowLines) -> Result<()> {
        let RowLines { line, cells, .. } = lines;
        self.hasher.update(b"\n");
        self.hasher.update(&line.bytes);
        match lines.placed {
            Placed::InOrder if cells.len() < self.dialect.columns() => self.short_rows.note(line),
            Placed::InOrder => {}
            // Earlier versions put these cells into other columns, so their runs are not this one.
            Placed::Moved | Placed::Unclear => self.hasher.update(b" moved"),
        }
        if self.rows < ROWS_FOR_DECIMAL_MARK {
            for (cell, role) in cells.iter().zip(&self.census.names().roles) {
                // A later column may not be needed, and must then not change how the others are read.
                if matches!(role, Role::Number(column) if column.is_in_first_release()) {
                    self.mark.note(cell);
                }
            }
        }
        if lines.follows_header && self.dialect.unit_row(line, true).is_some() {
            self.late_lines.push(line.clone());
        }
        self.rows += 1;
        self.census.note(&TextRecord { cells, mark: self.mark }, format_args!("line {}", line.number))
    }

    /// Fails if a line among the rows changes a unit, as where two files were joined. Returns the warnings.
    fn check_late_lines(&self) -> Result<Vec<String>> {
        let names = self.census.names();
        let mut notes = Notes::default();
        for line in &self.late_lines {
            match self.dialect.unit_row(line, true).filter(|_| !is_key(line, &self.late_lines)) {
                Some(row) => notes.unit_rows.push(row),
                None => notes.others.push(line.clone()),
            }
        }
        let mut headings = names.headings.clone();
        for heading in &mut headings {
            heading.units.clear();
            heading.remarks.clear();
        }
        let remarks = notes.apply(&mut headings, &self.dialect.rulers())?;
        for (position, heading) in headings.iter().enumerate() {
            let Role::Number(column) = names.roles[position] else { continue };
            let dimension = Dimension::of(column);
            require!(
                !heading.has_unit(dimension) || heading.conversion(dimension)? == names.conversions[position],
                "a line below the first row gives column {} the unit {}: a column has one unit, which must be \
                 stated above the rows",
                heading.shown(),
                heading.stated_units(dimension).0[0]
            );
        }
        Ok(remarks.warnings(names.read_headings()))
    }
}

struct TextRecord<'a> {
    cells: &'a Cells,
    mark: DecimalMark,
}

impl Record for TextRecord<'_> {
    fn cell(&self, position: usize) -> Cell {
        self.mark.parse(self.cells.get(position))
    }

    fn text(&self, position: usize) -> Result<Cow<'_, str>, Cow<'_, str>> {
        let cell = self.cells.get(position);
        str::from_utf8(cell).map(label).map_err(|_| String::from_utf8_lossy(cell))
    }
}

pub(in crate::batch) struct TextRows<'a> {
    mark: DecimalMark,
    lines: RowLines<'a>,
}

impl TextRows<'_> {
    fn advance(&mut self) -> Result<()> {
        require!(self.lines.advance()?, "the file got shorter while it was being read");
        Ok(())
    }

    /// Reads the values of the next `rows`.
    pub fn fill(&mut self, survey: &Survey, rows: &mut [Row]) -> Result<()> {
        for row in rows {
            self.advance()?;
            row.line = Some(self.lines.line.number);
            if let Some(cause) = self.fault(survey.names.roles.len()) {
                row.reject(cause);
            }
            let record = TextRecord { cells: &self.lines.cells, mark: self.mark };
            read_row(&record, &survey.names, &survey.kept, row);
        }
        Ok(())
    }

    /// Why the cells of the current line cannot be matched with this many `columns`.
    fn fault(&self, columns: usize) -> Option<String> {
        let filled = self.lines.cells.filled(columns);
        if self.lines.has_open_quote {
            Some("a quote is opened and not closed".to_owned())
        } else if filled > columns {
            Some(format!(
                "the row has {filled} cells and the header {columns}: is there a separator within a value?"
            ))
        } else if self.lines.placed == Placed::Unclear {
            Some(format!(
                "the row has {filled} cells and the header {columns}, and its spaces do not show which are blank: \
                 write nan in those"
            ))
        } else {
            None
        }
    }
}
