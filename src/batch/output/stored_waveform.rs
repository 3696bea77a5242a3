//! A waveform on disk, with the description that gives its step and its parameters.
//!
//! The NPY file holds only the samples, so that any program reads it. A single waveform is described by a
//! JSON file beside it, and one of a catalogue by its entry in `waveforms.json`. The description has the
//! checksum of the samples, so it cannot be taken for that of another waveform.

use std::fs;
use std::ops::Range;
use std::path::{Path, PathBuf};

use serde_json::{Map, Value, json};

use super::files::{Kind, LISTING, waveform_file};
use super::integrity::advise_rerun;
use super::listing::{file_checksum, read_entries};
use super::plan::PROGRAM_VERSION;
use crate::atomic::{beside, remove_abandoned, target_of, write_atomically};
use crate::batch::array_file::ArrayFile;
use crate::error::{Error, Result, require};
use crate::signal::transform_type;

const FORMAT: &str = "kerrspiral waveform";

/// The version of a description's format. Added keys do not change it.
const VERSION: u64 = 1;

/// A waveform that `kerrspiral waveform` wrote.
#[derive(Clone, Debug)]
pub struct StoredWaveform {
    array: ArrayFile,
    description: Map<String, Value>,
    dt: f64,
    is_transform: bool,
}

impl StoredWaveform {
    /// Opens the NPY file at `path`, finds its description, and checks that the two belong together.
    pub fn open(path: &Path) -> Result<Self> {
        let name = path.display();
        let folder = path.parent().unwrap_or(Path::new(""));
        require!(path.exists(), "{name} does not exist");
        let array = ArrayFile::open(path).ok();
        let has_type =
            |kind: &str| array.as_ref().is_some_and(|array| array.descr() == kind && array.shape.len() == 1);
        let is_transform = has_type(&transform_type());
        let is_strain = is_transform || has_type("'<c16'");
        let Some(description) = find_description(path, folder)? else {
            require!(
                !is_strain,
                "{name} has no {} beside it, so its dt is unknown: write the waveform again",
                description_of(path).display()
            );
            let hint =
                if folder.join(Kind::Inspirals.manifest()).exists() { "; name the run's folder" } else { "" };
            return Err(Error::Input(format!("{name} is neither the folder of a run nor a waveform{hint}")));
        };
        // Version 0.1 listed no checksums.
        let checksum = description.get("checksum").and_then(Value::as_u64);
        let matches = checksum.is_none() || checksum == Some(file_checksum(path)?.into());
        let Some(array) = array.filter(|_| is_strain && matches) else {
            let cause = format!("{name} is damaged, or is not the waveform that its description is about");
            return Err(advise_rerun(Error::Input(cause)));
        };
        let dt = description.get("dt").and_then(Value::as_f64).unwrap_or(f64::NAN);
        require!(
            dt > 0.0 && array.len() > 0,
            "the description of {name} is damaged: it gives no dt, or no samples"
        );
        Ok(Self { array, description, dt, is_transform })
    }

    /// The NPY file.
    pub fn path(&self) -> &Path {
        &self.array.path
    }

    /// The seconds between samples.
    pub fn dt(&self) -> f64 {
        self.dt
    }

    /// Whether it is in the frequency domain.
    pub fn is_transform(&self) -> bool {
        self.is_transform
    }

    /// The number of samples, or of frequencies.
    pub fn samples(&self) -> u64 {
        self.array.len()
    }

    /// All that is stored about the waveform. The key `parameters` has the system and the observer.
    pub fn description(&self) -> &Map<String, Value> {
        &self.description
    }

    /// Calls `visit` with the position, h₊ and h× of each sample in `range`.
    pub fn scan(&self, range: Range<u64>, mut visit: impl FnMut(u64, [f64; 2])) -> Result<()> {
        require!(
            !self.is_transform,
            "{} is in the frequency domain, and a time series is needed: write it without --domain frequency",
            self.path().display()
        );
        let samples = self.samples();
        require!(
            range.start <= range.end && range.end <= samples,
            "the samples {range:?} reach beyond the {samples} there are"
        );
        self.array.records(range, |position, record| {
            visit(position, Self::polarisations(record));
            Ok(())
        })
    }

    pub(in crate::batch) fn array(&self) -> &ArrayFile {
        &self.array
    }

    /// h₊ and h×, from the bytes of h₊ − i h×.
    pub(in crate::batch) fn polarisations(record: &[u8]) -> [f64; 2] {
        let (parts, _) = record.as_chunks();
        [f64::from_le_bytes(parts[0]), -f64::from_le_bytes(parts[1])]
    }
}

/// Writes the description of the single waveform at `path`, and returns where it is.
pub fn write_description(path: &Path, details: Map<String, Value>) -> Result<PathBuf> {
    let mut description = Map::new();
    description.insert("format".into(), json!(FORMAT));
    description.insert("format_version".into(), json!(VERSION));
    description.insert("program_version".into(), json!(PROGRAM_VERSION));
    description.extend(details);
    description.insert("checksum".into(), json!(file_checksum(path)?));
    let file = description_of(path);
    remove_abandoned(&file);
    write_atomically(&file, |file| {
        serde_json::to_writer_pretty(&mut *file, &description)?;
        file.write_all(b"\n")
    })?;
    Ok(file)
}

/// The whole name is kept, as in `strain.npy.json`, because a user may have a `strain.json` already.
/// If `path` is a link, the description lies beside the real file.
fn description_of(path: &Path) -> PathBuf {
    beside(&target_of(path), ".json")
}

fn find_description(path: &Path, folder: &Path) -> Result<Option<Map<String, Value>>> {
    let own = description_of(path);
    if own.exists() {
        return read_description(&own).map(Some);
    }
    if !folder.join(LISTING).exists() {
        return Ok(None);
    }
    let entry = read_entries(folder)?.into_iter().find(|entry| path.ends_with(waveform_file(entry.row)));
    Ok(entry.and_then(|entry| json!(entry).as_object().cloned()))
}

fn read_description(path: &Path) -> Result<Map<String, Value>> {
    let name = path.display();
    let text = fs::read(path).map_err(Error::io(path))?;
    let description: Map<String, Value> = serde_json::from_slice(&text).unwrap_or_default();
    require!(description.get("format") == Some(&json!(FORMAT)), "{name} is damaged or not from kerrspiral");
    let version = description.get("format_version").and_then(Value::as_u64).unwrap_or(0);
    require!(
        (1..=VERSION).contains(&version),
        "{name} has format version {version}, and this kerrspiral reads up to {VERSION}"
    );
    Ok(description)
}
