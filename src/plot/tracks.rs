//! A few inspirals: their tracks in (p, e), and their phase shifts against time.

use plotters::prelude::*;

use super::colours::COLOURS;
use super::figure::{self, Area, Drawn, FONT};
use super::path::Path;
use super::rows::{Ran, scan_ran};
use super::scale::Scale;
use super::{labels, marks, notes};
use crate::batch::Results;
use crate::error::Result;
use crate::inspiral::State;
use crate::orbit::separatrix;

/// Each colour is used for a thick line and for a thin one.
pub(super) const MAX_TRACKS: u64 = 2 * COLOURS.len() as u64;

/// A separatrix is drawn as this many straight pieces.
const SEPARATRIX_PIECES: u32 = 40;

const PLOT_WIDTH: u32 = 1100;
const LEGEND_MARGIN: u32 = 80;
const LEGEND_FONT: u32 = 22;
const TRACKS_HEIGHT: u32 = 800;
const SHIFTS_HEIGHT: u32 = 560;

struct Track {
    label: String,
    a: f64,
    /// In seconds.
    linear_until: f64,
    is_cut: bool,
    path: Path,
    style: ShapeStyle,
}

impl Track {
    /// Reads a row. `position` chooses its style, and its label gives the `masses` that are named.
    fn read(results: &Results, Ran { row, is_cut }: Ran, masses: &[&str], position: usize) -> Result<Self> {
        let [a, p0, e0, linear_until] = results.values(["a", "p0", "e0", "linear_until"], row)?;
        let name = match results.id(row)? {
            Some(id) if !id.is_empty() => labels::user_text(&id),
            _ => format!("row {}", results.manifest().first_row() + row),
        };
        let shown = |value| labels::number(value, 3);
        let mut label = format!("{name}: a = {}, p0 = {}, e0 = {}", shown(a), shown(p0), shown(e0));
        for &mass in masses {
            let [value] = results.values([mass], row)?;
            label += &format!(", {mass} = {} M☉", shown(value));
        }
        if is_cut {
            label += " (cut)";
        }
        let width = if position < COLOURS.len() { 4 } else { 2 };
        let style = COLOURS[position % COLOURS.len()].stroke_width(width);
        Ok(Self { label, a, linear_until, is_cut, path: Path::of(results, row)?, style })
    }

    fn points(&self, point: impl Fn(&State) -> (f64, f64)) -> Vec<(f64, f64)> {
        self.path.states.iter().map(point).collect()
    }
}

/// The tracks of all rows that ran if they are few, or else of some that are spread evenly among them.
pub(super) struct Tracks {
    tracks: Vec<Track>,
    /// The number of rows that they were chosen from.
    ran: u64,
    notes: Vec<String>,
}

impl Tracks {
    /// `fixed` has the inputs that all rows share, and `shared` says so in words.
    pub fn choose(results: &Results, fixed: &[(&str, f64)], shared: &[String]) -> Result<Self> {
        let ran = results.manifest().counts().ran();
        let count = if ran <= MAX_TRACKS { ran } else { COLOURS.len() as u64 };
        let mut chosen = Vec::new();
        let mut seen = 0;
        scan_ran(results, &[], |row, _| {
            if seen == chosen.len() as u64 * (ran - 1) / (count - 1).max(1) {
                chosen.push(row);
            }
            seen += 1;
        })?;
        let mut masses = vec!["m1", "m2"];
        for (name, _) in fixed {
            masses.retain(|mass| mass != name);
        }
        let mut tracks = Vec::new();
        for (position, row) in chosen.into_iter().enumerate() {
            tracks.push(Track::read(results, row, &masses, position)?);
        }
        let mut notes = shared.to_vec();
        if tracks.iter().any(|track| !track.path.is_smooth) {
            notes.push("Straight lines join the run's samples; more samples give smoother curves".to_owned());
        }
        if tracks.iter().any(|track| track.is_cut) {
            notes.extend(notes::cut_rows(results, "Crosses"));
        }
        Ok(Self { tracks, ran, notes })
    }

    /// The picture of the tracks in (p, e).
    pub fn orbits(&self) -> Result<String> {
        let tracks = &self.tracks;
        let states: Vec<_> = tracks.iter().flat_map(|track| &track.path.states).collect();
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

        let key = "dot: the start; dashed: the separatrix of each spin";
        self.page("Tracks", TRACKS_HEIGHT, key, |plot| {
            let chart = figure::axes(plot, (p, "semi-latus rectum p (M)"), (e, "eccentricity e"))?;
            for (curve, style) in separatrices {
                marks::dashed(&chart, curve, style)?;
            }
            for track in tracks {
                let points = track.points(|state| (state.p, state.e));
                marks::point(&chart, points[0], track.style.color, track.is_cut)?;
                marks::line(&chart, points, track.style)?;
            }
            Ok(())
        })
    }

