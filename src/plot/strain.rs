//! A waveform: the whole of it, and its first and last cycles.

use std::ops::Range;

use plotters::prelude::*;
use serde_json::Value;

use super::colours::{DEEP_BLUE, VERMILION};
use super::figure::{self, Area, Drawn};
use super::scale::Scale;
use super::{labels, marks};
use crate::batch::StoredWaveform;
use crate::error::Result;
use crate::inspiral::Flags;
use crate::units::YEAR_SECONDS;

const WIDTH: u32 = 1880;
const PANEL_HEIGHT: u32 = 480;

/// The whole waveform is drawn as its extremes in up to this many stretches of time.
const STRETCHES: u64 = 800;

/// A close view shows this many cycles of h₊, but no more than this many samples.
const CYCLES: usize = 10;
const MOST_SAMPLES: u64 = 4000;

/// The units of a time axis, in seconds. An axis takes the first of which it spans at least two.
const TIME_UNITS: [(f64, &str); 4] =
    [(YEAR_SECONDS, "years"), (86_400.0, "days"), (3600.0, "hours"), (60.0, "minutes")];

/// The points (seconds, strain) of a line.
type Curve = Vec<(f64, f64)>;

/// One panel.
struct View {
    /// What the time is counted from.
    origin: &'static str,
    caption: &'static str,
    curves: Vec<(Curve, ShapeStyle)>,
}

impl View {
    /// Both polarisations of the samples in `range`, against the time since the sample `zero`.
    fn of_samples(waveform: &StoredWaveform, range: Range<u64>, zero: u64) -> Result<Self> {
        let mut plus = Vec::new();
        let mut cross = Vec::new();
        waveform.scan(range, |sample, strain| {
            let seconds = (sample as f64 - zero as f64) * waveform.dt();
            plus.push((seconds, strain[0]));
            cross.push((seconds, strain[1]));
        })?;
        let curves = vec![(cross, VERMILION.stroke_width(2)), (plus, DEEP_BLUE.stroke_width(3))];
        Ok(Self { origin: "start", caption: "", curves })
    }

    /// The band that h₊ fills. Each of its stretches has at least `least_samples`, so that it holds peaks.
    fn of_band(waveform: &StoredWaveform, least_samples: u64) -> Result<Self> {
        let samples = waveform.samples();
        let stretches = (samples / least_samples).clamp(1, STRETCHES);
        let mut extremes = vec![[f64::INFINITY, f64::NEG_INFINITY]; stretches as usize];
        waveform.scan(0..samples, |sample, [plus, _]| {
            let [low, high] = &mut extremes[(sample * stretches / samples) as usize];
            *low = low.min(plus);
            *high = high.max(plus);
        })?;
        let length = (samples - 1) as f64 * waveform.dt() / stretches as f64;
        let mut lower = Vec::new();
        let mut upper = Vec::new();
        for (stretch, [low, high]) in extremes.into_iter().enumerate() {
            let ends = [stretch, stretch + 1].map(|end| end as f64 * length);
            lower.extend(ends.map(|seconds| (seconds, low)));
            upper.extend(ends.map(|seconds| (seconds, high)));
        }
        upper.extend(lower.into_iter().rev());
        let curves = vec![(upper, DEEP_BLUE.mix(0.8).filled())];
        Ok(Self { origin: "start", caption: "the range of h₊", curves })
    }

    fn points(&self) -> impl Iterator<Item = (f64, f64)> {
        self.curves.iter().flat_map(|(curve, _)| curve).copied()
    }

    /// Draws the strain in multiples of `unit`, from −`reach` to `reach`.
    fn draw(&self, area: &Area, unit: f64, reach: f64) -> Drawn {
        let span = self.points().map(|(seconds, _)| seconds.abs()).fold(0.0, f64::max);
        let (time_unit, unit_name) =
            TIME_UNITS.into_iter().find(|(seconds, _)| span >= 2.0 * seconds).unwrap_or((1.0, "seconds"));
        let times = Scale::spanning(self.points().map(|(seconds, _)| seconds / time_unit));
        let time_label = format!("time from the {} ({unit_name})", self.origin);
        let strain_label = format!("strain (in units of {})", labels::rounded(unit, 1));
        let chart =
            figure::axes(area, (times, &time_label), (Scale::new(-reach, reach, false), &strain_label))?;
        for (curve, style) in &self.curves {
            marks::line(
                &chart,
                curve.iter().map(|(seconds, strain)| (seconds / time_unit, strain / unit)),
                *style,
            )?;
        }
        figure::corner_note(&chart, self.caption)
    }
}

