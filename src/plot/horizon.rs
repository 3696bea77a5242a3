//! The horizon of a grid over redshift or distance: how far away a source is still loud.

use std::collections::BTreeMap;

use plotters::prelude::*;

use super::colours::COLOURS;
use super::figure::{self, Area, Drawn, FONT};
use super::rows::{present, scan_ran};
use super::scale::Scale;
use super::{labels, marks, notes};
use crate::batch::{Axis, Findings, Results};
use crate::error::Result;

const PLOT_SIZE: (u32, u32) = (1300, 860);
const LEGEND_WIDTH: u32 = 480;

/// An axis of the grid, and how many rows apart its neighbouring points are.
#[derive(Clone, Copy)]
struct Direction<'a> {
    axis: &'a Axis,
    stride: u64,
}

impl Direction<'_> {
    fn position(&self, row: u64) -> u64 {
        row / self.stride % self.axis.points
    }

    fn labelled(&self) -> (Scale, &str) {
        let Axis { first, last, logarithmic, .. } = *self.axis;
        (Scale::new(first.min(last), first.max(last), logarithmic), labels::field(&self.axis.column))
    }
}

/// One source of the grid at one redshift or distance.
#[derive(Clone, Copy)]
struct Sample {
    depth: f64,
    snr: f64,
    is_cut: bool,
}

/// The horizon at one value across the grid.
#[derive(Clone, Copy)]
struct Point {
    place: (f64, f64),
    /// Whether it comes from a row that was cut at the table's edge.
    is_cut: bool,
}

/// The depth at which the SNR last falls below the threshold. It is NaN if that is not between two samples.
/// With it comes whether one of those two was cut.
fn crossing(mut samples: Vec<Sample>) -> (f64, bool) {
    samples.sort_by(|one, other| one.depth.total_cmp(&other.depth));
    let last_loud = samples.iter().rposition(|sample| sample.snr >= Findings::LOUD_SNR);
    let Some(&[near, far]) = last_loud.and_then(|position| samples[position..].first_chunk()) else {
        return (f64::NAN, false);
    };
    // Between two samples the SNR is close to a power law.
    let share = (near.snr / Findings::LOUD_SNR).ln() / (near.snr / far.snr).ln();
    (near.depth * (far.depth / near.depth).powf(share), near.is_cut || far.is_cut)
}

/// A grid with an axis of redshift or distance, a second axis, and perhaps a short third one.
struct Grid<'a> {
    depth: Direction<'a>,
    across: Direction<'a>,
    /// Each of its points gets a curve.
    family: Option<Direction<'a>>,
}

impl<'a> Grid<'a> {
    fn of(results: &'a Results) -> Option<Self> {
        let axes = results.manifest().grid();
        let mut directions = Vec::new();
        for (position, axis) in axes.iter().enumerate().filter(|(_, axis)| axis.points > 1) {
            let stride = axes[position + 1..].iter().map(|later| later.points).product();
            directions.push(Direction { axis, stride });
        }
        let is_depth =
            |direction: &Direction| matches!(direction.axis.column.as_str(), "redshift" | "distance");
        let depth = directions.remove(directions.iter().position(is_depth)?);
        directions.sort_by_key(|direction| std::cmp::Reverse(direction.axis.points));
        match directions[..] {
            [across] => Some(Self { depth, across, family: None }),
            [across, family] if family.axis.points <= COLOURS.len() as u64 => {
                Some(Self { depth, across, family: Some(family) })
            }
            _ => None,
        }
    }

