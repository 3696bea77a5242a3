//! What calls share: the table, the noise curve, the options and the machine.

use std::path::PathBuf;

use kerrspiral::batch::{Job, Sensitivity, noise_curve_in_units, noise_warning, read_noise_curve};
use kerrspiral::{Backend, BackendChoice, Evolver, FisherOptions, Options, Precision, Selection, Workload};
use numpy::{PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;

use crate::backends;
use crate::convert::{choice, exception, object, within};

/// A larger number of threads is taken for a mistake.
const MAX_THREADS: usize = 4096;

#[pyclass(frozen, module = "kerrspiral._native")]
pub struct Table(kerrspiral::Table);

#[pymethods]
impl Table {
    #[new]
    fn new(path: Option<PathBuf>) -> PyResult<Self> {
        match path {
            None => Ok(Self(kerrspiral::Table::embedded())),
            Some(path) => kerrspiral::Table::load(&path).map(Self).map_err(exception),
        }
    }

    fn info<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        object(py, serde_json::json!(self.0.info()))
    }

    fn rates<'py>(&self, py: Python<'py>, a: f64, p: f64, e: f64) -> PyResult<Bound<'py, PyAny>> {
        let rates = self.0.rates(a, p, e).map_err(exception)?;
        object(py, serde_json::json!(rates))
    }
}

#[pyclass(frozen, module = "kerrspiral._native")]
pub struct NoiseCurve(kerrspiral::NoiseCurve);

#[pymethods]
impl NoiseCurve {
    #[staticmethod]
    fn built_in(sensitivity: &str, foreground: Option<f64>) -> PyResult<Self> {
        let sensitivity: Sensitivity = choice("sensitivity", sensitivity)?;
        sensitivity.curve(foreground).map(Self).map_err(exception)
    }

    #[staticmethod]
    fn from_points(points: Vec<(f64, f64)>, units: [String; 2], names: [String; 2]) -> PyResult<Self> {
        let [units, names] = [&units, &names].map(|pair| pair.each_ref().map(String::as_str));
        noise_curve_in_units(points, units, names).map(Self).map_err(exception)
    }

    #[staticmethod]
    fn read(path: PathBuf) -> PyResult<Self> {
        read_noise_curve(&path).map(Self).map_err(exception)
    }

    /// What to tell the user if this cannot be the sensitivity of a detector like LISA.
    fn warning(&self) -> Option<String> {
        noise_warning(&self.0)
    }

    fn density<'py>(&self, frequencies: PyReadonlyArray1<'py, f64>) -> PyResult<Bound<'py, PyArray1<f64>>> {
        let densities = frequencies.as_slice()?.iter().map(|&frequency| self.0.density(frequency));
        Ok(PyArray1::from_iter(frequencies.py(), densities))
    }
}

/// The back end, the number of threads, the device and the turn, as Python gives them.
pub type MachineOptions = (String, Option<i64>, Option<String>, usize);

/// Where a call computes.
pub struct Machine {
    choice: BackendChoice,
    pub threads: Option<usize>,
    device: Option<String>,
    turn: usize,
}

impl Machine {
    pub fn new((backend, threads, device, turn): MachineOptions) -> PyResult<Self> {
        let threads = threads.map(|threads| within("threads", threads, 1..=MAX_THREADS)).transpose()?;
        let machine = Self { choice: choice("backend", &backend)?, threads, device, turn };
        machine.selection(Precision::Double).check().map_err(exception)?;
        Ok(machine)
    }

    /// The back end for work in double precision.
    pub fn backend(&self, py: Python<'_>, work: Workload) -> PyResult<Backend> {
        backends::open(py, &self.selection(Precision::Double), work)
    }

    /// It is made anew for each call, because it reads the environment.
    fn selection(&self, precision: Precision) -> Selection {
        let mut selection = Selection::new(self.choice, precision);
        selection.device = self.device.clone();
        selection.turn = self.turn;
        selection
    }
}

/// The options of Fisher matrices, as Python gives them.
#[derive(FromPyObject)]
struct Fisher {
    hold: Vec<String>,
    prior: Vec<(String, f64)>,
    min_snr: f64,
    covariance: bool,
}

impl Fisher {
    fn checked(&self) -> kerrspiral::Result<FisherOptions> {
        let mut options = FisherOptions::default();
        for name in &self.hold {
            options.held.push(name.parse()?);
        }
        for (name, width) in &self.prior {
            options.priors.push((name.parse()?, *width));
        }
        options.min_snr = self.min_snr;
        options.check()?;
        Ok(options)
    }
}

/// Checked options. They hold no device, so they stay valid across a fork.
#[pyclass(frozen, module = "kerrspiral._native")]
pub struct Settings {
    /// On the CPU, whatever `machine` says.
    pub job: Job,
    pub machine: Machine,
}

#[pymethods]
impl Settings {
    #[new]
    #[expect(clippy::too_many_arguments, reason = "they are the options of `kerrspiral run`")]
    fn new(
        matching: &str,
        gap: f64,
        mass_ratio: &str,
        precision: &str,
        samples: i64,
        table: Option<&Table>,
        noise: Option<&NoiseCurve>,
        amplitudes: Option<&str>,
        fisher: Option<Fisher>,
        machine: MachineOptions,
    ) -> PyResult<Self> {
        let mut options = Options::default();
        options.matching = choice("match", matching)?;
        options.gap = gap;
        options.mass_ratio = choice("mass_ratio", mass_ratio)?;
        options.precision = choice("precision", precision)?;
        options.samples = within("samples", samples, 0..=Options::MAX_SAMPLES)?;
        let table = table.map_or_else(kerrspiral::Table::embedded, |table| table.0.clone());
        let mut job = Job::new(table, options, Backend::cpu());
        job.noise = noise.map(|noise| noise.0.clone());
        job.amplitudes = amplitudes.map(|name| choice("amplitudes", name)).transpose()?;
        if let Some(fisher) = fisher {
            job.fisher = Some(fisher.checked().map_err(exception)?);
            job.covariance = fisher.covariance;
        }
        let settings = Self { job, machine: Machine::new(machine)? };
        // Making an evolver checks the options against each other and against the table.
        settings.evolver(&Backend::cpu())?;
        Ok(settings)
    }
}

impl Settings {
    pub fn evolver(&self, backend: &Backend) -> PyResult<Evolver> {
        Evolver::new(&self.job.table, self.job.options, backend).map_err(exception)
    }

    /// The back end for an input of so many rows.
    pub fn backend(&self, py: Python<'_>, rows: u64) -> PyResult<Backend> {
        backends::open(py, &self.machine.selection(self.job.options.precision), self.job.workload(rows))
    }

    /// The job, on this back end.
    pub fn job_on(&self, backend: Backend) -> Job {
        let mut job = self.job.clone();
        job.backend = backend;
        job
    }
}
