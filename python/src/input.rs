//! Catalogues and populations, on disk or in memory, and the units of columns.

use std::borrow::Cow;
use std::path::PathBuf;
use std::sync::Arc;

use kerrspiral::batch::{self, ColumnOptions, Conversion};
use numpy::PyReadwriteArray1;
use pyo3::prelude::*;

use crate::convert::{column, exception};
use crate::settings::Settings;
use crate::threads::{abandonable, stoppable};

/// How many rows are drawn between two looks for a signal.
const DRAWN_TOGETHER: usize = 1 << 14;

/// What Python says about the columns of a catalogue.
#[derive(FromPyObject)]
struct Reading {
    columns: Vec<String>,
    ignore: Vec<String>,
    keep: Vec<String>,
    units: Vec<(String, String)>,
    comments: Vec<String>,
}

impl Reading {
    fn options(self, settings: &Settings) -> ColumnOptions {
        let mut options = ColumnOptions::default();
        options.columns = self.columns;
        options.ignore = self.ignore;
        options.keep = self.keep;
        options.units = self.units;
        options.comments = self.comments;
        options.needs = settings.job.needed_columns();
        options
    }
}

#[pyclass(frozen, module = "kerrspiral._native")]
pub struct Input(pub Arc<batch::Input>);

impl Input {
    /// Opening goes through every row, which takes long for a large catalogue.
    fn open(
        py: Python<'_>,
        settings: &Settings,
        reading: Reading,
        open: impl FnOnce(&ColumnOptions) -> kerrspiral::Result<batch::Input> + Send + 'static,
    ) -> PyResult<Self> {
        let options = reading.options(settings);
        let input = abandonable(py, settings.machine.threads, move || open(&options))?;
        Ok(Self(Arc::new(input)))
    }
}

#[pymethods]
impl Input {
    #[staticmethod]
    fn from_file(py: Python<'_>, settings: &Settings, reading: Reading, path: PathBuf) -> PyResult<Self> {
        Self::open(py, settings, reading, move |options| batch::Input::open_with(&path, options))
    }

    #[staticmethod]
    fn from_npy(
        py: Python<'_>,
        settings: &Settings,
        reading: Reading,
        name: String,
        content: Cow<'_, [u8]>,
    ) -> PyResult<Self> {
        let content = content.into_owned();
        Self::open(py, settings, reading, move |options| batch::Input::from_npy(&name, content, options))
    }

    #[staticmethod]
    fn from_toml(
        py: Python<'_>,
        settings: &Settings,
        reading: Reading,
        name: String,
        text: String,
    ) -> PyResult<Self> {
        Self::open(py, settings, reading, move |options| batch::Input::from_toml(&name, &text, options))
    }

    fn rows(&self) -> u64 {
        self.0.len()
    }

    fn columns(&self) -> Vec<&'static str> {
        self.0.columns().iter().map(|column| column.name()).collect()
    }

    fn warnings(&self) -> Vec<String> {
        self.0.warnings().to_vec()
    }

    /// Fills `values` with the columns of the first rows, row after row.
    fn fill(&self, py: Python<'_>, mut values: PyReadwriteArray1<'_, f64>) -> PyResult<()> {
        let columns = self.0.columns();
        let values = values.as_slice_mut()?;
        stoppable(py, None, |stop| {
            let mut reader = self.0.rows(0..(values.len() / columns.len()) as u64)?;
            for block in values.chunks_mut(DRAWN_TOGETHER * columns.len()) {
                stop.check()?;
                let rows = reader.next_block(DRAWN_TOGETHER)?;
                let cells = rows.iter().flat_map(|row| columns.iter().map(|&column| row.get(column)));
                for (value, cell) in block.iter_mut().zip(cells) {
                    *value = cell.unwrap_or(batch::Input::BLANK);
                }
            }
            Ok(())
        })
    }
}

/// The numbers by which a value in `unit` is multiplied and then divided, to be in the unit of keyword `name`.
#[pyfunction]
pub fn conversion(name: &str, unit: &str) -> PyResult<(f64, f64)> {
    let conversion = match name {
        "frequency" => Conversion::to_hertz(name, unit),
        "dt" => Conversion::to_seconds(name, unit),
        _ => Conversion::for_column(column(name)?, unit),
    };
    Ok(conversion.map_err(exception)?.fraction())
}

/// The unit that kerrspiral has for the column `name`.
#[pyfunction]
pub fn own_unit(name: &str) -> PyResult<&'static str> {
    Ok(Conversion::own_unit(column(name)?))
}

/// The unit that the `label` of an array states for the keyword `name`, unless that is our own.
#[pyfunction]
pub fn other_unit_in_label<'a>(name: &str, label: &'a str) -> Option<&'a str> {
    batch::other_unit_in_name(label, column(name).ok()?)
}

/// The warning for so many rows that may have FastEMRIWaveforms' orientation.
#[pyfunction]
pub fn few_orientation_warning(rows: u64) -> Option<String> {
    batch::few_orientation_warning(rows)
}
