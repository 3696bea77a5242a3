//! Populations: a TOML file that gives each column a number, a distribution or a grid axis.

use std::path::Path;

use chacha20::ChaCha8Rng;
use chacha20::rand_core::{Rng, SeedableRng};
use rayon::prelude::*;
use toml::Table;

use super::grid::Axis;
use super::values::{MAX_ROWS, Values, orientation, values, whole_number};
use crate::batch::column::{Column, STARTS};
use crate::batch::input::columns::{ColumnOptions, Heading, Names, Remarks, Role, Roles, correction};
use crate::batch::input::messages::quoted;
use crate::batch::input::spelling::{is_misspelling, normalise};
use crate::batch::input::survey::Survey;
use crate::batch::input::text::{Line, Lines};
use crate::batch::input::units::Conversion;
use crate::batch::row::Row;
use crate::error::{Error, Result, require};

/// A larger file is refused, because a population is read into memory whole.
const MAX_FILE_BYTES: usize = 16 << 20;

/// The rows that one thread draws at a time.
const DRAWN_TOGETHER: usize = 1024;

/// How many rows enter the checksum. Stored runs hold such checksums, so this number must not change.
const CHECKSUM_ROWS: u64 = 1024;

pub(in crate::batch) struct Population {
    seed: u64,
    columns: Vec<(Column, Values)>,
    /// The step from each column's unit to ours.
    conversions: Vec<Conversion>,
}

impl Population {
    pub fn open(path: &Path, options: &ColumnOptions) -> Result<(Self, Survey)> {
        Self::parse(&read_text(path)?, options)
    }

    pub fn parse(text: &str, options: &ColumnOptions) -> Result<(Self, Survey)> {
        options.require_none()?;
        let table: Table = text.parse().map_err(|error| syntax_error(text, &error))?;
        let keys: Vec<_> = table.keys().map(|key| Heading::new(key)).collect();
        let mut count = None;
        let mut seed = None;
        let mut angles = None;
        let mut columns = Vec::new();
        let mut headings = Vec::new();
        for ((key, value), role) in table.iter().zip(Roles::new(&keys).roles) {
            let in_key = |error| Error::Input(format!("{key}: {error}"));
            match (normalise(key).as_str(), role) {
                ("count", _) if count.is_none() => {
                    count = Some(whole_number(value, 1, MAX_ROWS).map_err(in_key)?)
                }
                ("seed", _) if seed.is_none() => {
                    seed = Some(whole_number(value, 0, i64::MAX as u64).map_err(in_key)?)
                }
                ("orientation", _) if angles.is_none() => angles = Some(orientation(value).map_err(in_key)?),
                (_, Role::Number(column)) => {
                    columns.push((column, values(column, value).map_err(in_key)?));
                    headings.push(Heading::new(key));
                }
                _ => return Err(unknown_key(key)),
            }
        }
        read_comments(text, &mut headings);
        for (column, distribution) in angles.unwrap_or_default() {
            // An angle that has a key of its own keeps it.
            if columns.iter().all(|(given, _)| *given != column) {
                columns.push((column, Values::Drawn(distribution)));
                headings.push(Heading::new(column.name()));
            }
        }
        let names = Names::new(headings, options)?;
        names.require_all_used()?;
        let starts = Column::START.iter().filter(|column| names.columns.contains(column)).count();
        require!(starts == 2, "the start is stated twice: give only {STARTS}");
        let is_random = columns.iter().any(|(_, values)| matches!(values, Values::Drawn(_)));
        require!(seed.is_some() || !is_random, "seed is missing: random draws need one, such as seed = 1");

        let population = Self { seed: seed.unwrap_or(0), columns, conversions: names.conversions.clone() };
        let rows = row_count(count, &population.grid())?;
        let checksum = population.checksum();
        Ok((population, Survey::new(names, rows, checksum)))
    }

    /// The axes in the order written. The last varies fastest.
    pub fn grid(&self) -> Vec<Axis> {
        let mut axes = Vec::new();
        for ((_, values), unit) in self.columns.iter().zip(&self.conversions) {
            if let Values::Grid(axis) = values {
                axes.push(Axis {
                    first: unit.apply(axis.first),
                    last: unit.apply(axis.last),
                    ..axis.clone()
                });
            }
        }
        axes
    }

    /// Tells populations apart by the rows that they give, so that a new comment does not make a new run.
    fn checksum(&self) -> u32 {
        let mut rows: Vec<_> = (0..CHECKSUM_ROWS).map(Row::new).collect();
        self.fill_together(&mut rows);
        let mut hasher = crc32fast::Hasher::new();
        for &column in Column::ALL {
            let Some((_, values)) = self.columns.iter().find(|(other, _)| *other == column) else { continue };
            for value in rows.iter().filter_map(|row| row.get(column)) {
                hasher.update(&value.to_le_bytes());
            }
            if let Values::Drawn(distribution) = values {
                for number in distribution.listed_numbers() {
                    hasher.update(&number.to_le_bytes());
                }
            }
            hasher.update(column.name().as_bytes());
        }
        hasher.update(serde_json::json!(self.grid()).to_string().as_bytes());
        hasher.finalize()
    }

