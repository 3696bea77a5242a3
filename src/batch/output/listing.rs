//! `waveforms.json`. Waveforms differ in length, so they cannot be rows of one array. Each has a file of
//! its own, and this list says what became of each row.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::Path;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use super::files::{LISTING, waveform_file};
use crate::atomic::write_atomically;
use crate::batch::array_file::BLOCK_BYTES;
use crate::error::{Error, Result, require};

/// The version of the list's format. Added keys do not change it.
const LISTING_VERSION: u32 = 1;

/// The key of the path of a row's file.
const FILE: &str = "file";

/// What became of one row.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Entry {
    /// What is known about the waveform, or under the key `error` why there is none.
    #[serde(flatten)]
    pub details: Map<String, Value>,
    pub row: u64,
    pub id: Option<String>,
    /// The CRC-32 of the row's whole file, if it has one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub checksum: Option<u32>,
}

impl Entry {
    /// Whether the row has a waveform.
    pub fn has_file(&self) -> bool {
        !self.details.contains_key("error")
    }

    /// Whether the row's file, if it has one, is in `folder` and is undamaged.
    pub fn holds_in(&self, folder: &Path) -> Result<bool> {
        let Some(checksum) = self.checksum else { return Ok(true) };
        let path = folder.join(waveform_file(self.row));
        Ok(path.exists() && file_checksum(&path)? == checksum)
    }

    /// Copies the row's file, if it has one, from one folder to another. A damaged file is refused.
    pub(super) fn copy_file(&self, from: &Path, to: &Path) -> Result<()> {
        let Some(checksum) = self.checksum else { return Ok(()) };
        let name = waveform_file(self.row);
        let source = from.join(&name);
        require!(source.exists(), "{} is missing", source.display());
        write_atomically(&to.join(name), |file| {
            if copy_with_checksum(&source, file)? == checksum {
                return Ok(());
            }
            Err(io::Error::other(Error::Input(format!(
                "{} is damaged: it does not match the checksum in {LISTING}",
                source.display()
            ))))
        })
    }
}

/// The CRC-32 of a whole file.
pub fn file_checksum(path: &Path) -> Result<u32> {
    copy_with_checksum(path, &mut io::sink()).map_err(Error::io(path))
}

fn copy_with_checksum(source: &Path, target: &mut dyn Write) -> io::Result<u32> {
    let mut file = File::open(source)?;
    let mut hasher = crc32fast::Hasher::new();
    let mut block = Vec::with_capacity(BLOCK_BYTES);
    while (&mut file).take(BLOCK_BYTES as u64).read_to_end(&mut block)? > 0 {
        hasher.update(&block);
        target.write_all(&block)?;
        block.clear();
    }
    Ok(hasher.finalize())
}

/// Writes the list into `folder`. It gives each file the path that it has there.
pub(super) fn write_listing(folder: &Path, mut entries: Vec<Entry>) -> Result<()> {
    let mut written = 0;
    for entry in entries.iter_mut().filter(|entry| entry.checksum.is_some()) {
        let path = folder.join(waveform_file(entry.row));
        entry.details.shift_insert(0, FILE.to_owned(), path.display().to_string().into());
        written += 1;
    }
    let listing = json!({ "format_version": LISTING_VERSION, "written": written, "rows": entries });
    write_atomically(&folder.join(LISTING), |file| Ok(serde_json::to_writer_pretty(file, &listing)?))
}

/// The whole list in `folder`, as JSON.
pub fn read_listing(folder: &Path) -> Result<Value> {
    let path = folder.join(LISTING);
    require!(path.exists(), "{} is missing", path.display());
    let text = fs::read(&path).map_err(Error::io(&path))?;
    let listing: Value = serde_json::from_slice(&text).map_err(|error| damaged(folder, &error))?;
    let version = listing["format_version"].as_u64().unwrap_or(0);
    require!(
        version <= u64::from(LISTING_VERSION),
        "{} has format version {version}, and this kerrspiral reads up to {LISTING_VERSION}",
        path.display()
    );
    Ok(listing)
}

/// The entries of the list in `folder`.
pub fn read_entries(folder: &Path) -> Result<Vec<Entry>> {
    #[derive(Deserialize)]
    struct Listing {
        rows: Vec<Entry>,
    }
    let listing = Listing::deserialize(read_listing(folder)?).map_err(|error| damaged(folder, &error))?;
    Ok(listing.rows)
}

/// For each row in the list of `folder`, the file of its waveform, if it has one.
#[cfg(feature = "plot")]
pub(crate) fn waveform_paths(folder: &Path) -> Result<Vec<Option<std::path::PathBuf>>> {
    let path = |entry: &Entry| entry.has_file().then_some(folder.join(waveform_file(entry.row)));
    Ok(read_entries(folder)?.iter().map(path).collect())
}

fn damaged(folder: &Path, error: &serde_json::Error) -> Error {
    Error::Input(format!("{} is damaged: {error}", folder.join(LISTING).display()))
}
