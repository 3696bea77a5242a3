//! Standard output. A closed pipe, as under `| head`, is no error.

use std::io::Write;

use serde_json::Value;

pub(super) fn line(text: &str) {
    let _ = writeln!(std::io::stdout(), "{text}");
}

/// A line on standard error.
pub(super) fn note(text: &str) {
    let _ = writeln!(std::io::stderr(), "{text}");
}

pub(super) fn warning(text: &str) {
    note(&format!("warning: {text}"));
}

pub(super) fn json(value: &Value) {
    line(&value.to_string());
}

/// Named values, as one JSON object or as two aligned columns.
pub(super) fn object(object: impl Into<Value>, as_json: bool) {
    let record = match object.into() {
        Value::Object(record) if !as_json => record,
        other => return json(&other),
    };
    let width = record.keys().map(String::len).max().unwrap_or(0);
    for (key, value) in record {
        match value {
            // As JSON, a string would be printed in quotes.
            Value::String(text) => line(&format!("{key:width$}  {text}")),
            other => line(&format!("{key:width$}  {other}")),
        }
    }
}
