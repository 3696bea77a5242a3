//! The strain in the frequency domain: theory (7.14) to (7.18).
//!
//! Each harmonic is transformed by itself. Its transform becomes a list of polynomial pieces that do not
//! depend on the grid of frequencies, and one kernel adds all pieces on any grid.

mod airy;
mod chirp;
mod clock;
mod direct;
mod grid;
mod pieces;
mod plan;
mod stationary;
mod sum;

pub(super) use sum::Transform;