    /// The picture of the two phase shifts against time.
    pub fn phase_shifts(&self) -> Result<String> {
        let key = "faint: where the shifts are no longer small";
        self.page("Phase shifts from the secondary's spin", 2 * SHIFTS_HEIGHT, key, |plots| {
            let (upper, lower) = plots.split_vertically(SHIFTS_HEIGHT);
            shifts(&upper, &self.tracks, "azimuthal shift (rad per unit χ₂)", |state| {
                state.delta_phase_phi
            })?;
            shifts(&lower, &self.tracks, "radial shift (rad per unit χ₂)", |state| state.delta_phase_r)
        })
    }

    /// A page with a legend that ends in `key`, beside which `draw` has an area of this height.
    fn page(
        &self,
        subject: &str,
        height: u32,
        key: &str,
        draw: impl FnOnce(&Area) -> Drawn,
    ) -> Result<String> {
        let mut title = subject.to_owned();
        if (self.tracks.len() as u64) < self.ran {
            title += &format!(": {} of {} inspirals", self.tracks.len(), self.ran);
        }
        let lines = self.tracks.iter().map(|track| track.label.as_str()).chain([key]);
        let longest = lines.map(|line| figure::text_width(line, LEGEND_FONT)).max().unwrap_or(0);
        figure::page(&title, &self.notes, (PLOT_WIDTH + LEGEND_MARGIN + longest, height), |body| {
            let (plot, side) = body.split_horizontally(PLOT_WIDTH);
            draw(&plot)?;
            legend(&side, &self.tracks, key)
        })
    }
}

/// The points (p, e) of the separatrix of spin `a`, from e = 0 to `highest`.
fn separatrix_curve(a: f64, highest: f64) -> Result<Vec<(f64, f64)>> {
    let eccentricities =
        (0..=SEPARATRIX_PIECES).map(|step| highest * f64::from(step) / f64::from(SEPARATRIX_PIECES));
    eccentricities.map(|e| Ok((separatrix(a, e)?, e))).collect()
}

fn shifts(area: &Area, tracks: &[Track], label: &str, shift: fn(&State) -> f64) -> Drawn {
    let year = labels::unit("t");
    // Each curve has its points, and how many of them come before `linear_until`.
    let mut curves = Vec::new();
    for track in tracks {
        let points = track.points(|state| (state.t / year, shift(state)));
        let linear = track.path.states.partition_point(|state| state.t <= track.linear_until).max(1);
        curves.push((points, linear));
    }
    let times = Scale::spanning(curves.iter().flat_map(|(points, _)| points).map(|&(t, _)| t));
    // Shifts diverge at the separatrix, so the linear part sets the scale if there is one.
    let has_linear_part = curves.iter().any(|&(_, linear)| linear > 1);
    let mut scaled = Vec::new();
    for (points, linear) in &curves {
        let part = if has_linear_part { &points[..*linear] } else { points };
        if part.len() > 1 {
            scaled.push(Vec::from_iter(part.iter().map(|&(_, value)| value)));
        }
    }
    let values = Scale::of_curves(&scaled).padded(0.08);

    let chart = figure::axes(area, (times, "time (years)"), (values, label))?;
    for (track, (points, linear)) in tracks.iter().zip(&curves) {
        let faint = ShapeStyle { color: track.style.color.mix(0.3), ..track.style };
        marks::line(&chart, until_outside(&points[linear - 1..], values), faint)?;
        marks::line(&chart, points[..*linear].iter().copied(), track.style)?;
        if track.is_cut {
            marks::point(&chart, points[*linear - 1], track.style.color, true)?;
        }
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

fn legend(area: &Area, tracks: &[Track], note: &str) -> Drawn {
    let font = TextStyle::from((FONT, LEGEND_FONT));
    let mut y = 30;
    for track in tracks {
        area.draw(&PathElement::new([(0, y + 7), (36, y + 7)], track.style))?;
        area.draw_text(&track.label, &font, (46, y))?;
        y += 34;
    }
    area.draw_text(note, &font, (0, y + 12))
}
