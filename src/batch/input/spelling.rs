//! Comparing names however they are typed, and finding the name that a misspelt one was meant to be.

use strsim::damerau_levenshtein;

/// An edit distance costs the product of two lengths, so longer names are not compared.
const MAX_COMPARED_LENGTH: usize = 64;

/// A name of this length stays recognisable with two typing errors. A shorter one is allowed only one.
const LONG_NAME: usize = 8;

/// One letter more or less turns a name of this length into that of another quantity.
const SHORT_NAME: usize = 3;

/// Drops case and punctuation, so that `Time to plunge`, `timeToPlunge` and `time_to_plunge` agree.
pub(super) fn normalise(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).map(on_the_line).flat_map(char::to_lowercase).collect()
}

/// Replaces the subscripts of names such as m₁.
fn on_the_line(character: char) -> char {
    match character {
        '₀' => '0',
        '₁' => '1',
        '₂' => '2',
        other => other,
    }
}

/// The one of `candidates` that `name` is most likely a misspelling of.
pub(super) fn closest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let name = normalise(name);
    let mut close = Vec::new();
    for candidate in candidates {
        let known = normalise(candidate);
        let length = name.len().max(known.len());
        let distance = if length > MAX_COMPARED_LENGTH { length } else { damerau_levenshtein(&name, &known) };
        let one_begins_the_other = !name.is_empty() && (name.starts_with(&known) || known.starts_with(&name));
        if 2 * distance <= length || one_begins_the_other {
            // Among equally distant candidates, one with the same first letter wins.
            let rank = (distance, !same_first_letter(&name, &known));
            close.push((rank, candidate));
        }
    }
    close.into_iter().min_by_key(|&(rank, _)| rank).map(|(_, candidate)| candidate)
}

/// Whether `name` is so like `known` that it can hardly mean another quantity.
///
/// So `durration` is a misspelling of `duration`, and `po` of `p0`. But `chi1` is none of `chi2`, nor
/// `p_final` of `e_final`, nor `distance_h` of `distance`.
pub(super) fn is_misspelling(name: &str, known: &str) -> bool {
    let is_longer = normalise(name).len() > normalise(known).len();
    let words =
        |text: &str| text.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).count();
    let has_another_word = is_longer && words(name) > words(known);
    let name = normalise(name);
    let known = normalise(known);
    if name.len() > MAX_COMPARED_LENGTH || has_another_word || !same_first_letter(&name, &known) {
        return false;
    }
    if name.replace('o', "0").replace(['l', 'i'], "1") == known {
        return true;
    }
    let distance = damerau_levenshtein(&name, &known);
    if has_another_index(&name, &known) {
        false
    } else if known.len() >= LONG_NAME {
        distance <= 2
    } else {
        distance == 1 && known.len() > SHORT_NAME && !name.starts_with(&known)
    }
}

fn same_first_letter(one: &str, other: &str) -> bool {
    one.get(..1) == other.get(..1)
}

/// Whether the names differ in an index: the digit of a body, or what stands in the place of a last digit.
fn has_another_index(name: &str, known: &str) -> bool {
    let body = |text: &str| text.chars().find(|c| matches!(c, '1' | '2'));
    if body(name).is_some() && body(name) != body(known) {
        return true;
    }
    let Some(stem) = known.strip_suffix(|c: char| c.is_ascii_digit()) else { return false };
    name.len() == known.len() && name.strip_prefix(stem).is_some_and(|index| index != "0")
}
