//! The amplitudes of a waveform's modes at nodes along an inspiral.
//!
//! The number of nodes doubles until the tolerance is met. The last doubling fades in, as theory (7.13)
//! says, so the amplitudes do not jump where that number changes.

use std::f64::consts::TAU;

use num_complex::Complex64;
use rayon::prelude::*;

use super::axis::{Axis, NodeOrbit, time_shares};
use super::choice::Sample;
use super::fade::fade_in;
use super::lobatto::{self, Lobatto};
use super::selection::Selection;
use super::spectrum::Spectrum;
use super::wanted::Modes;
use crate::error::{Error, Result};
use crate::inspiral::Track;

/// The most nodes that a caller should ask for. It is 2¹⁰ + 1, which doubling reaches exactly.
pub(crate) const MAX_NODES: usize = 1025;

/// The fewest nodes of an inspiral that barely moves.
const FEW_NODES: usize = 3;
/// The fewest nodes of any other. With fewer, a mode that is strong for only a part of the inspiral could
/// be missed, and two coarse interpolations could agree by chance.
const MANY_NODES: usize = 9;
/// Between these changes of ln(gap), an inspiral passes from the first kind to the second.
const MOVING: [f64; 2] = [0.02, 0.04];
/// Between these numbers of radial periods, a track passes from a part of an orbit to the whole of it.
const RADIAL_PERIODS: [f64; 2] = [0.8, 3.0];
/// Between these multiples of the tolerance, the error of one doubling makes the next one fade in.
const DOUBLING: [f64; 2] = [0.3, 3.0];
/// An error of the squared amplitudes that is this small is the solver's rounding.
const ROUNDING: f64 = 1e-24;

/// The relative size at which the solver cuts its series. Its error jumps whenever it takes another step or
/// node, so this bounds the jumps of the strain.
const SERIES_ACCURACY: f64 = 1e-10;
/// The same for listed modes. They may all be weak, and then their source integrals cancel.
const LISTED_SERIES_ACCURACY: f64 = 1e-13;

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
    nodes: Vec<Node>,
    /// The interpolations that are blended. Their shares add up to 1.
    levels: Vec<Level>,
}

/// The interpolation through `count` of the nodes, evenly spaced among them.
struct Level {
    count: usize,
    share: f64,
    interpolation: Lobatto,
}

impl Level {
    fn new(count: usize, share: f64) -> Self {
        Self { count, share, interpolation: Lobatto::new(count) }
    }
}

impl Amplitudes {
    /// Finds the `wanted` modes and solves them at `count` nodes, or else at as many as `tolerance` needs.
    pub fn new(track: &Track, wanted: &Modes, tolerance: f64, count: Option<usize>) -> Result<Self> {
        let mut amplitudes = match &wanted.list {
            Some(list) => {
                let select = if wanted.spherical { Selection::of_spherical } else { Selection::new };
                let selection = select(list.iter().copied(), wanted.mirrors);
                Self::solve(track, selection, count.unwrap_or(FEW_NODES), LISTED_SERIES_ACCURACY)?
            }
            None => Self::choose(track, wanted, tolerance)?,
        };
        match count {
            None => amplitudes.converge(track, tolerance)?,
            Some(count) if count == amplitudes.nodes.len() => {}
            Some(count) => return Self::solve(track, amplitudes.selection, count, amplitudes.accuracy),
        }
        Ok(amplitudes)
    }

    /// Solves the selection at `count` nodes. Series are cut at the relative size `accuracy`.
    pub fn solve(track: &Track, selection: Selection, count: usize, accuracy: f64) -> Result<Self> {
        let solve = |index| solve_node(NodeOrbit::new(track, index, count), &selection, accuracy);
        let nodes = (0..count).into_par_iter().map(solve).collect::<Result<_>>()?;
        Ok(Self::of_nodes(track, selection, nodes, accuracy))
    }

    fn of_nodes(track: &Track, selection: Selection, nodes: Vec<Node>, accuracy: f64) -> Self {
        let levels = vec![Level::new(nodes.len(), 1.0)];
        Self { selection, accuracy, axis: Axis::new(track), nodes, levels }
    }

    /// Chooses the modes. The orbits on which they are judged become the first nodes.
    fn choose(track: &Track, wanted: &Modes, tolerance: f64) -> Result<Self> {
        let moving = moving(track);
        let count = if moving > 0.0 { MANY_NODES } else { FEW_NODES };
        let orbits: Vec<NodeOrbit> = (0..count).map(|index| NodeOrbit::new(track, index, count)).collect();
        let times: Vec<f64> = orbits.iter().map(|orbit| orbit.t).collect();
        let mut shares: Vec<f64> = time_shares(&times).into_iter().map(|share| moving * share).collect();
        let stride = (count - 1) / (FEW_NODES - 1);
        let few_times: Vec<f64> = times.iter().copied().step_by(stride).collect();
        for (share, among_few) in shares.iter_mut().step_by(stride).zip(time_shares(&few_times)) {
            *share += (1.0 - moving) * among_few;
        }

        let sample = Sample { orbits: &orbits, shares: &shares };
        let (selection, solved) = sample.choose(wanted, tolerance * quietness(track), SERIES_ACCURACY)?;
        let node = |(orbit, t)| Ok(Node { t, spectrum: Spectrum::sum(orbit, &selection, SERIES_ACCURACY)? });
        let nodes = solved.par_iter().zip(times).map(node).collect::<Result<_>>()?;
        Ok(Self::of_nodes(track, selection, nodes, SERIES_ACCURACY))
    }

