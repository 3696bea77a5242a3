//! Inspirals from their start to their end: the summary, the samples and the dense output.

use fearless_simd::Simd;

use super::cells::Course;
use super::collocation::{END, Place, RULE, Rule};
use super::cursor::Cursor;
use super::dense::DenseOutput;
use super::full_step::FullStep;
use super::leap::Leap;
use super::outcome::{Outcome, Point, mark};
use super::progress::{Landing, Progress, Stage, Stride};
use super::seek::{Search, start_trial};
use super::shifts::match_start;
use super::step::{self, Company, Step, Stepper};
use super::summary::{is_quiet, note_cursor, note_end, note_step};
use super::table::{DECAY, FUNCTIONS, GAP_RATE};
use super::task::{Settings, Task};
use super::tuning::{ABREAST, BLEND_DURATION, BLEND_ECCENTRICITY, BLEND_START, TRAVELLING_TOGETHER};
use crate::dispatch::dispatch;
use crate::number::Vector;

/// Evolves tasks of one band. `points` takes `settings.samples` for each task, in order.
pub fn evolve(course: Course, settings: &Settings, tasks: &[Task], points: &mut [Point]) -> Vec<Outcome> {
    let samples = settings.samples;
    let mut outcomes = Vec::with_capacity(tasks.len());
    let mut party = Party::new(course, settings, samples > 0);
    for tasks in tasks.chunks(TRAVELLING_TOGETHER) {
        party.travel(tasks);
        for (member, Progress { outcome, .. }) in party.members.iter().enumerate() {
            if samples > 0 && outcome.has(mark::DONE) {
                let points = &mut points[outcomes.len() * samples..][..samples];
                sample_evenly(&party.dense[member], outcome.end.t, points);
            }
            outcomes.push(*outcome);
        }
    }
    outcomes
}

/// Evolves tasks of one band, and keeps their steps. `settings.samples` is not used.
pub fn evolve_dense(course: Course, settings: &Settings, tasks: &[Task]) -> Vec<(Outcome, DenseOutput)> {
    let mut results = Vec::with_capacity(tasks.len());
    let mut party = Party::new(course, settings, true);
    for tasks in tasks.chunks(TRAVELLING_TOGETHER) {
        party.travel(tasks);
        results.extend(party.members.iter().map(|progress| progress.outcome).zip(party.dense.drain(..)));
    }
    results
}

/// The multiply-adds that these tasks spend on the table's series. Other arithmetic is not counted.
pub fn count_multiply_adds(course: Course, settings: &Settings, tasks: &[Task]) -> usize {
    let mut party = Party { multiply_adds: Some(0), ..Party::new(course, settings, false) };
    tasks.chunks(TRAVELLING_TOGETHER).for_each(|tasks| party.travel(tasks));
    party.multiply_adds.unwrap_or(0)
}

fn sample_evenly(dense: &DenseOutput, end_time: f64, points: &mut [Point]) {
    let spacing = end_time / (points.len() - 1) as f64;
    for (index, point) in points.iter_mut().enumerate() {
        point.t = spacing * index as f64;
    }
    dense.fill_at_times(points);
}

/// Inspirals that go through the cells together. Its memory is reused from one party to the next.
struct Party<'a> {
    search: Search<'a>,
    rule: &'static Rule,
    members: Vec<Progress>,
    keeps_steps: bool,
    /// The steps of each member, if they are kept.
    dense: Vec<DenseOutput>,
    /// The work so far, if it is counted.
    multiply_adds: Option<usize>,
}

impl<'a> Party<'a> {
    fn new(course: Course<'a>, settings: &'a Settings, keeps_steps: bool) -> Self {
        let search = Search { course, settings };
        Self { search, rule: &RULE, members: Vec::new(), keeps_steps, dense: Vec::new(), multiply_adds: None }
    }

    /// Evolves the tasks. An outcome lacks [`mark::DONE`] if no start was found or the path was lost.
    fn travel(&mut self, tasks: &[Task]) {
        let course = self.search.course;
        self.members.clear();
        self.members.extend(tasks.iter().map(|&task| Progress::new(task, course)));
        for progress in &mut self.members {
            self.search.begin(progress);
        }
        if self.keeps_steps {
            for (member, &Task { separatrix, .. }) in tasks.iter().enumerate() {
                let Some(dense) = self.dense.get_mut(member) else {
                    self.dense
                        .push(DenseOutput { separatrix, steps: Vec::with_capacity(course.cell_count()) });
                    continue;
                };
                dense.separatrix = separatrix;
                dense.steps.clear();
            }
        }
        dispatch!(zero => self.take_turns(zero));
    }

