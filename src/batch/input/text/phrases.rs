//! Splitting a line of names or of units. Between blanks, one of them may consist of several words.

use std::ops::Range;

use super::cells::{Cells, Separator, comment};
use crate::batch::input::spelling::normalise;
use crate::batch::input::units::is_unit;

/// How the label in front of a line of names begins, as in `# columns: m1 m2`.
pub(in crate::batch) const NAME_LABELS: [&str; 8] =
    ["column", "cols", "field", "name", "header", "format", "param", "variable"];

/// The same for a line of units.
pub(super) const UNIT_LABELS: [&str; 2] = ["unit", "columnunit"];

/// A label is a word or two, and a longer text before a colon is a sentence.
const MAX_LABEL_LETTERS: usize = 16;

/// A name or a unit.
#[derive(Clone, Debug, Default)]
pub(in crate::batch) struct Phrase {
    pub text: String,
    /// The bytes of the line that it takes. It is known only between blanks.
    pub place: Range<usize>,
}

/// The line with spaces in place of its comment marks and of its label, and whether it has such a label.
pub(in crate::batch) fn unmarked(line: &[u8], labels: &[&str]) -> (Vec<u8>, bool) {
    let remark = comment(line);
    let more_marks = remark.map_or(0, |text| text.iter().take_while(|&&byte| byte == b'#').count());
    let mut start = line.len() - remark.unwrap_or(line).len() + more_marks;
    let colon = line[start..].iter().position(|byte| b":=".contains(byte));
    let label_length = colon.filter(|&length| is_label(&line[start..start + length], labels));
    start += label_length.map_or(0, |length| length + 1);
    ([&vec![b' '; start], &line[start..]].concat(), label_length.is_some())
}

fn is_label(text: &[u8], labels: &[&str]) -> bool {
    let is_words = text.iter().all(|byte| byte.is_ascii_alphabetic() || b" \t_".contains(byte));
    let text = normalise(&String::from_utf8_lossy(text));
    is_words && text.len() <= MAX_LABEL_LETTERS && labels.iter().any(|label| text.starts_with(label))
}

/// The units in a line.
pub(super) fn units(line: &[u8], cells: &mut Cells) -> Vec<Phrase> {
    phrases(line, cells, |before, word| {
        let is_factor = before.starts_with("1e") || before.starts_with("10^") || before.starts_with("10*");
        (is_factor && !is_unit(before) && is_unit(word)) || before.eq_ignore_ascii_case("solar")
    })
}

/// The names in a line. In `m1 [Msun]` the unit is no column of its own.
pub(in crate::batch) fn names(line: &[u8], cells: &mut Cells) -> Vec<Phrase> {
    let mut names = phrases(line, cells, |_, word| word.starts_with(['[', '(']));
    while names.last().is_some_and(|name| name.text.is_empty()) {
        names.pop();
    }
    names
}

/// The cells of a line. Between blanks, a word is joined to the one before if it `continues` that one.
fn phrases(line: &[u8], cells: &mut Cells, continues: fn(&str, &str) -> bool) -> Vec<Phrase> {
    cells.split(line);
    let mut phrases: Vec<Phrase> = Vec::new();
    for (position, word) in cells.iter().map(String::from_utf8_lossy).enumerate() {
        let place = cells.places().get(position).cloned().unwrap_or_default();
        match phrases.last_mut().filter(|_| cells.separator() == Separator::Blanks) {
            Some(last)
                if is_unfinished(&last.text, &word, &line[place.start..]) || continues(&last.text, &word) =>
            {
                last.append(&Phrase { text: word.into_owned(), place });
            }
            _ => phrases.push(Phrase { text: word.into_owned(), place }),
        }
    }
    phrases
}

/// Whether `word` is within a fraction or a bracket that `before` opens and the `rest` of the line closes.
fn is_unfinished(before: &str, word: &str, rest: &[u8]) -> bool {
    /// No unit is longer, and the limit keeps a line of stray brackets from taking long.
    const MAX_BYTES: usize = 100;
    let is_open = |open: char, close: u8| {
        before.matches(open).count() > before.matches(char::from(close)).count()
            && rest.iter().take(MAX_BYTES).any(|&byte| byte == close)
    };
    before.len() < MAX_BYTES
        && (word == "/" || before.ends_with(" /") || is_open('[', b']') || is_open('(', b')'))
}

impl Phrase {
    pub fn append(&mut self, next: &Self) {
        self.text = format!("{} {}", self.text, next.text);
        self.place.end = next.place.end;
    }
}
