//! Choosing the pictures that suit a run, and writing them into its folder.

use std::path::PathBuf;

use super::detections::Detections;
use super::tracks::{self, MAX_TRACKS};
use super::{ellipses, errors, grid, histograms, horizon, spin};
use crate::atomic::write_atomically;
use crate::batch::{COVARIANCE, Picture, Results};
use crate::error::{Result, require};

/// Writes the SVG pictures that suit a run into its folder, and returns their paths.
pub fn draw(results: &Results) -> Result<Vec<PathBuf>> {
    pictures(results)?.iter().map(|(picture, svg)| save(results, *picture, svg)).collect()
}

/// Writes the error ellipses of one row into the run's folder, and returns the picture's path.
///
/// Rows are counted from the folder's first. The run must have kept its covariance matrices.
pub fn draw_ellipses(results: &Results, row: u64) -> Result<PathBuf> {
    save(results, Picture::Ellipses, &ellipses::draw(results, row)?)
}

/// Whether the run has one row with a Fisher matrix, but kept no covariance for its ellipses.
pub fn lacks_covariance(results: &Results) -> bool {
    let has_errors = results.fields().any(|field| field == "sigma_chi2");
    results.manifest().rows() == 1 && has_errors && matches!(results.numbers(COVARIANCE, 0), Ok(None))
}

fn save(results: &Results, picture: Picture, svg: &str) -> Result<PathBuf> {
    let path = results.folder().join(picture.file_name());
    write_atomically(&path, |file| file.write_all(svg.as_bytes()))?;
    Ok(path)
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
    if let Some(svg) = horizon::draw(results)? {
        pictures.push((Picture::Horizon, svg));
    }
    if results.manifest().rows() == 1 {
        if ellipses::can_draw(results, 0)? {
            pictures.push((Picture::Ellipses, ellipses::draw(results, 0)?));
        }
    } else if let Some(detections) = Detections::of(results)? {
        pictures.push((Picture::Errors, errors::draw(&detections)?));
        pictures.push((Picture::Spin, spin::draw(&detections)?));
    }
    Ok(pictures)
}