    #[inline(always)]
    fn take_turns<S: Simd>(&mut self, zero: Vector<S>) {
        let mut alone = Stepper::<S, 1>::new(zero, self.search.course);
        let mut abreast = None;
        let mut turns: Vec<u32> = self.members.iter().map(Progress::turn).collect();
        let mut due = Vec::with_capacity(turns.len());
        let mut chosen: Vec<usize> = Vec::with_capacity(turns.len());
        while let Some(turn) = turns.iter().copied().min().filter(|&turn| turn != u32::MAX) {
            due.clear();
            due.extend((0..turns.len()).filter(|&member| turns[member] == turn));
            let cell = self.members[due[0]].cursor.cell;

            chosen.clear();
            chosen.extend(due.iter().filter(|&&member| self.may_leap(&self.members[member])));
            if let Some(leap) = if chosen.is_empty() { None } else { self.search.course.leap(cell) } {
                chosen.retain(|&member| self.members[member].cursor.e < leap.top);
                let (companies, others) = chosen.as_chunks::<ABREAST>();
                for &members in companies {
                    self.leap(zero, leap, members);
                }
                for &member in others {
                    self.leap(zero, leap, [member]);
                }
            }

            chosen.clear();
            chosen.extend(due.iter().filter(|&&member| self.members[member].turn() == turn));
            let (companies, others) = chosen.as_chunks::<ABREAST>();
            for &members in companies {
                self.step(abreast.get_or_insert_with(|| Stepper::new(zero, self.search.course)), members);
            }
            for &member in others {
                self.step(&mut alone, [member]);
            }
            for &member in &due {
                turns[member] = self.members[member].turn();
            }
        }
    }

    #[inline(always)]
    fn company<const N: usize>(&self, members: [usize; N]) -> Company<'_, N> {
        members.map(|member| &self.members[member])
    }

    /// Whether an inspiral has a whole cell before it, and did not begin there.
    #[inline(always)]
    fn may_leap(&self, progress: &Progress) -> bool {
        let [inner, outer] = self.search.course.roots(progress.cursor.cell);
        let is_on_edge = progress.cursor.x == outer && progress.steps > 0 && progress.duration_tries == 0;
        is_on_edge && progress.stage != Stage::Backwards && inner >= self.search.settings.stop
    }

    /// Lets each of these members leap across its cell. One that needs steps too stays where it is.
    #[inline(always)]
    fn leap<S: Simd, const N: usize>(&mut self, zero: Vector<S>, leap: &Leap, members: [usize; N]) {
        let company = self.company(members);
        let is_evolving = company[0].stage == Stage::Evolving;
        let starts = company.map(|progress| (&progress.cursor, &progress.spin_basis));
        let ends = leap.land(zero, starts, is_evolving);
        for (member, cursor) in members.into_iter().zip(ends) {
            if let Some(count) = &mut self.multiply_adds {
                *count += leap.multiply_adds(is_evolving);
            }
            let progress = &mut self.members[member];
            let weight = leap_weight(progress, leap, &cursor);
            let is_quiet = weight == 1.0
                && (!is_evolving || is_quiet(&progress.task, &progress.cursor, &cursor, &progress.outcome));
            if is_quiet && !(is_evolving && self.keeps_steps) {
                self.arrive(member, cursor);
            } else if weight > 0.0 {
                progress.landing = Some(Landing { cursor, weight, is_quiet });
            }
        }
    }

    /// Takes one step of each of these members, which have the same turn, and hands it to their stage.
    #[inline(always)]
    fn step<S: Simd, const N: usize>(&mut self, stepper: &mut Stepper<S, N>, members: [usize; N]) {
        let Search { course, settings } = self.search;
        let company = self.company(members);
        let series = course.series(company[0].cursor.cell);
        let strides = company.map(|progress| progress.stride(course, settings.stop));
        let step = stepper.step(series, company, &strides);
        for (row, &member) in members.iter().enumerate() {
            let progress = &mut self.members[member];
            if let Some(count) = &mut self.multiply_adds {
                *count += step::multiply_adds(series, progress, &strides[row]);
            }
            if progress.steps == 0 {
                start_shifts(progress, &step, row, settings);
            }
        }
        let mut full_steps = FullStep::of_company(self.company(members), &strides, &step);
        for (row, full) in full_steps.iter_mut().enumerate() {
            self.use_step(members[row], &strides[row], full);
        }
    }

    fn use_step(&mut self, member: usize, stride: &Stride, step: &mut FullStep) {
        let progress = &mut self.members[member];
        if progress.stage == Stage::Backwards {
            self.search.step_backwards(progress, &step.record, step.end);
            return progress.end_if_lost(self.search.course);
        }
        let is_evolving = progress.stage == Stage::Evolving;
        if is_evolving && passes_duration(self.rule, progress, stride, step) {
            return;
        }
        let is_quiet = progress.landing.as_ref().is_some_and(|landing| landing.is_quiet);
        if let Some(landing) = progress.landing.take_if(|landing| landing.cursor.x == step.end.x) {
            step.end_on(landing.cursor.blended(&step.end, landing.weight));
        }
        if is_evolving {
            if self.keeps_steps {
                self.dense[member].steps.push(step.record);
            }
            if progress.steps == 0 {
                progress.outcome.start_shifts = [step.record.delta_p[0], step.record.delta_e[0]];
            }
            if !is_quiet {
                note_step(self.rule, &progress.task, &step.record, &step.log_omega_r, &mut progress.outcome);
            }
        }
        self.arrive(member, step.end);
    }

    /// Moves a member inward to the `end` of a step or of a leap, and ends its pass if that was the last.
    fn arrive(&mut self, member: usize, end: Cursor) {
        let progress = &mut self.members[member];
        progress.advance(self.search.course, end);
        let met_duration = progress.duration_tries > 0;
        let is_last = met_duration || end.x <= self.search.settings.stop;
        if progress.stage == Stage::Evolving {
            note_cursor(&progress.task, &end, &mut progress.outcome);
            if is_last {
                note_end(&progress.task, &end, &mut progress.outcome);
                progress.outcome.marks |= if met_duration { mark::DURATION } else { 0 };
                progress.stage = Stage::Over;
            }
        } else if is_last {
            self.search.end_trial(progress);
        }
        progress.end_if_lost(self.search.course);
    }
}

