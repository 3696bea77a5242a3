//! The options that say how to read a catalogue's columns.

use std::path::Path;

use super::print;
use crate::batch::{Column, ColumnOptions, Input};
use crate::error::Result;

#[derive(clap::Args)]
pub(super) struct Columns {
    /// Our names for the catalogue's: pairs such as "Mbh=m1,dL=distance[Mpc]", or one for every column in
    /// order, such as m1,m2,a,_,p0,e0, where _ skips a column
    #[arg(long, value_name = "THEIRS=OURS,...", value_delimiter = ',')]
    columns: Vec<String>,
    /// Leave these columns unread, even if they would change the physics
    #[arg(long, alias = "ignore-columns", value_name = "NAME,...", value_delimiter = ',')]
    ignore: Vec<String>,
}

impl Columns {
    /// Opens a catalogue or a population for a task that `needs` more than a system, and prints the
    /// warnings about it.
    pub fn open(&self, path: &Path, keep: &[String], needs: Vec<Column>) -> Result<Input> {
        let options = ColumnOptions {
            columns: self.columns.clone(),
            ignore: self.ignore.clone(),
            keep: keep.to_vec(),
            needs,
            ..ColumnOptions::default()
        };
        let input = Input::open_with(path, &options)?;
        for warning in input.warnings() {
            print::warning(&format!("{}: {warning}", path.display()));
        }
        Ok(input)
    }
}
