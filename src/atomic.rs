//! Files that appear whole or not at all.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};

/// `path` with `suffix` added to its name.
pub(crate) fn beside(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}

/// Writes a file under another name, and gives it its own once `write` has succeeded.
pub(crate) fn write_atomically(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    let attempt = |target: &Path| {
        let mut file = BufWriter::new(File::create(target)?);
        write(&mut file).and_then(|()| file.flush())
    };
    // A pipe or a device, such as /dev/stdout, must be written to rather than replaced.
    if path.metadata().is_ok_and(|metadata| !metadata.is_file()) {
        return attempt(path).map_err(Error::io(path));
    }
    let partial = beside(path, &format!(".{}.partial", std::process::id()));
    let result = attempt(&partial).and_then(|()| std::fs::rename(&partial, path));
    if result.is_err() {
        let _ = std::fs::remove_file(&partial);
    }
    result.map_err(|source| source.downcast().unwrap_or_else(Error::io(path)))
}
