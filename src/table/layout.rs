//! The plan of a new table, and that of the files of format version 1, which do not hold theirs.
//!
//! The counts of terms were read off Chebyshev series of direct solves, and confirmed with
//! `kerrspiral table check`. The choices are explained in docs/tables.md.

use kerrspiral_kernels::inspiral::table::MAX_TERMS;

use super::axes::spin_variable;
use super::plan::{BandPlan, PatchPlan, Plan};
use super::settings::TableSettings;

const OUTER_GAP: f64 = 200.0;

/// Tables reach this far above the highest start, because e rises a little just before the separatrix.
const HEADROOM: f64 = 0.01;

/// The fewest nodes of a range of spins.
const MIN_SPIN_NODES: usize = 5;

/// How one band of spins is resolved at the default tolerance.
struct Band {
    /// Borders avoid round values, where users take finite differences.
    spins: [f64; 2],
    spin_nodes: usize,
    /// At small gaps the layer is as wide as the distance gap/2s to the rates' pole in e.
    layer_width: [f64; 3],
    /// From the outside in.
    patches: &'static [Patch],
}

struct Patch {
    inner_gap: f64,
    /// In distance and in eccentricity.
    terms: [usize; 2],
    nodes: [usize; 2],
    /// As multiples of the table's tolerance: the error to aim for, the tolerance of the flux sums, and
    /// that tolerance at the highest eccentricities.
    looseness: [f64; 3],
}

const fn patch(inner_gap: f64, terms: [usize; 2], nodes: [usize; 2], looseness: [f64; 3]) -> Patch {
    Patch { inner_gap, terms, nodes, looseness }
}

// A flux sum's real error is about a twentieth of its tolerance, and a sixtieth at high spin.
const PRECISE: [f64; 3] = [1.0, 0.2, 20.0];
/// For patches with too few spare nodes to keep the errors of the highest eccentricities in their place.
const PRECISE_THROUGHOUT: [f64; 3] = [1.0, 0.2, 2.0];
const CLOSE: [f64; 3] = [10.0, 3.0, 200.0];
const CLOSEST: [f64; 3] = [30.0, 100.0, 200.0];
const EXTREMAL: [f64; 3] = [10.0, 20.0, 200.0];
const EXTREMAL_AND_CLOSE: [f64; 3] = [30.0, 200.0, 400.0];

