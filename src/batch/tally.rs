//! Counts of how the rows of a run ended.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};

use super::row::Row;
use crate::inspiral::{Flags, Inspiral, Status};

/// How many bad rows are described one by one.
const BAD_ROWS_KEPT: usize = 10;

/// A row that did not run.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct BadRow {
    /// Its position in the whole input, from 0.
    pub row: u64,
    /// Its line in a text file, from 1.
    pub line: Option<u64>,
    /// Its label.
    pub id: Option<String>,
    /// Its status code.
    pub status: u8,
    /// Why it did not run.
    pub cause: String,
}

impl fmt::Display for BadRow {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.line {
            Some(line) => write!(f, "line {line}")?,
            None => write!(f, "row {}", self.row)?,
        }
        if let Some(id) = self.id.as_ref().filter(|id| !id.is_empty()) {
            write!(f, " ({})", id.escape_debug())?;
        }
        write!(f, ": {}", self.cause)
    }
}

/// How the rows ended.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Tally {
    /// The number of rows with each status code that occurs.
    pub by_status: BTreeMap<u8, u64>,
    /// The number of rows with each flag bit that occurs.
    pub by_flag: BTreeMap<u32, u64>,
    /// The first ten rows that did not run.
    pub first_bad_rows: Vec<BadRow>,
}

impl Tally {
    /// How many rows have results.
    pub fn ran(&self) -> u64 {
        let ran = Status::ALL.iter().filter(|status| status.ran());
        ran.filter_map(|status| self.by_status.get(&status.code())).sum()
    }

    /// How many rows were counted.
    pub(super) fn rows(&self) -> u64 {
        self.by_status.values().sum()
    }

    /// Counts one row. `cause` is called only for the first few that did not run.
    pub(super) fn count(&mut self, row: &Row, inspiral: &Inspiral, cause: impl FnOnce() -> String) {
        let status = inspiral.status.code();
        *self.by_status.entry(status).or_default() += 1;
        for (flag, ..) in Flags::ALL.iter().filter(|(flag, ..)| inspiral.flags.contains(*flag)) {
            *self.by_flag.entry(flag.bits()).or_default() += 1;
        }
        if !inspiral.status.ran() && self.first_bad_rows.len() < BAD_ROWS_KEPT {
            let bad = BadRow { row: row.index, line: row.line, id: row.id.clone(), status, cause: cause() };
            self.first_bad_rows.push(bad);
        }
    }

    /// Adds the counts of the rows that follow.
    pub(super) fn extend(&mut self, later: &Self) {
        for (&status, count) in &later.by_status {
            *self.by_status.entry(status).or_default() += count;
        }
        for (&flag, count) in &later.by_flag {
            *self.by_flag.entry(flag).or_default() += count;
        }
        self.first_bad_rows.extend_from_slice(&later.first_bad_rows);
        self.first_bad_rows.truncate(BAD_ROWS_KEPT);
    }
}
