//! The triangular factor of a source's Fisher matrix: theory (8.14) to (8.16).
//!
//! Its columns are in natural units, in which nothing is singular. Those of the masses and of the
//! distance are logarithmic, and those of the two azimuths are arcs on the unit sphere.

use super::parameter::Parameter;
use super::triangle::Triangle;
use super::vectors::*;
use crate::inspiral::{PhaseDerivatives, mass_slopes};
use crate::signal::frame::Frame;
use crate::signal::heard::Heard;
use crate::signal::vector::{Vector, dot};

/// How much of each of the seven vectors one derivative holds.
type Mixture = [f64; VECTORS];

/// The factor for 2μ/D = 1.
pub(super) fn unit_factor(heard: &Heard) -> Triangle {
    let theta = heard.frame.theta.sin_cos();
    let mut mixtures = constant_mixtures(heard);
    let mut triangle = Triangle::default();
    for (instant, view) in heard.instants() {
        let mut products = Products::default();
        heard.for_each_tone(instant, |tone| products.add(&tone, &view, theta));
        set_phases(&mut mixtures, &instant.phases);
        for row in products.factor() {
            triangle.add(mixtures.map(|mixture| weighted_sum(&mixture, &row)));
        }
    }
    triangle
}

fn weighted_sum(mixture: &Mixture, row: &[f64; VECTORS]) -> f64 {
    mixture.iter().zip(row).map(|(share, element)| share * element).sum()
}

/// The parts of the mixtures that are the same at all times.
fn constant_mixtures(heard: &Heard) -> [Mixture; Parameter::COUNT] {
    let frame = &heard.frame;
    let mut mixtures = [[0.0; VECTORS]; Parameter::COUNT];
    // The amplitude is proportional to μ = Mq.
    for (parameter, [log_mass, log_ratio]) in
        [Parameter::M1, Parameter::M2].into_iter().zip(mass_slopes(heard.track))
    {
        mixtures[parameter as usize][SIGNAL] = log_mass + log_ratio;
    }
    mixtures[Parameter::Distance as usize][SIGNAL] = -1.0;
    mixtures[Parameter::SkyPolar as usize] = moved_on_the_sky(frame, frame.travel.south);
    mixtures[Parameter::SkyAzimuth as usize] = moved_on_the_sky(frame, frame.travel.east);
    mixtures[Parameter::SpinPolar as usize] = with_moved_axis(frame, frame.axis.south);
    mixtures[Parameter::SpinAzimuth as usize] = with_moved_axis(frame, frame.axis.east);
    mixtures[Parameter::PhasePhi0 as usize][TIMES_M] = -1.0;
    mixtures[Parameter::PhaseR0 as usize][TIMES_N] = -1.0;
    mixtures
}

/// ∂s = −i(m ∂Φ_φ + n ∂Φ_r)s.
fn set_phases(mixtures: &mut [Mixture; Parameter::COUNT], phases: &PhaseDerivatives) {
    for (parameter, [radial, azimuthal]) in [
        (Parameter::M1, phases.by_log_m1),
        (Parameter::M2, phases.by_log_m2),
        (Parameter::A, phases.by_a),
        (Parameter::P0, phases.by_p0),
        (Parameter::E0, phases.by_e0),
        (Parameter::Chi2, phases.by_chi2),
    ] {
        mixtures[parameter as usize][TIMES_M] = -azimuthal;
        mixtures[parameter as usize][TIMES_N] = -radial;
    }
}

/// The derivative as k moves by `change`, while the orbit's axis stays.
fn moved_on_the_sky(frame: &Frame, change: Vector) -> Mixture {
    let towards_u = dot(change, frame.wave.u);
    let towards_v = dot(change, frame.wave.v);
    let mut mixture = turned(frame, towards_v / frame.theta.tan());
    mixture[BY_THETA] = towards_u;
    mixture[BY_TILT] = towards_u;
    mixture[BY_TILT + 1] = towards_v;
    mixture
}

/// The derivative as the orbit's axis moves by `change`.
fn with_moved_axis(frame: &Frame, change: Vector) -> Mixture {
    let (sin, cos) = frame.theta.sin_cos();
    let mut mixture = turned(frame, -dot(change, frame.wave.v) / sin);
    mixture[BY_THETA] = -sin * dot(change, frame.wave.k) - cos * dot(change, frame.wave.u);
    mixture
}

/// The derivative as u turns towards v by `angle`.
fn turned(frame: &Frame, angle: f64) -> Mixture {
    let (sin, cos) = frame.theta.sin_cos();
    let mut mixture = [0.0; VECTORS];
    mixture[BY_ROLL] = angle * sin;
    mixture[TIMES_M] = -angle * cos;
    mixture
}
