//! The options of the evolution that `run` and `waveform` share.

use std::path::PathBuf;

use crate::{MassRatio, Matching, Options, Result, Table};

#[derive(clap::Args)]
pub(super) struct Evolution {
    /// What the spinning body shares with the non-spinning one at the start
    #[arg(long = "match", value_enum, default_value_t)]
    matching: Matching,
    /// Stop at this distance p - p_s from the separatrix
    #[arg(long, default_value_t = Options::default().gap)]
    gap: f64,
    /// How the two masses become the mass scale and the mass ratio
    #[arg(long, value_enum, default_value_t)]
    mass_ratio: MassRatio,
    /// A table of rates from a file, in place of the embedded one
    #[arg(long, value_name = "FILE")]
    table: Option<PathBuf>,
}

impl Evolution {
    pub fn options(&self) -> Options {
        Options { matching: self.matching, gap: self.gap, mass_ratio: self.mass_ratio, ..Options::default() }
    }

    pub fn table(&self) -> Result<Table> {
        match &self.table {
            Some(path) => Table::load(path),
            None => Ok(Table::embedded()),
        }
    }
}
