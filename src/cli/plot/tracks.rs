//! A few inspirals: their tracks in (p, e), and their phase shifts against time.

use plotters::prelude::*;

use super::figure::{self, Area, COLOURS, Drawn, FONT};
use super::scale::Scale;
use super::{labels, scan_ran};
use crate::batch::Results;
use crate::error::Result;
use crate::inspiral::State;
use crate::orbit::separatrix;

/// Beyond the eight colours, a second round is drawn thinner.
pub(super) const MAX_TRACKS: u64 = 2 * COLOURS.len() as u64;

/// A track with more samples is thinned to about this many.
const MAX_POINTS: usize = 1000;

const LEGEND_WIDTH: u32 = 620;

pub(super) struct Track {
    label: String,
    a: f64,
    /// In years.
    linear_until: f64,
    states: Vec<State>,
    style: ShapeStyle,
}

/// All rows that ran if they are few, else some spread evenly among them.
pub(super) fn choose(results: &Results) -> Result<Vec<Track>> {
    let ran = results.manifest().counts().ran();
    let count = if ran <= MAX_TRACKS { ran } else { COLOURS.len() as u64 };
    let (mut chosen, mut seen) = (Vec::new(), 0);
    scan_ran(results, &["a", "p0", "e0", "linear_until"], |row, values| {
        if seen == chosen.len() as u64 * (ran - 1) / (count - 1).max(1) {
            chosen.push((row, [values[0], values[1], values[2]], values[3]));
        }
        seen += 1;
    })?;
    let track = |(position, (row, start, linear_until)): (usize, (u64, [f64; 3], f64))| {
        let name = results.id(row)?.filter(|id| !id.is_empty()).map(|id| labels::user_text(&id));
        let name = name.unwrap_or_else(|| format!("row {}", results.manifest().first_row() + row));
        let [a, p0, e0] = start.map(|value| labels::number(value, 3));
        let all = results.trajectory(row)?;
        // Thinning from the end keeps the last state, where the most happens.
        let mut states: Vec<_> =
            all.iter().skip(1).rev().step_by(all.len().div_ceil(MAX_POINTS)).copied().collect();
        states.extend(all.first());
        states.reverse();
        let style =
            COLOURS[position % COLOURS.len()].stroke_width(if position < COLOURS.len() { 4 } else { 2 });
        Ok(Track {
            label: format!("{name}: a = {a}, p0 = {p0}, e0 = {e0}"),
            a: start[0],
            linear_until,
            states,
            style,
        })
    };
    chosen.into_iter().enumerate().map(track).collect()
}

pub(super) fn orbits(tracks: &[Track], ran: u64) -> Result<String> {
    let states = || tracks.iter().flat_map(|track| &track.states);
    let highest = (1.05 * states().map(|state| state.e).fold(0.0, f64::max)).clamp(0.05, 0.99);
    let mut separatrices = Vec::new();
    for (position, track) in tracks.iter().enumerate() {
        if tracks[..position].iter().all(|earlier| earlier.a != track.a) {
            let point = |step| highest * f64::from(step) / 40.0;
            let curve = (0..=40).map(point).map(|e| Ok((separatrix(track.a, e)?, e)));
            separatrices.push((curve.collect::<Result<Vec<_>>>()?, track.style.stroke_width(1)));
        }
    }
    let borders = separatrices.iter().flat_map(|(curve, _)| curve).map(|&(p, _)| p);
    let p = Scale::spanning(states().map(|state| state.p).chain(borders)).padded(0.03);
    let e = Scale::new(-0.02 * highest, highest, false);

    figure::page(&title("Tracks", tracks, ran), (1100 + LEGEND_WIDTH, 800), |body| {
        let (plot, side) = body.split_horizontally(1100);
        let mut chart = figure::axes(&plot, (p, "semi-latus rectum p (M)"), (e, "eccentricity e"))?;
        for (curve, style) in separatrices {
            chart.draw_series(DashedLineSeries::new(curve, 10, 6, style))?;
        }
        for track in tracks {
            let points = track.states.iter().map(|state| (state.p, state.e));
            chart.draw_series(
                points.clone().take(1).map(|start| Circle::new(start, 6, track.style.filled())),
            )?;
            chart.draw_series(LineSeries::new(points, track.style))?;
        }
        legend(&side, tracks, "dot: the start; dashed: the separatrix of each spin")
    })
}

