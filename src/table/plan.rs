//! Where a table's patches and nodes lie. The choices are explained in docs/tables.md.

use kerrspiral_kernels::inspiral::table::{Layer, Patch};
use serde::{Deserialize, Serialize};

use super::MAX_ECCENTRICITY;
use crate::error::{Result, require};
use crate::flux::MAX_SPIN;

/// Tables reach this far, because e rises a little just before the separatrix.
const TOP_ECCENTRICITY: f64 = MAX_ECCENTRICITY + 0.01;

const OUTER_GAP: f64 = 200.0;

/// How one band of spins is resolved at the default tolerance.
struct Layout {
    /// Borders avoid round values, where users take finite differences.
    spins: [f64; 2],
    spin_nodes: usize,
    /// See [`Layer::width`].
    layer: [f64; 3],
    /// From the outside in: each patch's inner gap, and its terms in distance and eccentricity.
    patches: &'static [(f64, [usize; 2])],
    /// Where the fluxes ripple, the fit has one spare node for this many terms.
    terms_per_spare: Option<usize>,
}

const fn smooth(
    spins: [f64; 2],
    spin_nodes: usize,
    layer: f64,
    patches: &'static [(f64, [usize; 2])],
) -> Layout {
    Layout { spins, spin_nodes, layer: [layer, 1.0, 0.1], patches, terms_per_spare: None }
}

const LAYOUTS: [Layout; 5] = [
    smooth([-0.999, -0.57], 7, 0.4, &[(3.0, [18, 19]), (0.6, [13, 21]), (0.1, [14, 27]), (0.01, [13, 32])]),
    smooth([-0.57, 0.33], 9, 0.5, &[(3.0, [18, 19]), (0.6, [14, 21]), (0.1, [14, 26]), (0.01, [12, 29])]),
    smooth([0.33, 0.81], 9, 0.5, &[(3.0, [18, 19]), (0.6, [15, 22]), (0.1, [15, 25]), (0.01, [13, 26])]),
    Layout {
        spins: [0.81, 0.945],
        spin_nodes: 8,
        layer: [3.0, 2.0, 0.1],
        patches: &[(3.0, [18, 19]), (0.6, [16, 28]), (0.1, [18, 30]), (0.01, [12, 25])],
        terms_per_spare: Some(4),
    },
    Layout {
        spins: [0.945, 0.999],
        spin_nodes: 11,
        layer: [5.0, 2.5, 0.1],
        patches: &[
            (3.0, [18, 19]),
            (1.3, [12, 28]),
            (0.6, [15, 39]),
            (0.25, [14, 36]),
            (0.1, [13, 36]),
            (0.01, [13, 34]),
        ],
        terms_per_spare: Some(3),
    },
];

/// What to build.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TableSettings {
    /// The lowest and the highest spin; equal for a table of one spin.
    pub spins: [f64; 2],
    /// The relative error of the rates to aim for, away from the separatrix and the ringing corner.
    pub tolerance: f64,
}

impl TableSettings {
    /// The tolerance of the embedded table.
    pub const DEFAULT_TOLERANCE: f64 = 1e-7;

    /// Spins from `low` to `high` at the default tolerance.
    pub fn new(low: f64, high: f64) -> Self {
        Self { spins: [low, high], tolerance: Self::DEFAULT_TOLERANCE }
    }

    pub(super) fn check(&self) -> Result<()> {
        let ([low, high], tolerance) = (self.spins, self.tolerance);
        for a in self.spins {
            require!(
                a.abs() <= MAX_SPIN,
                "a = {a} is out of range: a table's spins must be from -{MAX_SPIN} to {MAX_SPIN}"
            );
        }
        require!(
            low == high || high - low >= 1e-6,
            "the spins {low}:{high} are no range: the second must be larger by 1e-6 or more"
        );
        require!(
            (1e-8..=1e-2).contains(&tolerance),
            "tolerance = {tolerance:e} is out of range: it must be from 1e-8 to 1e-2"
        );
        Ok(())
    }