    /// Doubles the nodes until the last doubling changes less than `tolerance` of the power.
    fn converge(&mut self, track: &Track, tolerance: f64) -> Result<()> {
        self.levels.clear();
        let mut count = FEW_NODES;
        // The share of this level and all finer ones together.
        let mut remaining = 1.0;
        while count <= MAX_NODES {
            if self.nodes.len() < count {
                self.refine(track)?;
            }
            let forced = if count < MANY_NODES { moving(track) } else { 0.0 };
            let need = fade_in(self.change_by_doubling(count) / tolerance, DOUBLING);
            let finer = forced + (remaining - forced) * need;
            if remaining > finer {
                self.levels.push(Level::new(count, remaining - finer));
            }
            if finer == 0.0 {
                return Ok(());
            }
            remaining = finer;
            count = 2 * count - 1;
        }
        Err(Error::Accuracy(format!("the amplitudes need over {MAX_NODES} nodes: loosen the mode tolerance")))
    }

    /// Adds a node between each two neighbours. The old nodes then have the even indices.
    fn refine(&mut self, track: &Track) -> Result<()> {
        let count = 2 * self.nodes.len() - 1;
        let solve = |index| solve_node(NodeOrbit::new(track, index, count), &self.selection, self.accuracy);
        let added: Vec<Node> = (1..count).into_par_iter().step_by(2).map(solve).collect::<Result<_>>()?;
        for (interval, node) in added.into_iter().enumerate() {
            self.nodes.insert(2 * interval + 1, node);
        }
        Ok(())
    }

    /// The distance between the nodes of a level of `count`.
    fn stride(&self, count: usize) -> usize {
        (self.nodes.len() - 1) / (count - 1)
    }

    /// The share of the power by which the level before misses the nodes that the level of `count` adds.
    fn change_by_doubling(&self, count: usize) -> f64 {
        let nodes: Vec<&Node> = self.nodes.iter().step_by(self.stride(count)).collect();
        let shares = time_shares(&nodes.iter().map(|node| node.t).collect::<Vec<_>>());
        let old = Lobatto::new(count.div_ceil(2));
        let mut missed = 0.0;
        let mut total = 0.0;
        for index in (1..count).step_by(2) {
            let weights = old.weights(lobatto::node(index, count));
            for (harmonic, actual) in nodes[index].spectrum.coefficients.iter().enumerate() {
                let mut errors = actual.clone();
                for (node, weight) in nodes.iter().step_by(2).zip(&weights) {
                    let known = &node.spectrum.coefficients[harmonic];
                    errors.iter_mut().zip(known).for_each(|(error, known)| *error -= known * weight);
                }
                missed += shares[index] * errors.iter().map(Complex64::norm_sqr).sum::<f64>();
                total += shares[index] * actual.iter().map(Complex64::norm_sqr).sum::<f64>();
            }
        }
        if missed > ROUNDING { (missed - ROUNDING) / total } else { 0.0 }
    }

    pub fn selection(&self) -> &Selection {
        &self.selection
    }

    /// The nodes, from the start of the inspiral to its end.
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    /// The share of the whole time that each node stands for.
    pub fn time_shares(&self) -> Vec<f64> {
        time_shares(&self.nodes.iter().map(|node| node.t).collect::<Vec<_>>())
    }

    /// The weight of each node in the amplitudes at `gap`.
    pub fn weights_at(&self, gap: f64) -> Vec<f64> {
        let position = self.axis.position(gap);
        let mut sums = vec![0.0; self.nodes.len()];
        for level in &self.levels {
            let weights = level.interpolation.weights(position);
            for (sum, weight) in sums.iter_mut().step_by(self.stride(level.count)).zip(weights) {
                *sum += level.share * weight;
            }
        }
        sums
    }
}

/// From 0 for an inspiral that barely moves, to 1 for any other.
fn moving(track: &Track) -> f64 {
    fade_in((track.gaps[0] / track.gaps[1]).ln(), MOVING)
}

/// The factor on the tolerance of a track that may miss its pericentre. The modes that are left out ring
/// all around the orbit, but at the apocentre the strain is weaker by (1 − e)/(1 + e).
fn quietness(track: &Track) -> f64 {
    let e = track.inspiral.e0;
    let brevity = 1.0 - fade_in(track.inspiral.end.phase_r / TAU, RADIAL_PERIODS);
    ((1.0 - e) / (1.0 + e)).powf(2.0 * brevity)
}

fn solve_node(orbit: NodeOrbit, selection: &Selection, accuracy: f64) -> Result<Node> {
    Ok(Node { t: orbit.t, spectrum: Spectrum::solve(orbit.geodesic, selection, accuracy)? })
}
