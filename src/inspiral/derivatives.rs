//! The phases' derivatives along a track, from the linearised evolution: theory (8.1) to (8.5).
//!
//! A Fisher matrix lives on the small remainder that one derivative leaves when the others are
//! subtracted. So all of them are integrated with one rule, on the same nodes, from the same functions.

use std::sync::LazyLock;

use kerrspiral_kernels::number::Dual;

use super::schedule::{Step, steps};
use super::system::MassRatio;
use super::track::Track;
use crate::orbit::anomaly::frequencies;
use crate::orbit::motion::Motion;
use crate::orbit::separatrix::Separatrix;
use crate::quadrature::Gauss;
use crate::table::{Section, Sloped};

/// The nodes of a step. With eight, the integrals are as accurate as the track.
const NODES: usize = 8;

/// A step that changes the gap by less than this share has its nodes placed in time. Its change of the
/// gap could be mostly rounding.
const BARELY_MOVING: f64 = 4e-3;

type AtNodes<T> = [T; NODES];

/// The derivatives of Φ_r and Φ_φ at a fixed time.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PhaseDerivatives {
    pub by_log_m1: [f64; 2],
    pub by_log_m2: [f64; 2],
    pub by_a: [f64; 2],
    pub by_p0: [f64; 2],
    pub by_e0: [f64; 2],
    /// Under the evolver's matching.
    pub by_chi2: [f64; 2],
}

/// One node of a rule for integrals over the time of a track.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Instant {
    /// Seconds since the start.
    pub t: f64,
    /// The node's weight, in seconds.
    pub duration: f64,
    /// Whether the node stands for so long a time that the detector's place should be averaged over.
    pub is_averaged: bool,
    pub gap: f64,
    pub geodesic: Motion<f64>,
    /// Ω_r and Ω_φ, in units of 1/M.
    pub frequencies: [f64; 2],
    pub phases: PhaseDerivatives,
}

/// The nodes of a track, from its start to its end.
pub(crate) fn instants(track: &Track) -> Vec<Instant> {
    let functions = Functions {
        section: track.section(),
        separatrix: Separatrix::new(track.system.a),
        a: track.system.a,
    };
    let mut integrator = Integrator::new(track, &functions);
    let mut instants = Vec::new();
    for step in steps(track) {
        instants.extend(integrator.advance(&step, &Nodes::new(track, &functions, &step)));
    }
    instants
}

/// ∂ln M and ∂ln q by ln m1 and by ln m2, from theory (3.12).
pub(crate) fn mass_slopes(track: &Track) -> [[f64; 2]; 2] {
    let share = track.units.sigma;
    match track.mass_ratio {
        MassRatio::Small => [[1.0, -1.0], [0.0, 1.0]],
        MassRatio::Symmetric => [[1.0 - share, 2.0 * share - 1.0], [share, 1.0 - 2.0 * share]],
    }
}

/// The right-hand side of the evolution at one spin.
struct Functions<'a> {
    section: Section<'a>,
    separatrix: Separatrix,
    a: f64,
}

/// That right-hand side on one orbit.
#[derive(Clone, Copy)]
struct Local {
    gap: f64,
    e: f64,
    /// p = gap + p_s.
    p: Sloped,
    /// λ and G of theory (3.9).
    decay: Sloped,
    time: Sloped,
    /// Ω_r and Ω_φ.
    omega: [Sloped; 2],
}

