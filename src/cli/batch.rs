//! What the commands that write a run share: the folder, the progress bar and the report.

use std::ops::ControlFlow;
use std::path::PathBuf;

use super::print;
use super::progress::Meter;
use crate::batch::{Progress, Report};
use crate::error::Result;

#[derive(clap::Args)]
pub(super) struct Destination {
    /// The folder for the results
    #[arg(long, value_name = "DIR")]
    pub out: PathBuf,
    /// Replace the run that the folder holds
    #[arg(long)]
    pub force: bool,
    /// Print the content of run.json in place of the report
    #[arg(long)]
    json: bool,
}

impl Destination {
    pub fn print(&self, report: &Report) {
        for warning in report.manifest.warnings() {
            print::warning(&warning);
        }
        if self.json {
            print::json(&serde_json::json!(report.manifest));
        } else {
            print::line(&report.to_string());
        }
    }
}

/// Gives `work` a progress callback that feeds the `meter`, and warns if the work had to mend its folder.
pub(super) fn with_meter(
    meter: &Meter,
    work: impl FnOnce(&mut dyn FnMut(Progress) -> ControlFlow<()>) -> Result<Report>,
) -> Result<Report> {
    let report = work(&mut |progress| {
        meter.set(progress.done, progress.total);
        ControlFlow::Continue(())
    })?;
    if let Some(warning) = report.mending_warning() {
        meter.warn(&warning);
    }
    Ok(report)
}

/// The same with a meter of its own, which counts rows.
pub(super) fn with_bar(
    work: impl FnOnce(&mut dyn FnMut(Progress) -> ControlFlow<()>) -> Result<Report>,
) -> Result<Report> {
    with_meter(&Meter::start("rows"), work)
}
