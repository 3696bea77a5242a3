//! The table file: see docs/tables.md.

use std::io::Read;
use std::path::Path;

use kerrspiral_kernels::inspiral::table::{Band, Coefficients, Layer, MAX_PATCHES, MAX_TERMS, Patch, Series};
use serde::{Deserialize, Serialize};

use super::{Contents, MAX_ECCENTRICITY, Provenance, SpinBand, Table};
use crate::atomic::write_atomically;
use crate::error::{Error, Result};

const MAGIC: &[u8; 16] = b"kerrspiral table";
pub(super) const VERSION: u32 = 1;
const MAX_BYTES: u64 = 1 << 28;

#[derive(Serialize, Deserialize)]
struct Header {
    made: Provenance,
    bands: Vec<BandHeader>,
}

#[derive(Serialize, Deserialize)]
struct BandHeader {
    spins: [f64; 2],
    top_eccentricity: f64,
    layer_width: [f64; 3],
    patches: Vec<PatchHeader>,
}

#[derive(Serialize, Deserialize)]
struct PatchHeader {
    gap_roots: [f64; 2],
    error_estimate: f64,
    rows: [Vec<u8>; 2],
    depths: [Vec<u8>; 2],
}

pub(super) fn encode(made: &Provenance, bands: &[SpinBand]) -> Vec<u8> {
    let patch = |(patch, &error_estimate): (&Patch, &f64)| PatchHeader {
        gap_roots: patch.roots,
        error_estimate,
        rows: patch.groups.each_ref().map(|series| series.rows.clone()),
        depths: patch.groups.each_ref().map(|series| series.depths.clone()),
    };
    let band = |SpinBand { spins, band, errors }: &SpinBand| BandHeader {
        spins: *spins,
        top_eccentricity: band.layer.top,
        layer_width: band.layer.width,
        patches: band.patches.iter().zip(errors).map(patch).collect(),
    };
    let header = Header { made: made.clone(), bands: bands.iter().map(band).collect() };
    let header = serde_json::to_vec(&header).expect("the header is plain data");
    let mut bytes =
        [&MAGIC[..], &VERSION.to_le_bytes(), &(header.len() as u32).to_le_bytes(), &header].concat();
    for series in bands.iter().flat_map(|band| &band.band.patches).flat_map(|patch| &patch.groups) {
        bytes.extend(series.coefficients.iter().flat_map(|group| group.0).flat_map(f64::to_le_bytes));
    }
    bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
    bytes
}

pub(super) fn save(table: &Table, path: &Path) -> Result<()> {
    write_atomically(path, |file| file.write_all(&encode(&table.0.made, &table.0.bands)))
}

pub(super) fn load(path: &Path) -> Result<Contents> {
    let mut bytes = Vec::new();
    let read = std::fs::File::open(path).and_then(|file| file.take(MAX_BYTES).read_to_end(&mut bytes));
    read.map_err(|error| error.to_string())
        .and_then(|_| decode(&bytes))
        .map_err(|cause| Error::Input(format!("cannot use the table {}: {cause}", path.display())))
}

pub(super) fn decode(bytes: &[u8]) -> Result<Contents, String> {
    let rest = bytes.strip_prefix(MAGIC).ok_or("it is not a table file; shards need `table merge` first")?;
    let cut = "it is damaged: it is cut short";
    let (version, rest) = rest.split_first_chunk().ok_or(cut)?;
    let (length, rest) = rest.split_first_chunk().ok_or(cut)?;
    let (rest, checksum) = rest.split_last_chunk().ok_or(cut)?;
    let (version, checksum) = (u32::from_le_bytes(*version), u32::from_le_bytes(*checksum));
    if crc32fast::hash(&bytes[..bytes.len() - 4]) != checksum {
        return Err("it is damaged: its checksum does not match; copy or build it again".into());
    }
    if version != VERSION {
        return Err(format!("it has format version {version}, but this program reads version {VERSION}"));
    }
    let (header, mut numbers) = rest.split_at_checked(u32::from_le_bytes(*length) as usize).ok_or(cut)?;
    let header: Header =
        serde_json::from_slice(header).map_err(|error| format!("its header is damaged: {error}"))?;
    let bands: Option<Vec<SpinBand>> =
        header.bands.into_iter().map(|band| decode_band(band, &mut numbers)).collect();
    let adjoining = |bands: &[SpinBand]| bands.windows(2).all(|pair| pair[0].spins[1] == pair[1].spins[0]);
    let bands = bands.filter(|bands| !bands.is_empty() && adjoining(bands) && numbers.is_empty());
    Ok(Contents {
        made: header.made,
        bands: bands.ok_or("its patches are inconsistent")?,
        checksum,
        bytes: bytes.len(),
    })
}

/// A band, if it is one that the kernels can run on.
fn decode_band(header: BandHeader, numbers: &mut &[u8]) -> Option<SpinBand> {
    let (mut patches, mut errors) = (Vec::<Patch>::new(), Vec::new());
    for PatchHeader { gap_roots: roots, error_estimate, rows, depths } in header.patches {
        let ([first_rows, second_rows], [first_depths, second_depths]) = (rows, depths);
        let groups = [
            decode_series(first_rows, first_depths, numbers)?,
            decode_series(second_rows, second_depths, numbers)?,
        ];
        let adjoins = patches.last().is_none_or(|outer| outer.roots[0] == roots[1]);
        (adjoins && 0.1 < roots[0] && roots[0] < roots[1] && roots[1] < 100.0).then_some(())?;
        patches.push(Patch { roots, groups });
        errors.push(error_estimate);
    }
    let ([low, high], layer) =
        (header.spins, Layer { top: header.top_eccentricity, width: header.layer_width, bend: 0.0 });
    let sound = -1.0 < low && low <= high && high < 1.0 && (1..=MAX_PATCHES).contains(&patches.len());
    let sound =
        sound && (MAX_ECCENTRICITY..1.0).contains(&layer.top) && layer.width.iter().all(|&width| width > 0.0);
    sound.then_some(SpinBand { spins: header.spins, band: Band::new(layer, patches), errors })
}

fn decode_series(rows: Vec<u8>, depths: Vec<u8>, numbers: &mut &[u8]) -> Option<Series> {
    let total = |counts: &[u8]| counts.iter().map(|&count| usize::from(count)).sum::<usize>();
    let short = rows.iter().chain(&depths).all(|&count| usize::from(count) <= MAX_TERMS);
    (short && (1..=MAX_TERMS).contains(&rows.len()) && total(&rows) == depths.len()).then_some(())?;
    let words = numbers.split_off(..total(&depths) * size_of::<Coefficients>())?.as_chunks().0;
    let coefficients =
        words.as_chunks().0.iter().map(|group| Coefficients(group.map(f64::from_le_bytes))).collect();
    Some(Series { rows, depths, coefficients })
}
