//! What the commands that write a run share: the input, the folder, the progress bar and the report.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use super::print;
use super::progress::Meter;
use crate::batch::{Findings, Input, Progress, Report};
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
        if let Some(warning) = report.manifest.findings().and_then(Findings::warning) {
            print::warning(&warning);
        }
        if self.json {
            print::json(&serde_json::json!(report.manifest));
        } else {
            print::line(&report.to_string());
        }
    }
}

/// Opens a catalogue or a population, and prints the warnings about it.
pub(super) fn open_input(path: &Path) -> Result<Input> {
    let input = Input::open(path)?;
    for warning in input.warnings() {
        print::warning(&format!("{}: {warning}", path.display()));
    }
    Ok(input)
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
    if let Some(damage) = &report.mended {
        meter.warn(&format!("{damage}; it has been made again"));
    }
    Ok(report)
}

/// The same with a meter of its own, which counts rows.
pub(super) fn with_bar(
    work: impl FnOnce(&mut dyn FnMut(Progress) -> ControlFlow<()>) -> Result<Report>,
) -> Result<Report> {
    with_meter(&Meter::start("rows"), work)
}
