//! Pictures of runs and waveforms, for the command line and for Python.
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

mod canvas;
mod colours;
mod detections;
mod ellipses;
mod errors;
mod figure;
mod grid;
mod histograms;
mod horizon;
mod labels;
mod marks;
mod notes;
mod path;
mod pictures;
mod rows;
mod scale;
mod spin;
mod strain;
mod tracks;

pub use pictures::{Drawing, draw, draw_ellipses, draw_path, draw_waveform, lacks_covariance, lacks_tracks};
