//! Inspirals from columns in memory to records in memory.

use kerrspiral::batch::{Block, Column, Row, Summarizer};
use kerrspiral::{Backend, BackendChoice, Result, State};
use numpy::{PyArray1, PyReadonlyArray1, PyReadwriteArray1};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use rayon::prelude::*;

use crate::convert::{column, exception, row, system};
use crate::settings::Settings;
use crate::threads::{Stop, stoppable};

/// Below this, `auto` stays on the CPU: looking for a GPU alone takes longer than the rows do.
const FEWEST_GPU_ROWS: usize = 1000;

/// Settings, and the columns that rows will have.
#[pyclass(frozen, module = "kerrspiral._native")]
pub struct Batch {
    settings: Py<Settings>,
    columns: Vec<Column>,
    on_cpu: Summarizer,
}

#[pymethods]
impl Batch {
    #[new]
    fn new(settings: Py<Settings>, names: Vec<String>) -> PyResult<Self> {
        let columns: Vec<_> = names.iter().map(|name| column(name)).collect::<PyResult<_>>()?;
        let job = &settings.get().job;
        Column::check(&columns).map_err(exception)?;
        if job.noise.is_some() && !columns.contains(&Column::Distance) {
            return Err(PyValueError::new_err("distance is missing; an SNR needs it"));
        }
        let on_cpu = Summarizer::new(job, &columns, None).map_err(exception)?;
        Ok(Self { settings, columns, on_cpu })
    }

    fn fields(&self) -> Vec<(&'static str, String)> {
        self.on_cpu.layout().fields()
    }

    /// Fills the bytes of the two arrays, and returns why the first bad row did not run.
    ///
    /// `numbers` has a value for each column, and each of `arrays` replaces one, by its position.
    fn fill(
        &self,
        py: Python<'_>,
        numbers: Vec<f64>,
        arrays: Vec<(usize, PyReadonlyArray1<'_, f64>)>,
        mut summary: PyReadwriteArray1<'_, u8>,
        mut trajectories: PyReadwriteArray1<'_, u8>,
    ) -> PyResult<Option<String>> {
        let mut common = Row::new(0);
        self.columns.iter().zip(numbers).for_each(|(&column, value)| common.set(column, value));
        let arrays = arrays.iter().map(|(position, array)| Ok((self.columns[*position], array.as_slice()?)));
        let arrays: Vec<_> = arrays.collect::<PyResult<_>>()?;
        let mut output = Output {
            summary: summary.as_slice_mut()?,
            trajectories: trajectories.as_slice_mut()?,
            first_fault: None,
        };
        let (count, settings) =
            (output.summary.len() / self.on_cpu.layout().record_bytes(), self.settings.get());

        let opened = match settings.machine.choice {
            BackendChoice::Cpu => None,
            BackendChoice::Auto if count < FEWEST_GPU_ROWS => None,
            _ => Some(Summarizer::new(&settings.opened(py)?, &self.columns, None).map_err(exception)?),
        };
        let summarizer = opened.as_ref().unwrap_or(&self.on_cpu);
        let row = |index: usize| {
            let mut row = common.clone();
            arrays.iter().for_each(|(column, values)| row.set(*column, values[index]));
            row
        };
        if count == 1 && settings.job.noise.is_none() {
            py.detach(|| summarizer.summarize(&[row(0)]).map(|block| output.append(block)))
                .map_err(exception)?;
        } else {
            stoppable(py, settings.machine.threads, |stop| output.fill(summarizer, count, row, stop))?;
        }
        Ok(output.first_fault)
    }
}

/// The parts of the arrays that are still to be written.
struct Output<'a> {
    summary: &'a mut [u8],
    trajectories: &'a mut [u8],
    first_fault: Option<String>,
}

impl Output<'_> {
    fn fill(
        &mut self,
        summarizer: &Summarizer,
        count: usize,
        row: impl Fn(usize) -> Row + Sync,
        stop: &Stop,
    ) -> Result<()> {
        let (step, mut rows, mut unwritten) = (summarizer.block_rows(), Vec::new(), None);
        for first in (0..count).step_by(step) {
            stop.check()?;
            (first..count.min(first + step))
                .into_par_iter()
                .with_min_len(1024)
                .map(&row)
                .collect_into_vec(&mut rows);
            // Fresh pages are slow to touch, so one block is copied while the next evolves.
            let write = || unwritten.take().map(|block| self.append(block));
            let block = rayon::join(write, || summarizer.summarize(&rows)).1?;
            unwritten = Some(block);
        }
        unwritten.into_iter().for_each(|block| self.append(block));
        Ok(())
    }

    fn append(&mut self, block: Block) {
        let states = bytemuck::cast_slice(&block.trajectories);
        for (rest, bytes) in [(&mut self.summary, &block.summary[..]), (&mut self.trajectories, states)] {
            rest.split_off_mut(..bytes.len()).expect("the arrays hold every row").copy_from_slice(bytes);
        }
        if self.first_fault.is_none() {
            self.first_fault = block.tally.first_bad_rows.into_iter().next().map(|bad| bad.cause);
        }
    }
}

/// The states of one system at ascending times, as consecutive numbers.
#[pyfunction]
pub fn states_at<'py>(
    py: Python<'py>,
    settings: &Settings,
    values: Vec<(String, f64)>,
    seconds: PyReadonlyArray1<'py, f64>,
) -> PyResult<Bound<'py, PyArray1<f64>>> {
    let (evolver, system, seconds) =
        (settings.evolver(&Backend::cpu())?, system(&row(&values)?)?, seconds.as_slice()?);
    let states: Vec<State> = py.detach(|| evolver.states_at(&system, seconds)).map_err(exception)?;
    Ok(PyArray1::from_vec(py, bytemuck::cast_vec(states)))
}
