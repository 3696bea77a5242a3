//! The physics and the back ends, against reference values, published values and invariances.
//! A missing GPU adapter fails these tests: `scripts/test` installs a software one.

mod commands;
mod fluxes;
mod inspirals;
mod loudness;
mod modes;
mod orbits;
mod paper;
mod starts;
mod support;
mod tables;
mod waveforms;
