//! From rows to the records and arrays of their inspirals, in memory.

use rayon::prelude::*;

use super::array::{ArrayData, ArrayShape, ArrayType};
use super::column::Column;
use super::findings::Findings;
use super::input::Input;
use super::job::Job;
use super::label::IdType;
use super::layout::Layout;
use super::measurement::{Measured, Measurement, Ran, measurements};
use super::output::{SUMMARY, Settings, TRAJECTORIES};
use super::row::{Fault, Row};
use super::runner::{Computed, Queued, Task};
use super::tally::Tally;
use crate::error::{Error, Result, require};
use crate::inspiral::{Begun, Evolver, Flags, Inspiral, Start, State, Status, System};

/// The most rows of a block. They are enough to keep a GPU or many cores busy.
const BLOCK_ROWS: usize = 1 << 15;

/// The most bytes of results of a block. A run holds two blocks, and also the evolver's own buffers.
const BLOCK_BYTES: u64 = 32 << 20;

/// Checking or packing a row is so quick that a thread is given at least this many at a time.
const ROWS_PER_SHARE: usize = 1024;

/// The results of some rows, as the arrays store them.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Block {
    /// One record for each row, in the [`Summarizer::layout`].
    pub summary: Vec<u8>,
    /// The sampled states, row after row.
    pub trajectories: Vec<State>,
    /// The numbers of each of the [`Summarizer::measured_arrays`], row after row.
    pub measured_arrays: Vec<Vec<f64>>,
    /// How the rows ended.
    pub tally: Tally,
}

/// Rows whose inspirals the evolver has begun.
struct BegunRows {
    begun: Begun,
    systems: Vec<System>,
    /// The status of each row that describes no system.
    faults: Vec<Option<Status>>,
}

/// Evolves rows and packs their results as [`run`](super::run()) does, without touching the disk.
pub struct Summarizer {
    evolver: Evolver,
    layout: Layout,
    measurements: Vec<Box<dyn Measurement>>,
    measured_arrays: Vec<ArrayShape>,
    /// What stands for the measurements of a row that did not run.
    missing: Measured,
}

impl Summarizer {
    /// Prepares for rows that have these `columns` and this type of label.
    pub fn new(job: &Job, columns: &[Column], id: Option<IdType>) -> Result<Self> {
        require!(job.fisher.is_some() || !job.covariance, "covariance matrices need the option fisher");
        job.require_fisher_columns(columns)?;
        let evolver = Evolver::new(&job.table, job.options, &job.backend)?;
        let measurements = measurements(job, &evolver, columns)?;
        Ok(Self::with_measurements(evolver, columns, id, measurements))
    }

    /// Prepares for the rows of `input`, and for the columns that it keeps. It fails if the input lacks
    /// what the job needs.
    pub fn for_input(job: &Job, input: &Input) -> Result<Self> {
        let in_file = |error| Error::Input(format!("{}: {error}", input.path().display()));
        let needs_distance = job.noise.is_some() || job.fisher.is_some();
        if needs_distance {
            input.require_no_unread_distance()?;
        }
        job.require_fisher_columns(input.columns()).map_err(in_file)?;
        if needs_distance {
            input.require(Column::Distance, "an SNR")?;
        }
        let mut summarizer = Self::new(job, input.columns(), input.id_type())?;
        summarizer.layout.kept = input.kept().to_vec();
        Ok(summarizer)
    }

    pub(super) fn with_measurements(
        evolver: Evolver,
        columns: &[Column],
        id: Option<IdType>,
        measurements: Vec<Box<dyn Measurement>>,
    ) -> Self {
        let fields: Vec<_> = measurements.iter().flat_map(|measurement| measurement.fields()).collect();
        let measured_arrays: Vec<_> =
            measurements.iter().flat_map(|measurement| measurement.arrays()).collect();
        Self {
            evolver,
            missing: Measured::missing(fields.len(), &measured_arrays),
            layout: Layout::new(columns, id, fields),
            measurements,
            measured_arrays,
        }
    }

    /// The fields of the records.
    pub fn layout(&self) -> &Layout {
        &self.layout
    }

    /// The arrays of floats that the job asks for, besides the summary and the trajectories.
    pub fn measured_arrays(&self) -> &[ArrayShape] {
        &self.measured_arrays
    }

