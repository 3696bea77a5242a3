//! Taking over an output folder: its lock, what it already holds, and whether a run fits.

use std::fs::{self, File, OpenOptions, TryLockError};
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use indicatif::DecimalBytes;

use super::journal::Journal;
use super::manifest::Manifest;
use super::plan::Plan;
use super::results::Results;
use super::writer::{Shapes, Writer};
use super::{JOURNAL, MANIFEST, SUMMARY, TRAJECTORIES};
use crate::atomic::beside;
use crate::error::{Error, Result, require};

/// It stays after the run: were it removed, two later runs could each lock a file of this name.
const LOCK: &str = ".lock";

/// A run's files, in the order of removal: the folder stops looking finished first.
const FILES: [&str; 4] = [MANIFEST, JOURNAL, SUMMARY, TRAJECTORIES];

/// The pictures that a run's folder may hold. They go when the run is replaced.
#[derive(Clone, Copy)]
pub(crate) enum Picture {
    Tracks,
    PhaseShifts,
    Histograms,
    Curves,
    Map,
}

impl Picture {
    const ALL: [Self; 5] = [Self::Tracks, Self::PhaseShifts, Self::Histograms, Self::Curves, Self::Map];

    pub(crate) fn file_name(self) -> &'static str {
        match self {
            Self::Tracks => "tracks.svg",
            Self::PhaseShifts => "phase_shifts.svg",
            Self::Histograms => "histograms.svg",
            Self::Curves => "curves.svg",
            Self::Map => "map.svg",
        }
    }
}

pub enum Opened {
    Finished(Box<Manifest>),
    Unfinished(Box<Writer>),
}

/// A folder that no other run writes to while this value lives.
pub struct Folder {
    path: PathBuf,
    lock: File,
}

impl Folder {
    /// Creates the folder if need be, and locks it.
    pub fn lock(path: &Path) -> Result<Self> {
        require!(!path.as_os_str().is_empty(), "the name of the output folder is empty");
        require!(
            path.is_dir() || !path.exists(),
            "{} is a file, and the output must be a folder",
            path.display()
        );
        fs::create_dir_all(path).map_err(Error::io(path))?;
        let lock = OpenOptions::new().write(true).create(true).truncate(false).open(path.join(LOCK));
        let lock = lock.map_err(Error::io(path))?;
        match lock.try_lock() {
            Ok(()) => {}
            // Some cluster file systems have no locks, and shards there write to separate folders.
            Err(TryLockError::Error(error)) if error.kind() == ErrorKind::Unsupported => {}
            Err(TryLockError::Error(error)) => return Err(Error::io(path)(error)),
            Err(TryLockError::WouldBlock) => {
                let path = path.display();
                return Err(Error::Input(format!(
                    "{path} is in use by another run: wait, or choose another folder"
                )));
            }
        }
        Ok(Self { path: path.to_owned(), lock })
    }

    /// Fails if writing here would replace `input`.
    pub fn require_apart_from(&self, input: &Path) -> Result<()> {
        let real = fs::canonicalize(input).map_err(Error::io(input))?;
        require!(
            !FILES.iter().any(|name| fs::canonicalize(self.file(name)).is_ok_and(|file| file == real)),
            "the output would replace the input {}: choose another folder",
            input.display()
        );
        Ok(())
    }

    /// Finds the run of this plan, finished or not, or starts it. Another run is replaced only by `force`.
    pub fn open(self, plan: Plan, shapes: Shapes, force: bool) -> Result<Opened> {
        let is_finished = self.file(MANIFEST).exists();
        let obstacle = self.obstacle(&plan, is_finished);
        if !force {
            if let Some(obstacle) = obstacle {
                return Err(Error::Input(format!(
                    "{obstacle}; choose another folder, or replace it with --force"
                )));
            }
            if is_finished {
                self.remove(JOURNAL)?;
                return Ok(Opened::Finished(Box::new(Manifest::load(&self.path)?)));
            }
        }
        self.require_room(&shapes)?;
        // Even `force` carries on with the same run, so that repeating a command always resumes it.
        if is_finished || obstacle.is_some() || !self.file(JOURNAL).exists() {
            self.clear()?;
            Journal::create(&self.file(JOURNAL), &plan)?;
        }
        Ok(Opened::Unfinished(Box::new(Writer::resume(self, plan, shapes)?)))
    }

    /// What the folder holds that is no part of the run of `plan`.
    fn obstacle(&self, plan: &Plan, is_finished: bool) -> Option<String> {
        let folder = self.path.display();
        let found = if is_finished {
            Results::open(&self.path).map(|results| results.manifest.plan)
        } else if self.file(JOURNAL).exists() {
            Journal::plan(&self.file(JOURNAL))
        } else {
            let stray = FILES.iter().find(|name| self.file(name).exists())?;
            return Some(format!("{folder} already holds a {stray}"));
        };
        match found {
            Ok(found) => found.difference(plan).map(|what| format!("{folder} holds another run: {what}")),
            Err(error) => Some(error.to_string()),
        }
    }

    fn require_room(&self, shapes: &Shapes) -> Result<()> {
        // A file system that cannot say is given the benefit of the doubt; a full disk loses nothing.
        let Ok(free) = fs4::available_space(&self.path) else { return Ok(()) };
        let arrays = [SUMMARY, TRAJECTORIES].map(|name| self.file(name));
        let files = arrays.iter().flat_map(|path| [fs::metadata(path), fs::metadata(partial(path))]);
        let room = free.saturating_add(files.flatten().map(|file| file.len()).sum());
        require!(
            shapes.bytes() <= u128::from(room),
            "the results need {} and the disk of {} has room for {}: use fewer rows or samples, or shards",
            DecimalBytes(shapes.bytes().try_into().unwrap_or(u64::MAX)),
            self.path.display(),
            DecimalBytes(room)
        );
        Ok(())
    }

    fn clear(&self) -> Result<()> {
        if Manifest::load(&self.path).is_ok() {
            Picture::ALL.iter().try_for_each(|picture| self.remove(picture.file_name()))?;
        }
        FILES
            .iter()
            .try_for_each(|name| self.remove(name).and_then(|()| self.remove(partial(Path::new(name)))))
    }

    pub(super) fn file(&self, name: impl AsRef<Path>) -> PathBuf {
        self.path.join(name)
    }

    pub(super) fn remove(&self, name: impl AsRef<Path>) -> Result<()> {
        let path = self.file(name);
        match fs::remove_file(&path) {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(()),
            result => result.map_err(Error::io(&path)),
        }
    }
}

impl Drop for Folder {
    fn drop(&mut self) {
        // Closing alone would leave it locked for as long as a forked child holds a copy of the file.
        let _ = self.lock.unlock();
    }
}

/// The name of a file until it is whole.
pub(super) fn partial(path: &Path) -> PathBuf {
    beside(path, ".partial")
}

/// Writes a file that is either absent or whole, whenever the machine stops.
pub(super) fn write_whole(path: &Path, content: &[u8]) -> Result<()> {
    let write = || {
        let mut file = File::create(partial(path))?;
        file.write_all(content)?;
        file.sync_data()?;
        drop(file);
        fs::rename(partial(path), path)
    };
    write().map_err(Error::io(path))
}
