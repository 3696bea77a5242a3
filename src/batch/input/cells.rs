//! Splitting a line into cells.

use csv_core::{ReadRecordResult, ReaderBuilder, Terminator};

/// What stands between cells.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Separator {
    Byte(u8),
    /// Any run of spaces and tabs.
    Blanks,
}

impl Separator {
    /// In order of preference. A comma may be a decimal mark, and a space may be mere padding.
    pub const ALL: [Self; 5] =
        [Self::Byte(b';'), Self::Byte(b'\t'), Self::Byte(b'|'), Self::Byte(b','), Self::Blanks];

    fn matches(self, byte: u8) -> bool {
        match self {
            Self::Byte(separator) => byte == separator,
            Self::Blanks => byte == b' ' || byte == b'\t',
        }
    }

    /// How many cells `line` has if its quotes mean nothing.
    pub fn count(self, line: &[u8]) -> usize {
        line.split(|&byte| self.matches(byte)).filter(|cell| self != Self::Blanks || !cell.is_empty()).count()
    }
}

/// The cells of the line that was split last.
pub(super) struct Cells {
    separator: Separator,
    unquoter: csv_core::Reader,
    bytes: Vec<u8>,
    spans: Vec<(usize, usize)>,
}

impl Cells {
    pub fn new(separator: Separator) -> Self {
        let delimiter = match separator {
            Separator::Byte(byte) => byte,
            Separator::Blanks => b' ',
        };
        let unquoter = ReaderBuilder::new().delimiter(delimiter).terminator(Terminator::Any(b'\n')).build();
        Self { separator, unquoter, bytes: Vec::new(), spans: Vec::new() }
    }

    /// Splits `line`. Returns false if it ends inside quotes, and then splits it as if it had none.
    pub fn split(&mut self, line: &[u8]) -> bool {
        let has_quotes = memchr::memchr(b'"', line).is_some();
        let is_unquoted = has_quotes && self.split_quoted(line);
        if !is_unquoted {
            self.split_plain(line);
        }
        if self.separator == Separator::Blanks {
            self.drop_padding(line, is_unquoted);
        }
        is_unquoted || !has_quotes
    }

    /// Drops the empty cells that a run of blanks leaves, and keeps those that were written as `""`.
    fn drop_padding(&mut self, line: &[u8], is_unquoted: bool) {
        let mut raw_cells = line.split(|&byte| Separator::Blanks.matches(byte));
        // If a quoted cell holds a blank, the raw cells no longer match the spans one for one.
        let is_aligned = is_unquoted && raw_cells.clone().count() == self.spans.len();
        self.spans.retain(|(start, end)| {
            let is_empty_quotes = is_aligned && raw_cells.next() == Some(b"\"\"");
            is_empty_quotes || start < end
        });
    }

    fn split_plain(&mut self, line: &[u8]) {
        self.spans.clear();
        self.bytes.clear();
        self.bytes.extend_from_slice(line);
        let mut start = 0;
        for cell in line.split(|&byte| self.separator.matches(byte)) {
            self.spans.push((start, start + cell.len()));
            start += cell.len() + 1;
        }
    }

    fn split_quoted(&mut self, line: &[u8]) -> bool {
        let input = self.prepare_for_unquoter(line);
        let mut ends = vec![0; input.len()];
        self.bytes.resize(input.len(), 0);
        self.unquoter.reset();
        let (result, read, _, count) = self.unquoter.read_record(&input, &mut self.bytes, &mut ends);
        self.spans.clear();
        let mut start = 0;
        for &end in &ends[..count] {
            self.spans.push((start, end));
            start = end;
        }
        result == ReadRecordResult::Record && read == input.len()
    }

    /// The line as the CSV parser needs it: with one kind of separator, and with its end.
    fn prepare_for_unquoter(&self, line: &[u8]) -> Vec<u8> {
        let mut input = Vec::with_capacity(line.len() + 1);
        for &byte in line {
            // The parser sees a quote only at the very start of a cell, so spaces before it are removed.
            if byte == b'"' && self.separator != Separator::Blanks {
                let unpadded = input.iter().rposition(|&before| before != b' ').map_or(0, |last| last + 1);
                if unpadded == 0 || self.separator.matches(input[unpadded - 1]) {
                    input.truncate(unpadded);
                }
            }
            input.push(if self.separator == Separator::Blanks && byte == b'\t' { b' ' } else { byte });
        }
        input.push(b'\n');
        input
    }

    pub fn len(&self) -> usize {
        self.spans.len()
    }

    /// A cell without its padding; empty beyond the last.
    pub fn get(&self, position: usize) -> &[u8] {
        self.spans.get(position).map_or(&[], |&(start, end)| self.bytes[start..end].trim_ascii())
    }

    pub fn iter(&self) -> impl Iterator<Item = &[u8]> {
        (0..self.len()).map(|position| self.get(position))
    }

    /// How many cells there are, without the empty ones at the end, and without a comment that follows
    /// the first `columns` cells.
    pub fn filled(&self, columns: usize) -> usize {
        let end = (columns..self.len())
            .find(|&position| self.get(position).starts_with(b"#"))
            .unwrap_or(self.len());
        (0..end).rfind(|&position| !self.get(position).is_empty()).map_or(0, |last| last + 1)
    }
}

/// What follows the mark of a comment line or a Markdown fence, or `None` if the line has no such mark.
pub(super) fn comment(line: &[u8]) -> Option<&[u8]> {
    let line = line.trim_ascii_start();
    [&b"#"[..], b"%", b"//", b"```"].into_iter().find_map(|mark| line.strip_prefix(mark))
}

/// Whether a line is empty, an empty row of a spreadsheet, a rule under a header, or DOS's end mark.
pub(super) fn is_blank(line: &[u8]) -> bool {
    line.iter().all(|byte| b" \t,;|\"-=+:\x1a\xc2\xa0".contains(byte))
}
