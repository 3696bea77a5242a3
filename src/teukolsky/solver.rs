//! Many modes of one orbit: grouping into lanes, threads, and the choice of back end.

use kerrspiral_kernels::number::{Complex, Dual, Scalar};
use kerrspiral_kernels::teukolsky::{Group, Hole, Mode, Solution, Solve};
use rayon::prelude::*;

use super::grids::{Grids, MAX_NODES};
use super::index::ModeIndex;
use crate::device::Backend;
use crate::device::{Gpu, SourceWork};
use crate::error::{Result, require};
use crate::orbit::motion::Motion;

/// A number type in which modes are solved, and how it meets the `f64` world.
pub(crate) trait Working: Solve {
    /// The value and the derivative, rounded.
    fn rounded(self) -> Dual<f64>;
    /// The inverse of [`Working::rounded`].
    fn like(self, number: Dual<f64>) -> Self;
}

impl Working for f64 {
    fn rounded(self) -> Dual<f64> {
        Dual::fixed(self)
    }
    fn like(self, number: Dual<f64>) -> Self {
        number.value
    }
}

impl<T: Scalar> Working for Dual<T>
where
    Self: Solve,
{
    fn rounded(self) -> Dual<f64> {
        Dual::new(self.value.to_f64(), self.delta.to_f64())
    }
    fn like(self, number: Dual<f64>) -> Self {
        Dual::new(self.value.constant(number.value), self.value.constant(number.delta))
    }
}

/// One mode to solve.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Request {
    pub index: ModeIndex,
    /// The relative size at which series are cut.
    pub accuracy: f64,
    /// Whether C⁻ is wanted.
    pub horizon: bool,
    /// The node count as a multiple of the estimate, for checks.
    pub oversampling: f64,
}

/// One solved mode.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Solved<T> {
    pub omega: T,
    /// C⁺ and C⁻; the second is zero unless it was wanted.
    pub amplitudes: [Complex<T>; 2],
    /// The amplitudes that the integrals would give if nothing in them cancelled.
    pub bulk: [f64; 2],
    pub parts: Solution<T>,
}

/// A request that waits for its group.
struct Entry<T> {
    /// Among the requests.
    position: usize,
    mode: Mode<T>,
    needed_nodes: f64,
}

pub(crate) struct Solver<T> {
    grids: Grids<T>,
    hole: Hole<T>,
    /// Ω_r and Ω_φ.
    pub frequencies: [T; 2],
}

/// The radial functions of one GPU dispatch stay under this many nodes. A mode has at least one.
const NODES_PER_DISPATCH: usize = SourceWork::MAX_MODES;

impl<T: Working> Solver<T> {
    pub fn new(motion: Motion<T>) -> Self {
        let grids = Grids::new(motion);
        let hole = Hole { a: motion.a, kappa: motion.kappa() };
        Self { frequencies: grids.path.frequencies(), grids, hole }
    }

    pub fn motion(&self) -> &Motion<T> {
        &self.grids.path.motion
    }

    /// mΩ_φ + nΩ_r, held off zero, where the mode is continuous but the series at infinity fails.
    fn omega(&self, ModeIndex { m, n, .. }: ModeIndex) -> T {
        let [omega_r, omega_phi] = self.frequencies;
        let omega = omega_phi * f64::from(m) + omega_r * f64::from(n);
        let floor = omega_phi.to_f64() * omega.epsilon() * 1e3;
        if omega.to_f64().abs() < floor { omega + (floor - omega.to_f64()) } else { omega }
    }

    /// Solves the modes and maps each through `finish`, in the order of the requests.
    pub fn solve<R: Send>(
        &self,
        requests: &[Request],
        backend: &Backend,
        finish: impl Fn(&Request, Solved<T>) -> R + Sync,
    ) -> Result<Vec<R>> {
        let mut order = Vec::with_capacity(requests.len());
        for (position, request) in requests.iter().enumerate() {
            let ModeIndex { l, m, n } = request.index;
            let mode = Mode { l, m, omega: self.omega(request.index) };
            let needed = self.grids.needed(request.index, mode.omega.to_f64(), request.accuracy)
                * request.oversampling;
            require!(
                needed <= MAX_NODES as f64,
                "the mode ({l}, {m}, {n}) oscillates too fast on this orbit: it needs {needed:.0} nodes, and the limit is {MAX_NODES}"
            );
            order.push(Entry { position, mode, needed_nodes: needed });
        }
        // The lanes of a group share their steps and nodes, so similar modes go together. The most
        // expensive go first, which balances the threads.
        let horizon = |entry: &Entry<T>| requests[entry.position].horizon;
        order.sort_by(|x, y| horizon(y).cmp(&horizon(x)).then(y.needed_nodes.total_cmp(&x.needed_nodes)));
        let modes: Vec<Mode<T>> = order.iter().map(|entry| entry.mode).collect();
        let groups: Vec<Group<T>> = (order.chunks(T::GROUP).zip(modes.chunks(T::GROUP)))
            .map(|(entries, modes)| Group {
                hole: self.hole,
                nodes: self.grids.nodes(entries.iter().map(|entry| entry.needed_nodes).fold(0.0, f64::max)),
                modes,
                accuracy: entries.iter().map(|entry| requests[entry.position].accuracy).fold(1.0, f64::min),
                horizon: horizon(&entries[0]),
            })
            .collect();

        let finish_group = |(entries, solutions): (&[Entry<T>], Vec<Solution<T>>)| -> Vec<R> {
            let mut results = Vec::with_capacity(entries.len());
            for (entry, parts) in entries.iter().zip(solutions) {
                let request = &requests[entry.position];
                results.push(finish(request, self.amplitudes(request, entry.mode.omega, parts)));
            }
            results
        };
        let chunks = order.par_chunks(T::GROUP);
        let results: Vec<Vec<R>> = match backend.gpu_for_modes() {
            None => {
                chunks.zip(groups.par_iter().map(|&group| T::solve(group, None))).map(finish_group).collect()
            }
            Some(gpu) => chunks.zip(solve_on_gpu(gpu, &groups)?).map(finish_group).collect(),
        };
        let mut placed: Vec<Option<R>> = requests.iter().map(|_| None).collect();
        for (entry, result) in order.iter().zip(results.into_iter().flatten()) {
            placed[entry.position] = Some(result);
        }
        Ok(placed.into_iter().flatten().collect())
    }

