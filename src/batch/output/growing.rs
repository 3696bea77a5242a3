//! An array file that grows under a temporary name until it is whole.

use std::fs::{self, File, OpenOptions};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::thread::{self, JoinHandle};

use crc32fast::Hasher;

use super::folder::partial;
use crate::batch::array_file::BLOCK_BYTES;
use crate::error::{Error, Result};

/// After this many bytes the disk is asked to catch up, so that little is left to wait for at the end.
const FLUSH_BYTES: usize = 16 << 20;

/// The header of an array, and the size of the data of one of its rows.
pub(super) struct Shape {
    pub header: Vec<u8>,
    pub row_bytes: u64,
}

pub(super) struct GrowingArray {
    whole_path: PathBuf,
    path: PathBuf,
    file: File,
    shape: Shape,
    hasher: Hasher,
    verified_rows: u64,
    unflushed_bytes: usize,
    flush: Option<JoinHandle<io::Result<()>>>,
}

impl GrowingArray {
    /// Opens or creates the array. Call [`Self::keep`] before appending.
    pub fn open(whole_path: &Path, shape: Shape) -> Result<Self> {
        let path = partial(whole_path);
        let open = || {
            // An attempt may have stopped between naming the array and writing run.json.
            if whole_path.exists() {
                fs::rename(whole_path, &path)?;
            }
            let mut file =
                OpenOptions::new().read(true).write(true).create(true).truncate(false).open(&path)?;
            file.write_all(&shape.header)?;
            Ok(file)
        };
        let file = open().map_err(Error::io(&path))?;
        let (whole_path, hasher) = (whole_path.to_owned(), Hasher::new());
        Ok(Self { whole_path, path, file, shape, hasher, verified_rows: 0, unflushed_bytes: 0, flush: None })
    }

    /// Reads on, and says whether the first `rows` rows are there with this checksum.
    pub fn verify(&mut self, rows: u64, checksum: u32) -> Result<bool> {
        let Some(new_rows) = rows.checked_sub(self.verified_rows) else { return Ok(false) };
        let mut left = new_rows.saturating_mul(self.shape.row_bytes);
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
        let length = self.shape.header.len() as u64 + rows * self.shape.row_bytes;
        self.hasher = Hasher::new_with_initial(checksum);
        self.file.set_len(length).map_err(Error::io(&self.path))?;
        self.file.seek(SeekFrom::Start(length)).map(drop).map_err(Error::io(&self.path))
    }

    pub fn checksum(&self) -> u32 {
        self.hasher.clone().finalize()
    }

    pub fn append(&mut self, bytes: &[u8]) -> Result<()> {
        self.hasher.update(bytes);
        self.unflushed_bytes += bytes.len();
        self.file.write_all(bytes).and_then(|()| self.flush_if_due()).map_err(Error::io(&self.path))
    }

    /// The flush has a thread of its own, which only waits, so that no core waits with it.
    fn flush_if_due(&mut self) -> io::Result<()> {
        if self.unflushed_bytes >= FLUSH_BYTES && self.flush.as_ref().is_none_or(JoinHandle::is_finished) {
            self.await_flush()?;
            let file = self.file.try_clone()?;
            self.flush = Some(thread::Builder::new().spawn(move || file.sync_data())?);
            self.unflushed_bytes = 0;
        }
        Ok(())
    }

    fn await_flush(&mut self) -> io::Result<()> {
        let Some(flush) = self.flush.take() else { return Ok(()) };
        flush.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    }

    /// Waits until all of the array is on the disk, and gives it its name.
    pub fn finish(mut self) -> Result<()> {
        self.await_flush().and_then(|()| self.file.sync_data()).map_err(Error::io(&self.path))?;
        drop(self.file);
        fs::rename(&self.path, &self.whole_path).map_err(Error::io(&self.path))
    }
}
