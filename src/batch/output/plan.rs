//! Everything that decides the content of a run's arrays, the device aside.

use std::ops::Range;
use std::path::Path;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::batch::input::Source;
use crate::error::{Error, Result, require};
use crate::inspiral::Options;
use crate::shard::Shard;

/// The version of a folder's format. Added fields do not change it; every older version stays readable.
pub const FORMAT_VERSION: u32 = 1;

/// Two runs with the same plan are the same run, so one may carry on the other.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Plan {
    pub format_version: u32,
    pub program_version: String,
    pub input: Source,
    pub shard: Shard,
    pub options: Options,
    pub table_checksum: String,
    pub noise: Option<String>,
}

impl Plan {
    /// The rows of the input that the folder holds.
    pub fn block(&self) -> Range<u64> {
        self.shard.block(self.input.rows)
    }

    pub fn rows(&self) -> u64 {
        self.block().end - self.block().start
    }

    /// The first thing in which two plans differ, in words.
    pub fn difference(&self, other: &Self) -> Option<String> {
        if (&self.input.fingerprint, self.input.rows) != (&other.input.fingerprint, other.input.rows) {
            let (one, other) = (&self.input.name, &other.input.name);
            return Some(format!("the inputs differ in content ({one} and {other})"));
        }
        let pairs = self.settings().into_iter().zip(other.settings());
        pairs
            .filter(|(one, other)| one != other)
            .map(|((name, one), (_, other))| format!("{name} is {one} in one and {other} in the other"))
            .next()
    }

    fn settings(&self) -> Vec<(String, Value)> {
        let general = json!({
            "the format version": self.format_version,
            "the program version": self.program_version,
            "the table's checksum": self.table_checksum,
            "the noise curve": self.noise.as_deref().unwrap_or("none"),
            "the shard": self.shard,
        });
        let objects = [general, json!(self.options)];
        objects.iter().filter_map(Value::as_object).flat_map(|object| object.clone()).collect()
    }
}

/// Parses JSON that holds a plan. The version is checked first, since a newer format may not parse.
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
