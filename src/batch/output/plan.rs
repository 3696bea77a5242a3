//! The plan of a run: everything that decides its results, except the device.

use std::ops::Range;
use std::path::Path;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use super::files::{Kind, SUMMARY, TRAJECTORIES};
use crate::batch::array::ArrayShape;
use crate::batch::input::Source;
use crate::error::{Error, Result, require};
use crate::inspiral::Options;
use crate::shard::Shard;
use crate::signal::AmplitudeSource;

/// The version of a folder's format. Added fields do not change it, and every older version stays readable.
///
/// In version 1 the arrays were always the summary and the trajectories, and the summary had only the
/// columns of kerrspiral 0.1. Version 2 lists its arrays.
pub const FORMAT_VERSION: u32 = 2;

/// The version of this program.
pub const PROGRAM_VERSION: &str = env!("CARGO_PKG_VERSION");

/// With the same table, these versions of the program give the same results up to rounding. So one may
/// finish the run of another, and their shards may be merged.
const EQUIVALENT_VERSIONS: [&str; 2] = ["0.1.0", "0.2.0"];

/// The checksum of the table that was embedded in kerrspiral 0.1.
const FIRST_TABLE_CHECKSUM: &str = "83c01ba0";

/// Where the repository keeps that table.
pub(super) const FIRST_TABLE_FILE: &str = "tables/kerr-0.1.table";

/// The setting that says where the amplitudes of SNRs come from.
pub const AMPLITUDES: &str = "amplitudes";

/// Options that change the results, by their names. An option that is not used is left out, so that the
/// plan of a run stays the same when the program gets a new option.
pub type Settings = Map<String, Value>;

/// Two runs with the same plan are the same run, so one may finish the other.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Plan {
    pub format_version: u32,
    pub program_version: String,
    #[serde(default)]
    pub kind: Kind,
    pub input: Source,
    pub shard: Shard,
    pub options: Options,
    pub table_checksum: String,
    pub noise: Option<String>,
    #[serde(default)]
    pub settings: Settings,
    /// Format 1 has no such list, so read it through [`Self::arrays`].
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub arrays: Option<Vec<ArrayShape>>,
}

impl Plan {
    /// The rows of the input that the folder holds.
    pub fn block(&self) -> Range<u64> {
        self.shard.block(self.input.rows)
    }

    /// How many rows the folder holds.
    pub fn rows(&self) -> u64 {
        let block = self.block();
        block.end - block.start
    }

    /// The arrays of the run.
    pub fn arrays(&self) -> Vec<ArrayShape> {
        if let Some(arrays) = &self.arrays {
            return arrays.clone();
        }
        let mut arrays = vec![ArrayShape::new(SUMMARY, &[])];
        if self.options.samples > 0 {
            arrays.push(ArrayShape::new(TRAJECTORIES, &[self.options.samples as u64]));
        }
        arrays
    }

    pub(super) fn array_names(&self) -> Vec<String> {
        self.arrays().into_iter().map(|array| array.name).collect()
    }

    /// Fails if the plan, which was read from `path`, names an array that could lie outside its folder.
    pub(super) fn check(&self, path: &Path) -> Result<()> {
        for name in self.array_names() {
            let is_plain = name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
            require!(is_plain, "{} is damaged: {name:?} is not the name of an array", path.display());
        }
        Ok(())
    }

    /// Whether this run has SNRs from a version that could only solve for their amplitudes.
    pub fn predates_the_amplitude_table(&self) -> bool {
        self.noise.is_some() && !self.settings.contains_key(AMPLITUDES)
    }

    /// Whether this run uses the table of kerrspiral 0.1, and `other` is the same run with another table.
    pub(super) fn lacks_only_first_table(&self, other: &Self) -> bool {
        let mut with_first_table = Self { table_checksum: FIRST_TABLE_CHECKSUM.to_owned(), ..other.clone() };
        with_first_table.settings.remove(AMPLITUDES);
        self.format_version == 1
            && other.table_checksum != FIRST_TABLE_CHECKSUM
            && self.difference(&with_first_table).is_none()
    }

    /// The first thing in which two plans differ, in words.
    pub fn difference(&self, other: &Self) -> Option<String> {
        if self.input.fingerprint != other.input.fingerprint || self.input.rows != other.input.rows {
            return Some(format!(
                "the inputs differ in content, or in how their columns are read ({} and {})",
                self.input.name, other.input.name
            ));
        }
        let versions = [self.program_version.as_str(), other.program_version.as_str()];
        let are_equivalent = versions.iter().all(|version| EQUIVALENT_VERSIONS.contains(version));
        if versions[0] != versions[1] && !are_equivalent {
            return Some(in_words("the program version", &json!(versions[0]), &json!(versions[1])));
        }
        let ours = self.compared_values();
        let theirs = other.compared_values();
        let not_set = json!("not set");
        for name in ours.keys().chain(theirs.keys()) {
            let our_value = ours.get(name).unwrap_or(&not_set);
            let their_value = theirs.get(name).unwrap_or(&not_set);
            if our_value != their_value {
                return Some(in_words(name, our_value, their_value));
            }
        }
        None
    }

    /// The values that two plans of one run must share, under the names that a message gives them.
    fn compared_values(&self) -> Settings {
        let mut values = Settings::new();
        values.insert("the kind of run".into(), json!(self.kind));
        values.insert("the noise curve".into(), json!(self.noise.as_deref().unwrap_or("none")));
        values.insert("the shard".into(), json!(self.shard));
        if let Value::Object(options) = json!(self.options) {
            values.extend(options);
        }
        values.extend(self.settings.clone());
        if self.predates_the_amplitude_table() {
            values.insert(AMPLITUDES.into(), json!(AmplitudeSource::Coarse));
        }
        values.insert("the list of arrays".into(), json!(self.arrays()));
        values.insert("the table's checksum".into(), json!(self.table_checksum));
        values
    }
}

fn in_words(name: &str, one: &Value, other: &Value) -> String {
    format!("{name} is {one} in one and {other} in the other")
}

/// Parses JSON that holds a plan. The version is checked first, because a newer format may not parse.
pub(super) fn parse_versioned<T: DeserializeOwned>(text: &[u8], path: &Path) -> Result<T> {
    #[derive(Deserialize)]
    struct Versioned {
        format_version: u32,
    }
    let path = path.display();
    let damaged = |error| Error::Input(format!("{path} is damaged or not from kerrspiral: {error}"));
    let Versioned { format_version } = serde_json::from_slice(text).map_err(damaged)?;
    require!(
        (1..=FORMAT_VERSION).contains(&format_version),
        "{path} has format version {format_version}, and this kerrspiral reads up to {FORMAT_VERSION}"
    );
    serde_json::from_slice(text).map_err(damaged)
}
