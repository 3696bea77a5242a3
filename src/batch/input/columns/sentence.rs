//! Units that a title or a comment states in words, as in `# masses in Msun, distance in Mpc`.

use super::heading::Heading;
use super::obstacle::vague_meaning;
use super::vocabulary::bare;
use crate::batch::input::spelling::normalise;
use crate::batch::input::units::{Conversion, Dimension, is_unit};

/// A longer line is data of some kind, and not a sentence.
const MAX_BYTES: usize = 2000;

/// The most words of a unit, as in `10^6 solar masses`.
const MAX_UNIT_WORDS: usize = 3;

/// With one of these words, a sentence may tell what the unit is not, or what it once was.
const DOUBTS: [&str; 9] =
    ["converted", "convert", "was", "were", "originally", "not", "multiply", "divide", "instead"];

/// Words that stand for all columns of a dimension.
const GROUPS: [(&str, Dimension); 4] = [
    ("mass masses", Dimension::Mass),
    ("time times durations", Dimension::Time),
    ("distances length lengths", Dimension::Distance),
    ("angle angles phases", Dimension::Angle),
];

/// A unit that a sentence states, with the words before it, back to the last unit or full stop.
pub(in crate::batch) struct Clause {
    words: Vec<String>,
    pub unit: String,
    /// Whether the sentence may mean that the unit does not apply.
    pub is_doubtful: bool,
    /// Whether the sentence begins with the word "units".
    is_list: bool,
}

/// The clauses of `line` that end in a unit.
pub(in crate::batch) fn clauses(line: &str) -> Vec<Clause> {
    let words = if line.len() <= MAX_BYTES { words(line) } else { Vec::new() };
    let is_doubtful = words.iter().any(|word| DOUBTS.contains(&word.to_lowercase().as_str()));
    let is_list = words.first().is_some_and(|word| matches!(normalise(word).as_str(), "unit" | "units"));
    let mut clauses = Vec::new();
    let mut start = 0;
    let mut position = 0;
    while position < words.len() {
        let length = unit_length(&words[start..position], &words[position..], is_list);
        if let Some(length) = length {
            let unit = words[position..position + length].join(" ");
            clauses.push(Clause { words: words[start..position].to_vec(), unit, is_doubtful, is_list });
        }
        let is_end = length.is_some() || words[position] == ";";
        position += length.unwrap_or(1);
        if is_end {
            start = position;
        }
    }
    clauses
}

