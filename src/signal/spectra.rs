//! The lines of an inspiral at as many orbits as its signal needs. Between two of those orbits, the
//! lines of both are carried along, and their powers are blended.

use super::lines::{Line, Listener, Scales, moments};
use crate::error::Result;
use crate::inspiral::Track;
use crate::orbit::anomaly::frequencies;

/// The orbits are spaced evenly in ln(gap + this), in which the spectrum changes at a steady rate.
const AXIS_OFFSET: f64 = 0.1;

/// The longest first interval on that axis. Each is then halved at least once.
const FIRST_LENGTH: f64 = 0.9;

/// An inspiral that covers less of the axis than this needs one orbit only.
const STILL: f64 = 1e-3;

// A halved interval is halved again if its ends mispredict the moments at its middle by more than
// LOCAL_MISS, or if that miss times its share of the squared SNR is above SHARED_MISS. Once the middle
// is known, the mean error is a sixth of the miss. The first limit serves the errors, to which the
// last hours matter, and the second serves the SNR.
const LOCAL_MISS: f64 = 0.06;
const SHARED_MISS: f64 = 0.002;

/// An interval with a smaller share of the squared SNR is left as it is.
const NEGLIGIBLE_SHARE: f64 = 1e-7;

/// The most halvings. Only the sharp edge of a user's noise curve asks for more.
const MAX_HALVINGS: usize = 5;

/// The lines on one orbit.
struct Node {
    /// On the axis, which falls along the inspiral.
    position: f64,
    /// Seconds since the start.
    t: f64,
    scales: Scales,
    lines: Vec<Line>,
    moments: [f64; 3],
}

/// The nodes from the start to the end.
pub(super) struct Spectra(Vec<Node>);

fn axis(gap: f64) -> f64 {
    (gap + AXIS_OFFSET).ln()
}

impl Spectra {
    /// `strictness` divides the allowed misses. It is 1, except in tests of convergence.
    pub fn new(track: &Track, listener: &Listener, strictness: f64) -> Result<Self> {
        let [first, last] = track.gaps.map(axis);
        let mut builder = Builder { track, listener, strictness, squared_snr: 0.0 };
        if first - last < STILL {
            return Ok(Self(vec![builder.node(0.5 * (first + last))?]));
        }
        let intervals = ((first - last) / FIRST_LENGTH).ceil();
        let mut coarse = Vec::new();
        for index in 0..=intervals as usize {
            coarse.push(builder.node(first + (last - first) * index as f64 / intervals)?);
        }
        builder.squared_snr = coarse.windows(2).map(|pair| squared_snr(&pair[0], &pair[1])).sum();

        let mut nodes = Vec::new();
        for pair in coarse.windows(2) {
            builder.halve(&pair[0], &pair[1], 1, &mut nodes)?;
        }
        nodes.extend(coarse);
        nodes.sort_by(|x, y| y.position.total_cmp(&x.position));
        Ok(Self(nodes))
    }

    /// The lines of the two orbits around `gap`, each with the share of its power that counts there.
    pub fn around(&self, gap: f64) -> [(&[Line], f64); 2] {
        if let [only] = &self.0[..] {
            return [(&only.lines, 1.0), (&[], 0.0)];
        }
        let position = axis(gap);
        let index = self.0.partition_point(|node| node.position > position).clamp(1, self.0.len() - 1);
        let earlier = &self.0[index - 1];
        let later = &self.0[index];
        let share = ((position - earlier.position) / (later.position - earlier.position)).clamp(0.0, 1.0);
        [(&earlier.lines, 1.0 - share), (&later.lines, share)]
    }
}

/// A rough squared SNR between two nodes, up to a common factor.
fn squared_snr(earlier: &Node, later: &Node) -> f64 {
    let rate = |node: &Node| node.moments[0] * node.scales.power;
    0.5 * (rate(earlier) + rate(later)) * (later.t - earlier.t)
}

struct Builder<'a> {
    track: &'a Track,
    listener: &'a Listener<'a>,
    strictness: f64,
    squared_snr: f64,
}

impl Builder<'_> {
    fn node(&self, position: f64) -> Result<Node> {
        let state = self.track.at_gap(position.exp() - AXIS_OFFSET).state;
        let geodesic = self.track.geodesic(&state);
        let scales = Scales::new(&geodesic, frequencies(&geodesic), self.track.units.mass);
        let lines = self.listener.lines(geodesic, &scales)?;
        Ok(Node {
            position,
            t: state.t,
            scales,
            moments: moments(&lines, &scales, self.listener.noise),
            lines,
        })
    }

    /// Adds the nodes between two others to `nodes`.
    fn halve(&self, earlier: &Node, later: &Node, halvings: usize, nodes: &mut Vec<Node>) -> Result<()> {
        let middle = self.node(0.5 * (earlier.position + later.position))?;
        let [from_earlier, from_later] =
            [earlier, later].map(|end| moments(&end.lines, &middle.scales, self.listener.noise));
        let misses = [0, 1, 2].map(|which| {
            (0.5 * (from_earlier[which] + from_later[which]) / middle.moments[which] - 1.0).abs()
        });
        // On a circular orbit the last miss is NaN, which `max` passes over.
        let worst = misses.into_iter().fold(0.0, f64::max);

        let share = squared_snr(earlier, later) / self.squared_snr;
        let is_rough =
            self.strictness * worst > LOCAL_MISS || self.strictness * misses[0] * share > SHARED_MISS;
        if is_rough && share > NEGLIGIBLE_SHARE && halvings < MAX_HALVINGS {
            self.halve(earlier, &middle, halvings + 1, nodes)?;
            self.halve(&middle, later, halvings + 1, nodes)?;
        }
        nodes.push(middle);
        Ok(())
    }
}
