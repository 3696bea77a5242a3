//! What `run` and `merge` share: where results go, the progress bar and the closing report.

use std::ops::ControlFlow;
use std::path::PathBuf;

use super::{print, progress};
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
        if self.json {
            print::json(&serde_json::json!(report.manifest));
        } else {
            print::line(&report.to_string());
        }
    }
}

/// Gives `work` a progress callback that draws a bar.
pub(super) fn with_bar(
    work: impl FnOnce(&mut dyn FnMut(Progress) -> ControlFlow<()>) -> Result<Report>,
) -> Result<Report> {
    let mut bar = None;
    let report = work(&mut |Progress { done, total }| {
        let bar = bar.get_or_insert_with(|| {
            // Rows kept from an earlier attempt say nothing of the time left.
            let bar = progress::bar(total, "rows").with_position(done);
            bar.reset_eta();
            bar
        });
        bar.set_position(done);
        ControlFlow::Continue(())
    });
    bar.inspect(|bar| bar.finish_and_clear());
    report
}
