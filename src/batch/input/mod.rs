//! Where rows come from: a text catalogue, an NPY catalogue or a population.

mod array;
mod cells;
mod distribution;
mod grid;
mod header;
mod labels;
mod lines;
mod names;
mod noise;
mod number;
mod population;
mod text;
mod values;

use std::fs::{self, File};
use std::io::Read;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use serde::{Deserialize, Serialize};

use self::array::ArrayCatalogue;
pub use self::grid::Axis;
use self::names::Names;
pub use self::noise::read_noise_curve;
use self::population::Population;
use self::text::{TextCatalogue, TextRows};
use super::column::Column;
use super::layout::IdType;
use super::row::Row;
use crate::error::{Error, Result, require};
use crate::npy;

/// An input, as `run.json` records it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Source {
    pub name: String,
    pub rows: u64,
    pub fingerprint: String,
    pub grid: Vec<Axis>,
}

/// What a first look at a whole input finds.
struct Survey {
    names: Names,
    rows: u64,
    checksum: u32,
    id_type: Option<IdType>,
    warnings: Vec<String>,
}

enum Format {
    Text(TextCatalogue),
    Array(ArrayCatalogue),
    Population(Population),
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
    /// Opens a population if the name ends in `.toml`, else a catalogue, as NPY or text by its content.
    pub fn open(path: &Path) -> Result<Self> {
        let modified = require_file(path)?.modified().ok();
        let mut magic = Vec::new();
        let file = File::open(path).map_err(Error::io(path))?;
        file.take(npy::MAGIC.len() as u64).read_to_end(&mut magic).map_err(Error::io(path))?;
        let mut grid = Vec::new();
        let (format, mut survey) = if magic == npy::MAGIC {
            ArrayCatalogue::open(path).map(|(catalogue, survey)| (Format::Array(catalogue), survey))?
        } else if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml")) {
            let (population, survey) = Population::open(path).map_err(in_file(path))?;
            grid = population.grid();
            (Format::Population(population), survey)
        } else {
            let (catalogue, survey) = TextCatalogue::open(path).map_err(in_file(path))?;
            (Format::Text(catalogue), survey)
        };
        require!(survey.rows > 0, "{}: the catalogue has no rows", path.display());
        survey.warnings.extend(survey.names.warning());
        let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        let source =
            Source { name, rows: survey.rows, fingerprint: format!("{:08x}", survey.checksum), grid };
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

    /// Fails, naming any likely misspelling, unless it has a column that `purpose` needs.
    pub fn require(&self, column: Column, purpose: &str) -> Result<()> {
        require!(
            self.columns().contains(&column),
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

    pub(super) fn path(&self) -> &Path {
        &self.path
    }

    pub(super) fn source(&self) -> &Source {
        &self.source
    }

    /// Fails if a catalogue has been written to since it was opened.
    pub(super) fn require_unchanged(&self) -> Result<()> {
        let modified = || fs::metadata(&self.path).and_then(|file| file.modified()).ok();
        require!(
            matches!(self.format, Format::Population(_)) || modified() == self.modified,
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
    /// The next rows, `at_most` many; none at the end.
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
        self.input.require_unchanged().and(filled)?;
        Ok(rows)
    }
}

/// Inputs are read more than once, which a pipe does not allow.
fn require_file(path: &Path) -> Result<fs::Metadata> {
    let metadata =
        fs::metadata(path).map_err(|error| Error::Input(format!("{}: {error}", path.display())))?;
    require!(metadata.is_file(), "{} is a folder or a pipe, and the input must be a file", path.display());
    Ok(metadata)
}

/// Names the file in an error about its content.
fn in_file(path: &Path) -> impl Fn(Error) -> Error + '_ {
    move |error| match error {
        Error::Input(cause) => Error::Input(format!("{}: {cause}", path.display())),
        other => other,
    }
}

/// A user's text in quotes, on one line and cut to a length that suits a message.
fn quoted(text: &str) -> String {
    match text.char_indices().nth(40) {
        Some((end, _)) => format!("{:?}...", &text[..end]),
        None => format!("{text:?}"),
    }
}
