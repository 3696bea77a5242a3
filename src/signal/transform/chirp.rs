//! One harmonic together with its mirror image, as a function of time.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::clock::Clock;
use crate::modes::Amplitudes;

/// A value for h₊, and one for h×.
pub(super) type Polarised = [Complex64; 2];

/// |P|² of both polarisations together.
pub(super) fn power([plus, cross]: &Polarised) -> f64 {
    plus.norm_sqr() + cross.norm_sqr()
}

/// Halving an interval so often leaves a trillionth of it.
const BISECTIONS: usize = 40;

/// The polarisations are Re[P e^(−iΨ)], with the amplitudes P of theory (7.14).
pub(super) struct Chirp<'a> {
    pub clock: &'a Clock,
    pub nodes: &'a Amplitudes,
    /// n and m.
    pub indices: [f64; 2],
    /// P at each node.
    pub values: Vec<Polarised>,
    /// ∫ |P|² dt, summed over all the chirps of the waveform.
    pub energy_of_all: f64,
}

/// The phase of a chirp at one time.
#[derive(Clone, Copy)]
pub(super) struct Instant {
    pub t: f64,
    /// Ψ.
    pub phase: f64,
    /// dΨ/dt, of either sign.
    pub omega: f64,
    /// dω/dt.
    pub drift: f64,
}

impl Instant {
    /// ωt − Ψ, the phase of the transform at the frequency that is stationary now.
    pub fn stationary_phase(&self) -> f64 {
        self.omega * self.t - self.phase
    }

    /// √(2π/|dω/dt|), for how long that frequency adds up.
    pub fn dwell_time(&self) -> f64 {
        (TAU / self.drift.abs()).sqrt()
    }
}

impl Chirp<'_> {
    pub fn at(&self, t: f64) -> Instant {
        let [phase, omega, drift] = self.clock.phase(self.indices, t);
        Instant { t, phase, omega, drift }
    }

    pub fn amplitudes(&self, t: f64) -> Polarised {
        let mut sums = [Complex64::ZERO; 2];
        for (value, weight) in self.values.iter().zip(self.nodes.weights_at(self.clock.gap(t))) {
            sums[0] += value[0] * weight;
            sums[1] += value[1] * weight;
        }
        sums
    }

    /// The instant between `from` and `to` at which `is_passed` becomes true. Time may run either way.
    pub fn find(&self, mut from: f64, mut to: f64, is_passed: impl Fn(&Instant) -> bool) -> Instant {
        for _ in 0..BISECTIONS {
            let middle = 0.5 * (from + to);
            if is_passed(&self.at(middle)) {
                to = middle;
            } else {
                from = middle;
            }
        }
        self.at(to)
    }
}
