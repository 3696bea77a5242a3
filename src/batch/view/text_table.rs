//! Aligned columns of text, for a terminal.

use crate::batch::array_file::Cell;

/// A wider table is continued below.
const LINE_WIDTH: usize = 110;

/// The spaces between two columns.
const GUTTER: usize = 2;

/// A user's text is cut after this many characters.
const LONGEST_TEXT: usize = 32;

/// The significant digits of a number.
const DIGITS: usize = 6;

/// A column, with its heading as the first cell.
pub(super) struct TextColumn {
    cells: Vec<String>,
    is_left_aligned: bool,
}

impl TextColumn {
    pub fn of_words(heading: &str, cells: impl IntoIterator<Item = String>) -> Self {
        Self { cells: [printable(heading)].into_iter().chain(cells).collect(), is_left_aligned: true }
    }

    pub fn of_values(heading: &str, cells: impl IntoIterator<Item = String>) -> Self {
        Self { is_left_aligned: false, ..Self::of_words(heading, cells) }
    }

    fn width(&self) -> usize {
        self.cells.iter().map(|cell| cell.chars().count()).max().unwrap_or(0) + GUTTER
    }

    fn padded(&self, row: usize, width: usize) -> String {
        let cell = &self.cells[row];
        let inner = width - GUTTER;
        let padded = if self.is_left_aligned { format!("{cell:<inner$}") } else { format!("{cell:>inner$}") };
        padded + &" ".repeat(GUTTER)
    }
}

/// The lines of columns of one length, side by side.
pub(super) fn side_by_side(columns: &[&TextColumn]) -> String {
    let widths: Vec<_> = columns.iter().map(|column| column.width()).collect();
    let mut text = String::new();
    for row in 0..columns[0].cells.len() {
        let line: String =
            columns.iter().zip(&widths).map(|(column, &width)| column.padded(row, width)).collect();
        text += line.trim_end();
        text.push('\n');
    }
    text
}

/// The same in as many parts as the width of a line needs. Each part starts with the column `key`.
pub(super) fn wrapped(key: &TextColumn, columns: &[TextColumn]) -> String {
    let mut parts = Vec::new();
    let mut part = vec![key];
    for column in columns {
        let width: usize = part.iter().map(|column| column.width()).sum();
        if part.len() > 1 && width + column.width() > LINE_WIDTH + GUTTER {
            parts.push(side_by_side(&part));
            part.truncate(1);
        }
        part.push(column);
    }
    parts.push(side_by_side(&part));
    parts.join("\n")
}

/// A value in a short form.
pub(super) fn brief(cell: &Cell) -> String {
    match cell {
        Cell::Number(number) => brief_number(*number),
        Cell::Integer(integer) => integer.to_string(),
        Cell::Text(text) => {
            let cut = text.chars().nth(LONGEST_TEXT).map(|_| '…');
            printable(&text.chars().take(LONGEST_TEXT).chain(cut).collect::<String>())
        }
    }
}

fn brief_number(number: f64) -> String {
    let rounded: f64 = format!("{number:.*e}", DIGITS - 1).parse().unwrap_or(number);
    let is_plain = rounded == 0.0 || (1e-3..1e6).contains(&rounded.abs());
    if is_plain { rounded.to_string() } else { format!("{rounded:e}") }
}

/// A user's text with its control characters spelt out, so that a terminal does not obey them.
pub(super) fn printable(text: &str) -> String {
    let mut shown = String::new();
    for letter in text.chars() {
        if letter.is_control() {
            shown.extend(letter.escape_debug());
        } else {
            shown.push(letter);
        }
    }
    shown
}
