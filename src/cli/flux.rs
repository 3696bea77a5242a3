//! `kerrspiral flux`.

use std::time::Instant;

use super::machine::Machine;
use super::orbit::OrbitArgs;
use super::print;
use crate::{Matching, Result, records};

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    orbit: OrbitArgs,
    /// The error allowed, relative to the flux to infinity
    #[arg(long, default_value = "1e-8")]
    tolerance: f64,
    /// What the delta_* keys hold fixed
    #[arg(long, value_enum, default_value = "orbit", conflicts_with = "sigma")]
    fixed: Matching,
    #[command(flatten)]
    machine: Machine,
}

pub(super) fn run(args: Args) -> Result<()> {
    let orbit = args.orbit.orbit()?;
    let record = args.machine.solve(|backend| {
        let start = Instant::now();
        let flux = crate::flux(&orbit, args.fixed, args.tolerance, backend)?;
        let mut record = records::flux(&orbit, &flux);
        record.insert("seconds".into(), start.elapsed().as_secs_f64().into());
        Ok(record)
    })?;
    print::object(record, args.orbit.json);
    Ok(())
}
