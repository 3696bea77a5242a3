//! The path of one spinning body.

use kerrspiral::Backend;
use numpy::{PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;

use crate::convert::{exception, row, system};
use crate::settings::Settings;

/// An inspiral that is integrated once, and then read at any times.
#[pyclass(frozen, module = "kerrspiral._native")]
pub struct Trajectory(kerrspiral::Trajectory);

#[pymethods]
impl Trajectory {
    #[new]
    fn new(
        py: Python<'_>,
        settings: &Settings,
        values: Vec<(String, f64)>,
        backwards: bool,
    ) -> PyResult<Self> {
        let evolver = settings.evolver(&Backend::cpu())?;
        let system = system(&row(&values)?)?;
        let find = if backwards { kerrspiral::Trajectory::backwards } else { kerrspiral::Trajectory::new };
        Ok(Self(py.detach(|| find(&evolver, &system)).map_err(exception)?))
    }

    /// How long it lasts.
    fn seconds(&self) -> f64 {
        self.0.end().t
    }

    /// What the user should know about it.
    fn warnings(&self) -> Vec<&'static str> {
        self.0.warnings()
    }

    /// The positions at these times, as consecutive numbers.
    fn at<'py>(&self, seconds: PyReadonlyArray1<'py, f64>) -> PyResult<Bound<'py, PyArray1<f64>>> {
        let py = seconds.py();
        let seconds = seconds.as_slice()?;
        let positions = py.detach(|| self.0.at_times(seconds)).map_err(exception)?;
        Ok(PyArray1::from_vec(py, bytemuck::cast_vec(positions)))
    }

    /// The polar phase less the azimuthal one, at these times.
    fn polar_minus_azimuthal<'py>(
        &self,
        seconds: PyReadonlyArray1<'py, f64>,
    ) -> PyResult<Bound<'py, PyArray1<f64>>> {
        let py = seconds.py();
        let seconds = seconds.as_slice()?;
        let phases = py.detach(|| self.0.polar_minus_azimuthal(seconds)).map_err(exception)?;
        Ok(PyArray1::from_vec(py, phases))
    }
}
