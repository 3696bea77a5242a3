//! Batches as a user meets them: inputs, runs, faults, shards and plots.

mod arrays;
mod catalogues;
mod faults;
mod fisher;
mod formats;
mod loudness;
mod plots;
mod populations;
mod runs;
mod shards;
mod support;
mod surveys;
mod waveforms;
mod wild;