    /// Whether the mode is exactly zero, because a circular orbit has no radial harmonics.
    pub fn vanishes(&self, index: ModeIndex) -> bool {
        index.n != 0 && self.motion().e.to_f64() == 0.0
    }

    fn amplitudes(&self, request: &Request, omega: T, parts: Solution<T>) -> Solved<T> {
        let zero = Complex::real(omega.constant(0.0));
        let mut amplitudes = [zero; 2];
        let mut bulk = [0.0; 2];
        // The single node of a circular orbit could not cancel a radial harmonic.
        let sides = if self.vanishes(request.index) { 0 } else { 1 + usize::from(request.horizon) };
        for side in 0..sides {
            let factor = parts.factors[side];
            let integral = parts.integrals[side];
            amplitudes[side] = factor * integral.sum;
            bulk[side] = (factor.re.to_f64().abs() + factor.im.to_f64().abs()) * integral.bulk;
        }
        Solved { omega, amplitudes, bulk, parts }
    }

    /// The phase that turns y(r₊) = 1 into the usual R_in → Δ² e^(−ikr*), for C⁻.
    pub fn horizon_phase(&self, m: i32) -> Complex<T> {
        let Hole { a, kappa } = self.hole;
        Complex::phase(a * (kappa.ln() / (kappa + 1.0) + 0.5) * -f64::from(m))
    }
}

/// Harmonics and radial functions on the CPU, and the integrals over them on the GPU.
fn solve_on_gpu<T: Working>(gpu: &Gpu, groups: &[Group<T>]) -> Result<Vec<Vec<Solution<T>>>> {
    let mut solved = Vec::with_capacity(groups.len());
    while solved.len() < groups.len() {
        let rest = &groups[solved.len()..];
        let mut nodes = 0;
        let fits = |group: &&Group<T>| {
            nodes += group.nodes.len() * group.modes.len();
            nodes <= NODES_PER_DISPATCH
        };
        let count = rest.iter().take_while(fits).count().max(1);
        let (solutions, _) = gpu.retry_smaller(count, |count| solve_in_one_dispatch(gpu, &rest[..count]))?;
        solved.extend(solutions);
    }
    Ok(solved)
}

fn solve_in_one_dispatch<T: Working>(gpu: &Gpu, groups: &[Group<T>]) -> Result<Vec<Vec<Solution<T>>>> {
    let prepare = |&group| {
        let mut radial = Vec::new();
        (T::solve(group, Some(&mut radial)), radial)
    };
    let prepared: Vec<_> = groups.par_iter().map(prepare).collect();
    let mut work = SourceWork::default();
    for (group, (solutions, radial)) in groups.iter().zip(&prepared) {
        work.push(group, solutions, radial, T::rounded);
    }
    let mut solved: Vec<_> = prepared.into_iter().map(|(solutions, _)| solutions).collect();
    for (solution, pair) in solved.iter_mut().flatten().zip(gpu.integrate_sources(&work)?) {
        let like = solution.harmonic;
        for (slot, integral) in solution.integrals.iter_mut().zip(pair) {
            slot.sum = Complex::new(like.like(integral.sum.re), like.like(integral.sum.im));
            slot.bulk = integral.bulk;
        }
    }
    Ok(solved)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::orbit::separatrix;

    proptest! {
        #![proptest_config(ProptestConfig { cases: 500, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn a_mode_is_as_accurate_as_requested(
            (a, e, log_gap) in prop_oneof![
                (-0.999..0.999_f64, 0.001..0.91_f64, -2.7..2.0_f64),
                // Beside a nearly extremal horizon, the phase peaks sharply near pericentre.
                (0.99..0.999_f64, 0.6..0.91_f64, -2.7..-1.0_f64),
            ],
            (l, lag, height, digits) in (2..30_u32, 0..5_i32, 0.01..1.4_f64, 5..11_i32),
        ) {
            let solver = Solver::new(Motion::new(a, separatrix(a, e).unwrap() + 10_f64.powf(log_gap), e, 0.0));
            let m = l as i32 - lag;
            let omega = f64::from(l + 6) * solver.motion().fastest_turn() * height;
            let n = ((omega - f64::from(m) * solver.frequencies[1]) / solver.frequencies[0]).ceil() as i32;
            let solve = |accuracy, oversampling| {
                let request = Request { index: ModeIndex { l, m, n }, accuracy, horizon: true, oversampling };
                solver.solve(&[request], &Backend::cpu(), |_, mode| mode).unwrap()[0]
            };
            let accuracy = 0.1_f64.powi(digits);
            let (quick, exact) = (solve(accuracy, 1.0), solve(1e-15, 2.0));
            for side in 0..2 {
                let error = (quick.amplitudes[side] - exact.amplitudes[side]).magnitude() / exact.bulk[side];
                // Beside a quasinormal mode the Wronskian nearly cancels. The solver reports that as its drift.
                let drift = quick.parts.wronskian_drift + exact.parts.wronskian_drift;
                let reported = if side == 1 { drift } else { 0.0 };
                prop_assert!(error < 30.0 * accuracy + reported, "side {side}: {error:e}");
            }
        }
    }
}
