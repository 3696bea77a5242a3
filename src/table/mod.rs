//! Chebyshev tables of the rates at which an orbit decays.

mod axes;
mod build;
mod check;
mod coefficients;
mod contents;
mod file;
mod fit;
mod fitter;
mod journal;
mod layout;
mod least_squares;
mod loaded;
mod node;
mod plan;
mod rates;
mod region;
mod ringing;
mod sample;
mod section;
mod settings;
mod tensor;

pub(crate) use axes::spin_coordinate;
pub use build::{build_table, extend_table, merge_tables};
pub use check::{CheckedPoint, CheckedSlopes};
pub use contents::{PatchInfo, Provenance, TableInfo};
pub use loaded::Table;
pub use rates::Rates;
pub use region::Region;
pub(crate) use ringing::{RINGING_SPIN, corner_eccentricity};
pub(crate) use section::{Section, Sloped};
pub use settings::TableSettings;
