//! The host's side of shaders/inspiral/.

mod band;
mod real;
mod run;

pub(super) use run::{evolve, sort_key};
