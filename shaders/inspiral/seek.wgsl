// The search for a start that is stated by the time to the stopping gap, one step at a time.

// Begins a pass over the inspiral from this orbit.
fn begin(stage: u32, x: Real, e: Real) {
    progress.stage = stage;
    progress.start_x = x;
    progress.start_e = e;
    restart(x, e);
}

// gap^(1/4) at this height above the stopping gap, within the table.
fn x_at_height(height: Real) -> Real {
    return min(sqrt(sqrt(fourth_power(settings.stop) + height)), settings.edges[0]);
}

// Theory (6.17).
fn guess_height() -> Real {
    let last_p = task.slope * task.e + task.isco + fourth_power(settings.stop);
    let scaled_time = PETERS_FACTOR * task.time * sqrt(1.0 - task.e * task.e) / fourth_power(last_p);
    let near = sqrt(NEAR_GUESS * scaled_time);
    return last_p * select(sqrt(sqrt(1.0 + 4.0 * near + scaled_time)) - 1.0, near, scaled_time < SHORT_TIME);
}

// The length of a step outward. It stops short of the table's highest eccentricity.
fn backward_length() -> Real {
    let cursor = progress.cursor;
    let gap = fourth_power(cursor.x);
    let e_by_log_x = 4.0 * gap * cursor.decay / (gap + task.slope * cursor.e) * cursor.e;
    // Where e does not rise, the floor makes this limit huge.
    let limit = BACKWARD_SHARE * (settings.top - cursor.e) * cursor.x / max(e_by_log_x, 1e-30);
    // The first step has no length. It only finds λ, which limits the length of the second.
    return select(min(step_length(), limit), 0.0, progress.steps == 0u);
}

// Uses one step outward from the stopping gap. Trials begin when the time is spent or the table ends.
fn step_backwards(step: Step) {
    let excess = affine(step.e, 1.0, -settings.max_e);
    // A place beyond the step means that no start is found yet.
    var place = place_at(2.0);
    var at_edge = at_end(excess) > 0.0;
    if at_edge {
        place = place_of_zero(excess, first_positive(excess, 1u));
    }
    if -end_of(step.t) >= task.time {
        let on_time = place_of_value(step.t, step.time_slope, -task.time);
        if on_time.tau <= place.tau {
            place = on_time;
            at_edge = false;
        }
    }
    if place.tau <= 1.0 {
        progress.marks = select(0u, AT_EDGE, at_edge);
        let e = select(value_at(place, step.e), settings.max_e, at_edge);
        begin(TRYING, progress.cursor.x + place.tau * step.h, e);
    } else if step.end >= settings.edges[0] {
        progress.marks = AT_EDGE;
        begin(TRYING, settings.edges[0], at_end(step.e));
    } else {
        advance(step, CarriedShifts());
    }
}

// Uses one step of a trial inspiral: theory (6.15). After the last step, Newton's method moves the start.
fn step_trial(step: Step) {
    if progress.steps == 0u {
        progress.start_gap_rate = at_start(step.gap_rate);
        progress.start_e_slope = at_start(step.decay) * progress.start_e;
        // The carried shifts become those of a neighbour that starts with δe = 1 and δt = 0.
        progress.cursor.delta_e = 1.0;
        progress.cursor.delta_t = -task.slope / progress.start_gap_rate;
    }
    advance(step, carry_shifts(step, Nodes(), Nodes()));
    if step.end > settings.stop {
        return;
    }
    let time_by_e = progress.cursor.delta_t + task.slope * progress.cursor.delta_e / at_end(step.gap_rate);
    let tolerance = settings.search_tolerances[u32(task.rings)];
    progress.trials++;
    if task.kind == KIND_TIME {
        improve_gap(time_by_e, tolerance);
    } else {
        improve_orbit(time_by_e, tolerance);
    }
    if progress.stage == TRYING && progress.trials >= MAX_TRIALS {
        progress.stage = OVER;
    }
}

// One round of `seek_gap`: theory (6.16) and (6.18).
fn improve_gap(time_by_e: Real, tolerance: Real) {
    let time = progress.cursor.t;
    let miss = task.time / time - 1.0;
    if progress.start_x == settings.edges[0] && miss > ROUNDING_MISS {
        progress.marks = AT_EDGE;
        begin(EVOLVING, progress.start_x, task.e);
        return;
    }
    let height = fourth_power(progress.start_x) - fourth_power(settings.stop);
    let time_by_gap = -1.0 / progress.start_gap_rate - time_by_e * progress.start_e_slope;
    let power = height * time_by_gap / time;
    var factor = 1.0 + miss / power * (1.0 + 0.5 * miss * (1.0 / power - 1.0));
    if abs(miss) >= SMALL_MISS {
        // Devices have no power in double precision, and a large miss needs none.
        factor = Real(pow(f32(task.time / time), f32(1.0 / power)));
    }
    begin(select(TRYING, EVOLVING, abs(miss) < tolerance), x_at_height(height * factor), task.e);
}

// One round of `seek_orbit`: theory (6.19).
fn improve_orbit(time_by_e: Real, tolerance: Real) {
    let end = progress.cursor;
    let x = progress.start_x;
    let at_edge = progress.marks == AT_EDGE;
    let e_change = (task.e - end.e) / end.delta_e;
    var gap_change = -(task.time - end.t - time_by_e * e_change) * progress.start_gap_rate;
    if at_edge {
        gap_change = select(Real(), -e_change / progress.start_e_slope, x < settings.edges[0]);
    }
    let next_x = min(x + gap_change / (4.0 * x * x * x), settings.edges[0]);
    let next_e = min(progress.start_e + e_change + progress.start_e_slope * gap_change, settings.max_e);

    let meets_e = abs(task.e - end.e) <= tolerance * task.e;
    let meets_time = at_edge || abs(task.time - end.t) <= tolerance * task.time;
    begin(select(TRYING, EVOLVING, meets_e && meets_time), next_x, next_e);
}
