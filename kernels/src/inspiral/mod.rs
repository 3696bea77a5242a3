//! Whole inspirals from a table. The twin of shaders/inspiral/; the method is in docs/architecture.md.
//!
//! The lanes hold the nodes of one step rather than different inspirals, so they never diverge and a
//! single inspiral is as quick as one of a million. Times and phases are multiplied by q, and shifts
//! are per unit σ.

mod collocation;
mod evolve;
mod seek;
mod slice;
mod step;
pub mod table;

use bytemuck::{Pod, Zeroable};
use fearless_simd::Simd;

use crate::dispatch::dispatch;
use crate::number::Vector;
pub use collocation::{RULE, Rule};
use evolve::Sampler;
use seek::Found;
use step::Stepper;
use table::Band;

/// Far more steps than the longest inspiral takes.
pub const MAX_STEPS: usize = 400;
/// Far more trials than the search for a start takes.
pub const MAX_ROUNDS: usize = 30;
/// The relative miss from which one more Newton step finds a start to 1e-10. The second is for high
/// spins, where the fluxes ripple and the tabulated derivatives are rough.
pub const CLOSE: [f64; 2] = [2e-6, 1e-8];
/// Steps for each e-fold of gap^(1/4): near the separatrix, more far from it, and more again as e nears 1.
pub const STRIDE: [f64; 3] = [2.9, 6.5, 8.0];

/// At high spin, the ringing corner is where e > `RINGING_EDGE[0]` + `RINGING_EDGE[1]`·gap.
pub const RINGING_EDGE: [f64; 2] = [0.3, 0.2];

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
    /// `e` is the start's, and `time` is left to the stopping gap.
    pub const TIME: f64 = 1.0;
    /// `e` is the end's, after `time`.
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
    /// dp_s/de at e = 0.
    pub slope: f64,
    /// p_s at e = 0.
    pub isco: f64,
    /// 1 if the spin is high enough for ringing, else 0.
    pub rings: f64,
    /// gap^(1/4) at the start.
    pub x: f64,
    /// The eccentricity.
    pub e: f64,
    /// The time to the stopping gap.
    pub time: f64,
    /// The time at which to stop, if that is sooner.
    pub duration: f64,
    /// σ per unit χ₂.
    pub shift_scale: f64,
}

/// An inspiral at one time.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Point {
    /// The time.
    pub t: f64,
    /// The distance from the separatrix.
    pub gap: f64,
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
    /// It passed [`RINGING_EDGE`](super::RINGING_EDGE).
    pub const ECCENTRIC_AND_CLOSE: u32 = 8;
}

/// The summary of an inspiral.
#[derive(Clone, Copy, Debug, Default)]
pub struct Outcome {
    /// The last point.
    pub end: Point,
    /// gap^(1/4) and e at the start.
    pub start: [f64; 2],
    /// The shifts of p and e at the start.
    pub start_shifts: [f64; 2],
    /// The signed maximum of the radial phase's shift.
    pub max_delta_phase_r: f64,
    /// When the shift of p, per unit χ₂, first passes a tenth of the gap.
    pub linear_until: f64,
    /// The shifts of t, Φ_r and Φ_φ at the end, at equal gaps.
    pub plunge: [f64; 3],
    /// See [`mark`].
    pub marks: u32,
    /// The multiply-adds that the CPU spent on the table's series; the steps' other arithmetic is not counted.
    pub multiply_adds: usize,
}

/// Evolves tasks of one band. `points` takes `settings.samples` for each task, in order.
pub fn evolve(band: &Band, settings: &Settings, tasks: &[Task], points: &mut [Point]) -> Vec<Outcome> {
    dispatch!(zero => evolve_all(zero, band, settings, tasks, points))
}

/// Fills in `points`, of which only the ascending times are set, for a task of [`kind::ORBIT`].
pub fn evolve_at(band: &Band, settings: &Settings, task: Task, points: &mut [Point]) {
    dispatch!(zero => {
        let mut stepper = Stepper::new(zero, band);
        stepper.begin(task);
        stepper.summarise(Found { x: task.x, e: task.e, at_edge: false }, settings, Some(Sampler::new(points)));
    });
}

#[inline(always)]
fn evolve_all<S: Simd>(
    zero: Vector<S>,
    band: &Band,
    settings: &Settings,
    tasks: &[Task],
    points: &mut [Point],
) -> Vec<Outcome> {
    let mut stepper = Stepper::new(zero, band);
    let mut outcomes = Vec::with_capacity(tasks.len());
    for (index, &task) in tasks.iter().enumerate() {
        stepper.begin(task);
        let start = match task.kind {
            kind::TIME => stepper.seek_gap(settings),
            kind::FINAL => stepper.seek_orbit(settings),
            _ => Some(Found { x: task.x, e: task.e, at_edge: false }),
        };
        let own = &mut points[index * settings.samples..][..settings.samples];
        let Some(start) = start else {
            outcomes.push(Outcome::default());
            continue;
        };
        let outcome = stepper.summarise(start, settings, None);
        if !own.is_empty() {
            // Samples need the end's time, so they take a second pass over the same steps.
            let spacing = outcome.end.t / (own.len() - 1) as f64;
            own.iter_mut().enumerate().for_each(|(index, point)| point.t = spacing * index as f64);
            stepper.summarise(start, settings, Some(Sampler::new(own)));
        }
        outcomes.push(Outcome { multiply_adds: stepper.multiply_adds(), ..outcome });
    }
    outcomes
}
