//! Quadrature nodes for the source integrals: how many a mode needs, and a cache of them.

use std::sync::OnceLock;

use kerrspiral_kernels::number::Scalar;
use kerrspiral_kernels::teukolsky::Node;

use super::index::ModeIndex;
use super::probes::Probes;
use crate::orbit::anomaly::Singularities;
use crate::orbit::motion::Motion;
use crate::orbit::path::Path;
use crate::orbit::source;

/// The most nodes of one integral.
pub(super) const MAX_NODES: usize = 200_000;

/// How many stretches of the anomaly are tried, evenly in their logarithm.
const STRETCHES: i32 = 12;

/// The m, and the e-folds of accuracy, of the typical mode for which the stretch is chosen.
const TYPICAL_M: f64 = 10.0;
const TYPICAL_FOLDS: f64 = 16.4;

/// Nodes for each harmonic of the integrand. The midpoint rule needs 0.5; the rest is a margin.
const NODES_PER_HARMONIC: f64 = 0.55;

/// An orbit's nodes on a ladder of sizes, each made when first needed.
pub(super) struct Grids<T> {
    pub path: Path<T>,
    probes: Probes,
    /// Cosine terms of the orbit for each e-fold of accuracy.
    terms_per_fold: f64,
    rungs: Vec<(usize, OnceLock<Vec<Node<T>>>)>,
}

impl<T: Scalar> Grids<T> {
    pub fn new(motion: Motion<T>) -> Self {
        let [a, p, e, sigma] = [motion.a, motion.p, motion.e, motion.sigma].map(Scalar::to_f64);
        let rough = Motion::new(a, p, e, sigma);
        let stretch = cheapest_stretch(&rough);
        let sizes = std::iter::successors(Some(1), |&size| (size < MAX_NODES).then_some(size + 3 + size / 8));
        Self {
            path: Path::new(motion, stretch),
            probes: Probes::new(&rough, stretch),
            terms_per_fold: terms_per_fold(&Singularities::new(&rough), stretch),
            rungs: sizes.map(|size| (size, OnceLock::new())).collect(),
        }
    }

    /// The number of nodes from pericentre to apocentre that integrates a mode to `accuracy`.
    ///
    /// N nodes are exact below harmonic 2N. The integrand's spectrum ends at the phase's steepest
    /// slope, and is widened by the orbit's own series and by the r^l of the radial functions.
    /// The coefficients bound the fewest nodes that sufficed on 3,000 random modes.
    pub fn needed(&self, index: ModeIndex, omega: f64, accuracy: f64) -> f64 {
        if self.path.motion.e.to_f64() == 0.0 {
            return 1.0;
        }
        let slope = self.probes.steepest(f64::from(index.m), omega);
        let folds = -accuracy.ln();
        let terms = folds * self.terms_per_fold;
        let widening = terms.sqrt() * (0.2 * slope.sqrt() + 0.45 * f64::from(index.l).sqrt());
        NODES_PER_HARMONIC * (slope + terms) + widening + 0.03 * folds + 1.0
    }

    /// The smallest cached grid with at least `needed` nodes, or the largest.
    pub fn nodes(&self, needed: f64) -> &[Node<T>] {
        let rung = self.rungs.partition_point(|(size, _)| (*size as f64) < needed);
        let (size, nodes) = &self.rungs[rung.min(self.rungs.len() - 1)];
        nodes.get_or_init(|| source::nodes(&self.path, *size))
    }
}

fn terms_per_fold(singularities: &Singularities, stretch: f64) -> f64 {
    // So many folds drown the constant part of the count.
    let accuracy = 1e-300_f64;
    singularities.terms(stretch, accuracy) as f64 / -accuracy.ln()
}

/// The stretch of the anomaly at which a typical mode needs the fewest nodes.
fn cheapest_stretch(motion: &Motion<f64>) -> f64 {
    let singularities = Singularities::new(motion);
    let omega = TYPICAL_M * motion.fastest_turn();
    let [low, high] = singularities.range();
    let mut cheapest = (f64::INFINITY, singularities.balanced());
    for step in 1..STRETCHES {
        let stretch = low * (high / low).powf(f64::from(step) / f64::from(STRETCHES));
        let slope = Probes::new(motion, stretch).steepest(TYPICAL_M, omega);
        let cost = slope + TYPICAL_FOLDS * terms_per_fold(&singularities, stretch);
        if cost < cheapest.0 {
            cheapest = (cost, stretch);
        }
    }
    cheapest.1
}
