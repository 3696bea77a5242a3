//! What kind of results a path holds.

use std::path::Path;

use super::files::{Kind, LISTING};
use super::manifest::Manifest;
use crate::error::{Result, require};

/// The results at a path that a user named.
#[derive(Clone, Copy)]
pub(crate) enum Contents {
    /// The file of one waveform.
    Waveform,
    /// A folder with a finished run of inspirals, a finished run of waveforms, or both.
    Folder { has_run: bool, has_waveforms: bool },
}

impl Contents {
    /// Fails if the path holds no finished results.
    pub fn of(path: &Path) -> Result<Self> {
        require!(path.exists(), "{} does not exist", path.display());
        if !path.is_dir() {
            return Ok(Self::Waveform);
        }
        let holds = |name: &str| path.join(name).exists();
        let is_unfinished = |kind: Kind| holds(kind.journal()) && !holds(kind.manifest());
        // Version 0.1 wrote the list of waveforms, and no record of their run.
        let has_waveforms = holds(LISTING) && !is_unfinished(Kind::Waveforms);
        let has_run = holds(Kind::Inspirals.manifest());
        if !has_run && !has_waveforms {
            // This fails, and says why.
            let kind = if is_unfinished(Kind::Waveforms) { Kind::Waveforms } else { Kind::Inspirals };
            Manifest::load_kind(path, kind)?;
        }
        Ok(Self::Folder { has_run, has_waveforms })
    }
}