impl Functions<'_> {
    /// The frequencies come from the orbit itself. The table's slopes of them are less accurate.
    fn at(&self, gap: f64, e: f64) -> Local {
        let [decay, time] = self.section.at(gap, e);
        let [edge, by_e, by_a] = self.separatrix.with_slopes(e);
        let p = Sloped { value: edge + gap, by_e, by_a, by_sigma: self.separatrix.spin_shift(e) };
        let varied = |[a_rate, e_rate, sigma_rate]: [f64; 3], p_rate: f64| {
            let sigma = Dual::new(0.0, sigma_rate);
            frequencies(&Motion::new(
                Dual::new(self.a, a_rate),
                Dual::new(p.value, p_rate),
                Dual::new(e, e_rate),
                sigma,
            ))
        };
        let along_a = varied([1.0, 0.0, 0.0], p.by_a);
        let along_e = varied([0.0, 1.0, 0.0], p.by_e);
        let along_sigma = varied([0.0, 0.0, 1.0], p.by_sigma);
        let omega = [0, 1].map(|which| Sloped {
            value: along_a[which].value,
            by_e: along_e[which].delta,
            by_a: along_a[which].delta,
            by_sigma: along_sigma[which].delta,
        });
        Local { gap, e, p, decay, time, omega }
    }
}

/// The Gauss rule of a step, in τ from 0 to 1.
struct Rule {
    gauss: Gauss,
    /// The weights of the integral from 0 to each node.
    partial: Vec<Vec<f64>>,
}

static RULE: LazyLock<Rule> = LazyLock::new(|| {
    let gauss = Gauss::new(NODES);
    Rule { partial: gauss.nodes.iter().map(|&node| gauss.weights_until(node)).collect(), gauss }
});

/// The nodes of one step.
struct Nodes {
    locals: AtNodes<Local>,
    /// dg/dτ.
    gap_slopes: AtNodes<f64>,
}

impl Nodes {
    fn new(track: &Track, functions: &Functions, step: &Step) -> Self {
        let tau: AtNodes<f64> = std::array::from_fn(|node| RULE.gauss.nodes[node]);
        if step.from.gap - step.to.gap < BARELY_MOVING * step.from.gap {
            let moments = tau.map(|tau| track.at_time(step.from.state.t + tau * step.seconds()));
            let locals = moments.map(|moment| functions.at(moment.gap, moment.state.e));
            let slow_time = step.seconds() / track.units.slow_time();
            return Self { locals, gap_slopes: locals.map(|local| slow_time / local.time.value) };
        }
        let first = step.from.gap.sqrt().sqrt();
        let length = step.to.gap.sqrt().sqrt() - first;
        let roots = tau.map(|tau| first + tau * length);
        let gaps = roots.map(|root| root.powi(4));
        let locals = gaps.map(|gap| functions.at(gap, track.at_gap(gap).state.e));
        Self { locals, gap_slopes: roots.map(|root| 4.0 * root.powi(3) * length) }
    }

    /// Integrates `rate`, a derivative in the gap that is given by node, from `total` on. It returns
    /// the values at the nodes, and leaves that at the step's end in `total`.
    fn integrate(&self, total: &mut f64, rate: impl Fn(usize, &Local) -> f64) -> AtNodes<f64> {
        let slopes: AtNodes<f64> =
            std::array::from_fn(|node| rate(node, &self.locals[node]) * self.gap_slopes[node]);
        let at_nodes = std::array::from_fn(|node| *total + dot(&RULE.partial[node], &slopes));
        *total += dot(&RULE.gauss.weights, &slopes);
        at_nodes
    }
}

fn dot(weights: &[f64], values: &[f64]) -> f64 {
    weights.iter().zip(values).map(|(weight, value)| weight * value).sum()
}

/// The first-order change of the inspiral at equal gaps, for one parameter. Phases are multiplied by q.
struct Variation {
    /// Picks the derivative by which the parameter itself enters a function.
    source: fn(&Sloped) -> f64,
    /// δe over the solution of its homogeneous equation.
    reduced_e: f64,
    time: f64,
    phases: [f64; 2],
}

impl Variation {
    /// Theory (8.3). At the start, the parameter moves p by `delta_p` and e by `delta_e`.
    fn new(start: &Local, source: fn(&Sloped) -> f64, delta_p: f64, delta_e: f64) -> Self {
        let delta_gap = delta_p - start.p.by_e * delta_e - source(&start.p);
        let time = -start.time.value * delta_gap;
        let reduced_e = delta_e - start.e * start.decay.value * delta_gap;
        Self { source, reduced_e, time, phases: start.omega.map(|omega| omega.value * time) }
    }

