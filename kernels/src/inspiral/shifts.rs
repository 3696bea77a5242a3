//! The linear spin shifts along a step.
//!
//! The shifts are carried between two bodies at equal gaps from their own separatrices. One is δe. The
//! other is the time shift δt less its part sGδe, which would cancel at small e. The theory calls it
//! U, in theory (4.3). The other symbols are those of `table.rs`.

use fearless_simd::Simd;

use super::abreast::{Abreast, each};
use super::collocation::{Rule, exp, integrate};
use super::progress::Progress;
use super::step::{Company, Step};
use super::table::*;
use super::task::Matching;
use crate::number::Real;

/// The shifts at equal gaps, at the nodes of a step.
pub(super) struct CarriedShifts<S: Simd, const N: usize> {
    /// δe.
    pub e: Abreast<S, N>,
    /// δt − sGδe.
    pub t: Abreast<S, N>,
}

impl<S: Simd, const N: usize> CarriedShifts<S, N> {
    /// Solves δe′ = (λ + e ∂λ/∂e)δe + eδλ by its integrating factor, and integrates the time shift:
    /// theory (6.10) and (6.11).
    ///
    /// In a search the spin's terms are zero. What remains is the response to a change of the start.
    #[inline(always)]
    pub fn new(rule: &Rule, company: Company<N>, step: &Step<S, N>) -> Self {
        let vector = step.e.0[0];
        let start_e = each!(step.e, row => vector.constant(company[row].cursor.e));
        let start_delta_e = each!(step.e, row => vector.constant(company[row].cursor.delta_e));
        let start_delta_t = each!(step.e, row => vector.constant(company[row].cursor.delta_t));
        let f = &step.functions;

        let factor = exp(integrate(rule, f[DECAY_BY_E] * step.gap_slope));
        let source = f[DECAY_BY_SPIN] * step.gap_slope * start_e / factor;
        let e = step.growth * factor * (integrate(rule, source) + start_delta_e);
        let per_e = f[TIME_BY_E] * e - f[DECAY_BY_SPIN] * slopes(company, step);
        let rate_in_time = step.e.mul_add(per_e, f[TIME_BY_SPIN]);
        Self { e, t: integrate(rule, rate_in_time * step.time_slope) + start_delta_t }
    }
}

/// The shifts at equal times, at the nodes of a step.
pub(super) struct EqualTimeShifts<S: Simd, const N: usize> {
    pub p: Abreast<S, N>,
    pub e: Abreast<S, N>,
    /// δ ln Ω_r and δ ln Ω_φ.
    pub log_omega: [Abreast<S, N>; 2],
}

impl<S: Simd, const N: usize> EqualTimeShifts<S, N> {
    /// Moves the spinning body along its path to the time of the non-spinning body: theory (4.7) to (4.11).
    #[inline(always)]
    pub fn new(company: Company<N>, step: &Step<S, N>, carried: &CarriedShifts<S, N>) -> Self {
        let f = &step.functions;
        let s = slopes(company, step);
        let lag = -(carried.t * f[GAP_RATE]);
        let gap = lag - carried.e * s;
        let e_slope = step.e * f[DECAY];
        let e = e_slope.mul_add(gap, carried.e);
        // The shift of c = g + se, with its large parts cancelled by hand.
        let delta_c = (e_slope * s).mul_add(gap, lag);
        let e_delta_e = step.e * e;
        let mut log_omega = [gap; 2];
        for (which, shift) in log_omega.iter_mut().enumerate() {
            let at_fixed_c = f[OMEGA_BY_E + which].mul_add(e_delta_e, f[OMEGA_BY_SPIN + which]);
            *shift = f[OMEGA_BY_GAP + which].mul_add(delta_c, at_fixed_c);
        }
        let p = f[SEPARATRIX_BY_E].mul_add(e_delta_e, delta_c + f[SEPARATRIX_BY_SPIN]);
        Self { p, e, log_omega }
    }
}

/// s of each inspiral.
#[inline(always)]
fn slopes<S: Simd, const N: usize>(company: Company<N>, step: &Step<S, N>) -> Abreast<S, N> {
    each!(step.e, row => step.e.0[row].constant(company[row].task.slope))
}

/// Sets the cursor's shifts to those of the matching: theory (4.13) to (4.16). `f` holds the functions
/// at the start.
pub(super) fn match_start(progress: &mut Progress, f: &[f64; FUNCTIONS], matching: Matching) {
    let s = progress.task.slope;
    let cursor = &mut progress.cursor;
    let by_gap = [f[OMEGA_BY_GAP], f[OMEGA_BY_GAP + 1]];
    let by_e = [f[OMEGA_BY_E], f[OMEGA_BY_E + 1]];
    let by_spin = [f[OMEGA_BY_SPIN], f[OMEGA_BY_SPIN + 1]];
    // The shifts of c = g + se and of e, at equal times.
    let (delta_c, delta_e) = match matching {
        Matching::Frequencies if cursor.e > 0.0 => {
            let determinant = cross(by_gap, by_e);
            (cross(by_e, by_spin) / determinant, cross(by_spin, by_gap) / determinant / cursor.e)
        }
        Matching::Frequencies | Matching::Azimuthal => (-by_spin[1] / by_gap[1], 0.0),
        Matching::Orbit => (-f[SEPARATRIX_BY_SPIN], 0.0),
    };
    // Going back to equal gaps takes out the part of δe that lies along the path.
    let along_path = cursor.e * f[DECAY] * (delta_c - s * delta_e);
    cursor.delta_e = delta_e - along_path;
    cursor.delta_t = (s * along_path - delta_c) / f[GAP_RATE];
}

fn cross(x: [f64; 2], y: [f64; 2]) -> f64 {
    x[0] * y[1] - x[1] * y[0]
}
