//! The results of one source, from the table of amplitudes: theory, page 9.

use std::f64::consts::PI;

use kerrspiral_kernels::survey::amplitudes::HARMONICS;
use kerrspiral_kernels::survey::tuning::SINGLE_ROUNDING;
use kerrspiral_kernels::survey::{Aspect, Hearing, Mixtures, Observer, Sums, Triangle, factor};

use super::results::{Loudness, Measurement};
use super::source::Subject;
use super::trust;
use crate::inspiral::{Evolver, Linearised};
use crate::modes::{spherical_harmonics_with_slopes, table};
use crate::orbit::motion::Motion;
use crate::signal::fisher::{Errors, FisherOptions, mixtures};
use crate::signal::frame::Frame;
use crate::signal::weights::Weights;
use crate::table::Table;

/// A harmonic below this is set to zero, since its square would be too small for a normal `f32`. Those
/// are slow on many CPUs.
const LEAST_HARMONIC: f64 = 1e-14;

/// A source that lies within the table.
pub(super) struct Tabulated<'a> {
    subject: &'a Subject<'a>,
    weights: &'a Weights,
    pub linearised: Linearised,
    /// Its band in the table of amplitudes, and its coordinate there.
    pub band: usize,
    spin: f64,
    frame: Option<Frame>,
}

/// What the kernels found.
pub(super) struct Integrals {
    pub sums: Sums,
    /// The factor of the Fisher matrix, in the units of the sums.
    pub factor: Option<Box<Triangle>>,
}

impl<'a> Tabulated<'a> {
    pub fn new(evolver: &Evolver, weights: &'a Weights, subject: &'a Subject) -> Option<Self> {
        let a = subject.system.a;
        let (band, spin) = table::locate(a)?;
        let linearised = Linearised::new(evolver, subject.system, subject.inspiral);
        let frame = subject.orientation.map(|orientation| Frame::tilted(&orientation, a));
        let start = Motion::new(a, subject.inspiral.p0, subject.inspiral.e0, 0.0);
        let turn = start.fastest_turn() / (linearised.units.mass * weights.best_omega);
        let serves = trust::covers(&linearised.task) && trust::resolves_the_noise(&linearised.task, turn);
        serves.then_some(Self { subject, weights, linearised, band, spin, frame })
    }

    pub fn observer(&self) -> Observer {
        let inverse_mass = self.linearised.units.mass.recip() as f32;
        let mut observer = Observer { spin: self.spin as f32, inverse_mass, ..Observer::default() };
        if let Some(Frame { wave, theta, .. }) = self.frame {
            observer.is_placed = 1;
            observer.basis = [wave.u, wave.v, wave.k].map(|axis| axis.map(|component| component as f32));
            observer.aspects = std::array::from_fn(|m| aspect(m as i32, theta));
        }
        observer
    }

    /// They are zero for a source with no place on the sky.
    pub fn mixtures(&self) -> Mixtures {
        self.frame.map(|frame| mixtures(&frame, &self.linearised.task)).unwrap_or_default()
    }

    /// Runs the kernels on the calling thread.
    pub fn integrate(&self, rates: &Table, fisher: Option<&FisherOptions>) -> Option<Integrals> {
        let steps = self.linearised.steps(rates, fisher.is_some())?;
        let observer = self.observer();
        let mut hearing =
            Hearing::new(table::band(self.band), &self.weights.table, &observer, fisher.is_some());
        let sums = hearing.loudness(&steps);
        let factor = self
            .needs_factor(&sums, fisher)
            .then(|| Box::new(factor(&steps, &hearing.products(&steps), &self.mixtures(), SINGLE_ROUNDING)));
        Some(Integrals { sums, factor })
    }

    pub fn serves_snrs(&self, sums: &Sums) -> bool {
        trust::serves_snrs(&self.linearised.task, sums)
    }

    /// Whether the source is to have errors, wherever they come from.
    pub fn is_loud(&self, sums: &Sums, fisher: Option<&FisherOptions>) -> bool {
        self.frame.is_some() && fisher.is_some_and(|options| self.snr_sky(sums) >= options.min_snr)
    }

    /// Whether the source is to have errors from the table.
    pub fn needs_factor(&self, sums: &Sums, fisher: Option<&FisherOptions>) -> bool {
        self.is_loud(sums, fisher)
            && self.serves_snrs(sums)
            && trust::serves_errors(&self.linearised.task, sums)
    }

    /// What the roots of the sums are multiplied by.
    fn scale(&self) -> f64 {
        let units = self.linearised.units;
        units.strain_scale(self.subject.distance) * units.slow_time().sqrt() * self.weights.unit.sqrt()
    }

    /// Theory (7.7) and (7.8). By (7.9), the mean of |U|² + |V|² over all directions is Σ|A_j|²/2π.
    pub fn loudness(&self, sums: &Sums) -> Loudness {
        Loudness {
            snr: self.scale() * (sums.power / PI).sqrt(),
            dephasing: (sums.squared_shift / sums.power).sqrt(),
        }
    }

    pub fn snr_sky(&self, sums: &Sums) -> f64 {
        self.scale() * sums.on_sky.sqrt()
    }

    pub fn measurement(&self, integrals: &Integrals, fisher: Option<&FisherOptions>) -> Measurement {
        let Some(orientation) = &self.subject.orientation else { return Measurement::MISSING };
        let snr_sky = self.snr_sky(&integrals.sums);
        let errors = integrals.factor.as_ref().zip(fisher).map(|(factor, options)| {
            Errors::new(factor, self.scale(), self.subject, orientation, snr_sky, options)
        });
        Measurement::new(snr_sky, errors)
    }
}

fn aspect(m: i32, theta: f64) -> Aspect {
    let single = |value: f64| if value.abs() < LEAST_HARMONIC { 0.0 } else { value as f32 };
    let mut harmonics = [[0.0; HARMONICS]; 4];
    for (side, found) in spherical_harmonics_with_slopes(m, theta, HARMONICS).into_iter().enumerate() {
        harmonics[side] = std::array::from_fn(|j| single(found[j].value));
        harmonics[2 + side] = std::array::from_fn(|j| single(found[j].delta));
    }
    let (sin, cos) = theta.sin_cos();
    Aspect { harmonics, roll: [-2.0, 2.0].map(|spin| ((f64::from(m) * cos + spin) / sin) as f32) }
}
