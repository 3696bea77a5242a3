//! From solved nodes to the patches of one band.

use kerrspiral_kernels::inspiral::table::*;
use kerrspiral_kernels::number::{Dual, LANES, Real};
use rayon::prelude::*;

use super::node::Solved;
use super::plan::{Node, PatchPlan, spin_coordinate};
use super::tensor::{self, Fitter, Tensor};
use crate::orbit::separatrix::Separatrix;

/// The functions that come from fluxes, and so ripple in the ringing corner.
const RADIATIVE: [usize; 6] = [DECAY, DECAY_BY_E, GAP_RATE, TIME_BY_E, DECAY_BY_SPIN, TIME_BY_SPIN];

/// The band, and an estimate of each patch's relative error. `solved` follows the plans' nodes.
pub(super) fn band(plans: &[PatchPlan], mut solved: &[Solved]) -> (Band, Vec<f64>) {
    let (mut patches, mut errors) = (Vec::new(), Vec::new());
    let mut outer: Option<Vec<Tensor>> = None;
    for plan in plans {
        let nodes = plan.nodes();
        let own = solved.split_off(..nodes.len()).expect("every node is solved");
        let (mut tensors, least) = patch(plan, &nodes, own);
        errors.push(
            tensors[GAP_RATE].tails().iter().sum::<f64>() / least[GAP_RATE]
                + tensors[DECAY].tails().iter().sum::<f64>(),
        );

        // Spin shifts are asked for a thousand times less accuracy than the path.
        let negligible: [f64; FUNCTIONS] = std::array::from_fn(|which| match which {
            DECAY => 1e-3 * plan.tolerance,
            GAP_RATE => 1e-3 * plan.tolerance * least[which],
            _ if (OMEGA..OMEGA + 2).contains(&which) => 1e-2 * plan.tolerance * least[which],
            DECAY_BY_SPIN | TIME_BY_SPIN => plan.tolerance,
            _ => 3.0 * plan.tolerance,
        });
        for (group, negligible) in tensors.chunks_mut(LANES).zip(negligible.chunks(LANES)) {
            tensor::truncate(group, negligible);
        }
        for (tensor, outer) in tensors.iter_mut().zip(outer.iter().flatten()) {
            tensor.join(outer);
        }
        patches.push(Patch {
            roots: plan.roots,
            groups: [tensor::pack(&tensors[..LANES]), tensor::pack(&tensors[LANES..])],
        });
        outer = Some(tensors);
    }
    (Band::new(plans[0].layer, patches), errors)
}

/// The series of every function, and the smallest magnitude that each takes.
fn patch(plan: &PatchPlan, nodes: &[Node], solved: &[Solved]) -> (Vec<Tensor>, [f64; FUNCTIONS]) {
    let scales_at = |node: &Node| {
        let separatrix = Separatrix::new(node.a);
        scales(node.gap, node.e, separatrix.initial_slope(), separatrix.isco())
    };
    let scaled = |(node, solved): (&Node, _)| {
        let (functions, scales) = (node.functions(solved), scales_at(node));
        std::array::from_fn(|which| functions[which] / scales[which])
    };
    let mut values: Vec<[f64; FUNCTIONS]> = nodes.par_iter().zip(solved).map(scaled).collect();
    let (even, rippled): (Vec<f64>, Vec<f64>) = nodes.iter().map(|node| (1.0, plan.scatter(node))).unzip();
    let even = Fitter::new(plan, &even);
    let rippled = (plan.terms != plan.nodes[1..]).then(|| Fitter::new(plan, &rippled));
    let fit = |values: &[[f64; FUNCTIONS]], which: usize| {
        let column: Vec<f64> = values.iter().map(|functions| functions[which]).collect();
        rippled.as_ref().filter(|_| RADIATIVE.contains(&which)).unwrap_or(&even).fit(&column)
    };

    let path = [fit(&values, DECAY), fit(&values, GAP_RATE)];
    let plane = plan.nodes[1] * plan.nodes[2];
    for (nodes, values) in nodes.chunks(plane).zip(values.chunks_mut(plane)) {
        let (a, separatrix) = (nodes[0].a, Separatrix::new(nodes[0].a));
        let path = path.each_ref().map(|tensor| tensor.at_spin(spin_coordinate(plan.spins, a)));
        for (node, values) in nodes.iter().zip(values) {
            let (scales, response) = (scales_at(node), |e| response(plan, &path, &separatrix, node.gap, e));
            let [decay_by_e, time_by_e] = response(node.e);
            values[DECAY_BY_E] = decay_by_e / scales[DECAY_BY_E];
            // The true value at e = 0 is zero, so what the series gives there is its error.
            values[TIME_BY_E] = (time_by_e - response(0.0)[1]) / (node.e * scales[TIME_BY_E]);
        }
    }
    let least = std::array::from_fn(|which| {
        values.iter().map(|functions| functions[which].abs()).fold(f64::MAX, f64::min)
    });
    ((0..FUNCTIONS).map(|which| fit(&values, which)).collect(), least)
}

/// [`DECAY_BY_E`] and e·[`TIME_BY_E`], from the derivatives of the series of λ and G.
fn response(plan: &PatchPlan, path: &[Tensor; 2], separatrix: &Separatrix, gap: f64, e: f64) -> [f64; 2] {
    let ([offset, slope], s) = (Patch::distance_map(plan.roots), separatrix.initial_slope());
    let evaluate = |gap: Dual<f64>, e| {
        let (distance, eccentricity) =
            (gap.sqrt().sqrt().recip() * slope + offset, plan.layer.at(gap).coordinate(e));
        let scales = scales(gap, e, Dual::fixed(s), Dual::fixed(separatrix.isco()));
        [
            path[0].evaluate(distance, eccentricity) * scales[DECAY],
            (path[1].evaluate(distance, eccentricity) * scales[GAP_RATE]).recip(),
        ]
    };
    let [decay, time] = evaluate(Dual::fixed(gap), Dual::variable(e));
    let time_by_gap = evaluate(Dual::variable(gap), Dual::fixed(e))[1].delta / time.value;
    let decay_by_e = e * decay.delta;
    [
        decay_by_e,
        (1.0 - s * e * decay.value) * time.delta / time.value - s * (time_by_gap + decay.value + decay_by_e),
    ]
}
