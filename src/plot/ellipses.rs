//! The error ellipses of one row.

use std::f64::consts::TAU;

use plotters::prelude::*;

use super::colours::{DEEP_BLUE, VERMILION};
use super::figure::{self, Area, Drawn, FONT};
use super::scale::Scale;
use super::{labels, marks};
use crate::batch::{COVARIANCE, Results};
use crate::error::{Error, Result, require};
use crate::inspiral::Flags;
use crate::signal::Parameter::{self, *};

/// On a pole of the sky, the error of an azimuth is above this many radians, and is only rounding.
const ON_A_POLE: f64 = 1e6;

/// Each pair of these gets a panel. They are the parameters that set the phases.
const INTRINSIC: [Parameter; 6] = [M1, M2, A, P0, E0, Chi2];

/// The shares of the probability that the ellipses hold, and how opaque each is drawn.
const LEVELS: [(f64, f64); 2] = [(0.95, 0.2), (0.68, 0.35)];

/// An axis reaches this many standard deviations to each side. The outer ellipse reaches 2.45.
const REACH: f64 = 2.9;

/// The straight pieces of an ellipse.
const PIECES: u32 = 120;

/// The side of a panel, and the room for the labels of the axes.
const CELL: u32 = 330;
const LEFT: u32 = 130;
const BELOW: u32 = 80;

/// The grid always has room for all pairs, so that the sky and the legend keep their places.
const CELLS: u32 = INTRINSIC.len() as u32 - 1;

/// A covariance matrix, row after row.
struct Covariance(Vec<f64>);

impl Covariance {
    fn at(&self, x: Parameter, y: Parameter) -> f64 {
        self.0[x as usize * Parameter::COUNT + y as usize]
    }

    fn sigma(&self, parameter: Parameter) -> f64 {
        self.at(parameter, parameter).max(0.0).sqrt()
    }

    /// Whether the parameter is neither held nor left free by the signal.
    fn is_measured(&self, parameter: Parameter) -> bool {
        let sigma = self.sigma(parameter);
        let is_azimuth = matches!(parameter, Parameter::SkyAzimuth | Parameter::SpinAzimuth);
        sigma.is_normal() && !(is_azimuth && sigma > ON_A_POLE)
    }

    /// The covariance of the others if `known` is known exactly: the Schur complement.
    fn given(&self, known: Parameter) -> Self {
        let mut elements = Vec::new();
        for x in Parameter::ALL {
            for y in Parameter::ALL {
                elements.push(self.at(x, y) - self.at(x, known) * self.at(y, known) / self.at(known, known));
            }
        }
        Self(elements)
    }

    /// The offsets of `x` and `y` on the ellipse that holds this share of a Gaussian.
    fn ellipse(&self, x: Parameter, y: Parameter, probability: f64) -> Vec<(f64, f64)> {
        let radius = (-2.0 * (1.0 - probability).ln()).sqrt();
        let correlation = self.at(x, y) / self.sigma(x) / self.sigma(y);
        // Rounding can take a correlation past 1.
        let lag = correlation.clamp(-1.0, 1.0).acos();
        let angles = (0..=PIECES).map(|piece| TAU * f64::from(piece) / f64::from(PIECES));
        angles
            .map(|angle| (radius * self.sigma(x) * angle.cos(), radius * self.sigma(y) * (angle + lag).cos()))
            .collect()
    }
}

/// The errors of one row.
struct Errors {
    covariance: Covariance,
    /// The covariance if the secondary's spin were known, unless it is held already.
    with_known_spin: Option<Covariance>,
    /// The true values of the [`INTRINSIC`] parameters. The matrix is taken at `chi2` = 0.
    values: [f64; 6],
    sky_area: f64,
}

impl Errors {
    /// The power of ten in which a parameter's offsets are shown.
    fn unit(&self, parameter: Parameter) -> f64 {
        let unit = 10f64.powf((REACH * self.covariance.sigma(parameter)).log10().floor());
        if (0.05..500.0).contains(&unit) { 1.0 } else { unit }
    }

