//! The results of a grid: curves along one axis, or maps over two.

use plotters::prelude::*;

use super::figure::{self, Area, COLOURS, Drawn, FONT};
use super::scale::Scale;
use super::{labels, present, scan_ran};
use crate::batch::{Axis, Picture, Results};
use crate::error::Result;

const FIELDS: [&str; 6] = ["max_delta_phase_r", "plunge_delta_phase_phi", "t", "p0", "snr", "dephasing"];

/// A finer grid is averaged down to this many cells along an axis.
const MAX_MAP_CELLS: u64 = 80;
const MAX_CURVE_CELLS: u64 = 500;

/// Evenly spaced stops of the viridis colour map.
const VIRIDIS: [[f64; 3]; 9] = [
    [68.0, 1.0, 84.0],
    [71.0, 45.0, 123.0],
    [59.0, 82.0, 139.0],
    [44.0, 114.0, 142.0],
    [33.0, 145.0, 140.0],
    [40.0, 174.0, 128.0],
    [94.0, 201.0, 98.0],
    [173.0, 220.0, 48.0],
    [253.0, 231.0, 37.0],
];

/// An axis of the grid, cut into cells of whole points.
struct Side<'a> {
    axis: &'a Axis,
    /// How many rows apart its neighbouring points are.
    stride: u64,
    points_per_cell: u64,
}

impl Side<'_> {
    fn cells(&self) -> usize {
        self.axis.points.div_ceil(self.points_per_cell) as usize
    }

    fn cell(&self, row: u64) -> usize {
        (row / self.stride % self.axis.points / self.points_per_cell) as usize
    }

    /// The value at a position that counts cells, whole at their borders.
    fn value(&self, position: f64) -> f64 {
        let Axis { first, last, points, logarithmic, .. } = *self.axis;
        let share = ((position * self.points_per_cell as f64).min(points as f64) - 0.5) / (points - 1) as f64;
        if logarithmic { first * (last / first).powf(share) } else { first + share * (last - first) }
    }

    fn labelled(&self) -> (Scale, &str) {
        let (one, other) = (self.value(0.0), self.value(self.cells() as f64));
        (Scale::new(one.min(other), one.max(other), self.axis.logarithmic), labels::field(&self.axis.column))
    }
}

/// The picture of a grid's first one or two axes, or `None` if the run is no grid.
pub(super) fn draw(results: &Results) -> Result<Option<(Picture, String)>> {
    let axes: Vec<_> = results.manifest().grid().iter().filter(|axis| axis.points > 1).collect();
    let most = if axes.len() == 1 { MAX_CURVE_CELLS } else { MAX_MAP_CELLS };
    let side = |position: usize| {
        let stride = axes[position + 1..].iter().map(|later| later.points).product();
        Side { axis: axes[position], stride, points_per_cell: axes[position].points.div_ceil(most) }
    };
    let sides: Vec<_> = (0..axes.len().min(2)).map(side).collect();
    if sides.is_empty() {
        return Ok(None);
    }
    let panels = means(results, &sides)?;

    let mut title = format!("A grid of {} rows; blank where none ran", results.manifest().rows());
    if axes.len() > 2 {
        let others: Vec<_> = axes[2..].iter().map(|axis| axis.column.as_str()).collect();
        title += &format!("; the mean over {}", others.join(" and "));
    }
    let svg = figure::panels(&title, panels.len(), 2, (940, 660), |position, area| {
        let (field, means) = &panels[position];
        match &sides[..] {
            [x, y] => map(area, x, y, labels::field(field), means),
            _ => curve(area, &sides[0], labels::field(field), means),
        }
    })?;
    Ok(Some((if sides.len() == 2 { Picture::Map } else { Picture::Curves }, svg)))
}

