//! The lines under a title, which say what a picture holds fixed and what its marks mean.

use super::labels;
use super::rows::{present, scan_ran};
use crate::batch::{Column, Results};
use crate::error::Result;
use crate::inspiral::{Flags, MassRatio};
use crate::orbit::Matching;

/// The inputs that have one value in all rows that ran, with that value.
pub(super) fn fixed_inputs(results: &Results) -> Result<Vec<(&'static str, f64)>> {
    let mut names = present(results, &Vec::from_iter(Column::ALL.iter().map(|column| column.name())));
    // The shifts are per unit chi2, so its value changes no picture.
    names.retain(|&name| name != Column::Chi2.name());
    let mut shared: Option<Vec<f64>> = None;
    scan_ran(results, &names, |_, values| {
        for (kept, value) in shared.get_or_insert_with(|| values.to_vec()).iter_mut().zip(values) {
            if kept != value {
                *kept = f64::NAN;
            }
        }
    })?;
    Ok(names.into_iter().zip(shared.unwrap_or_default()).filter(|(_, value)| !value.is_nan()).collect())
}

/// What all rows of a run share, in words.
pub(super) fn shared(results: &Results, fixed: &[(&str, f64)]) -> Vec<String> {
    let options = results.manifest().options();
    let matched = match options.matching {
        Matching::Orbit => "p and e",
        Matching::Azimuthal => "azimuthal frequency and e",
        Matching::Frequencies => "frequencies",
    };
    let mut model = format!(
        "Stopping gap {} M; the bodies with and without spin start with the same {matched}",
        options.gap
    );
    if options.mass_ratio == MassRatio::Symmetric {
        model += "; symmetric mass ratio";
    }
    let values = (!fixed.is_empty()).then(|| format!("Fixed: {}", labels::settings(fixed)));
    values.into_iter().chain([model]).collect()
}

/// What the `mark` of rows that were cut at the table's edge means, if the run has any.
pub(super) fn cut_rows(results: &Results, mark: &str) -> Option<String> {
    let counts = results.manifest().counts();
    let rows = counts.by_flag.get(&Flags::STARTS_AT_EDGE.bits())?;
    Some(format!(
        "{mark}: cut at the table's edge, so shorter than asked for ({rows} of {} rows)",
        counts.ran()
    ))
}
