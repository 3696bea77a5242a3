//! The folder of a run: its files, and how they survive an interruption.
//!
//! The arrays grow under `.partial` names. After each block a journal gains a line with the row count
//! and the arrays' checksums, so resuming keeps exactly what reached the disk, with no wait for it on
//! the way. The arrays get their names when they are whole, and `run.json` appears last.

mod folder;
mod growing;
mod journal;
mod manifest;
mod plan;
mod results;
mod writer;

pub(crate) use folder::Picture;
pub(super) use folder::{Folder, Opened};
pub(super) use journal::Written;
pub(super) use manifest::Device;
pub use manifest::Manifest;
pub(super) use plan::{FORMAT_VERSION, Plan};
pub use results::Results;
pub(super) use writer::{Shapes, Writer};

const SUMMARY: &str = "summary.npy";
const TRAJECTORIES: &str = "trajectories.npy";
const MANIFEST: &str = "run.json";
const JOURNAL: &str = "progress.jsonl";
