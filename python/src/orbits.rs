//! One orbit: its constants, modes and fluxes.

use kerrspiral::{ModeIndex, Orbit, records};
use pyo3::prelude::*;

use crate::convert::{choice, exception, object, within};
use crate::settings::Machine;
use crate::threads::abandonable;

/// a, p, e and σ.
type Elements = (f64, f64, f64, Option<f64>);

fn solve((a, p, e, sigma): Elements) -> PyResult<Orbit> {
    sigma.map_or_else(|| Orbit::new(a, p, e), |sigma| Orbit::spinning(a, p, e, sigma)).map_err(exception)
}

#[pyfunction]
pub fn separatrix(a: f64, e: f64) -> PyResult<f64> {
    kerrspiral::separatrix(a, e).map_err(exception)
}

#[pyfunction]
pub fn orbit(py: Python<'_>, elements: Elements) -> PyResult<Bound<'_, PyAny>> {
    let record = py.detach(|| records::orbit(&solve(elements)?).map_err(exception))?;
    object(py, record.into())
}

#[pyfunction]
pub fn mode<'py>(
    py: Python<'py>,
    elements: Elements,
    index: (i64, i64, i64),
    fixed: &str,
    machine: (String, Option<i64>),
) -> PyResult<Bound<'py, PyAny>> {
    let ((l, m, n), signed) = (index, i32::MIN..=i32::MAX);
    let (m, n) = (within("m", m, signed.clone())?, within("n", n, signed)?);
    let index = ModeIndex { l: within("l", l, 0..=u32::MAX)?, m, n };
    let (orbit, fixed, machine) = (solve(elements)?, choice("fixed", fixed)?, Machine::new(machine)?);
    let backend = machine.backend(py)?;
    let work = move || {
        Ok(records::mode(records::inputs(&orbit), index, kerrspiral::mode(&orbit, index, fixed, &backend)?))
    };
    object(py, abandonable(py, machine.threads, work)?.into())
}

#[pyfunction]
pub fn flux<'py>(
    py: Python<'py>,
    elements: Elements,
    tolerance: f64,
    fixed: &str,
    machine: (String, Option<i64>),
) -> PyResult<Bound<'py, PyAny>> {
    let (orbit, fixed, machine) = (solve(elements)?, choice("fixed", fixed)?, Machine::new(machine)?);
    let backend = machine.backend(py)?;
    let work = move || Ok(records::flux(&orbit, &kerrspiral::flux(&orbit, fixed, tolerance, &backend)?));
    object(py, abandonable(py, machine.threads, work)?.into())
}
