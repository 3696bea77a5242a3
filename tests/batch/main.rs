//! Batches as a user meets them: inputs, runs, faults, shards and plots.

mod arrays;
mod catalogues;
mod columns;
mod damage;
mod faults;
mod fisher;
mod formats;
mod loudness;
mod noise;
mod plots;
mod populations;
mod runs;
mod shards;
mod support;
mod surveys;
#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod systems;
mod units;
mod views;
mod waveforms;
mod wild;
