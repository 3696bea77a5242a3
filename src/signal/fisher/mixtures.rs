//! How much of each of the seven vectors the thirteen derivatives hold: theory (8.16).
//!
//! The derivatives are in natural units, in which nothing is singular. Those of the masses and of the
//! distance are logarithmic, and those of the two azimuths are arcs on the unit sphere.

use kerrspiral_kernels::survey::vector::{self, BY_ROLL, BY_THETA, BY_TILT, SIGNAL, TIMES_M, TIMES_N};
use kerrspiral_kernels::survey::{Mixtures, Task};

use super::parameter::Parameter;
use crate::signal::frame::Frame;
use crate::signal::vector::{Vector, dot};

type Mixture = [f64; vector::COUNT];

/// The parts of the mixtures that are the same at all times.
pub(in crate::signal) fn mixtures(frame: &Frame, task: &Task) -> Mixtures {
    let mut mixtures = Mixtures::default();
    // The amplitude is proportional to μ = Mq.
    for (parameter, [log_mass, log_ratio]) in [Parameter::M1, Parameter::M2].into_iter().zip(task.mass_slopes)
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
    let mut mixture = Mixture::default();
    mixture[BY_ROLL] = angle * sin;
    mixture[TIMES_M] = -angle * cos;
    mixture
}
