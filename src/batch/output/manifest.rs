//! `run.json`: what a finished run was, and how it went.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::files::{Kind, TRAJECTORIES};
use super::plan::{Plan, parse_versioned};
use super::written::{Checksums, Device, Written};
use crate::batch::findings::Findings;
use crate::batch::input::Axis;
use crate::batch::tally::Tally;
use crate::error::{Error, Result, require};
use crate::inspiral::{Flags, Options, Status};
use crate::signal::Parameter;

/// Wall-clock time, summed over attempts and shards.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Timings {
    pub seconds: f64,
    pub rows_per_second: f64,
}

/// What a status or a flag means. A folder explains itself, whichever version of the program reads it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Meaning {
    pub name: String,
    pub meaning: String,
}

impl Meaning {
    fn new(name: &str, meaning: &str) -> Self {
        Self { name: name.to_owned(), meaning: meaning.to_owned() }
    }
}

/// The content of `run.json`. Serialise it to read the parts that have no method here.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Manifest {
    #[serde(flatten)]
    pub(in crate::batch) plan: Plan,
    pub(in crate::batch) rows: u64,
    pub(in crate::batch) first_row: u64,
    pub(in crate::batch) device: String,
    pub(in crate::batch) devices: Vec<Device>,
    #[serde(default, skip_serializing_if = "BTreeSet::is_empty")]
    pub(in crate::batch) program_versions: BTreeSet<String>,
    pub(in crate::batch) timings: Timings,
    pub(in crate::batch) checksums: Checksums,
    /// The CRC-32 of each array's header. Earlier versions did not store them.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub(in crate::batch) header_checksums: Checksums,
    pub(in crate::batch) counts: Tally,
    /// Version 0.1 did not store them.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(in crate::batch) findings: Option<Findings>,
    pub(in crate::batch) statuses: BTreeMap<u8, Meaning>,
    pub(in crate::batch) flags: BTreeMap<u32, Meaning>,
}

impl Manifest {
    pub(super) fn new(plan: Plan, written: Written, mut checksums: Checksums) -> Self {
        let Written { rows, seconds, devices, mut program_versions, tally } = written;
        program_versions.insert(plan.program_version.clone());
        if plan.kind == Kind::Inspirals {
            // Scripts may read this key even if the run kept no samples.
            checksums.entry(TRAJECTORIES.to_owned()).or_insert(0);
        }
        let rows_per_second = if seconds > 0.0 { rows as f64 / seconds } else { 0.0 };
        let statuses =
            Status::ALL.iter().map(|status| (status.code(), Meaning::new(status.name(), status.meaning())));
        let flags = Flags::ALL.iter().map(|(flag, name, meaning)| (flag.bits(), Meaning::new(name, meaning)));
        Self {
            rows,
            first_row: plan.block().start,
            plan,
            device: names_in_words(&devices),
            devices,
            program_versions,
            timings: Timings { seconds, rows_per_second },
            checksums,
            header_checksums: Checksums::new(),
            counts: tally,
            findings: None,
            statuses: statuses.collect(),
            flags: flags.collect(),
        }
    }

    /// Reads the `run.json` of a finished run.
    pub fn load(folder: &Path) -> Result<Self> {
        Self::load_kind(folder, Kind::Inspirals)
    }

    pub(in crate::batch) fn load_kind(folder: &Path, kind: Kind) -> Result<Self> {
        let path = folder.join(kind.manifest());
        if !path.exists() {
            let name = folder.display();
            require!(
                !folder.join(kind.journal()).exists(),
                "{name} holds an unfinished run: repeat the command that started it"
            );
            return Err(Error::Input(format!(
                "{name} is not the folder of a run: it has no {}",
                kind.manifest()
            )));
        }
        let text = std::fs::read(&path).map_err(Error::io(&path))?;
        let manifest: Self = parse_versioned(&text, &path)?;
        manifest.plan.check(&path)?;
        require!(
            manifest.rows == manifest.plan.rows(),
            "{} is damaged: its row counts disagree",
            path.display()
        );
        Ok(manifest)
    }

    /// The totals over the folder's rows.
    pub(in crate::batch) fn written(&self) -> Written {
        let mut program_versions = self.program_versions.clone();
        program_versions.insert(self.plan.program_version.clone());
        Written {
            rows: self.rows,
            seconds: self.timings.seconds,
            devices: self.devices.clone(),
            program_versions,
            tally: self.counts.clone(),
        }
    }

    /// How many rows the folder holds.
    pub fn rows(&self) -> u64 {
        self.rows
    }

    /// The position in the input of the folder's first row. It is 0, except in a shard.
    pub fn first_row(&self) -> u64 {
        self.first_row
    }

    /// The options of the evolution.
    pub fn options(&self) -> Options {
        self.plan.options
    }

    /// The axes of a grid, with the one that varies slowest first. Any other input has none.
    pub fn grid(&self) -> &[Axis] {
        &self.plan.input.grid
    }

    /// How the rows ended.
    pub fn counts(&self) -> &Tally {
        &self.counts
    }

    /// How many rows are loud, and in how many of those the spin matters. It is `None` for a run without
    /// SNRs, and for one that version 0.1 finished.
    pub fn findings(&self) -> Option<&Findings> {
        self.findings.as_ref()
    }

    /// What the user should know about the run's SNRs.
    pub fn warnings(&self) -> Vec<String> {
        self.findings.iter().flat_map(|findings| findings.warnings(self.counts.ran())).collect()
    }

    /// Whether the run's Fisher matrices hold this parameter fixed.
    pub fn holds(&self, parameter: Parameter) -> bool {
        let held = self.plan.settings.get("hold").and_then(Value::as_array);
        held.is_some_and(|held| held.contains(&parameter.name().into()))
    }

    /// The width of the prior that the run's Fisher matrices give this parameter, if any.
    pub fn prior(&self, parameter: Parameter) -> Option<f64> {
        self.plan.settings.get("prior")?.get(parameter.name())?.as_f64()
    }
}

/// The names of the devices, each once.
fn names_in_words(devices: &[Device]) -> String {
    let names: BTreeSet<_> = devices.iter().map(|device| device.name.as_str()).collect();
    if names.is_empty() {
        return "no device".to_owned();
    }
    Vec::from_iter(names).join(" and ")
}
