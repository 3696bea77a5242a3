//! Populations: a TOML file that gives each column a number, a distribution or a grid axis.

use std::path::Path;

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};
use rayon::prelude::*;
use toml::Table;

use super::distribution::Distribution;
use super::grid::Axis;
use super::lines::{Line, Lines};
use super::names::{Names, Role, normalise};
use super::values::{MAX_ROWS, Values, unknown, values, whole_number};
use super::{Survey, quoted};
use crate::batch::column::{Column, STARTS};
use crate::batch::row::Row;
use crate::error::{Error, Result, require};

const MAX_FILE_BYTES: usize = 16 << 20;

/// The rows that one thread draws at a time.
const DRAWN_TOGETHER: usize = 1024;

pub(super) struct Population {
    seed: u64,
    columns: Vec<(Column, Values)>,
}

impl Population {
    pub fn open(path: &Path) -> Result<(Self, Survey)> {
        let table = read_table(path)?;
        let (mut count, mut seed, mut columns, mut keys) = (None, None, Vec::new(), Vec::new());
        for (key, value) in &table {
            let in_key = |error| Error::Input(format!("{key}: {error}"));
            match (normalise(key).as_str(), Role::of(key)) {
                ("count", _) if count.is_none() => {
                    count = Some(whole_number(value, 1, MAX_ROWS).map_err(in_key)?)
                }
                ("seed", _) if seed.is_none() => {
                    seed = Some(whole_number(value, 0, i64::MAX as u64).map_err(in_key)?)
                }
                (_, Role::Number(column)) => {
                    columns.push((column, values(column, value).map_err(in_key)?));
                    keys.push(key);
                }
                _ => {
                    let known =
                        ["count", "seed"].into_iter().chain(Column::ALL.iter().map(|column| column.name()));
                    return Err(unknown("key", key, &known.collect::<Vec<_>>()));
                }
            }
        }
        let names = Names::new(&keys)?;
        let starts = Column::START.iter().filter(|column| names.columns.contains(column)).count();
        require!(starts == 2, "the start is stated twice: give only {STARTS}");
        let is_random = columns.iter().any(|(_, values)| matches!(values, Values::Drawn(_)));
        require!(seed.is_some() || !is_random, "seed is missing: random draws need one, such as seed = 1");

        let population = Self { seed: seed.unwrap_or(0), columns };
        let grid = population.grid();
        require!(count.is_some() || !grid.is_empty(), "count is missing: say how many rows to draw");
        require!(
            count.is_none() || grid.is_empty(),
            "a grid takes no count: its axes give the number of rows"
        );
        let rows =
            count.unwrap_or_else(|| grid.iter().fold(1, |rows, axis| axis.points.saturating_mul(rows)));
        require!(rows <= MAX_ROWS, "the grid has more than the limit of {MAX_ROWS} rows");
        let checksum = population.checksum();
        Ok((population, Survey { names, rows, checksum, id_type: None, warnings: Vec::new() }))
    }

    /// The axes in the order written. The last varies fastest.
    pub fn grid(&self) -> Vec<Axis> {
        let axis = |(_, values): &(Column, Values)| match values {
            Values::Grid(axis) => Some(axis.clone()),
            _ => None,
        };
        self.columns.iter().filter_map(axis).collect()
    }

    /// Tells populations apart by what they give, so that a new comment does not make a new run.
    fn checksum(&self) -> u32 {
        let mut rows: Vec<_> = (0..DRAWN_TOGETHER as u64).map(Row::new).collect();
        self.fill_together(&mut rows);
        let mut hasher = crc32fast::Hasher::new();
        for &column in Column::ALL {
            rows.iter()
                .filter_map(|row| row.get(column))
                .for_each(|value| hasher.update(&value.to_le_bytes()));
            match self.columns.iter().find(|(other, _)| *other == column) {
                // The first rows need not show every choice.
                Some((_, Values::Drawn(Distribution::Choice(values)))) => {
                    values.iter().for_each(|value| hasher.update(&value.to_le_bytes()));
                }
                Some(_) => {}
                None => continue,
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
        let mut key = [0; 32];
        key[..8].copy_from_slice(&self.seed.to_le_bytes());
        let mut stride = 1;
        for (column, values) in self.columns.iter().rev() {
            match values {
                Values::Fixed(value) => rows.iter_mut().for_each(|row| row.set(*column, *value)),
                Values::Grid(axis) => {
                    rows.iter_mut()
                        .for_each(|row| row.set(*column, axis.value(row.index / stride % axis.points)));
                    stride *= axis.points;
                }
                Values::Drawn(distribution) => {
                    // Each column has a stream of its own, of which row i takes the i-th pair of words.
                    let mut random = ChaCha8Rng::from_seed(key);
                    random.set_stream(*column as u64);
                    random.set_word_pos(2 * u128::from(rows[0].index));
                    rows.iter_mut().for_each(|row| row.set(*column, distribution.draw(random.next_u64())));
                }
            }
        }
    }
}

fn read_table(path: &Path) -> Result<Table> {
    let (mut lines, mut line, mut text) = (Lines::open(path)?, Line::default(), String::new());
    while lines.next(&mut line)? {
        // Only a comment can hold anything but ASCII, so its encoding does not matter.
        text.push_str(&String::from_utf8_lossy(&line.bytes).replace('\u{a0}', " ").replace('\u{2212}', "-"));
        text.push('\n');
        require!(text.len() <= MAX_FILE_BYTES, "the population is over the limit of {MAX_FILE_BYTES} bytes");
    }
    text.parse().map_err(|error: toml::de::Error| {
        let before = error.span().and_then(|span| text.get(..span.start)).unwrap_or_default();
        let position = before.matches('\n').count();
        let line = quoted(text.lines().nth(position).unwrap_or_default());
        Error::Input(format!(
            "line {}: {line} is not TOML: {}",
            position + 1,
            error.message().replace('\n', "; ")
        ))
    })
}
