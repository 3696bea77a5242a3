//! Reading the rows of a summary for a picture.

use super::labels;
use crate::batch::Results;
use crate::error::Result;

/// Values that differ by less than this share count as equal, and are not worth a panel.
const LEAST_VARIATION: f64 = 1e-6;

/// Those of the fields `wanted` that the summary has.
pub(super) fn present<'a>(results: &Results, wanted: &[&'a str]) -> Vec<&'a str> {
    let fields: Vec<_> = results.fields().collect();
    wanted.iter().copied().filter(|name| fields.contains(name)).collect()
}

/// Calls `visit` with the position of each row that ran, and its `fields` in the units that are shown.
pub(super) fn scan_ran(results: &Results, fields: &[&str], mut visit: impl FnMut(u64, &[f64])) -> Result<()> {
    let units: Vec<_> = fields.iter().map(|field| labels::unit(field)).collect();
    let mut shown = Vec::new();
    results.scan(&[&["t"], fields].concat(), |row, values| {
        // Only a row that did not run has no end time.
        if values[0].is_nan() {
            return;
        }
        shown.clear();
        for (value, unit) in values[1..].iter().zip(&units) {
            shown.push(value / unit);
        }
        visit(row, &shown);
    })
}

/// Whether a field with these values gets a panel. A shift always does, and any other field if it varies.
pub(super) fn is_worth_showing(field: &str, values: &[f64]) -> bool {
    let first = values.iter().copied().find(|value| value.is_finite()).unwrap_or(0.0);
    field.contains("delta")
        || values.iter().any(|value| (value - first).abs() > LEAST_VARIATION * first.abs())
}
