// Inspirals from their start to their end: the summary and the samples.

// The values of `Verdict::action`: what becomes of a step.
const REJECT = 0u;
const KEEP = 1u;
// It is kept only once all its samples are written. Until then it is taken again.
const SAMPLE_MORE = 2u;

struct Verdict {
    action: u32,
    end: Cursor,
    // The samples that are written now, from the first up to the second.
    samples: array<u32, 2>,
}

var<workgroup> verdicts: array<Verdict, COMPANY>;

// Whether an inspiral has a whole cell before it, did not begin there, and is within the leap's range.
fn may_leap(cell: u32) -> bool {
    let progress = &company[member];
    let is_on_edge = progress.cursor.x == cells[cell].outer && progress.steps > 0u && progress.duration_tries == 0u;
    let is_in_range = cells[cell].inner >= settings.stop && progress.cursor.e < cells[cell].leap_top;
    return is_on_edge && is_in_range && progress.stage != BACKWARDS;
}

// Theory (6.24).
fn leap_weight(cell: u32, end: Cursor) -> Real {
    let progress = &company[member];
    let start = progress.cursor;
    let by_start = (progress.start[0] - start.x) / (BLEND_START * start.x);
    let by_eccentricity = (cells[cell].leap_top - start.e) * (1.0 / BLEND_ECCENTRICITY);
    var weight = min(min(by_start, by_eccentricity), 1.0);
    let margin = BLEND_DURATION * (end.t - start.t);
    if progress.stage == EVOLVING && own_task().duration - end.t < margin {
        weight = min(weight, (own_task().duration - end.t) / margin);
    }
    return weight;
}

// Lets the inspiral leap across its cell. One that needs steps too stays where it is.
fn use_leap(cell: u32) {
    let progress = &company[member];
    let end = end_of_leap(cell);
    let weight = leap_weight(cell, end);
    let is_evolving = progress.stage == EVOLVING;
    let is_calm = weight == 1.0 && (!is_evolving || is_quiet(end));
    let has_samples = is_evolving && settings.samples > 0.0 && samples_due(end) > progress.next_sample;
    if is_calm && !has_samples {
        arrive(end);
    } else {
        progress.landing = end;
        progress.landing_weight = max(weight, 0.0);
        progress.is_quiet = u32(is_calm);
    }
}

fn is_last(end: Cursor) -> bool {
    return company[member].duration_tries > 0u || end.x <= settings.stop;
}

// The number of samples that must be written before the inspiral goes on from `end`.
fn samples_due(end: Cursor) -> u32 {
    return select(samples_until(end.t), u32(settings.samples), is_last(end));
}

// Whether the step must be taken again to end on the duration: first with an interpolated length, and
// then with the correction of theory (6.14).
fn passes_duration(stride: Stride, end_time: Real) -> bool {
    let progress = &company[member];
    let duration = own_task().duration;
    var factor: Real;
    if progress.duration_tries == 0u && end_time > duration {
        factor = tau_of_value(TIME, TIME_SLOPE, duration - progress.cursor.t);
    } else if progress.duration_tries == 1u {
        factor = 1.0 + (duration - end_time) / posted(TIME_SLOPE, END);
    } else {
        return false;
    }
    progress.duration_h = stride.h * factor;
    progress.duration_tries++;
    return true;
}

// Decides what becomes of the recorded step, and moves its end to that of a leap.
fn judge_step(stride: Stride) {
    let progress = &company[member];
    let verdict = &verdicts[member];
    let is_evolving = progress.stage == EVOLVING;
    if is_evolving && passes_duration(stride, progress.cursor.t + posted(TIME, END)) {
        return;
    }
    var end = end_of_step(stride.end);
    if progress.landing_weight > 0.0 && progress.landing.x == end.x {
        end = blended(progress.landing, end, progress.landing_weight);
        end_record_on(end);
    }
    verdict.action = KEEP;
    verdict.end = end;
    if is_evolving && settings.samples > 0.0 {
        let first = progress.next_sample;
        let due = max(samples_due(end), first);
        progress.next_sample = min(due, first + 8u * SAMPLES_PER_TICK);
        verdict.samples = array(first, progress.next_sample);
        verdict.action = select(KEEP, SAMPLE_MORE, progress.next_sample < due);
    }
}

// Hands the recorded step to the inspiral's stage. Its end is read late, which keeps it out of the registers.
fn use_step() {
    let progress = &company[member];
    let end = &verdicts[member].end;
    if progress.stage == BACKWARDS {
        step_backwards(*end);
        end_if_lost();
        return;
    }
    if progress.stage == EVOLVING {
        if progress.steps == 0u {
            progress.start_shifts = Two(posted(DELTA_P, 0u), posted(DELTA_E, 0u));
        }
        if progress.is_quiet == 0u {
            note_step();
        }
    }
    if progress.landing.x == end.x {
        progress.landing_weight = 0.0;
        progress.is_quiet = 0u;
    }
    arrive(*end);
}

