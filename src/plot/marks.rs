//! What is drawn inside a chart: lines, bars and the marks of single points.

use plotters::prelude::*;

use super::canvas::Outline;
use super::figure::{Chart, Drawn};
use super::scale::Scale;

/// Half the width of an arrowhead, in pixels.
const ARROWHEAD: f64 = 8.0;

/// Where on the page these points lie. A point beyond the chart is moved to its border.
fn pixels(chart: &Chart, points: impl IntoIterator<Item = (f64, f64)>) -> Vec<(f64, f64)> {
    let across = *chart.as_coord_spec().x_spec();
    let up = *chart.as_coord_spec().y_spec();
    let (left, bottom) = chart.backend_coord(&(across.at(0.0), up.at(0.0)));
    let (right, top) = chart.backend_coord(&(across.at(1.0), up.at(1.0)));
    let between =
        |from: i32, to: i32, share: f64| f64::from(from) + share.clamp(0.0, 1.0) * f64::from(to - from);
    let known = points.into_iter().filter(|(x, y)| !x.is_nan() && !y.is_nan());
    known.map(|(x, y)| (between(left, right, across.share(x)), between(bottom, top, up.share(y)))).collect()
}

/// A line through `points`. With a filled `style`, it is a polygon.
pub(super) fn line(chart: &Chart, points: impl IntoIterator<Item = (f64, f64)>, style: ShapeStyle) -> Drawn {
    chart.plotting_area().draw(&Outline { points: pixels(chart, points), style, is_dashed: false })
}

pub(super) fn dashed(
    chart: &Chart,
    points: impl IntoIterator<Item = (f64, f64)>,
    style: ShapeStyle,
) -> Drawn {
    chart.plotting_area().draw(&Outline { points: pixels(chart, points), style, is_dashed: true })
}

/// A dashed line between two points, which marks a value that decides something.
pub(super) fn threshold(chart: &Chart, ends: [(f64, f64); 2]) -> Drawn {
    dashed(chart, ends, BLACK.stroke_width(2))
}

/// A dot, or a cross if its row was cut at the table's edge.
pub(super) fn point(chart: &Chart, centre: (f64, f64), colour: RGBAColor, is_cut: bool) -> Drawn {
    let area = chart.plotting_area();
    if is_cut {
        area.draw(&Cross::new(centre, 8, colour.stroke_width(3)))
    } else {
        area.draw(&Circle::new(centre, 6, colour.filled()))
    }
}

/// An arrowhead at the top or the bottom of the chart, which points to a value beyond it.
pub(super) fn beyond(chart: &Chart, point: (f64, f64), colour: RGBColor) -> Drawn {
    let is_above = chart.as_coord_spec().y_spec().share(point.1) > 0.5;
    let length = if is_above { 2.0 * ARROWHEAD } else { -2.0 * ARROWHEAD };
    let [(x, y)] = pixels(chart, [point])[..] else { return Ok(()) };
    let points = vec![(x, y), (x - ARROWHEAD, y + length), (x + ARROWHEAD, y + length)];
    chart.plotting_area().draw(&Outline { points, style: colour.filled(), is_dashed: false })
}

/// The bars of a histogram whose bins divide `scale` evenly.
pub(super) fn bars(chart: &Chart, scale: Scale, counts: &[u64], colour: RGBColor) -> Drawn {
    let edge = |bin: usize| scale.at(bin as f64 / counts.len() as f64);
    for (bin, &count) in counts.iter().enumerate().filter(|&(_, &count)| count > 0) {
        let corners = [(edge(bin), 0.0), (edge(bin + 1), count as f64)];
        chart.plotting_area().draw(&Rectangle::new(corners, colour.filled()))?;
    }
    Ok(())
}