    /// Takes a step of theory (8.1), and returns the changes of the phases at equal times, theory (8.2).
    /// `growth` solves the homogeneous equation of δe.
    fn advance(&mut self, nodes: &Nodes, growth: &AtNodes<f64>) -> AtNodes<[f64; 2]> {
        let source = self.source;
        let reduced_e =
            nodes.integrate(&mut self.reduced_e, |node, local| local.e * source(&local.decay) / growth[node]);
        let change = |node: usize, function: &Sloped| {
            function.by_e * growth[node] * reduced_e[node] + source(function)
        };
        let time = nodes.integrate(&mut self.time, |node, local| change(node, &local.time));

        let phases = [0, 1].map(|which| {
            nodes.integrate(&mut self.phases[which], |node, local| {
                let omega = &local.omega[which];
                omega.value * change(node, &local.time) + local.time.value * change(node, omega)
            })
        });
        let at_equal_times = |node: usize, which: usize| {
            phases[which][node] - nodes.locals[node].omega[which].value * time[node]
        };
        std::array::from_fn(|node| [at_equal_times(node, 0), at_equal_times(node, 1)])
    }
}

/// All that is carried from one step to the next.
struct Integrator<'a> {
    track: &'a Track,
    /// The slow time T, and q times each phase.
    time: f64,
    phases: [f64; 2],
    /// ∫(λ + e ∂λ/∂e) dg.
    log_growth: f64,
    /// For a, p0, e0 and χ₂.
    variations: [Variation; 4],
}

impl<'a> Integrator<'a> {
    fn new(track: &'a Track, functions: &Functions) -> Self {
        let start = functions.at(track.gaps[0], track.inspiral.e0);
        // The matching says where the spinning body starts. The track has that per unit χ₂, and here it is per unit σ.
        let matched = track.at_time(0.0).state;
        let sigma = track.units.sigma;
        let variations = [
            Variation::new(&start, |function| function.by_a, 0.0, 0.0),
            Variation::new(&start, |_| 0.0, 1.0, 0.0),
            Variation::new(&start, |_| 0.0, 0.0, 1.0),
            Variation::new(
                &start,
                |function| function.by_sigma,
                matched.delta_p / sigma,
                matched.delta_e / sigma,
            ),
        ];
        Self { track, time: 0.0, phases: [0.0; 2], log_growth: 0.0, variations }
    }

    fn advance(&mut self, step: &Step, nodes: &Nodes) -> AtNodes<Instant> {
        let time = nodes.integrate(&mut self.time, |_, local| local.time.value);
        let radial = nodes.integrate(&mut self.phases[0], |_, local| local.omega[0].value * local.time.value);
        let azimuthal =
            nodes.integrate(&mut self.phases[1], |_, local| local.omega[1].value * local.time.value);
        let log_growth =
            nodes.integrate(&mut self.log_growth, |_, local| local.decay.value + local.e * local.decay.by_e);
        let growth = log_growth.map(f64::exp);
        let varied = self.variations.each_mut().map(|variation| variation.advance(nodes, &growth));

        let seconds = self.track.units.slow_time();
        std::array::from_fn(|node| {
            let local = &nodes.locals[node];
            let frequencies = local.omega.map(|omega| omega.value);
            let by_masses = self.by_masses(time[node], [radial[node], azimuthal[node]], frequencies);
            Instant {
                t: time[node] * seconds,
                duration: RULE.gauss.weights[node] * nodes.gap_slopes[node] * local.time.value * seconds,
                is_averaged: step.is_averaged(),
                gap: local.gap,
                geodesic: Motion::new(self.track.system.a, local.p.value, local.e, 0.0),
                frequencies,
                phases: self.in_radians(by_masses, varied.map(|variation| variation[node])),
            }
        })
    }

