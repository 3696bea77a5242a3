//! The amplitudes of a selection of modes at nodes along an inspiral.

use rayon::prelude::*;

use super::lobatto::{self, Lobatto};
use super::selection::Selection;
use super::spectrum::Spectrum;
use crate::error::Result;
use crate::inspiral::Track;
use crate::orbit::motion::Motion;

/// The most nodes that a caller should ask for. It is 2¹⁰ + 1, which doubling reaches exactly.
pub(crate) const MAX_NODES: usize = 1025;

/// The position along an inspiral, from 0 to 1. It is linear in ζ = √ln(1 + 4/gap), in which
/// amplitudes are smooth from far out down to the separatrix.
#[derive(Clone, Copy)]
struct Axis {
    first_zeta: f64,
    length: f64,
}

impl Axis {
    fn new(track: &Track) -> Self {
        let [first_zeta, last_zeta] = track.gaps.map(zeta);
        Self { first_zeta, length: last_zeta - first_zeta }
    }

    fn position(&self, gap: f64) -> f64 {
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

/// The spectrum at one node.
pub(crate) struct Node {
    /// Seconds since the start.
    pub t: f64,
    pub spectrum: Spectrum,
}

/// The spectra of one selection at the Lobatto nodes of an inspiral's [`Axis`].
///
/// To read them between the nodes, project each node on the observer first, and then add the nodes
/// with [`Amplitudes::weights_at`]. That costs much less than interpolating every coefficient.
pub(crate) struct Amplitudes {
    selection: Selection,
    accuracy: f64,
    axis: Axis,
    interpolation: Lobatto,
    nodes: Vec<Node>,
}

impl Amplitudes {
    /// Solves the selection at `count` nodes. Series are cut at the relative size `accuracy`.
    pub fn solve(track: &Track, selection: Selection, count: usize, accuracy: f64) -> Result<Self> {
        let solve = |index| solve_node(NodeOrbit::new(track, index, count), &selection, accuracy);
        let nodes = (0..count).into_par_iter().map(solve).collect::<Result<_>>()?;
        Ok(Self { selection, accuracy, axis: Axis::new(track), interpolation: Lobatto::new(count), nodes })
    }

    /// Adds a node between each two neighbours. The old nodes then have the even indices.
    pub fn refine(&mut self, track: &Track) -> Result<()> {
        let count = 2 * self.nodes.len() - 1;
        let solve = |index| solve_node(NodeOrbit::new(track, index, count), &self.selection, self.accuracy);
        let added: Vec<Node> = (1..count).into_par_iter().step_by(2).map(solve).collect::<Result<_>>()?;
        for (interval, node) in added.into_iter().enumerate() {
            self.nodes.insert(2 * interval + 1, node);
        }
        self.interpolation = Lobatto::new(count);
        Ok(())
    }

    pub fn selection(&self) -> &Selection {
        &self.selection
    }

    /// The nodes, from the start of the inspiral to its end.
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    /// The weight of each node in the amplitudes at `gap`.
    pub fn weights_at(&self, gap: f64) -> Vec<f64> {
        self.interpolation.weights(self.axis.position(gap))
    }
}

fn solve_node(orbit: NodeOrbit, selection: &Selection, accuracy: f64) -> Result<Node> {
    Ok(Node { t: orbit.t, spectrum: Spectrum::solve(orbit.geodesic, selection, accuracy)? })
}
