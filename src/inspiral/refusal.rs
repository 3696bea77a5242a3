//! Why a system cannot run.

use super::outcome::Status;
use crate::error::Error;

/// A value, and the name under which the user gave it.
pub(super) type Named = (&'static str, f64);

/// A value that is outside its range. The message is made only if someone asks for it.
pub(super) struct Refusal {
    pub status: Status,
    name: &'static str,
    value: f64,
    allowed: [f64; 2],
}

impl Refusal {
    pub fn new(status: Status, (name, value): Named, allowed: [f64; 2]) -> Self {
        Self { status, name, value, allowed }
    }

    /// The value, the cause and the allowed range.
    pub fn explain(&self) -> String {
        let range = match self.status {
            Status::NotFinite => "finite".to_owned(),
            Status::BadTime => "above 0".to_owned(),
            _ => format!("from {} to {}", show(self.allowed[0]), show(self.allowed[1])),
        };
        format!("{} = {}: {}; it must be {range}", self.name, show(self.value), self.status.meaning())
    }
}

impl From<Refusal> for Error {
    fn from(refusal: Refusal) -> Self {
        Self::Input(refusal.explain())
    }
}

/// Refuses with `status` unless the value is within `allowed`. NaN is within no range.
pub(super) fn within(status: Status, named: Named, allowed: [f64; 2]) -> Result<(), Refusal> {
    if (allowed[0]..=allowed[1]).contains(&named.1) {
        Ok(())
    } else {
        Err(Refusal::new(status, named, allowed))
    }
}

/// A number, with an exponent if it would otherwise be long.
fn show(x: f64) -> String {
    if x == 0.0 || (1e-4..1e9).contains(&x.abs()) { format!("{x}") } else { format!("{x:e}") }
}
