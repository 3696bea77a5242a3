//! Parsing the command line, calling the command that it names, and the exit status.

use std::ffi::OsString;

use clap::error::ErrorKind;
use clap::{CommandFactory, FromArgMatches, Parser};

use super::{bench, devices, export, flux, merge, mode, orbit, plot, print, run, show, table, waveform};
use crate::{Error, Result};

const SUCCESS: u8 = 0;
const FAILURE: u8 = 1;
const BAD_INPUT: u8 = 2;

/// Inspirals of a small spinning body into a Kerr black hole, on eccentric equatorial orbits.
#[derive(Parser)]
#[command(name = "kerrspiral", version)]
enum Command {
    /// Evolve a catalogue or a population
    Run(run::Args),
    /// Join the shards of a run
    Merge(merge::Args),
    /// Print the counts, the ranges and the first rows of a run
    Show(show::Args),
    /// Write the results of a run as CSV or ECSV
    Export(export::Args),
    /// Draw a run or a waveform as SVG pictures
    Plot(plot::Args),
    /// The strain of one system, or of each row of a catalogue
    Waveform(Box<waveform::Args>),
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
    /// Write each shader as WGSL and as SPIR-V
    #[cfg(all(feature = "gpu", target_os = "linux"))]
    #[command(hide = true)]
    Shaders(super::shaders::Args),
}

/// Runs the command line, program name first, and returns the exit status.
pub fn main(arguments: impl IntoIterator<Item = impl Into<OsString> + Clone>) -> u8 {
    let matches = allow_minus_signs(Command::command()).try_get_matches_from(arguments);
    let command = match matches.and_then(|matches| Command::from_arg_matches(&matches)) {
        Ok(command) => command,
        Err(error) => return print_usage(&error),
    };
    let result = match command {
        Command::Run(args) => run::run(args),
        Command::Merge(args) => merge::run(args),
        Command::Show(args) => show::run(args),
        Command::Export(args) => export::run(args),
        Command::Plot(args) => plot::run(args),
        Command::Waveform(args) => waveform::run(*args),
        Command::Orbit(args) => orbit::run(args),
        Command::Mode(args) => mode::run(args),
        Command::Flux(args) => flux::run(args),
        Command::Table(args) => table::run(args),
        Command::Devices(args) => devices::run(args),
        Command::Bench(args) => bench::run(args),
        #[cfg(all(feature = "gpu", target_os = "linux"))]
        Command::Shaders(args) => super::shaders::run(args),
    };
    exit_status(result)
}

/// The exit status of a command with this result. It prints the error, if there is one.
fn exit_status(result: Result<()>) -> u8 {
    let Err(error) = result.and(print::take_failure()) else { return SUCCESS };
    print::note(&format!("error: {error}"));
    if matches!(error, Error::Input(_)) { BAD_INPUT } else { FAILURE }
}

/// Lets the value of every option begin with a minus sign, as in `--a -1e-3` or `--a -0.5:0.5`.
fn allow_minus_signs(command: clap::Command) -> clap::Command {
    command.mut_args(allow_minus_sign).mut_subcommands(allow_minus_signs)
}

fn allow_minus_sign(arg: clap::Arg) -> clap::Arg {
    // After an option that takes a path, a minus sign more likely starts the next option.
    let is_path = arg.get_value_hint() == clap::ValueHint::AnyPath;
    let is_option_with_value = arg.get_action().takes_values() && !arg.is_positional();
    if is_option_with_value && !is_path { arg.allow_hyphen_values(true) } else { arg }
}

/// Prints the help, the version, or what is wrong with the arguments. Returns the exit status.
fn print_usage(error: &clap::Error) -> u8 {
    if !error.use_stderr() {
        print::record(error.print());
        return exit_status(Ok(()));
    }
    if error.kind() == ErrorKind::ValueValidation {
        print::note(error.to_string().lines().next().unwrap_or_default());
    } else {
        let _ = error.print();
    }
    BAD_INPUT
}
