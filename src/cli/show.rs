//! `kerrspiral show`.

use std::path::{Path, PathBuf};

use super::print;
use crate::batch::{self, ShowOptions};
use crate::error::Result;

#[derive(clap::Args)]
pub(super) struct Args {
    /// The folder of a finished run, or the file of a waveform
    #[arg(value_name = "DIR|FILE")]
    results: PathBuf,
    /// Show only these fields, such as m1,m2,snr [default: all]
    #[arg(long, value_name = "NAME,...", value_delimiter = ',')]
    fields: Vec<String>,
    /// How many of the first rows to show
    #[arg(long, value_name = "N", default_value_t = ShowOptions::default().rows)]
    rows: u64,
    /// Check every file against its checksum, even those above 1 GB
    #[arg(long)]
    verify: bool,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

pub(super) fn run(Args { results, fields, rows, verify, json }: Args) -> Result<()> {
    let overview = batch::show(&results, &ShowOptions { fields, rows, verify })?;
    if json {
        print::json(&overview.json());
    } else {
        print::line(&overview.to_string());
    }
    note_unverified(&results, overview.unverified());
    Ok(())
}

/// Offers the check of the `files` of a `folder` that were too large to check unasked.
pub(super) fn note_unverified(folder: &Path, files: &[PathBuf]) {
    let Some(first) = files.first() else { return };
    let others = if files.len() > 1 { format!(" and {} more", files.len() - 1) } else { String::new() };
    print::note(&format!(
        "note: not checked for damage, to save time: {}{others}; `kerrspiral show {} --verify` checks all",
        first.display(),
        folder.display()
    ));
}
