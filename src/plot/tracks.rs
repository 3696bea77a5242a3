//! A few inspirals: their tracks in (p, e), and their phase shifts against time.

use plotters::prelude::*;

use super::colours::COLOURS;
use super::figure::{self, Area, Drawn, FONT};
use super::labels;
use super::rows::scan_ran;
use super::scale::Scale;
use crate::batch::Results;
use crate::error::Result;
use crate::inspiral::State;
use crate::orbit::separatrix;

/// Each colour is used for a thick line and for a thin one.
pub(super) const MAX_TRACKS: u64 = 2 * COLOURS.len() as u64;

/// A track with more samples is thinned to about this many.
const MAX_POINTS: usize = 1000;

/// A separatrix is drawn as this many straight pieces.
const SEPARATRIX_PIECES: u32 = 40;

const PLOT_WIDTH: u32 = 1100;
const LEGEND_WIDTH: u32 = 620;
const TRACKS_HEIGHT: u32 = 800;
const SHIFTS_HEIGHT: u32 = 560;

pub(super) struct Track {
    label: String,
    a: f64,
    /// In years.
    linear_until: f64,
    states: Vec<State>,
    style: ShapeStyle,
}

impl Track {
    /// Reads a row whose `a`, `p0`, `e0` and `linear_until` are `values`. `position` chooses its style.
    fn read(results: &Results, row: u64, values: [f64; 4], position: usize) -> Result<Self> {
        let [a, p0, e0, linear_until] = values;
        let name = match results.id(row)? {
            Some(id) if !id.is_empty() => labels::user_text(&id),
            _ => format!("row {}", results.manifest().first_row() + row),
        };
        let shown = |value| labels::number(value, 3);
        let label = format!("{name}: a = {}, p0 = {}, e0 = {}", shown(a), shown(p0), shown(e0));
        let width = if position < COLOURS.len() { 4 } else { 2 };
        let style = COLOURS[position % COLOURS.len()].stroke_width(width);
        Ok(Self { label, a, linear_until, states: thinned(&results.trajectory(row)?), style })
    }

    fn points(&self, point: impl Fn(&State) -> (f64, f64)) -> Vec<(f64, f64)> {
        self.states.iter().map(point).collect()
    }
}

/// About [`MAX_POINTS`] of the states at most, with the first and the last among them.
fn thinned(all: &[State]) -> Vec<State> {
    let mut states: Vec<_> =
        all.iter().skip(1).rev().step_by(all.len().div_ceil(MAX_POINTS)).copied().collect();
    states.extend(all.first());
    states.reverse();
    states
}

/// The tracks of all rows that ran if they are few, or else of some that are spread evenly among them.
pub(super) fn choose(results: &Results) -> Result<Vec<Track>> {
    let ran = results.manifest().counts().ran();
    let count = if ran <= MAX_TRACKS { ran } else { COLOURS.len() as u64 };
    let mut chosen = Vec::new();
    let mut seen = 0;
    scan_ran(results, &["a", "p0", "e0", "linear_until"], |row, values| {
        let next_wanted = chosen.len() as u64 * (ran - 1) / (count - 1).max(1);
        if seen == next_wanted {
            chosen.push((row, [values[0], values[1], values[2], values[3]]));
        }
        seen += 1;
    })?;
    let chosen = chosen.into_iter().enumerate();
    chosen.map(|(position, (row, values))| Track::read(results, row, values, position)).collect()
}

/// The picture of the tracks in (p, e). `ran` is the number of rows that they were chosen from.
pub(super) fn orbits(tracks: &[Track], ran: u64) -> Result<String> {
    let states: Vec<_> = tracks.iter().flat_map(|track| &track.states).collect();
    let largest_e = states.iter().map(|state| state.e).fold(0.0, f64::max);
    // The axis reaches a little above the tracks. It has some height even if they are all circular.
    let highest = (1.05 * largest_e).clamp(0.05, 0.99);
    let mut separatrices = Vec::new();
    for (position, track) in tracks.iter().enumerate() {
        if tracks[..position].iter().all(|earlier| earlier.a != track.a) {
            separatrices.push((separatrix_curve(track.a, highest)?, track.style.stroke_width(1)));
        }
    }
    let borders = separatrices.iter().flat_map(|(curve, _)| curve).map(|&(p, _)| p);
    let p = Scale::spanning(states.iter().map(|state| state.p).chain(borders)).padded(0.03);
    let e = Scale::new(-0.02 * highest, highest, false);

    figure::page(&title("Tracks", tracks, ran), (PLOT_WIDTH + LEGEND_WIDTH, TRACKS_HEIGHT), |body| {
        let (plot, side) = body.split_horizontally(PLOT_WIDTH);
        let mut chart = figure::axes(&plot, (p, "semi-latus rectum p (M)"), (e, "eccentricity e"))?;
        for (curve, style) in separatrices {
            chart.draw_series(DashedLineSeries::new(curve, 10, 6, style))?;
        }
        for track in tracks {
            let points = track.points(|state| (state.p, state.e));
            chart.draw_series([Circle::new(points[0], 6, track.style.filled())])?;
            chart.draw_series(LineSeries::new(points, track.style))?;
        }
        legend(&side, tracks, "dot: the start; dashed: the separatrix of each spin")
    })
}

/// The points (p, e) of the separatrix of spin `a`, from e = 0 to `highest`.
fn separatrix_curve(a: f64, highest: f64) -> Result<Vec<(f64, f64)>> {
    let eccentricities =
        (0..=SEPARATRIX_PIECES).map(|step| highest * f64::from(step) / f64::from(SEPARATRIX_PIECES));
    eccentricities.map(|e| Ok((separatrix(a, e)?, e))).collect()
}

/// The picture of the two phase shifts against time.
pub(super) fn phase_shifts(tracks: &[Track], ran: u64) -> Result<String> {
    let title = title("Phase shifts from the secondary's spin", tracks, ran);
    figure::page(&title, (PLOT_WIDTH + LEGEND_WIDTH, 2 * SHIFTS_HEIGHT), |body| {
        let (plots, side) = body.split_horizontally(PLOT_WIDTH);
        let (upper, lower) = plots.split_vertically(SHIFTS_HEIGHT);
        shifts(&upper, tracks, "azimuthal shift (rad per unit chi2)", |state| state.delta_phase_phi)?;
        shifts(&lower, tracks, "radial shift (rad per unit chi2)", |state| state.delta_phase_r)?;
        legend(&side, tracks, "faint: after linear_until, where shifts are not small")
    })
}

fn shifts(area: &Area, tracks: &[Track], label: &str, shift: fn(&State) -> f64) -> Drawn {
    let year = labels::unit("t");
    // Each curve has its points, and how many of them come before `linear_until`.
    let mut curves = Vec::new();
    for track in tracks {
        let points = track.points(|state| (state.t / year, shift(state)));
        let linear = points.partition_point(|&(t, _)| t <= track.linear_until).max(1);
        curves.push((points, linear));
    }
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
    let font = TextStyle::from((FONT, 22));
    let mut y = 30;
    for track in tracks {
        area.draw(&PathElement::new([(0, y + 7), (36, y + 7)], track.style))?;
        area.draw_text(&track.label, &font, (46, y))?;
        y += 34;
    }
    area.draw_text(note, &font, (0, y + 12))
}
