//! All that an inspiral keeps between its steps, and where its next step goes.

use super::cells::{Course, step_length};
use super::cursor::Cursor;
use super::outcome::Outcome;
use super::reduce::{PAIRS, PATH_PAIRS};
use super::staircase::SpinBasis;
use super::table::{MAX_TERMS, chebyshev};
use super::task::Task;
use super::tuning::{BACKWARD_SHARE, MAX_STEPS};

/// The passes over an inspiral, in their order. A start that is given as an orbit needs only the last.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    /// From the last eccentricity outward, to find a start.
    Backwards = 1,
    /// From a start that may still miss its time or its last eccentricity.
    Trying = 2,
    /// Only on a GPU: from the start, to find the time over which the samples are spread.
    Timing = 3,
    /// From the start, with all functions.
    Evolving = 4,
    /// The inspiral is done or lost.
    Over = 5,
}

/// The extent of a step in x.
#[derive(Clone, Copy, Default)]
pub(super) struct Stride {
    pub h: f64,
    /// It is given too, because x + h could miss an edge by rounding.
    pub end: f64,
    pub is_whole_cell: bool,
}

/// Where a leap across the current cell lands, if the cell is crossed in steps too.
#[derive(Clone, Copy)]
pub(super) struct Landing {
    pub cursor: Cursor,
    /// Its share in the result, from 0 to 1. The rest comes from the steps.
    pub weight: f64,
    /// Whether the summary needs nothing from the steps.
    pub is_quiet: bool,
}

/// One inspiral on its way.
#[derive(Clone)]
pub(super) struct Progress {
    pub task: Task,
    pub spin_basis: SpinBasis,
    pub stage: Stage,
    pub cursor: Cursor,
    /// The steps of this pass.
    pub steps: usize,
    pub trials: usize,
    /// dg/dt at the start of a trial.
    pub start_gap_rate: f64,
    /// de/dg at the start of a trial.
    pub start_e_slope: f64,
    /// The length of the step that ends on the duration.
    pub duration_h: f64,
    /// How often that step has been tried.
    pub duration_tries: usize,
    pub landing: Option<Landing>,
    /// Its `start` is that of the current pass.
    pub outcome: Outcome,
}

impl Progress {
    /// An inspiral that has yet to [`begin`](Self::begin).
    pub fn new(task: Task, course: Course) -> Self {
        let mut spin_basis = [0.0; MAX_TERMS];
        // A leap has a few more terms than the table.
        chebyshev(task.spin, &mut spin_basis[..course.band.spin_terms.max(course.cells.holes.len())]);
        Self {
            task,
            spin_basis,
            stage: Stage::Over,
            cursor: Cursor::default(),
            steps: 0,
            trials: 0,
            start_gap_rate: 0.0,
            start_e_slope: 0.0,
            duration_h: 0.0,
            duration_tries: 0,
            landing: None,
            // It stays negative until the shifts stop being linear.
            outcome: Outcome { linear_until: -1.0, ..Outcome::default() },
        }
    }

    /// Begins a pass from this orbit.
    pub fn begin(&mut self, course: Course, stage: Stage, x: f64, e: f64) {
        self.stage = stage;
        self.outcome.start = [x, e];
        self.cursor = Cursor { cell: course.cell_of(x), x, e, ..Cursor::default() };
        self.steps = 0;
    }

    /// λ at the cursor without its scale. It predicts the next step.
    #[inline(always)]
    pub fn stored_decay(&self) -> f64 {
        self.cursor.decay * (self.cursor.gap() + self.task.slope * self.cursor.e)
    }

    /// How many pairs of functions this pass needs.
    #[inline(always)]
    pub fn pairs(&self) -> usize {
        if self.stage == Stage::Evolving { PAIRS.len() } else { PATH_PAIRS }
    }

    /// The inspirals with the lowest turn step next. So those that lag behind catch up, and then all
    /// go through the cells together.
    #[inline(always)]
    pub fn turn(&self) -> u32 {
        let cell = self.cursor.cell as u32;
        let within_stage = match self.stage {
            Stage::Backwards => 0xffff - cell,
            Stage::Trying => ((self.trials as u32) << 16) | cell,
            Stage::Timing | Stage::Evolving => cell,
            Stage::Over => return u32::MAX,
        };
        ((self.stage as u32) << 24) | within_stage
    }

    /// The next step. It ends on the edge of its cell or on `stop` if it gets there.
    #[inline(always)]
    pub fn stride(&self, course: Course, stop: f64) -> Stride {
        let Cursor { x, e, cell, .. } = self.cursor;
        if self.duration_tries > 0 {
            return Stride { h: self.duration_h, end: x + self.duration_h, is_whole_cell: false };
        }
        let [inner, outer] = course.roots(cell);
        let length = step_length(x, e, self.task.isco);
        let end = if self.stage == Stage::Backwards {
            (x + length.min(self.backward_limit(course.band.layer.top))).min(outer)
        } else {
            (x - length).max(inner).max(stop)
        };
        Stride { h: end - x, end, is_whole_cell: x == outer && end == inner }
    }

    /// The length of a step outward that stops short of the eccentricity `top`.
    fn backward_limit(&self, top: f64) -> f64 {
        // The first step has no length. It only finds λ, which limits the length of the second.
        if self.steps == 0 {
            return 0.0;
        }
        let Cursor { x, e, decay, .. } = self.cursor;
        let e_by_log_x = 4.0 * self.cursor.gap() * decay * e;
        // Where e does not rise, the floor makes this limit huge.
        BACKWARD_SHARE * (top - e) * x / e_by_log_x.max(1e-30)
    }

    /// Moves the cursor to the `end` of a step, and into the next cell if that is on an edge.
    #[inline(always)]
    pub fn advance(&mut self, course: Course, mut end: Cursor) {
        let [inner, outer] = course.roots(end.cell);
        if self.stage == Stage::Backwards {
            end.cell -= usize::from(end.x >= outer && end.cell > 0);
        } else {
            end.cell += usize::from(end.x <= inner && end.cell + 1 < course.cell_count());
        }
        self.cursor = end;
        self.steps += 1;
    }

    /// Gives up a pass that takes too many steps, and an inspiral that has left the table.
    #[inline(always)]
    pub fn end_if_lost(&mut self, course: Course) {
        let is_in_table = self.cursor.e <= course.band.layer.top;
        if self.steps >= MAX_STEPS || (self.stage == Stage::Evolving && !is_in_table) {
            self.stage = Stage::Over;
        }
    }
}
