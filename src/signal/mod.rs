//! What a detector sees of an inspiral: the strain, its signal-to-noise ratio, and the errors of its parameters.

mod fisher;
mod frame;
mod gpu;
mod heard;
mod lines;
mod lisa;
mod loudness;
mod noise;
mod observed;
mod observer;
mod options;
mod segments;
mod sensitivities;
mod span;
mod spectra;
mod survey;
mod transform;
mod vector;
mod waveform;
mod weights;

pub use fisher::{Errors, FisherOptions, Parameter};
pub use frame::Orientation;
pub use noise::NoiseCurve;
pub use options::WaveformOptions;
pub use span::samples_within;
pub use survey::{AmplitudeSource, Loudness, Measurement, Source, Survey, measure, signal_to_noise};
pub(crate) use survey::{Reading, Subject};
pub use waveform::Waveform;
pub(crate) use waveform::{check_frequencies, transform_type};
