//! What all pictures share: the page, its panels and their axes. Lengths are in pixels.

use std::convert::Infallible;

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::canvas::{Canvas, LINE_HEIGHT};
use super::scale::Scale;
use crate::error::{Error, Result};

pub(super) type Area<'a> = DrawingArea<Canvas<'a>, Shift>;
pub(super) type Chart<'a, 'b> = ChartContext<'a, Canvas<'b>, Cartesian2d<Scale, Scale>>;
pub(super) type Drawn<T = ()> = Result<T, DrawingAreaErrorKind<Infallible>>;

pub(super) const FONT: &str = "sans-serif";

const TITLE_HEIGHT: u32 = 64;
const INDENT: u32 = 30;

const NOTE_SIZE: u32 = 25;
const NOTE_HEIGHT: u32 = 32;
const NOTE_COLOUR: RGBColor = RGBColor(70, 70, 70);

/// The mean width of a letter over the size of its font, in a wide font such as DejaVu Sans.
const LETTER_WIDTH: f64 = 0.57;

const GRID_COLOUR: RGBColor = RGBColor(228, 228, 228);

/// The width that the label of a tick on a horizontal axis needs, and the most such ticks.
const TICK_WIDTH: u32 = 72;
const MOST_TICKS: u32 = 7;

/// The SVG of a page with a title and some `notes`, under which `draw` has an area of this size.
pub(super) fn page(
    title: &str,
    notes: &[String],
    (width, height): (u32, u32),
    draw: impl FnOnce(&Area) -> Drawn,
) -> Result<String> {
    let lines: Vec<_> = notes.iter().flat_map(|note| wrapped(note, width - 2 * INDENT)).collect();
    let heading_height = TITLE_HEIGHT + NOTE_HEIGHT * lines.len() as u32;
    let mut svg = String::new();
    let root = Canvas::new(&mut svg, (width, heading_height + height)).into_drawing_area();
    let (top, body) = root.split_vertically(heading_height);
    let drawn = root.fill(&WHITE).and_then(|()| heading(&top, title, &lines));
    let drawn = drawn.and_then(|()| draw(&body)).and_then(|()| root.present());
    drawn.map_err(|error| Error::Input(format!("the picture cannot be drawn: {error}")))?;
    Ok(svg)
}

fn heading(area: &Area, title: &str, lines: &[String]) -> Drawn {
    area.draw_text(title, &(FONT, 32).into(), (INDENT as i32, 22))?;
    let font = TextStyle::from((FONT, NOTE_SIZE)).color(&NOTE_COLOUR);
    for (position, line) in lines.iter().enumerate() {
        let y = TITLE_HEIGHT + NOTE_HEIGHT * position as u32;
        area.draw_text(line, &font, (INDENT as i32, y as i32))?;
    }
    Ok(())
}

/// About how wide a text is in a font of this size. The reader's program chooses the font.
pub(super) fn text_width(text: &str, size: u32) -> u32 {
    (LETTER_WIDTH * f64::from(size) / LINE_HEIGHT * text.chars().count() as f64) as u32
}

/// A note, broken after commas into lines that fit this width.
fn wrapped(note: &str, width: u32) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for part in note.split_inclusive(", ") {
        match lines.last_mut() {
            Some(line) if text_width(line, NOTE_SIZE) + text_width(part, NOTE_SIZE) <= width => *line += part,
            _ => lines.push(part.to_owned()),
        }
    }
    lines
}

/// A page of `count` panels of one size, in this many `columns`. `draw` gets the position of each.
pub(super) fn panels(
    title: &str,
    notes: &[String],
    count: usize,
    columns: usize,
    (width, height): (u32, u32),
    draw: impl Fn(usize, &Area) -> Drawn,
) -> Result<String> {
    let rows = count.div_ceil(columns).max(1);
    page(title, notes, (width * columns as u32, height * rows as u32), |body| {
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
        .margin_right(44)
        .x_label_area_size(70)
        .y_label_area_size(124)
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

/// A few words in the top right corner of a chart.
pub(super) fn corner_note(chart: &Chart, words: &str) -> Drawn {
    let area = chart.plotting_area().strip_coord_spec();
    let font = TextStyle::from((FONT, 26)).pos(Pos::new(HPos::Right, VPos::Top));
    area.draw_text(words, &font, (area.dim_in_pixel().0 as i32 - 8, 12))
}
