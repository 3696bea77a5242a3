//! The amplitudes of the modes along an inspiral. Nothing here depends on an observer.
//!
//! The modes of one (m, n) share a phase, so they are added. Their spheroidal harmonics are expanded
//! in the spin-weighted spherical harmonics Y_jm, and the coefficients of that sum are what is kept.

mod amplitudes;
mod axis;
mod choice;
mod fade;
pub(crate) mod lobatto;
mod selection;
mod spectrum;
mod spherical;
#[cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports, reason = "only the command builds it"))]
pub(crate) mod table;
mod wanted;

pub(crate) use amplitudes::{Amplitudes, MAX_NODES};
pub(crate) use fade::smooth_step;
pub(crate) use selection::Harmonic;
pub(crate) use spectrum::weighted_modes;
pub(crate) use spherical::{spherical_harmonics, spherical_harmonics_with_slopes};
pub use wanted::{Modes, WeightedMode};