    /// The patches of each band, from the lowest spin up and from the outermost gap in.
    pub(super) fn bands(&self) -> Vec<Vec<PatchPlan>> {
        let [low, high] = self.spins;
        // Chebyshev series gain digits in proportion to their length.
        let length = |nodes: f64| {
            (nodes * (self.tolerance * 0.02).ln() / (Self::DEFAULT_TOLERANCE * 0.02).ln()).ceil() as usize
        };
        let mut bands = Vec::new();
        for layout in &LAYOUTS {
            let spins = [layout.spins[0].max(low), layout.spins[1].min(high)];
            if spins[0] > spins[1] || (spins[0] == spins[1] && (low < high || !bands.is_empty())) {
                continue;
            }
            let span = |spins: [f64; 2]| spin_variable(spins[0]) - spin_variable(spins[1]);
            let share = (span(spins) / span(layout.spins)).sqrt();
            let spin_nodes = if low < high { length(layout.spin_nodes as f64 * share).max(5) } else { 1 };
            let mut outer = OUTER_GAP;
            let patch = |&(inner, terms): &(f64, [usize; 2])| {
                let terms = terms.map(|terms| length(terms as f64));
                let spare = layout.terms_per_spare.filter(|_| inner < 3.0);
                let [across, along] = terms.map(|terms| terms + spare.map_or(0, |spare| terms / spare));
                PatchPlan {
                    spins,
                    roots: [inner, std::mem::replace(&mut outer, inner)].map(|gap| gap.sqrt().sqrt()),
                    layer: Layer { top: TOP_ECCENTRICITY, width: layout.layer, bend: 0.0 },
                    nodes: [spin_nodes, across, along],
                    terms,
                    tolerance: self.tolerance * if inner < 0.1 { 10.0 } else { 1.0 },
                }
            };
            bands.push(layout.patches.iter().map(patch).collect());
        }
        bands
    }
}

fn spin_variable(a: f64) -> f64 {
    libm::cbrt(1.0 - a)
}

/// The Chebyshev coordinate of `a` in a band, linear in (1 − a)^(1/3).
pub(crate) fn spin_coordinate([low, high]: [f64; 2], a: f64) -> f64 {
    let (first, last) = (spin_variable(low), spin_variable(high));
    if low == high { 0.0 } else { (2.0 * spin_variable(a) - first - last) / (last - first) }
}

/// Node `index` of `count` Chebyshev nodes of the first kind, ascending.
pub(super) fn chebyshev_node(index: usize, count: usize) -> f64 {
    -libm::cos(std::f64::consts::PI * (index as f64 + 0.5) / count as f64)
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

#[derive(Clone, Copy, Debug)]
pub(super) struct PatchPlan {
    pub spins: [f64; 2],
    pub roots: [f64; 2],
    pub layer: Layer,
    /// In spin, distance and eccentricity.
    pub nodes: [usize; 3],
    /// In distance and eccentricity. Where the fluxes ripple there are more nodes than terms.
    pub terms: [usize; 2],
    pub tolerance: f64,
}

impl PatchPlan {
    /// The nodes, with eccentricity varying fastest and spin slowest.
    pub fn nodes(&self) -> Vec<Node> {
        let [spins, distances, eccentricities] = self.nodes;
        let [first, last] = self.spins.map(spin_variable);
        let [offset, slope] = Patch::distance_map(self.roots);
        let fourth = |x: f64| (x * x) * (x * x);
        let mut nodes = Vec::new();
        for i in 0..spins {
            let variable = 0.5 * (first + last + chebyshev_node(i, spins) * (last - first));
            let a = if spins == 1 { self.spins[0] } else { 1.0 - variable * variable * variable };
            for k in 0..distances {
                let gap = fourth(slope / (chebyshev_node(k, distances) - offset));
                let width = self.layer.width(gap);
                let reach = (1.0 + self.layer.top / width).sqrt().sqrt() - 1.0;
                nodes.extend((0..eccentricities).map(|j| {
                    let rise = 0.5 * reach * (chebyshev_node(j, eccentricities) + 1.0);
                    let e = width * rise * (rise + 2.0) * (rise * (rise + 2.0) + 2.0);
                    let tolerance =
                        (0.03 * self.tolerance * (0.1 + 3.0 * e)).max(ripple(a, gap, e)).min(1e-2);
                    Node { a, gap, e, tolerance }
                }));
            }
        }
        nodes
    }

    /// How much a node's value may differ from a smooth function, up to a common factor.
    pub fn scatter(&self, node: &Node) -> f64 {
        0.012 * self.tolerance + ripple(node.a, node.gap, node.e + 0.035)
    }
}

/// A rough size of the ripple that the black hole's ringing puts on the fluxes. It sets in
/// exponentially with e, then levels off, and fades with the gap and towards lower spin.
fn ripple(a: f64, gap: f64, e: f64) -> f64 {
    if a <= 0.81 {
        return 0.0;
    }
    let beyond = (gap - 0.5).max(0.0);
    let onset = 1e-9 * libm::exp10(20.0 * (e - 0.3 - 0.1 * beyond));
    let plateau = 1e-4 * libm::exp10(-1.7 * beyond);
    libm::exp10(-4.0 * (spin_variable(a) - 0.215).max(0.0)) * onset * plateau / (onset + plateau)
}
