//! Finding the units in a title or a comment, as in `# masses in Msun, distance in Mpc`.

use super::obstacle::vague_meaning;
use crate::batch::input::spelling::normalise;
use crate::batch::input::units::{Dimension, is_unit};

/// A longer line is data of some kind, and not a sentence.
const MAX_BYTES: usize = 2000;

/// The most words of a unit, as in `10^6 solar masses`.
const MAX_UNIT_WORDS: usize = 3;

/// With one of these words, a sentence may tell what the unit is not, or what it once was.
const DOUBTS: [&str; 9] =
    ["converted", "convert", "was", "were", "originally", "not", "multiply", "divide", "instead"];

/// Words that may stand where a unit would, as in `m1 in logspace`.
const NO_UNITS: &str = "optional required order total range logspace linspace decades bins steps grid";

/// What may stand between a name and its unit.
const MARKS: [&str; 6] = [":", "=", "-", "–", "->", "→"];

/// How cosmologists divide a unit by the Hubble parameter.
const PER_H: [&str; 6] = ["/h", "/ h", "h^-1", "h-1", "h^{-1}", "h⁻¹"];

/// A unit that a sentence states, with the words before it, back to the last unit or full stop.
pub(in crate::batch) struct Clause {
    pub(super) words: Vec<String>,
    pub unit: String,
    /// Whether the sentence may mean that the unit does not apply.
    pub is_doubtful: bool,
    /// Whether the sentence begins with the word "units".
    pub(super) is_list: bool,
}

/// The clauses of `line` that end in a unit.
pub(in crate::batch) fn clauses(line: &str) -> Vec<Clause> {
    let words = words(line);
    let has_doubt = words.iter().any(|word| DOUBTS.contains(&word.to_lowercase().as_str()));
    let is_list = words.first().is_some_and(|word| matches!(normalise(word).as_str(), "unit" | "units"));
    let mut clauses = Vec::new();
    let mut start = 0;
    let mut position = 0;
    while position < words.len() {
        let before = &words[start..position];
        let next = |length: usize| words.get(position + length).map_or("", String::as_str);
        // In "units: G = c = 1", what stands before an equals sign is a symbol.
        let length = unit_length(before, &words[position..], is_list).filter(|&length| next(length) != "=");
        if let Some(length) = length {
            let unit = words[position..position + length].join(" ");
            // In "m1 (1e6 Msun)" and in "time (s): 3.5", the unit may be that of a value.
            let has_value = unit.strip_prefix('(').is_some_and(is_numeric)
                || (next(length) == ":" && is_numeric(next(length + 1)));
            let is_doubtful = has_doubt || has_value;
            clauses.push(Clause { words: before.to_vec(), unit, is_doubtful, is_list });
        }
        let is_amount = before.last().is_some_and(|last| is_numeric(last)) && is_unit(&words[position]);
        let is_end = length.is_some() || is_amount || words[position] == ";";
        position += length.unwrap_or(1);
        if is_end {
            start = position;
        }
    }
    clauses
}

/// The words of `line` that can only be units and follow no number, wherever they stand.
pub(super) fn mentioned_units(line: &str) -> Vec<String> {
    let words = words(&line.replace(['(', ')', '[', ']'], " "));
    let is_mentioned = |&position: &usize| {
        let word = &words[position];
        let follows_number = position > 0 && is_numeric(&words[position - 1]);
        (word.len() > 2 || word == "kg") && !is_vague(word) && !follows_number && is_unit(word)
    };
    (0..words.len()).filter(is_mentioned).map(|position| words[position].clone()).collect()
}

/// The words of a line. A bracket with its content is one word, and so is each mark of punctuation.
fn words(line: &str) -> Vec<String> {
    let mut words = Vec::new();
    let line = if line.len() <= MAX_BYTES { line } else { "" };
    let mut rest = line.trim_start_matches(['#', '%', '/', '\\', '!', ' ', '\t']);
    while let Some(first) = rest.chars().next() {
        let length = match first {
            '[' | '(' => bracket_length(rest).unwrap_or(1),
            ',' | ';' | ':' | '=' | '|' | '"' | '\'' => 1,
            _ => word_length(rest),
        };
        let word = &rest[..length];
        if first != '[' && first != '(' || is_unit(word) || !word.contains(" in ") {
            words.extend(parts(word.trim_end_matches('.')).into_iter().map(str::to_owned));
        } else {
            words.extend(self::words(word.get(1..length - 1).unwrap_or_default()));
        }
        if word.ends_with('.') {
            words.push(";".to_owned());
        }
        rest = rest[length..].trim_start();
    }
    words
}

/// Takes apart a word such as `distance/Mpc` or `distance_unit`.
fn parts(word: &str) -> Vec<&str> {
    if let Some((name, unit)) = word.split_once('/').filter(|(name, unit)| is_plain_pair(name, unit)) {
        return vec![name, "in", unit];
    }
    match word.rsplit_once('_') {
        Some((name, end)) if matches!(end.to_lowercase().as_str(), "unit" | "units") => vec![name, "unit"],
        _ => vec![word],
    }
}

