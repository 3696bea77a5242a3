//! The two phases and the gap as polynomials in time, which can be differentiated.

use crate::inspiral::Track;
use crate::modes::lobatto;
use crate::signal::options::WaveformOptions;
use crate::signal::segments::{QUINTICS, fit_phases};

/// The most that ln(gap) changes within a cell. This leaves errors of about 1e-5 rad in a million.
const MAX_GAP_CHANGE: f64 = 0.015;
/// The fewest cells. Turning points are looked for between their middles.
const MIN_CELLS: usize = 16;

/// A stretch of time. The variable of its polynomials runs from −1 to 1.
struct Cell {
    middle: f64,
    half_length: f64,
    /// Ψ_r and Ψ_φ at the start, with their whole turns.
    start: [f64; 2],
    /// What they gain after that.
    gains: [[f64; 2]; 6],
    gap: [f64; 6],
}

pub(super) struct Clock {
    /// The seconds from the start to the end.
    pub duration: f64,
    cells: Vec<Cell>,
}

impl Clock {
    pub fn new(track: &Track, options: &WaveformOptions) -> Self {
        let duration = track.inspiral.end.t;
        let change = (track.gaps[1] / track.gaps[0]).ln();
        let needed = (-change / MAX_GAP_CHANGE).ceil() as usize;
        let count = needed.max(MIN_CELLS);
        let edge = |index: usize| {
            let share = index as f64 / count as f64;
            // The gap of an orbit that barely moves is no measure of time.
            if needed < MIN_CELLS || index == 0 || index == count {
                return share * duration;
            }
            track.at_gap(track.gaps[0] * (share * change).exp()).state.t
        };
        let edges: Vec<f64> = (0..=count).map(edge).collect();
        let spans = edges.windows(2).filter(|span| span[1] > span[0]);
        Self { duration, cells: spans.map(|span| Cell::new(track, options, span[0], span[1])).collect() }
    }

    /// The start, the middle of each cell, and the end.
    pub fn landmarks(&self) -> Vec<f64> {
        let middles = self.cells.iter().map(|cell| cell.middle);
        [0.0].into_iter().chain(middles).chain([self.duration]).collect()
    }

    /// nΨ_r + mΨ_φ for the `indices` n and m, and its first two derivatives in time.
    pub fn phase(&self, [n, m]: [f64; 2], t: f64) -> [f64; 3] {
        let (cell, x) = self.place(t);
        let mut value = 0.0;
        let mut slope = 0.0;
        let mut half_curvature = 0.0;
        for [radial, azimuthal] in cell.gains.iter().rev() {
            half_curvature = half_curvature * x + slope;
            slope = slope * x + value;
            value = value * x + n * radial + m * azimuthal;
        }
        let start = n * cell.start[0] + m * cell.start[1];
        [
            start + value,
            slope / cell.half_length,
            2.0 * half_curvature / (cell.half_length * cell.half_length),
        ]
    }

    pub fn gap(&self, t: f64) -> f64 {
        let (cell, x) = self.place(t);
        cell.gap.iter().rev().fold(0.0, |sum, coefficient| sum * x + coefficient)
    }

    fn place(&self, t: f64) -> (&Cell, f64) {
        let index = self.cells.partition_point(|cell| cell.middle + cell.half_length < t);
        let cell = &self.cells[index.min(self.cells.len() - 1)];
        (cell, (t - cell.middle) / cell.half_length)
    }
}

impl Cell {
    fn new(track: &Track, options: &WaveformOptions, from: f64, to: f64) -> Self {
        let times = std::array::from_fn(|index| from + (to - from) * lobatto::node(index, 6));
        let (phases, gains) = fit_phases(track, times);
        let mut gap = [0.0; 6];
        for (t, polynomial) in times.into_iter().zip(&*QUINTICS) {
            let value = track.at_time(t).gap;
            gap.iter_mut().zip(polynomial).for_each(|(sum, weight)| *sum += weight * value);
        }
        let [radial, azimuthal] = options.initial_phases();
        let start = [phases[0] + radial, phases[1] + azimuthal];
        Self { middle: 0.5 * (from + to), half_length: 0.5 * (to - from), start, gains, gap }
    }
}
