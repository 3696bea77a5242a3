//! The strain of one system.

use kerrspiral::{ModeIndex, Modes, WaveformOptions, WeightedMode, Workload};
use numpy::{Complex64, PyArray1, PyReadonlyArray1, PyReadwriteArray1};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::convert::{row, system, within};
use crate::settings::Settings;
use crate::threads::{abandonable, stoppable};

/// The samples that each thread sums between two looks for a signal.
const CHUNK: usize = 1 << 16;

/// The fields of `kerrspiral._modes.WantedModes`.
#[derive(FromPyObject)]
struct WantedModes {
    listed: Option<Vec<(i64, i64, i64, f64)>>,
    mirrors: bool,
    l_max: Option<i64>,
    n_max: Option<i64>,
    spherical: bool,
}

impl WantedModes {
    fn checked(self) -> PyResult<Modes> {
        let limit =
            |name, value: Option<i64>| value.map(|value| within(name, value, 0..=u32::MAX)).transpose();
        let mut modes = Modes::default();
        modes.list = self.listed.map(|rows| rows.into_iter().map(weighted_mode).collect()).transpose()?;
        modes.mirrors = self.mirrors;
        modes.l_max = limit("l_max", self.l_max)?;
        modes.n_max = limit("n_max", self.n_max)?;
        modes.spherical = self.spherical;
        Ok(modes)
    }
}

fn weighted_mode((l, m, n, weight): (i64, i64, i64, f64)) -> PyResult<WeightedMode> {
    let signed = |name, value| within(name, value, -i32::MAX..=i32::MAX);
    let index = ModeIndex { l: within("l", l, 0..=u32::MAX)?, m: signed("m", m)?, n: signed("n", n)? };
    Ok(WeightedMode { index, weight })
}

/// The number of samples from t = 0 to `seconds`.
#[pyfunction]
pub fn samples_within(seconds: f64, dt: f64) -> f64 {
    kerrspiral::samples_within(seconds, dt)
}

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
        sampling: (f64, f64, Option<i64>),
        modes: WantedModes,
        backwards: bool,
    ) -> PyResult<Self> {
        let (dt, mode_tolerance, amplitude_nodes) = sampling;
        let modes = modes.checked()?;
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
        let prepare =
            if backwards { kerrspiral::Waveform::backwards } else { kerrspiral::Waveform::with_modes };
        let waveform = abandonable(py, threads, move || prepare(&evolver, &system, &options, &modes))?;
        Ok(Self { waveform, threads })
    }

    fn samples(&self) -> usize {
        self.waveform.samples()
    }

    fn seconds(&self) -> f64 {
        self.waveform.seconds()
    }

    fn frequencies<'py>(&self, py: Python<'py>) -> Bound<'py, PyArray1<f64>> {
        PyArray1::from_vec(py, self.waveform.frequencies())
    }

    fn warnings(&self) -> Vec<String> {
        self.waveform.warnings()
    }

    fn inspiral_warnings(&self) -> Vec<String> {
        self.waveform.inspiral_warnings()
    }

    fn mode_list(&self) -> Vec<(u32, i32, i32, f64)> {
        let listed = |WeightedMode { index: ModeIndex { l, m, n }, weight }| (l, m, n, weight);
        self.waveform.mode_list().into_iter().map(listed).collect()
    }

    fn fill_transform(
        &self,
        py: Python<'_>,
        frequencies: PyReadonlyArray1<'_, f64>,
        mut plus: PyReadwriteArray1<'_, Complex64>,
        mut cross: PyReadwriteArray1<'_, Complex64>,
    ) -> PyResult<()> {
        let frequencies = frequencies.as_slice()?;
        let plus = plus.as_slice_mut()?;
        let cross = cross.as_slice_mut()?;
        stoppable(py, self.threads, |stop| {
            self.waveform.fill_transform(frequencies, plus, cross, |_| stop.flow())
        })
    }

    fn fill(&self, py: Python<'_>, mut strain: PyReadwriteArray1<'_, Complex64>) -> PyResult<()> {
        let strain = strain.as_slice_mut()?;
        stoppable(py, self.threads, |stop| {
            let length = CHUNK * rayon::current_num_threads();
            for (index, chunk) in strain.chunks_mut(length).enumerate() {
                stop.check()?;
                self.waveform.fill(index * length, chunk)?;
            }
            Ok(())
        })
    }
}
