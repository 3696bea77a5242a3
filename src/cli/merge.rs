//! `kerrspiral merge`.

use std::path::PathBuf;

use super::batch::{Destination, with_bar};
use crate::batch;
use crate::error::Result;

#[derive(clap::Args)]
pub(super) struct Args {
    /// The folders of all the shards of one run, in any order
    #[arg(required = true, value_name = "SHARD_DIR")]
    shards: Vec<PathBuf>,
    #[command(flatten)]
    destination: Destination,
}

pub(super) fn run(Args { shards, destination }: Args) -> Result<()> {
    let report = with_bar(|progress| batch::merge(&shards, &destination.out, destination.force, progress))?;
    destination.print(&report);
    Ok(())
}
