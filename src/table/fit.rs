//! From solved nodes to the patches of one band.

use kerrspiral_kernels::inspiral::table::*;
use kerrspiral_kernels::number::{Dual, LANES, Real};
use rayon::prelude::*;

use super::axes::spin_coordinate;
use super::contents::SpinBand;
use super::fitter::Fitter;
use super::node::Solved;
use super::plan::{BandPlan, Node, PatchPlan};
use super::tensor::{self, Tensor};
use crate::orbit::separatrix::Separatrix;

/// The functions that come from fluxes, and so carry their errors and their ripple.
const RADIATIVE: [usize; 6] = [DECAY, DECAY_BY_E, GAP_RATE, TIME_BY_E, DECAY_BY_SPIN, TIME_BY_SPIN];

/// Below this gap more terms of the path are kept, since their errors count as 1/gap in ė.
const STEEP_GAP: f64 = 0.03;

/// Rounding may change a term by this share of a negligible one. Patches then still meet to about 1e-11.
const ROUNDING_SHARE: f64 = 0.01;

/// The stored values of all functions at one node.
type Values = [f64; FUNCTIONS];

/// The series of one band. `solved` follows the plan's nodes.
pub(super) fn band(plan: &BandPlan, mut solved: &[Solved]) -> SpinBand {
    let mut patches = Vec::new();
    let mut errors = Vec::new();
    let mut outer: Vec<Tensor> = Vec::new();
    for patch in &plan.patches {
        let fit = PatchFit::new(plan, patch);
        let values = fit.values(solved.split_off(..fit.nodes.len()).expect("every node is solved"));
        let mut tensors: Vec<Tensor> = (0..FUNCTIONS).map(|which| fit.series(&values, which)).collect();

        let least = least_magnitudes(&values);
        let tail = |which: usize| tensors[which].tails().iter().sum::<f64>();
        errors.push(tail(GAP_RATE) / least[GAP_RATE] + tail(DECAY));
        let negligible = negligible_terms(patch, &least);
        for (group, negligible) in tensors.chunks_mut(LANES).zip(negligible.chunks(LANES)) {
            tensor::truncate(group, negligible);
        }
        for (tensor, outer) in tensors.iter_mut().zip(&outer) {
            tensor.join(outer);
        }
        let mut groups = [tensor::pack(&tensors[..LANES]), tensor::pack(&tensors[LANES..])];
        for (series, negligible) in groups.iter_mut().zip(negligible.chunks(LANES)) {
            shorten(series, negligible);
        }
        patches.push(Patch { roots: patch.roots(), groups });
        outer = tensors;
    }
    SpinBand { spins: plan.spins, band: Band::new(plan.layer(), patches), errors }
}

/// Rounds to 32 bits the terms that lose nothing by it, which nearly halves the file.
fn shorten(series: &mut Series, negligible: &[f64]) {
    for Coefficients(group) in &mut series.coefficients {
        let rounded = group.map(|number| f64::from(number as f32));
        if (0..LANES).all(|which| (rounded[which] - group[which]).abs() < ROUNDING_SHARE * negligible[which])
        {
            *group = rounded;
        }
    }
}

fn least_magnitudes(values: &[Values]) -> Values {
    let mut least = [f64::MAX; FUNCTIONS];
    for node in values {
        least.iter_mut().zip(node).for_each(|(least, value)| *least = least.min(value.abs()));
    }
    least
}

/// The size below which a term of each function is dropped. Hundreds of dropped terms add up, so the
/// path keeps a thousandth of the tolerance. Spin shifts are asked for a thousand times less accuracy.
fn negligible_terms(patch: &PatchPlan, least: &Values) -> Values {
    let mut shares = [3.0; FUNCTIONS];
    let path_share = 1e-3 * (patch.gaps[0] / STEEP_GAP).min(1.0);
    shares[DECAY] = path_share;
    shares[GAP_RATE] = path_share * least[GAP_RATE];
    shares[OMEGA] = 1e-2 * least[OMEGA];
    shares[OMEGA + 1] = 1e-2 * least[OMEGA + 1];
    shares[DECAY_BY_SPIN] = 1.0;
    shares[TIME_BY_SPIN] = 1.0;
    shares.map(|share| share * patch.tolerance)
}

/// The fit of one patch.
struct PatchFit<'a> {
    band: &'a BandPlan,
    patch: &'a PatchPlan,
    nodes: Vec<Node>,
    /// For the functions of the geodesic, which are exact and smooth.
    even: Fitter,
    /// For those in [`RADIATIVE`].
    weighted: Fitter,
}

