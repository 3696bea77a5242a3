//! Reading the rows of a summary for a picture.

use super::labels;
use crate::batch::Results;
use crate::error::Result;
use crate::inspiral::Flags;

/// A phase shift below this many radians is rounding noise, and is shown as 0.
const LEAST_SHIFT: f64 = 1e-14;

/// Values that differ by less than this share count as equal, and are not worth a panel.
const LEAST_VARIATION: f64 = 1e-6;

/// Those of the fields `wanted` that the summary has.
pub(super) fn present<'a>(results: &Results, wanted: &[&'a str]) -> Vec<&'a str> {
    let fields: Vec<_> = results.fields().collect();
    wanted.iter().copied().filter(|name| fields.contains(name)).collect()
}

/// A row that ran.
#[derive(Clone, Copy)]
pub(super) struct Ran {
    /// Its position in the folder.
    pub row: u64,
    /// Whether it was cut at the table's edge.
    pub is_cut: bool,
}

/// Calls `visit` with each row that ran, and its `fields` in the units that are shown.
pub(super) fn scan_ran(results: &Results, fields: &[&str], mut visit: impl FnMut(Ran, &[f64])) -> Result<()> {
    let units: Vec<_> = fields.iter().map(|field| labels::unit(field)).collect();
    let floors: Vec<_> = fields.iter().map(|field| if is_shift(field) { LEAST_SHIFT } else { 0.0 }).collect();
    let mut shown = Vec::new();
    results.scan(&[&["t", "flags"], fields].concat(), |row, values| {
        let [end_time, flags, values @ ..] = values else { return };
        // Only a row that did not run has no end time.
        if end_time.is_nan() {
            return;
        }
        shown.clear();
        for ((value, unit), &floor) in values.iter().zip(&units).zip(&floors) {
            shown.push(if value.abs() < floor { 0.0 } else { value / unit });
        }
        visit(Ran { row, is_cut: Flags(*flags as u32).contains(Flags::STARTS_AT_EDGE) }, &shown);
    })
}

fn is_shift(field: &str) -> bool {
    field.contains("delta")
}

/// Whether a field with these values gets a panel. A shift always does, and any other field if it varies.
pub(super) fn is_worth_showing(field: &str, values: &[f64]) -> bool {
    let first = values.iter().copied().find(|value| value.is_finite()).unwrap_or(0.0);
    is_shift(field) || values.iter().any(|value| (value - first).abs() > LEAST_VARIATION * first.abs())
}
