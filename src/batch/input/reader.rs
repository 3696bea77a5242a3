//! Opening an input of any format, and reading its rows in blocks.

use std::fs::{self, File};
use std::io::Read;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use super::array::ArrayCatalogue;
use super::messages::{in_file, require_file};
use super::population::Population;
use super::survey::{Source, Survey};
use super::text::{TextCatalogue, TextRows};
use crate::batch::column::Column;
use crate::batch::layout::IdType;
use crate::batch::row::Row;
use crate::error::{Error, Result, require};
use crate::npy;

enum Format {
    Text(TextCatalogue),
    Array(ArrayCatalogue),
    Population(Population),
}

impl Format {
    fn open(path: &Path) -> Result<(Self, Survey)> {
        if is_npy(path)? {
            let (catalogue, survey) = ArrayCatalogue::open(path)?;
            Ok((Self::Array(catalogue), survey))
        } else if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml")) {
            let (population, survey) = Population::open(path).map_err(in_file(path))?;
            Ok((Self::Population(population), survey))
        } else {
            let (catalogue, survey) = TextCatalogue::open(path).map_err(in_file(path))?;
            Ok((Self::Text(catalogue), survey))
        }
    }
}

fn is_npy(path: &Path) -> Result<bool> {
    let file = File::open(path).map_err(Error::io(path))?;
    let mut start = Vec::new();
    file.take(npy::MAGIC.len() as u64).read_to_end(&mut start).map_err(Error::io(path))?;
    Ok(start == npy::MAGIC)
}

/// A catalogue or a population, checked and counted. Its rows are read only when asked for.
pub struct Input {
    path: PathBuf,
    modified: Option<SystemTime>,
    format: Format,
    source: Source,
    survey: Survey,
}

impl Input {
    /// Opens a population if the name ends in `.toml`. Any other file is a catalogue, and its content
    /// shows whether it is NPY or text.
    pub fn open(path: &Path) -> Result<Self> {
        let modified = require_file(path)?.modified().ok();
        let (format, mut survey) = Format::open(path)?;
        require!(survey.rows > 0, "{}: the catalogue has no rows", path.display());
        survey.warnings.extend(survey.names.warnings());
        let source = Source {
            name: path.file_name().unwrap_or_default().to_string_lossy().into_owned(),
            rows: survey.rows,
            fingerprint: format!("{:08x}", survey.checksum),
            grid: match &format {
                Format::Population(population) => population.grid(),
                _ => Vec::new(),
            },
        };
        Ok(Self { path: path.to_owned(), modified, format, source, survey })
    }

    /// The number of rows, which is never 0.
    #[expect(clippy::len_without_is_empty, reason = "an input without rows does not open")]
    pub fn len(&self) -> u64 {
        self.source.rows
    }

    /// The numeric columns that it has.
    pub fn columns(&self) -> &[Column] {
        &self.survey.names.columns
    }

    /// The type that holds all of its labels, if it has an `id` column.
    pub fn id_type(&self) -> Option<IdType> {
        self.survey.id_type
    }

    /// What the user should know about how it is read, such as the columns that are ignored.
    pub fn warnings(&self) -> &[String] {
        &self.survey.warnings
    }

    /// Fails, naming any likely misspelling, unless it has or can compute a column that `purpose` needs.
    pub fn require(&self, column: Column, purpose: &str) -> Result<()> {
        require!(
            column.follows_from(self.columns()),
            "{}: {} is missing{}; {purpose} needs it",
            self.path.display(),
            column.name(),
            self.survey.names.hint(column)
        );
        Ok(())
    }

    /// A reader of the rows in `range`.
    pub fn rows(&self, range: Range<u64>) -> Result<Rows<'_>> {
        require!(
            range.start <= range.end && range.end <= self.len(),
            "rows {range:?} are not within the {} rows of {}",
            self.len(),
            self.path.display()
        );
        let cursor = match &self.format {
            Format::Text(text) => {
                Cursor::Text(Box::new(text.rows(range.start).map_err(in_file(&self.path))?))
            }
            Format::Array(catalogue) => Cursor::Array(catalogue),
            Format::Population(population) => Cursor::Population(population),
        };
        Ok(Rows { input: self, cursor, left: range })
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    pub(in crate::batch) fn source(&self) -> &Source {
        &self.source
    }

    /// Fails if a catalogue has been written to since it was opened.
    pub(in crate::batch) fn require_unchanged(&self) -> Result<()> {
        // A population is read whole when it is opened.
        if matches!(self.format, Format::Population(_)) {
            return Ok(());
        }
        let modified = fs::metadata(&self.path).and_then(|file| file.modified()).ok();
        require!(
            modified == self.modified,
            "{} changed while it was being read: run again",
            self.path.display()
        );
        Ok(())
    }
}

enum Cursor<'a> {
    Text(Box<TextRows<'a>>),
    Array(&'a ArrayCatalogue),
    Population(&'a Population),
}

/// Reads a range of an [`Input`]'s rows in order.
pub struct Rows<'a> {
    input: &'a Input,
    cursor: Cursor<'a>,
    left: Range<u64>,
}

impl Rows<'_> {
    /// Reads up to `at_most` more rows. The list is empty once all rows have been read.
    pub fn next_block(&mut self, at_most: usize) -> Result<Vec<Row>> {
        let block = self.left.start..self.left.end.min(self.left.start.saturating_add(at_most as u64));
        if block.is_empty() {
            return Ok(Vec::new());
        }
        self.left.start = block.end;
        let mut rows: Vec<_> = block.map(Row::new).collect();
        let filled = match &mut self.cursor {
            Cursor::Text(text) => text.fill(&mut rows).map_err(in_file(&self.input.path)),
            Cursor::Array(catalogue) => catalogue.fill(&mut rows),
            Cursor::Population(population) => {
                population.fill(&mut rows);
                Ok(())
            }
        };
        // A change of the file is reported first, since it would be the cause of any other error.
        self.input.require_unchanged()?;
        filled?;
        Ok(rows)
    }
}
