//! One band of the table on the device, in the buffers of shaders/inspiral/layout.wgsl.

use kerrspiral_kernels::inspiral::table::{Band, FUNCTIONS, MAX_PATCHES, Series};
use kerrspiral_kernels::inspiral::tuning::SAMPLES_PER_TICK;
use kerrspiral_kernels::inspiral::{Point, RULE, Settings};
use kerrspiral_kernels::number::LANES;

use super::real::Real;
use crate::device::{Buffer, Gpu};
use crate::error::Result;

/// The loop iterations of one dispatch. llvmpipe silently ends every loop once an invocation has made 65,535.
const MAX_ITERATIONS: usize = 55_000;
/// A generous count of the iterations of a step that do not depend on the table.
const FIXED_ITERATIONS: usize = 200;
/// The working memory of the inspirals that run together on a hardware GPU.
const HARDWARE_SCRATCH_BYTES: usize = 512 << 20;
/// The same on a software device, which takes it from the host's memory.
const SOFTWARE_SCRATCH_BYTES: usize = 96 << 20;
/// The most bytes of samples that are downloaded at once.
const POINT_BYTES: usize = 32 << 20;
/// The numbers of the shader's `Series`.
const SERIES_FIELDS: usize = 5;

/// How the work on one band is divided.
pub(super) struct Plan {
    /// The most terms of a series once the spin is summed.
    most_terms: usize,
    /// The inspirals that run together.
    pub capacity: usize,
    pub scratch_bytes: usize,
    /// The steps that each inspiral takes in one dispatch.
    pub ticks: usize,
}

impl Plan {
    pub fn new<R: Real>(gpu: &Gpu, band: &Band, samples: usize, tasks: usize) -> Self {
        let most_terms = largest(band, |series| series.depths.len());
        let most_rows = largest(band, |series| series.rows.len());
        let most_coefficients = largest(band, |series| series.coefficients.len());

        // An inspiral keeps all functions at its spin, and four functions at the nodes of its step.
        let bytes_per_inspiral = (FUNCTIONS * most_terms + 4 * LANES * most_rows) * size_of::<R>();
        let allowed = if gpu.adapter.hardware { HARDWARE_SCRATCH_BYTES } else { SOFTWARE_SCRATCH_BYTES };
        let fit_in_scratch = allowed.min(gpu.largest_buffer()) / bytes_per_inspiral;
        let fit_in_points = POINT_BYTES / (samples * size_of::<Point>()).max(1);
        let capacity = fit_in_scratch.min(fit_in_points).clamp(1, tasks);

        // Bounds on the iterations of the sums over spin, distance and eccentricity, and of the samples.
        let in_sums = 2 * most_coefficients + 8 * most_terms + 16 * most_rows;
        let in_samples = 8 * samples.min(SAMPLES_PER_TICK);
        let ticks = (MAX_ITERATIONS / (in_sums + in_samples + FIXED_ITERATIONS)).max(1);
        Self { most_terms, capacity, scratch_bytes: capacity * bytes_per_inspiral, ticks }
    }
}

/// The buffers that all inspirals of a band share, under the shader's names.
pub(super) struct BandBuffers {
    pub settings: Buffer,
    pub shape: Buffer,
    pub counts: Buffer,
    pub coefficients: Buffer,
}

impl BandBuffers {
    pub fn upload<R: Real>(gpu: &Gpu, band: &Band, settings: &Settings, plan: &Plan) -> Result<Self> {
        let patches = band.patches.len();
        let mut shape = vec![
            settings.matching as usize,
            settings.samples,
            patches,
            plan.most_terms,
            plan.capacity,
            plan.ticks,
        ];
        let shape_length = shape.len() + 2 * MAX_PATCHES * SERIES_FIELDS;
        let mut counts = Vec::<u32>::new();
        let mut coefficients = Vec::<R>::new();
        for series in all_series(band) {
            let first_row = counts.len();
            let first_depth = first_row + series.rows.len();
            let first_coefficient = coefficients.len() / LANES;
            let fields: [usize; SERIES_FIELDS] =
                [first_row, series.rows.len(), first_depth, series.depths.len(), first_coefficient];
            shape.extend(fields);
            counts.extend(series.rows.iter().chain(&series.depths).map(|&count| u32::from(count)));
            coefficients.extend(series.coefficients.iter().flat_map(|group| group.0).map(R::round));
        }
        shape.resize(shape_length, 0);
        let shape: Vec<u32> = shape.into_iter().map(|number| number as u32).collect();
        Ok(Self {
            settings: gpu.upload(&settings_numbers::<R>(band, settings))?,
            shape: gpu.upload(&shape)?,
            counts: gpu.upload(&counts)?,
            coefficients: gpu.upload(&coefficients)?,
        })
    }
}

/// The shader's `Settings`, field by field.
fn settings_numbers<R: Real>(band: &Band, settings: &Settings) -> Vec<R> {
    let layer = band.layer;
    let mut numbers = bytemuck::cast_slice::<_, f64>(std::slice::from_ref(&*RULE)).to_vec();
    numbers.push(layer.top);
    numbers.extend(layer.width);
    numbers.extend([layer.bend, layer.bent_top(), settings.stop, settings.max_e]);
    numbers.extend(R::SEARCH_TOLERANCES);
    // The struct holds vectors of four, so its size is a multiple of theirs.
    let length = (numbers.len() + MAX_PATCHES + 1).next_multiple_of(4);
    numbers.push(band.patches[0].roots[1]);
    numbers.extend(band.patches.iter().map(|patch| patch.roots[0]));
    numbers.resize(length, 0.0);
    R::round_all(&numbers)
}

fn all_series(band: &Band) -> impl Iterator<Item = &Series> {
    band.patches.iter().flat_map(|patch| &patch.groups)
}

fn largest(band: &Band, count: fn(&Series) -> usize) -> usize {
    all_series(band).map(count).max().unwrap_or(0)
}