/// The bytes up to the bracket that closes the one at the start of `text`.
fn bracket_length(text: &str) -> Option<usize> {
    let mut depth = 0;
    for (position, character) in text.char_indices() {
        depth += i32::from(matches!(character, '[' | '(')) - i32::from(matches!(character, ']' | ')'));
        if depth == 0 {
            return Some(position + 1);
        }
    }
    None
}

/// The bytes of the word at the start of `text`. A bracket ends it, except in a unit such as `1/sqrt(Hz)`.
fn word_length(text: &str) -> usize {
    let is_end = |character: char| character.is_whitespace() || ",;:=|\"'[(".contains(character);
    let first = text.chars().next().map_or(0, char::len_utf8);
    let length = text[first..].find(is_end).map_or(text.len(), |end| first + end);
    let with_bracket = text[length..].starts_with('(').then(|| bracket_length(&text[length..])).flatten();
    with_bracket.map(|more| length + more).filter(|&whole| is_unit(&text[..whole])).unwrap_or(length)
}

/// How many of the next `words` are a unit, if the words `before` them let one follow.
fn unit_length(before: &[String], words: &[String], is_list: bool) -> Option<usize> {
    let mut previous = before.iter().rev().map(|word| word.to_lowercase());
    let last = previous.next().unwrap_or_default();
    let is_units_of = last == "of" && previous.next().is_some_and(|word| word.starts_with("unit"));
    let is_introduced = last == "in" || is_units_of;
    let first = &words[0];
    if is_unknown_unit(before, words) {
        return Some(1);
    }
    if first.starts_with(['[', '(']) {
        return (is_unit(first) || without_h(first).is_some()).then_some(1);
    }
    // In "m1 = 1e6 Msun" the number is a value, and not a part of the unit.
    let is_value = !is_introduced && (is_numeric(&last) || is_numeric(first));
    if is_value
        || !(is_introduced || MARKS.contains(&last.as_str()) || is_list || is_plain_pair(&last, first))
    {
        return None;
    }
    let is_word = |word: &&String| word.contains(|c: char| c.is_alphanumeric() || !c.is_ascii() || c == '/');
    let longest = words.iter().take(MAX_UNIT_WORDS).take_while(is_word).count();
    let is_whole_unit = |&length: &usize| {
        let text = words[..length].join(" ");
        let is_multiple =
            is_units_of && length > 1 && is_numeric(first) && is_unit(&words[1..length].join(" "));
        is_unit(&text) || is_multiple || without_h(&text).is_some()
    };
    (1..=longest).rev().find(is_whole_unit).filter(|&length| length > 1 || !is_vague(first))
}

fn is_numeric(word: &str) -> bool {
    word.starts_with(|c: char| c.is_ascii_digit())
}

/// Alone, these are more often an adjective or a symbol than a unit.
fn is_vague(word: &str) -> bool {
    matches!(
        word.to_lowercase().as_str(),
        "solar" | "sun" | "second" | "m1" | "mbh" | "min" | "month" | "cycle"
    )
}

/// Whether a name is followed at once by a unit of its dimension, as in `distance Mpc`.
fn is_plain_pair(name: &str, unit: &str) -> bool {
    unit.len() > 2 && vague_meaning(name).is_some_and(|column| Dimension::of(column).named_by(unit).is_some())
}

/// Whether the whole clause has the form of `distance in furlongs` or `distance [furlong]`.
fn is_unknown_unit(before: &[String], words: &[String]) -> bool {
    let (name, unit) = match before {
        [name, link] if link == "in" => (name, words[0].as_str()),
        [name] => (name, words[0].strip_prefix('[').and_then(|rest| rest.strip_suffix(']')).unwrap_or("")),
        _ => return false,
    };
    let dimension = vague_meaning(name).filter(|_| name.len() > 1).map(Dimension::of);
    let is_one_word = unit == "log10" || (!unit.is_empty() && unit.chars().all(char::is_alphabetic));
    let is_last = words.get(1).is_none_or(|next| next == ";" || next == ",");
    matches!(dimension, Some(Dimension::Mass | Dimension::Time | Dimension::Distance))
        && is_one_word
        && is_last
        && !NO_UNITS.split(' ').any(|word| word.eq_ignore_ascii_case(unit))
}

/// The unit that `text` divides by h, as in `Mpc/h` and `h^-1 Mpc`.
pub(super) fn without_h(text: &str) -> Option<&str> {
    let text = text.trim_matches(['[', '(', ']', ')']);
    let unit = PER_H.iter().find_map(|per_h| text.strip_suffix(per_h).or(text.strip_prefix(per_h)))?.trim();
    (unit.len() > 2 && is_unit(unit)).then_some(unit)
}
