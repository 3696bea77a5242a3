// One step in x = gap^(1/4): the path, and the linear spin shifts along it.

struct Step {
    h: Real,
    end: Real,
    gap: Nodes,
    e: Nodes,
    growth: Nodes,
    gap_slope: Nodes,
    distance: Nodes,
    eccentricity: Nodes,
    decay: Nodes,
    decay_by_e: Nodes,
    gap_rate: Nodes,
    time_by_e: Nodes,
    time_slope: Nodes,
    t: Integral,
    stored_decay: Real,
}

// δe and δt − sGδe at equal gaps.
struct Carried {
    e: Nodes,
    t: Nodes,
}

fn fourth(x: Real) -> Real {
    return (x * x) * (x * x);
}

fn restart(x: Real, e: Real) {
    var index = 0u;
    while index + 1u < shape.patches && !(settings.edges[index + 1u] < x) {
        index++;
    }
    progress.cursor = Cursor(x, e, 0.0, 0.0, 0.0, 0.0, index);
    progress.steps = 0u;
}

fn stride() -> Real {
    let cursor = progress.cursor;
    let far = fourth(cursor.x) / (fourth(cursor.x) + task.isco);
    return cursor.x / (STEPS_NEAR + far * (STEPS_FAR + STEPS_ECCENTRIC * cursor.e / (1.0 - cursor.e)));
}

fn take_step(h: Real, end: Real) -> Step {
    let cursor = progress.cursor;
    var step: Step;
    step.h = h;
    step.end = end;
    let x = line(settings.nodes, h, cursor.x);
    let square = times(x, x);
    step.gap = times(square, square);
    step.gap_slope = line(times(square, x), 4.0 * h, 0.0);
    step.distance = distance_coordinate(x);
    fill_lines(0u, step.distance);

    // Newton's method on ln e = ∫λ dg, with a fixed number of rounds.
    var ln_e = at_nodes(0.0, over(line(step.gap_slope, cursor.decay, 0.0), line(step.gap, 1.0, task.slope * cursor.e)));
    for (var round = select(1, 0, cursor.decay == 0.0); round < 3; round++) {
        let e = line(exponential(ln_e), cursor.e, 0.0);
        let weight = over(step.gap_slope, plus(step.gap, line(e, task.slope, 0.0)));
        let inside = Nodes(min(e[0], Four(settings.layer.x)), min(e[1], Four(settings.layer.x)));
        let stored = evaluate_lines(0u, eccentricity_coordinate(step.gap, inside), false);
        let residual = plus(at_nodes(0.0, times(stored[0], weight)), line(ln_e, -1.0, 0.0));
        let feedback = times(stored[1], weight);
        let factor = exponential(at_nodes(0.0, feedback));
        ln_e = plus(plus(ln_e, residual), times(factor, at_nodes(0.0, over(times(feedback, residual), factor))));
    }
    step.growth = exponential(ln_e);
    step.e = line(step.growth, cursor.e, 0.0);
    step.eccentricity = eccentricity_coordinate(step.gap, step.e);

    let stored = evaluate_lines(0u, step.eccentricity, true);
    let path = scaled(0u, stored, step.gap, step.e);
    step.stored_decay = stored[0][1].w;
    step.decay = path[0];
    step.decay_by_e = path[1];
    step.gap_rate = path[2];
    step.time_by_e = path[3];
    step.time_slope = over(step.gap_slope, step.gap_rate);
    step.t = integral(cursor.t, step.time_slope);
    return step;
}

// The second, third or fourth four of the functions along a step.
fn more_functions(four: u32, step: Step) -> Functions {
    fill_lines(four, step.distance);
    return scaled(four, evaluate_lines(four, step.eccentricity, true), step.gap, step.e);
}

fn carry(step: Step, decay_by_spin: Nodes, time_by_spin: Nodes) -> Carried {
    let cursor = progress.cursor;
    let factor = exponential(at_nodes(0.0, times(step.decay_by_e, step.gap_slope)));
    let driven = at_nodes(cursor.delta_e, over(line(times(decay_by_spin, step.gap_slope), cursor.e, 0.0), factor));
    let e = times(times(step.growth, factor), driven);
    let log_time = plus(times(step.e, plus(times(step.time_by_e, e), line(decay_by_spin, -task.slope, 0.0))), time_by_spin);
    return Carried(e, at_nodes(cursor.delta_t, times(log_time, step.time_slope)));
}

fn cross_2d(x: vec2<Real>, y: vec2<Real>) -> Real {
    return x.x * y.y - x.y * y.x;
}

// `slopes` and `spin` are the third and the fourth four of the functions.
fn match_start(step: Step, slopes: Functions, spin: Functions) {
    let by_gap = vec2(slopes[0][0].x, slopes[1][0].x);
    let by_e = vec2(slopes[2][0].x, slopes[3][0].x);
    let by_spin = vec2(spin[0][0].x, spin[1][0].x);
    var radius = -by_spin.y / by_gap.y;
    var e = Real();
    if shape.matching == MATCH_ORBIT {
        radius = -spin[3][0].x;
    } else if shape.matching == MATCH_FREQUENCIES && progress.cursor.e > 0.0 {
        radius = cross_2d(by_e, by_spin) / cross_2d(by_gap, by_e);
        e = cross_2d(by_spin, by_gap) / cross_2d(by_gap, by_e) / progress.cursor.e;
    }
    let along = progress.cursor.e * step.decay[0].x * (radius - task.slope * e);
    progress.cursor.delta_e = e - along;
    progress.cursor.delta_t = (task.slope * along - radius) / step.gap_rate[0].x;
}

fn advance(step: Step, carried: Carried) {
    var index = progress.cursor.patch_index;
    if step.end < progress.cursor.x && step.end <= settings.edges[index + 1u] && index + 1u < shape.patches {
        index++;
    } else if step.end >= progress.cursor.x && step.end >= settings.edges[index] && index > 0u {
        index--;
    }
    progress.cursor = Cursor(step.end, step.e[1].w, end_of(step.t), step.stored_decay, carried.e[1].w, carried.t[1].w, index);
    progress.steps++;
}
