//! What the solver is given, and what it returns.

use super::node::Node;
use crate::number::Complex;

/// The constants of the black hole, in units of its mass.
#[derive(Clone, Copy, Debug)]
pub struct Hole<T> {
    /// The signed spin.
    pub a: T,
    /// √(1 − a²).
    pub kappa: T,
}

/// Which mode to solve.
#[derive(Clone, Copy, Debug)]
pub struct Mode<T> {
    /// The polar index, at least 2.
    pub l: u32,
    /// The azimuthal index.
    pub m: i32,
    /// The frequency, not zero.
    pub omega: T,
}

/// Modes that are solved together, on the same nodes.
#[derive(Clone, Copy)]
pub struct Group<'a, T> {
    /// The black hole.
    pub hole: Hole<T>,
    /// The orbit from pericentre to apocentre.
    pub nodes: &'a [Node<T>],
    /// From one mode to as many as there are lanes.
    pub modes: &'a [Mode<T>],
    /// The relative size at which series are cut.
    pub accuracy: f64,
    /// Whether the amplitude at the horizon is wanted.
    pub horizon: bool,
}

/// The mode in `lane` of a group. Spare lanes repeat the last mode.
#[inline(always)]
pub(super) fn in_lane<T: Copy>(modes: &[Mode<T>], lane: usize) -> Mode<T> {
    modes[lane.min(modes.len() - 1)]
}

/// A source integral.
#[derive(Clone, Copy, Debug)]
pub struct Integral<T> {
    /// The sum over the nodes.
    pub sum: Complex<T>,
    /// The sum of the terms' magnitudes. Errors from rounding and truncation are in proportion to it.
    pub bulk: f64,
}

/// One solved mode.
///
/// `factors` and `integrals` hold infinity first and the horizon second. An amplitude is the product
/// of the two.
#[derive(Clone, Copy, Debug)]
pub struct Solution<T> {
    /// The radial eigenvalue Λ. It is NaN if the harmonic did not converge.
    pub eigenvalue: T,
    /// The spheroidal harmonic S on the equator.
    pub harmonic: T,
    /// dS/dθ on the equator.
    pub harmonic_slope: T,
    /// The radial functions' normalisation over their Wronskian.
    pub factors: [Complex<T>; 2],
    /// The source integrals.
    pub integrals: [Integral<T>; 2],
    /// The relative change of the Wronskian across the orbit, if both functions were carried across.
    pub wronskian_drift: f64,
}

/// y, y′, ψ and ψ′ at one node, where R_in = Δ² e^(−iΘ) y and R_up = e^(iΘ) ψ.
pub type RadialValues<T> = [Complex<T>; 4];
