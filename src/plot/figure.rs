//! What all pictures share: the page, its panels and their axes. Lengths are in pixels.

use plotters::coord::Shift;
use plotters::prelude::*;

use super::scale::Scale;
use crate::error::{Error, Result};

pub(super) type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
pub(super) type Chart<'a, 'b> = ChartContext<'a, SVGBackend<'b>, Cartesian2d<Scale, Scale>>;
pub(super) type Drawn<T = ()> = Result<T, DrawingAreaErrorKind<std::io::Error>>;

pub(super) const FONT: &str = "sans-serif";

const TITLE_HEIGHT: u32 = 64;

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
    chart
        .configure_mesh()
        .x_labels(7)
        .y_labels(8)
        .max_light_lines(0)
        .bold_line_style(RGBColor(228, 228, 228))
        .label_style((FONT, 24))
        .axis_desc_style((FONT, 26))
        .x_desc(x.1)
        .y_desc(y.1)
        .draw()?;
    Ok(chart)
}
