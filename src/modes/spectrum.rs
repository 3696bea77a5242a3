//! The strain's amplitudes on one orbit, as coefficients of spherical harmonics.

use kerrspiral_kernels::teukolsky::{Mode, spheroidal_expansions};
use num_complex::Complex64;

use super::selection::{Harmonic, Selection};
use super::wanted::WeightedMode;
use crate::device::Backend;
use crate::error::{Error, Result};
use crate::flux::search::search;
use crate::flux::term::Measure;
use crate::orbit::motion::Motion;
use crate::teukolsky::ModeIndex;
use crate::teukolsky::solver::{Request, Solver};

/// One mode's term of the strain, theory (7.1): (C⁺/ω²) S_lm(θ) = `amplitude` Σ_j `expansion[j − j₀]` Y_jm(θ).
pub(crate) struct ExpandedMode {
    pub index: ModeIndex,
    /// C⁺/ω².
    pub amplitude: Complex64,
    /// The eigenvector of theory (2.4), from j₀ = max(2, |m|) on.
    pub expansion: Vec<f64>,
}

/// A mode whose spheroidal harmonic is not yet expanded.
#[derive(Clone, Copy)]
struct SolvedMode {
    index: ModeIndex,
    omega: f64,
    c_plus: Complex64,
}

impl SolvedMode {
    fn amplitude(&self) -> Complex64 {
        self.c_plus / (self.omega * self.omega)
    }
}

/// Searches for the modes that carry all but `tolerance` of the strain's power, averaged over all
/// directions, and gives |C⁺/ω²|² of each. Of two mirror images, it returns the one with ω > 0.
pub(super) fn search_powers(geodesic: Motion<f64>, tolerance: f64) -> Result<Vec<(ModeIndex, f64)>> {
    let found = search_modes(geodesic, &|_| 1.0, tolerance)?;
    Ok(found.iter().map(|mode| (mode.index, mode.amplitude().norm_sqr())).collect())
}

/// The modes of such a search, for the power times a `weight` that depends on ω. Series are cut at `accuracy`.
pub(crate) fn weighted_modes(
    geodesic: Motion<f64>,
    weight: &(dyn Fn(f64) -> f64 + Sync),
    tolerance: f64,
    accuracy: f64,
) -> Result<Vec<ExpandedMode>> {
    Ok(expand(geodesic.a, &search_modes(geodesic, weight, tolerance)?, accuracy))
}

fn search_modes(
    geodesic: Motion<f64>,
    weight: &(dyn Fn(f64) -> f64 + Sync),
    tolerance: f64,
) -> Result<Vec<SolvedMode>> {
    let terms = search(&Solver::new(geodesic), Measure::Strain(weight), tolerance, &Backend::cpu())?.terms;
    Ok(terms
        .into_iter()
        .map(|term| SolvedMode { index: term.index, omega: term.omega.value, c_plus: term.amplitude })
        .collect())
}

fn expand(a: f64, solved: &[SolvedMode], accuracy: f64) -> Vec<ExpandedMode> {
    let modes: Vec<Mode<f64>> =
        solved.iter().map(|mode| Mode { l: mode.index.l, m: mode.index.m, omega: mode.omega }).collect();
    let mut expanded = Vec::with_capacity(solved.len());
    for (mode, expansion) in solved.iter().zip(spheroidal_expansions(a, &modes, accuracy)) {
        expanded.push(ExpandedMode { index: mode.index, amplitude: mode.amplitude(), expansion });
    }
    expanded
}

/// Some modes of one orbit, each by itself.
pub(super) struct SolvedOrbit {
    a: f64,
    frequencies: [f64; 2],
    modes: Vec<SolvedMode>,
}

impl SolvedOrbit {
    /// Solves the ascending `modes` on the CPU. Series are cut at the relative size `accuracy`.
    pub fn new(geodesic: Motion<f64>, modes: &[ModeIndex], accuracy: f64) -> Result<Self> {
        let solver = Solver::new(geodesic);
        let requests: Vec<Request> = modes
            .iter()
            .map(|&index| Request { index, accuracy, horizon: false, oversampling: 1.0 })
            .collect();
        let modes = solver.solve(&requests, &Backend::cpu(), |request, mode| SolvedMode {
            index: request.index,
            omega: mode.omega,
            c_plus: Complex64::new(mode.amplitudes[0].re, mode.amplitudes[0].im),
        })?;
        match modes.iter().find(|mode| !mode.amplitude().is_finite()) {
            Some(mode) => Err(not_converged(mode.index)),
            None => Ok(Self { a: geodesic.a, frequencies: solver.frequencies, modes }),
        }
    }