    /// The counts that sum up the records of `summary`, if the job asks for SNRs.
    pub fn findings(&self, summary: &[u8]) -> Option<Findings> {
        let offsets = Findings::FIELDS.map(|name| self.layout.measured_offset(name));
        let mut findings = Findings::empty(offsets.map(|offset| offset.is_some()))?;
        for record in summary.chunks_exact(self.layout.record_bytes()) {
            let read = |offset: usize| bytemuck::pod_read_unaligned(&record[offset..][..size_of::<f64>()]);
            findings.count(offsets.map(|offset| offset.map_or(f64::NAN, read)));
        }
        Some(findings)
    }

    /// How many rows to give [`Self::summarize`] at a time, to limit its time and its memory.
    pub fn block_rows(&self) -> usize {
        let row_bytes: u64 = self.arrays().iter().map(ArrayType::row_bytes).sum();
        let mut rows = ((BLOCK_BYTES / row_bytes) as usize).clamp(1, BLOCK_ROWS);
        for measurement in &self.measurements {
            rows = rows.min(measurement.rows_per_thread().saturating_mul(rayon::current_num_threads()));
        }
        rows
    }

    /// Evolves `rows` on the current rayon pool. One row with no SNR stays on the calling thread.
    pub fn summarize(&self, rows: &[Row]) -> Result<Block> {
        self.finish(self.begin(rows)?, rows)
    }

    /// The first half of [`Self::summarize`], which does not wait for a GPU.
    fn begin(&self, rows: &[Row]) -> Result<BegunRows> {
        let (systems, faults): (Vec<_>, Vec<_>) = match rows {
            [_] => rows.iter().map(|row| self.system_or_stand_in(row)).unzip(),
            _ => rows.par_iter().with_min_len(ROWS_PER_SHARE).map(|row| self.system_or_stand_in(row)).unzip(),
        };
        Ok(BegunRows { begun: self.evolver.begin(&systems)?, systems, faults })
    }

    /// The second half of [`Self::summarize`], for the same `rows`.
    fn finish(&self, BegunRows { begun, systems, faults }: BegunRows, rows: &[Row]) -> Result<Block> {
        let evolved = self.evolver.finish(begun, &systems)?;
        let mut inspirals = evolved.inspirals;
        for (inspiral, fault) in inspirals.iter_mut().zip(faults) {
            if let Some(status) = fault {
                *inspiral = Inspiral::failed(status);
            }
        }

        let measured = self.measure_all(rows, &systems, &inspirals)?;
        let mut trajectories = evolved.trajectories;
        self.fail_unmeasured(&measured, &mut inspirals, &mut trajectories);
        let mut measured_arrays = vec![Vec::new(); self.measured_arrays.len()];
        for (inspiral, measured) in inspirals.iter_mut().zip(&measured) {
            inspiral.flags = Flags(inspiral.flags.bits() | measured.flags.bits());
            for (array, part) in measured_arrays.iter_mut().zip(&measured.arrays) {
                array.extend_from_slice(part);
            }
        }

        let mut tally = Tally::default();
        for (i, (row, inspiral)) in rows.iter().zip(&inspirals).enumerate() {
            tally.count(row, inspiral, || self.explain(row, inspiral.status, measured.get(i)));
        }
        let summary = self.pack(rows, &inspirals, &measured);
        Ok(Block { summary, trajectories, measured_arrays, tally })
    }

    fn system(&self, row: &Row) -> Result<System, Fault> {
        let system = row.system()?;
        for measurement in &self.measurements {
            measurement.check(row)?;
        }
        Ok(system)
    }

    /// A faulty row is replaced by a system that cannot run. That keeps its place and gives it NaN results.
    fn system_or_stand_in(&self, row: &Row) -> (System, Option<Status>) {
        match self.system(row) {
            Ok(system) => (system, None),
            Err(fault) => {
                let start = Start::Orbit { p0: f64::NAN, e0: f64::NAN };
                (System::new(f64::NAN, f64::NAN, f64::NAN, start), Some(fault.status))
            }
        }
    }

    /// Why a row with this status did not run.
    fn explain(&self, row: &Row, status: Status, measured: Option<&Measured>) -> String {
        if let Some(fault) = measured.and_then(|measured| measured.fault.as_ref()) {
            return fault.cause.clone();
        }
        match self.system(row) {
            Ok(system) => self.evolver.explain(&system).unwrap_or_else(|| status.meaning().into()),
            Err(fault) => fault.cause,
        }
    }

