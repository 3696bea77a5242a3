//! What goes into the kernel.

use bytemuck::{Pod, Zeroable};

use super::separatrix::Separatrix;

/// What the spinning body shares with the non-spinning one at the start.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Matching {
    /// Ω_r and Ω_φ.
    Frequencies = 0,
    /// Ω_φ and e.
    Azimuthal = 1,
    /// p and e.
    Orbit = 2,
}

/// What all inspirals of a batch share.
#[derive(Clone, Copy, Debug)]
pub struct Settings {
    /// gap^(1/4) at which to stop.
    pub stop: f64,
    /// The highest eccentricity of a start.
    pub max_e: f64,
    /// The matching.
    pub matching: Matching,
    /// The points to keep of each inspiral: 0, or 2 and more.
    pub samples: usize,
}

/// The values of [`Task::kind`].
pub mod kind {
    /// `x` and `e` are the start.
    pub const ORBIT: f64 = 0.0;
    /// The inspiral starts with `e`, and reaches the stopping gap after `time`.
    pub const TIME: f64 = 1.0;
    /// The inspiral reaches the stopping gap after `time`, and has `e` there.
    pub const FINAL: f64 = 2.0;
}

/// One inspiral to evolve. Every field is a float, so that a device can take it in either precision.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct Task {
    /// How the start is stated: see [`kind`].
    pub kind: f64,
    /// The spin's Chebyshev coordinate in its band.
    pub spin: f64,
    /// The separatrix, which gives p from the gap.
    pub separatrix: Separatrix,
    /// s = dp_s/de, the slope of the separatrix at e = 0.
    pub slope: f64,
    /// p_s at e = 0, which is the innermost stable circular orbit.
    pub isco: f64,
    /// 1 if the spin is so high that the fluxes ripple near the separatrix, and 0 otherwise.
    pub rings: f64,
    /// The ringing corner is where e is above this plus [`RINGING_SLOPE`](crate::inspiral::tuning::RINGING_SLOPE) times the gap.
    pub corner: f64,
    /// gap^(1/4) at the start.
    pub x: f64,
    /// The eccentricity at the start or at the end, as `kind` says.
    pub e: f64,
    /// The time to the stopping gap.
    pub time: f64,
    /// The time at which to stop, if that is sooner.
    pub duration: f64,
    /// σ per unit χ₂.
    pub shift_scale: f64,
}

impl Task {
    /// Whether the start is so near the stopping gap that rounding in x would spoil its time. The host
    /// marks such a task by a duration that equals its time.
    pub fn is_brief(&self) -> bool {
        self.kind != kind::ORBIT && self.duration == self.time
    }
}
