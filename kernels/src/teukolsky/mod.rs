//! Teukolsky modes of spin weight −2, with one mode in each SIMD lane.
//!
//! `solve.rs` runs three stages. `angular.rs` finds the spheroidal harmonic and its eigenvalue,
//! `radial.rs` the two radial functions along the orbit, and `source.rs` the integrals over the orbit.
//! "Theory (2.1)" is an equation of docs/theory/, and "paper (49)" is one of arXiv:2201.07044.

mod angular;
mod boundary;
mod eigen;
mod equation;
mod group;
mod horizon;
mod infinity;
mod node;
mod radial;
mod solve;
mod source;
mod taylor;

pub use group::{Group, Hole, Integral, Mode, RadialValues, Solution};
pub use node::{Node, Weights};
pub use solve::{Solve, spheroidal_expansions};
