//! Reading the folder of a finished run.

use std::path::{Path, PathBuf};

use super::manifest::Manifest;
use super::{SUMMARY, TRAJECTORIES};
use crate::batch::array_file::{ArrayFile, Field};
use crate::error::{Error, Result, require};
use crate::inspiral::State;

/// A finished run on disk. Rows count from the folder's first, and are read only when asked for.
#[derive(Clone, Debug)]
pub struct Results {
    pub(in crate::batch) folder: PathBuf,
    pub(in crate::batch) manifest: Manifest,
    pub(in crate::batch) summary: ArrayFile,
    pub(in crate::batch) trajectories: Option<ArrayFile>,
}

impl Results {
    /// Opens a folder, and checks that its run is finished and its arrays have their full length.
    pub fn open(folder: &Path) -> Result<Self> {
        let manifest = Manifest::load(folder)?;
        let open = |name: &str, shape: &[u64]| {
            let path = folder.join(name);
            require!(path.exists(), "{} is missing", path.display());
            let array = ArrayFile::open(&path)?;
            require!(array.shape == shape, "{} has shape {:?}, not {shape:?}", path.display(), array.shape);
            Ok(array)
        };
        let (rows, samples) = (manifest.rows, manifest.plan.options.samples as u64);
        let summary = open(SUMMARY, &[rows])?;
        let trajectories = (samples > 0).then(|| open(TRAJECTORIES, &[rows, samples])).transpose()?;
        Ok(Self { folder: folder.to_owned(), manifest, summary, trajectories })
    }

    /// The content of `run.json`.
    pub fn manifest(&self) -> &Manifest {
        &self.manifest
    }

    /// The names of the summary's fields.
    pub fn fields(&self) -> impl Iterator<Item = &str> {
        self.summary.fields.iter().map(|field| field.name.as_str())
    }

    /// Calls `visit` with each row's position and its values of the numeric fields `names`.
    pub fn scan(&self, names: &[&str], mut visit: impl FnMut(u64, &[f64])) -> Result<()> {
        let fields = numeric_fields(&self.summary, names)?;
        let mut values = Vec::new();
        self.summary.records(0..self.manifest.rows, |row, record| {
            values.clear();
            values.extend(fields.iter().map(|field| field.number(record)));
            visit(row, &values);
            Ok(())
        })
    }

    /// The label of a row, if the input had labels.
    pub fn id(&self, row: u64) -> Result<Option<String>> {
        self.require_row(row)?;
        let mut id = None;
        if let Some(field) = self.summary.field("id").filter(|field| field.is_text() || field.is_number()) {
            self.summary.records(row..row + 1, |_, record| {
                id = field.text(record);
                Ok(())
            })?;
        }
        Ok(id)
    }

    /// The sampled states of a row; none if the run kept no samples.
    pub fn trajectory(&self, row: u64) -> Result<Vec<State>> {
        self.require_row(row)?;
        let Some(array) = &self.trajectories else { return Ok(Vec::new()) };
        let (fields, samples) = (numeric_fields(array, &State::FIELDS)?, array.shape[1]);
        let mut values = Vec::new();
        array.records(row * samples..(row + 1) * samples, |_, record| {
            values.extend(fields.iter().map(|field| field.number(record)));
            Ok(())
        })?;
        Ok(bytemuck::cast_slice(&values).to_vec())
    }

    fn require_row(&self, row: u64) -> Result<()> {
        let rows = self.manifest.rows;
        require!(
            row < rows,
            "there is no row {row}: {} has {rows} rows, counted from 0",
            self.folder.display()
        );
        Ok(())
    }
}

fn numeric_fields<'a>(array: &'a ArrayFile, names: &[&str]) -> Result<Vec<&'a Field>> {
    let missing = |name| Error::Input(format!("{} has no numeric field {name:?}", array.path.display()));
    names
        .iter()
        .map(|name| array.field(name).filter(|field| field.is_number()).ok_or_else(|| missing(name)))
        .collect()
}
