//! One orbit: its constants, modes and fluxes.

use kerrspiral::{ModeIndex, Orbit, Workload, records};
use numpy::{PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;

use crate::convert::{choice, exception, object, within};
use crate::settings::{Machine, MachineOptions};
use crate::threads::{abandonable, stoppable};

/// a, p, e and σ. Without σ, results come with their derivatives in σ at σ = 0.
type Elements = (f64, f64, f64, Option<f64>);

fn solve((a, p, e, sigma): Elements) -> PyResult<Orbit> {
    let orbit = match sigma {
        None => Orbit::new(a, p, e),
        Some(sigma) => Orbit::spinning(a, p, e, sigma),
    };
    orbit.map_err(exception)
}

#[pyfunction]
pub fn separatrix(a: f64, e: f64) -> PyResult<f64> {
    kerrspiral::separatrix(a, e).map_err(exception)
}

/// The same for each pair of `spins` and `eccentricities`. A NaN, as of a row that did not run, gives NaN.
#[pyfunction]
pub fn separatrices<'py>(
    py: Python<'py>,
    spins: PyReadonlyArray1<'py, f64>,
    eccentricities: PyReadonlyArray1<'py, f64>,
) -> PyResult<Bound<'py, PyArray1<f64>>> {
    let pairs = spins.as_slice()?.iter().zip(eccentricities.as_slice()?);
    let values = stoppable(py, None, |stop| {
        let solve = |(&a, &e): (&f64, &f64)| {
            stop.check()?;
            if a.is_nan() || e.is_nan() { Ok(f64::NAN) } else { kerrspiral::separatrix(a, e) }
        };
        pairs.map(solve).collect()
    })?;
    Ok(PyArray1::from_vec(py, values))
}

/// E, J_z, Ω_φ, Ω_θ and Ω_r.
#[pyfunction]
pub fn geodesic(a: f64, p: f64, e: f64) -> PyResult<(f64, f64, f64, f64, f64)> {
    let orbit = solve((a, p, e, None))?;
    let polar = orbit.omega_theta().expect("a geodesic has a polar frequency");
    Ok((orbit.energy(), orbit.angular_momentum(), orbit.omega_phi(), polar, orbit.omega_r()))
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
    machine: MachineOptions,
) -> PyResult<Bound<'py, PyAny>> {
    let (l, m, n) = index;
    let index = ModeIndex {
        l: within("l", l, 0..=u32::MAX)?,
        m: within("m", m, i32::MIN..=i32::MAX)?,
        n: within("n", n, i32::MIN..=i32::MAX)?,
    };
    let orbit = solve(elements)?;
    let fixed = choice("fixed", fixed)?;
    let machine = Machine::new(machine)?;
    let backend = machine.backend(py, Workload::Modes)?;
    let work = move || {
        let mode = kerrspiral::mode(&orbit, index, fixed, &backend)?;
        Ok(records::mode(records::inputs(&orbit), index, mode))
    };
    object(py, abandonable(py, machine.threads, work)?.into())
}

#[pyfunction]
pub fn flux<'py>(
    py: Python<'py>,
    elements: Elements,
    tolerance: f64,
    fixed: &str,
    machine: MachineOptions,
) -> PyResult<Bound<'py, PyAny>> {
    let orbit = solve(elements)?;
    let fixed = choice("fixed", fixed)?;
    let machine = Machine::new(machine)?;
    let backend = machine.backend(py, Workload::Modes)?;
    let work = move || {
        let flux = kerrspiral::flux(&orbit, fixed, tolerance, &backend)?;
        Ok(records::flux(&orbit, &flux))
    };
    object(py, abandonable(py, machine.threads, work)?.into())
}
