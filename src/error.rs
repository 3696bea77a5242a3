//! The library's one error type.

use std::path::{Path, PathBuf};

/// The result of a call that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a call failed. Every message is one line.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A value or the content of a file is not allowed. The command line exits with 2.
    #[error("{0}")]
    Input(String),
    /// The operating system refused a read or a write.
    #[error("{}: {source}", path.display())]
    Io {
        /// The file or folder.
        path: PathBuf,
        /// What the operating system said.
        source: std::io::Error,
    },
    /// A computation missed its own accuracy check.
    #[error("{0}")]
    Accuracy(String),
    /// The GPU is missing, was lost, or left work unfinished.
    #[error("{0}")]
    Device(String),
    /// The GPU has no memory left, even for the smallest part of the work. It stays usable.
    #[error("{0}")]
    DeviceMemory(String),
    /// A progress callback asked to stop.
    #[error("interrupted")]
    Interrupted,
}

impl Error {
    /// Names `path` in an I/O error: `file.write(..).map_err(Error::io(path))`.
    pub(crate) fn io(path: &Path) -> impl Fn(std::io::Error) -> Self + '_ {
        move |source| Self::Io { path: path.to_owned(), source }
    }
}

/// Returns [`Error::Input`] with the formatted message unless the condition holds.
/// State the condition positively, so that NaN fails it.
macro_rules! require {
    ($condition:expr, $($message:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            return Err($crate::Error::Input(format!($($message)+)));
        }
    };
}
pub(crate) use require;
