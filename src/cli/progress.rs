//! Progress on standard error.

use indicatif::{ProgressBar, ProgressStyle};

/// A bar with the time left. It is hidden unless standard error is a terminal.
pub(super) fn bar(total: u64, unit: &str) -> ProgressBar {
    let template = format!("{{wide_bar}} {{human_pos}}/{{human_len}} {unit}, {{eta}} left");
    ProgressBar::new(total)
        .with_style(ProgressStyle::with_template(&template).expect("the template is valid"))
}
