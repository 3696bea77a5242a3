//! Inspirals of a small spinning body into a Kerr black hole, on eccentric equatorial orbits, after
//! Skoupý and Lukes-Gerakopoulos (arXiv:2201.07044).
//!
//! | to get | use |
//! | --- | --- |
//! | inspirals and their spin shifts, in memory | [`Evolver`] |
//! | the same for a catalogue or a population, on disk | [`batch`] |
//! | the path of one spinning body, forwards or backwards | [`Trajectory`] |
//! | the strain, or signal-to-noise ratios | [`Waveform`], [`signal_to_noise`] |
//! | SNRs on the sky, and errors from Fisher matrices | [`measure`] |
//! | one orbit, one Teukolsky mode, or the fluxes | [`Orbit`], [`mode`], [`flux()`] |
//! | a table of rates of your own | [`build_table`] |
//!
//! ```
//! use kerrspiral::{Backend, Evolver, Options, Start, System, Table};
//!
//! let evolver = Evolver::new(&Table::embedded(), Options::default(), &Backend::cpu())?;
//! let system = System::new(1e6, 10.0, 0.9, Start::TimeToPlunge { years: 2.0, e0: 0.4 });
//! let inspiral = evolver.evolve(&[system])?.inspirals[0];
//! println!("from p = {}, the spin adds {} rad", inspiral.p0, inspiral.end.delta_phase_phi);
//! # Ok::<(), kerrspiral::Error>(())
//! ```
//!
//! Work on the CPU runs on the current rayon pool.

mod atomic;

pub mod batch;
#[doc(hidden)]
#[cfg(feature = "cli")]
pub mod cli;
mod device;
mod endings;
mod error;
mod flux;
mod inspiral;
mod modes;
mod npy;
mod orbit;
#[cfg(feature = "plot")]
pub mod plot;
mod quadrature;
#[doc(hidden)]
pub mod records;
mod select;
mod shard;
mod signal;
mod table;
mod teukolsky;
pub mod units;

pub use error::{Error, Result};
pub use flux::{Flux, Fluxes, flux};

pub use device::{Adapter, Backend, BackendChoice, Precision, Workload, adapters, quieten_drivers};
pub use inspiral::{
    Evolved, Evolver, Flags, Inspiral, MassRatio, Options, Position, Start, State, Status, System, Trajectory,
};
pub use modes::{Modes, WeightedMode};
pub use orbit::{Matching, Orbit, Shifts, separatrix};
pub use select::Selection;
pub use shard::Shard;
#[doc(hidden)]
pub use signal::samples_within;
pub use signal::{
    AmplitudeSource, Errors, FisherOptions, Loudness, Measurement, NoiseCurve, Orientation, Parameter,
    Source, Survey, Waveform, WaveformOptions, measure, signal_to_noise,
};
pub use table::{
    CheckedPoint, CheckedSlopes, PatchInfo, Provenance, Rates, Region, Table, TableInfo, TableSettings,
    build_table, extend_table, merge_tables,
};
pub use teukolsky::{Bounds, Mode, ModeIndex, Radiation, mode};
#[cfg(feature = "mpfr")]
pub use teukolsky::{DecimalOrbit, mode_to_digits};
