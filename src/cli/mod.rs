//! The command line: arguments, progress and printing. Public only for the binary and the Python package.

mod batch;
mod bench;
mod devices;
mod flux;
mod merge;
mod mode;
mod orbit;
mod plot;
mod print;
mod progress;
mod run;
mod table;
mod waveform;

use std::ffi::OsString;

use clap::error::ErrorKind;
use clap::{CommandFactory, FromArgMatches, Parser};

use crate::error::require;
use crate::{Backend, BackendChoice, Error, Precision, Result};

const MAX_THREADS: usize = 4096;

/// Inspirals of a small spinning body into a Kerr black hole, on eccentric equatorial orbits.
#[derive(Parser)]
#[command(name = "kerrspiral", version)]
enum Command {
    /// Evolve a catalogue or a population
    Run(run::Args),
    /// Join the shards of a run
    Merge(merge::Args),
    /// Draw a run as SVG pictures
    Plot(plot::Args),
    /// The strain of one system, or of each row of a catalogue
    Waveform(waveform::Args),
    /// Constants of motion, frequencies and spin shifts of one orbit
    Orbit(orbit::Args),
    /// The amplitudes of one Teukolsky mode
    Mode(mode::Args),
    /// The fluxes of one orbit, summed over modes
    Flux(flux::Args),
    /// Build, inspect and check tables of rates
    Table(table::Args),
    /// The CPU, the GPU adapters, and what `auto` picks
    Devices(devices::Args),
    /// Modes, inspirals and waveform samples a second, on each back end
    Bench(bench::Args),
}

/// Runs the command line, program name first, and returns the exit status.
pub fn main(arguments: impl IntoIterator<Item = impl Into<OsString> + Clone>) -> u8 {
    let matches = signed(Command::command()).try_get_matches_from(arguments);
    let command = match matches.and_then(|matches| Command::from_arg_matches(&matches)) {
        Ok(command) => command,
        Err(error) => return usage(&error),
    };
    let result = match command {
        Command::Run(args) => run::run(args),
        Command::Merge(args) => merge::run(args),
        Command::Plot(args) => plot::run(args),
        Command::Waveform(args) => waveform::run(args),
        Command::Orbit(args) => orbit::run(args),
        Command::Mode(args) => mode::run(args),
        Command::Flux(args) => flux::run(args),
        Command::Table(args) => table::run(args),
        Command::Devices(args) => devices::run(args),
        Command::Bench(args) => bench::run(args),
    };
    result.map_or_else(
        |error| {
            print::note(&format!("error: {error}"));
            if matches!(error, Error::Input(_)) { 2 } else { 1 }
        },
        |()| 0,
    )
}

/// Lets the value of every option begin with a minus sign, as in `--a -1e-3` or `--a -0.5:0.5`.
fn signed(command: clap::Command) -> clap::Command {
    let numeric = |arg: &clap::Arg| {
        let path = arg.get_value_hint() == clap::ValueHint::AnyPath;
        arg.get_action().takes_values() && !arg.is_positional() && !path
    };
    command
        .mut_args(|arg| if numeric(&arg) { arg.allow_hyphen_values(true) } else { arg })
        .mut_subcommands(signed)
}

fn usage(error: &clap::Error) -> u8 {
    if error.kind() == ErrorKind::ValueValidation {
        print::note(error.to_string().lines().next().unwrap_or_default());
    } else {
        let _ = error.print();
    }
    if error.use_stderr() { 2 } else { 0 }
}

/// The options of every heavy command.
#[derive(clap::Args)]
struct Machine {
    /// CPU threads [default: all]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
    /// Where the hot loops run
    #[arg(long, value_enum, default_value_t)]
    backend: BackendChoice,
}

impl Machine {
    /// Opens the back end, and runs `work` on the chosen number of threads.
    fn run<T: Send>(
        &self,
        precision: Precision,
        work: impl FnOnce(&Backend) -> Result<T> + Send,
    ) -> Result<T> {
        if let Some(threads) = self.threads {
            require!(
                (1..=MAX_THREADS).contains(&threads),
                "threads = {threads} is out of range: it must be from 1 to {MAX_THREADS}"
            );
        }
        let backend = Backend::select(self.backend, precision)?;
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.threads.unwrap_or(0)).build();
        pool.map_err(|error| Error::Device(format!("cannot start the threads: {error}")))?
            .install(|| work(&backend))
    }
}