/// The words of a line. A bracket with its content is one word, and so is each mark of punctuation.
fn words(line: &str) -> Vec<String> {
    let mut words = Vec::new();
    let mut rest = line.trim_start_matches(['#', '%', '/', '\\', '!', ' ', '\t']);
    while let Some(first) = rest.chars().next() {
        let length = match first {
            '[' | '(' => bracket_length(rest).unwrap_or(1),
            ',' | ';' | ':' | '=' | '|' | '"' | '\'' => 1,
            _ => word_length(rest),
        };
        let word = &rest[..length];
        if first != '[' && first != '(' || is_unit(word) || !word.contains(" in ") {
            words.push(word.trim_end_matches('.').to_owned());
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
    if first.starts_with(['[', '(']) {
        return (is_unit(first) || begins_with_unit(first)).then_some(1);
    }
    // In "m1 = 1e6 Msun" the number is a value, and not a part of the unit.
    let is_after_number = last.starts_with(|c: char| c.is_ascii_digit());
    let is_value = !is_introduced && (is_after_number || first.starts_with(|c: char| c.is_ascii_digit()));
    let is_after_mark = matches!(last.as_str(), ":" | "=");
    if is_value || !(is_introduced || is_after_mark || is_list || is_plain_pair(&last, first)) {
        return None;
    }
    let is_word = |word: &&String| word.contains(|c: char| c.is_alphanumeric() || !c.is_ascii() || c == '/');
    let longest = words.iter().take(MAX_UNIT_WORDS).take_while(is_word).count();
    let length = (1..=longest).rev().find(|&length| is_unit(&words[..length].join(" ")));
    // Alone, these are more often an adjective or a symbol than a unit.
    let is_vague = matches!(first.to_lowercase().as_str(), "solar" | "sun" | "second" | "m1" | "mbh");
    let length = length.filter(|&length| length > 1 || !is_vague);
    length.or_else(|| (is_introduced && begins_with_unit(first)).then_some(1))
}

/// Whether a name is followed at once by a unit of its dimension, as in `distance Mpc`.
fn is_plain_pair(name: &str, unit: &str) -> bool {
    unit.len() > 2 && vague_meaning(name).is_some_and(|column| Dimension::of(column).named_by(unit).is_some())
}

/// Whether `word` is a unit that has been divided by something, such as `Mpc/h`.
fn begins_with_unit(word: &str) -> bool {
    let numerator = word.trim_start_matches(['[', '(']).split_once('/').map(|(numerator, _)| numerator);
    numerator.is_some_and(|numerator| numerator.len() > 1 && is_unit(numerator))
}

impl Clause {
    /// Gives the unit to the `headings` that the clause speaks of. Returns false if it speaks of none.
    pub fn apply(&self, headings: &mut [Heading], place: &str) -> bool {
        let subjects = self.subjects(headings);
        for &position in &subjects {
            let heading = &mut headings[position];
            let fits = heading.dimension().is_some_and(|dimension| dimension.named_by(&self.unit).is_some());
            // A unit that cannot be the column's is refused only if the clause is about nothing else.
            if fits || (subjects.len() == 1 && self.is_only_about(heading)) {
                heading.remarks.push((self.unit.clone(), place.to_owned()));
            }
        }
        !subjects.is_empty()
    }

    fn is_only_about(&self, heading: &Heading) -> bool {
        let mut words = self.words.iter().filter(|word| !matches!(word.as_str(), "in" | "is" | ","));
        let is_name = words.next().is_some_and(|word| normalise(word) == bare(heading.effective_name()));
        is_name && words.next().is_none()
    }

    /// The positions of the columns that the words name.
    fn subjects(&self, headings: &[Heading]) -> Vec<usize> {
        let mut subjects = Vec::new();
        for (index, word) in self.words.iter().enumerate() {
            let named = named_by_word(word, headings);
            // A line that begins with a column's name and a colon describes that column alone.
            if index == 0 && !named.is_empty() && self.words.get(1).is_some_and(|next| next == ":") {
                return named;
            }
            subjects.extend(named);
            // In "sampling time", the word does not stand for every time.
            let before =
                index.checked_sub(1).map_or_else(String::new, |before| normalise(&self.words[before]));
            if matches!(before.as_str(), "" | "all" | "the" | "and" | "both" | "with") {
                let word = normalise(word);
                let group = GROUPS.iter().find(|(words, _)| words.split(' ').any(|known| known == word));
                subjects
                    .extend(group.into_iter().flat_map(|&(_, dimension)| of_dimension(dimension, headings)));
            }
        }
        let has_only_unit =
            self.words.iter().all(|word| matches!(normalise(word).as_str(), "" | "unit" | "units" | "and"));
        if self.is_list && has_only_unit {
            let dimensions =
                Dimension::ALL.into_iter().filter(|dimension| dimension.named_by(&self.unit).is_some());
            subjects.extend(dimensions.flat_map(|dimension| of_dimension(dimension, headings)));
        }
        subjects.sort_unstable();
        subjects.dedup();
        subjects
    }

    /// Whether the unit is not ours, and is of the kind that `heading` lacks.
    pub fn could_change(&self, heading: &Heading) -> bool {
        let Some(dimension) = heading.dimension().filter(|&dimension| !heading.has_unit(dimension)) else {
            return false;
        };
        dimension.named_by(&self.unit).is_some_and(|conversion| conversion != Conversion::NONE)
    }
}

/// The columns that have the name `word`, or else another name for the same quantity.
fn named_by_word(word: &str, headings: &[Heading]) -> Vec<usize> {
    let name = normalise(word);
    let all = 0..headings.len();
    let is_named = |&position: &usize| {
        let heading = &headings[position];
        !name.is_empty() && (bare(&heading.name) == name || bare(heading.effective_name()) == name)
    };
    let exact: Vec<_> = all.clone().filter(is_named).collect();
    let column = vague_meaning(word).filter(|_| name.len() > 1 && name != "mass" && exact.is_empty());
    let Some(column) = column else { return exact };
    all.filter(|&position| headings[position].meaning().is_some_and(|own| own.column == column)).collect()
}

fn of_dimension(dimension: Dimension, headings: &[Heading]) -> Vec<usize> {
    (0..headings.len()).filter(|&position| headings[position].dimension() == Some(dimension)).collect()
}

/// The units that sentences state, as they are gathered.
#[derive(Default)]
pub(in crate::batch) struct Remarks {
    /// The clauses that name no column, each with its place.
    loose: Vec<(Clause, String)>,
}

impl Remarks {
    /// Gives the `headings` the units that `line` states. `place` says where it stands.
    pub fn read(&mut self, line: &str, place: &str, headings: &mut [Heading]) {
        for clause in clauses(line) {
            if clause.is_doubtful || !clause.apply(headings, place) {
                self.loose.push((clause, place.to_owned()));
            }
        }
    }

    /// A warning for each of the `headings` that states no unit, while a sentence may give it one.
    pub fn warnings<'a>(&self, headings: impl Iterator<Item = &'a Heading>) -> Vec<String> {
        let mut warnings = Vec::new();
        for heading in headings {
            let found = self.loose.iter().find(|(clause, _)| clause.could_change(heading));
            if let (Some((clause, place)), Some(dimension)) = (found, heading.dimension()) {
                warnings.push(format!(
                    "{place} mentions {}, but {} is read in {}; if that is wrong, put its unit in its name, in brackets",
                    clause.unit,
                    heading.shown(),
                    dimension.examples()[0]
                ));
            }
        }
        warnings
    }
}
