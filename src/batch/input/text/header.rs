//! Finding the names of a text catalogue's columns among titles and comments.

use std::ops::Range;

use super::cells::{Cells, Separator, comment};
use super::lines::Line;
use super::listed::listed_columns;
use super::phrases::{NAME_LABELS, Phrase, names, unmarked};
use crate::batch::input::columns::{ColumnOptions, Role, bare, describes_system, meaning};
use crate::batch::input::number::is_number;
use crate::batch::input::units::{Dimension, is_unit};
use crate::error::{Error, Result};

/// How far down the header may stand.
pub(super) const MAX_LINES_ABOVE: usize = 1000;

/// A header names at least this many known columns. A single one could be the word "a" in a title.
const FEWEST_KNOWN_NAMES: usize = 2;

/// A line with this many known names is as good a header as any, and a line with this many numbers is a
/// row. It is one fewer than the five columns that a system needs, which allows for one mistake.
pub(super) const CONVINCING_CELLS: usize = 4;

/// The names of a catalogue's columns, and where they were found.
pub(super) struct Header {
    /// The line that holds them all, if there is one.
    pub line: Option<Line>,
    /// How many of the file's first lines are no rows.
    pub height: usize,
    pub names: Vec<Phrase>,
    pub separator: Separator,
    /// The bytes of each column, if the file lists them.
    pub fixed: Option<Vec<Range<usize>>>,
}

impl Header {
    /// Finds the header in the `top` lines of a file.
    pub fn find(top: &[Line], options: &ColumnOptions) -> Result<Self> {
        let mut search = Search { top, splitters: Separator::ALL.map(Cells::new) };
        if let Some(list) = options.list()? {
            return search.for_list(list.len());
        }
        // A header with the basic names is preferred, so that a title with other names cannot displace it.
        let basic = search.best(&|name| Role::in_first_release(name) != Role::Ignored);
        if options.columns.is_empty()
            && let Some(header) = basic.filter(|header| header.has_basic_system())
        {
            return Ok(header);
        }
        let is_known = |name: &str| meaning(name).is_some() || is_m_mu_or_id(name) || options.mentions(name);
        let listed = search.listed().filter(|header| header.count(&is_known) >= CONVINCING_CELLS);
        let in_line = search.best(&is_known);
        let is_plain = |header: &Self| header.is_plain() && header.count(&is_known) >= CONVINCING_CELLS;
        let is_fixed = listed.as_ref().is_some_and(|header| header.fixed.is_some());
        let found =
            if in_line.as_ref().is_some_and(is_plain) && !is_fixed { in_line } else { listed.or(in_line) };
        found.ok_or_else(|| {
            Error::Input(format!(
                "no header with known names in the first {MAX_LINES_ABOVE} lines: a catalogue needs a line such \
                 as m1,m2,a,p0,e0, or --columns m1,m2,a,p0,e0 to name its columns in order, and a population \
                 a file name that ends in .toml"
            ))
        })
    }

    fn in_line(line: &Line, names: Vec<Phrase>, separator: Separator) -> Self {
        Self { line: Some(line.clone()), height: line.number as usize, names, separator, fixed: None }
    }

    fn count(&self, is_known: &dyn Fn(&str) -> bool) -> usize {
        self.names.iter().filter(|name| is_known(&name.text)).count()
    }

    fn is_plain(&self) -> bool {
        self.line.as_ref().is_some_and(|line| comment(&line.bytes).is_none())
    }

    fn has_basic_system(&self) -> bool {
        describes_system(
            &self.names.iter().map(|name| Role::in_first_release(&name.text)).collect::<Vec<_>>(),
        )
    }

    /// Joins units without brackets to their names, as in `distance in Mpc`, if the rows have fewer `cells`.
    pub fn join_loose_units(&mut self, cells: usize) {
        let mut position = 1;
        while position < self.names.len() && self.names.len() > cells {
            let has_in = self.names[position].text == "in" && position + 1 < self.names.len();
            let last = position + usize::from(has_in);
            let unit = &self.names[last].text;
            let dimension = meaning(&self.names[position - 1].text).map(|name| Dimension::of(name.column));
            if dimension.is_some_and(|dimension| dimension.named_by(unit).is_some()) {
                for word in self.names.drain(position..=last).collect::<Vec<_>>() {
                    self.names[position - 1].append(&word);
                }
            }
            position += 1;
        }
    }
}

fn is_m_mu_or_id(name: &str) -> bool {
    matches!(bare(name).as_str(), "m" | "mu" | "id")
}

struct Search<'a> {
    top: &'a [Line],
    /// One for each of [`Separator::ALL`].
    splitters: [Cells; 5],
}

