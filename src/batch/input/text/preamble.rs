//! All that stands before the first row of a text catalogue, and what it shows about the rows.

use super::cells::{Cells, Separator, comment, is_blank};
use super::ecsv::is_key;
use super::header::{CONVINCING_CELLS, Header, MAX_LINES_ABOVE};
use super::lines::{Line, Lines};
use super::notes::Notes;
use super::phrases::Phrase;
use super::ruler::{Alignment, Ruler, gaps, single_spaced_count};
use super::unit_row::{UnitRow, is_type_row};
use crate::batch::input::columns::{ColumnOptions, clauses};
use crate::batch::input::number::is_number;
use crate::error::Result;

/// How many lines below the header are tried with each separator.
const TRIAL_ROWS: usize = 100;

/// How to find and split the rows of a file.
#[derive(Clone)]
pub(super) struct Dialect {
    /// How many of the first lines are no rows.
    pub height: usize,
    /// The header as it stands, or nothing.
    pub header: Vec<u8>,
    /// The lines of types and units that go with it. Like it, they occur again where files were joined.
    pub attached: Vec<Vec<u8>>,
    /// The separators of the header and of the rows.
    pub separators: [Separator; 2],
    pub alignment: Alignment,
    /// What stands for a blank in each column of an IPAC table.
    pub nulls: Vec<Vec<u8>>,
}

impl Dialect {
    pub fn separator(&self) -> Separator {
        self.separators[1]
    }

    pub fn columns(&self) -> usize {
        self.alignment.columns
    }

    pub fn rulers(&self) -> Vec<&Ruler> {
        self.alignment.drawn.iter().chain(&self.alignment.rulers).collect()
    }

    pub fn unit_row(&self, line: &Line, is_under_header: bool) -> Option<UnitRow> {
        UnitRow::read(line, self.columns(), self.separators, is_under_header)
    }
}

pub(super) struct Preamble {
    pub names: Vec<String>,
    pub dialect: Dialect,
    pub notes: Notes,
    /// The number of its last line.
    pub last_line: u64,
}

impl Preamble {
    pub fn read(lines: &mut Lines, options: &ColumnOptions) -> Result<Self> {
        let top = lines.first(MAX_LINES_ABOVE + 1 + TRIAL_ROWS)?;
        let mut header = Header::find(&top, options)?;
        let below = &top[header.height..top.len().min(header.height + TRIAL_ROWS)];
        let table_lines: Vec<_> = below.iter().filter(|line| is_table_line(line, &header)).collect();
        let mut notes = Notes::default();
        let mut dialect = match ipac(&mut header, &table_lines, &mut notes) {
            Some(dialect) => dialect,
            None => plain_dialect(&mut header, &table_lines, below),
        };

        let own = header.line.as_ref().map(|line| line.number);
        for line in top[..header.height].iter().filter(|line| Some(line.number) != own) {
            // With no header, a plain line of units may stand right above the rows.
            let row = dialect.unit_row(line, own.is_none() && line.number as usize == header.height);
            match row.filter(|_| !is_key(line, &top)) {
                Some(row) => notes.unit_rows.push(row),
                None if header.fixed.is_none() => notes.others.push(line.clone()),
                None => {}
            }
        }
        let mut last_line = header.height as u64;
        for line in below {
            if !sort_line(line, &mut dialect, &mut notes) {
                break;
            }
            last_line = line.number;
        }
        Ok(Self {
            names: header.names.into_iter().map(|name| name.text).collect(),
            dialect,
            notes,
            last_line,
        })
    }
}

fn is_table_line(line: &Line, header: &Header) -> bool {
    let is_header = header.line.as_ref().is_some_and(|own| own.bytes == line.bytes);
    // The line of units of an IPAC table may be blank.
    let is_barred = line.bytes.starts_with(b"|") && !line.bytes.contains(&b'-');
    comment(&line.bytes).is_none() && (!is_blank(&line.bytes) || is_barred) && !is_header
}