    /// The measurements of each row. The list is empty if the job asks for none.
    fn measure_all(&self, rows: &[Row], systems: &[System], inspirals: &[Inspiral]) -> Result<Vec<Measured>> {
        if self.measurements.is_empty() {
            return Ok(Vec::new());
        }
        let ran = |i: usize| Ran { row: &rows[i], system: &systems[i], inspiral: &inspirals[i] };
        let ran: Vec<Ran> = (0..rows.len()).map(ran).filter(|ran| ran.inspiral.status.ran()).collect();
        let mut found = vec![Measured::default(); ran.len()];
        for measurement in &self.measurements {
            for (found, next) in found.iter_mut().zip(measurement.measure(&ran)?) {
                found.extend(next);
            }
        }
        let mut found = found.into_iter();
        Ok(inspirals
            .iter()
            .map(|inspiral| self.completed(inspiral.status.ran().then(|| found.next()).flatten()))
            .collect())
    }

    /// A row that did not run, or could not be measured, gets NaN in all its results.
    fn completed(&self, found: Option<Measured>) -> Measured {
        match found {
            None => self.missing.clone(),
            Some(Measured { fault: Some(fault), .. }) => {
                Measured { fault: Some(fault), ..self.missing.clone() }
            }
            Some(found) => {
                assert!(
                    found.has_shape_of(&self.missing),
                    "a measurement must fill the fields and arrays it names"
                );
                found
            }
        }
    }

    /// Makes each row whose measurement failed look like any other row that did not run.
    fn fail_unmeasured(&self, measured: &[Measured], inspirals: &mut [Inspiral], trajectories: &mut [State]) {
        let samples = self.evolver.options().samples;
        for (i, measured) in measured.iter().enumerate() {
            if let Some(fault) = &measured.fault {
                inspirals[i] = Inspiral::failed(fault.status);
                trajectories[i * samples..][..samples].fill(State::MISSING);
            }
        }
    }

    fn pack(&self, rows: &[Row], inspirals: &[Inspiral], measured: &[Measured]) -> Vec<u8> {
        let record_bytes = self.layout.record_bytes();
        let mut summary = vec![0; rows.len() * record_bytes];
        let pack_one = |(i, record): (usize, &mut [u8])| {
            let measured = measured.get(i).unwrap_or(&self.missing);
            self.layout.pack(&rows[i], &inspirals[i], &measured.fields, record);
        };
        match rows {
            [_] => pack_one((0, &mut summary)),
            _ => summary
                .par_chunks_mut(record_bytes)
                .with_min_len(ROWS_PER_SHARE)
                .enumerate()
                .for_each(pack_one),
        }
        summary
    }

    fn computed(&self, block: Block) -> Computed {
        let mut arrays = vec![ArrayData::Records(block.summary)];
        if self.samples() > 0 {
            arrays.push(ArrayData::Numbers(bytemuck::cast_vec(block.trajectories)));
        }
        arrays.extend(block.measured_arrays.into_iter().map(ArrayData::Numbers));
        Computed { arrays, entries: Vec::new(), tally: block.tally }
    }

    fn samples(&self) -> u64 {
        self.evolver.options().samples as u64
    }
}

impl Task for Summarizer {
    fn arrays(&self) -> Vec<ArrayType> {
        let summary = ArrayShape::new(SUMMARY, &[]);
        let mut arrays =
            vec![ArrayType::of_records(summary, &self.layout.all_fields(), self.layout.record_bytes())];
        if self.samples() > 0 {
            let trajectories = ArrayShape::new(TRAJECTORIES, &[self.samples()]);
            arrays.push(ArrayType::of_records(trajectories, &Layout::state_fields(), size_of::<State>()));
        }
        arrays.extend(self.measured_arrays.iter().cloned().map(ArrayType::of_numbers));
        arrays
    }

    fn settings(&self) -> Settings {
        self.measurements.iter().flat_map(|measurement| measurement.settings()).collect()
    }

    fn block_rows(&self) -> usize {
        Summarizer::block_rows(self)
    }

    fn compute(&self, rows: &[Row]) -> Result<Computed> {
        Ok(self.computed(self.summarize(rows)?))
    }

    fn queue(&self, rows: &[Row]) -> Result<Option<Queued<'_>>> {
        if self.evolver.backend().gpu().is_none() {
            return Ok(None);
        }
        let begun = self.begin(rows)?;
        Ok(Some(Box::new(move |rows| Ok(self.computed(self.finish(begun, rows)?)))))
    }
}
