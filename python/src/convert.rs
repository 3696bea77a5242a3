//! Errors, names and counts on their way between Python and the library.

use std::fmt::Display;
use std::ops::RangeInclusive;

use clap::ValueEnum;
use kerrspiral::Error;
use kerrspiral::batch::{Column, Row};
use pyo3::exceptions::{PyArithmeticError, PyKeyboardInterrupt, PyRuntimeError, PyValueError};
use pyo3::prelude::*;

/// The exception for an error, with the command line's message.
pub fn exception(error: Error) -> PyErr {
    let message = error.to_string();
    match error {
        Error::Input(_) => PyValueError::new_err(message),
        Error::Io { source, .. } => std::io::Error::new(source.kind(), message).into(),
        Error::Accuracy(_) => PyArithmeticError::new_err(message),
        Error::Interrupted => PyKeyboardInterrupt::new_err(message),
        _ => PyRuntimeError::new_err(message),
    }
}

/// The value of option `name` that the command line spells `text`.
pub fn choice<T: ValueEnum>(name: &str, text: &str) -> PyResult<T> {
    if let Ok(value) = T::from_str(text, false) {
        return Ok(value);
    }
    let values = T::value_variants().iter().filter_map(T::to_possible_value);
    let names: Vec<_> = values.map(|value| value.get_name().to_owned()).collect();
    Err(PyValueError::new_err(format!(
        "{name} = '{text}' is unknown: it must be one of {}",
        names.join(", ")
    )))
}

/// An integer within `range`. A plain conversion would raise an `OverflowError` that names nothing.
pub fn within<T: TryFrom<i64> + PartialOrd + Display>(
    name: &str,
    value: i64,
    range: RangeInclusive<T>,
) -> PyResult<T> {
    match T::try_from(value) {
        Ok(value) if range.contains(&value) => Ok(value),
        _ => Err(PyValueError::new_err(format!(
            "{name} = {value} is out of range: it must be from {} to {}",
            range.start(),
            range.end()
        ))),
    }
}

/// The column of a catalogue that has this name.
pub fn column(name: &str) -> PyResult<Column> {
    let known = Column::ALL.iter().copied().find(|column| column.name() == name);
    known.ok_or_else(|| PyValueError::new_err(format!("{name} is not a column of a catalogue")))
}

/// The one row that has these values. Unlike in an array, NaN does not stand for a blank.
pub fn row(values: &[(String, f64)]) -> PyResult<Row> {
    let mut row = Row::new(0);
    for (name, value) in values {
        if !value.is_finite() {
            return Err(PyValueError::new_err(format!("{name} = {value} is not allowed: it must be finite")));
        }
        row.set(column(name)?, *value);
    }
    Ok(row)
}

/// The system that a row describes.
pub fn system(row: &Row) -> PyResult<kerrspiral::System> {
    row.system().map_err(|fault| PyValueError::new_err(fault.cause))
}

/// JSON as Python's own objects.
pub fn object<'py>(py: Python<'py>, value: serde_json::Value) -> PyResult<Bound<'py, PyAny>> {
    py.import("json")?.call_method1("loads", (value.to_string(),))
}
