//! Quadrature nodes for the source integrals: how many a mode needs, and a cache of them.

use std::sync::OnceLock;

use kerrspiral_kernels::number::Scalar;
use kerrspiral_kernels::teukolsky::Node;

use super::ModeIndex;
use crate::orbit::anomaly::{Place, Singularities, half_angle};
use crate::orbit::motion::Motion;
use crate::orbit::path::Path;
use crate::orbit::source;

/// The most nodes of one integral.
pub(super) const MAX_NODES: usize = 200_000;
const PROBES: usize = 20;

/// The slopes in ξ of t, φ, r* and the twist at a few places, which bound the slope of any mode's phase.
struct Probes([[f64; PROBES]; 4]);

impl Probes {
    fn new(motion: &Motion<f64>, stretch: f64) -> Self {
        let mut slopes = [[0.0; PROBES]; 4];
        for index in 0..PROBES {
            // They crowd towards the turning points, where the sharp features are.
            let even = half_angle(0.0, index, PROBES);
            let place = Place::new(motion, stretch, (even - 0.17 * (4.0 * even).sin()).sin_cos());
            let [t, phi] = place.slopes();
            let radial = place.r_rate * place.weight / place.local.delta;
            let here = [t, phi, (place.r * place.r + motion.a * motion.a) * radial, motion.a * radial];
            slopes.iter_mut().zip(here).for_each(|(row, slope)| row[index] = slope);
        }
        Self(slopes)
    }

    /// The largest slope of ωt − mφ ± Θ.
    fn steepest(&self, m: f64, omega: f64) -> f64 {
        let [t, phi, tortoise, twist] = &self.0;
        let slope = |i: usize| (omega * t[i] - m * phi[i]).abs() + (omega * tortoise[i] - m * twist[i]).abs();
        (0..PROBES).map(slope).fold(0.0, |most, slope| if slope > most { slope } else { most })
    }
}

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
        let rough =
            Motion::new(motion.a.to_f64(), motion.p.to_f64(), motion.e.to_f64(), motion.sigma.to_f64());
        let fastest_turn = rough.fastest_turn();
        let singularities = Singularities::new(&rough);
        let terms_per_fold = |stretch| singularities.terms(stretch, 1e-300) as f64 / 690.0;

        // The stretch is the one that is cheapest for a typical mode.
        let [low, high] = singularities.range();
        let (stretch, probes, _) = (1..12)
            .map(|step| {
                let stretch = low * (high / low).powf(f64::from(step) / 12.0);
                let probes = Probes::new(&rough, stretch);
                let cost = 0.55 * probes.steepest(10.0, 10.0 * fastest_turn) + 9.0 * terms_per_fold(stretch);
                (stretch, probes, cost)
            })
            .min_by(|x, y| x.2.total_cmp(&y.2))
            .expect("there are candidates");

        let sizes = std::iter::successors(Some(1), |&size| (size < MAX_NODES).then_some(size + 3 + size / 8));
        Self {
            path: Path::new(motion, stretch),
            probes,
            terms_per_fold: terms_per_fold(stretch),
            rungs: sizes.map(|size| (size, OnceLock::new())).collect(),
        }
    }

    /// The number of nodes that integrates a mode to `accuracy`.
    ///
    /// N nodes are exact below harmonic 2N. The integrand's spectrum ends at the phase's steepest
    /// slope, and is widened by the orbit's own series and by the r^l of the radial functions.
    /// The coefficients bound the fewest nodes that sufficed on 3,000 random modes.
    pub fn needed(&self, ModeIndex { l, m, .. }: ModeIndex, omega: f64, accuracy: f64) -> f64 {
        if self.path.motion.e.to_f64() == 0.0 {
            return 1.0;
        }
        let (slope, folds) = (self.probes.steepest(f64::from(m), omega), -accuracy.ln());
        let terms = folds * self.terms_per_fold;
        0.55 * (slope + terms)
            + terms.sqrt() * (0.2 * slope.sqrt() + 0.45 * f64::from(l).sqrt())
            + 0.03 * folds
            + 1.0
    }

    /// The smallest cached grid with at least `needed` nodes, or the largest.
    pub fn nodes(&self, needed: f64) -> &[Node<T>] {
        let rung = self.rungs.partition_point(|(size, _)| (*size as f64) < needed).min(self.rungs.len() - 1);
        let (size, nodes) = &self.rungs[rung];
        nodes.get_or_init(|| source::nodes(&self.path, *size))
    }
}
