//! Numbers as programs, spreadsheets and people write them.

/// What other programs write in an empty cell.
const BLANKS: [&str; 8] = ["", "-", "--", "na", "n/a", "#n/a", "null", "none"];

/// What a cell holds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Cell {
    Number(f64),
    Blank,
    /// No number, for this reason.
    Bad(&'static str),
}

/// Which decimal mark a file uses. It matters only for cells such as `1,000` and `1.000`.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct DecimalMark {
    commas: u64,
    points: u64,
}

impl DecimalMark {
    /// Counts `cell` as evidence, if it can be read in one way only.
    pub fn note(&mut self, cell: &[u8]) {
        if matches!(self.parse(cell), Cell::Number(_)) {
            self.commas += u64::from(cell.contains(&b',') && !may_be_grouped(cell, b','));
            self.points += u64::from(cell.contains(&b'.') && !may_be_grouped(cell, b'.'));
        }
    }

    pub fn parse(self, cell: &[u8]) -> Cell {
        let other_mark = if self.commas > self.points { b'.' } else { b',' };
        if may_be_grouped(cell, other_mark) {
            return Cell::Bad(
                "is ambiguous: write it without a thousands separator, with the file's decimal mark",
            );
        }
        if let Some(number) = str::from_utf8(cell).ok().and_then(|text| text.parse().ok()) {
            return Cell::Number(number);
        }
        let text = String::from_utf8_lossy(cell);
        let text = text.split_once(" #").map_or(&*text, |(number, _comment)| number);
        let text = text.trim_matches(is_padding);
        if text.len() < cell.len() {
            return self.parse(text.as_bytes());
        }
        if BLANKS.iter().any(|blank| blank.eq_ignore_ascii_case(text)) {
            return Cell::Blank;
        }
        match text.chars().map(plain).collect::<String>().parse() {
            Ok(number) => Cell::Number(number),
            Err(_) if has_only_digits_and_separators(text) => {
                Cell::Bad("is not a number: write it without thousands separators, as in 1000000 or 1e6")
            }
            Err(_) => Cell::Bad("is not a number such as 0.5 or 1e6"),
        }
    }
}

pub(super) fn is_number(cell: &[u8]) -> bool {
    matches!(DecimalMark::default().parse(cell), Cell::Number(_))
}

/// White space, a space of zero width, or the apostrophe with which a spreadsheet marks text.
fn is_padding(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{200b}' | '\'')
}

/// Replaces a decimal comma, Fortran's exponent letter, and a typeset minus sign or dash.
fn plain(character: char) -> char {
    match character {
        ',' => '.',
        'd' | 'D' => 'e',
        '\u{2212}' | '\u{2013}' => '-',
        other => other,
    }
}

fn has_only_digits_and_separators(text: &str) -> bool {
    let unsigned = text.trim_start_matches('-');
    unsigned.chars().all(|c| c.is_ascii_digit() || c.is_whitespace() || ",.'_".contains(c))
}

/// Whether `cell` reads as an integer with `mark` before its thousands.
fn may_be_grouped(cell: &[u8], mark: u8) -> bool {
    match cell.strip_prefix(b"-").or(cell.strip_prefix(b"+")).unwrap_or(cell) {
        [b'1'..=b'9', more @ .., separator, x, y, z] if *separator == mark && more.len() <= 2 => {
            more.iter().chain([x, y, z]).all(u8::is_ascii_digit)
        }
        _ => false,
    }
}