impl<'a> PatchFit<'a> {
    fn new(band: &'a BandPlan, patch: &'a PatchPlan) -> Self {
        let nodes = band.nodes(patch);
        let even = Fitter::new(band.spin_nodes, patch, &vec![1.0; nodes.len() / band.spin_nodes]);
        let scatter: Vec<f64> = nodes.iter().map(|node| patch.scatter(node)).collect();
        let weighted = Fitter::new(band.spin_nodes, patch, &scatter);
        Self { band, patch, nodes, even, weighted }
    }

    fn series(&self, values: &[Values], which: usize) -> Tensor {
        let column: Vec<f64> = values.iter().map(|functions| functions[which]).collect();
        if RADIATIVE.contains(&which) { self.weighted.fit(&column) } else { self.even.fit(&column) }
    }

    /// The functions at every node, divided by their scales.
    fn values(&self, solved: &[Solved]) -> Vec<Values> {
        let mut values: Vec<Values> = self.nodes.par_iter().zip(solved).map(scaled_functions).collect();
        let path = [self.series(&values, DECAY), self.series(&values, GAP_RATE)];
        let plane = self.nodes.len() / self.band.spin_nodes;
        self.nodes.par_chunks(plane).zip(values.par_chunks_mut(plane)).for_each(|(nodes, values)| {
            self.add_responses(&path, nodes, values);
        });
        values
    }

    /// Fills in [`DECAY_BY_E`] and [`TIME_BY_E`] at the nodes of one spin.
    fn add_responses(&self, [decay, gap_rate]: &[Tensor; 2], nodes: &[Node], values: &mut [Values]) {
        let a = nodes[0].a;
        let spin = spin_coordinate(self.band.spins, a);
        let path = Path {
            decay: decay.at_spin(spin),
            gap_rate: gap_rate.at_spin(spin),
            layer: self.band.layer(),
            roots: self.patch.roots(),
            separatrix: Separatrix::new(a),
        };
        for (node, values) in nodes.iter().zip(values) {
            let scales = scales_at(node);
            let [decay_by_e, time_by_e] = path.response(node.gap, node.e);
            values[DECAY_BY_E] = decay_by_e / scales[DECAY_BY_E];
            // The true value at e = 0 is zero, so what the series gives there is its error.
            let [_, error] = path.response(node.gap, 0.0);
            values[TIME_BY_E] = (time_by_e - error) / (node.e * scales[TIME_BY_E]);
        }
    }
}

fn scales_at(node: &Node) -> Values {
    let separatrix = Separatrix::new(node.a);
    scales(node.gap, node.e, separatrix.initial_slope(), separatrix.isco())
}

fn scaled_functions((node, solved): (&Node, &Solved)) -> Values {
    let functions = node.functions(solved);
    let scales = scales_at(node);
    std::array::from_fn(|which| functions[which] / scales[which])
}

/// The series of λ and 1/G at one spin.
struct Path {
    decay: Tensor,
    gap_rate: Tensor,
    layer: Layer,
    roots: [f64; 2],
    separatrix: Separatrix,
}

impl Path {
    /// λ and G.
    fn at(&self, gap: Dual<f64>, e: Dual<f64>) -> [Dual<f64>; 2] {
        let [offset, slope] = Patch::distance_map(self.roots);
        let distance = gap.sqrt().sqrt().recip() * slope + offset;
        let eccentricity = self.layer.at(gap).coordinate(e);
        let initial_slope = Dual::fixed(self.separatrix.initial_slope());
        let scales = scales(gap, e, initial_slope, Dual::fixed(self.separatrix.isco()));
        let decay = self.decay.evaluate(distance, eccentricity) * scales[DECAY];
        let gap_rate = self.gap_rate.evaluate(distance, eccentricity) * scales[GAP_RATE];
        [decay, gap_rate.recip()]
    }

    /// [`DECAY_BY_E`] and e·[`TIME_BY_E`], from the derivatives of the series.
    fn response(&self, gap: f64, e: f64) -> [f64; 2] {
        let s = self.separatrix.initial_slope();
        let [decay, time] = self.at(Dual::fixed(gap), Dual::variable(e));
        let [_, time_along_gap] = self.at(Dual::variable(gap), Dual::fixed(e));
        let log_time_by_e = time.delta / time.value;
        let log_time_by_gap = time_along_gap.delta / time.value;
        let decay_by_e = e * decay.delta;
        let time_by_e =
            (1.0 - s * e * decay.value) * log_time_by_e - s * (log_time_by_gap + decay.value + decay_by_e);
        [decay_by_e, time_by_e]
    }
}
