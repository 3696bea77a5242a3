// One step in x = gap^(1/4): the path, and the linear spin shifts along it.

// The path at the nodes of a step. Fields that step.rs does not explain are explained here.
struct Step {
    // The length in x.
    h: Real,
    end: Real,
    gap: Nodes,
    e: Nodes,
    growth: Nodes,
    gap_slope: Nodes,
    // The table's coordinates.
    distance: Nodes,
    eccentricity: Nodes,
    // The first four functions.
    decay: Nodes,
    decay_by_e: Nodes,
    gap_rate: Nodes,
    time_by_e: Nodes,
    time_slope: Nodes,
    t: Integral,
    stored_decay: Real,
}

// δe and δt − sGδe at equal gaps.
struct CarriedShifts {
    e: Nodes,
    t: Nodes,
}

fn fourth_power(x: Real) -> Real {
    return (x * x) * (x * x);
}

// Puts the cursor on an orbit, at time 0.
fn restart(x: Real, e: Real) {
    var index = 0u;
    while index + 1u < shape.patches && !(settings.edges[index + 1u] < x) {
        index++;
    }
    progress.cursor = Cursor(x, e, 0.0, 0.0, 0.0, 0.0, index);
    progress.steps = 0u;
}

// Theory (6.13).
fn step_length() -> Real {
    let cursor = progress.cursor;
    let far = fourth_power(cursor.x) / (fourth_power(cursor.x) + task.isco);
    return cursor.x / (STEPS_NEAR + far * (STEPS_FAR + STEPS_ECCENTRIC * cursor.e / (1.0 - cursor.e)));
}

// ln(e/e_start) at the nodes, by Newton's method: theory (6.5) to (6.8).
fn solve_log_growth(gap: Nodes, gap_slope: Nodes) -> Nodes {
    let cursor = progress.cursor;
    let rounds = NEWTON_ROUNDS + select(0u, 1u, cursor.decay == 0.0);
    let guess = over(affine(gap_slope, cursor.decay, 0.0), affine(gap, 1.0, task.slope * cursor.e));
    var log_growth = at_nodes(0.0, guess);
    for (var round = 0u; round < rounds; round++) {
        let e = affine(exponential(log_growth), cursor.e, 0.0);
        // dg/dτ times the scale that both stored functions share.
        let weight = over(gap_slope, plus(gap, affine(e, task.slope, 0.0)));
        let inside = Nodes(min(e[0], Four(settings.top)), min(e[1], Four(settings.top)));
        let stored = sum_over_eccentricity(0u, eccentricity_coordinate(gap, inside), false);
        let residual = plus(at_nodes(0.0, times(stored[0], weight)), affine(log_growth, -1.0, 0.0));
        let feedback = times(stored[1], weight);
        let factor = exponential(at_nodes(0.0, feedback));
        let correction = times(factor, at_nodes(0.0, over(times(feedback, residual), factor)));
        log_growth = plus(plus(log_growth, residual), correction);
    }
    return log_growth;
}

// The step of length `h` in x: theory (6.1) and (6.9). `end` is given too, because x + h could miss an
// edge by rounding.
fn take_step(h: Real, end: Real) -> Step {
    let cursor = progress.cursor;
    var step: Step;
    step.h = h;
    step.end = end;
    let x = affine(settings.nodes, h, cursor.x);
    let square = times(x, x);
    step.gap = times(square, square);
    step.gap_slope = affine(times(square, x), 4.0 * h, 0.0);
    step.distance = distance_coordinate(x);
    sum_over_distance(0u, step.distance);

    step.growth = exponential(solve_log_growth(step.gap, step.gap_slope));
    step.e = affine(step.growth, cursor.e, 0.0);
    step.eccentricity = eccentricity_coordinate(step.gap, step.e);

    let stored = sum_over_eccentricity(0u, step.eccentricity, true);
    let path = scaled(0u, stored, step.gap, step.e);
    step.stored_decay = at_end(stored[0]);
    step.decay = path[0];
    step.decay_by_e = path[1];
    step.gap_rate = path[2];
    step.time_by_e = path[3];
    step.time_slope = over(step.gap_slope, step.gap_rate);
    step.t = integral(cursor.t, step.time_slope);
    return step;
}

// Functions 4·`four` to 4·`four` + 3 of theory (5.3), along a step.
fn more_functions(four: u32, step: Step) -> Functions {
    sum_over_distance(four, step.distance);
    return scaled(four, sum_over_eccentricity(four, step.eccentricity, true), step.gap, step.e);
}

// Theory (6.10) and (6.11).
fn carry_shifts(step: Step, decay_by_spin: Nodes, time_by_spin: Nodes) -> CarriedShifts {
    let cursor = progress.cursor;
    let factor = exponential(at_nodes(0.0, times(step.decay_by_e, step.gap_slope)));
    let source = over(affine(times(decay_by_spin, step.gap_slope), cursor.e, 0.0), factor);
    let e = times(times(step.growth, factor), at_nodes(cursor.delta_e, source));
    let per_e = plus(times(step.time_by_e, e), affine(decay_by_spin, -task.slope, 0.0));
    let rate_in_time = plus(times(step.e, per_e), time_by_spin);
    return CarriedShifts(e, at_nodes(cursor.delta_t, times(rate_in_time, step.time_slope)));
}

fn cross_2d(x: vec2<Real>, y: vec2<Real>) -> Real {
    return x.x * y.y - x.y * y.x;
}

// Sets the cursor's shifts: theory (4.13) to (4.16). `slopes` are functions 8 to 11, and `spin` 12 to 15.
fn match_start(step: Step, slopes: Functions, spin: Functions) {
    let by_gap = vec2(at_start(slopes[0]), at_start(slopes[1]));
    let by_e = vec2(at_start(slopes[2]), at_start(slopes[3]));
    let by_spin = vec2(at_start(spin[0]), at_start(spin[1]));
    // The shifts of c = g + se and of e, at equal times. Ω_φ and e are matched unless a branch says otherwise.
    var delta_c = -by_spin.y / by_gap.y;
    var delta_e = Real();
    if shape.matching == MATCH_ORBIT {
        delta_c = -at_start(spin[3]);
    } else if shape.matching == MATCH_FREQUENCIES && progress.cursor.e > 0.0 {
        delta_c = cross_2d(by_e, by_spin) / cross_2d(by_gap, by_e);
        delta_e = cross_2d(by_spin, by_gap) / cross_2d(by_gap, by_e) / progress.cursor.e;
    }
    let along_path = progress.cursor.e * at_start(step.decay) * (delta_c - task.slope * delta_e);
    progress.cursor.delta_e = delta_e - along_path;
    progress.cursor.delta_t = (task.slope * along_path - delta_c) / at_start(step.gap_rate);
}

// Moves the cursor to the end of the step, and into the next patch if the step ends on an edge.
fn advance(step: Step, carried: CarriedShifts) {
    var index = progress.cursor.patch_index;
    if step.end < progress.cursor.x && step.end <= settings.edges[index + 1u] && index + 1u < shape.patches {
        index++;
    } else if step.end >= progress.cursor.x && step.end >= settings.edges[index] && index > 0u {
        index--;
    }
    progress.cursor = Cursor(
        step.end, at_end(step.e), end_of(step.t), step.stored_decay, at_end(carried.e), at_end(carried.t), index,
    );
    progress.steps++;
}
