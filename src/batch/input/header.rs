//! Finding the header of a text catalogue among titles and comments, and the separator of its rows.

use super::cells::{Cells, Separator, comment, is_blank};
use super::lines::Lines;
use super::number::{Cell, DecimalMark};
use super::role::{Role, describes_system, first_release_roles, roles};
use crate::error::{Error, Result};

/// How far down the header may stand.
const MAX_LINES_ABOVE: usize = 1000;

/// How many rows are tried with each separator.
const TRIAL_ROWS: usize = 100;

/// A header names at least this many known columns. A single one could be the word "a" in a title.
const FEWEST_KNOWN_NAMES: usize = 2;

/// A line with this many known names is as good a header as any, and a line with this many numbers is a
/// row. It is one fewer than the five columns that a system needs, which allows for one mistake.
const CONVINCING_CELLS: usize = 4;

/// A way to give each name of a line its role.
type Recogniser = fn(&[String]) -> Vec<Role>;

pub(super) struct Header {
    pub line: u64,
    /// The line as it stands. It occurs again where files were joined.
    pub text: Vec<u8>,
    pub names: Vec<String>,
    pub separator: Separator,
}

impl Header {
    /// Finds the header, and leaves `lines` just after it.
    pub fn find(lines: &mut Lines) -> Result<Self> {
        // A header with the basic names is preferred, so that a title with other names cannot displace it.
        let found = match Self::best(lines, first_release_roles)? {
            Some(header) if describes_system(&first_release_roles(&header.names)) => Some(header),
            _ => Self::best(lines, roles)?,
        };
        let Some(mut header) = found else {
            return Err(Error::Input(format!(
                "no header in the first {MAX_LINES_ABOVE} lines: a catalogue needs a line that names its columns, \
                 such as m1,m2,a,p0,e0, and a population a file name that ends in .toml"
            )));
        };
        lines.skip(header.line as usize);
        header.separator = header.separator_of_rows(lines)?;
        Ok(header)
    }

    /// The line above the first row that looks most like a header.
    fn best(lines: &mut Lines, recognise: Recogniser) -> Result<Option<Self>> {
        let mut splitters = Separator::ALL.map(Cells::new);
        let mut best: Option<Self> = None;
        let mut best_rank = (0, false);
        for position in 0..=MAX_LINES_ABOVE {
            let Some(line) = lines.peek(position)? else { break };
            if best.as_ref().is_some_and(|header| header.text == line.bytes) {
                continue;
            }
            let remark = comment(&line.bytes);
            let reading = Reading::new(remark.unwrap_or(&line.bytes), &mut splitters, recognise);
            // A comment that describes the columns loses to a plain header, and to a later comment.
            let rank = (reading.known_names.min(CONVINCING_CELLS), remark.is_none());
            let is_row = remark.is_none() && reading.numbers >= CONVINCING_CELLS;
            if reading.known_names >= FEWEST_KNOWN_NAMES && rank >= best_rank {
                let Reading { names, separator, .. } = reading;
                best = Some(Self { line: line.number, text: line.bytes.clone(), names, separator });
                best_rank = rank;
            } else if is_row && best.is_some() {
                break;
            }
        }
        Ok(best)
    }

    /// `numpy.savetxt` writes the header as it is given, so the rows may be separated in another way.
    fn separator_of_rows(&self, lines: &mut Lines) -> Result<Separator> {
        for separator in [self.separator].into_iter().chain(Separator::ALL) {
            if self.splits_a_row(separator, lines)? {
                return Ok(separator);
            }
        }
        Ok(self.separator)
    }

    /// Whether `separator` splits one of the first rows into cells that fit the header.
    fn splits_a_row(&self, separator: Separator, lines: &mut Lines) -> Result<bool> {
        let columns = self.names.len();
        let mut cells = Cells::new(separator);
        for position in 0..TRIAL_ROWS {
            let Some(line) = lines.peek(position)? else { break };
            if comment(&line.bytes).is_some() || is_blank(&line.bytes) || !cells.split(&line.bytes) {
                continue;
            }
            // The header's own separator is likely to be right, so it needs less evidence than another.
            let is_own = separator == self.separator;
            let has_enough_cells =
                if is_own { cells.len() > CONVINCING_CELLS } else { cells.len() == columns };
            if has_enough_cells && cells.filled(columns) <= columns {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

/// One line, read as a header with the separator that gives the most known names.
struct Reading {
    names: Vec<String>,
    separator: Separator,
    known_names: usize,
    /// The most numbers that any separator finds in the line.
    numbers: usize,
}

impl Reading {
    /// `splitters` has one splitter for each of [`Separator::ALL`].
    fn new(line: &[u8], splitters: &mut [Cells], recognise: Recogniser) -> Self {
        let mut best = Self { names: Vec::new(), separator: Separator::Blanks, known_names: 0, numbers: 0 };
        for (cells, separator) in splitters.iter_mut().zip(Separator::ALL) {
            cells.split(line);
            best.numbers = best.numbers.max(cells.iter().filter(|cell| is_number(cell)).count());
            let names = column_names(cells, separator);
            let known_names = recognise(&names).into_iter().filter(|&role| role != Role::Ignored).count();
            if known_names > best.known_names {
                best = Self { names, separator, known_names, numbers: best.numbers };
            }
        }
        best
    }
}

fn is_number(cell: &[u8]) -> bool {
    matches!(DecimalMark::default().parse(cell), Cell::Number(_))
}

fn column_names(cells: &Cells, separator: Separator) -> Vec<String> {
    let mut names: Vec<String> = Vec::new();
    for cell in cells.iter().map(String::from_utf8_lossy) {
        // In `m1 [Msun]` the unit is no column of its own.
        let is_unit = separator == Separator::Blanks && cell.starts_with(['[', '(']);
        match names.last_mut() {
            Some(name) if is_unit => name.push_str(&cell),
            _ => names.push(cell.into_owned()),
        }
    }
    while names.last().is_some_and(String::is_empty) {
        names.pop();
    }
    names
}