// Moves the inspiral inward to the `end` of a step or of a leap, and ends its pass if that was the last.
fn arrive(end: Cursor) {
    let progress = &company[member];
    let duration = own_task().duration;
    advance(end);
    if progress.stage == EVOLVING {
        note_cursor(end);
        if is_last(end) {
            progress.marks |= DONE | select(0u, DURATION, progress.duration_tries > 0u);
            progress.stage = OVER;
        }
    } else if progress.stage == TIMING {
        if is_last(end) || end.t > duration {
            progress.spacing = min(end.t, duration) / (settings.samples - 1.0);
            // A leap may have been waiting for the end of this cell.
            progress.landing_weight = 0.0;
            begin(EVOLVING, progress.start[0], progress.start[1]);
        }
    } else if is_last(end) {
        end_trial();
    }
    end_if_lost();
}

// The inspirals that have this turn leap if they can, and the others take a step.
fn take_turn(turn: u32) {
    let cell = cell_of_turn(turn);
    let is_evolving = turn >> 24u == EVOLVING;
    let leaps = own_turn() == turn && may_leap(cell);
    if any_of(u32(leaps)) != 0u {
        post_flow(cell, is_evolving);
        if leaps && node == 0u {
            use_leap(cell);
        }
        workgroupBarrier();
    }

    let is_due = own_turn() == turn;
    let is_first = company[member].steps == 0u;
    let stride = next_stride(cell);
    let own_wishes = IS_DUE | select(IS_PARTIAL, 0u, stride.is_whole_cell) | select(0u, IS_FIRST, is_first);
    let wishes = any_of(select(0u, own_wishes, is_due));
    if wishes == 0u {
        return;
    }
    let step = take_step(cell, stride, select(PATH_PAIRS, PAIRS, is_evolving), wishes);
    let decides = is_due && node == 0u;
    if decides && is_first {
        if is_evolving {
            match_start();
        } else {
            start_trial();
        }
    }
    // The barriers of the first integral make the new shifts known to the other nodes.
    record_step(step, is_evolving);
    if node == 0u {
        verdicts[member].action = REJECT;
        verdicts[member].samples = array(0u, 0u);
    }
    if decides {
        judge_step(stride);
    }
    workgroupBarrier();
    if is_evolving && settings.samples > 0.0 {
        write_samples(verdicts[member].samples[0], verdicts[member].samples[1]);
        iterations += SAMPLE_ITERATIONS * min(u32(settings.samples) / 8u + 1u, SAMPLES_PER_TICK);
    }
    workgroupBarrier();
    if node == 0u && verdicts[member].action == KEEP {
        use_step();
    }
    workgroupBarrier();
}

fn lowest_turn() -> u32 {
    let turns = vote(own_turn());
    var lowest = NEVER;
    for (var index = 0u; index < COMPANY; index++) {
        lowest = min(lowest, turns[index]);
    }
    return lowest;
}

// Begins the inspiral of an entry, or takes it up where the last dispatch left it. Says whether it has work.
fn load(slot: u32) -> bool {
    let progress = &company[member];
    progress.stage = OVER;
    if slot >= arrayLength(&entries) {
        return false;
    }
    let marks = u32(outcomes[u32(entries[slot].row)].marks);
    if (marks & FINISHED) != 0u {
        return false;
    }
    company_entries[member] = entries[slot];
    fill_spin_basis();
    if (marks & PAUSED) != 0u {
        *progress = paused[slot];
    } else {
        // It stays negative until the shifts stop being linear.
        progress.linear_until = -1.0;
        begin_task();
    }
    return true;
}

fn store(slot: u32) {
    let outcome = &outcomes[u32(company_entries[member].row)];
    if loops_are_cut() {
        outcome.marks = Real(CUT_SHORT | FINISHED);
    } else if company[member].stage == OVER {
        *outcome = outcome_at_end();
    } else {
        paused[slot] = company[member];
        outcome.marks = Real(PAUSED);
    }
}

// Some drivers silently end every loop once an invocation has made too many iterations. Then this loop
// ends early too. Its length comes from a buffer, so that the compiler cannot remove it.
fn loops_are_cut() -> bool {
    let wanted = 2u + counts[1] % 2u;
    var rounds = 0u;
    for (var count = 0u; count < wanted; count++) {
        rounds += min(counts[3u * count + 1u], 1u);
    }
    return rounds != wanted;
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn main(@builtin(workgroup_id) group: vec3<u32>, @builtin(local_invocation_index) local: u32) {
    member = local / 8u;
    node = local % 8u;
    let slot = group.x * COMPANY + member;
    var has_work = false;
    if node == 0u {
        has_work = load(slot);
    }
    workgroupBarrier();
    while iterations < u32(settings.iterations) {
        let turn = lowest_turn();
        if turn == NEVER {
            break;
        }
        take_turn(turn);
        iterations += TURN_ITERATIONS;
    }
    if has_work {
        store(slot);
    }
}
