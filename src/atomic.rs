//! The one way to write a file safely: it appears whole or not at all, even if the machine stops.
//!
//! The content goes to a file with another name. That file is synced to the disk and closed, and
//! only then does it get its real name. Where Linux allows it, the file has no name at all while it is
//! written, so that even a killed program leaves nothing behind.

use std::fs::{self, File, TryLockError};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::error::{Error, Result};

/// The end of the name of a file that is not whole yet.
pub(crate) const PARTIAL: &str = ".partial";

/// Where there are no locks, a partial file counts as abandoned if it has not changed for this long.
const ABANDONED_AFTER: Duration = Duration::from_secs(3600);

/// What came of an attempt to lock a file.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Lock {
    Taken,
    Busy,
    /// Cluster file systems refuse locks with many different errors, such as `ENOLCK` and `ENOSYS`.
    Unavailable,
}

/// Locks `file` until it is closed, if that is possible at once.
pub(crate) fn try_lock(file: &File) -> Lock {
    match file.try_lock() {
        Ok(()) => Lock::Taken,
        Err(TryLockError::WouldBlock) => Lock::Busy,
        Err(TryLockError::Error(_)) => Lock::Unavailable,
    }
}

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
    if is_stream(path) { append(path, write) } else { replace(path, write).map_err(unwrapped(path)) }
}

/// The same for a stream. What it holds already is kept.
pub(crate) fn append(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    write_stream(path, write).map_err(unwrapped(path))
}

fn unwrapped(path: &Path) -> impl FnOnce(io::Error) -> Error {
    move |source| source.downcast().unwrap_or_else(Error::io(path))
}

/// Whether `path` stands for a file that the shell has opened, as in `--out /dev/stdout >> all.csv`.
pub(crate) fn is_descriptor(path: &Path) -> bool {
    ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc/self/fd"].iter().any(|start| path.starts_with(start))
}

/// Whether `path` is a pipe, a device, or a link to a file with no name, as /dev/stdout can be. It must be
/// written to and not replaced.
pub(crate) fn is_stream(path: &Path) -> bool {
    path.metadata().is_ok_and(|metadata| !metadata.is_file() || target_of(path).is_symlink())
}

/// Removes what killed attempts to write `path` have left beside it. It reads the whole folder, so it is
/// not for a folder that gets many files. What cannot be removed does no harm, so a failure is no error.
pub(crate) fn remove_abandoned(path: &Path) {
    let target = target_of(path);
    let Some(wanted) = target.file_name().map(|name| name.to_string_lossy()) else { return };
    let Ok(entries) = fs::read_dir(folder_of(&target)) else { return };
    for entry in entries.flatten() {
        let name = entry.file_name();
        if intended_name(&name.to_string_lossy()) == Some(&wanted) && is_abandoned(&entry.path()) {
            let _ = fs::remove_file(entry.path());
        }
    }
}

fn is_abandoned(partial: &Path) -> bool {
    let Ok(file) = File::options().write(true).open(partial) else { return false };
    match try_lock(&file) {
        Lock::Taken => true,
        Lock::Busy => false,
        Lock::Unavailable => {
            let changed = file.metadata().and_then(|metadata| metadata.modified());
            changed.is_ok_and(|time| time.elapsed().is_ok_and(|age| age > ABANDONED_AFTER))
        }
    }
}

/// Gives a whole `file`, which is open under the name `partial`, its real name.
pub(crate) fn publish(file: File, partial: &Path, path: &Path) -> io::Result<()> {
    sync_and_close(file)?;
    fs::rename(partial, path)?;
    sync_folder_of(path);
    Ok(())
}

/// Closes `file`, and fails unless all of its content has reached the disk.
pub(crate) fn sync_and_close(file: File) -> io::Result<()> {
    sync(&file)?;
    close(file)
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

/// If `path` is a link, the link stays and the file that it points to is replaced.
pub(crate) fn target_of(path: &Path) -> PathBuf {
    let target = if path.is_symlink() { fs::canonicalize(path).ok() } else { None };
    target.unwrap_or_else(|| path.to_owned())
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn replace(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let target = target_of(path);
    let partial = beside(&target, &format!(".{}{PARTIAL}", std::process::id()));
    let result = write_partial(&partial, write).and_then(|file| publish(file, &partial, &target));
    if result.is_err() {
        // The first error is the one to report.
        let _ = fs::remove_file(&partial);
    }
    result
}

/// Writes the file `partial`. It stays locked while it is open, which shows that it is not abandoned.
fn write_partial(partial: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<File> {
    #[cfg(target_os = "linux")]
    if let Some(file) = unnamed::create(folder_of(partial)) {
        try_lock(&file);
        fill(&file, write)?;
        // The wait for the disk can be long, so it too comes before the file has a name.
        sync(&file)?;
        unnamed::name(&file, partial)?;
        return Ok(file);
    }
    let file = File::create(partial)?;
    try_lock(&file);
    fill(&file, write)?;
    Ok(file)
}

fn write_stream(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let file = File::options().append(true).open(path)?;
    fill(&file, write)?;
    close(file)
}

fn fill(file: &File, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let mut buffered = BufWriter::new(file);
    write(&mut buffered)?;
    buffered.flush()
}

/// Files with no name, which the system removes when their program ends. See `O_TMPFILE` in open(2).
#[cfg(target_os = "linux")]
mod unnamed {
    use std::ffi::CString;
    use std::fs::{self, File};
    use std::io;
    use std::os::fd::AsRawFd;
    use std::os::unix::ffi::OsStrExt;
    use std::os::unix::fs::OpenOptionsExt;
    use std::path::Path;

    /// It is `None` on a file system that has no such files, such as NFS.
    pub fn create(folder: &Path) -> Option<File> {
        let file = File::options().write(true).custom_flags(libc::O_TMPFILE).open(folder).ok()?;
        Path::new(&link_to(&file)).exists().then_some(file)
    }

    pub fn name(file: &File, path: &Path) -> io::Result<()> {
        // An earlier process with the same number may have left a file of this name.
        let _ = fs::remove_file(path);
        let from = CString::new(link_to(file))?;
        let to = CString::new(path.as_os_str().as_bytes())?;
        let here = libc::AT_FDCWD;
        // SAFETY: both pointers are to strings that end in a zero and outlive the call.
        let status = unsafe { libc::linkat(here, from.as_ptr(), here, to.as_ptr(), libc::AT_SYMLINK_FOLLOW) };
        if status == 0 { Ok(()) } else { Err(io::Error::last_os_error()) }
    }

    fn link_to(file: &File) -> String {
        format!("/proc/self/fd/{}", file.as_raw_fd())
    }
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
    if let Ok(folder) = File::open(folder_of(path)) {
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

    #[test]
    fn only_abandoned_partial_files_of_the_same_name_are_removed() {
        let folder = tempfile::tempdir().unwrap();
        let names = ["h.npy.1.partial", "h.npy.2.partial", "h.npy.mine.partial", "other.npy.1.partial"];
        let paths = names.map(|name| folder.path().join(name));
        let files = paths.each_ref().map(|path| File::create(path).unwrap());
        assert!(try_lock(&files[1]) == Lock::Taken);
        remove_abandoned(&folder.path().join("h.npy"));
        assert_eq!(paths.map(|path| path.exists()), [false, true, true, true]);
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
