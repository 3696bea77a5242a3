//! The cells of a band: fixed ranges of the gap, each about one step long.
//!
//! No step leaves its cell, and most steps cross a whole one. Their nodes are then the same for all
//! inspirals, so the table is summed over the distance once for all of them.

use std::sync::OnceLock;

use super::leap::Leap;
use super::reduce::{CellSeries, reduce};
use super::table::{Band, MAX_TERMS, chebyshev_node};
use super::tuning::{CELL_ECCENTRICITY, SPARE_SPINS, STEPS_ECCENTRIC, STEPS_FAR, STEPS_NEAR};

/// This many bisections make the last cell of a patch as long as it should be, to about 1e-5.
const BISECTIONS: usize = 20;

/// The longest step in x = gap^(1/4), theory (6.13). It is smooth in the orbit, so that the results are too.
#[inline(always)]
pub(super) fn step_length(x: f64, e: f64, isco: f64) -> f64 {
    let gap = (x * x) * (x * x);
    let far = gap / (gap + isco);
    x / (STEPS_NEAR + far * (STEPS_FAR + STEPS_ECCENTRIC * e / (1.0 - e)))
}

/// Its series and its leap are made when an inspiral first needs them.
#[derive(Debug)]
pub(super) struct Cell {
    patch: usize,
    roots: [f64; 2],
    series: OnceLock<CellSeries>,
    pub leap: OnceLock<Option<Leap>>,
}

/// The cells of one band, from the outermost in.
#[derive(Debug)]
pub struct Cells {
    pub(super) cells: Vec<Cell>,
    pub(super) tolerance: f64,
    /// The black holes from which leaps are tabulated, at Chebyshev nodes of the band.
    pub(super) holes: Vec<Hole>,
}

/// What a path needs to know of a black hole, besides the table.
#[derive(Clone, Copy, Debug)]
pub struct Hole {
    /// The innermost stable circular orbit.
    pub isco: f64,
    /// s = dp_s/de at e = 0.
    pub slope: f64,
}

impl Cells {
    /// Divides a band. `hole_at` takes the band's coordinate of spin. The cells will drop the terms that
    /// do not matter in a table of this `tolerance`.
    pub fn new(band: &Band, tolerance: f64, hole_at: &dyn Fn(f64) -> Hole) -> Self {
        // The highest spin takes the shortest steps.
        let isco = hole_at(1.0).isco;
        let has_one_spin = isco == hole_at(-1.0).isco;
        let count = if has_one_spin { 1 } else { (band.spin_terms + SPARE_SPINS).min(MAX_TERMS) };
        let holes = (0..count).map(|index| hole_at(chebyshev_node(index, count))).collect();
        let mut cells = Vec::new();
        for (patch, roots) in band.patches.iter().map(|patch| patch.roots).enumerate() {
            for pair in divide(roots, isco).windows(2) {
                cells.push(Cell {
                    patch,
                    roots: [pair[1], pair[0]],
                    series: OnceLock::new(),
                    leap: OnceLock::new(),
                });
            }
        }
        Self { cells, tolerance, holes }
    }
}

/// The edges of the fewest cells that fill a patch, from the outside in. Each cell is the same share of a step.
fn divide([inner, outer]: [f64; 2], isco: f64) -> Vec<f64> {
    let walk = |share: f64| {
        let next = move |&x: &f64| Some(x - share * step_length(x, CELL_ECCENTRICITY, isco));
        std::iter::successors(Some(outer), next)
    };
    let count = walk(1.0).take_while(|&x| x > inner).count();
    let mut too_short = 0.0;
    let mut enough = 1.0;
    for _ in 0..BISECTIONS {
        let share = 0.5 * (too_short + enough);
        if walk(share).nth(count) > Some(inner) {
            too_short = share;
        } else {
            enough = share;
        }
    }
    walk(enough).take(count).chain([inner]).collect()
}

/// A band together with its cells. It is all that inspirals need of the table.
#[derive(Clone, Copy, Debug)]
pub struct Course<'a> {
    /// The band.
    pub band: &'a Band,
    /// The cells that were made for it.
    pub cells: &'a Cells,
}

impl<'a> Course<'a> {
    /// The number of cells.
    pub fn cell_count(&self) -> usize {
        self.cells.cells.len()
    }

    /// gap^(1/4) at the inner and the outer edge of a cell.
    #[inline(always)]
    pub fn roots(&self, cell: usize) -> [f64; 2] {
        self.cells.cells[cell].roots
    }

    /// gap^(1/4) at the table's outer edge.
    pub fn outermost_x(&self) -> f64 {
        self.roots(0)[1]
    }

    /// The cell through which a step inward from `x` goes.
    pub fn cell_of(&self, x: f64) -> usize {
        self.cells.cells.partition_point(|cell| cell.roots[0] >= x).min(self.cell_count() - 1)
    }

    /// The functions at the nodes of a cell.
    pub fn series(&self, cell: usize) -> &'a CellSeries {
        let Cell { patch, roots, series, .. } = &self.cells.cells[cell];
        series.get_or_init(|| reduce(self.band, *patch, *roots, self.cells.tolerance))
    }
}
