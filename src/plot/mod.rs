//! Pictures of runs, for the command line and for Python.
//!
//! ```no_run
//! use std::path::Path;
//!
//! let results = kerrspiral::batch::Results::open(Path::new("out"))?;
//! for path in kerrspiral::plot::draw(&results)? {
//!     println!("{}", path.display());
//! }
//! # Ok::<(), kerrspiral::Error>(())
//! ```

mod colours;
mod detections;
mod ellipses;
mod errors;
mod figure;
mod grid;
mod histograms;
mod horizon;
mod labels;
mod pictures;
mod rows;
mod scale;
mod spin;
mod tracks;

pub use pictures::{draw, draw_ellipses, lacks_covariance, lacks_tracks};
