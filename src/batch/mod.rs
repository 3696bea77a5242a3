//! Many inspirals at once: from a catalogue or a population to a folder of NumPy arrays.
//!
//! ```no_run
//! use std::ops::ControlFlow;
//! use std::path::Path;
//!
//! use kerrspiral::batch::{self, Input, Job};
//! use kerrspiral::{Backend, Options, Table};
//!
//! let input = Input::open(Path::new("population.toml"))?;
//! let job = Job::new(Table::embedded(), Options::default(), Backend::cpu());
//! let report = batch::run(&input, &job, Path::new("out"), |_| ControlFlow::Continue(()))?;
//! println!("{report}");
//! # Ok::<(), kerrspiral::Error>(())
//! ```
//!
//! To stay off the disk, give [`Row`]s to a [`Summarizer`].

mod array_file;
mod column;
mod input;
mod layout;
mod merge;
mod output;
mod report;
mod row;
mod run;
mod summarize;
mod tally;

pub use column::Column;
pub use input::{Axis, Input, Rows, read_noise_curve};
pub use layout::{IdType, Layout};
pub use merge::merge;
pub(crate) use output::Picture;
pub use output::{Manifest, Results};
pub use report::Report;
pub use row::{Fault, Row};
pub use run::{Job, Progress, run};
pub use summarize::{Block, Summarizer};
pub use tally::{BadRow, Tally};
