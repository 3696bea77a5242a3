//! Writing a table as CSV, or as ECSV: the CSV of astropy, with a header in YAML that gives the units.
//!
//! ECSV is defined in the Astropy Proposal for Enhancement 6.

use std::io::{self, Write};
use std::path::Path;

use serde_json::{Value, json};

use super::fields::Description;
use crate::atomic::{is_descriptor, is_stream, target_of};
use crate::batch::array_file::Cell;
use crate::endings::{ending, require_honest};
use crate::error::{Error, Result};

/// A spreadsheet takes a cell that starts with one of these for a formula, even in quotes.
const FORMULA_STARTS: [char; 6] = ['=', '+', '-', '@', '\t', '\r'];

/// One column of a table.
pub(super) struct Heading {
    pub name: String,
    /// The type as ECSV calls it, such as `float64`.
    pub datatype: String,
    pub description: Description,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Format {
    Csv,
    Ecsv,
}

impl Format {
    /// The format that the name of a file promises. A pipe or a device with no such name gets CSV.
    pub fn of(path: &Path) -> Result<Self> {
        let truth = "an export is CSV or ECSV: end the name in .csv or .ecsv";
        require_honest(path, &["csv", "ecsv"], truth)?;
        match ending(path).as_str() {
            _ if path.is_dir() => Err(Error::Input(format!("{} is a folder, but {truth}", path.display()))),
            "ecsv" => Ok(Self::Ecsv),
            "csv" => Ok(Self::Csv),
            _ if is_descriptor(path) && ending(&target_of(path)) == "ecsv" => Ok(Self::Ecsv),
            _ if is_descriptor(path) || is_stream(path) => Ok(Self::Csv),
            _ if target_of(path) != path => Self::of(&target_of(path)),
            _ => Err(Error::Input(format!("the name {} gives no format, and {truth}", path.display()))),
        }
    }

    /// Writes all that comes before the rows. Only ECSV has a place for `meta`.
    pub fn write_header(self, file: &mut dyn Write, headings: &[Heading], meta: &Value) -> io::Result<()> {
        if self == Self::Ecsv {
            writeln!(file, "# %ECSV 1.0\n# ---\n# delimiter: ','\n# datatype:")?;
            for heading in headings {
                writeln!(file, "# - {}", yaml(&heading.entry()))?;
            }
            writeln!(file, "# meta: {}", yaml(meta))?;
        }
        let mut line = Vec::new();
        for heading in headings {
            let is_plain = heading.name.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_');
            if is_plain {
                line.extend(heading.name.bytes());
            } else {
                self.push_text(&heading.name, &mut line);
            }
            line.push(b',');
        }
        end_line(&mut line);
        file.write_all(&line)
    }

    /// Appends one row to `text`.
    pub fn push_row(self, cells: impl IntoIterator<Item = Cell>, text: &mut Vec<u8>) {
        for cell in cells {
            match cell {
                Cell::Number(number) => push_number(number, text),
                Cell::Integer(integer) => text.extend(integer.to_string().bytes()),
                Cell::Text(words) => self.push_text(&words, text),
            }
            text.push(b',');
        }
        end_line(text);
    }

    /// Text is always quoted. In a CSV, an apostrophe keeps a spreadsheet from running it as a formula.
    fn push_text(self, words: &str, text: &mut Vec<u8>) {
        text.push(b'"');
        if self == Self::Csv && words.trim_start_matches(' ').starts_with(FORMULA_STARTS) {
            text.push(b'\'');
        }
        text.extend(words.replace('"', "\"\"").bytes());
        text.push(b'"');
    }
}

impl Heading {
    fn entry(&self) -> Value {
        let Description { unit, meaning } = &self.description;
        let mut entry = json!({ "name": self.name, "datatype": self.datatype });
        if !unit.is_empty() {
            entry["unit"] = json!(unit);
        }
        if !meaning.is_empty() {
            entry["description"] = json!(meaning);
        }
        entry
    }
}

/// Replaces the comma after the last cell.
fn end_line(text: &mut Vec<u8>) {
    text.pop();
    text.push(b'\n');
}

/// Appends the shortest digits that read back as exactly this number.
fn push_number(number: f64, text: &mut Vec<u8>) {
    if number.is_finite() {
        serde_json::to_writer(text, &number).expect("a vector takes every write");
    } else {
        text.extend(number.to_string().to_lowercase().bytes());
    }
}

/// A value as one line of YAML 1.1, in ASCII. That is nearly JSON.
fn yaml(value: &Value) -> String {
    match value {
        Value::String(text) => yaml_text(text),
        // Without a point and a signed exponent, YAML 1.1 reads a number such as 1e-5 as text.
        Value::Number(number) if number.is_f64() => {
            let scientific = format!("{:e}", number.as_f64().unwrap_or_default());
            let (mantissa, exponent) = scientific.split_once('e').unwrap_or((&scientific, "0"));
            let point = if mantissa.contains('.') { "" } else { ".0" };
            let sign = if exponent.starts_with('-') { "" } else { "+" };
            format!("{mantissa}{point}e{sign}{exponent}")
        }
        Value::Array(items) => format!("[{}]", Vec::from_iter(items.iter().map(yaml)).join(", ")),
        Value::Object(entries) => {
            let entries = entries.iter().map(|(key, value)| format!("{}: {}", yaml_key(key), yaml(value)));
            format!("{{{}}}", Vec::from_iter(entries).join(", "))
        }
        other => other.to_string(),
    }
}

fn yaml_key(key: &str) -> String {
    let is_word = key.len() > 1 && key.chars().all(|letter| letter.is_ascii_lowercase() || letter == '_');
    if is_word { key.to_owned() } else { yaml_text(key) }
}

fn yaml_text(text: &str) -> String {
    let mut quoted = String::from('"');
    for letter in text.chars() {
        match letter {
            '"' | '\\' => quoted.extend(['\\', letter]),
            ' '..='~' => quoted.push(letter),
            _ => quoted += &format!("\\U{:08x}", u32::from(letter)),
        }
    }
    quoted + "\""
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn every_number_reads_back_bit_for_bit(number in prop::num::f64::ANY) {
            let mut text = Vec::new();
            push_number(number, &mut text);
            let read: f64 = str::from_utf8(&text).unwrap().parse().unwrap();
            prop_assert!(read.to_bits() == number.to_bits() || (read.is_nan() && number.is_nan()));
        }
    }

    #[test]
    fn yaml_keeps_numbers_as_numbers_and_text_on_one_line() {
        let value = json!({ "gap": 1e-5, "m1": [1e6, -2.5, 3], "name": "é\n\"" });
        assert_eq!(
            yaml(&value),
            r#"{gap: 1.0e-5, "m1": [1.0e+6, -2.5e+0, 3], name: "\U000000e9\U0000000a\""}"#
        );
    }
}
