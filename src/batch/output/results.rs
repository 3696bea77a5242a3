//! Reading the folder of a finished run.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use super::files::{SUMMARY, TRAJECTORIES, array_file};
use super::integrity::{GoOn, advise_rerun, open_arrays, verify_array};
use super::manifest::Manifest;
use crate::batch::array_file::{ArrayFile, Field};
use crate::batch::findings::Findings;
use crate::error::{Error, Result, require};
use crate::inspiral::State;

/// A finished run on disk. Rows are counted from the folder's first, and are read only when asked for.
#[derive(Clone, Debug)]
pub struct Results {
    folder: PathBuf,
    manifest: Manifest,
    summary: ArrayFile,
    /// All arrays, in the order of the plan.
    arrays: Vec<ArrayFile>,
    /// For each array, whether its data was found to have its checksum.
    verified: Vec<OnceLock<()>>,
}

impl Results {
    /// [`Self::open`] checks the data of an array up to this size, which takes about a second to read.
    pub const MOST_BYTES_VERIFIED: u64 = 1_000_000_000;

    /// Opens a folder, and checks that its run is finished and undamaged. The data of an array above
    /// [`Self::MOST_BYTES_VERIFIED`] is left to [`Self::verify`].
    pub fn open(folder: &Path) -> Result<Self> {
        let results = Self::open_unverified(folder)?;
        results.verify(Self::MOST_BYTES_VERIFIED, || ControlFlow::Continue(()))?;
        Ok(results)
    }

    /// Opens a folder, and checks only that its run is finished and its arrays have their full length.
    pub fn open_unverified(folder: &Path) -> Result<Self> {
        let manifest = Manifest::load(folder)?;
        let arrays = open_arrays(folder, &manifest).map_err(advise_rerun)?;
        let Some(summary) = find(&arrays, SUMMARY).cloned() else {
            return Err(Error::Input(format!("the run in {} has no summary", folder.display())));
        };
        let verified = vec![OnceLock::new(); arrays.len()];
        Ok(Self { folder: folder.to_owned(), manifest, summary, arrays, verified })
    }

    /// Checks each array of up to `most_bytes` against its checksum, unless that is done already.
    /// `go_on` is called now and then, and a `Break` ends the call with [`Error::Interrupted`].
    pub fn verify(&self, most_bytes: u64, mut go_on: impl FnMut() -> ControlFlow<()>) -> Result<()> {
        self.verify_where(|array| array.data_bytes() <= most_bytes, &mut go_on)
    }

    /// The files of the arrays whose data has not been checked.
    pub fn unverified(&self) -> Vec<&Path> {
        let unverified = self.arrays.iter().zip(&self.verified).filter(|(_, mark)| mark.get().is_none());
        unverified.map(|(array, _)| array.path.as_path()).collect()
    }

    /// Checks the summary whatever its size. Work that reads all of it can afford that.
    pub(crate) fn verify_summary(&self) -> Result<()> {
        self.verify_where(|array| array.path == self.summary.path, &mut || ControlFlow::Continue(()))
    }

    fn verify_where(&self, is_wanted: impl Fn(&ArrayFile) -> bool, go_on: GoOn) -> Result<()> {
        for (array, mark) in self.arrays.iter().zip(&self.verified) {
            if mark.get().is_none() && is_wanted(array) {
                verify_array(array, &self.manifest, go_on).map_err(advise_rerun)?;
                mark.get_or_init(|| ());
            }
        }
        Ok(())
    }

    pub(in crate::batch) fn summary(&self) -> &ArrayFile {
        &self.summary
    }

    /// The folder of the run.
    pub fn folder(&self) -> &Path {
        &self.folder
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
            push_numbers(&fields, record, &mut values);
            visit(row, &values);
            Ok(())
        })
    }

    /// One row's values of the numeric fields `names`.
    pub fn values<const N: usize>(&self, names: [&str; N], row: u64) -> Result<[f64; N]> {
        self.require_row(row)?;
        let values = numbers_of_row(&self.summary, &numeric_fields(&self.summary, &names)?, row)?;
        Ok(std::array::from_fn(|position| values[position]))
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

    /// The sampled states of a row. There are none if the run kept no samples.
    pub fn trajectory(&self, row: u64) -> Result<Vec<State>> {
        self.require_row(row)?;
        let Some(array) = find(&self.arrays, TRAJECTORIES) else { return Ok(Vec::new()) };
        let fields = numeric_fields(array, &State::FIELDS)?;
        let values = numbers_of_row(array, &fields, row)?;
        Ok(bytemuck::cast_slice(&values).to_vec())
    }

    /// A row's part of the array of plain numbers `name.npy`, with the last axis varying fastest.
    /// It is `None` if the run has no such array.
    pub fn numbers(&self, name: &str, row: u64) -> Result<Option<Vec<f64>>> {
        self.require_row(row)?;
        let Some(array) = find(&self.arrays, name) else { return Ok(None) };
        let element = array.as_field();
        require!(element.is_number(), "{} does not hold plain numbers", array.path.display());
        numbers_of_row(array, &[&element], row).map(Some)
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

/// Counts the findings of a run whose arrays are complete.
///
/// They come from the summary itself, so they do not depend on how the run was resumed or merged, or by
/// which version.
pub(super) fn count_findings(folder: &Path, manifest: &Manifest) -> Result<Option<Findings>> {
    let arrays = open_arrays(folder, manifest)?;
    let Some(summary) = find(&arrays, SUMMARY) else { return Ok(None) };
    let fields = Findings::FIELDS.map(|name| summary.field(name).filter(|field| field.is_number()));
    let Some(mut findings) = Findings::empty(fields.map(|field| field.is_some())) else { return Ok(None) };
    summary.records(0..manifest.rows, |_, record| {
        let number = |field: &Field| field.number(record);
        findings.count(fields.map(|field| field.map_or(f64::NAN, number)));
        Ok(())
    })?;
    Ok(Some(findings))
}

fn find<'a>(arrays: &'a [ArrayFile], name: &str) -> Option<&'a ArrayFile> {
    let file = array_file(name);
    arrays.iter().find(|array| array.path.ends_with(&file))
}

fn numeric_fields<'a>(array: &'a ArrayFile, names: &[&str]) -> Result<Vec<&'a Field>> {
    let mut fields = Vec::new();
    for name in names {
        match array.field(name) {
            Some(field) if field.is_number() => fields.push(field),
            _ => return Err(Error::Input(format!("{} has no numeric field {name:?}", array.path.display()))),
        }
    }
    Ok(fields)
}

/// The values of `fields` in each of the records that make up one row of `array`.
fn numbers_of_row(array: &ArrayFile, fields: &[&Field], row: u64) -> Result<Vec<f64>> {
    let records = array.records_per_row();
    let mut values = Vec::new();
    array.records(row * records..(row + 1) * records, |_, record| {
        push_numbers(fields, record, &mut values);
        Ok(())
    })?;
    Ok(values)
}

fn push_numbers(fields: &[&Field], record: &[u8], values: &mut Vec<f64>) {
    values.extend(fields.iter().map(|field| field.number(record)));
}
