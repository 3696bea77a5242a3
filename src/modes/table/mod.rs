//! The table of amplitudes, which serves SNRs and Fisher matrices: theory, page 9.

mod build;
mod embedded;
mod file;
mod fit;
mod harmonics;
mod journal;
mod node;
mod plan;

pub(crate) use build::build_amplitudes;
pub(crate) use embedded::{BAND_COUNT, band, locate};
