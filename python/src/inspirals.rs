//! Inspirals from columns in memory to records in memory.

use std::sync::Arc;

use kerrspiral::Result;
use kerrspiral::batch::{self, Block, Column, Job, Row, Summarizer};
use numpy::{PyReadonlyArray1, PyReadwriteArray1};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use rayon::prelude::*;

use crate::convert::{column, exception, object};
use crate::input::Input;
use crate::settings::Settings;
use crate::threads::{Stop, interruptible, stoppable};

/// Making a row is quick, so a thread that makes rows takes at least this many.
const ROWS_PER_TASK: usize = 1024;

/// How many rows a thread evolves between two looks for a signal. They take a slow core up to 0.25 s.
const ROWS_PER_LOOK: usize = 4096;

/// Settings, and the columns that rows will have.
#[pyclass(frozen, module = "kerrspiral._native")]
pub struct Batch {
    settings: Py<Settings>,
    columns: Vec<Column>,
    /// Where the rows come from, if not from the arguments of `fill`.
    input: Option<Arc<batch::Input>>,
    on_cpu: Arc<Summarizer>,
}

fn summarizer(job: &Job, columns: &[Column], input: Option<&batch::Input>) -> PyResult<Arc<Summarizer>> {
    let summarizer = match input {
        Some(input) => Summarizer::for_input(job, input),
        None => Summarizer::new(job, columns, None),
    };
    summarizer.map(Arc::new).map_err(exception)
}

#[pymethods]
impl Batch {
    #[new]
    fn new(settings: Py<Settings>, names: Vec<String>) -> PyResult<Self> {
        let columns: Vec<_> = names.iter().map(|name| column(name)).collect::<PyResult<_>>()?;
        let job = &settings.get().job;
        Column::check(&columns).map_err(exception)?;
        let on_cpu = summarizer(job, &columns, None)?;
        if job.noise.is_some() && !Column::Distance.follows_from(&columns) {
            return Err(PyValueError::new_err("distance is missing; an SNR needs it, or a redshift"));
        }
        Ok(Self { settings, columns, input: None, on_cpu })
    }

    /// The batch of the rows of `input`.
    #[staticmethod]
    fn of_input(settings: Py<Settings>, input: &Input) -> PyResult<Self> {
        let on_cpu = summarizer(&settings.get().job, &[], Some(&input.0))?;
        Ok(Self { settings, columns: Vec::new(), input: Some(input.0.clone()), on_cpu })
    }

    /// The name and the NumPy type of each field of the summary.
    fn fields(&self) -> Vec<(&str, String)> {
        self.on_cpu.layout().all_fields()
    }

    /// The counts that sum up these records, or `None` if they have no SNRs.
    fn findings<'py>(&self, summary: PyReadonlyArray1<'py, u8>) -> PyResult<Bound<'py, PyAny>> {
        let findings = self.on_cpu.findings(summary.as_slice()?);
        object(summary.py(), serde_json::json!(findings))
    }

    /// What the user should know about the SNRs of these records, of which so many `ran`.
    fn warnings(&self, summary: PyReadonlyArray1<'_, u8>, ran: u64) -> PyResult<Vec<String>> {
        let findings = self.on_cpu.findings(summary.as_slice()?);
        Ok(findings.map_or_else(Vec::new, |findings| findings.warnings(ran)))
    }

    /// Fills the bytes of the arrays, and returns why the first bad row did not run.
    ///
    /// `numbers` has a value for each column, and each of `arrays` replaces one, by its position.
    fn fill(
        &self,
        py: Python<'_>,
        numbers: Vec<f64>,
        arrays: Vec<(usize, PyReadonlyArray1<'_, f64>)>,
        mut summary: PyReadwriteArray1<'_, u8>,
        mut trajectories: PyReadwriteArray1<'_, u8>,
        mut covariance: Option<PyReadwriteArray1<'_, u8>>,
    ) -> PyResult<Option<String>> {
        let mut rows = Rows { shared: Row::new(0), varying: Vec::new() };
        for (&column, number) in self.columns.iter().zip(numbers) {
            rows.shared.set(column, number);
        }
        for (position, array) in &arrays {
            rows.varying.push((self.columns[*position], array.as_slice()?));
        }
        let mut output = Output {
            summary: summary.as_slice_mut()?,
            trajectories: trajectories.as_slice_mut()?,
            covariance: covariance.as_mut().map(|array| array.as_slice_mut()).transpose()?,
            first_fault: None,
        };
        let count = output.summary.len() / self.on_cpu.layout().record_bytes();
        let settings = self.settings.get();

        let backend = settings.backend(py, count as u64)?;
        let is_on_gpu = backend.kind() == "gpu";
        let is_software = backend.is_software();
        let summarizer = match is_on_gpu {
            true => &summarizer(&settings.job_on(backend), &self.columns, self.input.as_deref())?,
            false => &self.on_cpu,
        };
        let threads = settings.machine.threads;
        let has_snrs = settings.job.noise.is_some();
        let blocks = Blocks { py, summarizer, threads, is_row_by_row: has_snrs && !is_on_gpu };
        if let Some(input) = &self.input {
            let mut reader = input.rows(0..input.len()).map_err(exception)?;
            blocks.fill(&mut output, |at_most| reader.next_block(at_most))?;
        } else if has_snrs || is_software {
            let mut left = (0..count).map(|index| rows.get(index));
            blocks.fill(&mut output, |at_most| Ok(left.by_ref().take(at_most).collect()))?;
        } else if count == 1 {
            // One inspiral is too short to be worth a hand-over to the pool.
            let block = py.detach(|| summarizer.summarize(&[rows.get(0)])).map_err(exception)?;
            output.append(block);
        } else {
            stoppable(py, threads, |stop| {
                let at_most =
                    if is_on_gpu { usize::MAX } else { ROWS_PER_LOOK * rayon::current_num_threads() };
                output.fill(summarizer, &rows, count, summarizer.block_rows().min(at_most), stop)
            })?;
        }
        Ok(output.first_fault)
    }
}

