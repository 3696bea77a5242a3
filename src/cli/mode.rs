//! `kerrspiral mode`.

use super::machine::Machine;
use super::orbit::OrbitArgs;
use super::print;
use crate::records::{self, Record};
use crate::{Matching, ModeIndex, Result};

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    orbit: OrbitArgs,
    /// Polar index, from 2
    #[arg(long)]
    l: u32,
    /// Azimuthal index
    #[arg(long)]
    m: i32,
    /// Radial harmonic
    #[arg(long)]
    n: i32,
    /// What the delta_* keys hold fixed
    #[arg(long, value_enum, default_value = "orbit", conflicts_with = "sigma")]
    fixed: Matching,
    /// Solve to this many correct digits, on the CPU (needs the feature mpfr)
    #[arg(long, value_name = "D")]
    digits: Option<u32>,
    #[command(flatten)]
    machine: Machine,
}

pub(super) fn run(args: Args) -> Result<()> {
    let orbit = args.orbit.orbit()?;
    let index = ModeIndex { l: args.l, m: args.m, n: args.n };
    let record = args.machine.solve(|backend| match args.digits {
        Some(digits) => to_digits(&args, index, digits),
        None => {
            let mode = crate::mode(&orbit, index, args.fixed, backend)?;
            Ok(records::mode(records::inputs(&orbit), index, mode))
        }
    })?;
    if index.is_static() {
        print::warning(
            "the mode with m = n = 0 is static: it carries no flux, and its amplitudes are given as 0",
        );
    }
    if record["unresolved"] == true {
        print::warning("the mode is unresolved: it is lost in rounding, and the *_bound keys limit its size");
    }
    print::object(record, args.orbit.json);
    Ok(())
}

#[cfg(feature = "mpfr")]
fn to_digits(args: &Args, index: ModeIndex, digits: u32) -> Result<Record> {
    let OrbitArgs { a, p, e, sigma, .. } = &args.orbit;
    let orbit =
        crate::DecimalOrbit { a: &a.text, p: &p.text, e: &e.text, sigma: sigma.as_ref().map(|s| &*s.text) };
    let inputs = [("a", Some(orbit.a)), ("p", Some(orbit.p)), ("e", Some(orbit.e)), ("sigma", orbit.sigma)];
    let inputs = inputs.into_iter().filter_map(|(key, text)| Some((key.to_owned(), text?.into()))).collect();
    Ok(records::mode(inputs, index, crate::mode_to_digits(orbit, index, args.fixed, digits)?))
}

#[cfg(not(feature = "mpfr"))]
fn to_digits(_args: &Args, _index: ModeIndex, digits: u32) -> Result<Record> {
    Err(crate::Error::Input(format!(
        "--digits {digits} needs arbitrary precision, which this build lacks: leave the option out to get double precision, or build with `cargo build --release --features mpfr`"
    )))
}
