//! Choosing the pictures that suit a run, and writing them into its folder.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use super::detections::Detections;
use super::tracks::{MAX_TRACKS, Tracks};
use super::{ellipses, errors, grid, histograms, horizon, notes, spin, strain};
use crate::atomic::{beside, remove_abandoned, write_atomically};
use crate::batch::{COVARIANCE, Contents, Picture, Results, StoredWaveform, waveform_paths};
use crate::endings::ending;
use crate::error::{Result, require};

/// Of a catalogue's waveforms, only this many are drawn unasked.
const MAX_WAVEFORMS: usize = 4;

/// What [`draw_path`] did.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Drawing {
    /// The pictures that were written.
    pub pictures: Vec<PathBuf>,
    /// How a user of the command line could get more of them.
    pub hints: Vec<String>,
    /// The arrays that were too large to check against their checksums.
    pub unverified: Vec<PathBuf>,
}

/// Draws whatever `path` holds: a run, a folder of waveforms, both, or the file of one waveform.
///
/// With a `row`, counted from the folder's first, only its error ellipses and its waveform are drawn.
/// With `verify`, even the largest arrays of a run are checked against their checksums first.
pub fn draw_path(path: &Path, row: Option<u64>, verify: bool) -> Result<Drawing> {
    let mut drawing = Drawing::default();
    let Contents::Folder { has_run, has_waveforms } = Contents::of(path)? else {
        require!(row.is_none(), "{} is a single file, so it has no rows to choose from", path.display());
        drawing.pictures.push(draw_waveform(&StoredWaveform::open(path)?)?);
        return Ok(drawing);
    };
    if has_run {
        let results = Results::open(path)?;
        if verify {
            results.verify(u64::MAX, || ControlFlow::Continue(()))?;
        }
        match row {
            Some(row) if has_waveforms && !ellipses::can_draw(&results, row)? => {}
            Some(row) => drawing.pictures.push(draw_ellipses(&results, row)?),
            None => drawing.add_run(&results)?,
        }
        drawing.unverified.extend(results.unverified().into_iter().map(PathBuf::from));
    }
    if has_waveforms {
        drawing.add_waveforms(path, row)?;
    }
    require!(
        !drawing.pictures.is_empty(),
        "{} has nothing to plot: no row that was asked for has a waveform",
        path.display()
    );
    Ok(drawing)
}

impl Drawing {
    fn add_run(&mut self, results: &Results) -> Result<()> {
        self.pictures.extend(draw(results)?);
        if lacks_covariance(results) {
            self.hints.push("for error ellipses, run with --covariance".to_owned());
        }
        if lacks_tracks(results) {
            let hint = "for tracks and phase shifts against time, run with --samples, such as --samples 201";
            self.hints.push(hint.to_owned());
        }
        Ok(())
    }

    fn add_waveforms(&mut self, folder: &Path, row: Option<u64>) -> Result<()> {
        let mut files = waveform_paths(folder)?;
        if let Some(row) = row {
            files = files.into_iter().skip(row as usize).take(1).collect();
        }
        let files: Vec<_> = files.into_iter().flatten().collect();
        for file in files.iter().take(MAX_WAVEFORMS) {
            self.pictures.push(draw_waveform(&StoredWaveform::open(file)?)?);
        }
        if files.len() > MAX_WAVEFORMS {
            let count = files.len();
            self.hints
                .push(format!("{MAX_WAVEFORMS} of {count} waveforms were drawn; for another, give --row N"));
        }
        Ok(())
    }
}

/// Writes the picture of a waveform beside its file, as `strain.svg` for `strain.npy`, and returns its path.
pub fn draw_waveform(waveform: &StoredWaveform) -> Result<PathBuf> {
    let file = waveform.path();
    // A name such as `strain.1` keeps its ending, or the picture of `strain.2` would replace it.
    let path = if ending(file) == "npy" { file.with_extension("svg") } else { beside(file, ".svg") };
    write(path, &strain::draw(waveform)?)
}

/// Writes the SVG pictures that suit a run into its folder, and returns their paths.
pub fn draw(results: &Results) -> Result<Vec<PathBuf>> {
    results.verify_summary()?;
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
    write(results.folder().join(picture.file_name()), svg)
}

fn write(path: PathBuf, svg: &str) -> Result<PathBuf> {
    remove_abandoned(&path);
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
    let fixed = notes::fixed_inputs(results)?;
    let shared = notes::shared(results, &fixed);
    let mut pictures = Vec::new();
    let has_samples = results.manifest().options().samples > 0;
    if has_samples {
        let tracks = Tracks::choose(results, &fixed, &shared)?;
        pictures.push((Picture::Tracks, tracks.orbits()?));
        pictures.push((Picture::PhaseShifts, tracks.phase_shifts()?));
    }
    let tracks_show_all = has_samples && ran <= MAX_TRACKS;
    match grid::draw(results, &shared)? {
        Some(picture) => pictures.push(picture),
        None if tracks_show_all => {}
        None => pictures.push((Picture::Histograms, histograms::draw(results, &shared)?)),
    }
    if let Some(svg) = horizon::draw(results, &shared)? {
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
