//! Standard output and standard error. Printing never stops a command: see [`take_failure`].

use std::io::{self, ErrorKind, Write};
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use serde_json::Value;

use crate::error::{Error, Result};

/// The first failure to write to standard output.
static FAILURE: Mutex<Option<io::Error>> = Mutex::new(None);

/// Remembers if a write to standard output has failed. A closed pipe, as under `| head`, is no failure.
pub(super) fn record(written: io::Result<()>) {
    if let Err(error) = written.and_then(|()| io::stdout().flush())
        && error.kind() != ErrorKind::BrokenPipe
    {
        FAILURE.lock().unwrap_or_else(PoisonError::into_inner).get_or_insert(error);
    }
}

/// Fails if some output was lost since the last call.
pub(super) fn take_failure() -> Result<()> {
    let failure = FAILURE.lock().unwrap_or_else(PoisonError::into_inner).take();
    failure.map_or(Ok(()), Err).map_err(Error::io(Path::new("standard output")))
}

pub(super) fn line(text: &str) {
    record(writeln!(io::stdout(), "{text}"));
}

/// A line on standard error. If that fails, there is nowhere to say so.
pub(super) fn note(text: &str) {
    // One write keeps the line whole in a log that several programs share.
    let _ = io::stderr().write_all(format!("{text}\n").as_bytes());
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
