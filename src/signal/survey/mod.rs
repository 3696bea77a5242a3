//! SNRs and Fisher matrices of many sources, from the table of amplitudes or from the solver.

mod direct;
mod engine;
mod gpu;
mod results;
mod source;
mod tabulated;
mod trust;

pub use engine::{AmplitudeSource, Survey, measure, signal_to_noise};
pub(crate) use results::Reading;
pub use results::{Loudness, Measurement};
pub use source::Source;
pub(crate) use source::Subject;
