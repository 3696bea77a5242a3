//! From the triangular factor to errors: theory (8.18) to (8.20).

use std::f64::consts::{PI, TAU};

use super::options::FisherOptions;
use super::parameter::Parameter::{self, *};
use super::triangle::{Row, Triangle};
use crate::signal::frame::Orientation;
use crate::signal::survey::Subject;

const COUNT: usize = Parameter::COUNT;

/// A prior this many times wider than a parameter's error with all others fixed is always added. It is
/// as weak as the factor's rounding, and turns a direction with no constraint into a huge error.
const WIDEST_PRIOR: f64 = 1e14;

/// An error that the correlations raise by more than this factor is below what the derivatives resolve.
const MAX_INFLATION: f64 = 1e9;

/// The change of the amplitudes with a, p and e is left out. That is safe while the SNR times the error
/// of each of ln m1, ln m2, a, ln p0 and e0 is below this. Beyond, trials have moved errors by up to 20%.
const AMPLITUDES_MATTER: f64 = 0.1;

/// What LISA could measure of one source, from its Fisher matrix at `chi2` = 0.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Errors {
    /// The standard deviations in the order of [`Parameter::ALL`], each in its parameter's unit. One is
    /// 0 if its parameter is held, and huge or infinite if nothing constrains it.
    pub sigmas: [f64; COUNT],
    /// The covariance matrix, in the same order and units.
    pub covariance: [[f64; COUNT]; COUNT],
    /// 2π sin qS √det of the sky's covariance, in square degrees.
    pub sky_area: f64,
    /// If a body of `chi2` = 1 is analysed as if it had no spin: the largest shift of m1, m2 or a, in
    /// units of that analysis' error.
    pub spin_bias: f64,
    /// Whether the errors are only rough: some direction is not constrained, or the orbit is measured so
    /// poorly that the amplitudes would add to what the phases tell.
    pub is_rough: bool,
}

impl Errors {
    /// The standard deviation of one parameter.
    pub fn sigma(&self, parameter: Parameter) -> f64 {
        self.sigmas[parameter as usize]
    }

    pub(in crate::signal) fn has_nan(&self) -> bool {
        let numbers = self.sigmas.iter().chain(self.covariance.as_flattened());
        numbers.chain([&self.sky_area, &self.spin_bias]).any(|number| number.is_nan())
    }

    /// `scale` times `rows` is the factor of the Fisher matrix, in the natural units of the mixtures.
    pub(in crate::signal) fn new(
        rows: &[Row; COUNT],
        scale: f64,
        &Subject { system, inspiral, distance, .. }: &Subject,
        orientation: &Orientation,
        snr: f64,
        options: &FisherOptions,
    ) -> Self {
        let mut units = [1.0; COUNT];
        units[M1 as usize] = system.m1;
        units[M2 as usize] = system.m2;
        units[Distance as usize] = distance;
        units[SkyAzimuth as usize] = radians_per_arc(orientation.sky_polar);
        units[SpinAzimuth as usize] = radians_per_arc(orientation.spin_polar);

        let mut is_held = Parameter::ALL.map(|parameter| options.held.contains(&parameter));
        if inspiral.e0 == 0.0 {
            is_held[E0 as usize] = true;
            is_held[PhaseR0 as usize] = true;
        }
        let mut factor = Triangle { rows: rows.map(|row| row.map(|element| element * scale)) };
        for &(parameter, width) in &options.priors {
            factor.add(single(parameter as usize, units[parameter as usize] / width));
        }

        let analysis = Analysis::new(&factor, is_held);
        let mut without_spin = is_held;
        without_spin[Chi2 as usize] = true;
        let mut errors = Self {
            sigmas: std::array::from_fn(|index| product(analysis.sigma(index), units[index].abs())),
            covariance: analysis.covariance(&units),
            sky_area: analysis.sky_area(),
            spin_bias: spin_bias(&factor, without_spin),
            is_rough: analysis.is_degenerate(),
        };
        errors.is_rough |= errors.has_a_free_angle()
            || errors.reach_a_pole(orientation)
            || errors.need_the_amplitudes(&analysis, inspiral.p0, snr);
        errors
    }

    fn has_a_free_angle(&self) -> bool {
        let angles = [SkyPolar, SkyAzimuth, SpinPolar, SpinAzimuth, PhasePhi0, PhaseR0];
        angles.into_iter().any(|angle| self.sigma(angle) > PI)
    }

    /// Near a pole, even a prior on the azimuth says nothing about the direction across it.
    fn reach_a_pole(&self, orientation: &Orientation) -> bool {
        let angles = [(SkyPolar, orientation.sky_polar), (SpinPolar, orientation.spin_polar)];
        angles.into_iter().any(|(parameter, polar)| polar.sin().abs() < self.sigma(parameter))
    }

