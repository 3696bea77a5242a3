// Starts that are stated by the time to the stopping gap, one step at a time.

fn begin(stage: u32, x: Real, e: Real) {
    progress.stage = stage;
    progress.start = vec2(x, e);
    restart(x, e);
}

// gap^(1/4) at `room` above the stopping gap, within the table.
fn root_of_room(room: Real) -> Real {
    return min(sqrt(sqrt(fourth(settings.stop) + room)), settings.edges[0]);
}

fn guess_gap() -> Real {
    let edge = task.slope * task.e + task.isco + fourth(settings.stop);
    let time = 51.2 * task.time * sqrt(1.0 - task.e * task.e) / fourth(edge);
    let near = sqrt(0.05 * time);
    return root_of_room(edge * select(sqrt(sqrt(1.0 + 4.0 * near + time)) - 1.0, near, time < 1e-4));
}

fn backward_length() -> Real {
    let cursor = progress.cursor;
    let gap = fourth(cursor.x);
    let climb = 4.0 * gap * cursor.decay / (gap + task.slope * cursor.e) * cursor.e;
    let headroom = 0.7 * (settings.layer.x - cursor.e) * cursor.x / max(climb, 1e-30);
    return select(min(stride(), headroom), 0.0, progress.steps == 0u);
}

fn trace_back(step: Step) {
    let excess = line(step.e, 1.0, -settings.max_e);
    var place = place_at(2.0);
    var at_edge = excess[1].w > 0.0;
    if at_edge {
        place = place_of_zero(excess, first_positive(excess, 1u));
    }
    if -end_of(step.t) >= task.time {
        let in_time = place_of_value(step.t, step.time_slope, -task.time);
        if in_time.tau <= place.tau {
            place = in_time;
            at_edge = false;
        }
    }
    if place.tau <= 1.0 {
        progress.marks = select(0u, AT_EDGE, at_edge);
        begin(TRYING, progress.cursor.x + place.tau * step.h, select(value_at(place, step.e), settings.max_e, at_edge));
    } else if step.end >= settings.edges[0] {
        progress.marks = AT_EDGE;
        begin(TRYING, settings.edges[0], step.e[1].w);
    } else {
        advance(step, Carried());
    }
}

// One step of a trial inspiral. After its last, Newton's method moves the start.
fn try_start(step: Step) {
    if progress.steps == 0u {
        progress.start_rates = vec2(step.gap_rate[0].x, step.decay[0].x * progress.start.y);
        progress.cursor.delta_e = 1.0;
        progress.cursor.delta_t = -task.slope / step.gap_rate[0].x;
    }
    advance(step, carry(step, Nodes(), Nodes()));
    if step.end > settings.stop {
        return;
    }
    let time_by_e = progress.cursor.delta_t + task.slope * progress.cursor.delta_e / step.gap_rate[1].w;
    let close = settings.close[u32(task.rings)];
    progress.rounds++;
    if task.kind == KIND_TIME {
        improve_gap(time_by_e, close);
    } else {
        improve_orbit(time_by_e, close);
    }
    if progress.stage == TRYING && progress.rounds >= MAX_TRIALS {
        progress.stage = OVER;
    }
}

fn improve_gap(time_by_e: Real, close: Real) {
    let time = progress.cursor.t;
    let miss = task.time / time - 1.0;
    if progress.start.x == settings.edges[0] && miss > 1e-12 {
        progress.marks = AT_EDGE;
        begin(EVOLVING, progress.start.x, task.e);
        return;
    }
    let room = fourth(progress.start.x) - fourth(settings.stop);
    let power = room * (-1.0 / progress.start_rates.x - time_by_e * progress.start_rates.y) / time;
    var factor = 1.0 + miss / power * (1.0 + 0.5 * miss * (1.0 / power - 1.0));
    if abs(miss) >= 1e-3 {
        factor = Real(pow(f32(task.time / time), f32(1.0 / power)));
    }
    begin(select(TRYING, EVOLVING, abs(miss) < close), root_of_room(room * factor), task.e);
}

fn improve_orbit(time_by_e: Real, close: Real) {
    let end = progress.cursor;
    let x = progress.start.x;
    let at_edge = progress.marks == AT_EDGE;
    let across = (task.e - end.e) / end.delta_e;
    var along = -(task.time - end.t - time_by_e * across) * progress.start_rates.x;
    if at_edge {
        along = select(Real(), -across / progress.start_rates.y, x < settings.edges[0]);
    }
    let near = abs(task.e - end.e) <= close * task.e && (at_edge || abs(task.time - end.t) <= close * task.time);
    let e = min(progress.start.y + across + progress.start_rates.y * along, settings.max_e);
    begin(select(TRYING, EVOLVING, near), min(x + along / (4.0 * x * x * x), settings.edges[0]), e);
}
