//! Inspirals of a small spinning body into a Kerr black hole.

mod atomic;
mod backend;
pub mod batch;
#[doc(hidden)]
pub mod cli;
mod error;
mod flux;
mod gpu;
mod inspiral;
mod npy;
mod orbit;
#[doc(hidden)]
pub mod records;
mod shard;
mod table;
mod teukolsky;
pub mod units;
mod waveform;

pub use backend::{Backend, BackendChoice};
pub use error::{Error, Result};
pub use flux::{Flux, Fluxes, flux};
pub use gpu::{Adapter, adapters};
pub use inspiral::{
    Evolved, Evolver, Flags, Inspiral, MassRatio, Options, Precision, Start, State, Status, System,
};
pub use orbit::{Matching, Orbit, Shifts, separatrix};
pub use shard::Shard;
pub use table::{
    CheckedPoint, PatchInfo, Provenance, Rates, Region, Table, TableInfo, TableSettings, build_table,
    merge_tables,
};
#[cfg(feature = "mpfr")]
pub use teukolsky::{DecimalOrbit, mode_to_digits};
pub use teukolsky::{Mode, ModeIndex, Radiation, mode};
pub use waveform::{Loudness, NoiseCurve, Waveform, WaveformOptions, signal_to_noise};
