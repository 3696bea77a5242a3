//! `kerrspiral plot`: the pictures that suit a run.

mod figure;
mod grid;
mod histograms;
mod labels;
mod scale;
mod tracks;

use std::path::PathBuf;

use super::print;
use crate::batch::{Picture, Results};
use crate::error::{Error, Result, require};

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
    let (manifest, ran) = (results.manifest(), results.manifest().counts().ran());
    require!(ran > 0, "{} has nothing to plot: no row ran", args.folder.display());

    let mut pictures = Vec::new();
    let has_samples = manifest.options().samples > 0;
    if has_samples {
        let tracks = tracks::choose(&results)?;
        pictures.push((Picture::Tracks, tracks::orbits(&tracks, ran)?));
        pictures.push((Picture::PhaseShifts, tracks::phase_shifts(&tracks, ran)?));
    } else if ran <= tracks::MAX_TRACKS {
        eprintln!(
            "note: for tracks and phase shifts against time, run with --samples, such as --samples 201"
        );
    }
    match grid::draw(&results)? {
        Some(picture) => pictures.push(picture),
        None if has_samples && ran <= tracks::MAX_TRACKS => {}
        None => pictures.push((Picture::Histograms, histograms::draw(&results)?)),
    }

    let mut paths = Vec::new();
    for (picture, svg) in pictures {
        let path = args.folder.join(picture.file_name());
        std::fs::write(&path, svg).map_err(Error::io(&path))?;
        paths.push(path.display().to_string());
    }
    if args.json {
        print::json(&serde_json::json!({ "pictures": paths }));
    } else {
        print::line(&paths.join("\n"));
    }
    Ok(())
}

/// Those of `wanted` that the summary has.
fn present<'a>(results: &Results, wanted: &[&'a str]) -> Vec<&'a str> {
    wanted.iter().copied().filter(|name| results.fields().any(|field| field == *name)).collect()
}

/// Calls `visit` with the position of each row that ran, and its `fields` in the units that are shown.
fn scan_ran(results: &Results, fields: &[&str], mut visit: impl FnMut(u64, &[f64])) -> Result<()> {
    let units: Vec<_> = fields.iter().map(|field| labels::unit(field)).collect();
    let mut shown = Vec::new();
    // Only a row that did not run has no end time.
    results.scan(&[&["t"], fields].concat(), |row, values| {
        if !values[0].is_nan() {
            shown.clear();
            shown.extend(values[1..].iter().zip(&units).map(|(value, unit)| value / unit));
            visit(row, &shown);
        }
    })
}
