//! Helpers for the messages about a bad input.

use std::fs::{self, Metadata};
use std::path::Path;

use crate::error::{Error, Result, require};

/// A user's text is cut to this length, so that a message still fits on one line of a terminal.
const MAX_QUOTED_CHARACTERS: usize = 40;

/// A message lists at most this many columns.
const MAX_LISTED: usize = 20;

/// Fails unless `path` is an ordinary file. Inputs are read more than once, which a pipe does not allow.
pub(super) fn require_file(path: &Path) -> Result<Metadata> {
    let name = path.display();
    let metadata = fs::metadata(path).map_err(|error| Error::Input(format!("{name}: {error}")))?;
    require!(metadata.is_file(), "{name} is a folder or a pipe, and the input must be a file");
    Ok(metadata)
}

/// Names the file in an error about its content: `read(path).map_err(in_file(path))`.
pub(super) fn in_file(path: &Path) -> impl Fn(Error) -> Error + '_ {
    move |error| match error {
        Error::Input(cause) => Error::Input(format!("{}: {cause}", path.display())),
        other => other,
    }
}

/// A user's text in quotes, on one line and cut to a length that suits a message.
pub(super) fn quoted(text: &str) -> String {
    match text.char_indices().nth(MAX_QUOTED_CHARACTERS) {
        Some((end, _)) => format!("{:?}...", &text[..end]),
        None => format!("{text:?}"),
    }
}

/// The first of the `items`, with commas between them.
pub(super) fn listed(items: impl IntoIterator<Item = String>) -> String {
    let mut items: Vec<_> = items.into_iter().take(MAX_LISTED + 1).collect();
    if let Some(surplus) = items.get_mut(MAX_LISTED) {
        *surplus = "...".to_owned();
    }
    items.join(", ")
}
