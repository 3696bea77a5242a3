//! Opening an input of any format, and reading its rows in blocks.

use std::fs;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use super::array::{ArrayCatalogue, BLANK_BITS, open_array};
use super::columns::{ColumnOptions, Scope};
use super::format::Content;
use super::messages::{in_file, require_file};
use super::population::Population;
use super::survey::{Source, Survey};
use super::text::{TextCatalogue, TextRows};
use crate::batch::array_file::ArrayFile;
use crate::batch::column::Column;
use crate::batch::kept::KeptColumn;
use crate::batch::label::IdType;
use crate::batch::row::Row;
use crate::error::{Error, Result, require};

enum Format {
    Text(TextCatalogue),
    Array(ArrayCatalogue),
    Population(Population),
}

impl Format {
    fn open(path: &Path, options: &ColumnOptions) -> Result<(Self, Survey)> {
        let content = Content::open(path).map_err(in_file(path))?;
        if let Some((kind, table)) = content.for_python(path) {
            return Err(Error::Input(format!(
                "{}: the file is {kind}, which runs from Python: import kerrspiral; from astropy.table import \
                 Table; kerrspiral.run({table}, \"out\")",
                path.display()
            )));
        }
        if content.is_npy() {
            Self::of_array(open_array(path, content)?, options).map_err(in_file(path))
        } else if is_population(path) {
            let (population, survey) = Population::open(path, options).map_err(in_file(path))?;
            Ok((Self::Population(population), survey))
        } else {
            let (catalogue, survey) = TextCatalogue::open(path, options).map_err(in_file(path))?;
            Ok((Self::Text(catalogue), survey))
        }
    }

    fn of_array(array: ArrayFile, options: &ColumnOptions) -> Result<(Self, Survey)> {
        let (catalogue, survey) = ArrayCatalogue::new(array, options)?;
        Ok((Self::Array(catalogue), survey))
    }
}

fn is_population(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    name.ends_with(".toml") || name.ends_with(".toml.gz")
}

/// A catalogue or a population, checked and counted. Its rows are read only when asked for.
pub struct Input {
    /// That of its file, or only its name if it came from memory.
    path: PathBuf,
    is_file: bool,
    /// When the file was last written to, if rows are still to be read from it.
    modified: Option<SystemTime>,
    format: Arc<Format>,
    source: Source,
    survey: Survey,
}

impl Input {
    /// The NaN that marks a blank cell of an array. Any other NaN is a value, which a row may be refused for.
    pub const BLANK: f64 = f64::from_bits(BLANK_BITS);

    /// Opens a population if the name ends in `.toml`. Any other file is a catalogue, and its content
    /// shows whether it is NPY or text. Each may be compressed with gzip.
    pub fn open(path: &Path) -> Result<Self> {
        Self::open_with(path, &ColumnOptions::default())
    }

    /// The same, with what the user says about a catalogue's columns.
    pub fn open_with(path: &Path, options: &ColumnOptions) -> Result<Self> {
        let modified = require_file(path)?.modified().ok();
        let (format, survey) = Format::open(path, options)?;
        // A population is read whole when it is opened.
        let modified = modified.filter(|_| !matches!(format, Format::Population(_)));
        Ok(Self { is_file: true, modified, ..Self::new(path, format, survey)? })
    }

    /// The catalogue in the `content` of an NPY file. Messages and `run.json` call it by this `name`.
    pub fn from_npy(name: &str, content: Vec<u8>, options: &ColumnOptions) -> Result<Self> {
        let path = Path::new(name);
        let array = ArrayFile::in_memory(path, content)?;
        let (format, survey) = Format::of_array(array, options).map_err(in_file(path))?;
        Self::new(path, format, survey)
    }

    /// The same for the population in a `text` of TOML.
    pub fn from_toml(name: &str, text: &str, options: &ColumnOptions) -> Result<Self> {
        let path = Path::new(name);
        let (population, survey) = Population::parse(text, options).map_err(in_file(path))?;
        Self::new(path, Format::Population(population), survey)
    }

    fn new(path: &Path, format: Format, mut survey: Survey) -> Result<Self> {
        require!(survey.rows > 0, "{}: the catalogue has no rows", path.display());
        survey.require_no_obstacle(&[Scope::Always]).map_err(in_file(path))?;
        survey.warnings.extend(survey.names.warnings());
        let source = Source {
            name: path.file_name().unwrap_or_default().to_string_lossy().into_owned(),
            rows: survey.rows,
            fingerprint: survey.fingerprint(),
            grid: match &format {
                Format::Population(population) => population.grid(),
                _ => Vec::new(),
            },
        };
        Ok(Self {
            path: path.to_owned(),
            is_file: false,
            modified: None,
            format: Arc::new(format),
            source,
            survey,
        })
    }

    /// The input without the columns that were ignored when this format of runs was first written. It is
    /// `None` if that makes no difference to its fingerprint.
    pub(in crate::batch) fn without_later_columns(&self, format_version: u32) -> Option<Self> {
        let survey = self.survey.without_later_columns(format_version);
        let source = Source { fingerprint: survey.fingerprint(), ..self.source.clone() };
        let is_other = source.fingerprint != self.source.fingerprint;
        is_other.then(|| Self {
            path: self.path.clone(),
            format: self.format.clone(),
            source,
            survey,
            ..*self
        })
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

    /// Fails if a column that is not read may hold the distance.
    pub(in crate::batch) fn require_no_unread_distance(&self) -> Result<()> {
        self.survey.require_no_obstacle(&[Scope::Distance]).map_err(in_file(&self.path))
    }

    /// Fails if a column that is not read would change the waveforms.
    pub(in crate::batch) fn require_all_read_for_waveforms(&self) -> Result<()> {
        self.survey.require_no_obstacle(&[Scope::Distance, Scope::Waveforms]).map_err(in_file(&self.path))
    }

    pub(in crate::batch) fn kept(&self) -> &[KeptColumn] {
        &self.survey.kept
    }

    /// A reader of the rows in `range`.
    pub fn rows(&self, range: Range<u64>) -> Result<Rows<'_>> {
        require!(
            range.start <= range.end && range.end <= self.len(),
            "rows {range:?} are not within the {} rows of {}",
            self.len(),
            self.path.display()
        );
        let cursor = match &*self.format {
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

    pub(in crate::batch) fn file(&self) -> Option<&Path> {
        self.is_file.then_some(&self.path)
    }

    pub(in crate::batch) fn source(&self) -> &Source {
        &self.source
    }

    /// Fails if a catalogue has been written to since it was opened.
    pub(in crate::batch) fn require_unchanged(&self) -> Result<()> {
        if self.modified.is_none() {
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
            Cursor::Text(text) => text.fill(&self.input.survey, &mut rows).map_err(in_file(&self.input.path)),
            Cursor::Array(catalogue) => catalogue.fill(&self.input.survey, &mut rows),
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
