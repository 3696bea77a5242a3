//! Deciding which columns the units in a sentence belong to.

use super::heading::Heading;
use super::obstacle::vague_meaning;
use super::sentence::{Clause, clauses, mentioned_units, without_h};
use super::vocabulary::bare;
use crate::batch::input::spelling::normalise;
use crate::batch::input::units::{Conversion, Dimension};

/// Words that stand for all columns of a dimension.
const GROUPS: [(&str, Dimension); 4] = [
    ("mass masses", Dimension::Mass),
    ("time times durations", Dimension::Time),
    ("distances length lengths", Dimension::Distance),
    ("angle angles phases", Dimension::Angle),
];

/// Words that only lead from a name to its unit.
const LINKS: &str = "in is are of unit units all both given measured expressed";

/// After one of these words, the name of a column means another quantity.
const OTHER_KINDS: &str = "host comoving projected horizon diameter transverse maximum minimum max min";

/// The units that sentences state, as they are gathered.
#[derive(Default)]
pub(in crate::batch) struct Remarks {
    /// The units that were given to no column, each with its place.
    loose: Vec<(String, String)>,
}

impl Remarks {
    /// Gives the `headings` the units that `line` states. `place` says where it stands.
    pub fn read(&mut self, line: &str, place: &str, headings: &mut [Heading]) {
        let mut mentioned = mentioned_units(line);
        for clause in clauses(line) {
            mentioned.retain(|word| !clause.unit.contains(word.as_str()));
            if clause.is_doubtful || !apply(&clause, headings, place) {
                self.loose.push((clause.unit, place.to_owned()));
            }
        }
        self.loose.extend(mentioned.into_iter().map(|unit| (unit, place.to_owned())));
    }

    /// A warning for each of the `headings` that states no unit, while a sentence may give it one.
    pub fn warnings<'a>(&self, headings: impl Iterator<Item = &'a Heading>) -> Vec<String> {
        let mut warnings = Vec::new();
        for heading in headings {
            let Some(dimension) = heading.dimension().filter(|&own| !heading.has_unit(own)) else { continue };
            let is_other = |unit: &str| match without_h(unit) {
                Some(unit) => dimension.named_by(unit).is_some(),
                None => dimension.conversion(unit).is_some_and(|step| step != Conversion::NONE),
            };
            if let Some((unit, place)) = self.loose.iter().find(|(unit, _)| is_other(unit)) {
                warnings.push(format!(
                    "{place} mentions {unit}, but {} is read in {}; if that is wrong, put its unit in its name, \
                     in brackets",
                    heading.shown(),
                    dimension.examples()[0]
                ));
            }
        }
        warnings
    }
}

/// Gives the unit to the `headings` that the `clause` speaks of. Returns false if it speaks of none.
fn apply(clause: &Clause, headings: &mut [Heading], place: &str) -> bool {
    let subjects = subjects(clause, headings);
    let unit = without_h(&clause.unit).unwrap_or(&clause.unit);
    for &position in &subjects {
        let heading = &mut headings[position];
        let fits = heading.dimension().is_some_and(|dimension| dimension.conversion(unit).is_some());
        // A unit that cannot be the column's is refused only if the clause is about nothing else.
        if fits || (subjects.len() == 1 && is_only_about(clause, heading)) {
            heading.remarks.push((clause.unit.clone(), place.to_owned()));
        }
    }
    !subjects.is_empty()
}

fn is_one_of(word: &str, words: &str) -> bool {
    words.split(' ').any(|known| known.eq_ignore_ascii_case(word))
}

fn is_link(word: &str) -> bool {
    word == "," || is_one_of(word, LINKS)
}

fn is_only_about(clause: &Clause, heading: &Heading) -> bool {
    let mut words = clause.words.iter().filter(|word| !is_link(word));
    let is_name = words.next().is_some_and(|word| normalise(word) == bare(heading.effective_name()));
    is_name && words.next().is_none()
}

/// The positions of the columns that the words of a `clause` name.
fn subjects(clause: &Clause, headings: &[Heading]) -> Vec<usize> {
    let words = &clause.words;
    // In "distance from the catalogue, radius in kpc", the words after the comma have their own subject.
    if let Some(comma) = words.iter().rposition(|word| word == ",") {
        let last = &words[comma + 1..];
        let is_introduced = last.last().is_some_and(|word| word == "in");
        if is_introduced
            && !last.iter().all(|word| is_link(word))
            && named_by_words(last, headings).is_empty()
        {
            return Vec::new();
        }
    }
    // A line that begins with a column's name and a colon describes that column alone.
    if let [name, mark, ..] = &words[..]
        && mark == ":"
        && let named @ [_, ..] = &named_by_word(name, headings)[..]
    {
        return named.to_vec();
    }
    let mut subjects = named_by_words(words, headings);
    let is_empty_word = |word: &String| matches!(normalise(word).as_str(), "" | "unit" | "units" | "and");
    if clause.is_list && words.iter().all(is_empty_word) {
        let dimensions = Dimension::ALL.into_iter().filter(|own| own.named_by(&clause.unit).is_some());
        subjects.extend(dimensions.flat_map(|dimension| of_dimension(dimension, headings)));
    }
    subjects.sort_unstable();
    subjects.dedup();
    subjects
}

fn named_by_words(words: &[String], headings: &[Heading]) -> Vec<usize> {
    let mut named = Vec::new();
    let mut before = String::new();
    for word in words {
        let name = normalise(word);
        if !is_one_of(&before, OTHER_KINDS) {
            named.extend(named_by_word(word, headings));
        }
        // In "sampling time", the word does not stand for every time.
        if before.is_empty() || is_one_of(&before, "all the and both with") {
            let group = GROUPS.iter().find(|(words, _)| is_one_of(&name, words));
            named.extend(group.into_iter().flat_map(|&(_, dimension)| of_dimension(dimension, headings)));
        }
        before = name;
    }
    named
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
