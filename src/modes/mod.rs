//! The amplitudes of the modes along an inspiral. Nothing here depends on an observer.
//!
//! The modes of one (m, n) share a phase, so they are added. Their spheroidal harmonics are expanded
//! in the spin-weighted spherical harmonics Y_jm, and the coefficients of that sum are what is kept.

mod amplitudes;
pub(crate) mod lobatto;
mod selection;
mod spectrum;
mod spherical;

pub(crate) use amplitudes::{Amplitudes, MAX_NODES, NodeOrbit};
pub(crate) use selection::{Harmonic, Selection};
pub(crate) use spectrum::{Spectrum, significant_modes, weighted_modes};
pub(crate) use spherical::{spherical_harmonics, spherical_harmonics_with_slopes};