    fn need_the_amplitudes(&self, analysis: &Analysis, p0: f64, snr: f64) -> bool {
        let log_masses = [M1, M2].map(|mass| analysis.sigma(mass as usize));
        let orbit = [self.sigma(A), self.sigma(P0) / p0, self.sigma(E0)];
        log_masses.into_iter().chain(orbit).any(|sigma| snr * sigma > AMPLITUDES_MATTER)
    }
}

/// The change of azimuth for a unit of arc. A pole counts as one rounding error away, as π itself is.
fn radians_per_arc(polar: f64) -> f64 {
    let sine = polar.sin();
    sine.abs().max(f64::EPSILON).recip().copysign(sine)
}

/// A row with one element.
fn single(index: usize, value: f64) -> Row {
    let mut row = [0.0; COUNT];
    row[index] = value;
    row
}

/// A product in which zero wins over infinity.
fn product(x: f64, y: f64) -> f64 {
    if x == 0.0 || y == 0.0 { 0.0 } else { x * y }
}

fn dot(x: &Row, y: &Row) -> f64 {
    x.iter().zip(y).map(|(x, y)| x * y).sum()
}

/// The inverse of a Fisher matrix, in natural units.
struct Analysis {
    /// The error of each parameter if all others were fixed: 0 if it is held, and infinite if it has no effect.
    scales: Row,
    /// R⁻¹ of the matrix with a diagonal of ones. The products of its rows are the covariances over the scales.
    inverse: [Row; COUNT],
}

impl Analysis {
    fn new(factor: &Triangle, is_held: [bool; COUNT]) -> Self {
        let scales =
            std::array::from_fn(
                |index| if is_held[index] { 0.0 } else { factor.column_length(index).recip() },
            );
        Self { scales, inverse: normalised(factor, &scales).inverse() }
    }

    /// By how much the correlations raise an error.
    fn inflation(&self, index: usize) -> f64 {
        dot(&self.inverse[index], &self.inverse[index]).sqrt()
    }

    fn sigma(&self, index: usize) -> f64 {
        self.scales[index] * self.inflation(index)
    }

    fn is_degenerate(&self) -> bool {
        (0..COUNT).any(|index| self.scales[index].is_infinite() || self.inflation(index) > MAX_INFLATION)
    }

    fn covariance(&self, units: &Row) -> [Row; COUNT] {
        let scales: Row = std::array::from_fn(|index| product(self.scales[index], units[index]));
        let mut covariance = [[0.0; COUNT]; COUNT];
        for (row, elements) in covariance.iter_mut().enumerate() {
            for (column, element) in elements.iter_mut().enumerate() {
                let scale = product(scales[row], scales[column]);
                *element = product(dot(&self.inverse[row], &self.inverse[column]), scale);
            }
        }
        covariance
    }

    /// In arcs, sin qS √det is the error of the first angle times what it leaves of the second's.
    fn sky_area(&self) -> f64 {
        let polar = &self.inverse[SkyPolar as usize];
        let azimuth = &self.inverse[SkyAzimuth as usize];
        let shared = dot(polar, azimuth) / dot(polar, polar);
        let left: Row = std::array::from_fn(|index| azimuth[index] - shared * polar[index]);
        let second = product(self.scales[SkyAzimuth as usize], dot(&left, &left).sqrt());
        TAU * product(self.sigma(SkyPolar as usize), second).to_degrees().to_degrees()
    }
}

/// The factor with each column multiplied by its scale. A column whose scale is 0 or infinite is
/// replaced by one that is independent of all others.
fn normalised(factor: &Triangle, scales: &Row) -> Triangle {
    let is_free = scales.map(|scale| scale > 0.0 && scale.is_finite());
    let mut normalised = Triangle::default();
    for row in &factor.rows {
        normalised
            .add(std::array::from_fn(|index| if is_free[index] { row[index] * scales[index] } else { 0.0 }));
    }
    for (index, is_free) in is_free.into_iter().enumerate() {
        normalised.add(single(index, if is_free { WIDEST_PRIOR.recip() } else { 1.0 }));
    }
    normalised
}

/// Theory (8.20). χ₂ is the last parameter, so the last column of the factor holds the part of its
/// signal that the others absorb, and the rest of the factor is that of the analysis without it.
fn spin_bias(factor: &Triangle, without_spin: [bool; COUNT]) -> f64 {
    let spin = Chi2 as usize;
    let Analysis { mut scales, inverse } = Analysis::new(factor, without_spin);
    scales[spin] = 1.0;
    let absorbed = normalised(factor, &scales).rows.map(|row| row[spin]);
    let bias = |parameter: Parameter| {
        let row = &inverse[parameter as usize];
        dot(row, &absorbed).abs() / dot(row, row).sqrt()
    };
    [M1, M2, A].into_iter().map(bias).fold(0.0, f64::max)
}
