//! The projection of amplitudes on one direction in the source's frame.

use std::collections::BTreeMap;

use num_complex::Complex64;

use super::frame::Frame;
use super::options::WaveformOptions;
use crate::modes::spherical_harmonics;

/// A direction (θ, φ). It keeps the spherical harmonics that it has needed so far.
pub(super) struct Observer {
    cos_theta: f64,
    phi: f64,
    /// The factor of h₊ − i h× that turns it into the observer's basis of polarisation.
    turn: Complex64,
    by_m: BTreeMap<i32, Basis>,
}

/// The spherical harmonics of one m.
struct Basis {
    /// Y_jm(θ), from j₀ on.
    direct: Vec<f64>,
    /// Y_jm(π − θ).
    mirrored: Vec<f64>,
    /// e^(imφ).
    azimuth: Complex64,
}

impl Observer {
    /// The observer of an orbit around a black hole of signed spin `a`.
    pub fn new(options: &WaveformOptions, a: f64) -> Self {
        let by_m = BTreeMap::new();
        match options.orientation.map(|orientation| Frame::new(&orientation, a)) {
            Some(frame) => {
                Self { cos_theta: frame.theta.cos(), phi: frame.phi, turn: frame.to_ecliptic(), by_m }
            }
            None => Self { cos_theta: options.theta.cos(), phi: options.phi, turn: Complex64::ONE, by_m },
        }
    }

    /// A_mn and A_(−m,−n) of theory (7.9), from the coefficients A_jmn.
    pub fn project(&mut self, m: i32, coefficients: &[Complex64]) -> [Complex64; 2] {
        let basis = self.basis(m, coefficients.len());
        let direct = basis.azimuth * dot(coefficients, &basis.direct);
        let mirrored = basis.azimuth * dot(coefficients, &basis.mirrored);
        [direct * self.turn, mirrored.conj() * self.turn]
    }

    /// The basis of this m, with at least `count` harmonics.
    fn basis(&mut self, m: i32, count: usize) -> &Basis {
        let azimuth = || Complex64::cis(f64::from(m) * self.phi);
        let basis = self.by_m.entry(m).or_insert_with(|| Basis {
            direct: Vec::new(),
            mirrored: Vec::new(),
            azimuth: azimuth(),
        });
        if basis.direct.len() < count {
            // Twice as many leave room for the higher l that are still to come.
            basis.direct = spherical_harmonics(m, self.cos_theta, 2 * count);
            basis.mirrored = spherical_harmonics(m, -self.cos_theta, 2 * count);
        }
        basis
    }
}

fn dot(coefficients: &[Complex64], basis: &[f64]) -> Complex64 {
    coefficients.iter().zip(basis).map(|(&coefficient, &value)| coefficient * value).sum()
}