    fn axis(&self, parameter: Parameter) -> (Scale, String) {
        let unit = self.unit(parameter);
        let reach = REACH * self.covariance.sigma(parameter) / unit;
        let (symbol, base_unit) = symbol_and_unit(parameter);
        let factor = if unit == 1.0 { String::new() } else { labels::rounded(unit, 1) };
        let label = match format!("{factor} {base_unit}").trim() {
            "" => format!("Δ{symbol}"),
            unit => format!("Δ{symbol} ({unit})"),
        };
        (Scale::new(-reach, reach, false), label)
    }

    /// Draws a panel of this `size` whose top left corner is at `corner`. `labelled` says which axes get labels.
    fn panel(
        &self,
        body: &Area,
        corner: (u32, u32),
        size: u32,
        [x, y]: [Parameter; 2],
        labelled: [bool; 2],
    ) -> Drawn {
        let below = if labelled[0] { BELOW } else { 0 };
        let left = if labelled[1] { LEFT } else { 0 };
        let area = body.clone().shrink((corner.0 - left, corner.1), (size + left, size + below));
        let (across, x_label) = self.axis(x);
        let (up, y_label) = self.axis(y);
        let chart = figure::framed_axes(&area, (across, &x_label), (up, &y_label), [below, left])?;

        for (probability, opacity) in LEVELS {
            let outline = self.outline(&self.covariance, [x, y], probability);
            marks::line(&chart, outline.clone(), DEEP_BLUE.mix(opacity).filled())?;
            marks::line(&chart, outline, DEEP_BLUE.stroke_width(2))?;
        }
        let Some(known) = &self.with_known_spin else { return Ok(()) };
        if x != Chi2 && y != Chi2 && known.is_measured(x) && known.is_measured(y) {
            for (probability, _) in LEVELS {
                let outline = self.outline(known, [x, y], probability);
                marks::line(&chart, outline, VERMILION.stroke_width(3))?;
            }
        }
        Ok(())
    }

    /// An ellipse in the units of the axes.
    fn outline(&self, covariance: &Covariance, [x, y]: [Parameter; 2], probability: f64) -> Vec<(f64, f64)> {
        let offsets = covariance.ellipse(x, y, probability).into_iter();
        offsets.map(|(dx, dy)| (dx / self.unit(x), dy / self.unit(y))).collect()
    }

    fn draw(&self, body: &Area) -> Drawn {
        let shown: Vec<_> =
            INTRINSIC.into_iter().filter(|&parameter| self.covariance.is_measured(parameter)).collect();
        for (row, &y) in shown.iter().enumerate().skip(1) {
            for (column, &x) in shown[..row].iter().enumerate() {
                let corner = (LEFT + CELL * column as u32, CELL * (row as u32 - 1));
                self.panel(body, corner, CELL, [x, y], [row + 1 == shown.len(), column == 0])?;
            }
        }
        if self.covariance.is_measured(SkyAzimuth) && self.covariance.is_measured(SkyPolar) {
            let size = 3 * CELL / 2;
            let corner = (LEFT + CELL * CELLS - size, CELL + CELL / 6);
            self.panel(body, corner, size, [SkyAzimuth, SkyPolar], [true, true])?;
            let heading = format!("on the sky: {} square degrees", labels::rounded(self.sky_area, 2));
            body.draw_text(&heading, &(FONT, 28).into(), (corner.0 as i32 + 8, corner.1 as i32 - 28))?;
        }
        self.legend(body)
    }

    fn legend(&self, body: &Area) -> Drawn {
        let font = TextStyle::from((FONT, 28));
        let line = |position: usize| 20 + 44 * position as i32;
        let x = (LEFT + CELL + 60) as i32;
        for (position, (parameter, value)) in INTRINSIC.into_iter().zip(self.values).enumerate() {
            let (symbol, unit) = symbol_and_unit(parameter);
            let error = match self.covariance.sigma(parameter) {
                0.0 => format!("{unit} (held)"),
                sigma => format!("± {} {unit}", labels::rounded(sigma, 2)),
            };
            body.draw_text(
                &format!("{symbol} = {} {error}", labels::rounded(value, 4)),
                &font,
                (x, line(position)),
            )?;
        }

        let x = (LEFT + 3 * CELL + 60) as i32;
        let mut keys = vec![(DEEP_BLUE.mix(0.7).filled(), "68% and 95% of the probability")];
        keys.extend(
            self.with_known_spin.as_ref().map(|_| (VERMILION.stroke_width(3), "the same if χ₂ were known")),
        );
        for (position, (style, words)) in keys.into_iter().enumerate() {
            let y = line(position);
            body.draw(&Rectangle::new([(x, y - 3), (x + 36, y + 21)], style))?;
            body.draw_text(words, &font, (x + 50, y))?;
        }
        Ok(())
    }
}

