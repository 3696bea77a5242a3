//! Where a table's patches and nodes lie. Every file of solved nodes holds its own plan.

use kerrspiral_kernels::inspiral::table::{Layer, MAX_PATCHES, MAX_TERMS};
use serde::{Deserialize, Serialize};

use super::axes::{chebyshev_node, gap_at, spin_at};
use super::ringing::ripple;

/// The most nodes along one axis, and the most bands.
const MAX_NODES: usize = 2 * MAX_TERMS;
const MAX_BANDS: usize = 32;

/// Above this eccentricity the rates are asked for a hundred times less accuracy.
const PRECISE_UNTIL: f64 = 0.81;

/// The loosest tolerance of a flux that only the ripple allows.
const LOOSEST_RIPPLED: f64 = 5e-3;

/// A flux sum with this many ripples as its tolerance errs by about a sixth of the ripple.
const RIPPLES_PER_TOLERANCE: f64 = 10.0;

/// The scatter of a node, as a share of the patch's tolerance, and of an eccentric node's flux tolerance.
const SMOOTH_SCATTER: f64 = 0.03;
const ECCENTRIC_SCATTER: f64 = 0.03;

/// From this gap on, the limit at e ≤ 0.8 is far tighter than above it. There the eccentric nodes count as
/// if they scattered so many times more, which keeps their errors from spreading down.
const TIGHT_GAP: f64 = 0.1;
const TIGHT_DISTRUST: f64 = 100.0;