/// Takes note of a line under the header. Returns false if it is the first row.
fn sort_line(line: &Line, dialect: &mut Dialect, notes: &mut Notes) -> bool {
    if is_blank(&line.bytes) || line.bytes == dialect.header || dialect.attached.contains(&line.bytes) {
        return true;
    }
    if is_type_row(&line.bytes, dialect.separator()) {
        dialect.attached.push(line.bytes.clone());
    } else if let Some(row) = dialect.unit_row(line, true) {
        dialect.attached.push(line.bytes.clone());
        notes.unit_rows.push(row);
    } else if comment(&line.bytes).is_some() {
        notes.others.push(line.clone());
    } else if let Some(row) = described_units(line, dialect) {
        dialect.attached.push(line.bytes.clone());
        notes.unit_rows.push(row);
    } else {
        return false;
    }
    true
}

/// The units in a row that describes the columns, as in `Mass of the primary (Msun)`.
fn described_units(line: &Line, dialect: &Dialect) -> Option<UnitRow> {
    let mut cells = Cells::new(dialect.separator());
    cells.split(&line.bytes);
    if cells.iter().any(is_number) || cells.filled(dialect.columns()) > dialect.columns() {
        return None;
    }
    let last_unit = |cell| clauses(&String::from_utf8_lossy(cell)).pop().map(|clause| clause.unit);
    let units: Vec<_> = cells.iter().map(last_unit).collect();
    let has_units = units.iter().any(Option::is_some);
    has_units.then(|| UnitRow::in_order(line, units.into_iter().map(Option::unwrap_or_default)))
}

fn new_dialect(header: &Header, separator: Separator) -> Dialect {
    Dialect {
        height: header.height,
        header: header.line.as_ref().map(|line| line.bytes.clone()).unwrap_or_default(),
        attached: Vec::new(),
        separators: [header.separator, separator],
        alignment: Alignment {
            columns: header.names.len(),
            fixed: header.fixed.clone(),
            ..Alignment::default()
        },
        nulls: Vec::new(),
    }
}

/// The dialect of an IPAC table. Its names, types, units and blanks stand between bars, and its rows do not.
fn ipac(header: &mut Header, table_lines: &[&Line], notes: &mut Notes) -> Option<Dialect> {
    let text = header.line.as_ref()?.bytes.clone();
    let barred = table_lines.iter().take_while(|line| line.bytes.starts_with(b"|")).count();
    if !text.starts_with(b"|") || barred > 3 || table_lines.get(barred)?.bytes.contains(&b'|') {
        return None;
    }
    header.names.remove(0);
    let mut dialect = new_dialect(header, Separator::Blanks);
    let bars: Vec<_> = memchr::memchr_iter(b'|', &text).chain([text.len()]).collect();
    let fields: Vec<_> = bars.windows(2).map(|pair| pair[0] + 1..pair[1]).take(header.names.len()).collect();
    dialect.alignment.drawn = Some(Ruler::drawn(&text, &fields));

    let mut cells = Cells::new(Separator::Byte(b'|'));
    let rest = table_lines[..barred].iter().filter(|line| !is_type_row(&line.bytes, Separator::Byte(b'|')));
    for (index, line) in rest.enumerate() {
        cells.split(&line.bytes[1..]);
        if index == 0 {
            let units = cells.iter().map(|cell| String::from_utf8_lossy(cell).into_owned());
            notes.unit_rows.push(UnitRow::in_order(line, units));
        } else {
            dialect.nulls = cells.iter().map(<[u8]>::to_vec).collect();
        }
    }
    dialect.attached = table_lines[..barred].iter().map(|line| line.bytes.clone()).collect();
    Some(dialect)
}

