//! What the stages of a survey are given, and what they hand on. The shaders have the same structs.

use bytemuck::{Pod, Zeroable};

use super::amplitudes::{HARMONICS, MAX_M};
use crate::number::LANES;

/// The parameters of a Fisher matrix.
pub const PARAMETERS: usize = 13;
/// Those that change the evolution are m1, m2, a, p0, e0 and χ₂. These are their places among all.
pub const EVOLVING: [usize; 6] = [0, 1, 2, 3, 4, 12];
/// The place of χ₂ among those that change the evolution.
pub const BY_SPIN: usize = 5;

/// The vectors of theory (8.15), from which all derivatives at one instant are made.
pub mod vector {
    /// The signal s.
    pub const SIGNAL: usize = 0;
    /// i m s.
    pub const TIMES_M: usize = 1;
    /// i n s.
    pub const TIMES_N: usize = 2;
    /// The derivative in the observer's angle θ.
    pub const BY_THETA: usize = 3;
    /// The derivative under a turn of the source about the direction in its orbital plane that is nearest
    /// to the line of sight. Unlike a turn about that line, it stays apart from i m s for a face-on source.
    pub const BY_ROLL: usize = 4;
    /// The derivatives as the wave's direction tilts towards u, and then towards v, and takes its basis along.
    pub const BY_TILT: usize = 5;
    /// How many there are.
    pub const COUNT: usize = 7;
    /// How many products they have with each other.
    pub const PRODUCTS: usize = COUNT * (COUNT + 1) / 2;

    /// The place of the product of two vectors, of which `first` is not the later one.
    pub const fn product(first: usize, second: usize) -> usize {
        second * (second + 1) / 2 + first
    }
}

/// The shaders take a track a round at a time, so that little is kept between their stages.
pub mod round {
    /// The steps of a round. Their nodes fill a workgroup.
    pub const STEPS: usize = 4;
    /// How many numbers a track carries from one round to the next.
    pub const STATE: usize = 26;
    /// The first of them is 0 while the track runs, and this when it has ended.
    pub const FINISHED: usize = 1;
    /// It is this if the driver cut a loop short.
    pub const CUT_SHORT: usize = 2;
}

/// The products of the vectors at the nodes of one step, times each node's duration.
pub type Products = [[f64; LANES]; vector::PRODUCTS];

/// How much of each vector the derivative in each parameter holds: theory (8.16).
pub type Mixtures = [[f64; vector::COUNT]; PARAMETERS];

/// The upper triangular factor R of a Fisher matrix RᵀR.
pub type Triangle = [[f64; PARAMETERS]; PARAMETERS];

/// The Gauss rule of a step, in τ from 0 to 1.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct Rule {
    /// Rising.
    pub nodes: [f64; LANES],
    /// They add up to 1.
    pub weights: [f64; LANES],
    /// `partial[i][j]` is the weight of node i in the integral from 0 to node j.
    pub partial: [[f64; LANES]; LANES],
}

/// An inspiral whose start is known. Times are T = qt/M.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Task {
    /// The Chebyshev coordinate of the spin in the table of rates. This and the next two fields hold a
    /// value and its derivative in a.
    pub spin: [f64; 2],
    /// r_I of theory (1.15).
    pub isco: [f64; 2],
    /// s of theory (1.15).
    pub slope: [f64; 2],
    /// gap^(1/4) at the start.
    pub root: f64,
    /// The eccentricity at the start.
    pub e: f64,
    /// gap^(1/4) at the stopping gap.
    pub stop: f64,
    /// How long the inspiral lasts.
    pub time: f64,
    /// 1 if that time ends it before the stopping gap, and otherwise 0.
    pub is_cut: f64,
    /// The length of a year.
    pub year: f64,
    /// δg₀ and δe₀ of theory (8.3), for a, p0, e0 and σ.
    pub starts: [[f64; 2]; 4],
    /// ∂ln M and ∂ln q, by ln m1 and then by ln m2.
    pub mass_slopes: [[f64; 2]; 2],
    /// 1/q.
    pub inverse_ratio: f64,
    /// σ per unit χ₂.
    pub sigma: f64,
}

/// The nodes of one step of a track.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Step {
    /// The share of its orbit that the detector has gone round.
    pub turn: [f64; LANES],
    /// The node's weight in an integral over T.
    pub duration: [f64; LANES],
    /// The distance from the separatrix.
    pub gap: [f64; LANES],
    /// The eccentricity.
    pub e: [f64; LANES],
    /// Ω_r and Ω_φ, in units of 1/M.
    pub omega: [[f64; LANES]; 2],
    /// The derivatives of Φ_r and Φ_φ at a fixed time, in the order of [`EVOLVING`]. Those in the
    /// masses are logarithmic.
    pub phases: [[[f64; LANES]; 2]; EVOLVING.len()],
}

/// How one observer sees the harmonics of one m.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Aspect {
    /// Y_jm(θ) and Y_jm(π − θ), and then their derivatives in θ.
    pub harmonics: [[f32; HARMONICS]; 4],
    /// (m cos θ ∓ 2)/sin θ of theory (8.15).
    pub roll: [f32; 2],
}

/// A source as the detector finds it.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Observer {
    /// The Chebyshev coordinate of the spin in the table of amplitudes.
    pub spin: f32,
    /// 1/M, in units of 1/s.
    pub inverse_mass: f32,
    /// 1 if the fields below are set, and 0 for a source with no place on the sky.
    pub is_placed: u32,
    /// The ecliptic components of u, v and k of theory (8.6).
    pub basis: [[f32; 3]; 3],
    /// For each m.
    pub aspects: [Aspect; MAX_M + 1],
}

/// Integrals over T of sums over the harmonics, in the units of the noise's table and for 2μ/D = 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct Sums {
    /// Σ|A_j|²/S.
    pub power: f64,
    /// That times the squared shift of the phase for χ₂ = 1.
    pub squared_shift: f64,
    /// That times m².
    pub squared_m: f64,
    /// An estimate of what the last family adds to `squared_m`.
    pub last_family: f64,
    /// How much of `power` rests on features of the noise that are too sharp for the lines.
    pub doubt: f64,
    /// (|A|² + |E|²)/N.
    pub on_sky: f64,
}
