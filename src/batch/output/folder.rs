//! An output folder that one run has locked for itself.

use std::fs::{self, File, OpenOptions};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use super::files::Kind;
use crate::atomic::{Lock, try_lock};
use crate::endings::require_honest;
use crate::error::{Error, Result, require};

/// A folder that no other run of this kind writes to while this value lives.
pub struct Folder {
    path: PathBuf,
    kind: Kind,
    lock: File,
}

impl Folder {
    /// Creates the folder if it is not there, and locks it. On a file system without locks, the user
    /// must keep runs apart.
    pub fn lock(path: &Path, kind: Kind) -> Result<Self> {
        Self::check_name(path)?;
        fs::create_dir_all(path).map_err(Error::io(path))?;
        let lock = OpenOptions::new().write(true).create(true).truncate(false).open(path.join(kind.lock()));
        let lock = lock.map_err(Error::io(path))?;
        require!(
            try_lock(&lock) != Lock::Busy,
            "{} is in use by another run: wait, or choose another folder",
            path.display()
        );
        Ok(Self { path: path.to_owned(), kind, lock })
    }

    /// Fails unless `path` is a folder, or is a good name for a new one.
    pub fn check_name(path: &Path) -> Result<()> {
        require!(!path.as_os_str().is_empty(), "the name of the output folder is empty");
        if path.is_dir() {
            return Ok(());
        }
        require!(!path.exists(), "{} is a file, and the output must be a folder", path.display());
        let truth = "the output is a folder of NPY arrays: leave out the ending, and then use \
                     `kerrspiral export` for CSV or ECSV";
        require_honest(path, &[], truth)
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn kind(&self) -> Kind {
        self.kind
    }

    /// The path of a file in the folder.
    pub fn file(&self, name: &str) -> PathBuf {
        self.path.join(name)
    }

    /// Whether the folder holds a finished run.
    pub fn is_finished(&self) -> bool {
        self.manifest().exists()
    }

    pub(super) fn manifest(&self) -> PathBuf {
        self.file(self.kind.manifest())
    }

    pub(super) fn journal(&self) -> PathBuf {
        self.file(self.kind.journal())
    }

    /// The names of all files in the folder, in order. A name that is not Unicode is none of a run's.
    pub(super) fn file_names(&self) -> Result<Vec<String>> {
        let io = Error::io(&self.path);
        let mut names = Vec::new();
        for entry in fs::read_dir(&self.path).map_err(&io)? {
            names.extend(entry.map_err(&io)?.file_name().into_string());
        }
        names.sort_unstable();
        Ok(names)
    }

    /// Removes a file, if it is there.
    pub(super) fn remove(&self, name: &str) -> Result<()> {
        let path = self.file(name);
        match fs::remove_file(&path) {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(()),
            result => result.map_err(Error::io(&path)),
        }
    }
}

impl Drop for Folder {
    fn drop(&mut self) {
        // If the file were only closed, it would stay locked while a forked child holds a copy of it.
        let _ = self.lock.unlock();
    }
}
