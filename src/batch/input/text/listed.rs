//! Headers that describe each column on a line of its own.

use std::ops::Range;

use super::cells::comment;
use super::lines::Line;

/// The columns that such a header lists.
#[derive(Default)]
pub(in crate::batch) struct Listed {
    /// Their names, with the units in brackets.
    pub names: Vec<String>,
    /// The bytes of a row that each one takes, if the header says so.
    pub fixed: Option<Vec<Range<usize>>>,
    /// How many of the file's first lines are no rows.
    pub height: usize,
}

pub(in crate::batch) fn listed_columns(top: &[Line]) -> Option<Listed> {
    byte_by_byte(top).or_else(|| numbered(top))
}

/// The machine-readable tables of the AAS journals and of CDS, with lines such as `5-13 F9.1 solMass m1`.
fn byte_by_byte(top: &[Line]) -> Option<Listed> {
    let start = top.iter().position(|line| line.bytes.starts_with(b"Byte-by-byte Description"))?;
    let rules: Vec<_> =
        (start..top.len()).filter(|&position| top[position].bytes.starts_with(b"------")).collect();
    let [_, before, after, ..] = rules[..] else { return None };
    let mut listed = Listed { height: rules[rules.len() - 1] + 1, ..Listed::default() };
    let mut fields = Vec::new();
    for line in &top[before + 1..after] {
        if let Some((field, name)) = described_field(&line.text()) {
            fields.push(field);
            listed.names.push(name);
        }
    }
    listed.fixed = Some(fields);
    Some(listed)
}

fn described_field(line: &str) -> Option<(Range<usize>, String)> {
    let (bytes, rest) = line.split_at(line.find(char::is_alphabetic)?);
    let (first, last) = bytes.split_once('-').unwrap_or((bytes, bytes));
    let field = first.trim().parse::<usize>().ok()?.checked_sub(1)?..last.trim().parse().ok()?;
    let [format, unit, label] = rest.split_whitespace().take(3).collect::<Vec<_>>()[..] else { return None };
    let is_format =
        format.starts_with(['A', 'I', 'F', 'E']) && format.ends_with(|c: char| c.is_ascii_digit());
    // In this format, brackets around a unit mean a logarithm.
    let logarithm = if unit.starts_with('[') { "log10" } else { "" };
    (is_format && !field.is_empty()).then(|| (field, format!("{label} [{logarithm}{unit}]")))
}

/// Comments such as `# 2 m1 Mass of the primary [Msun]`, as SExtractor writes them, or `# Column 2: m1`.
fn numbered(top: &[Line]) -> Option<Listed> {
    let mut listed = Listed::default();
    for (position, line) in top.iter().enumerate() {
        let Some(remark) = comment(&line.bytes).map(String::from_utf8_lossy) else { continue };
        let Some(rest) = after_number(&remark, listed.names.len() + 1) else { continue };
        let name = rest.split([' ', '\t', '[', '(']).next()?.trim_end_matches([':', ',']);
        let unit =
            rest.rfind('[').map(|start| rest[start..].trim_end()).filter(|unit| is_bracketed_unit(unit));
        listed.names.push(format!("{name} {}", unit.unwrap_or_default()));
        listed.height = position + 1;
    }
    (!listed.names.is_empty()).then_some(listed)
}

/// Whether `text` is in brackets, and is no range of values.
fn is_bracketed_unit(text: &str) -> bool {
    text.ends_with(']') && !text.contains(',')
}

/// The description in a `remark` that begins with the `number` of a column.
fn after_number(remark: &str, number: usize) -> Option<&str> {
    let start = remark.find(|c: char| c.is_ascii_digit())?;
    let label = remark[..start].trim_matches(|c: char| !c.is_alphabetic()).to_lowercase();
    let after = remark[start..].strip_prefix(&number.to_string())?;
    let description = after.trim_start_matches([' ', '\t', ':', '.', ')', ']', '-', '=']);
    let is_numbered = matches!(label.as_str(), "" | "col" | "column") && description.len() < after.len();
    (is_numbered && description.starts_with(char::is_alphabetic)).then_some(description)
}