fn symbol_and_unit(parameter: Parameter) -> (&'static str, &'static str) {
    match parameter {
        M1 => ("m₁", "M☉"),
        M2 => ("m₂", "M☉"),
        P0 => ("p₀", "M"),
        E0 => ("e₀", ""),
        Chi2 => ("χ₂", ""),
        SkyPolar => (" ecliptic polar angle", "rad"),
        SkyAzimuth => (" ecliptic azimuth", "rad"),
        other => (other.name(), ""),
    }
}

/// Whether the run kept a covariance matrix for this row.
pub(super) fn can_draw(results: &Results, row: u64) -> Result<bool> {
    let matrix = results.numbers(COVARIANCE, row)?;
    Ok(matrix.is_some_and(|matrix| !matrix.iter().any(|element| element.is_nan())))
}

pub(super) fn draw(results: &Results, row: u64) -> Result<String> {
    let folder = results.folder().display();
    let Some(matrix) = results.numbers(COVARIANCE, row)? else {
        let cause =
            format!("{folder} has no covariance.npy: for error ellipses, run with --fisher --covariance");
        return Err(Error::Input(cause));
    };
    require!(
        matrix.len() == Parameter::COUNT.pow(2),
        "covariance.npy in {folder} does not hold 13 x 13 matrices"
    );
    let [m1, m2, a, p0, e0, snr, sky_area, status, flags] =
        results.values(["m1", "m2", "a", "p0", "e0", "snr_sky", "sky_area", "status", "flags"], row)?;
    require!(!snr.is_nan(), "row {row} has no errors: it did not run, and has status {status}");
    require!(can_draw(results, row)?, "row {row} has no errors: its snr_sky of {snr:.1} is below --min-snr");

    let covariance = Covariance(matrix);
    let with_known_spin = covariance.is_measured(Chi2).then(|| covariance.given(Chi2));
    let errors = Errors { covariance, with_known_spin, values: [m1, m2, a, p0, e0, 0.0], sky_area };
    let mut title = format!("The errors of row {row}");
    if let Some(id) = results.id(row)? {
        title += &format!(" ({})", labels::user_text(&id));
    }
    title += &format!(", at SNR {}", labels::rounded(snr, 3));
    if Flags(flags as u32).contains(Flags::ROUGH_ERRORS) {
        title += "; they are only rough (flag 32)";
    }
    let is_cut = Flags(flags as u32).contains(Flags::STARTS_AT_EDGE);
    let note = is_cut.then(|| "It is cut at the table's edge, so it is shorter than asked for".to_owned());
    figure::page(&title, note.as_slice(), (LEFT + CELL * CELLS + 30, CELL * CELLS + BELOW + 10), |body| {
        errors.draw(body)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_ellipse_is_a_contour_of_its_gaussian() {
        let mut elements = vec![0.0; Parameter::COUNT.pow(2)];
        for (x, y, element) in [(M1, M1, 4.0), (Chi2, Chi2, 9.0), (M1, Chi2, -3.0), (Chi2, M1, -3.0)] {
            elements[x as usize * Parameter::COUNT + y as usize] = element;
        }
        let covariance = Covariance(elements);
        for (x, y) in covariance.ellipse(M1, Chi2, 0.95) {
            let chi_squared = (9.0 * x * x + 6.0 * x * y + 4.0 * y * y) / 27.0;
            assert!(((-0.5 * chi_squared).exp() - 0.05).abs() < 1e-12);
        }
        assert_eq!(covariance.given(Chi2).at(M1, M1), 3.0);
    }
}
