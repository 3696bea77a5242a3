//! Choosing the pictures that suit a run, and writing them into its folder.

use std::path::PathBuf;

use super::tracks::{self, MAX_TRACKS};
use super::{grid, histograms};
use crate::atomic::write_atomically;
use crate::batch::{Picture, Results};
use crate::error::{Result, require};

/// Writes the SVG pictures that suit a run into its folder, and returns their paths.
pub fn draw(results: &Results) -> Result<Vec<PathBuf>> {
    let mut paths = Vec::new();
    for (picture, svg) in pictures(results)? {
        let path = results.folder().join(picture.file_name());
        write_atomically(&path, |file| file.write_all(svg.as_bytes()))?;
        paths.push(path);
    }
    Ok(paths)
}

/// Whether the run has so few rows that a track could show each of them, but kept no samples for that.
pub fn lacks_tracks(results: &Results) -> bool {
    let manifest = results.manifest();
    manifest.options().samples == 0 && manifest.counts().ran() <= MAX_TRACKS
}

fn pictures(results: &Results) -> Result<Vec<(Picture, String)>> {
    let ran = results.manifest().counts().ran();
    require!(ran > 0, "{} has nothing to plot: no row ran", results.folder().display());
    let mut pictures = Vec::new();
    let has_samples = results.manifest().options().samples > 0;
    if has_samples {
        let tracks = tracks::choose(results)?;
        pictures.push((Picture::Tracks, tracks::orbits(&tracks, ran)?));
        pictures.push((Picture::PhaseShifts, tracks::phase_shifts(&tracks, ran)?));
    }
    let tracks_show_all = has_samples && ran <= MAX_TRACKS;
    match grid::draw(results)? {
        Some(picture) => pictures.push(picture),
        None if tracks_show_all => {}
        None => pictures.push((Picture::Histograms, histograms::draw(results)?)),
    }
    Ok(pictures)
}
