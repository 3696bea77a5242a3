// The search for a start that is stated by the time to the stopping gap.

// The stage that follows the search. Samples are spread over the time to the end, so that must be found first.
fn stage_after_search() -> u32 {
    return select(EVOLVING, TIMING, settings.samples > 0.0);
}

// Begins the first pass that the task needs.
fn begin_task() {
    let task = own_task();
    var stage = stage_after_search();
    var x = task.x;
    if task.kind == KIND_TIME {
        stage = TRYING;
        x = x_at_height(guess_height(task));
    } else if task.kind == KIND_FINAL {
        stage = BACKWARDS;
        x = settings.stop;
    }
    begin(stage, x, task.e);
}

// Uses one step outward from the stopping gap. Trials begin when the time is spent or the table ends.
fn step_backwards(end: Cursor) {
    let progress = &company[member];
    let time = own_task().time;
    // A τ beyond the step means that no start is found yet.
    var tau = Real(2.0);
    var at_edge = end.e > settings.max_e;
    if at_edge {
        let e = posted_nodes(ECCENTRICITY);
        let excess = Nodes(e[0] - settings.max_e, e[1] - settings.max_e);
        tau = tau_of_zero(excess, first_positive(excess, 1u));
    }
    if -end.t >= time {
        let on_time = tau_of_value(TIME, TIME_SLOPE, -time - progress.cursor.t);
        at_edge = at_edge && tau < on_time;
        tau = min(tau, on_time);
    }
    var x = end.x;
    var e = end.e;
    if tau <= 1.0 {
        x = progress.cursor.x + tau * (end.x - progress.cursor.x);
        e = select(value_at(place_at(tau), ECCENTRICITY), settings.max_e, at_edge);
    } else if end.x >= outermost_x() {
        at_edge = true;
    } else {
        advance(end);
        return;
    }
    progress.marks = select(0u, AT_EDGE, at_edge);
    begin(TRYING, max(x, innermost_x()), e);
}

// Makes the carried shifts those of a neighbour that starts with δe = 1 and δt = 0: theory (6.15).
fn start_trial() {
    let progress = &company[member];
    progress.start_gap_rate = tabulated(GAP_RATE);
    progress.start_e_slope = tabulated(DECAY) * progress.cursor.e;
    progress.cursor.delta_e = 1.0;
    progress.cursor.delta_t = -own_task().slope / progress.start_gap_rate;
}

// Ends a trial inspiral: theory (6.15). Newton's method moves the start.
fn end_trial() {
    let progress = &company[member];
    let end = &progress.cursor;
    let time_by_e = end.delta_t + own_task().slope * end.delta_e / end.gap_rate;
    let tolerance = settings.search_tolerances[u32(own_task().rings)];
    progress.trials++;
    if own_task().kind == KIND_TIME {
        improve_gap(time_by_e, tolerance);
    } else {
        improve_orbit(time_by_e, tolerance);
    }
    if progress.stage == TRYING && progress.trials >= MAX_TRIALS {
        progress.stage = OVER;
    }
}

// Theory (6.16) and (6.18).
fn improve_gap(time_by_e: Real, tolerance: Real) {
    let progress = &company[member];
    let task = own_task();
    let time = progress.cursor.t;
    let x = progress.start[0];
    let miss = task.time / time - 1.0;
    if x == outermost_x() && miss > ROUNDING_MISS {
        progress.marks = AT_EDGE;
        begin(stage_after_search(), x, task.e);
        return;
    }
    let height = fourth_power(x) - fourth_power(settings.stop);
    let time_by_gap = -1.0 / progress.start_gap_rate - time_by_e * progress.start_e_slope;
    let power = height * time_by_gap / time;
    var factor = 1.0 + miss / power * (1.0 + 0.5 * miss * (1.0 / power - 1.0));
    if abs(miss) >= SMALL_MISS {
        // Devices have no power in double precision, and a large miss needs none.
        factor = Real(pow(f32(task.time / time), f32(1.0 / power)));
    }
    move_start(x_at_height(height * factor), task.e, abs(miss) < tolerance, true);
}

// Theory (6.19).
fn improve_orbit(time_by_e: Real, tolerance: Real) {
    let progress = &company[member];
    let task = own_task();
    let end = progress.cursor;
    let x = progress.start[0];
    let at_edge = progress.marks == AT_EDGE;
    let e_change = (task.e - end.e) / end.delta_e;
    var gap_change = -(task.time - end.t - time_by_e * e_change) * progress.start_gap_rate;
    if at_edge {
        gap_change = select(Real(), -e_change / progress.start_e_slope, x < outermost_x());
    }
    let next_x = min(x + gap_change / (4.0 * x * x * x), outermost_x());
    let wanted_e = progress.start[1] + e_change + progress.start_e_slope * gap_change;
    let next_e = min(wanted_e, settings.max_e);

    let meets_e = abs(task.e - end.e) <= tolerance * task.e;
    let meets_time = at_edge || abs(task.time - end.t) <= tolerance * task.time;
    // The backward pass is less accurate than a trial, and may just have missed the edge.
    if !meets_e && progress.start[1] == next_e && wanted_e > next_e {
        progress.marks = AT_EDGE;
    }
    move_start(max(next_x, innermost_x()), next_e, meets_time, meets_e);
}

// Begins the pass that follows a trial. A time counts as met once x cannot come any closer.
fn move_start(x: Real, e: Real, meets_time: bool, meets_e: bool) {
    let rounding = ROUNDING_UNITS * EPSILON * x;
    let is_stalled = abs(x - company[member].start[0]) <= rounding;
    let is_found = meets_e && (meets_time || is_stalled);
    // A brief inspiral starts a little early, so that its duration can end it on time.
    let early = select(Real(), rounding, is_found && own_task().duration == own_task().time);
    begin(select(TRYING, stage_after_search(), is_found), x + early, e);
}

// The least x of a start. It differs from the stopping gap's, so that a trial takes some time.
fn innermost_x() -> Real {
    return settings.stop * (1.0 + ROUNDING_UNITS * EPSILON);
}

// gap^(1/4) at this height above the stopping gap, within the table.
fn x_at_height(height: Real) -> Real {
    return min(max(sqrt(sqrt(fourth_power(settings.stop) + height)), innermost_x()), outermost_x());
}

// Theory (6.17).
fn guess_height(task: Task) -> Real {
    let last_p = task.slope * task.e + task.isco + fourth_power(settings.stop);
    let scaled_time = PETERS_FACTOR * task.time * sqrt(1.0 - task.e * task.e) / fourth_power(last_p);
    let near = sqrt(NEAR_GUESS * scaled_time);
    return last_p * select(sqrt(sqrt(1.0 + 4.0 * near + scaled_time)) - 1.0, near, scaled_time < SHORT_TIME);
}