/// The weights start to fall this far in e before the ripple sets in.
const RIPPLE_LEAD: f64 = 0.035;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Plan {
    /// The highest eccentricity at which an inspiral may start.
    pub max_eccentricity: f64,
    /// From the lowest spin up.
    pub bands: Vec<BandPlan>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct BandPlan {
    pub spins: [f64; 2],
    pub spin_nodes: usize,
    /// The fields of the band's [`Layer`].
    pub top_eccentricity: f64,
    pub layer_width: [f64; 3],
    pub bend: f64,
    /// From the outermost gap in.
    pub patches: Vec<PatchPlan>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct PatchPlan {
    /// The inner and the outer gap.
    pub gaps: [f64; 2],
    /// In distance and in eccentricity.
    pub nodes: [usize; 2],
    /// In distance and in eccentricity. With fewer terms than nodes, the fit is by least squares.
    pub terms: [usize; 2],
    /// The relative error of the rates to aim for, where they are smooth.
    pub tolerance: f64,
    /// The tolerance of the flux sums where the rates are smooth, and above [`PRECISE_UNTIL`].
    pub flux_tolerances: [f64; 2],
}

/// One orbit to solve.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Node {
    pub a: f64,
    pub gap: f64,
    pub e: f64,
    /// Of the flux sum.
    pub tolerance: f64,
}

impl Plan {
    /// Band by band and patch by patch.
    pub fn nodes(&self) -> Vec<Node> {
        let mut nodes = Vec::new();
        for band in &self.bands {
            nodes.extend(band.patches.iter().flat_map(|patch| band.nodes(patch)));
        }
        nodes
    }

    /// Whether a table can be fitted to this plan, which may come from a damaged file.
    pub fn is_sound(&self) -> bool {
        (1..=MAX_BANDS).contains(&self.bands.len())
            && self.bands.iter().all(|band| band.is_sound(self.max_eccentricity))
            && self.bands.windows(2).all(|pair| pair[0].spins[1] == pair[1].spins[0])
    }
}

impl BandPlan {
    pub fn layer(&self) -> Layer {
        Layer { top: self.top_eccentricity, width: self.layer_width, bend: self.bend }
    }

    pub fn node_count(&self) -> usize {
        self.spin_nodes * self.patches.iter().map(|patch| patch.nodes[0] * patch.nodes[1]).sum::<usize>()
    }

    /// The nodes of one patch, with eccentricity varying fastest and spin slowest.
    pub fn nodes(&self, patch: &PatchPlan) -> Vec<Node> {
        let [distances, eccentricities] = patch.nodes;
        let mut nodes = Vec::new();
        for spin in 0..self.spin_nodes {
            let a = spin_at(self.spins, chebyshev_node(spin, self.spin_nodes));
            for distance in 0..distances {
                let gap = gap_at(patch.roots(), chebyshev_node(distance, distances));
                for index in 0..eccentricities {
                    let e = self.layer().eccentricity(gap, chebyshev_node(index, eccentricities));
                    nodes.push(Node { a, gap, e, tolerance: patch.flux_tolerance(a, gap, e) });
                }
            }
        }
        nodes
    }

    fn is_sound(&self, max_eccentricity: f64) -> bool {
        is_usable_band(self.spins, &self.layer(), max_eccentricity)
            && (1..=MAX_TERMS).contains(&self.spin_nodes)
            && (1..=MAX_PATCHES).contains(&self.patches.len())
            && self.patches.iter().all(PatchPlan::is_sound)
            && self.patches.windows(2).all(|pair| pair[0].gaps[0] == pair[1].gaps[1])
    }
}

impl PatchPlan {
    /// gap^(1/4) at the inner and the outer edge.
    pub fn roots(&self) -> [f64; 2] {
        self.gaps.map(|gap| gap.sqrt().sqrt())
    }

    /// The tolerance of the flux sum at one node.
    fn flux_tolerance(&self, a: f64, gap: f64, e: f64) -> f64 {
        let [precise, eccentric] = self.flux_tolerances;
        let smooth = if e > PRECISE_UNTIL { eccentric } else { precise * sensitivity(gap, e) };
        smooth.max((RIPPLES_PER_TOLERANCE * ripple(a, gap, e)).min(LOOSEST_RIPPLED)).min(1e-2)
    }

    /// How far the value at a node may lie from a smooth function, up to a common factor.
    pub fn scatter(&self, &Node { a, gap, e, .. }: &Node) -> f64 {
        let smooth = SMOOTH_SCATTER * self.tolerance * sensitivity(gap, e);
        let distrust = if gap >= TIGHT_GAP { TIGHT_DISTRUST } else { 1.0 };
        let eccentric =
            if e > PRECISE_UNTIL { distrust * ECCENTRIC_SCATTER * self.flux_tolerances[1] } else { 0.0 };
        smooth + eccentric + ripple(a, gap, e + RIPPLE_LEAD)
    }

    fn is_sound(&self) -> bool {
        let fits = |axis: usize| {
            (2..=MAX_TERMS).contains(&self.terms[axis])
                && (self.terms[axis]..=MAX_NODES).contains(&self.nodes[axis])
        };
        let tolerances = [self.tolerance, self.flux_tolerances[0], self.flux_tolerances[1]];
        is_usable_patch(self.roots()) && fits(0) && fits(1) && tolerances.iter().all(|&x| x >= 1e-10)
    }
}

/// The share of its usual error that a node may have. On a nearly circular orbit beside the
/// separatrix, ė/e grows as ṗ/(gap + e), but its error is measured against ṗ/p.
fn sensitivity(gap: f64, e: f64) -> f64 {
    (gap + e).min(1.0)
}

/// Whether the kernels can run on a band of these spins and eccentricities.
pub(super) fn is_usable_band([low, high]: [f64; 2], layer: &Layer, max_eccentricity: f64) -> bool {
    (-1.0 < low && low <= high && high < 1.0)
        && (0.0 < max_eccentricity && max_eccentricity <= layer.top && layer.top < 1.0)
        && (0.0..=1.0).contains(&layer.bend)
        && layer.width.iter().all(|&width| width > 0.0)
}

/// Whether the kernels can run on a patch between these fourth roots of the gap.
pub(super) fn is_usable_patch([inner, outer]: [f64; 2]) -> bool {
    0.1 < inner && inner < outer && outer < 100.0
}