/// The share of a leap in the crossing of its cell: theory (6.24). It falls to 0 wherever a slightly
/// different inspiral could not leap, so that the results have no jump there.
#[inline(always)]
fn leap_weight(progress: &Progress, leap: &Leap, end: &Cursor) -> f64 {
    let start = &progress.cursor;
    let by_start = (progress.outcome.start[0] - start.x) / (BLEND_START * start.x);
    let by_eccentricity = (leap.top - start.e) * (1.0 / BLEND_ECCENTRICITY);
    let mut weight = by_start.min(by_eccentricity).min(1.0);
    if progress.stage == Stage::Evolving {
        weight = weight.min((progress.task.duration - end.t) / (BLEND_DURATION * (end.t - start.t)));
    }
    weight
}

/// Sets the shifts with which a pass starts, from the first node of its first step.
#[inline(always)]
fn start_shifts<S: Simd, const N: usize>(
    progress: &mut Progress,
    step: &Step<S, N>,
    row: usize,
    settings: &Settings,
) {
    let mut functions = [0.0; FUNCTIONS];
    for (first, function) in functions.iter_mut().zip(&step.functions) {
        *first = function.at_start(row);
    }
    if progress.stage == Stage::Evolving {
        match_start(progress, &functions, settings.matching);
    } else {
        start_trial(progress, functions[DECAY], functions[GAP_RATE]);
    }
}

/// Whether the step must be taken again to end on the duration: first with an interpolated length, and
/// then with the correction of theory (6.14).
fn passes_duration(rule: &Rule, progress: &mut Progress, stride: &Stride, step: &FullStep) -> bool {
    let record = &step.record;
    let duration = progress.task.duration;
    let factor = match progress.duration_tries {
        0 if step.end.t > duration => Place::of_value(rule, &record.t, &record.time_slope, duration).tau,
        1 => 1.0 + (duration - step.end.t) / record.time_slope[END],
        _ => return false,
    };
    progress.duration_h = stride.h * factor;
    progress.duration_tries += 1;
    true
}
