//! The horizon of a grid over redshift or distance: how far away a source is still loud.

use std::collections::BTreeMap;

use plotters::prelude::*;

use super::colours::COLOURS;
use super::figure::{self, Area, Drawn, FONT};
use super::labels;
use super::rows::{present, scan_ran};
use super::scale::Scale;
use crate::batch::{Axis, Findings, Results};
use crate::error::Result;

const PLOT_SIZE: (u32, u32) = (1300, 860);
const LEGEND_WIDTH: u32 = 440;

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
}

/// The depth at which the SNR last falls below the threshold. It is NaN if that is not between two samples.
fn crossing(mut samples: Vec<Sample>) -> f64 {
    samples.sort_by(|one, other| one.depth.total_cmp(&other.depth));
    let last_loud = samples.iter().rposition(|sample| sample.snr >= Findings::LOUD_SNR);
    let Some(&[near, far]) = last_loud.and_then(|position| samples[position..].first_chunk()) else {
        return f64::NAN;
    };
    // Between two samples the SNR is close to a power law.
    let share = (near.snr / Findings::LOUD_SNR).ln() / (near.snr / far.snr).ln();
    near.depth * (far.depth / near.depth).powf(share)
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

    /// The points (value across, horizon) of each curve.
    fn curves(&self, results: &Results, snr_field: &str) -> Result<Vec<Vec<(f64, f64)>>> {
        let mut lines: BTreeMap<(u64, u64), Vec<Sample>> = BTreeMap::new();
        scan_ran(results, &[snr_field], |row, values| {
            let row = results.manifest().first_row() + row;
            let curve = self.family.map_or(0, |family| family.position(row));
            let sample = Sample { depth: self.depth.axis.value(self.depth.position(row)), snr: values[0] };
            lines.entry((curve, self.across.position(row))).or_default().push(sample);
        })?;
        let mut curves = vec![Vec::new(); self.family.map_or(1, |family| family.axis.points as usize)];
        for ((curve, position), samples) in lines {
            curves[curve as usize].push((self.across.axis.value(position), crossing(samples)));
        }
        Ok(curves)
    }

    fn draw(&self, area: &Area, curves: &[Vec<(f64, f64)>]) -> Drawn {
        let (depths, depth_label) = self.depth.labelled();
        let mut chart =
            figure::axes(area, self.across.labelled(), (depths, &format!("horizon {depth_label}")))?;
        for (curve, colour) in curves.iter().zip(COLOURS) {
            for stretch in curve.split(|(_, horizon)| horizon.is_nan()) {
                let [(first, _), .., (last, _)] = *stretch else { continue };
                let floor = [(last, depths.at(0.0)), (first, depths.at(0.0))];
                chart.draw_series([Polygon::new([stretch, &floor].concat(), colour.mix(0.08).filled())])?;
                chart.draw_series([PathElement::new(stretch, colour.stroke_width(5))])?;
            }
            let found = curve.iter().filter(|(_, horizon)| !horizon.is_nan());
            chart.draw_series(found.map(|&point| Circle::new(point, 5, colour.filled())))?;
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
pub(super) fn draw(results: &Results) -> Result<Option<String>> {
    let Some(grid) = Grid::of(results) else { return Ok(None) };
    let Some(&snr_field) = present(results, &["snr_sky", "snr"]).first() else { return Ok(None) };
    let curves = grid.curves(results, snr_field)?;
    if curves.iter().flatten().all(|(_, horizon)| horizon.is_nan()) {
        return Ok(None);
    }
    let kind =
        if snr_field == "snr" { "averaged over directions" } else { "at the source's place on the sky" };
    let title = format!("LISA's horizon: SNR = {}, {kind}", Findings::LOUD_SNR);
    let (width, height) = PLOT_SIZE;
    let legend_width = if grid.family.is_some() { LEGEND_WIDTH } else { 0 };
    let svg = figure::page(&title, (width + legend_width, height), |body| {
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
            crossing(depths.iter().map(|&depth| Sample { depth, snr: 60.0 / depth }).collect())
        };
        assert!((horizon(&[8.0, 4.0, 2.0, 1.0]) - 3.0).abs() < 1e-14);
        assert!(horizon(&[1.0, 2.0]).is_nan() && horizon(&[4.0, 8.0]).is_nan());
    }
}
