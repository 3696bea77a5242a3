//! Finding the type that holds all of a catalogue's labels.

use std::borrow::Cow;
use std::fmt::Display;

use super::messages::quoted;
use crate::batch::label::IdType;
use crate::error::{Error, Result, require};

/// Every record has room for the longest label, so one huge label would make them all huge.
const MAX_CHARACTERS: usize = 1000;

#[derive(Default)]
pub(super) struct Labels {
    longest: usize,
    has_text: bool,
    has_more_than_digits: bool,
}

impl Labels {
    /// Takes note of a label; `None` is one that is not valid text. `place` says where it stands.
    pub fn note(&mut self, label: Option<&str>, what: &str, place: impl Display) -> Result<()> {
        let Some(label) = label else {
            return Err(Error::Input(format!(
                "{place}: {what} is in an unknown encoding; save the file as UTF-8"
            )));
        };
        let characters = label.chars().count();
        require!(
            characters <= MAX_CHARACTERS,
            "{place}: {what} {} has {characters} characters, and the limit is {MAX_CHARACTERS}",
            quoted(label)
        );
        self.longest = self.longest.max(characters);
        self.has_text = self.has_text || !is_plain_integer(label);
        self.has_more_than_digits |= label.is_empty() || !label.bytes().all(|byte| byte.is_ascii_digit());
        Ok(())
    }

    pub fn has_only_digits(&self) -> bool {
        !self.has_more_than_digits
    }

    pub fn id_type(&self, may_be_integer: bool) -> IdType {
        if may_be_integer && !self.has_text { IdType::Integer } else { IdType::Text(self.longest) }
    }
}

/// Whether storing the label as an integer loses nothing. For `007` it would lose the zeros.
fn is_plain_integer(label: &str) -> bool {
    let digits = label.strip_prefix('-').unwrap_or(label);
    (label == "0" || !digits.starts_with(['0', '+'])) && label.parse::<i64>().is_ok()
}

/// The label in a cell. `numpy.savetxt` writes 7 as `7.000000000000000000e+00`, which is undone.
pub(super) fn label(cell: &str) -> Cow<'_, str> {
    // That format has one digit, a point, 18 decimals, and an exponent of two digits.
    let is_savetxt = cell.len() == 24 && cell.get(1..2) == Some(".") && cell.get(20..22) == Some("e+");
    match is_savetxt.then(|| cell.parse::<f64>()) {
        Some(Ok(number)) if number.fract() == 0.0 => number.to_string().into(),
        _ => cell.into(),
    }
}
