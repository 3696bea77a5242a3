//! The command line: arguments, progress and printing. Public only for the binary and the Python package.

mod batch;
mod bench;
mod columns;
mod command;
mod detection;
mod devices;
mod evolution;
mod export;
mod flux;
mod lists;
mod machine;
mod merge;
mod mode;
mod orbit;
mod plot;
mod print;
mod progress;
mod run;
#[cfg(all(feature = "gpu", target_os = "linux"))]
mod shaders;
mod show;
mod table;
mod waveform;

pub use command::main;
