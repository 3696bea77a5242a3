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
mod settings;
mod tensor;

pub(crate) use axes::{spin_at, spin_coordinate, spin_coordinate_slope};
pub use build::{build_table, extend_table, merge_tables};
pub use check::{CheckedPoint, CheckedSlopes};
pub use contents::{PatchInfo, Provenance, TableInfo};
pub use loaded::Table;
pub use rates::Rates;
pub use region::Region;
pub(crate) use ringing::{RINGING_SPIN, corner_eccentricity};
pub use settings::TableSettings;
