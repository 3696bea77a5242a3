//! Splitting a line into cells.

use std::ops::Range;

use csv_core::{ReadRecordResult, ReaderBuilder, Terminator};

/// What stands between cells.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::batch) enum Separator {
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
pub(in crate::batch) struct Cells {
    separator: Separator,
    unquoter: csv_core::Reader,
    bytes: Vec<u8>,
    spans: Vec<(usize, usize)>,
    /// Between blanks, the bytes of the line that each cell took, with its quotes.
    places: Vec<Range<usize>>,
}

impl Cells {
    pub fn new(separator: Separator) -> Self {
        let delimiter = match separator {
            Separator::Byte(byte) => byte,
            Separator::Blanks => b' ',
        };
        let unquoter = ReaderBuilder::new().delimiter(delimiter).terminator(Terminator::Any(b'\n')).build();
        Self { separator, unquoter, bytes: Vec::new(), spans: Vec::new(), places: Vec::new() }
    }

    /// Splits `line`. Returns false if it ends inside quotes, and then splits it as if it had none.
    pub fn split(&mut self, line: &[u8]) -> bool {
        let has_quotes = memchr::memchr(b'"', line).is_some();
        let is_unquoted = has_quotes
            && match self.separator {
                Separator::Blanks => self.split_at_blanks(line, true),
                Separator::Byte(_) => self.split_quoted(line),
            };
        match self.separator {
            _ if is_unquoted => {}
            Separator::Blanks => _ = self.split_at_blanks(line, false),
            Separator::Byte(_) => self.split_plain(line),
        }
        is_unquoted || !has_quotes
    }

    /// Returns false if a quote is not closed. A cell keeps its place in `bytes`, so that neighbours can be joined.
    fn split_at_blanks(&mut self, line: &[u8], reads_quotes: bool) -> bool {
        self.spans.clear();
        self.places.clear();
        self.bytes.clear();
        self.bytes.extend_from_slice(line);
        let mut next = 0;
        while let Some(gap) = line[next..].iter().position(|&byte| !Separator::Blanks.matches(byte)) {
            let start = next + gap;
            let mut end = start;
            next = start;
            if reads_quotes && line[start] == b'"' {
                let Some(ends) = self.unquote(line, start) else { return false };
                (end, next) = ends;
            }
            let rest = &line[next..];
            let length = memchr::memchr2(b' ', b'\t', rest).unwrap_or(rest.len());
            self.bytes[end..end + length].copy_from_slice(&rest[..length]);
            next += length;
            self.spans.push((start, end + length));
            self.places.push(start..next);
        }
        true
    }

    /// Copies what the quotes at `start` hold. Returns the end of the copy, and that of the quotes.
    fn unquote(&mut self, line: &[u8], start: usize) -> Option<(usize, usize)> {
        let mut end = start;
        let mut next = start + 1;
        loop {
            let byte = *line.get(next)?;
            next += 1;
            if byte == b'"' {
                if line.get(next) != Some(&b'"') {
                    return Some((end, next));
                }
                next += 1;
            }
            self.bytes[end] = byte;
            end += 1;
        }
    }

    /// Where the cells stand in a line that was split at blanks.
    pub fn places(&self) -> &[Range<usize>] {
        &self.places
    }

    /// Puts each cell into its one of the rising `columns`, of which there are `count`. Cells of the same
    /// column are joined.
    pub fn rearrange(&mut self, columns: &[usize], count: usize) {
        let mut spans = vec![None; count];
        for (&(start, end), &column) in self.spans.iter().zip(columns) {
            spans[column].get_or_insert((start, end)).1 = end;
        }
        self.spans = spans.into_iter().map(Option::unwrap_or_default).collect();
    }

    /// Takes these bytes of `line` as the cells.
    pub fn cut(&mut self, line: &[u8], fields: &[Range<usize>]) {
        line.clone_into(&mut self.bytes);
        self.spans.clear();
        self.spans
            .extend(fields.iter().map(|field| (field.start.min(line.len()), field.end.min(line.len()))));
    }

    /// Empties a cell.
    pub fn clear(&mut self, position: usize) {
        if let Some(span) = self.spans.get_mut(position) {
            *span = (0, 0);
        }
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

    /// The line as the CSV parser needs it, with its end.
    fn prepare_for_unquoter(&self, line: &[u8]) -> Vec<u8> {
        let mut input = Vec::with_capacity(line.len() + 1);
        for &byte in line {
            // The parser sees a quote only at the very start of a cell, so spaces before it are removed.
            if byte == b'"' {
                let unpadded = input.iter().rposition(|&before| before != b' ').map_or(0, |last| last + 1);
                if unpadded == 0 || self.separator.matches(input[unpadded - 1]) {
                    input.truncate(unpadded);
                }
            }
            input.push(byte);
        }
        input.push(b'\n');
        input
    }

    pub fn separator(&self) -> Separator {
        self.separator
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
pub(in crate::batch) fn comment(line: &[u8]) -> Option<&[u8]> {
    let line = line.trim_ascii_start();
    [&b"#"[..], b"%", b"//", b"```"].into_iter().find_map(|mark| line.strip_prefix(mark))
}

/// Whether a line is empty, an empty row of a spreadsheet, a rule under a header, or DOS's end mark.
pub(in crate::batch) fn is_blank(line: &[u8]) -> bool {
    line.iter().all(|byte| b" \t,;|\"-=+:\x1a\xc2\xa0".contains(byte))
}