/// Each field worth showing, with its mean in each cell: NaN where no row ran.
fn means(results: &Results, sides: &[Side]) -> Result<Vec<(&'static str, Vec<f64>)>> {
    let mut fields = present(results, &FIELDS);
    fields.retain(|field| sides.iter().all(|side| side.axis.column != *field));
    let cells = sides.iter().map(Side::cells).product();
    let (mut sums, mut counts) = (vec![vec![0.0; cells]; fields.len()], vec![0.0; cells]);
    scan_ran(results, &fields, |row, values| {
        let row = results.manifest().first_row() + row;
        let cell = sides.iter().fold(0, |cell, side| cell * side.cells() + side.cell(row));
        counts[cell] += 1.0;
        sums.iter_mut().zip(values).for_each(|(sums, value)| sums[cell] += value);
    })?;
    let means =
        sums.into_iter().map(|sums| sums.iter().zip(&counts).map(|(sum, count)| sum / count).collect());
    let is_worth_showing = |(field, means): &(&str, Vec<f64>)| {
        let first = means.iter().copied().find(|mean| mean.is_finite()).unwrap_or(0.0);
        field.contains("delta") || means.iter().any(|mean| (mean - first).abs() > 1e-6 * first.abs())
    };
    Ok(fields.into_iter().zip(means).filter(is_worth_showing).collect())
}

fn curve(area: &Area, x: &Side, label: &str, means: &[f64]) -> Drawn {
    let values = Scale::suiting(means.to_vec()).padded(0.05);
    let mut chart = figure::axes(area, x.labelled(), (values, label))?;
    let points: Vec<_> =
        means.iter().enumerate().map(|(cell, &mean)| (x.value(cell as f64 + 0.5), mean)).collect();
    for stretch in points.split(|&(_, mean)| !values.contains(mean)) {
        let series = LineSeries::new(stretch.iter().copied(), COLOURS[0].filled().stroke_width(3));
        chart.draw_series(series.point_size(if points.len() <= 50 { 5 } else { 1 }))?;
    }
    Ok(())
}

fn map(area: &Area, x: &Side, y: &Side, label: &str, means: &[f64]) -> Drawn {
    let values = Scale::suiting(means.to_vec());
    let (plot, bar) = area.split_horizontally(area.dim_in_pixel().0 - 180);
    let mut chart = figure::axes(&plot, x.labelled(), y.labelled())?;
    chart.draw_series(means.iter().enumerate().filter(|(_, mean)| mean.is_finite()).map(
        |(cell, &mean)| {
            let (i, j) = ((cell / y.cells()) as f64, (cell % y.cells()) as f64);
            let corners = [(x.value(i), y.value(j)), (x.value(i + 1.0), y.value(j + 1.0))];
            Rectangle::new(corners, colour(values.share(mean)).filled())
        },
    ))?;

    let mut key = ChartBuilder::on(&bar)
        .margin_top(16)
        .margin_bottom(86)
        .margin_right(45)
        .right_y_label_area_size(105)
        .build_cartesian_2d(0.0..1.0, values)?;
    let mut mesh = key.configure_mesh();
    mesh.disable_mesh()
        .y_labels(8)
        .label_style((FONT, 24))
        .axis_desc_style((FONT, 26))
        .y_desc(label)
        .draw()?;
    key.draw_series((0..64).map(|step| {
        let [from, to] = [step, step + 1].map(|step| f64::from(step) / 64.0);
        Rectangle::new([(0.0, values.at(from)), (1.0, values.at(to))], colour(0.5 * (from + to)).filled())
    }))?;
    Ok(())
}

/// Outliers beyond the scale take the colour of its end.
fn colour(share: f64) -> RGBColor {
    let position = if share > 0.0 { share.min(1.0) * (VIRIDIS.len() - 1) as f64 } else { 0.0 };
    let below = (position as usize).min(VIRIDIS.len() - 2);
    let (from, to) = (VIRIDIS[below], VIRIDIS[below + 1]);
    let channel = |i: usize| (from[i] + (position - below as f64) * (to[i] - from[i])).round() as u8;
    RGBColor(channel(0), channel(1), channel(2))
}
