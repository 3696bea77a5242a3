//! Solved nodes on disk, from which a build resumes: a line of text, and then one checksummed record
//! for each node.

use std::fs::File;
use std::io::{Read, Write};
use std::path::Path;

use crate::error::{Error, Result, require};

/// The version changes with the plan of nodes and lines.
const FIRST_LINE: &[u8] = b"kerrspiral amplitude nodes, version 1\n";
const WORD: usize = 4;

pub(super) struct Journal<'a> {
    path: &'a Path,
    file: File,
}

impl<'a> Journal<'a> {
    /// Starts or continues a journal whose nodes have so many `numbers`. Its intact records go into `nodes`.
    pub fn open(path: &'a Path, numbers: usize, nodes: &mut [Vec<f32>]) -> Result<Self> {
        let io = Error::io(path);
        let mut file = File::options().read(true).append(true).create(true).open(path).map_err(&io)?;
        let mut start = Vec::new();
        (&file).take(FIRST_LINE.len() as u64).read_to_end(&mut start).map_err(&io)?;
        if start.is_empty() {
            file.write_all(FIRST_LINE).map_err(&io)?;
            return Ok(Self { path, file });
        }
        require!(
            start == FIRST_LINE,
            "{} does not hold the nodes of this table of amplitudes: remove it or choose another output",
            path.display()
        );

        let mut record = vec![0; (numbers + 2) * WORD];
        let mut length = FIRST_LINE.len() as u64;
        let size = file.metadata().map_err(&io)?.len();
        while length + record.len() as u64 <= size {
            file.read_exact(&mut record).map_err(&io)?;
            length += record.len() as u64;
            if let Some((index, values)) = decode(&record).filter(|(index, _)| *index < nodes.len()) {
                nodes[index] = values;
            }
        }
        // A kill may have cut the last record short.
        File::options().write(true).open(path).and_then(|file| file.set_len(length)).map_err(&io)?;
        Ok(Self { path, file })
    }

    pub fn append(&mut self, index: usize, values: &[f32]) -> Result<()> {
        let mut record = (index as u32).to_le_bytes().to_vec();
        record.extend(values.iter().flat_map(|value| value.to_le_bytes()));
        record.extend(crc32fast::hash(&record).to_le_bytes());
        self.file.write_all(&record).map_err(Error::io(self.path))
    }
}

fn decode(record: &[u8]) -> Option<(usize, Vec<f32>)> {
    let (words, _) = record.as_chunks::<WORD>();
    let [index, values @ .., checksum] = words else { return None };
    let is_intact = crc32fast::hash(&record[..record.len() - WORD]).to_le_bytes() == *checksum;
    is_intact.then(|| {
        (u32::from_le_bytes(*index) as usize, values.iter().copied().map(f32::from_le_bytes).collect())
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_journal_resumes_after_a_cut_and_passes_over_damage() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("nodes");
        let mut journal = Journal::open(&path, 2, &mut []).unwrap();
        for index in 0..3 {
            journal.append(index, &[index as f32, 0.5]).unwrap();
        }
        let mut bytes = std::fs::read(&path).unwrap();
        bytes[FIRST_LINE.len() + WORD] ^= 1;
        std::fs::write(&path, &bytes[..bytes.len() - 3]).unwrap();

        Journal::open(&path, 2, &mut []).unwrap().append(3, &[7.0, 8.0]).unwrap();
        let mut nodes = vec![Vec::new(); 4];
        Journal::open(&path, 2, &mut nodes).unwrap();
        assert_eq!(nodes, [vec![], vec![1.0, 0.5], vec![], vec![7.0, 8.0]]);

        std::fs::write(&path, "my notes").unwrap();
        assert!(Journal::open(&path, 2, &mut nodes).is_err());
        assert_eq!(std::fs::read(&path).unwrap(), b"my notes");
    }
}