    /// Theory (8.4). The masses only rescale the time and the phases.
    fn by_masses(&self, time: f64, phases: [f64; 2], frequencies: [f64; 2]) -> [[f64; 2]; 2] {
        let mut by_masses = [[0.0; 2]; 2];
        for (by_mass, [log_mass, log_ratio]) in by_masses.iter_mut().zip(mass_slopes(self.track)) {
            for which in 0..2 {
                let unchirped = time * frequencies[which];
                by_mass[which] = log_ratio * (unchirped - phases[which]) - log_mass * unchirped;
            }
        }
        by_masses
    }

    /// Takes the factor q out of the phases' derivatives.
    fn in_radians(&self, [m1, m2]: [[f64; 2]; 2], [a, p0, e0, sigma]: [[f64; 2]; 4]) -> PhaseDerivatives {
        let units = self.track.units;
        let radians = |pair: [f64; 2]| [pair[0] / units.ratio, pair[1] / units.ratio];
        PhaseDerivatives {
            by_log_m1: radians(m1),
            by_log_m2: radians(m2),
            by_a: radians(a),
            by_p0: radians(p0),
            by_e0: radians(e0),
            by_chi2: radians(sigma).map(|shift| shift * units.sigma),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::device::Backend;
    use crate::inspiral::{Evolver, Options, Start, System};
    use crate::table::Table;
    use crate::units::YEAR_SECONDS;

    /// m1, m2, a, p0 and e0.
    fn system([m1, m2, a, p0, e0]: [f64; 5]) -> System {
        System::new(m1, m2, a, Start::Orbit { p0, e0 })
    }

    #[test]
    fn the_derivatives_are_those_of_neighbouring_inspirals() {
        for (mass_ratio, centre) in [
            (MassRatio::Small, [1e6, 10.0, 0.7, 9.0, 0.4]),
            (MassRatio::Symmetric, [2e5, 300.0, -0.8, 25.0, 0.75]),
            (MassRatio::Symmetric, [3e6, 20.0, 0.97, 5.0, 0.1]),
            (MassRatio::Small, [7e5, 30.0, 0.75, 9.2, 0.895]),
        ] {
            let options = Options { mass_ratio, ..Options::default() };
            let evolver = Evolver::new(&Table::embedded(), options, &Backend::cpu()).unwrap();
            let track = evolver.track(&system(centre)).unwrap();
            let instants = instants(&track);
            let total: f64 = instants.iter().map(|instant| instant.duration).sum();
            assert!((total / track.inspiral.end.t - 1.0).abs() < 1e-8);

            // Differences fail at the very end, where the neighbours have plunged.
            for instant in instants.iter().filter(|instant| instant.gap > 0.5).skip(5).step_by(7) {
                let PhaseDerivatives { by_log_m1, by_log_m2, by_a, by_p0, by_e0, by_chi2 } = instant.phases;
                let state = track.at_time(instant.t).state;
                let carried = [state.delta_phase_r, state.delta_phase_phi];
                assert!(
                    (0..2).all(
                        |which| (by_chi2[which] - carried[which]).abs() < 1e-5 * (1.0 + carried[1].abs())
                    )
                );

                for (parameter, found) in [by_log_m1, by_log_m2, by_a, by_p0, by_e0].into_iter().enumerate() {
                    let step = 1e-6;
                    let phases = |steps: f64| {
                        let mut moved = centre;
                        moved[parameter] +=
                            steps * step * if parameter < 2 { centre[parameter] } else { 1.0 };
                        // An inspiral that ends at this time is more accurate there than one that is read.
                        let stopped = System { duration: Some(instant.t / YEAR_SECONDS), ..system(moved) };
                        let state = evolver.evolve(&[stopped]).unwrap().inspirals[0].end;
                        [state.phase_r, state.phase_phi]
                    };
                    for (which, found) in found.into_iter().enumerate() {
                        let across = |steps: f64| phases(steps)[which] - phases(-steps)[which];
                        let difference = (8.0 * across(1.0) - across(2.0)) / (12.0 * step);
                        let error = (found - difference).abs() / state.phase_phi;
                        assert!(
                            error < 1e-6,
                            "{error:e} for parameter {parameter} of {centre:?} at {}",
                            instant.gap
                        );
                    }
                }
            }
        }
    }
}