#[rustfmt::skip]
const BANDS: [Band; 6] = [
    Band { spins: [-0.999, -0.57], spin_nodes: 7, layer_width: [0.16, 1.0, 0.1], patches: &[
        patch(3.0,   [18, 17], [18, 20], PRECISE),
        patch(0.6,   [14, 18], [14, 23], PRECISE),
        patch(0.1,   [14, 27], [14, 28], PRECISE_THROUGHOUT),
        patch(0.01,  [13, 30], [13, 33], CLOSE),
        patch(0.002, [11, 34], [11, 36],  CLOSEST),
    ] },
    Band { spins: [-0.57, 0.33], spin_nodes: 9, layer_width: [0.2, 1.0, 0.1], patches: &[
        patch(3.0,   [18, 17], [18, 20], PRECISE),
        patch(0.6,   [14, 19], [14, 23], PRECISE),
        patch(0.1,   [14, 26], [14, 27], PRECISE_THROUGHOUT),
        patch(0.01,  [12, 28], [12, 31], CLOSE),
        patch(0.002, [11, 32], [11, 34],  CLOSEST),
    ] },
    Band { spins: [0.33, 0.81], spin_nodes: 9, layer_width: [0.32, 1.0, 0.1], patches: &[
        patch(3.0,   [18, 17], [18, 20], PRECISE),
        patch(0.6,   [15, 19], [15, 23], PRECISE),
        patch(0.1,   [15, 23], [15, 27], PRECISE),
        patch(0.01,  [13, 26], [13, 29], CLOSE),
        patch(0.002, [11, 30], [11, 32],  CLOSEST),
    ] },
    Band { spins: [0.81, 0.945], spin_nodes: 8, layer_width: [0.55, 1.0, 3.0], patches: &[
        patch(3.0,   [18, 17], [18, 20], PRECISE),
        patch(0.6,   [16, 29], [19, 35], PRECISE),
        patch(0.1,   [18, 33], [21, 40], PRECISE),
        patch(0.01,  [12, 28], [14, 34], CLOSE),
        patch(0.002, [11, 29], [11, 33],  CLOSEST),
    ] },
    Band { spins: [0.945, 0.9901], spin_nodes: 9, layer_width: [0.8, 1.0, 3.0], patches: &[
        patch(3.0,   [18, 21], [18, 26], PRECISE),
        patch(1.3,   [12, 30], [14, 37], PRECISE),
        patch(0.6,   [15, 42], [18, 53], PRECISE),
        patch(0.25,  [14, 40], [17, 51], PRECISE),
        patch(0.1,   [13, 40], [16, 51], PRECISE),
        patch(0.01,  [13, 36], [15, 45], CLOSE),
        patch(0.002, [11, 32], [11, 37],  CLOSEST),
    ] },
    Band { spins: [0.9901, 0.999], spin_nodes: 8, layer_width: [1.1, 1.0, 3.0], patches: &[
        patch(3.0,   [15, 25], [15, 27], EXTREMAL),
        patch(1.3,   [11, 26], [11, 31], EXTREMAL),
        patch(0.6,   [10, 35], [11, 43], EXTREMAL),
        patch(0.25,  [10, 39], [11, 48], EXTREMAL),
        patch(0.1,   [10, 39], [12, 48], EXTREMAL),
        patch(0.02,  [12, 37], [14, 44], EXTREMAL_AND_CLOSE),
        patch(0.002, [13, 35], [14, 41], EXTREMAL_AND_CLOSE),
    ] },
];

/// The patches of version 1: each one's inner gap, and its terms in distance and eccentricity.
type OldPatches = &'static [(f64, [usize; 2])];

/// The bands of version 1: spins, their nodes, the layer's width, the patches, and how many terms
/// have one spare node. Stored shards depend on every number, so none may change.
#[rustfmt::skip]
#[allow(clippy::type_complexity)]
const OLD_BANDS: [([f64; 2], usize, [f64; 3], OldPatches, Option<usize>); 5] = [
    ([-0.999, -0.57], 7, [0.4, 1.0, 0.1], &[(3.0, [18, 19]), (0.6, [13, 21]), (0.1, [14, 27]), (0.01, [13, 32])], None),
    ([-0.57, 0.33], 9, [0.5, 1.0, 0.1], &[(3.0, [18, 19]), (0.6, [14, 21]), (0.1, [14, 26]), (0.01, [12, 29])], None),
    ([0.33, 0.81], 9, [0.5, 1.0, 0.1], &[(3.0, [18, 19]), (0.6, [15, 22]), (0.1, [15, 25]), (0.01, [13, 26])], None),
    ([0.81, 0.945], 8, [3.0, 2.0, 0.1], &[(3.0, [18, 19]), (0.6, [16, 28]), (0.1, [18, 30]), (0.01, [12, 25])], Some(4)),
    ([0.945, 0.999], 11, [5.0, 2.5, 0.1], &[
        (3.0, [18, 19]), (1.3, [12, 28]), (0.6, [15, 39]), (0.25, [14, 36]), (0.1, [13, 36]), (0.01, [13, 34]),
    ], Some(3)),
];

/// The highest eccentricity of a start in every file of version 1.
pub(super) const OLD_MAX_ECCENTRICITY: f64 = 0.8;

const MAX_ECCENTRICITY: f64 = 0.9;

