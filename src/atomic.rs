//! The one way to write a file safely: it appears whole or not at all, even if the machine stops.
//!
//! The content goes to a file with another name. That file is synced to the disk and closed, and
//! only then does it get its real name.

use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};

/// The end of the name of a file that is not whole yet.
pub(crate) const PARTIAL: &str = ".partial";

/// `path` with `suffix` added to its name.
pub(crate) fn beside(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}

/// Writes the file `path` with `write`. If anything fails, a file that was there stays as it was.
///
/// `write` can fail with an [`Error`] of this crate by wrapping it in [`io::Error::other`].
pub(crate) fn write_atomically(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    // A pipe or a device, such as /dev/stdout, must be written to and not replaced.
    let is_stream = path.metadata().is_ok_and(|metadata| !metadata.is_file());
    let result = if is_stream { create(path, write).and_then(close) } else { replace(path, write) };
    result.map_err(|source| source.downcast().unwrap_or_else(Error::io(path)))
}

/// Gives a whole `file`, which is open under the name `partial`, its real name.
pub(crate) fn publish(file: File, partial: &Path, path: &Path) -> io::Result<()> {
    sync(&file)?;
    close(file)?;
    fs::rename(partial, path)?;
    sync_folder_of(path);
    Ok(())
}

/// Waits until the content of `file` is on the disk.
pub(crate) fn sync(file: &File) -> io::Result<()> {
    match file.sync_data() {
        // Some file systems cannot sync. On them, the result of closing is the only check.
        Err(error) if matches!(error.kind(), ErrorKind::Unsupported | ErrorKind::InvalidInput) => Ok(()),
        result => result,
    }
}

/// If `name` is what a killed [`write_atomically`] left behind, the name that the file was to get.
pub(crate) fn intended_name(name: &str) -> Option<&str> {
    let (intended, process) = name.strip_suffix(PARTIAL)?.rsplit_once('.')?;
    process.parse::<u32>().is_ok().then_some(intended)
}

fn replace(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    // If `path` is a link, the link stays and the file that it points to is replaced.
    let target = if path.is_symlink() { fs::canonicalize(path).ok() } else { None };
    let target = target.as_deref().unwrap_or(path);
    let partial = beside(target, &format!(".{}{PARTIAL}", std::process::id()));
    let result = create(&partial, write).and_then(|file| publish(file, &partial, target));
    if result.is_err() {
        // The first error is the one to report.
        let _ = fs::remove_file(&partial);
    }
    result
}

fn create(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<File> {
    let mut buffered = BufWriter::new(File::create(path)?);
    write(&mut buffered)?;
    buffered.into_inner().map_err(io::IntoInnerError::into_error)
}

/// Closes a file and reports a failure. A network file system may report a full quota only here.
#[cfg(unix)]
fn close(file: File) -> io::Result<()> {
    use std::os::fd::IntoRawFd;

    // SAFETY: `into_raw_fd` gives up the ownership of an open descriptor, so it is closed exactly once.
    if unsafe { libc::close(file.into_raw_fd()) } == 0 {
        return Ok(());
    }
    let error = io::Error::last_os_error();
    // A signal during the call loses no data, because the file was synced before.
    if error.kind() == ErrorKind::Interrupted { Ok(()) } else { Err(error) }
}

/// Closes a file. On these systems a failed write is reported by the sync that comes before.
#[cfg(not(unix))]
fn close(file: File) -> io::Result<()> {
    drop(file);
    Ok(())
}

/// Asks the disk to keep the new name of `path`. Not every system can sync a folder, and the file is
/// whole in any case, so a failure is no error.
fn sync_folder_of(path: &Path) {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
    if let Ok(folder) = File::open(folder.unwrap_or(Path::new("."))) {
        let _ = folder.sync_all();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failed_write_keeps_the_old_file_and_leaves_no_other() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("file");
        write_atomically(&path, |file| file.write_all(b"old")).unwrap();
        let failed = write_atomically(&path, |file| {
            file.write_all(b"half of the new")?;
            Err(io::Error::other(Error::Interrupted))
        });
        assert!(matches!(failed, Err(Error::Interrupted)));
        assert_eq!(fs::read(&path).unwrap(), b"old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }

    #[cfg(unix)]
    #[test]
    fn a_link_is_written_through() {
        let folder = tempfile::tempdir().unwrap();
        let target = folder.path().join("target");
        let link = folder.path().join("link");
        fs::write(&target, "old").unwrap();
        std::os::unix::fs::symlink(&target, &link).unwrap();
        write_atomically(&link, |file| file.write_all(b"new")).unwrap();
        assert!(link.is_symlink());
        assert_eq!(fs::read(&target).unwrap(), b"new");
    }
}