    /// |C⁺/ω²|² of each mode.
    pub fn powers(&self) -> impl Iterator<Item = f64> {
        self.modes.iter().map(|mode| mode.amplitude().norm_sqr())
    }

    fn weighted(&self, WeightedMode { index, weight }: WeightedMode) -> SolvedMode {
        let position =
            self.modes.binary_search_by_key(&index, |mode| mode.index).expect("the mode was solved");
        let mode = self.modes[position];
        SolvedMode { c_plus: mode.c_plus * weight, ..mode }
    }
}

fn not_converged(ModeIndex { l, m, n }: ModeIndex) -> Error {
    Error::Accuracy(format!("the amplitude of the mode ({l}, {m}, {n}) did not converge"))
}

/// The amplitudes of a selection of modes on one orbit.
pub(crate) struct Spectrum {
    /// Ω_r and Ω_φ, in units of 1/M.
    pub frequencies: [f64; 2],
    /// For each harmonic of the selection, the coefficients A_jmn of theory (7.9), from
    /// j₀ = max(2, |m|) on. Their number differs between harmonics and between orbits.
    pub coefficients: Vec<Vec<Complex64>>,
}

impl Spectrum {
    /// Solves the modes on the CPU. Series are cut at the relative size `accuracy`.
    pub fn solve(geodesic: Motion<f64>, selection: &Selection, accuracy: f64) -> Result<Self> {
        Self::sum(&SolvedOrbit::new(geodesic, selection.modes(), accuracy)?, selection, accuracy)
    }

    /// Adds up the selected modes, which must be among those of `orbit`.
    pub(super) fn sum(orbit: &SolvedOrbit, selection: &Selection, accuracy: f64) -> Result<Self> {
        let solved: Vec<SolvedMode> = selection.weighted_modes().map(|mode| orbit.weighted(mode)).collect();
        let harmonics = selection.harmonics();
        let mut coefficients = vec![Vec::new(); harmonics.len()];
        // Going down in l meets the longest expansion of a harmonic first, so its sums seldom grow.
        for mode in expand(orbit.a, &solved, accuracy).iter().rev() {
            if !mode.expansion.iter().all(|term| term.is_finite()) {
                return Err(not_converged(mode.index));
            }
            let position =
                harmonics.binary_search(&Harmonic::of(mode.index)).expect("every mode has its harmonic");
            add_mode(&mut coefficients[position], mode);
        }
        for (&harmonic, coefficients) in harmonics.iter().zip(&mut coefficients) {
            for (j, coefficient) in (harmonic.m.unsigned_abs().max(2)..).zip(coefficients) {
                *coefficient *= selection.spherical_weight(j, harmonic);
            }
        }
        Ok(Self { frequencies: orbit.frequencies, coefficients })
    }
}

fn add_mode(sums: &mut Vec<Complex64>, mode: &ExpandedMode) {
    sums.resize(sums.len().max(mode.expansion.len()), Complex64::ZERO);
    for (sum, term) in sums.iter_mut().zip(&mode.expansion) {
        *sum += mode.amplitude * term;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::modes::spherical_harmonics;
    use crate::{Matching, Orbit, mode};

    #[test]
    fn on_the_equator_the_coefficients_give_the_sum_of_the_solvers_modes() {
        let orbit = Orbit::new(0.9, 5.0, 0.5).unwrap();
        // Some of these are mirror images of what the selection holds, one has ω < 0, and one is static.
        let given = [(2, 2, 1), (5, -2, -1), (2, 1, -3), (4, 0, -2), (2, -1, 0), (3, 0, 0)];
        let selection = Selection::new(given.map(|(l, m, n)| ModeIndex { l, m, n }.into()), true);
        assert_eq!(selection.harmonics(), [(0, 2), (1, -3), (1, 0), (2, 1)].map(|(m, n)| Harmonic { m, n }));

        let spectrum = Spectrum::solve(Motion::new(0.9, 5.0, 0.5, 0.0), &selection, 1e-12).unwrap();
        for (&harmonic, coefficients) in selection.harmonics().iter().zip(&spectrum.coefficients) {
            let mut expected = Complex64::ZERO;
            for &index in selection.modes().iter().filter(|&&index| Harmonic::of(index) == harmonic) {
                let solved = mode(&orbit, index, Matching::Orbit, &Backend::cpu()).unwrap();
                expected += solved.value.c_plus / solved.value.omega.powi(2) * solved.spheroidal;
            }
            let basis = spherical_harmonics(harmonic.m, 0.0, coefficients.len());
            let found: Complex64 =
                coefficients.iter().zip(basis).map(|(coefficient, y)| coefficient * y).sum();
            assert!((found / expected - 1.0).norm() < 1e-8, "{found} is not {expected} for {harmonic:?}");
        }
    }
}
