//! Where among the sources of a survey the secondary's spin is measured, or biases the other parameters.

use plotters::prelude::*;

use super::colours::{DEEP_BLUE, GREY, VERMILION};
use super::detections::Detections;
use super::figure::{self, Area, Drawn, FONT};
use super::marks;
use super::rows::present;
use super::scale::Scale;
use crate::batch::Findings;
use crate::error::Result;
use crate::inspiral::Flags;
use crate::signal::Parameter;

/// A larger survey is thinned evenly to about this many points, which keeps the file small.
const MAX_POINTS: u64 = 2500;

const WIDTH: u32 = 2040;
const LEGEND_HEIGHT: u32 = 50;
const MAPS_HEIGHT: u32 = 660;
const TRENDS_HEIGHT: u32 = 500;

/// The places of a point's coordinates.
const M1: usize = 0;
const M2: usize = 1;
const A: usize = 2;
const E0: usize = 3;
/// `sigma_chi2`, or `spin_bias` if the spin is held.
const EFFECT: usize = 4;

/// What the spin does to the analysis of a source. The later kinds are drawn over the earlier ones.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Verdict {
    Negligible,
    Biases,
    Measured,
}

impl Verdict {
    const ALL: [Self; 3] = [Self::Measured, Self::Biases, Self::Negligible];

    fn of(sigma_chi2: f64, spin_bias: f64) -> Self {
        if Findings::is_measured(sigma_chi2) {
            Self::Measured
        } else if Findings::is_biased(spin_bias) {
            Self::Biases
        } else {
            Self::Negligible
        }
    }

    fn words(self) -> &'static str {
        match self {
            Self::Measured => "measured, σ(χ₂) < 1",
            Self::Biases => "not measured, but biases m₁, m₂ or a",
            Self::Negligible => "neither",
        }
    }

    fn colour(self) -> RGBColor {
        match self {
            Self::Measured => DEEP_BLUE,
            Self::Biases => VERMILION,
            Self::Negligible => GREY,
        }
    }

    fn radius(self) -> u32 {
        match self {
            Self::Measured => 7,
            Self::Biases => 5,
            Self::Negligible => 4,
        }
    }
}

struct Point {
    coordinates: [f64; 5],
    verdict: Verdict,
    is_rough: bool,
    is_cut: bool,
}