/// How many of these samples of h₊ hold the first [`CYCLES`] cycles.
fn samples_of_cycles(plus: &[f64]) -> u64 {
    let mut crossings = (1..plus.len()).filter(|&sample| (plus[sample] > 0.0) != (plus[sample - 1] > 0.0));
    crossings.nth(2 * CYCLES).map_or(plus.len(), |sample| sample + 1) as u64
}

/// The numbers of samples in the close views of the start and of the end.
fn close_lengths(waveform: &StoredWaveform) -> Result<[u64; 2]> {
    let samples = waveform.samples();
    let most = samples.min(MOST_SAMPLES);
    let mut start = Vec::new();
    let mut end = Vec::new();
    waveform.scan(0..most, |_, [plus, _]| start.push(plus))?;
    waveform.scan(samples - most..samples, |_, [plus, _]| end.push(plus))?;
    end.reverse();
    Ok([samples_of_cycles(&start), samples_of_cycles(&end)])
}

fn views(waveform: &StoredWaveform) -> Result<Vec<View>> {
    let samples = waveform.samples();
    let [first, last] = close_lengths(waveform)?;
    if samples <= 2 * (first + last) {
        return Ok(vec![View::of_samples(waveform, 0..samples, 0)?]);
    }
    let start = View::of_samples(waveform, 0..first, 0)?;
    let end = View::of_samples(waveform, samples - last..samples, samples - 1)?;
    Ok(vec![
        View::of_band(waveform, first)?,
        View { caption: "the start", ..start },
        View { caption: "the end", origin: "end", ..end },
    ])
}

fn notes(waveform: &StoredWaveform) -> Vec<String> {
    let description = waveform.description();
    let number = |key: &str| description.get(key).and_then(Value::as_f64);
    let mut notes = Vec::new();
    if let Some(parameters) = description.get("parameters").and_then(Value::as_object) {
        let values = parameters.iter().filter_map(|(name, value)| Some((name.as_str(), value.as_f64()?)));
        notes.push(labels::settings(&Vec::from_iter(values)));
    }
    notes.push(format!(
        "{} samples, {} s apart; h₊ is blue and h× is orange",
        waveform.samples(),
        waveform.dt()
    ));
    if let Some(longest) = number("longest_dt").filter(|&longest| longest < waveform.dt()) {
        notes.push(format!(
            "Some modes are aliased: they need a step below {} s",
            labels::rounded(longest, 2)
        ));
    }
    if number("flags").is_some_and(|flags| Flags(flags as u32).contains(Flags::STARTS_AT_EDGE)) {
        notes.push("The inspiral is cut at the table's edge, so it is shorter than asked for".to_owned());
    }
    notes
}

pub(super) fn draw(waveform: &StoredWaveform) -> Result<String> {
    let views = views(waveform)?;
    let peak = views.iter().flat_map(View::points).map(|(_, strain)| strain.abs()).fold(0.0, f64::max);
    let unit = if peak.is_normal() { 10f64.powf(peak.log10().floor()) } else { 1.0 };
    // The room above the peak is for the caption.
    let reach = 1.25 * peak / unit;
    let name = waveform.path().file_name().unwrap_or_default().to_string_lossy();
    let mut title = format!("The strain in {}", labels::user_text(&name));
    if let Some(id) = waveform.description().get("id").and_then(Value::as_str) {
        title += &format!(" ({})", labels::user_text(id));
    }
    let size = (WIDTH, PANEL_HEIGHT);
    figure::panels(&title, &notes(waveform), views.len(), 1, size, |position, area| {
        views[position].draw(area, unit, reach)
    })
}
