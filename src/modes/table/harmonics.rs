//! All harmonics of one m that matter on an orbit, however weak that m is beside the others.

use kerrspiral_kernels::survey::amplitudes::HARMONICS;
use kerrspiral_kernels::teukolsky::{Mode, spheroidal_expansions};
use num_complex::Complex64;

use crate::device::Backend;
use crate::error::Result;
use crate::teukolsky::ModeIndex;
use crate::teukolsky::solver::{Request, Solver};

/// The accuracy of a mode, before its cancellation is allowed for. Coarser values left noise in the
/// widths of the weak families.
const ACCURACY: f64 = 1e-9;
/// Double precision gives no more.
const FINEST_ACCURACY: f64 = 1e-15;
const EXPANSION_ACCURACY: f64 = 1e-4;
/// An amplitude counts if it is this many times the estimate of its rounding.
const CLEAR_OF_NOISE: f64 = 30.0;

/// An end of the range of n is reached when its last window holds less than this share of the family.
const TAIL_SHARE: f64 = 3e-5;
/// The upper end is judged by the power times ω to this power, as LISA weighs a heavy source.
const STEEPNESS: i32 = 4;

/// The families up to this m have harmonics of negative frequency that matter.
const LAST_TWO_SIDED: i32 = 2;

/// One harmonic (m, n), with m ≥ 0 and a frequency of either sign.
pub(super) struct Harmonic {
    pub n: i32,
    /// A_jmn of theory (7.9), times the root of the number of harmonics that this one stands for.
    pub amplitudes: [Complex64; HARMONICS],
    omega: f64,
}

impl Harmonic {
    pub fn power(&self) -> f64 {
        self.amplitudes.iter().map(Complex64::norm_sqr).sum()
    }

    fn steep_power(&self) -> f64 {
        self.power() * self.omega.powi(STEEPNESS)
    }

    /// The harmonic (−m, −n), by theory (7.9). Y_j,−m(θ) is ±(−1)^j Y_jm(π − θ).
    fn mirrored(self) -> Self {
        let [first, second, third] = self.amplitudes.map(|amplitude| amplitude.conj());
        Self { n: -self.n, amplitudes: [first, -second, third], omega: -self.omega }
    }
}

pub(super) fn family(solver: &Solver<f64>, m: i32) -> Result<Vec<Harmonic>> {
    let mut harmonics = Row::new(solver, m).solve()?;
    if (1..=LAST_TWO_SIDED).contains(&m) {
        harmonics.extend(Row::new(solver, -m).solve()?.into_iter().map(Harmonic::mirrored));
    }
    Ok(harmonics)
}

/// The harmonics of one m that have ω > 0.
struct Row<'a> {
    solver: &'a Solver<f64>,
    m: i32,
    /// Only every so many n are solved.
    stride: i32,
    /// How many are added to an end at a time.
    window: i32,
    /// The lowest n.
    lowest: i32,
    /// About where the peak is.
    centre: i32,
}

impl<'a> Row<'a> {
    fn new(solver: &'a Solver<f64>, m: i32) -> Self {
        let [omega_r, omega_phi] = solver.frequencies;
        let excess = solver.motion().fastest_turn() - omega_phi;
        // The finest humps of a spectrum are about as wide as the pericentre's frequency over the turns
        // of one orbit, and each is sampled several times. The low m also have power from the apocentre,
        // where every harmonic differs from the next.
        let coarseness = match m {
            ..=4 => 0.0,
            5..=7 => 0.15,
            _ => 0.375,
        };
        let stride = (coarseness * excess / omega_phi).max(1.0) as i32;
        let drift = excess / omega_r;
        let width = 2.0 + 0.5 * f64::from(m.abs() + 1).sqrt() * drift;
        let lowest = (-f64::from(m) * omega_phi / omega_r).floor() as i32 + 1;
        let centre = ((f64::from(m.max(0)) * drift) as i32).max(lowest);
        Self { solver, m, stride, window: (width / f64::from(stride)).ceil() as i32, lowest, centre }
    }

    fn solve(&self) -> Result<Vec<Harmonic>> {
        // No true spectrum reaches so far above the pericentre's frequency.
        let m = f64::from(self.m.abs());
        let highest_omega = (m + 3.0 * m.sqrt() + 8.0) * self.solver.motion().fastest_turn();

        let window = self.window as usize;
        let mut harmonics = self.solve_each(self.centre, -self.window..=self.window)?;
        while harmonics[0].n - self.stride >= self.lowest
            && has_a_tail(&harmonics, &harmonics[..window], Harmonic::power)
        {
            let lower = self.solve_each(harmonics[0].n, -self.window..=-1)?;
            harmonics.splice(..0, lower);
        }
        while let Some(last) = harmonics.last().filter(|last| last.omega < highest_omega)
            && has_a_tail(&harmonics, &harmonics[harmonics.len() - window / 2 - 1..], Harmonic::steep_power)
        {
            harmonics.extend(self.solve_each(last.n, 1..=self.window)?);
        }
        Ok(harmonics)
    }

    /// The harmonics that are so many strides from `origin`.
    fn solve_each(&self, origin: i32, strides: std::ops::RangeInclusive<i32>) -> Result<Vec<Harmonic>> {
        let wanted: Vec<i32> =
            strides.map(|count| origin + count * self.stride).filter(|&n| n >= self.lowest).collect();
        let first_l = self.m.unsigned_abs().max(2);
        let mut requests = Vec::new();
        for &n in &wanted {
            for l in first_l..first_l + HARMONICS as u32 {
                let index = ModeIndex { l, m: self.m, n };
                requests.push(Request {
                    index,
                    accuracy: self.accuracy(l),
                    horizon: false,
                    oversampling: 1.0,
                });
            }
        }
        let solved = self.solver.solve(&requests, &Backend::cpu(), |request, solved| {
            let mode = Mode { l: request.index.l, m: self.m, omega: solved.omega };
            let c_plus = Complex64::new(solved.amplitudes[0].re, solved.amplitudes[0].im);
            let is_clear = c_plus.norm() > CLEAR_OF_NOISE * request.accuracy * solved.bulk[0];
            (mode, if is_clear { c_plus / solved.omega.powi(2) } else { Complex64::ZERO })
        })?;
        let modes: Vec<Mode<f64>> = solved.iter().map(|&(mode, _)| mode).collect();
        let expansions = spheroidal_expansions(self.solver.motion().a, &modes, EXPANSION_ACCURACY);

        let mut harmonics = Vec::with_capacity(wanted.len());
        for (position, &n) in wanted.iter().enumerate() {
            let first = position * HARMONICS;
            let mut amplitudes = [Complex64::ZERO; HARMONICS];
            for mode in first..first + HARMONICS {
                for (sum, term) in amplitudes.iter_mut().zip(&expansions[mode]) {
                    *sum += solved[mode].1 * term * f64::from(self.stride).sqrt();
                }
            }
            harmonics.push(Harmonic { n, amplitudes, omega: modes[first].omega });
        }
        Ok(harmonics)
    }

    /// The source's integral cancels by up to (r_apocentre/r_pericentre)^l, and by e² in the sidebands.
    fn accuracy(&self, l: u32) -> f64 {
        let e = self.solver.motion().e;
        (ACCURACY * e * e * ((1.0 - e) / (1.0 + e)).powi(l as i32)).max(FINEST_ACCURACY)
    }
}

fn has_a_tail(all: &[Harmonic], end: &[Harmonic], size: fn(&Harmonic) -> f64) -> bool {
    end.iter().map(size).sum::<f64>() > TAIL_SHARE * all.iter().map(size).sum::<f64>()
}
