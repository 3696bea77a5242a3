//! What all pictures share: the page, its panels and their axes. Lengths are in pixels.

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::scale::Scale;
use crate::error::{Error, Result};

pub(super) type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
pub(super) type Chart<'a, 'b> = ChartContext<'a, SVGBackend<'b>, Cartesian2d<Scale, Scale>>;
pub(super) type Drawn<T = ()> = Result<T, DrawingAreaErrorKind<std::io::Error>>;

pub(super) const FONT: &str = "sans-serif";

const TITLE_HEIGHT: u32 = 64;

const GRID_COLOUR: RGBColor = RGBColor(228, 228, 228);

/// The width that the label of a tick on a horizontal axis needs, and the most such ticks.
const TICK_WIDTH: u32 = 70;
const MOST_TICKS: u32 = 7;

/// The SVG of a page with a title, under which `draw` has an area of this size.
pub(super) fn page(
    title: &str,
    (width, height): (u32, u32),
    draw: impl FnOnce(&Area) -> Drawn,
) -> Result<String> {
    let mut svg = String::new();
    draw_page(&mut svg, title, (width, height + TITLE_HEIGHT), draw)
        .map_err(|error| Error::Input(format!("the picture cannot be drawn: {error}")))?;
    // Smoothed edges would show as seams between neighbouring cells.
    Ok(svg.replace("<rect ", "<rect shape-rendering=\"crispEdges\" "))
}

fn draw_page(svg: &mut String, title: &str, size: (u32, u32), draw: impl FnOnce(&Area) -> Drawn) -> Drawn {
    let root = SVGBackend::with_string(svg, size).into_drawing_area();
    let (top, body) = root.split_vertically(TITLE_HEIGHT);
    root.fill(&WHITE)?;
    top.draw_text(title, &(FONT, 32).into(), (30, 22))?;
    draw(&body)?;
    root.present()
}

/// A page of `count` panels of one size, in this many `columns`. `draw` gets the position of each.
pub(super) fn panels(
    title: &str,
    count: usize,
    columns: usize,
    (width, height): (u32, u32),
    draw: impl Fn(usize, &Area) -> Drawn,
) -> Result<String> {
    let rows = count.div_ceil(columns).max(1);
    page(title, (width * columns as u32, height * rows as u32), |body| {
        let areas = body.split_evenly((rows, columns));
        for (position, area) in areas.iter().take(count).enumerate() {
            draw(position, area)?;
        }
        Ok(())
    })
}

/// Labelled axes that fill `area`.
pub(super) fn axes<'a, 'b>(area: &'a Area<'b>, x: (Scale, &str), y: (Scale, &str)) -> Drawn<Chart<'a, 'b>> {
    let mut chart = ChartBuilder::on(area)
        .margin(16)
        .margin_right(32)
        .x_label_area_size(70)
        .y_label_area_size(112)
        .build_cartesian_2d(x.0, y.0)?;
    let ticks = (chart.plotting_area().dim_in_pixel().0 / TICK_WIDTH).min(MOST_TICKS);
    label(&mut chart, [x.1, y.1], [ticks as usize, 8])?;
    Ok(chart)
}

/// Axes in a frame, for panels that touch. `room` is left for the labels below and to the left, and may be 0.
pub(super) fn framed_axes<'a, 'b>(
    area: &'a Area<'b>,
    x: (Scale, &str),
    y: (Scale, &str),
    room: [u32; 2],
) -> Drawn<Chart<'a, 'b>> {
    let mut chart = ChartBuilder::on(area)
        .margin(8)
        .x_label_area_size(room[0])
        .y_label_area_size(room[1])
        .build_cartesian_2d(x.0, y.0)?;
    label(&mut chart, [x.1, y.1], [5, 5])?;
    let corners = [(x.0.at(0.0), y.0.at(0.0)), (x.0.at(1.0), y.0.at(1.0))];
    chart.draw_series([Rectangle::new(corners, BLACK)])?;
    Ok(chart)
}

/// Draws the grid lines, the ticks and the names of the two axes.
fn label(chart: &mut Chart, names: [&str; 2], ticks: [usize; 2]) -> Drawn {
    chart
        .configure_mesh()
        .x_labels(ticks[0])
        .y_labels(ticks[1])
        .max_light_lines(0)
        .bold_line_style(GRID_COLOUR)
        .label_style((FONT, 24))
        .axis_desc_style((FONT, 26))
        .x_desc(names[0])
        .y_desc(names[1])
        .draw()
}

/// A dashed line between two points, which marks a value that decides something.
pub(super) fn threshold(chart: &mut Chart, ends: [(f64, f64); 2]) -> Drawn {
    chart.draw_series(DashedLineSeries::new(ends, 10, 6, BLACK.stroke_width(2))).map(drop)
}

/// A few words in the top right corner of a chart.
pub(super) fn corner_note(chart: &Chart, words: &str) -> Drawn {
    let area = chart.plotting_area().strip_coord_spec();
    let font = TextStyle::from((FONT, 26)).pos(Pos::new(HPos::Right, VPos::Top));
    area.draw_text(words, &font, (area.dim_in_pixel().0 as i32 - 8, 12))
}
