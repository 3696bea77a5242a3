//! An inspiral as a survey follows it again, with the derivatives of its phases: theory (8.1) to (8.5).

use std::sync::LazyLock;

use kerrspiral_kernels::number::LANES;
use kerrspiral_kernels::survey::{self as kernel, Rule, Step, Task};

use super::evolver::Evolver;
use super::outcome::{Inspiral, Status};
use super::system::{MassRatio, System};
use super::units::Units;
use crate::orbit::separatrix::Separatrix;
use crate::quadrature::Gauss;
use crate::table::{Table, spin_coordinate, spin_coordinate_slope};
use crate::units::YEAR_SECONDS;

/// With eight nodes a step, the integrals are as accurate as the table.
pub(crate) static GAUSS_RULE: LazyLock<Rule> = LazyLock::new(|| {
    let gauss = Gauss::new(LANES);
    let until: Vec<_> = gauss.nodes.iter().map(|&node| gauss.weights_until(node)).collect();
    Rule {
        nodes: std::array::from_fn(|node| gauss.nodes[node]),
        weights: std::array::from_fn(|node| gauss.weights[node]),
        partial: std::array::from_fn(|from| std::array::from_fn(|to| until[to][from])),
    }
});

/// What the survey's kernel needs to know of one inspiral.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Linearised {
    /// Its band in the table of rates.
    pub band: usize,
    pub task: Task,
    pub units: Units,
}

impl Linearised {
    /// `inspiral` is what `evolver` made of `system`, and it ran.
    pub fn new(evolver: &Evolver, system: &System, inspiral: &Inspiral) -> Self {
        let a = system.a;
        let options = evolver.options();
        let band = evolver.table().band_of(a).expect("the inspiral ran");
        let spins = evolver.table().bands()[band].spins;
        let units = Units::new(system, options.mass_ratio);

        let separatrix = Separatrix::new(a);
        let [isco, slope] = separatrix.circular_limit_by_a();
        let [edge, edge_by_e, edge_by_a] = separatrix.with_slopes(inspiral.e0);
        let [delta_p, delta_e] = inspiral.start_shifts;
        let matched_gap = delta_p - edge_by_e * delta_e - separatrix.spin_shift(inspiral.e0);
        let task = Task {
            spin: [spin_coordinate(spins, a), spin_coordinate_slope(spins, a)],
            isco: [isco.value, isco.delta],
            slope: [slope.value, slope.delta],
            root: (inspiral.p0 - edge).sqrt().sqrt(),
            e: inspiral.e0,
            stop: options.gap.sqrt().sqrt(),
            time: inspiral.end.t / units.slow_time(),
            is_cut: f64::from(inspiral.status == Status::ReachedDuration),
            year: YEAR_SECONDS / units.slow_time(),
            starts: [[-edge_by_a, 0.0], [1.0, 0.0], [-edge_by_e, 1.0], [matched_gap, delta_e]],
            mass_slopes: mass_slopes(options.mass_ratio, units.sigma),
            inverse_ratio: units.ratio.recip(),
            sigma: units.sigma,
        };
        Self { band, task, units }
    }

    /// The nodes from the start to the end. Without `all_derivatives`, only that in χ₂ is set. There are
    /// none if the inspiral is too short to have a length.
    pub fn steps(&self, table: &Table, all_derivatives: bool) -> Option<Vec<Step>> {
        kernel::track(&table.bands()[self.band].band, &GAUSS_RULE, &self.task, all_derivatives)
    }
}

/// ∂ln M and ∂ln q by ln m1 and by ln m2, from theory (3.12). `share` is m2/M.
fn mass_slopes(convention: MassRatio, share: f64) -> [[f64; 2]; 2] {
    match convention {
        MassRatio::Small => [[1.0, -1.0], [0.0, 1.0]],
        MassRatio::Symmetric => [[1.0 - share, 2.0 * share - 1.0], [share, 1.0 - 2.0 * share]],
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::device::Backend;
    use crate::inspiral::{Options, Start};

    /// m1, m2, a, p0 and e0.
    fn system([m1, m2, a, p0, e0]: [f64; 5]) -> System {
        System::new(m1, m2, a, Start::Orbit { p0, e0 })
    }

    fn steps(evolver: &Evolver, system: &System) -> (Inspiral, Linearised, Vec<Step>) {
        let inspiral = evolver.evolve(&[*system]).unwrap().inspirals[0];
        let linearised = Linearised::new(evolver, system, &inspiral);
        (inspiral, linearised, linearised.steps(evolver.table(), true).unwrap())
    }

    #[test]
    fn the_nodes_last_as_long_as_the_inspiral() {
        let evolver = Evolver::new(&Table::embedded(), Options::default(), &Backend::cpu()).unwrap();
        for centre in [[1e6, 10.0, 0.7, 9.0, 0.4], [1e7, 1.0, -0.9, 190.0, 0.9], [1e4, 10.0, 0.999, 1.3, 0.0]]
        {
            for duration in [None, Some(1e-9), Some(0.7), Some(300.0)] {
                let (inspiral, linearised, steps) = steps(&evolver, &System { duration, ..system(centre) });
                let total: f64 = steps.iter().flat_map(|step| step.duration).sum();
                let error = total * linearised.units.slow_time() / inspiral.end.t - 1.0;
                assert!(
                    error.abs() < if duration.is_some() { 1e-6 } else { 1e-8 },
                    "{error:e} for {centre:?}"
                );
            }
        }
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
            let (_, linearised, steps) = steps(&evolver, &system(centre));
            let mut started = 0.0;
            let mut checked = 0;
            // Differences fail at the very end, where the neighbours have plunged.
            for (index, step) in steps.iter().enumerate().take_while(|(_, step)| step.gap[LANES - 1] > 0.5) {
                let node = (5 + 7 * index) % LANES;
                let rate = |from: usize| step.duration[from] / GAUSS_RULE.weights[from];
                let within: f64 = (0..LANES).map(|from| GAUSS_RULE.partial[from][node] * rate(from)).sum();
                let years = (started + within) / linearised.task.year;
                started += step.duration.iter().sum::<f64>();
                let state_of = |parameters: [f64; 5]| {
                    let stopped = System { duration: Some(years), ..system(parameters) };
                    evolver.evolve(&[stopped]).unwrap().inspirals[0].end
                };
                let state = state_of(centre);
                let [differenced @ .., by_chi2] = step.phases.map(|phases| phases.map(|lanes| lanes[node]));
                for (found, carried) in by_chi2.into_iter().zip([state.delta_phase_r, state.delta_phase_phi])
                {
                    let error = (found - carried).abs() / (1.0 + state.delta_phase_phi.abs());
                    assert!(error < 1e-5, "{error:e} for chi2 of {centre:?}");
                }

                for (parameter, found) in differenced.into_iter().enumerate() {
                    let change = 1e-6;
                    let phases = |changes: f64| {
                        let mut moved = centre;
                        moved[parameter] +=
                            changes * change * if parameter < 2 { centre[parameter] } else { 1.0 };
                        let state = state_of(moved);
                        [state.phase_r, state.phase_phi]
                    };
                    for (which, found) in found.into_iter().enumerate() {
                        let across = |changes: f64| phases(changes)[which] - phases(-changes)[which];
                        let difference = (8.0 * across(1.0) - across(2.0)) / (12.0 * change);
                        let error = (found - difference).abs() / state.phase_phi;
                        assert!(
                            error < 1e-6,
                            "{error:e} for parameter {parameter} of {centre:?} in step {index}"
                        );
                        checked += 1;
                    }
                }
            }
            assert!(checked >= 20);
        }
    }
}
