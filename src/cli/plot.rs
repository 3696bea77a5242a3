//! `kerrspiral plot`: the pictures that suit a run or a waveform.

use std::path::PathBuf;

use super::print;
use super::show::note_unverified;
use crate::{Result, plot};

#[derive(clap::Args)]
pub(super) struct Args {
    /// The folder of a finished run, which gets the pictures, or the file of a waveform
    #[arg(value_name = "DIR|FILE")]
    results: PathBuf,
    /// Draw only this row, counted from 0: its error ellipses, which need --covariance, or its waveform
    #[arg(long, value_name = "N")]
    row: Option<u64>,
    /// Check every array against its checksum first, even those above 1 GB
    #[arg(long)]
    verify: bool,
    /// Print the paths of the pictures as JSON
    #[arg(long)]
    json: bool,
}

pub(super) fn run(args: Args) -> Result<()> {
    let drawing = plot::draw_path(&args.results, args.row, args.verify)?;
    let paths: Vec<_> = drawing.pictures.iter().map(|path| path.display().to_string()).collect();
    for hint in &drawing.hints {
        print::note(&format!("note: {hint}"));
    }
    note_unverified(&args.results, &drawing.unverified);
    if args.json {
        print::json(&serde_json::json!({ "pictures": paths }));
    } else {
        print::line(&paths.join("\n"));
    }
    Ok(())
}
