//! Where along an inspiral the amplitudes are solved.

use super::lobatto;
use crate::inspiral::Track;
use crate::orbit::motion::Motion;

/// The position along an inspiral, from 0 to 1. It is linear in ζ = √ln(1 + 4/gap), in which
/// amplitudes are smooth from far out down to the separatrix.
#[derive(Clone, Copy)]
pub(super) struct Axis {
    first_zeta: f64,
    length: f64,
}

impl Axis {
    pub fn new(track: &Track) -> Self {
        let [first_zeta, last_zeta] = track.gaps.map(zeta);
        Self { first_zeta, length: last_zeta - first_zeta }
    }

    pub fn position(&self, gap: f64) -> f64 {
        if self.length > 0.0 { ((zeta(gap) - self.first_zeta) / self.length).clamp(0.0, 1.0) } else { 0.0 }
    }

    fn gap(&self, position: f64) -> f64 {
        4.0 / (self.first_zeta + position * self.length).powi(2).exp_m1()
    }
}

fn zeta(gap: f64) -> f64 {
    (4.0 / gap).ln_1p().sqrt()
}

/// The orbit at a Lobatto node of the [`Axis`].
pub(crate) struct NodeOrbit {
    /// Seconds since the start.
    pub t: f64,
    pub geodesic: Motion<f64>,
}

impl NodeOrbit {
    /// Node `index` of `count`.
    pub fn new(track: &Track, index: usize, count: usize) -> Self {
        let gap = Axis::new(track).gap(lobatto::node(index, count));
        let state = track.at_gap(gap).state;
        Self { t: state.t, geodesic: track.geodesic(&state) }
    }
}

/// The share of the whole time that each of these ascending times stands for, by the trapezoid rule.
pub(super) fn time_shares(times: &[f64]) -> Vec<f64> {
    let last = times.len() - 1;
    // The floor gives equal shares to the nodes of an inspiral that takes no time.
    let span = |index: usize| {
        (times[(index + 1).min(last)] - times[index.saturating_sub(1)]).max(f64::MIN_POSITIVE.sqrt())
    };
    let total: f64 = (0..=last).map(span).sum();
    (0..=last).map(|index| span(index) / total).collect()
}
