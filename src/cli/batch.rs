//! What the commands that write a run share: the input, the folder, the progress bar and the report.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use indicatif::ProgressBar;

use super::{print, progress};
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

/// Gives `work` a progress callback that draws a bar.
pub(super) fn with_bar(
    work: impl FnOnce(&mut dyn FnMut(Progress) -> ControlFlow<()>) -> Result<Report>,
) -> Result<Report> {
    let mut bar: Option<ProgressBar> = None;
    let report = work(&mut |progress| {
        match &bar {
            Some(bar) => bar.set_position(progress.done),
            None => bar = Some(start_bar(progress)),
        }
        ControlFlow::Continue(())
    });
    if let Some(bar) = bar {
        bar.finish_and_clear();
    }
    report
}

fn start_bar(Progress { done, total }: Progress) -> ProgressBar {
    let bar = progress::bar(total, "rows").with_position(done);
    // The rows that an earlier attempt wrote must not count in the estimate of the time left.
    bar.reset_eta();
    bar
}