/// The input of a call.
struct Rows<'a> {
    /// The values that all rows have.
    shared: Row,
    /// The columns that have a value for each row.
    varying: Vec<(Column, &'a [f64])>,
}

impl Rows<'_> {
    fn get(&self, index: usize) -> Row {
        let mut row = self.shared.clone();
        for &(column, values) in &self.varying {
            row.set(column, values[index]);
        }
        row
    }
}

/// The parts of the arrays that are still to be written.
struct Output<'a> {
    summary: &'a mut [u8],
    trajectories: &'a mut [u8],
    covariance: Option<&'a mut [u8]>,
    first_fault: Option<String>,
}

impl Output<'_> {
    /// Evolves the first `count` rows, block by block.
    fn fill(
        &mut self,
        summarizer: &Summarizer,
        rows: &Rows,
        count: usize,
        block_rows: usize,
        stop: &Stop,
    ) -> Result<()> {
        let mut block_input = Vec::new();
        let mut unwritten = None;
        for first in (0..count).step_by(block_rows) {
            stop.check()?;
            (first..count.min(first + block_rows))
                .into_par_iter()
                .with_min_len(ROWS_PER_TASK)
                .map(|index| rows.get(index))
                .collect_into_vec(&mut block_input);
            // Fresh pages are slow to touch, so one block is copied while the next evolves.
            let write_previous = || {
                if let Some(previous) = unwritten.take() {
                    self.append(previous);
                }
            };
            let ((), block) = rayon::join(write_previous, || summarizer.summarize(&block_input));
            unwritten = Some(block?);
        }
        if let Some(last) = unwritten {
            self.append(last);
        }
        Ok(())
    }

    fn append(&mut self, block: Block) {
        write_front(&mut self.summary, &block.summary);
        write_front(&mut self.trajectories, bytemuck::cast_slice(&block.trajectories));
        if let Some(covariance) = &mut self.covariance {
            write_front(covariance, bytemuck::cast_slice(&block.measured_arrays[0]));
        }
        if self.first_fault.is_none() {
            self.first_fault = block.tally.first_bad_rows.into_iter().next().map(|bad| bad.cause);
        }
    }
}

/// Evolves rows in blocks that borrow nothing from Python, so that Ctrl-C need not wait for one to end.
struct Blocks<'a> {
    py: Python<'a>,
    summarizer: &'a Arc<Summarizer>,
    threads: Option<usize>,
    /// Whether to look for a stop before each row. This does not suit a GPU, which needs many rows at a time.
    is_row_by_row: bool,
}

impl Blocks<'_> {
    /// `next_rows` gives up to as many rows as it is asked for, and none at the end.
    fn fill(
        &self,
        output: &mut Output,
        mut next_rows: impl FnMut(usize) -> Result<Vec<Row>> + Send,
    ) -> PyResult<()> {
        let summarizer = self.summarizer;
        loop {
            let rows = stoppable(self.py, self.threads, |_| next_rows(summarizer.block_rows()))?;
            if rows.is_empty() {
                return Ok(());
            }
            for block in self.summarize(rows)? {
                output.append(block);
            }
        }
    }

    fn summarize(&self, rows: Vec<Row>) -> PyResult<Vec<Block>> {
        let summarizer = self.summarizer.clone();
        let together = if self.is_row_by_row { 1 } else { rows.len() };
        interruptible(self.py, self.threads, move |stop| {
            // Rows differ much in cost, so threads take them one at a time.
            let parts = rows.par_chunks(together).with_max_len(1);
            parts.map(|part| stop.check().and_then(|()| summarizer.summarize(part))).collect()
        })
    }
}

/// Copies `bytes` to the front of `rest`, which then holds only what comes after them.
fn write_front(rest: &mut &mut [u8], bytes: &[u8]) {
    rest.split_off_mut(..bytes.len()).expect("the arrays hold every row").copy_from_slice(bytes);
}
