//! The table file: see docs/tables.md.

use std::io::Read;
use std::path::Path;

use kerrspiral_kernels::inspiral::table::{Band, Layer, MAX_PATCHES, MAX_TERMS, Patch, Series};
use serde::{Deserialize, Serialize};

use super::coefficients::{self, Reader};
use super::contents::{Contents, Provenance, SpinBand};
use super::layout::OLD_MAX_ECCENTRICITY;
use super::plan::{is_usable_band, is_usable_patch};
use crate::atomic::write_atomically;
use crate::error::{Error, Result};

const MAGIC: &[u8; 16] = b"kerrspiral table";
/// Version 1 had neither `max_eccentricity` nor `bend`, and only 64-bit coefficients.
const VERSION: u32 = 2;
const MAX_BYTES: u64 = 1 << 28;

/// A table, and the file that it came from.
#[derive(Debug)]
pub(super) struct Stored {
    pub contents: Contents,
    pub version: u32,
    pub checksum: u32,
    pub bytes: usize,
}

#[derive(Serialize, Deserialize)]
struct Header {
    made: Provenance,
    max_eccentricity: Option<f64>,
    bands: Vec<BandHeader>,
}

#[derive(Serialize, Deserialize)]
struct BandHeader {
    spins: [f64; 2],
    top_eccentricity: f64,
    layer_width: [f64; 3],
    #[serde(default)]
    bend: f64,
    patches: Vec<PatchHeader>,
}

#[derive(Serialize, Deserialize)]
struct PatchHeader {
    gap_roots: [f64; 2],
    error_estimate: f64,
    rows: [Vec<u8>; 2],
    depths: [Vec<u8>; 2],
}

impl BandHeader {
    fn new(SpinBand { spins, band, errors }: &SpinBand) -> Self {
        let mut patches = Vec::new();
        for (Patch { roots, groups: [first, second] }, &error_estimate) in band.patches.iter().zip(errors) {
            patches.push(PatchHeader {
                gap_roots: *roots,
                error_estimate,
                rows: [first.rows.clone(), second.rows.clone()],
                depths: [first.depths.clone(), second.depths.clone()],
            });
        }
        let Layer { top, width, bend } = band.layer;
        Self { spins: *spins, top_eccentricity: top, layer_width: width, bend, patches }
    }
}

fn encode(contents: &Contents) -> Vec<u8> {
    let header = Header {
        made: contents.made.clone(),
        max_eccentricity: Some(contents.max_eccentricity),
        bands: contents.bands.iter().map(BandHeader::new).collect(),
    };
    let header = serde_json::to_vec(&header).expect("the header is plain data");
    let mut bytes =
        [&MAGIC[..], &VERSION.to_le_bytes(), &(header.len() as u32).to_le_bytes(), &header].concat();
    for patch in contents.bands.iter().flat_map(|band| &band.band.patches) {
        for series in &patch.groups {
            coefficients::encode(&series.coefficients, &mut bytes);
        }
    }
    bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
    bytes
}

/// Writes the table, and returns it as a later [`load`] will.
pub(super) fn save(contents: &Contents, path: &Path) -> Result<Stored> {
    let bytes = encode(contents);
    let stored = decode(&bytes).map_err(|cause| Error::Input(format!("the nodes give no table: {cause}")))?;
    write_atomically(path, |file| file.write_all(&bytes))?;
    Ok(stored)
}

pub(super) fn load(path: &Path) -> Result<Stored> {
    let mut bytes = Vec::new();
    let read = std::fs::File::open(path).and_then(|file| file.take(MAX_BYTES).read_to_end(&mut bytes));
    read.map_err(|error| error.to_string())
        .and_then(|_| decode(&bytes))
        .map_err(|cause| Error::Input(format!("cannot use the table {}: {cause}", path.display())))
}

pub(super) fn decode(bytes: &[u8]) -> Result<Stored, String> {
    let rest = bytes.strip_prefix(MAGIC).ok_or("it is not a table file; shards need `table merge` first")?;
    let cut = "it is damaged: it is cut short";
    let (version, rest) = rest.split_first_chunk().ok_or(cut)?;
    let (length, rest) = rest.split_first_chunk().ok_or(cut)?;
    let (rest, checksum) = rest.split_last_chunk().ok_or(cut)?;
    let checksum = u32::from_le_bytes(*checksum);
    if crc32fast::hash(&bytes[..bytes.len() - 4]) != checksum {
        return Err("it is damaged: its checksum does not match; copy or build it again".into());
    }
    let version = u32::from_le_bytes(*version);
    if !(1..=VERSION).contains(&version) {
        return Err(format!(
            "it has format version {version}, but this program reads versions 1 to {VERSION}"
        ));
    }
    let (header, numbers) = rest.split_at_checked(u32::from_le_bytes(*length) as usize).ok_or(cut)?;
    let header = serde_json::from_slice(header).map_err(|error| format!("its header is damaged: {error}"))?;
    let contents =
        decode_contents(header, Reader::new(numbers, version)).ok_or("its patches are inconsistent")?;
    Ok(Stored { contents, version, checksum, bytes: bytes.len() })
}

/// The contents, if the kernels can run on them.
fn decode_contents(header: Header, mut numbers: Reader) -> Option<Contents> {
    let max_eccentricity = header.max_eccentricity.unwrap_or(OLD_MAX_ECCENTRICITY);
    let mut bands = Vec::new();
    for band in header.bands {
        bands.push(decode_band(band, max_eccentricity, &mut numbers)?);
    }
    let adjoin = bands.windows(2).all(|pair| pair[0].spins[1] == pair[1].spins[0]);
    let whole = !bands.is_empty() && adjoin && numbers.is_empty();
    whole.then_some(Contents { made: header.made, max_eccentricity, bands })
}

fn decode_band(header: BandHeader, max_eccentricity: f64, numbers: &mut Reader) -> Option<SpinBand> {
    let errors = header.patches.iter().map(|patch| patch.error_estimate).collect();
    let mut patches = Vec::new();
    for PatchHeader { gap_roots: roots, rows, depths, .. } in &header.patches {
        let first = decode_series(&rows[0], &depths[0], numbers)?;
        let second = decode_series(&rows[1], &depths[1], numbers)?;
        patches.push(Patch { roots: *roots, groups: [first, second] });
    }
    let layer = Layer { top: header.top_eccentricity, width: header.layer_width, bend: header.bend };
    let sound = is_usable_band(header.spins, &layer, max_eccentricity)
        && (1..=MAX_PATCHES).contains(&patches.len())
        && patches.iter().all(|patch| is_usable_patch(patch.roots))
        && patches.windows(2).all(|pair| pair[0].roots[0] == pair[1].roots[1]);
    sound.then(|| SpinBand { spins: header.spins, band: Band::new(layer, patches), errors })
}

fn decode_series(rows: &[u8], depths: &[u8], numbers: &mut Reader) -> Option<Series> {
    let total = |counts: &[u8]| counts.iter().map(|&count| usize::from(count)).sum::<usize>();
    let short = rows.iter().chain(depths).all(|&count| usize::from(count) <= MAX_TERMS);
    if !(short && (1..=MAX_TERMS).contains(&rows.len()) && total(rows) == depths.len()) {
        return None;
    }
    let coefficients = numbers.read(total(depths))?;
    Some(Series { rows: rows.to_vec(), depths: depths.to_vec(), coefficients })
}
