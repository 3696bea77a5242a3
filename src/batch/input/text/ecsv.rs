//! The units in the header of an ECSV file, which is YAML behind comment marks.

use super::lines::Line;

/// What the header says about one column.
#[derive(Debug, Default, PartialEq)]
pub(in crate::batch) struct Entry {
    pub name: String,
    pub unit: String,
    pub description: String,
    /// The line on which it begins.
    pub line: u64,
}

/// Whether a `line` belongs to the list of columns, although it looks like a row of units: `#   unit: d`.
pub(super) fn is_key(line: &Line, lines: &[Line]) -> bool {
    line.bytes.starts_with(b"#  ") && lines.iter().any(|line| line.bytes == b"# datatype:")
}

/// The entries under `datatype:`. Other files have none.
pub(in crate::batch) fn entries(lines: &[Line]) -> Vec<Entry> {
    let mut items: Vec<(u64, Vec<String>)> = Vec::new();
    // The indentation of the dashes that begin the entries, once the list has begun.
    let mut indentation = None;
    let mut is_in_list = false;
    for line in lines {
        let text = line.text();
        let Some(yaml) = text.strip_prefix('#') else { continue };
        let content = yaml.trim();
        let depth = yaml.len() - yaml.trim_start().len();
        if content == "datatype:" {
            is_in_list = true;
        } else if !is_in_list || content.is_empty() {
        } else if content.starts_with("- ") && *indentation.get_or_insert(depth) == depth {
            items.push((line.number, vec![content[2..].to_owned()]));
        } else if let Some((_, item)) = items.last_mut().filter(|_| Some(depth) > indentation) {
            // The keys of an entry then have no indentation, and what belongs to one of them has some.
            item.push(yaml.get(indentation.unwrap_or(0) + 2..).unwrap_or(content).to_owned());
        } else {
            is_in_list = false;
        }
    }
    items.iter().map(|(line, item)| entry(*line, item)).collect()
}

fn entry(line: u64, item: &[String]) -> Entry {
    let whole = item.join(" ");
    let pairs = match whole.strip_prefix('{') {
        Some(inside) => flow_pairs(inside),
        None => item.iter().map(String::as_str).filter(|pair| !pair.starts_with([' ', '-'])).collect(),
    };
    let mut entry = Entry { line, ..Entry::default() };
    for (key, value) in pairs.into_iter().filter_map(|pair| pair.split_once(':')) {
        let value = value.trim().trim_matches(['\'', '"']).to_owned();
        match key.trim() {
            "name" => entry.name = value,
            "unit" => entry.unit = value,
            "description" => entry.description = value,
            _ => {}
        }
    }
    entry
}

/// Splits `a: 1, b: {c: 2, d: 3}}` at the commas outside quotes and inner brackets.
fn flow_pairs(text: &str) -> Vec<&str> {
    let mut pairs = Vec::new();
    let mut start = 0;
    let mut depth = 0;
    let mut quote = None;
    let mut previous = ' ';
    for (position, character) in text.char_indices() {
        match character {
            _ if quote == Some(character) && previous != '\\' => quote = None,
            _ if quote.is_some() => {}
            // An apostrophe within a word opens nothing. One that is doubled within quotes opens them again.
            '\'' | '"' if previous == character || text[..position].ends_with(": ") => {
                quote = Some(character)
            }
            '{' | '[' => depth += 1,
            '}' | ']' if depth > 0 => depth -= 1,
            ',' | '}' if depth == 0 => {
                pairs.push(&text[start..position]);
                start = position + 1;
            }
            _ => {}
        }
        previous = character;
    }
    pairs
}
