// All that an inspiral keeps between its steps, and where its next step goes.

// The turn of an inspiral that is over.
const NEVER = 0xffffffffu;

struct Stride {
    h: Real,
    end: Real,
    is_whole_cell: bool,
}

fn first_cell() -> u32 {
    return u32(company_entries[member].cells[0]);
}

fn last_cell() -> u32 {
    return u32(company_entries[member].cells[1]);
}

fn outermost_x() -> Real {
    return cells[first_cell()].outer;
}

// Begins a pass from this orbit.
fn begin(stage: u32, x: Real, e: Real) {
    let progress = &company[member];
    var cell = first_cell();
    while cell < last_cell() && cells[cell].inner >= x {
        cell++;
    }
    progress.stage = stage;
    progress.start = Two(x, e);
    progress.cell = cell;
    progress.cursor = Cursor();
    progress.cursor.x = x;
    progress.cursor.e = e;
    progress.steps = 0u;
}

// The inspirals with the lowest turn step next.
fn own_turn() -> u32 {
    let progress = &company[member];
    var within_stage = progress.cell;
    if progress.stage == BACKWARDS {
        within_stage = 0xffffu - progress.cell;
    } else if progress.stage == TRYING {
        within_stage |= progress.trials << 16u;
    }
    return select((progress.stage << 24u) | within_stage, NEVER, progress.stage == OVER);
}

fn cell_of_turn(turn: u32) -> u32 {
    return select(turn, ~turn, turn >> 24u == BACKWARDS) & 0xffffu;
}

// The next step: theory (6.13). It ends on the edge of its cell or on the stopping gap if it gets there.
fn next_stride(cell: u32) -> Stride {
    let progress = &company[member];
    let x = progress.cursor.x;
    let e = progress.cursor.e;
    if progress.duration_tries > 0u {
        return Stride(progress.duration_h, x + progress.duration_h, false);
    }
    let far = fourth_power(x) / (fourth_power(x) + own_task().isco);
    let longest = x / (STEPS_NEAR + far * (STEPS_FAR + STEPS_ECCENTRIC * e / (1.0 - e)));
    var end = max(max(x - longest, cells[cell].inner), settings.stop);
    if progress.stage == BACKWARDS {
        end = min(x + min(longest, backward_limit(cells[cell].top)), cells[cell].outer);
    }
    return Stride(end - x, end, x == cells[cell].outer && end == cells[cell].inner);
}

// The length of a step outward that stops short of the eccentricity `top`.
fn backward_limit(top: Real) -> Real {
    let cursor = &company[member].cursor;
    let e_by_log_x = 4.0 * fourth_power(cursor.x) * cursor.decay * cursor.e;
    // Where e does not rise, the floor makes this limit huge.
    let limit = BACKWARD_SHARE * (top - cursor.e) * cursor.x / max(e_by_log_x, 1e-30);
    // The first step has no length. It only finds λ, which limits the length of the second.
    return select(limit, 0.0, company[member].steps == 0u);
}

// Moves the cursor to the `end` of a step, and into the next cell if that is on an edge.
fn advance(end: Cursor) {
    let progress = &company[member];
    let cell = progress.cell;
    if progress.stage == BACKWARDS {
        progress.cell -= u32(end.x >= cells[cell].outer && cell > first_cell());
    } else {
        progress.cell += u32(end.x <= cells[cell].inner && cell < last_cell());
    }
    progress.cursor = end;
    progress.steps++;
}

// Gives up a pass that takes too many steps, and an inspiral that has left the table.
fn end_if_lost() {
    let progress = &company[member];
    let is_in_table = progress.cursor.e <= cells[progress.cell].top;
    if progress.steps >= MAX_STEPS || (progress.stage == EVOLVING && !is_in_table) {
        progress.stage = OVER;
    }
}