/// The plan of a new table.
pub(super) fn plan(settings: TableSettings) -> Plan {
    let mut bands = Vec::new();
    for band in &BANDS {
        let Some((spins, spin_nodes)) = share(settings, band.spins, band.spin_nodes) else { continue };
        let mut outer_gap = OUTER_GAP;
        let mut patches = Vec::new();
        for patch in band.patches {
            let [tolerance, precise, eccentric] =
                patch.looseness.map(|looseness| looseness * settings.tolerance);
            patches.push(PatchPlan {
                gaps: [patch.inner_gap, outer_gap],
                nodes: patch.nodes.map(|count| length(settings, count as f64)),
                terms: patch.terms.map(|count| length(settings, count as f64).min(MAX_TERMS)),
                tolerance,
                flux_tolerances: [precise, eccentric],
            });
            outer_gap = patch.inner_gap;
        }
        let top_eccentricity = MAX_ECCENTRICITY + HEADROOM;
        let layer_width = band.layer_width;
        bands.push(BandPlan { spins, spin_nodes, top_eccentricity, layer_width, bend: 1.0, patches });
    }
    finish(settings, MAX_ECCENTRICITY, bands)
}

/// The plan of nodes that were solved in format version 1.
pub(super) fn old_plan(settings: TableSettings) -> Plan {
    let mut bands = Vec::new();
    for (spins, spin_nodes, layer_width, old_patches, terms_per_spare) in OLD_BANDS {
        let Some((spins, spin_nodes)) = share(settings, spins, spin_nodes) else { continue };
        let mut outer_gap = OUTER_GAP;
        let mut patches = Vec::new();
        for &(inner_gap, terms) in old_patches {
            let terms = terms.map(|count| length(settings, count as f64));
            let terms_per_spare = terms_per_spare.filter(|_| inner_gap < 3.0).unwrap_or(usize::MAX);
            let tolerance = settings.tolerance * if inner_gap < 0.1 { 10.0 } else { 1.0 };
            patches.push(PatchPlan {
                gaps: [inner_gap, outer_gap],
                nodes: terms.map(|count| count + count / terms_per_spare),
                terms,
                tolerance,
                flux_tolerances: [0.1 * tolerance; 2],
            });
            outer_gap = inner_gap;
        }
        let top_eccentricity = OLD_MAX_ECCENTRICITY + HEADROOM;
        bands.push(BandPlan { spins, spin_nodes, top_eccentricity, layer_width, bend: 0.0, patches });
    }
    finish(settings, OLD_MAX_ECCENTRICITY, bands)
}

fn finish(settings: TableSettings, max_eccentricity: f64, mut bands: Vec<BandPlan>) -> Plan {
    // A single spin on a border lies in two bands.
    if settings.spins[0] == settings.spins[1] {
        bands.truncate(1);
    }
    Plan { max_eccentricity, bands }
}

/// The part of a band that the settings ask for, and its number of nodes.
fn share(settings: TableSettings, band: [f64; 2], nodes: usize) -> Option<([f64; 2], usize)> {
    let [low, high] = settings.spins;
    let spins = [band[0].max(low), band[1].min(high)];
    if low == high {
        return (spins[0] == spins[1]).then_some((spins, 1));
    }
    let span = |spins: [f64; 2]| spin_variable(spins[0]) - spin_variable(spins[1]);
    let part = (span(spins) / span(band)).sqrt();
    (spins[0] < spins[1]).then(|| (spins, length(settings, nodes as f64 * part).max(MIN_SPIN_NODES)))
}

/// The length of a series that has `count` terms at the default tolerance. Chebyshev series gain
/// digits in proportion to their length, and their last terms are about 0.02 of the tolerance.
fn length(settings: TableSettings, count: f64) -> usize {
    let folds = |tolerance: f64| (tolerance * 0.02).ln();
    (count * folds(settings.tolerance) / folds(TableSettings::DEFAULT_TOLERANCE)).ceil() as usize
}
