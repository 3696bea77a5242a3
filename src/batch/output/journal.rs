//! The journal of an unfinished run: a line with its plan, then a line for each block written.

use std::fs::{File, OpenOptions};
use std::io::{self, BufRead, BufReader, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::listing::Entry;
use super::plan::{Plan, parse_versioned};
use super::written::{Checksums, Written};
use crate::atomic::write_atomically;
use crate::error::{Error, Result};

/// One line of the journal: the state of the run after a block.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Checkpoint {
    pub written: Written,
    pub checksums: Checksums,
    /// The waveforms of this block alone.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub entries: Vec<Entry>,
}

pub(super) struct Journal {
    path: PathBuf,
    file: File,
}

impl Journal {
    pub fn create(path: &Path, plan: &Plan) -> Result<()> {
        write_atomically(path, |file| file.write_all(&json_line(plan)?))
    }

    /// Reads the plan of the journal at `path`.
    pub fn plan(path: &Path) -> Result<Plan> {
        let mut line = Vec::new();
        let file = File::open(path).map_err(Error::io(path))?;
        BufReader::new(file).read_until(b'\n', &mut line).map_err(Error::io(path))?;
        let plan: Plan = parse_versioned(&line, path)?;
        plan.check(path)?;
        Ok(plan)
    }

    /// Whether the journal at `path` records a row that ran.
    pub fn has_results(path: &Path) -> Result<bool> {
        let file = File::open(path).map_err(Error::io(path))?;
        for line in BufReader::new(file).split(b'\n').skip(1) {
            let checkpoint = serde_json::from_slice::<Checkpoint>(&line.map_err(Error::io(path))?);
            if checkpoint.is_ok_and(|checkpoint| checkpoint.written.tally.ran() > 0) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Gives the checkpoints to `accept` in order, until it refuses one. That one and all later ones
    /// are dropped, and the journal is opened for more.
    pub fn resume(path: &Path, mut accept: impl FnMut(Checkpoint) -> Result<bool>) -> Result<Self> {
        let io = Error::io(path);
        let mut reader = BufReader::new(File::open(path).map_err(&io)?);
        let mut kept_bytes = reader.skip_until(b'\n').map_err(&io)? as u64;
        let mut line = Vec::new();
        // A line with no end was being written when the program stopped.
        while reader.read_until(b'\n', &mut line).map_err(&io)? > 0 && line.ends_with(b"\n") {
            let Ok(checkpoint) = serde_json::from_slice(&line) else { break };
            if !accept(checkpoint)? {
                break;
            }
            kept_bytes += line.len() as u64;
            line.clear();
        }
        // Windows cannot shorten a file that is open only for appending.
        OpenOptions::new().write(true).open(path).map_err(&io)?.set_len(kept_bytes).map_err(&io)?;
        let file = OpenOptions::new().append(true).open(path).map_err(&io)?;
        Ok(Self { path: path.to_owned(), file })
    }

    pub fn append(&mut self, checkpoint: &Checkpoint) -> Result<()> {
        let io = Error::io(&self.path);
        let line = json_line(checkpoint).map_err(&io)?;
        self.file.write_all(&line).map_err(&io)
    }
}

fn json_line(value: &impl Serialize) -> io::Result<Vec<u8>> {
    let mut line = serde_json::to_vec(value)?;
    line.push(b'\n');
    Ok(line)
}
