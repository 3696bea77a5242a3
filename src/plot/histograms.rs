//! Histograms of a population's inputs and results.

use plotters::prelude::*;

use super::colours::COLOURS;
use super::figure;
use super::labels;
use super::rows::{is_worth_showing, present, scan_ran};
use super::scale::Scale;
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
    /// −1 for a field that is negative throughout, so that it too can have a logarithmic axis.
    sign: f64,
    scale: Scale,
    counts: Vec<u64>,
    outside: u64,
}

impl<'a> Histogram<'a> {
    fn new(field: &'a str, sample: Vec<f64>) -> Self {
        let is_negative_shift = field.contains("delta") && sample.iter().all(|&value| value < 0.0);
        let sign = if is_negative_shift { -1.0 } else { 1.0 };
        let bins = (2 * sample.len().isqrt()).clamp(FEWEST_BINS, MOST_BINS);
        // The margin holds the extremes that the sample missed.
        let scale = Scale::suiting(sample.into_iter().map(|value| sign * value).collect()).padded(1e-4);
        Self { field, sign, scale, counts: vec![0; bins], outside: 0 }
    }

    fn count(&mut self, value: f64) {
        let share = self.scale.share(self.sign * value);
        let bins = self.counts.len();
        if (0.0..1.0).contains(&share) {
            self.counts[(share * bins as f64) as usize] += 1;
        } else {
            self.outside += 1;
        }
    }

    fn draw(&self, area: &figure::Area) -> figure::Drawn {
        let tallest = self.counts.iter().copied().max().unwrap_or(0).max(5) as f64;
        let label = format!("{}{}", if self.sign < 0.0 { "−" } else { "" }, labels::field(self.field));
        let rows = match self.outside {
            0 => "rows".into(),
            outside => format!("rows ({outside} off the axis)"),
        };
        let mut chart =
            figure::axes(area, (self.scale, &label), (Scale::new(0.0, 1.05 * tallest, false), &rows))?;
        let edge = |bin: usize| self.scale.at(bin as f64 / self.counts.len() as f64);
        let bars = self.counts.iter().enumerate().filter(|&(_, &count)| count > 0);
        let colour = COLOURS[usize::from(RESULTS.contains(&self.field))].filled();
        chart.draw_series(
            bars.map(|(bin, &n)| Rectangle::new([(edge(bin), 0.0), (edge(bin + 1), n as f64)], colour)),
        )?;
        Ok(())
    }
}

pub(super) fn draw(results: &Results) -> Result<String> {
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
    scan_ran(results, &shown, |_, values| {
        for (histogram, &value) in histograms.iter_mut().zip(values) {
            histogram.count(value);
        }
    })?;

    let title = format!("The {ran} of {rows} rows that ran: the systems in blue, their results in orange");
    let columns = if histograms.len() <= 4 { 2 } else { 3 };
    figure::panels(&title, histograms.len(), columns, PANEL_SIZE, |position, area| {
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
