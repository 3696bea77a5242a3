//! What a detector sees of an inspiral: the strain, its signal-to-noise ratio, and the errors of its parameters.

mod fisher;
mod frame;
mod gpu;
mod heard;
mod lines;
mod lisa;
mod loudness;
mod measurement;
mod noise;
mod observed;
mod observer;
mod options;
mod segments;
mod sensitivities;
mod span;
mod spectra;
mod transform;
mod vector;
mod waveform;

pub use fisher::{Errors, FisherOptions, Parameter};
pub use frame::Orientation;
pub use loudness::{Loudness, signal_to_noise};
pub use measurement::{Measurement, Source, measure};
pub use noise::NoiseCurve;
pub use options::WaveformOptions;
pub use span::samples_within;
pub use waveform::Waveform;
pub(crate) use waveform::{check_frequencies, transform_type};
