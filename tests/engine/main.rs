//! The physics and the back ends, against reference values, published values and invariances.
//! Without a GPU adapter they check the CPU alone, except in CI: see `support::gpu`.

mod amplitudes;
mod commands;
mod exact;
mod fisher;
mod fluxes;
mod inspirals;
mod layout;
mod loudness;
mod modes;
mod orbits;
mod paper;
mod smoothness;
mod spinning;
mod starts;
mod support;
mod tables;
mod time_domain;
mod transforms;
mod waveforms;
