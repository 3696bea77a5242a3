//! Checking the files of a finished run against the checksums in its record.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use super::files::{Kind, array_file, waveform_file};
use super::listing::{Entry, read_entries};
use super::manifest::Manifest;
use crate::batch::array::ArrayShape;
use crate::batch::array_file::ArrayFile;
use crate::error::{Error, Result, require};

/// What a long check asks now and then. A `Break` ends it with [`Error::Interrupted`].
pub type GoOn<'a> = &'a mut dyn FnMut() -> ControlFlow<()>;

/// Opens the arrays of a finished run in the order of its plan, and checks all but their data.
pub fn open_arrays(folder: &Path, manifest: &Manifest) -> Result<Vec<ArrayFile>> {
    let arrays = manifest.plan.arrays();
    arrays.iter().map(|planned| open_array(folder, manifest, planned)).collect()
}

fn open_array(folder: &Path, manifest: &Manifest, planned: &ArrayShape) -> Result<ArrayFile> {
    let path = folder.join(array_file(&planned.name));
    let name = path.display();
    require!(path.exists(), "{name} is missing");
    let array = ArrayFile::open(&path)?;
    let shape = planned.with_rows(manifest.rows);
    require!(array.shape == shape, "{name} has shape {:?}, not {shape:?}", array.shape);
    if let Some(&checksum) = manifest.header_checksums.get(&planned.name) {
        require!(array.header_checksum()? == checksum, "{name} is damaged: its header has changed");
    }
    Ok(array)
}

/// Reads all of one of the run's arrays, and fails unless it has its checksum.
pub(super) fn verify_array(array: &ArrayFile, manifest: &Manifest, go_on: GoOn) -> Result<()> {
    let mut hasher = crc32fast::Hasher::new();
    array.blocks(0..array.len(), |block| {
        hasher.update(block);
        ask(go_on)
    })?;
    require_checksum(array, manifest, hasher.finalize())
}

/// Fails unless `checksum` is the one that the run recorded for the data of `array`.
pub fn require_checksum(array: &ArrayFile, manifest: &Manifest, checksum: u32) -> Result<()> {
    let name = array.path.file_stem().unwrap_or_default().to_string_lossy();
    require!(
        manifest.checksums.get(name.as_ref()) == Some(&checksum),
        "{} is damaged: it does not match the checksum in run.json",
        array.path.display()
    );
    Ok(())
}

/// Reads every file of a finished run. A damaged or missing one is an [`Error::Input`].
pub fn verify_run(folder: &Path, manifest: &Manifest, go_on: GoOn) -> Result<()> {
    for array in open_arrays(folder, manifest)? {
        verify_array(&array, manifest, go_on)?;
    }
    if manifest.plan.kind != Kind::Waveforms {
        return Ok(());
    }
    let entries = read_entries(folder)?;
    require!(
        entries.iter().map(|entry| entry.row).eq(manifest.plan.block()),
        "the list of waveforms in {} is not that of its run",
        folder.display()
    );
    for entry in entries {
        require_intact(folder, &entry)?;
        ask(go_on)?;
    }
    Ok(())
}

/// Checks waveforms against their checksums until `most_bytes` are read, and returns the other files.
pub fn verify_waveforms(folder: &Path, entries: &[Entry], most_bytes: u64) -> Result<Vec<PathBuf>> {
    let mut bytes = 0;
    let mut unverified = Vec::new();
    for entry in entries.iter().filter(|entry| entry.has_file()) {
        let path = folder.join(waveform_file(entry.row));
        let size = path.metadata().map(|metadata| metadata.len());
        let size = size.map_err(|_| advise_rerun(Error::Input(format!("{} is missing", path.display()))))?;
        bytes += size;
        if bytes <= most_bytes {
            require_intact(folder, entry).map_err(advise_rerun)?;
        } else {
            unverified.push(path);
        }
    }
    Ok(unverified)
}

fn require_intact(folder: &Path, entry: &Entry) -> Result<()> {
    let path = folder.join(waveform_file(entry.row));
    require!(
        entry.holds_in(folder)?,
        "{} is {}",
        path.display(),
        if path.exists() { "damaged" } else { "missing" }
    );
    Ok(())
}

/// Adds to the message about a damaged file how to mend it.
pub fn advise_rerun(error: Error) -> Error {
    let Error::Input(cause) = error else { return error };
    Error::Input(format!("{cause}; to mend it, repeat the command that made it"))
}

fn ask(go_on: GoOn) -> Result<()> {
    if go_on().is_break() { Err(Error::Interrupted) } else { Ok(()) }
}