pub(super) fn phase_shifts(tracks: &[Track], ran: u64) -> Result<String> {
    figure::page(
        &title("Phase shifts from the secondary's spin", tracks, ran),
        (1100 + LEGEND_WIDTH, 1120),
        |body| {
            let (plots, side) = body.split_horizontally(1100);
            let (upper, lower) = plots.split_vertically(560);
            shifts(&upper, tracks, "azimuthal shift (rad per unit chi2)", |state| state.delta_phase_phi)?;
            shifts(&lower, tracks, "radial shift (rad per unit chi2)", |state| state.delta_phase_r)?;
            legend(&side, tracks, "faint: after linear_until, where shifts are not small")
        },
    )
}

fn shifts(area: &Area, tracks: &[Track], label: &str, shift: fn(&State) -> f64) -> Drawn {
    let year = labels::unit("t");
    let curves: Vec<_> = tracks
        .iter()
        .map(|track| {
            let points: Vec<_> = track.states.iter().map(|state| (state.t / year, shift(state))).collect();
            let linear = points.partition_point(|&(t, _)| t <= track.linear_until).max(1);
            (points, linear)
        })
        .collect();
    let times = Scale::spanning(curves.iter().flat_map(|(points, _)| points).map(|&(t, _)| t));
    // Shifts diverge at the separatrix, so the linear part sets the scale if there is one.
    let has_linear_part = curves.iter().any(|&(_, linear)| linear > 1);
    let scaled =
        curves.iter().flat_map(|(points, linear)| if has_linear_part { &points[..*linear] } else { points });
    let values = Scale::spanning(scaled.map(|&(_, value)| value)).padded(0.08);

    let mut chart = figure::axes(area, (times, "time (years)"), (values, label))?;
    for (track, (points, linear)) in tracks.iter().zip(&curves) {
        let faint = ShapeStyle { color: track.style.color.mix(0.3), ..track.style };
        chart.draw_series(LineSeries::new(until_outside(&points[linear - 1..], values), faint))?;
        chart.draw_series(LineSeries::new(points[..*linear].iter().copied(), track.style))?;
    }
    Ok(())
}

/// The curve up to where it first leaves the scale.
fn until_outside(points: &[(f64, f64)], scale: Scale) -> Vec<(f64, f64)> {
    let mut inside: Vec<_> = points.iter().copied().take_while(|&(_, y)| scale.contains(y)).collect();
    if let (Some(&(x0, y0)), Some(&(x1, y1))) = (inside.last(), points.get(inside.len())) {
        let edge = scale.at(if y1 > y0 { 1.0 } else { 0.0 });
        inside.push((x0 + (x1 - x0) * (edge - y0) / (y1 - y0), edge));
    }
    inside
}

fn title(subject: &str, tracks: &[Track], ran: u64) -> String {
    if tracks.len() as u64 == ran {
        subject.into()
    } else {
        format!("{subject}: {} of {ran} inspirals", tracks.len())
    }
}

fn legend(area: &Area, tracks: &[Track], note: &str) -> Drawn {
    let (font, mut y) = (TextStyle::from((FONT, 22)), 30);
    for track in tracks {
        area.draw(&PathElement::new([(0, y + 7), (36, y + 7)], track.style))?;
        area.draw_text(&track.label, &font, (46, y))?;
        y += 34;
    }
    area.draw_text(note, &font, (0, y + 12))
}
