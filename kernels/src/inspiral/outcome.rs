//! What comes out of the kernel.

use bytemuck::{Pod, Zeroable};

/// An inspiral at one time.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Point {
    /// The time.
    pub t: f64,
    /// The distance from the separatrix.
    pub gap: f64,
    /// The semi-latus rectum.
    pub p: f64,
    /// The eccentricity.
    pub e: f64,
    /// Φ_r and Φ_φ.
    pub phase: [f64; 2],
    /// Ω_r and Ω_φ.
    pub omega: [f64; 2],
    /// The shift of p at equal times.
    pub delta_p: f64,
    /// The shift of e at equal times.
    pub delta_e: f64,
    /// The shifts of the phases at equal times.
    pub delta_phase: [f64; 2],
}

/// The bits of [`Outcome::marks`].
pub mod mark {
    /// The inspiral reached its end. Without this bit nothing else is meaningful.
    pub const DONE: u32 = 1;
    /// That end was its duration.
    pub const DURATION: u32 = 2;
    /// It starts at the table's edge.
    pub const AT_EDGE: u32 = 4;
    /// It entered the ringing corner: see [`Task::corner`](crate::inspiral::Task::corner).
    pub const RINGING: u32 = 8;
    /// Only on a GPU: it needs no more dispatches, whether it is done or lost.
    pub const FINISHED: u32 = 16;
    /// Only on a GPU: the driver ended its loops early, so its numbers are wrong.
    pub const CUT_SHORT: u32 = 32;
    /// Only on a GPU: the next dispatch must take it up.
    pub const PAUSED: u32 = 64;
}

/// The summary of an inspiral.
#[derive(Clone, Copy, Debug, Default)]
pub struct Outcome {
    /// The last point, but for its p, which the host finds in double precision.
    pub end: Point,
    /// gap^(1/4) and e at the start.
    pub start: [f64; 2],
    /// The shifts of p and e at the start.
    pub start_shifts: [f64; 2],
    /// The signed maximum of the radial phase's shift.
    pub max_delta_phase_r: f64,
    /// When the shift of p, per unit χ₂, first passes [`LINEAR_LIMIT`](crate::inspiral::tuning::LINEAR_LIMIT) times the gap.
    pub linear_until: f64,
    /// The shifts of t, Φ_r and Φ_φ at the end, at equal gaps.
    pub plunge: [f64; 3],
    /// See [`mark`].
    pub marks: u32,
}

impl Outcome {
    /// Whether this bit of [`mark`] is set.
    #[inline]
    pub fn has(&self, bit: u32) -> bool {
        self.marks & bit != 0
    }

    /// The gap at the start.
    #[inline]
    pub fn initial_gap(&self) -> f64 {
        self.start[0].powi(4)
    }
}
