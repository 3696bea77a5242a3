//! Bound equatorial orbits of a spinning body: constants of motion, frequencies and spin shifts.
//!
//! Units are G = c = M = 1. The spin `a` is signed: a negative one makes the orbit retrograde.
//! "Theory (1.2)" is an equation of docs/theory/, and "paper (B5)" is one of arXiv:2201.07044.

pub(crate) mod anomaly;
mod bound;
mod constants;
pub(crate) mod matching;
pub(crate) mod motion;
pub(crate) mod path;
pub(crate) mod separatrix;
pub(crate) mod source;

pub use bound::{Orbit, Shifts};
pub use matching::Matching;
pub use separatrix::separatrix;
