//! Standard output. A closed pipe, as under `| head`, is no error.

use std::io::Write;

use serde_json::{Map, Value};

pub(super) fn line(text: &str) {
    let _ = writeln!(std::io::stdout(), "{text}");
}

pub(super) fn warning(text: &str) {
    let _ = writeln!(std::io::stderr(), "warning: {text}");
}

pub(super) fn json(value: &Value) {
    line(&value.to_string());
}

/// Named values, as one JSON object or as two aligned columns.
pub(super) fn record(record: Map<String, Value>, as_json: bool) {
    if as_json {
        return json(&Value::Object(record));
    }
    let width = record.keys().map(String::len).max().unwrap_or(0);
    for (key, value) in record {
        line(&format!("{key:width$}  {}", value.as_str().map_or_else(|| value.to_string(), str::to_owned)));
    }
}