impl Search<'_> {
    /// The line above the first row that looks most like a header.
    fn best(&mut self, is_known: &dyn Fn(&str) -> bool) -> Option<Header> {
        let mut candidates: Vec<Header> = Vec::new();
        let mut first_row = None;
        for line in self.top.iter().take(MAX_LINES_ABOVE + 1) {
            let is_repeat = |header: &Header| header.line.as_ref().is_some_and(|own| own.bytes == line.bytes);
            if candidates.iter().any(is_repeat) {
                continue;
            }
            let header = self.read(line, is_known);
            let known = header.count(is_known);
            let row = self.as_row(line).filter(|_| !candidates.is_empty() && known < CONVINCING_CELLS);
            if row.is_some() {
                first_row = row;
                break;
            }
            if known >= FEWEST_KNOWN_NAMES {
                candidates.push(header);
            }
        }
        // A comment that describes the columns loses to a plain header, to one that has as many names as
        // the first row has cells, and to a later comment.
        candidates.into_iter().max_by_key(|header| {
            let fits = !header.is_plain() && first_row.is_some_and(|(_, cells)| cells == header.names.len());
            (header.count(is_known).min(CONVINCING_CELLS), header.is_plain(), fits)
        })
    }

    /// A line as a header, with the separator that gives the most known names.
    fn read(&mut self, line: &Line, is_known: &dyn Fn(&str) -> bool) -> Header {
        let (text, _) = unmarked(&line.bytes, &NAME_LABELS);
        // Of equally good separators, the last is taken, so they are tried in reverse.
        let readings = self.splitters.iter_mut().rev().map(|cells| (names(&text, cells), cells.separator()));
        let known = |names: &[Phrase]| names.iter().filter(|name| is_known(&name.text)).count();
        let (names, separator) =
            readings.max_by_key(|(names, _)| known(names)).expect("there are separators");
        Header::in_line(line, names, separator)
    }

    /// The separator and the number of cells of a line that is a row of numbers.
    fn as_row(&mut self, line: &Line) -> Option<(Separator, usize)> {
        if comment(&line.bytes).is_some() {
            return None;
        }
        self.splitters.iter_mut().find_map(|cells| {
            cells.split(&line.bytes);
            let numbers = cells.iter().filter(|cell| is_number(cell)).count();
            (numbers >= CONVINCING_CELLS).then(|| (cells.separator(), cells.filled(1)))
        })
    }

    /// The position, the separator and the number of cells of the first row of numbers.
    fn first_row(&mut self) -> Option<(usize, Separator, usize)> {
        let top = self.top;
        top.iter().enumerate().find_map(|(position, line)| {
            self.as_row(line).map(|(separator, cells)| (position, separator, cells))
        })
    }

    /// The header of a file that describes each column on a line of its own.
    fn listed(&mut self) -> Option<Header> {
        let first_row = self.first_row();
        let listed = listed_columns(self.top)?;
        let names = listed.names.into_iter().map(|text| Phrase { text, place: 0..0 }).collect();
        let separator = first_row.filter(|_| listed.fixed.is_none()).map_or(Separator::Blanks, |row| row.1);
        Some(Header { line: None, height: listed.height, names, separator, fixed: listed.fixed })
    }

    /// The header of a file for whose columns the user gives `count` names. It need not have its own.
    fn for_list(&mut self, count: usize) -> Result<Header> {
        if let Some(header) = self.listed().filter(|header| header.names.len() == count) {
            return Ok(header);
        }
        let Some((row, separator, cells)) = self.first_row() else {
            return Err(Error::Input(format!("no line of the first {MAX_LINES_ABOVE} is a row of numbers")));
        };
        let top = self.top;
        let mut splitter = Cells::new(separator);
        splitter.split(&top[row].bytes);
        // pandas writes the numbers of an array's columns as their names.
        let counted = splitter.iter().filter(|cell| !cell.is_empty());
        let is_numbering = counted.enumerate().all(|(index, cell)| cell == index.to_string().as_bytes());
        let mut height = row + usize::from(is_numbering);
        let mut own = None;
        for (position, line) in top[..row].iter().enumerate().rev() {
            let header = self.read_with_count(line, count);
            let is_plain = comment(&line.bytes).is_none();
            if header.is_none() && is_plain && self.has_numbers(line, separator) && own.is_none() {
                // This is a damaged row, and not a title.
                height = position;
            }
            let is_better = own.as_ref().is_none_or(|own: &Header| is_plain && !own.is_plain());
            if header.is_some() && is_better {
                own = header;
            }
        }
        // Rows may leave their last cells blank, so the list may be longer than the first row.
        let has_blank_end = splitter.len() >= count && cells <= count;
        let columns = if has_blank_end { count } else { cells };
        let unnamed =
            Header { line: None, height, names: vec![Phrase::default(); columns], separator, fixed: None };
        Ok(own.unwrap_or(unnamed))
    }

    /// A line as a header, if it has `count` names that are neither numbers nor mostly units.
    fn read_with_count(&mut self, line: &Line, count: usize) -> Option<Header> {
        let (text, _) = unmarked(&line.bytes, &NAME_LABELS);
        self.splitters.iter_mut().find_map(|cells| {
            let names = names(&text, cells);
            let is_name = |name: &&Phrase| name.text.contains(char::is_alphabetic) && !is_unit(&name.text);
            let has_numbers = names.iter().any(|name| is_number(name.text.as_bytes()));
            let has_in = names.iter().any(|name| name.text == "in");
            let is_header = names.len() == count && !has_numbers && !has_in;
            (is_header && 2 * names.iter().filter(is_name).count() > count)
                .then(|| Header::in_line(line, names, cells.separator()))
        })
    }

    fn has_numbers(&self, line: &Line, separator: Separator) -> bool {
        let mut cells = Cells::new(separator);
        cells.split(&line.bytes);
        let numbers = cells.iter().filter(|cell| is_number(cell)).count();
        numbers > 1 && 2 * numbers >= cells.len()
    }
}
