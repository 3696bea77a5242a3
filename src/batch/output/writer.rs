//! Appending rows to an unfinished run, and finishing it.

use std::io;
use std::path::Path;

use super::files::{Kind, array_file};
use super::folder::Folder;
use super::growing::GrowingArray;
use super::journal::{Checkpoint, Journal};
use super::listing::{Entry, write_listing};
use super::manifest::Manifest;
use super::plan::Plan;
use super::results::count_findings;
use super::written::{Checksums, Written};
use crate::atomic::write_atomically;
use crate::batch::array::ArrayType;
use crate::error::{Error, Result};

/// The open files of an unfinished run.
pub struct Writer {
    folder: Folder,
    plan: Plan,
    journal: Journal,
    arrays: Vec<GrowingArray>,
    /// The totals at the last commit.
    written: Written,
    /// The waveforms up to the last commit.
    entries: Vec<Entry>,
}

impl Writer {
    /// Goes on from the last checkpoint of the folder's journal that the files on disk confirm.
    pub(super) fn resume(folder: Folder, plan: Plan, types: &[ArrayType]) -> Result<Self> {
        let mut arrays = Vec::new();
        for array in types {
            let path = folder.file(&array_file(&array.shape.name));
            arrays.push(GrowingArray::open(&path, array, plan.rows())?);
        }
        let mut last = Checkpoint::default();
        let mut entries = Vec::new();
        let journal = Journal::resume(&folder.journal(), |mut checkpoint| {
            let holds = checkpoint.written.rows <= plan.rows() && confirm(&checkpoint, &mut arrays, &folder)?;
            if holds {
                entries.append(&mut checkpoint.entries);
                last = checkpoint;
            }
            Ok(holds)
        })?;
        for array in &mut arrays {
            // Before the first checkpoint an array is empty, and the checksum of no bytes is 0.
            let checksum = last.checksums.get(&array.name).copied().unwrap_or(0);
            array.keep(last.written.rows, checksum)?;
        }
        Ok(Self { folder, plan, journal, arrays, written: last.written, entries })
    }

    /// The totals at the last commit.
    pub fn written(&self) -> &Written {
        &self.written
    }

    /// Appends to the array at this position in the plan.
    pub fn append(&mut self, array: usize, bytes: &[u8]) -> Result<()> {
        self.arrays[array].append(bytes)
    }

    /// Copies the file of a waveform from the folder of a shard.
    pub fn copy_file(&self, entry: &Entry, shard: &Path) -> Result<()> {
        entry.copy_file(shard, self.folder.path())
    }

    /// Records that the rows appended so far need not be computed again. `written` has the totals over
    /// all of them, and `entries` the waveforms since the last commit.
    pub fn commit(&mut self, written: &Written, entries: Vec<Entry>) -> Result<()> {
        let checkpoint = Checkpoint { written: written.clone(), checksums: self.checksums(), entries };
        self.journal.append(&checkpoint)?;
        self.written = checkpoint.written;
        self.entries.extend(checkpoint.entries);
        Ok(())
    }

    /// Gives the arrays their real names, and writes the files that mark the run as finished.
    pub fn finish(self) -> Result<Manifest> {
        let checksums = self.checksums();
        let kind = self.folder.kind();
        let mut header_checksums = Checksums::new();
        for array in self.arrays {
            header_checksums.insert(array.name.clone(), array.header_checksum);
            array.finish()?;
        }
        if kind == Kind::Waveforms {
            write_listing(self.folder.path(), self.entries)?;
        }
        let mut manifest = Manifest::new(self.plan, self.written, checksums);
        manifest.header_checksums = header_checksums;
        manifest.findings = count_findings(self.folder.path(), &manifest)?;
        write_atomically(&self.folder.manifest(), |file| {
            serde_json::to_writer_pretty(&mut *file, &manifest)?;
            file.write_all(b"\n")
        })?;
        drop(self.journal);
        self.folder.remove(kind.journal())?;
        Ok(manifest)
    }

    /// Adds to the message of a failed read or write that nothing is lost.
    pub fn advise(error: Error) -> Error {
        const ADVICE: &str = "the rows written so far are kept, and the same command carries on";
        match error {
            Error::Io { path, source } => {
                Error::Io { path, source: io::Error::new(source.kind(), format!("{source}; {ADVICE}")) }
            }
            Error::Device(cause) => Error::Device(format!("{cause}; {ADVICE}")),
            other => other,
        }
    }

    fn checksums(&self) -> Checksums {
        self.arrays.iter().map(|array| (array.name.clone(), array.checksum())).collect()
    }
}

/// Whether all that `checkpoint` describes has reached the disk.
fn confirm(checkpoint: &Checkpoint, arrays: &mut [GrowingArray], folder: &Folder) -> Result<bool> {
    for array in arrays {
        let Some(&checksum) = checkpoint.checksums.get(&array.name) else { return Ok(false) };
        if !array.verify(checkpoint.written.rows, checksum)? {
            return Ok(false);
        }
    }
    for entry in &checkpoint.entries {
        if !entry.holds_in(folder.path())? {
            return Ok(false);
        }
    }
    Ok(true)
}