/// The points, and the scale and label of each of their coordinates.
struct Cloud {
    points: Vec<Point>,
    /// The rows of each [`Verdict`], before thinning.
    counts: [u64; 3],
    axes: [(Scale, &'static str); 5],
}

impl Cloud {
    fn new(detections: &Detections) -> Result<Self> {
        let is_held = detections.results.manifest().holds(Parameter::Chi2);
        let has_source_frame = present(detections.results, &["m1_source", "m2_source"]).len() == 2;
        let [m1, m2] = if has_source_frame { ["m1_source", "m2_source"] } else { ["m1", "m2"] };
        let stride = detections.count.div_ceil(MAX_POINTS);
        let mut points = Vec::new();
        let mut counts = [0; 3];
        detections.scan(&[m1, m2, "a", "e0", "sigma_chi2", "spin_bias"], |values, flags| {
            let &[m1, m2, a, e0, sigma_chi2, spin_bias] = values else { return };
            let verdict = Verdict::of(sigma_chi2, spin_bias);
            if counts.iter().sum::<u64>() % stride == 0 {
                let effect = if is_held { spin_bias } else { sigma_chi2 };
                let is_rough = flags.contains(Flags::ROUGH_ERRORS);
                let is_cut = flags.contains(Flags::STARTS_AT_EDGE);
                points.push(Point { coordinates: [m1, m2, a, e0, effect], verdict, is_rough, is_cut });
            }
            counts[verdict as usize] += 1;
        })?;
        points.sort_by_key(|point| point.verdict);

        let values = |place: usize| Vec::from_iter(points.iter().map(|point| point.coordinates[place]));
        let [m1_label, m2_label] = match has_source_frame {
            true => ["source-frame m₁ (solar masses)", "source-frame m₂ (solar masses)"],
            false => ["m₁ (solar masses)", "m₂ (solar masses)"],
        };
        let effect_label = if is_held { "bias from an ignored χ₂ = 1 (in σ)" } else { "σ(χ₂)" };
        let axes = [
            (Scale::logarithmic_spanning(values(M1)), m1_label),
            (Scale::logarithmic_spanning(values(M2)), m2_label),
            (Scale::of_spins(values(A)), "primary spin a"),
            (Scale::spanning(values(E0)), "initial eccentricity e₀"),
            (Scale::logarithmic_for(values(EFFECT)).including(1.0), effect_label),
        ];
        Ok(Self { axes: axes.map(|(scale, label)| (scale.padded(0.04), label)), points, counts })
    }

    /// Draws the coordinate `y` against the coordinate `x`.
    fn scatter(&self, area: &Area, x: usize, y: usize) -> Drawn {
        let across = self.axes[x].0;
        let up = self.axes[y].0;
        let mut chart = figure::axes(area, self.axes[x], self.axes[y])?;
        for point in &self.points {
            let centre = (point.coordinates[x], point.coordinates[y]);
            if across.contains(centre.0) && up.contains(centre.1) {
                if point.is_cut {
                    let style = point.verdict.colour().stroke_width(2);
                    chart.draw_series([Cross::new(centre, point.verdict.radius() + 2, style)])?;
                }
                chart.draw_series([mark(centre, point.verdict, point.is_rough)])?;
            }
        }
        if y == EFFECT {
            marks::threshold(&chart, [(across.at(0.0), 1.0), (across.at(1.0), 1.0)])?;
        }
        Ok(())
    }

    fn legend(&self, area: &Area) -> Drawn {
        let font = TextStyle::from((FONT, 28));
        let mut entries = Vec::new();
        for verdict in Verdict::ALL {
            entries.push((verdict, false, format!("{}: {}", verdict.words(), self.counts[verdict as usize])));
        }
        if self.points.iter().any(|point| point.is_rough) {
            entries.push((Verdict::Negligible, true, "open: rough errors".to_owned()));
        }
        let mut x = 140;
        for (verdict, is_rough, words) in entries {
            area.draw(&mark((x, 22), verdict, is_rough))?;
            area.draw_text(&words, &font, (x + 20, 13))?;
            x += 90 + 13 * words.chars().count() as i32;
        }
        Ok(())
    }
}

fn mark<Centre>(centre: Centre, verdict: Verdict, is_rough: bool) -> Circle<Centre, u32> {
    let colour = verdict.colour().mix(0.85);
    Circle::new(centre, verdict.radius(), if is_rough { colour.stroke_width(2) } else { colour.filled() })
}

pub(super) fn draw(detections: &Detections) -> Result<String> {
    let cloud = Cloud::new(detections)?;
    let mut title = format!("Where the secondary's spin matters: {}", detections.description());
    if (cloud.points.len() as u64) < detections.count {
        title += &format!("; {} of them are drawn", cloud.points.len());
    }
    if let Some(width) = detections.results.manifest().prior(Parameter::Chi2) {
        title += &format!("; χ₂ has a prior of width {width}");
    }
    let cut = detections.cut;
    let note = (cut > 0)
        .then(|| format!("Crosses: cut at the table's edge, so shorter than asked for ({cut} sources)"));
    figure::page(&title, note.as_slice(), (WIDTH, LEGEND_HEIGHT + MAPS_HEIGHT + TRENDS_HEIGHT), |body| {
        let (legend, panels) = body.split_vertically(LEGEND_HEIGHT);
        let (maps, trends) = panels.split_vertically(MAPS_HEIGHT);
        cloud.legend(&legend)?;
        let (left, right) = maps.split_horizontally(WIDTH / 2);
        cloud.scatter(&left, M1, M2)?;
        cloud.scatter(&right, A, E0)?;
        for (area, x) in trends.split_evenly((1, 4)).iter().zip([M1, M2, A, E0]) {
            cloud.scatter(area, x, EFFECT)?;
        }
        Ok(())
    })
}
