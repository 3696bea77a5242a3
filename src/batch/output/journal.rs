//! The journal of an unfinished run: a line with its plan, then a line for each block written.

use std::fs::{File, OpenOptions};
use std::io::{self, BufRead, BufReader, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::folder::write_whole;
use super::manifest::{Device, Manifest};
use super::plan::{Plan, parse_versioned};
use crate::batch::tally::Tally;
use crate::error::{Error, Result};

/// What is known about the rows written so far.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Written {
    pub rows: u64,
    pub seconds: f64,
    pub devices: Vec<Device>,
    pub tally: Tally,
}

impl Written {
    pub fn note_device(&mut self, device: Device) {
        if self.devices.last().is_none_or(|last| (&last.kind, &last.name) != (&device.kind, &device.name)) {
            self.devices.push(device);
        }
    }

    /// Adds the shard that follows.
    pub fn extend(&mut self, shard: &Manifest) {
        self.rows += shard.rows;
        self.seconds += shard.timings.seconds;
        self.tally.extend(&shard.counts);
        shard.devices.iter().for_each(|device| self.note_device(device.clone()));
    }
}

/// The CRC-32 of each array's data, without its header.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Checksums {
    pub summary: u32,
    pub trajectories: u32,
}

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Checkpoint {
    pub written: Written,
    pub checksums: Checksums,
}

pub(super) struct Journal {
    path: PathBuf,
    file: File,
}

impl Journal {
    pub fn create(path: &Path, plan: &Plan) -> Result<()> {
        write_whole(path, &json_line(plan).map_err(Error::io(path))?)
    }

    pub fn plan(path: &Path) -> Result<Plan> {
        let mut line = Vec::new();
        let file = File::open(path).map_err(Error::io(path))?;
        BufReader::new(file).read_until(b'\n', &mut line).map_err(Error::io(path))?;
        parse_versioned(&line, path)
    }

    /// Opens the journal at the last of the checkpoints that all `hold`, and drops any after it.
    pub fn resume(
        path: &Path,
        mut holds: impl FnMut(&Checkpoint) -> Result<bool>,
    ) -> Result<(Self, Checkpoint)> {
        let io = Error::io(path);
        let mut reader = BufReader::new(File::open(path).map_err(&io)?);
        let mut length = reader.skip_until(b'\n').map_err(&io)? as u64;
        let (mut last, mut line) = (Checkpoint::default(), Vec::new());
        while reader.read_until(b'\n', &mut line).map_err(&io)? > 0 && line.ends_with(b"\n") {
            match serde_json::from_slice(&line) {
                Ok(checkpoint) if holds(&checkpoint)? => last = checkpoint,
                _ => break,
            }
            length += line.len() as u64;
            line.clear();
        }
        OpenOptions::new().write(true).open(path).and_then(|file| file.set_len(length)).map_err(&io)?;
        let file = OpenOptions::new().append(true).open(path).map_err(&io)?;
        Ok((Self { path: path.to_owned(), file }, last))
    }

    pub fn append(&mut self, checkpoint: &Checkpoint) -> Result<()> {
        json_line(checkpoint).and_then(|line| self.file.write_all(&line)).map_err(Error::io(&self.path))
    }
}

fn json_line(value: &impl Serialize) -> io::Result<Vec<u8>> {
    let mut line = serde_json::to_vec(value)?;
    line.push(b'\n');
    Ok(line)
}
