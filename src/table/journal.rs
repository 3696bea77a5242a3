//! Solved nodes on disk: a line of JSON, then one checksummed record for each node as it is solved.
//! A finished journal of part of the nodes is a shard.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom, Write};
use std::path::Path;

use kerrspiral_kernels::number::Dual;
use serde::{Deserialize, Serialize};

use super::layout;
use super::node::Solved;
use super::plan::{Node, Plan};
use super::settings::TableSettings;
use crate::atomic::{Lock, sync, sync_and_close, try_lock};
use crate::error::{Error, Result, require};
use crate::shard::Shard;

const FORMAT: &str = "kerrspiral table nodes";
/// Version 1 did not hold its plan.
const VERSION: u32 = 2;
/// The node's index, a, gap, e and tolerance; the fluxes; the number of modes, or 0 if the
/// fluxes were read from another table.
const NUMBERS: usize = 10;
const RECORD: usize = 8 * NUMBERS + 4;
const MAX_BYTES: u64 = 1 << 28;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Header {
    format: String,
    version: u32,
    pub settings: TableSettings,
    /// The shard's index and count.
    pub shard: [usize; 2],
    plan: Option<Plan>,
}

impl Header {
    pub fn new(settings: TableSettings, shard: Shard) -> Self {
        let shard = [shard.index(), shard.count()];
        Self { format: FORMAT.into(), version: VERSION, settings, shard, plan: Some(layout::plan(settings)) }
    }

    /// Where the nodes lie.
    pub fn plan(&self) -> Plan {
        self.plan.clone().unwrap_or_else(|| layout::old_plan(self.settings))
    }
}

pub(super) struct Record {
    pub index: usize,
    pub node: Node,
    pub solved: Solved,
}

impl Record {
    fn encode(&self) -> Vec<u8> {
        let Node { a, gap, e, tolerance } = self.node;
        let [angular, radial] = self.solved.fluxes;
        let index = self.index as f64;
        let modes = self.solved.modes as f64;
        let numbers =
            [index, a, gap, e, tolerance, angular.value, angular.delta, radial.value, radial.delta, modes];
        let mut bytes: Vec<u8> = numbers.iter().flat_map(|number| number.to_le_bytes()).collect();
        bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
        bytes
    }

    fn decode(bytes: &[u8]) -> Option<Self> {
        let (words, checksum) = bytes.as_chunks::<8>();
        let numbers: [f64; NUMBERS] = std::array::from_fn(|index| f64::from_le_bytes(words[index]));
        let [index, a, gap, e, tolerance, angular, delta_angular, radial, delta_radial, modes] = numbers;
        (crc32fast::hash(words.as_flattened()).to_le_bytes() == checksum).then_some(Self {
            index: index as usize,
            node: Node { a, gap, e, tolerance },
            solved: Solved {
                fluxes: [Dual::new(angular, delta_angular), Dual::new(radial, delta_radial)],
                modes: modes as u64,
            },
        })
    }
}

/// The header, the intact records, and the length up to the last whole record.
fn parse(path: &Path, mut file: &File) -> Result<(Header, Vec<Record>, u64)> {
    let mut bytes = Vec::new();
    (&mut file).take(MAX_BYTES).read_to_end(&mut bytes).map_err(Error::io(path))?;
    let start = bytes.iter().position(|&byte| byte == b'\n').map_or(0, |end| end + 1);
    let header =
        serde_json::from_slice::<Header>(&bytes[..start]).ok().filter(|header| header.format == FORMAT);
    let header = header
        .ok_or_else(|| Error::Input(format!("{} does not hold solved nodes of a table", path.display())))?;
    require!(
        (1..=VERSION).contains(&header.version),
        "{} has format version {}, but this program reads versions 1 to {VERSION}",
        path.display(),
        header.version
    );
    require!(
        header.settings.check().is_ok() && header.plan().is_sound(),
        "{} is damaged: its plan of nodes is inconsistent",
        path.display()
    );
    let records = bytes[start..].chunks_exact(RECORD);
    let length = bytes.len() - records.remainder().len();
    Ok((header, records.filter_map(Record::decode).collect(), length as u64))
}

pub(super) fn read(path: &Path) -> Result<(Header, Vec<Record>)> {
    let (header, records, _) = parse(path, &File::open(path).map_err(Error::io(path))?)?;
    Ok((header, records))
}

/// A journal that is open for more nodes, and locked against other builds.
pub(super) struct Journal<'a> {
    path: &'a Path,
    file: File,
}

impl<'a> Journal<'a> {
    /// Starts a journal, or continues one of the same build, and returns what it holds. A journal
    /// that exists keeps its own plan.
    pub fn open(path: &'a Path, header: Header) -> Result<(Self, Header, Vec<Record>)> {
        let io = Error::io(path);
        let mut file =
            File::options().read(true).write(true).create(true).truncate(false).open(path).map_err(&io)?;
        require!(try_lock(&file) != Lock::Busy, "{} is in use by another build", path.display());
        if file.metadata().map_err(&io)?.len() == 0 {
            let line = serde_json::to_string(&header).expect("the header is plain data") + "\n";
            file.write_all(line.as_bytes()).map_err(&io)?;
            // A lost record is solved again, but without the header all of them would be lost.
            sync(&file).map_err(&io)?;
            return Ok((Self { path, file }, header, Vec::new()));
        }
        let (found, records, length) = parse(path, &file)?;
        require!(
            found.settings == header.settings && found.shard == header.shard,
            "{} holds the nodes of another build (a = {}:{}, tolerance {:e}, shard {}/{}): remove it or choose another output",
            path.display(),
            found.settings.spins[0],
            found.settings.spins[1],
            found.settings.tolerance,
            found.shard[0],
            found.shard[1]
        );
        // A kill may have cut the last record short.
        file.seek(SeekFrom::Start(length)).map_err(&io)?;
        Ok((Self { path, file }, found, records))
    }

    pub fn append(&mut self, record: &Record) -> Result<()> {
        self.file.write_all(&record.encode()).map_err(Error::io(self.path))
    }

    /// Fails unless all records have reached the disk.
    pub fn close(self) -> Result<()> {
        sync_and_close(self.file).map_err(Error::io(self.path))
    }
}
