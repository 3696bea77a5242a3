//! What is known about the rows that a run has written so far.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use crate::batch::tally::Tally;

/// The CRC-32 of each array's data without its header, by the name of the array.
pub type Checksums = BTreeMap<String, u32>;

/// A device, and the first row of the input that it computed.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Device {
    pub kind: String,
    pub name: String,
    pub first_row: u64,
}

/// The totals over the rows written so far.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Written {
    pub rows: u64,
    pub seconds: f64,
    pub devices: Vec<Device>,
    /// The versions of the program that computed rows. Format 1 does not list them.
    #[serde(default)]
    pub program_versions: BTreeSet<String>,
    pub tally: Tally,
}

impl Written {
    /// Records a device, unless the rows before were computed on the same one.
    pub fn note_device(&mut self, device: Device) {
        let last = self.devices.last();
        let is_same = last.is_some_and(|last| last.kind == device.kind && last.name == device.name);
        if !is_same {
            self.devices.push(device);
        }
    }

    /// Adds the totals of the rows that follow.
    pub fn extend(&mut self, later: Self) {
        self.rows += later.rows;
        self.seconds += later.seconds;
        self.tally.extend(&later.tally);
        self.program_versions.extend(later.program_versions);
        for device in later.devices {
            self.note_device(device);
        }
    }
}