fn plain_dialect(header: &mut Header, table_lines: &[&Line], below: &[Line]) -> Dialect {
    let mut own = Cells::new(header.separator);
    let rows: Vec<_> = table_lines.iter().copied().filter(|line| has_numbers(line)).collect();
    if header.separator == Separator::Blanks {
        let widest = rows.iter().map(|line| split(&mut own, line).len()).max();
        header.join_loose_units(widest.filter(|&cells| cells > CONVINCING_CELLS).unwrap_or(usize::MAX));
    }
    let places: Vec<_> = header.names.iter().map(|name| name.place.clone()).collect();
    let has_places = header.separator == Separator::Blanks && header.line.is_some();
    let is_single_spaced = !has_places || gaps(&places).all(|gap| gap == 1);
    if header.line.is_some() && has_index(header, &rows, has_places && is_single_spaced) {
        let end = places[0].start.saturating_sub(1);
        header.names.insert(0, Phrase { text: String::new(), place: 0..end });
    }

    // `numpy.savetxt` writes the header as it is given, so the rows may be separated in another way.
    let mut separators = [header.separator].into_iter().chain(Separator::ALL);
    let separator = separators.find(|&separator| splits_a_row(header, separator, table_lines));
    let mut dialect = new_dialect(header, separator.unwrap_or(header.separator));
    dialect.alignment.is_single_spaced = is_single_spaced;
    if has_places {
        let places: Vec<_> = header.names.iter().map(|name| name.place.clone()).collect();
        dialect.alignment.rulers.push(Ruler::along(&dialect.header, &places));
    }
    if dialect.separator() == Separator::Blanks {
        add_rulers(&mut dialect.alignment, &rows, below);
    }
    dialect
}

/// Adds the ruler of a line of dashes under the names, and that of the first row that has all its cells.
fn add_rulers(alignment: &mut Alignment, rows: &[&Line], below: &[Line]) {
    let mut cells = Cells::new(Separator::Blanks);
    let is_rule = |line: &&Line| line.bytes.iter().all(|byte| b" -=".contains(byte));
    if let Some(rule) =
        below.iter().filter(is_rule).find(|line| split(&mut cells, line).len() == alignment.columns)
    {
        alignment.drawn = Some(Ruler::drawn(&rule.bytes, cells.places()));
    }
    if let Some(row) = rows.iter().find(|line| split(&mut cells, line).len() == alignment.columns) {
        alignment.rulers.push(Ruler::along(&row.bytes, cells.places()));
    }
}

fn split<'a>(cells: &'a mut Cells, line: &Line) -> &'a Cells {
    cells.split(&line.bytes);
    cells
}

fn has_numbers(line: &Line) -> bool {
    line.bytes.split(|byte| b" \t,;|\"".contains(byte)).filter(|cell| is_number(cell)).count() > 1
}

/// Whether each of the `rows` begins with an index that has no name, as pandas and R write it.
fn has_index(header: &Header, rows: &[&Line], is_single_spaced: bool) -> bool {
    let wider = header.names.len() + 1;
    let mut cells = Cells::new(header.separator);
    let mut is_one_full = false;
    let mut labels = Vec::new();
    for line in rows {
        cells.split(&line.bytes);
        let is_full = cells.filled(wider - 1) == wider;
        let has_blanks = is_single_spaced && single_spaced_count(&line.bytes, cells.places()) == wider;
        if !is_full && !has_blanks {
            return false;
        }
        is_one_full |= is_full;
        labels.push(String::from_utf8_lossy(cells.get(0)).into_owned());
    }
    let counts_from = |first: usize| (first..).zip(&labels).all(|(index, label)| *label == index.to_string());
    let indentation = header.names[0].place.start;
    let is_plain = header.line.as_ref().is_some_and(|line| line.bytes.starts_with(b" "));
    let stands_apart = |label: &String| {
        let is_label = !is_number(label.as_bytes()) || label.bytes().all(|byte| byte.is_ascii_digit());
        is_label && ((is_single_spaced && indentation == 1) || label.len() < indentation)
    };
    let has_room = is_plain && is_one_full && labels.iter().all(stands_apart);
    !labels.is_empty() && (counts_from(0) || counts_from(1) || has_room)
}

/// Whether `separator` splits one of the first rows into cells that fit the header.
fn splits_a_row(header: &Header, separator: Separator, table_lines: &[&Line]) -> bool {
    let columns = header.names.len();
    let mut cells = Cells::new(separator);
    table_lines.iter().any(|line| {
        let is_closed = cells.split(&line.bytes);
        // The header's own separator is likely to be right, so it needs less evidence than another.
        let is_own = separator == header.separator;
        let has_enough_cells = if is_own { cells.len() > CONVINCING_CELLS } else { cells.len() == columns };
        is_closed && has_enough_cells && cells.filled(columns) <= columns
    })
}
