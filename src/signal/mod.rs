//! What a detector sees of an inspiral: the strain, and its signal-to-noise ratio.

mod choice;
mod gpu;
mod loudness;
mod noise;
mod observed;
mod observer;
mod options;
mod segments;
mod waveform;

pub use loudness::{Loudness, signal_to_noise};
pub use noise::NoiseCurve;
pub use options::WaveformOptions;
pub use waveform::Waveform;
