//! All bands of a table on the device, in the buffers of shaders/inspiral/layout.wgsl.

use kerrspiral_kernels::inspiral::tuning::{
    NEWTON_ROUNDS, SAMPLE_ITERATIONS, SAMPLES_PER_TICK, TURN_ITERATIONS,
};
use kerrspiral_kernels::inspiral::{Course, PAIRS, PATH_PAIRS, RULE, Settings, Staircase};
use kerrspiral_kernels::number::LANES;
use rayon::prelude::*;

use super::real::Real;
use crate::device::{Buffer, Gpu};
use crate::error::Result;
use crate::table::Table;

/// The loop iterations of one dispatch. llvmpipe silently ends every loop once an invocation has made
/// 65,535. The limit also keeps a dispatch far below the time after which a driver resets its device.
const MAX_ITERATIONS: usize = 60_000;
/// The numbers of the shader's `Cell`.
pub(super) const CELL: usize = 11;
/// The series of a cell: those of the steps, and two of the leap.
const SERIES: usize = PAIRS.len() + 2;
/// The numbers in `counts` that say where a series is.
const HEADER: usize = 3;

/// The buffers that all inspirals of an evolver share, under the shader's names.
#[derive(Debug)]
pub(crate) struct DeviceTable {
    pub(super) settings: Buffer,
    pub(super) cells: Buffer,
    pub(super) counts: Buffer,
    pub(super) terms: Buffer,
    /// The first and the last cell of each band.
    pub(super) bands: Vec<[usize; 2]>,
}

impl DeviceTable {
    pub(super) fn upload<R: Real>(gpu: &Gpu, table: &Table, settings: &Settings) -> Result<Self> {
        let mut bands = Vec::new();
        let mut all_cells = Vec::new();
        for course in (0..table.bands().len()).map(|band| table.course(band)) {
            bands.push([all_cells.len(), all_cells.len() + course.cell_count() - 1]);
            all_cells.extend((0..course.cell_count()).map(|cell| (course, cell)));
        }
        // The CPU makes its series when it first needs them. Here all are needed, so all threads help.
        all_cells.par_iter().with_max_len(1).for_each(|(course, cell)| _ = course.leap(*cell));

        let mut packed =
            Packed::<R> { counts: vec![0; all_cells.len() * SERIES * HEADER], series: 0, terms: Vec::new() };
        let mut cells = Vec::new();
        let mut longest_turn = 0;
        for (course, cell) in all_cells {
            cells.extend(cell_numbers(course, cell).map(R::round));
            longest_turn = longest_turn.max(packed.add_cell(course, cell));
        }
        let in_samples = SAMPLE_ITERATIONS * SAMPLES_PER_TICK;
        // Every dispatch takes at least one turn.
        let iterations = MAX_ITERATIONS.saturating_sub(longest_turn + in_samples + TURN_ITERATIONS).max(1);
        Ok(Self {
            settings: gpu.upload(&settings_numbers::<R>(settings, iterations))?,
            cells: gpu.upload(&cells)?,
            counts: gpu.upload(&packed.counts)?,
            terms: gpu.upload(&packed.terms)?,
            bands,
        })
    }
}

/// The buffers `counts` and `terms` while they are filled.
struct Packed<R> {
    counts: Vec<u32>,
    /// The series so far.
    series: usize,
    terms: Vec<R>,
}

impl<R: Real> Packed<R> {
    /// Adds the series of a cell, and returns the most iterations that one turn spends on them.
    fn add_cell(&mut self, course: Course, cell: usize) -> usize {
        let mut iterations = 0;
        for (pair, series) in course.series(cell).iter().enumerate() {
            let sums = if pair < PATH_PAIRS { NEWTON_ROUNDS + 2 } else { 1 };
            iterations += sums * self.add(series);
        }
        iterations
            + match course.leap(cell) {
                Some(leap) => self.add(&leap.path) + self.add(&leap.shifts),
                None => self.add(&Staircase::<1>::default()) + self.add(&Staircase::<2>::default()),
            }
    }

    /// Adds a series, and returns the iterations of one sum. A series of one vector fills both halves of a pair.
    fn add<const W: usize>(&mut self, series: &Staircase<W>) -> usize {
        let header = [self.counts.len(), series.depths.len(), self.terms.len() / (2 * LANES)];
        self.counts[self.series * HEADER..][..HEADER].copy_from_slice(&header.map(|number| number as u32));
        self.series += 1;
        self.counts.extend(series.depths.iter().map(|&depth| u32::from(depth)));
        for term in &series.terms {
            let pairs: [[R; 2]; LANES] =
                std::array::from_fn(|lane| [R::round(term[0].0[lane]), R::round(term[W - 1].0[lane])]);
            self.terms.extend_from_slice(pairs.as_flattened());
        }
        series.terms.len() + series.depths.len()
    }
}

/// The shader's `Cell`, field by field.
fn cell_numbers(course: Course, cell: usize) -> [f64; CELL] {
    let [inner, outer] = course.roots(cell);
    let layer = course.band.layer;
    let [first, second, third] = layer.width;
    let [leap_top, inverse_width, factor] =
        course.leap(cell).map_or([0.0; 3], |leap| [leap.top, leap.layer.inverse_width, leap.layer.factor]);
    [
        inner,
        outer,
        layer.top,
        first,
        second,
        third,
        layer.bend,
        layer.bent_top(),
        leap_top,
        inverse_width,
        factor,
    ]
}

/// The shader's `Settings`, field by field.
pub(super) fn settings_numbers<R: Real>(settings: &Settings, iterations: usize) -> Vec<R> {
    let mut numbers = bytemuck::cast_slice::<_, f64>(std::slice::from_ref(&*RULE)).to_vec();
    numbers.extend([settings.stop, settings.max_e]);
    numbers.extend(R::SEARCH_TOLERANCES);
    numbers.extend([settings.matching as usize, settings.samples, iterations].map(|number| number as f64));
    // The struct holds vectors of four, so its size is a multiple of theirs.
    numbers.resize(numbers.len().next_multiple_of(4), 0.0);
    numbers.into_iter().map(R::round).collect()
}
