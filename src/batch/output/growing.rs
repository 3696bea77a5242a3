//! An array file that grows under a temporary name until it is whole.

use std::fs::{self, File, OpenOptions};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::thread::{self, JoinHandle};

use crc32fast::Hasher;

use crate::atomic::{PARTIAL, beside, publish, sync};
use crate::batch::array::ArrayType;
use crate::batch::array_file::BLOCK_BYTES;
use crate::error::{Error, Result};

/// After this many bytes the disk is asked to catch up, so that little is left to wait for at the end.
const SYNC_BYTES: usize = 16 << 20;

pub(super) struct GrowingArray {
    pub name: String,
    whole_path: PathBuf,
    path: PathBuf,
    file: File,
    pub header_checksum: u32,
    header_bytes: u64,
    row_bytes: u64,
    hasher: Hasher,
    verified_rows: u64,
    unsynced_bytes: usize,
    running_sync: Option<JoinHandle<io::Result<()>>>,
}

impl GrowingArray {
    /// Opens or creates an array that will have `rows` rows. Call [`Self::keep`] before appending.
    pub fn open(whole_path: &Path, array: &ArrayType, rows: u64) -> Result<Self> {
        let path = beside(whole_path, PARTIAL);
        let header = array.header(rows);
        let file = open_partial(whole_path, &path, &header).map_err(Error::io(&path))?;
        Ok(Self {
            name: array.shape.name.clone(),
            whole_path: whole_path.to_owned(),
            path,
            file,
            header_checksum: crc32fast::hash(&header),
            header_bytes: header.len() as u64,
            row_bytes: array.row_bytes(),
            hasher: Hasher::new(),
            verified_rows: 0,
            unsynced_bytes: 0,
            running_sync: None,
        })
    }

    /// Says whether the first `rows` rows are there and have this checksum. Each call reads on from
    /// where the last one stopped.
    pub fn verify(&mut self, rows: u64, checksum: u32) -> Result<bool> {
        let Some(new_rows) = rows.checked_sub(self.verified_rows) else { return Ok(false) };
        let mut left = new_rows.saturating_mul(self.row_bytes);
        let mut buffer = vec![0; left.min(BLOCK_BYTES as u64) as usize];
        while left > 0 {
            let block = &mut buffer[..left.min(BLOCK_BYTES as u64) as usize];
            match self.file.read_exact(block) {
                Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => return Ok(false),
                result => result.map_err(Error::io(&self.path))?,
            }
            self.hasher.update(block);
            left -= block.len() as u64;
        }
        self.verified_rows = rows;
        Ok(self.checksum() == checksum)
    }

    /// Drops all but the first `rows` rows, which have this checksum.
    pub fn keep(&mut self, rows: u64, checksum: u32) -> Result<()> {
        let length = self.header_bytes + rows * self.row_bytes;
        self.hasher = Hasher::new_with_initial(checksum);
        self.file.set_len(length).map_err(Error::io(&self.path))?;
        self.file.seek(SeekFrom::Start(length)).map_err(Error::io(&self.path))?;
        Ok(())
    }

    /// The CRC-32 of the rows so far.
    pub fn checksum(&self) -> u32 {
        self.hasher.clone().finalize()
    }

    pub fn append(&mut self, bytes: &[u8]) -> Result<()> {
        self.hasher.update(bytes);
        self.unsynced_bytes += bytes.len();
        self.file.write_all(bytes).map_err(Error::io(&self.path))?;
        self.sync_if_due().map_err(Error::io(&self.path))
    }

    /// The sync runs on a thread of its own, so that no computing thread waits for the disk.
    fn sync_if_due(&mut self) -> io::Result<()> {
        let is_idle = self.running_sync.as_ref().is_none_or(JoinHandle::is_finished);
        if self.unsynced_bytes >= SYNC_BYTES && is_idle {
            self.wait_for_sync()?;
            let file = self.file.try_clone()?;
            self.running_sync = Some(thread::Builder::new().spawn(move || sync(&file))?);
            self.unsynced_bytes = 0;
        }
        Ok(())
    }

    fn wait_for_sync(&mut self) -> io::Result<()> {
        let Some(thread) = self.running_sync.take() else { return Ok(()) };
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    }

    /// Waits until all of the array is on the disk, and gives it its real name.
    pub fn finish(mut self) -> Result<()> {
        self.wait_for_sync().map_err(Error::io(&self.path))?;
        publish(self.file, &self.path, &self.whole_path).map_err(Error::io(&self.path))
    }
}

fn open_partial(whole_path: &Path, path: &Path, header: &[u8]) -> io::Result<File> {
    // An earlier attempt may have stopped after it named the array and before it wrote run.json.
    if whole_path.exists() {
        fs::rename(whole_path, path)?;
    }
    let mut file = OpenOptions::new().read(true).write(true).create(true).truncate(false).open(path)?;
    file.write_all(header)?;
    Ok(file)
}