    /// Gives consecutive `rows` their values.
    pub fn fill(&self, rows: &mut [Row]) {
        rows.par_chunks_mut(DRAWN_TOGETHER).for_each(|rows| self.fill_together(rows));
    }

    fn fill_together(&self, rows: &mut [Row]) {
        // How many rows apart the neighbouring points of an axis are.
        let mut stride = 1;
        for (&(column, ref values), unit) in self.columns.iter().zip(&self.conversions).rev() {
            match values {
                Values::Fixed(value) => rows.iter_mut().for_each(|row| row.set(column, unit.apply(*value))),
                Values::Grid(axis) => {
                    for row in rows.iter_mut() {
                        row.set(column, unit.apply(axis.value(row.index / stride % axis.points)));
                    }
                    stride *= axis.points;
                }
                Values::Drawn(distribution) => {
                    let mut random = self.random_stream(column, rows[0].index);
                    for row in rows.iter_mut() {
                        row.set(column, unit.apply(distribution.draw(random.next_u64())));
                    }
                }
            }
        }
    }

    /// The random numbers of a column, from `first_row` on.
    ///
    /// Each column has a stream of its own, of which row i takes the i-th pair of 32-bit words.
    fn random_stream(&self, column: Column, first_row: u64) -> ChaCha8Rng {
        let mut key = [0; 32];
        key[..8].copy_from_slice(&self.seed.to_le_bytes());
        let mut random = ChaCha8Rng::from_seed(key);
        random.set_stream(column as u64);
        random.set_word_pos(2 * u128::from(first_row));
        random
    }
}

fn unknown_key(key: &str) -> Error {
    let settings = ["count", "seed", "orientation"];
    let setting =
        settings.iter().find(|setting| is_misspelling(key, setting)).map(|&setting| setting.to_owned());
    let advice = match setting.or_else(|| Column::ALL.iter().find_map(|&column| correction(key, column))) {
        Some(likely) => format!("did you mean {likely}?"),
        None => {
            let columns = Column::ALL.iter().map(|column| column.name());
            format!("use one of {}", settings.into_iter().chain(columns).collect::<Vec<_>>().join(", "))
        }
    };
    Error::Input(format!("unknown key {}: {advice}", quoted(key)))
}

/// Gives the keys the units that comments state, as in `distance = 500  # Mpc`.
fn read_comments(text: &str, headings: &mut [Heading]) {
    let mut remarks = Remarks::default();
    for (number, line) in (1..).zip(text.lines()) {
        let Some((entry, comment)) = line.split_once('#') else { continue };
        let sentence = match entry.split_once('=') {
            Some((key, _)) => format!("{}: {comment}", key.trim()),
            // A key that is commented out says nothing about the ones in use.
            None if comment.contains('=') => continue,
            None => comment.to_owned(),
        };
        remarks.read(&sentence, &format!("line {number}"), headings);
    }
}

/// The number of rows, which either `count` or the grid gives.
fn row_count(count: Option<u64>, grid: &[Axis]) -> Result<u64> {
    if let Some(count) = count {
        require!(grid.is_empty(), "a grid takes no count: its axes give the number of rows");
        return Ok(count);
    }
    require!(!grid.is_empty(), "count is missing: say how many rows to draw");
    let rows = grid.iter().fold(1, |rows, axis| axis.points.saturating_mul(rows));
    require!(rows <= MAX_ROWS, "the grid has more than the limit of {MAX_ROWS} rows");
    Ok(rows)
}

fn read_text(path: &Path) -> Result<String> {
    let mut lines = Lines::open(path)?;
    let mut line = Line::default();
    let mut text = String::new();
    while lines.next(&mut line)? {
        // Only a comment can hold anything but ASCII, so its encoding does not matter.
        // Text copied from a paper may have no-break spaces and typeset minus signs.
        text.push_str(&String::from_utf8_lossy(&line.bytes).replace('\u{a0}', " ").replace('\u{2212}', "-"));
        text.push('\n');
        require!(text.len() <= MAX_FILE_BYTES, "the population is over the limit of {MAX_FILE_BYTES} bytes");
    }
    Ok(text)
}

/// Describes a TOML error in one line.
fn syntax_error(text: &str, error: &toml::de::Error) -> Error {
    let before = error.span().and_then(|span| text.get(..span.start)).unwrap_or_default();
    let position = before.matches('\n').count();
    let line = quoted(text.lines().nth(position).unwrap_or_default());
    let cause = error.message().replace('\n', "; ");
    Error::Input(format!("line {}: {line} is not TOML: {cause}", position + 1))
}
