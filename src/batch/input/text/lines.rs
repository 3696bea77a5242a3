//! The lines of a text file, in whatever encoding and with whatever line ends it was saved.

use std::borrow::Cow;
use std::collections::VecDeque;
use std::io::{BufRead, BufReader, Read};
use std::path::{Path, PathBuf};

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;

use crate::batch::input::format::{Content, read_error};
use crate::error::{Result, require};

/// A longer line is refused, so that a file with no line ends cannot fill the memory.
const MAX_LINE_BYTES: usize = 1 << 20;

/// The first lines of a file are held in memory together, up to about this size.
const MAX_FIRST_BYTES: usize = 16 << 20;

const BUFFER_BYTES: usize = 1 << 16;

const UTF8_MARK: &[u8] = "\u{feff}".as_bytes();

/// A line without its end. It is UTF-8 unless the file is in a legacy code page, and numbers read the
/// same in both.
#[derive(Clone, Default)]
pub(in crate::batch) struct Line {
    pub number: u64,
    pub bytes: Vec<u8>,
}

impl Line {
    pub fn text(&self) -> Cow<'_, str> {
        String::from_utf8_lossy(&self.bytes)
    }
}

pub(in crate::batch) struct Lines {
    path: PathBuf,
    reader: BufReader<Box<dyn Read + Send>>,
    count: u64,
    after_carriage_return: bool,
    ahead: VecDeque<Line>,
}

impl Lines {
    pub fn open(path: &Path) -> Result<Self> {
        let content = Content::open(path)?;
        content.require_text()?;
        let mut builder = DecodeReaderBytesBuilder::new();
        builder
            .encoding(unmarked_utf16(&content.start))
            .bom_override(true)
            .utf8_passthru(true)
            .strip_bom(true);
        let decoder: Box<dyn Read + Send> = Box::new(builder.build(content.into_reader()));
        let reader = BufReader::with_capacity(BUFFER_BYTES, decoder);
        Ok(Self {
            path: path.to_owned(),
            reader,
            count: 0,
            after_carriage_return: false,
            ahead: VecDeque::new(),
        })
    }

    /// Puts the next line in `line`, or returns false at the end.
    pub fn next(&mut self, line: &mut Line) -> Result<bool> {
        match self.ahead.pop_front() {
            Some(next) => *line = next,
            None => return self.read(line),
        }
        Ok(true)
    }

    /// The line that `skip` + 1 calls of [`Self::next`] would give.
    pub fn peek(&mut self, skip: usize) -> Result<Option<&Line>> {
        while self.ahead.len() <= skip {
            let mut line = Line::default();
            if !self.read(&mut line)? {
                break;
            }
            self.ahead.push_back(line);
        }
        Ok(self.ahead.get(skip))
    }

    /// Takes up to `count` lines, or fewer if they are very long.
    pub fn first(&mut self, count: usize) -> Result<Vec<Line>> {
        let mut lines = Vec::new();
        let mut bytes = 0;
        let mut line = Line::default();
        while lines.len() < count && bytes < MAX_FIRST_BYTES && self.next(&mut line)? {
            bytes += line.bytes.len();
            lines.push(line.clone());
        }
        Ok(lines)
    }

    /// Passes over lines that have been peeked at.
    pub fn skip(&mut self, count: usize) {
        self.ahead.drain(..count);
    }

    fn read(&mut self, line: &mut Line) -> Result<bool> {
        line.bytes.clear();
        line.number = self.count + 1;
        loop {
            let buffer = self.reader.fill_buf().map_err(read_error(&self.path))?;
            if buffer.is_empty() {
                if line.bytes.is_empty() {
                    return Ok(false);
                }
                break;
            }
            if std::mem::take(&mut self.after_carriage_return) && buffer[0] == b'\n' {
                self.reader.consume(1);
                continue;
            }
            let end = memchr::memchr2(b'\n', b'\r', buffer);
            let length = end.unwrap_or(buffer.len());
            line.bytes.extend_from_slice(&buffer[..length]);
            require!(
                line.bytes.len() <= MAX_LINE_BYTES,
                "line {} is longer than the limit of {MAX_LINE_BYTES} bytes",
                line.number
            );
            self.after_carriage_return = buffer.get(length) == Some(&b'\r');
            self.reader.consume(length + usize::from(end.is_some()));
            if end.is_some() {
                break;
            }
        }
        // Files joined end to end have byte-order marks in the middle.
        while line.bytes.starts_with(UTF8_MARK) {
            line.bytes.drain(..UTF8_MARK.len());
        }
        self.count += 1;
        Ok(true)
    }
}

/// Recognises UTF-16 that has no byte-order mark: in mostly ASCII text, every other byte is zero.
fn unmarked_utf16(start: &[u8]) -> Option<&'static Encoding> {
    for (first_zero, encoding) in [(1, UTF_16LE), (0, UTF_16BE)] {
        let zeros = start.iter().skip(first_zero).step_by(2).filter(|&&byte| byte == 0).count();
        // More than half of the characters, which take two bytes each.
        if 4 * zeros > start.len() {
            return Some(encoding);
        }
    }
    None
}
