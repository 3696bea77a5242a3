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
            // An empty cell can only be written as "", which leaves no trace; a run of blanks leaves many.
            let mut empty_quotes =
                line.split(|&byte| byte == b' ' || byte == b'\t').map(|cell| cell == b"\"\"");
            let is_aligned = is_unquoted && empty_quotes.clone().count() == self.spans.len();
            self.spans
                .retain(|(start, end)| (is_aligned && empty_quotes.next() == Some(true)) || start < end);
        }
        is_unquoted || !has_quotes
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
        let mut input = Vec::with_capacity(line.len() + 1);
        for &byte in line {
            // The parser sees a quote only at the very start of a cell, but people pad before it.
            if byte == b'"' && self.separator != Separator::Blanks {
                let unpadded = input.iter().rposition(|&before| before != b' ').map_or(0, |last| last + 1);
                if unpadded == 0 || self.separator.matches(input[unpadded - 1]) {
                    input.truncate(unpadded);
                }
            }
            input.push(if self.separator == Separator::Blanks && byte == b'\t' { b' ' } else { byte });
        }
        input.push(b'\n');
        let mut ends = vec![0; input.len()];
        self.bytes.resize(input.len(), 0);
        self.unquoter.reset();
        let (result, read, _, count) = self.unquoter.read_record(&input, &mut self.bytes, &mut ends);
        self.spans.clear();
        self.spans.extend((0..count).map(|i| (if i == 0 { 0 } else { ends[i - 1] }, ends[i])));
        result == ReadRecordResult::Record && read == input.len()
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

    /// How many cells there are before any comment and any empty cells at the end.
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