    /// The points of each curve.
    fn curves(&self, results: &Results, snr_field: &str) -> Result<Vec<Vec<Point>>> {
        let mut lines: BTreeMap<(u64, u64), Vec<Sample>> = BTreeMap::new();
        scan_ran(results, &[snr_field], |ran, values| {
            let row = results.manifest().first_row() + ran.row;
            let curve = self.family.map_or(0, |family| family.position(row));
            let depth = self.depth.axis.value(self.depth.position(row));
            let sample = Sample { depth, snr: values[0], is_cut: ran.is_cut };
            lines.entry((curve, self.across.position(row))).or_default().push(sample);
        })?;
        let mut curves = vec![Vec::new(); self.family.map_or(1, |family| family.axis.points as usize)];
        for ((curve, position), samples) in lines {
            let (horizon, is_cut) = crossing(samples);
            curves[curve as usize].push(Point { place: (self.across.axis.value(position), horizon), is_cut });
        }
        Ok(curves)
    }

    fn draw(&self, area: &Area, curves: &[Vec<Point>]) -> Drawn {
        let (depths, depth_label) = self.depth.labelled();
        let chart = figure::axes(area, self.across.labelled(), (depths, &format!("horizon {depth_label}")))?;
        for (curve, colour) in curves.iter().zip(COLOURS) {
            let places: Vec<_> = curve.iter().map(|point| point.place).collect();
            for stretch in places.split(|(_, horizon)| horizon.is_nan()) {
                let [(first, _), .., (last, _)] = *stretch else { continue };
                let floor = [(last, depths.at(0.0)), (first, depths.at(0.0))];
                marks::line(&chart, [stretch, &floor].concat(), colour.mix(0.08).filled())?;
                marks::line(&chart, stretch.iter().copied(), colour.stroke_width(4))?;
            }
            for point in curve.iter().filter(|point| !point.place.1.is_nan()) {
                marks::point(&chart, point.place, colour.into(), point.is_cut)?;
            }
        }
        Ok(())
    }
}

fn legend(area: &Area, family: &Axis) -> Drawn {
    let font = TextStyle::from((FONT, 26));
    area.draw_text(labels::field(&family.column), &font, (0, 30))?;
    for (position, colour) in (0..family.points).zip(COLOURS) {
        let y = 76 + 40 * position as i32;
        area.draw(&PathElement::new([(0, y + 9), (44, y + 9)], colour.stroke_width(5)))?;
        area.draw_text(&labels::rounded(family.value(position), 3), &font, (58, y))?;
    }
    Ok(())
}

/// The picture, or `None` if the run is no such grid, has no SNRs, or nowhere holds its horizon.
pub(super) fn draw(results: &Results, shared: &[String]) -> Result<Option<String>> {
    let Some(grid) = Grid::of(results) else { return Ok(None) };
    let Some(&snr_field) = present(results, &["snr_sky", "snr"]).first() else { return Ok(None) };
    let curves = grid.curves(results, snr_field)?;
    if curves.iter().flatten().all(|point| point.place.1.is_nan()) {
        return Ok(None);
    }
    let kind =
        if snr_field == "snr" { "averaged over directions" } else { "at the source's place on the sky" };
    let title = format!("LISA's horizon: SNR = {}, {kind}", Findings::LOUD_SNR);
    let (width, height) = PLOT_SIZE;
    let legend_width = if grid.family.is_some() { LEGEND_WIDTH } else { 0 };
    let mut notes = shared.to_vec();
    notes.extend(notes::cut_rows(results, "Crosses"));
    let svg = figure::page(&title, &notes, (width + legend_width, height), |body| {
        let (plot, side) = body.split_horizontally(width);
        grid.draw(&plot, &curves)?;
        grid.family.map_or(Ok(()), |family| legend(&side, family.axis))
    })?;
    Ok(Some(svg))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_horizon_of_a_power_law_is_exact_and_is_never_extrapolated() {
        let horizon = |depths: &[f64]| {
            crossing(depths.iter().map(|&depth| Sample { depth, snr: 60.0 / depth, is_cut: false }).collect())
                .0
        };
        assert!((horizon(&[8.0, 4.0, 2.0, 1.0]) - 3.0).abs() < 1e-14);
        assert!(horizon(&[1.0, 2.0]).is_nan() && horizon(&[4.0, 8.0]).is_nan());
    }
}
