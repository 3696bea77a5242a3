//! `kerrspiral plot`: the pictures that suit a run.

use std::path::PathBuf;

use super::print;
use crate::batch::Results;
use crate::{Result, plot};

#[derive(clap::Args)]
pub(super) struct Args {
    /// The folder of a finished run; the pictures are written into it
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// Draw only the error ellipses of this row, counted from 0; needs a run with --covariance
    #[arg(long, value_name = "N")]
    row: Option<u64>,
    /// Print the paths of the pictures as JSON
    #[arg(long)]
    json: bool,
}

pub(super) fn run(args: Args) -> Result<()> {
    let results = Results::open(&args.folder)?;
    let paths = match args.row {
        Some(row) => vec![plot::draw_ellipses(&results, row)?],
        None => plot::draw(&results)?,
    };
    let paths: Vec<_> = paths.iter().map(|path| path.display().to_string()).collect();
    if plot::lacks_covariance(&results) {
        print::note("note: for error ellipses, run with --covariance");
    }
    if args.row.is_none() && plot::lacks_tracks(&results) {
        print::note(
            "note: for tracks and phase shifts against time, run with --samples, such as --samples 201",
        );
    }
    if args.json {
        print::json(&serde_json::json!({ "pictures": paths }));
    } else {
        print::line(&paths.join("\n"));
    }
    Ok(())
}
