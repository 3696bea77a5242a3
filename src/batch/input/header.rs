//! Finding the header of a text catalogue among titles and comments, and the separator of its rows.

use super::cells::{Cells, Separator, comment, is_blank};
use super::lines::Lines;
use super::names::Role;
use super::number::{Cell, DecimalMark};
use crate::error::{Error, Result};

/// How far down the header may stand.
const MAX_LINES_ABOVE: usize = 1000;

/// How many rows are tried with each separator.
const TRIAL_ROWS: usize = 100;

/// A line that knows this many columns is as good a header as any.
const CONVINCING: usize = 4;

pub(super) struct Header {
    pub line: u64,
    /// The line as it stands, to know it again where files were joined.
    pub text: Vec<u8>,
    pub names: Vec<String>,
    pub separator: Separator,
}

impl Header {
    /// Finds the header, and leaves `lines` just after it.
    pub fn find(lines: &mut Lines) -> Result<Self> {
        let mut splitters = Separator::ALL.map(Cells::new);
        let mut best: Option<((usize, bool), Self)> = None;
        for position in 0..=MAX_LINES_ABOVE {
            let Some(line) = lines.peek(position)? else { break };
            if best.as_ref().is_some_and(|(_, header)| header.text == line.bytes) {
                continue;
            }
            let remark = comment(&line.bytes);
            let (mut known, mut names, mut separator, mut numbers) = (0, Vec::new(), Separator::Blanks, 0);
            for (cells, candidate) in splitters.iter_mut().zip(Separator::ALL) {
                cells.split(remark.unwrap_or(&line.bytes));
                let is_number = |cell: &&[u8]| matches!(DecimalMark::default().parse(cell), Cell::Number(_));
                numbers = numbers.max(cells.iter().filter(is_number).count());
                let split = column_names(cells, candidate);
                let count = split.iter().filter(|name| Role::of(name) != Role::Ignored).count();
                if count > known {
                    (known, names, separator) = (count, split, candidate);
                }
            }
            // A comment that describes the columns yields to a header, and to a later comment.
            let rank = (known.min(CONVINCING), remark.is_none());
            if known >= 2 && best.as_ref().is_none_or(|(best, _)| rank >= *best) {
                best = Some((rank, Self { line: line.number, text: line.bytes.clone(), names, separator }));
            } else if remark.is_none() && numbers >= CONVINCING && best.is_some() {
                break;
            }
        }
        let (_, mut header) = best.ok_or_else(|| {
            Error::Input(format!(
                "no header in the first {MAX_LINES_ABOVE} lines: a catalogue needs a line that names its columns, \
                 such as m1,m2,a,p0,e0, and a population a file name that ends in .toml"
            ))
        })?;
        lines.skip(header.line as usize);
        header.separator = header.separator_of_rows(lines)?;
        Ok(header)
    }

    /// `numpy.savetxt` writes the header as it is given, so the rows may be separated in another way.
    fn separator_of_rows(&self, lines: &mut Lines) -> Result<Separator> {
        for separator in [self.separator].into_iter().chain(Separator::ALL) {
            let mut cells = Cells::new(separator);
            for position in 0..TRIAL_ROWS {
                let Some(line) = lines.peek(position)? else { break };
                if comment(&line.bytes).is_none() && !is_blank(&line.bytes) && cells.split(&line.bytes) {
                    let columns = self.names.len();
                    let is_own = separator == self.separator;
                    let fits = if is_own { cells.len() > CONVINCING } else { cells.len() == columns };
                    if fits && cells.filled(columns) <= columns {
                        return Ok(separator);
                    }
                }
            }
        }
        Ok(self.separator)
    }
}

fn column_names(cells: &Cells, separator: Separator) -> Vec<String> {
    let mut names: Vec<String> = Vec::new();
    for cell in cells.iter().map(String::from_utf8_lossy) {
        match names.last_mut() {
            // In `m1 [Msun]` the unit is no column of its own.
            Some(name) if separator == Separator::Blanks && cell.starts_with(['[', '(']) => {
                name.push_str(&cell)
            }
            _ => names.push(cell.into_owned()),
        }
    }
    names.truncate(names.iter().rposition(|name| !name.is_empty()).map_or(0, |last| last + 1));
    names
}
