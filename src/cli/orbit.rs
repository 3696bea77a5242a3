//! `kerrspiral orbit`, and the options that name an orbit.

use std::path::PathBuf;

use super::print;
use crate::atomic::remove_abandoned;
use crate::endings::require_honest;
use crate::{Matching, Orbit, Result, npy, records};

/// A number that keeps its text, since `--digits` reads more of it than `f64` holds.
#[derive(Clone)]
pub(super) struct Decimal {
    pub value: f64,
    #[cfg_attr(not(feature = "mpfr"), expect(dead_code))]
    pub text: String,
}

impl std::str::FromStr for Decimal {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        Ok(Self { value: text.parse().map_err(|_| "it is not a number")?, text: text.to_owned() })
    }
}

#[derive(clap::Args)]
pub(super) struct OrbitArgs {
    /// Spin of the black hole; negative for a retrograde orbit
    #[arg(long)]
    pub a: Decimal,
    /// Semi-latus rectum, in units of the mass
    #[arg(long)]
    pub p: Decimal,
    /// Eccentricity
    #[arg(long)]
    pub e: Decimal,
    /// Solve at this finite secondary spin S/(μM), with no delta_* keys
    #[arg(long)]
    pub sigma: Option<Decimal>,
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
}

impl OrbitArgs {
    pub fn orbit(&self) -> Result<Orbit> {
        match &self.sigma {
            Some(sigma) => Orbit::spinning(self.a.value, self.p.value, self.e.value, sigma.value),
            None => Orbit::new(self.a.value, self.p.value, self.e.value),
        }
    }
}

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    orbit: OrbitArgs,
    /// Write t, r, phi and their shifts at N equally spaced anomalies over one radial period
    #[arg(long, value_name = "N", requires = "out")]
    samples: Option<usize>,
    /// The NPY file for --samples
    #[arg(long, value_name = "FILE", requires = "samples")]
    out: Option<PathBuf>,
    /// What the shifts in that file hold fixed
    #[arg(long, value_enum, default_value_t, requires = "samples", conflicts_with = "sigma")]
    fixed: Matching,
}

pub(super) fn run(args: Args) -> Result<()> {
    let orbit = args.orbit.orbit()?;
    if let (Some(count), Some(path)) = (args.samples, &args.out) {
        require_honest(path, &["npy"], "the samples are an NPY array: end the name in .npy")?;
        remove_abandoned(path);
        let fields = ["t", "r", "phi", "delta_t", "delta_r", "delta_phi"];
        npy::write_records(path, fields, &orbit.samples(count, args.fixed)?)?;
    }
    print::object(records::orbit(&orbit)?, args.orbit.json);
    Ok(())
}
