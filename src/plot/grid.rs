//! The results of a grid: curves along one axis, or maps over two.

use plotters::prelude::*;

use super::colours::{DEEP_BLUE, VERMILION, map_colour};
use super::figure::{self, Area, Drawn, FONT};
use super::rows::{is_worth_showing, present, scan_ran};
use super::scale::Scale;
use super::{labels, marks, notes};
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
const KEY_WIDTH: u32 = 190;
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

/// The picture of a grid's first one or two axes, or `None` if the run is no grid. `shared` says what
/// all rows have in common.
pub(super) fn draw(results: &Results, shared: &[String]) -> Result<Option<(Picture, String)>> {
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
    let cells = Cells::new(results, &sides)?;

    let rows = results.manifest().rows();
    let mut title = format!("A grid of {rows} rows");
    if results.manifest().counts().ran()
        < results.manifest().grid().iter().map(|axis| axis.points).product::<u64>()
    {
        title += "; blank where none ran";
    }
    let mut notes = shared.to_vec();
    if axes.len() > 2 {
        let others: Vec<_> = axes[2..].iter().map(|axis| labels::field(&axis.column)).collect();
        notes.push(format!("Each cell is the mean over {}", others.join(", and over ")));
    }
    notes.extend(notes::cut_rows(results, "Crosses"));
    if sides.len() == 1 && cells.panels.iter().any(Panel::has_values_beyond) {
        notes.push("Arrowheads: values beyond the axis, such as 0 on a logarithmic one".to_owned());
    }
    let svg = figure::panels(&title, &notes, cells.panels.len(), 2, PANEL_SIZE, |position, area| {
        let panel = &cells.panels[position];
        match &sides[..] {
            [x, y] => map(area, x, y, panel, &cells.are_cut),
            _ => curve(area, &sides[0], panel, &cells.are_cut),
        }
    })?;
    Ok(Some((if sides.len() == 2 { Picture::Map } else { Picture::Curves }, svg)))
}

/// One field over the cells.
struct Panel {
    label: &'static str,
    /// The mean in each cell. It is NaN where no row has a value.
    means: Vec<f64>,
    scale: Scale,
}

impl Panel {
    /// The scale with the margins that a curve needs.
    fn axis(&self) -> Scale {
        self.scale.padded(0.05)
    }

    fn has_values_beyond(&self) -> bool {
        self.means.iter().any(|&mean| !mean.is_nan() && !self.axis().contains(mean))
    }
}

/// What the cells of a grid hold.
struct Cells {
    /// The fields that are worth showing.
    panels: Vec<Panel>,
    /// For each cell, whether one of its rows was cut at the table's edge.
    are_cut: Vec<bool>,
}

impl Cells {
    fn new(results: &Results, sides: &[Side]) -> Result<Self> {
        let axis_columns: Vec<_> = sides.iter().map(|side| side.axis.column.as_str()).collect();
        let mut fields = present(results, &FIELDS);
        fields.retain(|field| !axis_columns.contains(field));
        let cells = sides.iter().map(Side::cells).product();
        let mut sums = vec![vec![0.0; cells]; fields.len()];
        let mut counts = sums.clone();
        let mut are_cut = vec![false; cells];
        scan_ran(results, &fields, |ran, values| {
            let cell = cell_of(sides, results.manifest().first_row() + ran.row);
            are_cut[cell] |= ran.is_cut;
            for (field, value) in values.iter().enumerate().filter(|(_, value)| !value.is_nan()) {
                sums[field][cell] += value;
                counts[field][cell] += 1.0;
            }
        })?;
        let mut panels = Vec::new();
        for ((field, sums), counts) in fields.into_iter().zip(sums).zip(counts) {
            let means: Vec<_> = sums.iter().zip(&counts).map(|(sum, count)| sum / count).collect();
            if is_worth_showing(field, &means) {
                panels.push(Panel {
                    label: labels::field(field),
                    scale: Scale::suiting(means.clone()),
                    means,
                });
            }
        }
        Ok(Self { panels, are_cut })
    }
}

/// The cell that a row of the grid falls in. The last side varies fastest.
fn cell_of(sides: &[Side], row: u64) -> usize {
    sides.iter().fold(0, |cell, side| cell * side.cells() + side.cell(row))
}

fn curve(area: &Area, x: &Side, panel: &Panel, are_cut: &[bool]) -> Drawn {
    let values = panel.axis();
    let chart = figure::axes(area, x.labelled(), (values, panel.label))?;
    let points: Vec<_> =
        panel.means.iter().enumerate().map(|(cell, &mean)| (x.value(cell as f64 + 0.5), mean)).collect();
    for stretch in points.split(|&(_, mean)| !values.contains(mean)) {
        marks::line(&chart, stretch.iter().copied(), DEEP_BLUE.stroke_width(3))?;
        if let [alone] = *stretch {
            marks::point(&chart, alone, DEEP_BLUE.into(), false)?;
        }
    }
    for (&point, &is_cut) in points.iter().zip(are_cut) {
        let colour = if is_cut { VERMILION } else { DEEP_BLUE };
        if !values.contains(point.1) {
            marks::beyond(&chart, point, colour)?;
        } else if is_cut || points.len() <= MAX_MARKED_POINTS {
            marks::point(&chart, point, colour.into(), is_cut)?;
        }
    }
    Ok(())
}

fn map(area: &Area, x: &Side, y: &Side, panel: &Panel, are_cut: &[bool]) -> Drawn {
    let (plot, bar) = area.split_horizontally(area.dim_in_pixel().0 - KEY_WIDTH);
    let mut chart = figure::axes(&plot, x.labelled(), y.labelled())?;
    let (width, height) = chart.plotting_area().dim_in_pixel();
    let cell_size = (width / x.cells() as u32).min(height / y.cells() as u32);
    let cross_size = (cell_size / 4).clamp(2, 7);
    let mut rectangles = Vec::new();
    let mut crosses = Vec::new();
    for (cell, &mean) in panel.means.iter().enumerate().filter(|(_, mean)| mean.is_finite()) {
        let across = (cell / y.cells()) as f64;
        let up = (cell % y.cells()) as f64;
        let corners = [(x.value(across), y.value(up)), (x.value(across + 1.0), y.value(up + 1.0))];
        let share = panel.scale.share(mean);
        rectangles.push(Rectangle::new(corners, map_colour(share).filled()));
        if are_cut[cell] {
            // The lower half of the colours is dark.
            let ink = if share > 0.5 { BLACK } else { WHITE };
            crosses.push(Cross::new((x.value(across + 0.5), y.value(up + 0.5)), cross_size, ink));
        }
    }
    chart.draw_series(rectangles)?;
    chart.draw_series(crosses)?;
    colour_key(&bar, panel.scale, panel.label)
}

/// The bar that says which value each colour of a map stands for.
fn colour_key(bar: &Area, values: Scale, label: &str) -> Drawn {
    let mut key = ChartBuilder::on(bar)
        .margin_top(16)
        .margin_bottom(86)
        .margin_right(50)
        .right_y_label_area_size(112)
        .build_cartesian_2d(0.0..1.0, values)?;
    let mut mesh = key.configure_mesh();
    mesh.disable_mesh()
        .y_labels(8)
        .set_tick_mark_size(LabelAreaPosition::Right, 8)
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
