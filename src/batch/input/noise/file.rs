//! A detector's noise curve from a file.

use std::path::Path;

use super::curve::{choose, curve, is_frequency};
use super::level::Level;
use crate::batch::array_file::ArrayFile;
use crate::batch::input::array::{ArrayTable, headings, open_array};
use crate::batch::input::columns::{ColumnOptions, Heading, split_unit};
use crate::batch::input::format::Content;
use crate::batch::input::messages::{in_file, quoted, require_file};
use crate::batch::input::number::{Cell, DecimalMark, is_number};
use crate::batch::input::record::Record;
use crate::batch::input::text::{
    Cells, Line, Lines, NAME_LABELS, Separator, UnitRow, comment, entries, is_blank, listed_columns, names,
    unmarked,
};
use crate::error::{Error, Result, require};
use crate::signal::NoiseCurve;

/// A longer curve is refused, so that a wrong file cannot fill the memory.
const MAX_POINTS: usize = 10_000_000;

/// The same for the columns, and for the lines above the first point.
const MAX_COLUMNS: usize = 16;
const MAX_LINES_ABOVE: usize = 1000;

/// Reads a curve of two columns: the frequency, and the sky-averaged one-sided PSD.
///
/// They are in Hz and 1/Hz, unless the file states other units, an ASD or a characteristic strain. It may
/// be saved in any of the ways that a catalogue may, with or without a header and an index.
pub fn read_noise_curve(path: &Path) -> Result<NoiseCurve> {
    require_file(path)?;
    let content = Content::open(path).map_err(in_file(path))?;
    if let Some((kind, table)) = content.for_python(path) {
        return Err(Error::Input(format!(
            "{}: the file is {kind}, which Python reads: import kerrspiral; from astropy.table import Table; \
             noise = kerrspiral.NoiseCurve.from_points(*{table}.itercols())",
            path.display()
        )));
    }
    if !content.is_npy() {
        return read_text(path).map_err(in_file(path));
    }
    read_array(open_array(path, content)?).map_err(in_file(path))
}

fn read_array(array: ArrayFile) -> Result<NoiseCurve> {
    let table = &ArrayTable::new(array, |length| length == 2)?;
    let mut numbers = Numbers::new(table.fields.len())?;
    table.visit(0..table.rows, |_, record| numbers.push(|position| record.cell(position)))?;
    let headings = headings(table, &ColumnOptions::default())?;
    let columns = choose(&headings, numbers.has_index())?;
    curve(numbers.points(columns), columns.map(|position| &headings[position]), &[])
}

/// The cells of a curve's file, row after row. One that holds no number is NaN.
struct Numbers {
    width: usize,
    values: Vec<f64>,
}

impl Numbers {
    fn new(width: usize) -> Result<Self> {
        require!(width <= MAX_COLUMNS, "the curve has {width} columns, and it needs two");
        Ok(Self { width, values: Vec::new() })
    }

    fn push(&mut self, cell: impl Fn(usize) -> Cell) -> Result<()> {
        require!(
            self.values.len() < MAX_POINTS * self.width,
            "the curve has more than the limit of {MAX_POINTS} points"
        );
        for position in 0..self.width {
            self.values.push(if let Cell::Number(value) = cell(position) { value } else { f64::NAN });
        }
        Ok(())
    }

    /// Whether the first column counts the rows.
    fn has_index(&self) -> bool {
        let first = self.values.iter().step_by(self.width);
        first.clone().zip(first.skip(1)).all(|(one, next)| one.fract() == 0.0 && *next == one + 1.0)
    }

    fn points(&self, [frequency, level]: [usize; 2]) -> Vec<(f64, f64)> {
        self.values.chunks_exact(self.width).map(|row| (row[frequency], row[level])).collect()
    }
}

