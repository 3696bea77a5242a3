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
    /// Print the paths of the pictures as JSON
    #[arg(long)]
    json: bool,
}

pub(super) fn run(args: Args) -> Result<()> {
    let results = Results::open(&args.folder)?;
    let paths: Vec<_> = plot::draw(&results)?.iter().map(|path| path.display().to_string()).collect();
    if plot::lacks_tracks(&results) {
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
