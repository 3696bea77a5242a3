//! The results of a grid: curves along one axis, or maps over two.

use plotters::prelude::*;

use super::colours::{COLOURS, map_colour};
use super::figure::{self, Area, Drawn, FONT};
use super::labels;
use super::rows::{is_worth_showing, present, scan_ran};
use super::scale::Scale;
use crate::batch::{Axis, Picture, Results};
use crate::error::Result;

/// The results that get a panel, if the run has them.
const FIELDS: [&str; 9] = [
    "max_delta_phase_r",
    "plunge_delta_phase_phi",
    "t",
    "p0",
    "snr",
    "dephasing",
    "snr_sky",
    "sigma_chi2",
    "spin_bias",
];

/// A finer grid is averaged down to this many cells along an axis.
const MAX_MAP_CELLS: u64 = 80;
const MAX_CURVE_CELLS: u64 = 500;

/// On a curve with up to this many points, each point gets a mark.
const MAX_MARKED_POINTS: usize = 50;

const PANEL_SIZE: (u32, u32) = (940, 660);

/// The width of the bar that explains a map's colours, and the number of colours on it.
const KEY_WIDTH: u32 = 180;
const KEY_STEPS: u32 = 64;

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

    /// The value at a position that counts cells. The borders of the cells are at whole numbers.
    fn value(&self, position: f64) -> f64 {
        let Axis { first, last, points, logarithmic, .. } = *self.axis;
        let share = ((position * self.points_per_cell as f64).min(points as f64) - 0.5) / (points - 1) as f64;
        if logarithmic { first * (last / first).powf(share) } else { first + share * (last - first) }
    }

    fn labelled(&self) -> (Scale, &str) {
        let start = self.value(0.0);
        let end = self.value(self.cells() as f64);
        (Scale::new(start.min(end), start.max(end), self.axis.logarithmic), labels::field(&self.axis.column))
    }
}

/// The picture of a grid's first one or two axes, or `None` if the run is no grid.
pub(super) fn draw(results: &Results) -> Result<Option<(Picture, String)>> {
    let axes: Vec<_> = results.manifest().grid().iter().filter(|axis| axis.points > 1).collect();
    let most_cells = if axes.len() == 1 { MAX_CURVE_CELLS } else { MAX_MAP_CELLS };
    let mut sides = Vec::new();
    for (position, &axis) in axes.iter().enumerate().take(2) {
        let stride = axes[position + 1..].iter().map(|later| later.points).product();
        sides.push(Side { axis, stride, points_per_cell: axis.points.div_ceil(most_cells) });
    }
    if sides.is_empty() {
        return Ok(None);
    }
    let panels = means(results, &sides)?;

    let mut title = format!("A grid of {} rows; blank where none ran", results.manifest().rows());
    if axes.len() > 2 {
        let others: Vec<_> = axes[2..].iter().map(|axis| axis.column.as_str()).collect();
        title += &format!("; the mean over {}", others.join(" and "));
    }
    let svg = figure::panels(&title, panels.len(), 2, PANEL_SIZE, |position, area| {
        let (field, means) = &panels[position];
        match &sides[..] {
            [x, y] => map(area, x, y, labels::field(field), means),
            _ => curve(area, &sides[0], labels::field(field), means),
        }
    })?;
    Ok(Some((if sides.len() == 2 { Picture::Map } else { Picture::Curves }, svg)))
}

/// Each field that is worth showing, with its mean in each cell. The mean is NaN where no row has a value.
fn means(results: &Results, sides: &[Side]) -> Result<Vec<(&'static str, Vec<f64>)>> {
    let axis_columns: Vec<_> = sides.iter().map(|side| side.axis.column.as_str()).collect();
    let mut fields = present(results, &FIELDS);
    fields.retain(|field| !axis_columns.contains(field));
    let cells = sides.iter().map(Side::cells).product();
    let mut sums = vec![vec![0.0; cells]; fields.len()];
    let mut counts = sums.clone();
    scan_ran(results, &fields, |row, values| {
        let cell = cell_of(sides, results.manifest().first_row() + row);
        for (field, value) in values.iter().enumerate().filter(|(_, value)| !value.is_nan()) {
            sums[field][cell] += value;
            counts[field][cell] += 1.0;
        }
    })?;
    let mut panels = Vec::new();
    for ((field, sums), counts) in fields.into_iter().zip(sums).zip(counts) {
        let means: Vec<_> = sums.iter().zip(&counts).map(|(sum, count)| sum / count).collect();
        if is_worth_showing(field, &means) {
            panels.push((field, means));
        }
    }
    Ok(panels)
}

/// The cell that a row of the grid falls in. The last side varies fastest.
fn cell_of(sides: &[Side], row: u64) -> usize {
    sides.iter().fold(0, |cell, side| cell * side.cells() + side.cell(row))
}

fn curve(area: &Area, x: &Side, label: &str, means: &[f64]) -> Drawn {
    let values = Scale::suiting(means.to_vec()).padded(0.05);
    let mut chart = figure::axes(area, x.labelled(), (values, label))?;
    let points: Vec<_> =
        means.iter().enumerate().map(|(cell, &mean)| (x.value(cell as f64 + 0.5), mean)).collect();
    for stretch in points.split(|&(_, mean)| !values.contains(mean)) {
        let series = LineSeries::new(stretch.iter().copied(), COLOURS[0].filled().stroke_width(3));
        chart.draw_series(series.point_size(if points.len() <= MAX_MARKED_POINTS { 5 } else { 1 }))?;
    }
    Ok(())
}

fn map(area: &Area, x: &Side, y: &Side, label: &str, means: &[f64]) -> Drawn {
    let values = Scale::suiting(means.to_vec());
    let (plot, bar) = area.split_horizontally(area.dim_in_pixel().0 - KEY_WIDTH);
    let mut chart = figure::axes(&plot, x.labelled(), y.labelled())?;
    let mut rectangles = Vec::new();
    for (cell, &mean) in means.iter().enumerate().filter(|(_, mean)| mean.is_finite()) {
        let across = (cell / y.cells()) as f64;
        let up = (cell % y.cells()) as f64;
        let corners = [(x.value(across), y.value(up)), (x.value(across + 1.0), y.value(up + 1.0))];
        rectangles.push(Rectangle::new(corners, map_colour(values.share(mean)).filled()));
    }
    chart.draw_series(rectangles)?;
    colour_key(&bar, values, label)
}

/// The bar that says which value each colour of a map stands for.
fn colour_key(bar: &Area, values: Scale, label: &str) -> Drawn {
    let mut key = ChartBuilder::on(bar)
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
    key.draw_series((0..KEY_STEPS).map(|step| {
        let from = f64::from(step) / f64::from(KEY_STEPS);
        let to = f64::from(step + 1) / f64::from(KEY_STEPS);
        Rectangle::new([(0.0, values.at(from)), (1.0, values.at(to))], map_colour(0.5 * (from + to)).filled())
    }))?;
    Ok(())
}
