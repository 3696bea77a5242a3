//! Histograms of a population's inputs and results.

use super::colours::{DEEP_BLUE, GREY, VERMILION};
use super::rows::{is_worth_showing, present, scan_ran};
use super::scale::Scale;
use super::{figure, labels, marks, notes};
use crate::batch::Results;
use crate::error::Result;

const INPUTS: [&str; 8] = ["m1", "m2", "a", "p0", "e0", "chi2", "distance", "redshift"];
const RESULTS: [&str; 8] =
    ["t", "e", "phase_phi", "max_delta_phase_r", "plunge_delta_phase_phi", "snr", "snr_sky", "dephasing"];

/// About this many rows choose the axes; then all rows are counted.
const ROWS_FOR_SCALES: u64 = 100_000;

/// The number of bins grows as the root of the number of rows, within these limits.
const FEWEST_BINS: usize = 10;
const MOST_BINS: usize = 60;

const PANEL_SIZE: (u32, u32) = (680, 440);

struct Histogram<'a> {
    field: &'a str,
    scale: Scale,
    /// The rows in each bin.
    all: Vec<u64>,
    /// Those of them that were not cut at the table's edge.
    whole: Vec<u64>,
    outside: u64,
}

impl<'a> Histogram<'a> {
    fn new(field: &'a str, sample: Vec<f64>) -> Self {
        let bins = (2 * sample.len().isqrt()).clamp(FEWEST_BINS, MOST_BINS);
        // The margin holds the extremes that the sample missed.
        let scale = Scale::suiting(sample).padded(1e-4);
        Self { field, scale, all: vec![0; bins], whole: vec![0; bins], outside: 0 }
    }

    fn count(&mut self, value: f64, is_cut: bool) {
        match self.scale.bin(value, self.all.len()) {
            Some(bin) => {
                self.all[bin] += 1;
                self.whole[bin] += u64::from(!is_cut);
            }
            None => self.outside += 1,
        }
    }

    fn draw(&self, area: &figure::Area) -> figure::Drawn {
        let tallest = self.all.iter().copied().max().unwrap_or(0).max(5) as f64;
        let rows = match self.outside {
            0 => "rows".into(),
            outside => format!("rows ({outside} off the axis)"),
        };
        let counts = Scale::new(0.0, 1.05 * tallest, false);
        let chart = figure::axes(area, (self.scale, labels::field(self.field)), (counts, &rows))?;
        if self.all != self.whole {
            marks::bars(&chart, self.scale, &self.all, GREY)?;
        }
        let colour = if RESULTS.contains(&self.field) { VERMILION } else { DEEP_BLUE };
        marks::bars(&chart, self.scale, &self.whole, colour)
    }
}

/// `shared` says what all rows have in common.
pub(super) fn draw(results: &Results, shared: &[String]) -> Result<String> {
    let rows = results.manifest().rows();
    let ran = results.manifest().counts().ran();
    let fields = present(results, &[&INPUTS[..], &RESULTS].concat());
    let mut histograms = Vec::new();
    for (field, sample) in fields.iter().zip(samples(results, &fields)?) {
        if is_worth_showing(field, &sample) {
            histograms.push(Histogram::new(field, sample));
        }
    }
    let shown: Vec<_> = histograms.iter().map(|histogram| histogram.field).collect();
    scan_ran(results, &shown, |ran, values| {
        for (histogram, &value) in histograms.iter_mut().zip(values) {
            histogram.count(value, ran.is_cut);
        }
    })?;

    let title = format!("The {ran} of {rows} rows that ran: the systems in blue, their results in orange");
    let mut notes = shared.to_vec();
    notes.extend(notes::cut_rows(results, "Grey"));
    let columns = if histograms.len() <= 4 { 2 } else { 3 };
    figure::panels(&title, &notes, histograms.len(), columns, PANEL_SIZE, |position, area| {
        histograms[position].draw(area)
    })
}

/// For each field, its values in rows that are spread evenly through the run.
fn samples(results: &Results, fields: &[&str]) -> Result<Vec<Vec<f64>>> {
    let stride = results.manifest().counts().ran().div_ceil(ROWS_FOR_SCALES);
    let mut samples = vec![Vec::new(); fields.len()];
    let mut seen = 0;
    scan_ran(results, fields, |_, values| {
        if seen % stride == 0 {
            for (sample, &value) in samples.iter_mut().zip(values) {
                sample.push(value);
            }
        }
        seen += 1;
    })?;
    Ok(samples)
}
