//! `run.json`: what a finished run was, and how it went.

use std::collections::BTreeMap;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::journal::{Checksums, Written};
use super::plan::{Plan, parse_versioned};
use super::{JOURNAL, MANIFEST};
use crate::batch::input::Axis;
use crate::batch::tally::Tally;
use crate::error::{Error, Result, require};
use crate::inspiral::{Flags, Options, Status};

/// A device, and the row of the input from which on it did the work.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Device {
    pub kind: String,
    pub name: String,
    pub first_row: u64,
}

/// Wall-clock time, summed over attempts and shards.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Timings {
    pub seconds: f64,
    pub rows_per_second: f64,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Meaning {
    pub name: String,
    pub meaning: String,
}

/// The content of `run.json`. Serialise it to get at all of it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Manifest {
    #[serde(flatten)]
    pub(in crate::batch) plan: Plan,
    pub(in crate::batch) rows: u64,
    pub(in crate::batch) first_row: u64,
    pub(in crate::batch) device: String,
    pub(in crate::batch) devices: Vec<Device>,
    pub(in crate::batch) timings: Timings,
    pub(in crate::batch) checksums: Checksums,
    pub(in crate::batch) counts: Tally,
    pub(in crate::batch) statuses: BTreeMap<u8, Meaning>,
    pub(in crate::batch) flags: BTreeMap<u32, Meaning>,
}

impl Manifest {
    pub(super) fn new(plan: Plan, written: Written, checksums: Checksums) -> Self {
        let Written { rows, seconds, devices, tally } = written;
        let meaning = |name: &str, meaning: &str| Meaning { name: name.into(), meaning: meaning.into() };
        let mut names: Vec<_> = devices.iter().map(|device| device.name.as_str()).collect();
        names.sort_unstable();
        names.dedup();
        Self {
            rows,
            first_row: plan.block().start,
            plan,
            device: if names.is_empty() { "no device".into() } else { names.join(" and ") },
            devices,
            timings: Timings {
                seconds,
                rows_per_second: if seconds > 0.0 { rows as f64 / seconds } else { 0.0 },
            },
            checksums,
            counts: tally,
            statuses: Status::ALL.iter().map(|s| (s.code(), meaning(s.name(), s.meaning()))).collect(),
            flags: Flags::ALL.iter().map(|(flag, name, text)| (flag.bits(), meaning(name, text))).collect(),
        }
    }

    /// Reads the `run.json` of a finished run.
    pub fn load(folder: &Path) -> Result<Self> {
        let (path, name) = (folder.join(MANIFEST), folder.display());
        if !path.exists() {
            require!(
                !folder.join(JOURNAL).exists(),
                "{name} holds an unfinished run: repeat the command that started it"
            );
            return Err(Error::Input(format!("{name} is not the folder of a run: it has no {MANIFEST}")));
        }
        let manifest: Self = parse_versioned(&std::fs::read(&path).map_err(Error::io(&path))?, &path)?;
        require!(
            manifest.rows == manifest.plan.rows(),
            "{} is damaged: its row counts disagree",
            path.display()
        );
        Ok(manifest)
    }

    /// How many rows the folder holds.
    pub fn rows(&self) -> u64 {
        self.rows
    }

    /// The position in the input of the folder's first row: 0, except in a shard.
    pub fn first_row(&self) -> u64 {
        self.first_row
    }

    /// The options of the evolution.
    pub fn options(&self) -> Options {
        self.plan.options
    }

    /// The axes of a grid, slowest first; none for any other input.
    pub fn grid(&self) -> &[Axis] {
        &self.plan.input.grid
    }

    /// How the rows ended.
    pub fn counts(&self) -> &Tally {
        &self.counts
    }
}
