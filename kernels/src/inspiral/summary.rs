//! What the summary of an inspiral takes from each step.

use super::collocation::{Nodes, Place, Rule, first_positive};
use super::cursor::Cursor;
use super::dense::StepRecord;
use super::outcome::{Outcome, Point, mark};
use super::task::Task;
use super::tuning::{LINEAR_LIMIT, LINEAR_MARGIN, RINGING_SLOPE};
use crate::number::LANES;

/// Adds a step to the summary. `log_omega_r` is δ ln Ω_r.
#[inline(always)]
pub(super) fn note_step(
    rule: &Rule,
    task: &Task,
    step: &StepRecord,
    log_omega_r: &Nodes,
    outcome: &mut Outcome,
) {
    // These tests have no branches, so that the compiler makes each of them for all nodes at once.
    let mut rises = false;
    let mut falls = false;
    let mut is_large = false;
    let mut rings = false;
    for (node, &slope) in log_omega_r.iter().enumerate() {
        rises |= slope > 0.0;
        falls |= slope <= 0.0;
        is_large |= (step.delta_p[node] * task.shift_scale).abs() > step.gap[node] * LINEAR_LIMIT;
        rings |= step.e[node] > step.gap[node] * RINGING_SLOPE + task.corner;
    }
    if rises && falls {
        note_radial_peak(rule, step, log_omega_r, outcome);
    }
    if is_large && outcome.linear_until < 0.0 {
        outcome.linear_until = end_of_linearity(rule, step, task.shift_scale);
    }
    if rings {
        outcome.marks |= mark::RINGING;
    }
}

/// δΦ_r has a peak where δΩ_r falls through zero.
fn note_radial_peak(rule: &Rule, step: &StepRecord, log_omega_r: &Nodes, outcome: &mut Outcome) {
    for node in 1..LANES {
        if log_omega_r[node - 1] > 0.0 && log_omega_r[node] <= 0.0 {
            let peak = step.delta_phase[0].at(&Place::of_zero(rule, log_omega_r, node));
            outcome.max_delta_phase_r = outcome.max_delta_phase_r.max(peak);
        }
    }
}

/// The time of theory (4.18), which lies in this step.
fn end_of_linearity(rule: &Rule, step: &StepRecord, shift_scale: f64) -> f64 {
    let shift = step.delta_p.map(|delta_p| delta_p * shift_scale);
    let allowed = step.gap.map(|gap| gap * LINEAR_LIMIT);
    let after = first_positive(&std::array::from_fn(|node| shift[node].abs() - allowed[node]), 0);
    if after == 0 {
        return step.t.start;
    }
    // Unlike |δp|, this is smooth, so it can be interpolated.
    let excess = std::array::from_fn(|node| shift[node] * shift[after].signum() - allowed[node]);
    step.t.at(&Place::of_zero(rule, &excess, after))
}

/// Adds the end of a step or of a leap to the summary.
#[inline(always)]
pub(super) fn note_cursor(task: &Task, cursor: &Cursor, outcome: &mut Outcome) {
    outcome.max_delta_phase_r = outcome.max_delta_phase_r.max(cursor.delta_phase[0]);
    if cursor.e > cursor.gap() * RINGING_SLOPE + task.corner {
        outcome.marks |= mark::RINGING;
    }
}

/// Whether the summary can do without the steps between two cursors. Otherwise the shifts may stop being
/// linear there, or δΦ_r may have a peak.
#[inline(always)]
pub(super) fn is_quiet(task: &Task, start: &Cursor, end: &Cursor, outcome: &Outcome) -> bool {
    let is_nearly_large =
        |at: &Cursor| (at.delta_p * task.shift_scale).abs() > at.gap() * (LINEAR_LIMIT * LINEAR_MARGIN);
    if outcome.linear_until < 0.0 && (is_nearly_large(start) || is_nearly_large(end)) {
        return false;
    }
    // These are three values of δ ln Ω_r. If it turns between the ends, it must stay well away from zero.
    let first = start.log_omega_r;
    let mean = (end.delta_phase[0] - start.delta_phase[0]) / (end.phase[0] - start.phase[0]);
    let last = end.log_omega_r;
    let turns = (mean - first) * (last - mean) < 0.0;
    let stays_away = first * last > 0.0 && mean * (first + last) > 0.25 * (first + last) * (first + last);
    let falls_through_zero = first > 0.0 && last <= 0.0;
    !falls_through_zero && (!turns || stays_away)
}

/// Notes the end of an inspiral, and the shifts there at equal gaps: theory (4.7) and (4.17).
pub(super) fn note_end(task: &Task, cursor: &Cursor, outcome: &mut Outcome) {
    let &Cursor { t, e, phase, omega, delta_p, delta_phase, .. } = cursor;
    let delta_gap = -cursor.delta_t * cursor.gap_rate - task.slope * cursor.delta_e;
    let delta_e = cursor.delta_e + e * cursor.decay * delta_gap;
    let delay = -delta_gap / cursor.gap_rate;
    outcome.end = Point { t, gap: cursor.gap(), p: 0.0, e, phase, omega, delta_p, delta_e, delta_phase };
    outcome.plunge = [delay, delta_phase[0] + omega[0] * delay, delta_phase[1] + omega[1] * delay];
    if outcome.linear_until < 0.0 {
        outcome.linear_until = t;
    }
    outcome.marks |= mark::DONE;
}
