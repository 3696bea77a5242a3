//! The folder of a run: its files, and how they survive an interruption.
//!
//! The arrays grow under names that end in `.partial`. After each block of rows, a journal gets a line
//! with the number of rows and the checksums of the arrays. A run that resumes keeps the rows whose
//! checksums hold, so a run never has to wait for the disk on its way. The arrays get their real names
//! when they are whole, and `run.json` appears last.

mod contents;
mod files;
mod folder;
mod growing;
mod integrity;
mod journal;
mod listing;
mod manifest;
mod opening;
mod plan;
mod results;
mod stored_waveform;
mod writer;
mod written;

pub(crate) use contents::Contents;
pub use files::COVARIANCE;
#[cfg(feature = "plot")]
pub(crate) use files::Picture;
pub(super) use files::{Kind, SUMMARY, TRAJECTORIES, waveform_file};
pub(super) use folder::Folder;
pub(super) use integrity::{advise_rerun, open_arrays, require_checksum, verify_waveforms};
#[cfg(feature = "plot")]
pub(crate) use listing::waveform_paths;
pub(super) use listing::{Entry, file_checksum, read_entries, read_listing};
pub use manifest::Manifest;
pub use opening::check_destination;
pub(super) use opening::{Opened, open, stored_plan};
pub(super) use plan::{AMPLITUDES, FORMAT_VERSION, PROGRAM_VERSION, Plan, Settings};
pub use results::Results;
pub use stored_waveform::StoredWaveform;
pub(super) use stored_waveform::write_description;
pub(super) use writer::Writer;
pub(super) use written::{Device, Written};
