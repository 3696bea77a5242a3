//! The strain of one system.

use kerrspiral::{WaveformOptions, Workload};
use numpy::{Complex64, PyReadwriteArray1};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::convert::{row, system, within};
use crate::settings::Settings;
use crate::threads::{abandonable, stoppable};

/// The samples between two looks for a signal.
const CHUNK: usize = 1 << 19;

#[pyclass(frozen, module = "kerrspiral._native")]
pub struct Waveform {
    waveform: kerrspiral::Waveform,
    threads: Option<usize>,
}

#[pymethods]
impl Waveform {
    #[new]
    fn new(
        py: Python<'_>,
        settings: &Settings,
        values: Vec<(String, f64)>,
        dt: f64,
        mode_tolerance: f64,
        amplitude_nodes: Option<i64>,
    ) -> PyResult<Self> {
        let row = row(&values)?;
        let system = system(&row)?;
        // The row replaces this observer with its own.
        let any_observer = WaveformOptions::new(1.0, 0.0, 0.0);
        let mut options =
            row.waveform_options(&any_observer).map_err(|fault| PyValueError::new_err(fault.cause))?;
        options.dt = dt;
        options.mode_tolerance = mode_tolerance;
        if let Some(nodes) = amplitude_nodes {
            options.amplitude_nodes = Some(within("amplitude_nodes", nodes, 0..=usize::MAX)?);
        }
        let evolver = settings.evolver(&settings.machine.backend(py, Workload::Waveforms(1))?)?;
        let threads = settings.machine.threads;
        let waveform =
            abandonable(py, threads, move || kerrspiral::Waveform::new(&evolver, &system, &options))?;
        Ok(Self { waveform, threads })
    }

    fn samples(&self) -> usize {
        self.waveform.samples()
    }

    fn warnings(&self) -> Vec<String> {
        self.waveform.warnings()
    }

    fn fill(&self, py: Python<'_>, mut strain: PyReadwriteArray1<'_, Complex64>) -> PyResult<()> {
        let strain = strain.as_slice_mut()?;
        stoppable(py, self.threads, |stop| {
            for (index, chunk) in strain.chunks_mut(CHUNK).enumerate() {
                stop.check()?;
                self.waveform.fill(index * CHUNK, chunk)?;
            }
            Ok(())
        })
    }
}