fn read_text(path: &Path) -> Result<NoiseCurve> {
    let mut lines = Lines::open(path)?;
    let mut splitter =
        Splitter { all: Separator::ALL.map(Cells::new), mark: DecimalMark::default(), needed: None };
    let mut above = Vec::new();
    let mut line = Line::default();
    let (separator, width) = loop {
        require!(
            above.len() <= MAX_LINES_ABOVE && lines.next(&mut line)?,
            "no line has two numbers, a frequency in Hz and a PSD in 1/Hz"
        );
        if let Some(cells) = splitter.split(&line, None).filter(|cells| !is_numbering(cells)) {
            break (cells.separator(), cells.filled(2));
        }
        if let Some(found) = above.last().and_then(|names| splitter.split_under(names, &line)) {
            break found;
        }
        above.push(Line { bytes: without_bars(&line.bytes).to_vec(), ..line });
    };
    let first_line = line.number;
    if let Some(bad) = above.iter().find(|line| is_damaged_point(line, separator, width)) {
        return Err(not_a_point(bad));
    }

    let mut numbers = Numbers::new(width)?;
    let mut has_line = true;
    while has_line {
        if is_spreadsheet_error(&line) {
            return Err(not_a_point(&line));
        } else if comment(&line.bytes).is_some() && above.len() < 2 * MAX_LINES_ABOVE {
            above.push(line.clone());
        } else if comment(&line.bytes).is_none() && !is_blank(&line.bytes) {
            let mark = splitter.mark;
            let cells = splitter.split(&line, Some(width)).ok_or_else(|| not_a_point(&line))?;
            numbers.push(|position| mark.parse(cells.get(position)))?;
        }
        has_line = lines.next(&mut line)?;
    }

    let (headings, sentences) = describe(&above, separator, width);
    let at_first_line = |error| Error::Input(format!("line {first_line}: {error}"));
    let columns = choose(&headings, numbers.has_index()).map_err(at_first_line)?;
    curve(numbers.points(columns), columns.map(|position| &headings[position]), &sentences)
}

fn not_a_point(line: &Line) -> Error {
    Error::Input(format!(
        "line {}: {} is not a point of the curve, with a number for the frequency and one for the noise",
        line.number,
        quoted(&line.text())
    ))
}

/// Such a line begins like a comment, but it is a point that has lost its frequency.
fn is_spreadsheet_error(line: &Line) -> bool {
    let errors = ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?"];
    errors.iter().any(|error| line.bytes.starts_with(error.as_bytes()))
}

/// A line without the bars around a drawn table.
fn without_bars(line: &[u8]) -> &[u8] {
    let inside = line.trim_ascii().strip_prefix(b"|");
    inside.map_or(line, |rest| rest.strip_suffix(b"|").unwrap_or(rest))
}

struct Splitter {
    /// One for each of [`Separator::ALL`].
    all: [Cells; 5],
    mark: DecimalMark,
    /// The two columns that must hold numbers, if others hold text or nothing.
    needed: Option<[usize; 2]>,
}

impl Splitter {
    /// The cells of a line that holds only numbers, if it has two or more, or else as many as `width` says.
    /// They also count as evidence of the file's decimal mark.
    fn split(&mut self, line: &Line, width: Option<usize>) -> Option<&Cells> {
        let text = without_bars(&line.bytes);
        let mark = &mut self.mark;
        let needed = self.needed;
        let cells = self.all.iter_mut().find_map(|cells| {
            cells.split(text);
            let filled = cells.filled(2);
            let holds_number = |position| matches!(mark.parse(cells.get(position)), Cell::Number(_));
            let is_point = match needed {
                Some(columns) => width == Some(cells.len()) && columns.into_iter().all(holds_number),
                None => width.map_or(filled >= 2, |width| filled == width) && (0..filled).all(holds_number),
            };
            is_point.then_some(&*cells)
        });
        cells.inspect(|cells| cells.iter().for_each(|cell| mark.note(cell)))
    }

    /// The separator and the width of a line that has numbers where the `names` above it put the curve.
    fn split_under(&mut self, names: &Line, line: &Line) -> Option<(Separator, usize)> {
        let (columns, separator, width) = self.all.iter_mut().find_map(|cells| {
            cells.split(without_bars(&line.bytes));
            let headings = header(names, cells.len()).filter(|own| own.iter().any(is_frequency))?;
            let columns = choose(&headings, false).ok()?;
            let is_point = columns.iter().all(|&position| is_number(cells.get(position)));
            is_point.then_some((columns, cells.separator(), cells.len()))
        })?;
        self.needed = Some(columns);
        Some((separator, width))
    }
}

