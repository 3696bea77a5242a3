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
//! [`waveforms`](waveforms()) writes the strain of each row in the same way. To keep the results in memory,
//! give [`Row`]s to a [`Summarizer`]. [`Results`] reads a finished run, [`show`] sums it up, and [`export`]
//! writes it as text.

mod array;
mod array_file;
mod array_header;
mod column;
mod cosmology;
mod findings;
mod input;
mod job;
mod kept;
mod label;
mod layout;
mod literal;
mod measurement;
mod merge;
mod output;
mod report;
mod row;
mod row_waveform;
mod run;
mod runner;
mod sensitivity;
mod summarize;
mod tally;
#[cfg(test)]
mod tests;
mod view;
mod waveform_content;
mod waveforms;

pub use array::ArrayShape;
pub use column::Column;
pub use findings::{Findings, SpinFindings};
pub use input::{
    Axis, ColumnOptions, Conversion, Input, Rows, few_orientation_warning, noise_curve_in_units,
    other_unit_in_name, read_noise_curve,
};
pub use job::{Job, Progress};
pub use label::IdType;
pub use layout::Layout;
pub use merge::merge;
pub use output::{COVARIANCE, Manifest, Results, StoredWaveform, check_destination};
#[cfg(feature = "plot")]
pub(crate) use output::{Contents, Picture, waveform_paths};
pub use report::Report;
pub use row::{Fault, Row};
pub use row_waveform::RowWaveform;
pub use run::run;
pub use sensitivity::{Sensitivity, noise_warning};
pub use summarize::{Block, Summarizer};
pub use tally::{BadRow, Tally};
pub use view::{Overview, ShowOptions, export, show};
pub use waveform_content::{Domain, WaveformContent};
pub use waveforms::{list_waveforms, waveforms, waveforms_with};