/// Whether the cells are 0 and 1, which pandas writes as the names of an array's columns.
fn is_numbering(cells: &Cells) -> bool {
    cells.iter().eq([b"0", b"1"])
}

/// Whether a line above the first point is a point with a mistake in it, and no title.
fn is_damaged_point(line: &Line, separator: Separator, width: usize) -> bool {
    /// A number in a title, as in "Version 2.1", is not as small as a noise.
    const LARGEST_NOISE: f64 = 1e-10;
    let mut cells = Cells::new(separator);
    cells.split(&line.bytes);
    let value = |cell: &[u8]| match DecimalMark::default().parse(cell) {
        Cell::Number(value) => value,
        _ => f64::NAN,
    };
    let frequency = value(cells.get(width.min(3) - 2));
    // At f = 0 the noise may be blank, and that point is dropped anyway.
    if is_spreadsheet_error(line) {
        return true;
    }
    if comment(&line.bytes).is_some() || cells.len() > width || frequency == 0.0 {
        return false;
    }
    let has_noise = cells.iter().map(value).any(|value| value > 0.0 && value < LARGEST_NOISE);
    let has_digits_first = cells.iter().all(|cell| cell.first().is_some_and(u8::is_ascii_digit));
    has_noise || frequency.fract() > 0.0 || (has_digits_first && cells.len() == width)
}

/// The headings of the columns, and the sentences about them, from the lines that are no points.
fn describe(lines: &[Line], separator: Separator, width: usize) -> (Vec<Heading>, Vec<String>) {
    if let Some(listed) = listed_columns(lines).filter(|own| own.fixed.is_some() && own.names.len() == width)
    {
        return (listed.names.iter().map(|name| Heading::new(name)).collect(), Vec::new());
    }
    let mut headings = vec![Heading::default(); width];
    let mut has_header = false;
    let mut unit_rows = Vec::new();
    let mut sentences = Vec::new();
    let entries = entries(lines);
    for line in lines {
        // The words of an ECSV header are no sentences.
        if is_blank(&line.bytes) || (!entries.is_empty() && comment(&line.bytes).is_some()) {
            continue;
        }
        let is_plain = comment(&line.bytes).is_none();
        if let Some(row) = UnitRow::read(line, width, [separator; 2], has_header) {
            unit_rows.push(row);
        } else if let Some(named) = header(line, width).filter(|_| !has_header || is_plain) {
            sentences.extend(headings.iter().map(|displaced| displaced.name.clone()));
            headings = named;
            has_header = true;
        } else {
            sentences.push(line.text().into_owned());
        }
    }
    for row in unit_rows {
        for (position, unit) in row.units().enumerate() {
            match headings.get_mut(position).filter(|_| row.is_in_order) {
                Some(heading) => heading.state_unit(unit),
                None => sentences.push(format!("[{unit}]")),
            }
        }
    }
    for (heading, entry) in headings.iter_mut().zip(entries) {
        heading.state_unit(&entry.unit);
        sentences.push(entry.description);
    }
    (headings, sentences)
}

/// The headings in a line that names each column, as a frequency or a level. An index needs no name.
fn header(line: &Line, width: usize) -> Option<Vec<Heading>> {
    let (text, _) = unmarked(&line.bytes, &NAME_LABELS);
    Separator::ALL.into_iter().find_map(|separator| {
        let mut headings: Vec<_> =
            names(&text, &mut Cells::new(separator)).iter().map(|name| Heading::new(&name.text)).collect();
        if headings.len() == 2 && width == 3 {
            headings.insert(0, Heading::default());
        }
        let is_sentence = headings.iter().any(|heading| heading.name == "in" || is_prose(&heading.name));
        let is_pair = matches!(&headings[..], [first, second]
            if first.name.ends_with(']') && !Level::mentioned_in(&second.name).is_empty());
        let is_known = is_pair || headings.iter().any(is_frequency);
        (headings.len() == width && !is_sentence && is_known).then_some(headings)
    })
}

/// Whether a `name` is rather a part of a sentence, as is "with a knee at 0.4 mHz".
fn is_prose(name: &str) -> bool {
    split_unit(name).0.split_whitespace().skip(1).any(|word| is_number(word.as_bytes()))
}
