// An inspiral from its start to its end, one step at a time. One invocation takes one inspiral.

// For r, then φ.
alias NodesPair = array<Nodes, 2>;
alias IntegralPair = array<Integral, 2>;

// A step with everything that is reported.
struct Leg {
    delta_gap: Nodes,
    delta_p: Nodes,
    delta_e: Nodes,
    // δ ln Ω_r
    rising: Nodes,
    omega: NodesPair,
    phase: IntegralPair,
    delta_phase: IntegralPair,
    carried: Carried,
}

fn finish_leg(step: Step) -> Leg {
    let second = more_functions(1u, step);
    let slopes = more_functions(2u, step);
    let spin = more_functions(3u, step);
    if progress.steps == 0u {
        match_start(step, slopes, spin);
    }
    var leg: Leg;
    leg.carried = carry(step, second[2], second[3]);
    leg.omega = NodesPair(second[0], second[1]);

    // The spinning body moves along its path to the non-spinning body's time.
    let lag = line(times(leg.carried.t, step.gap_rate), -1.0, 0.0);
    let e_slope = times(step.e, step.decay);
    leg.delta_gap = plus(lag, line(leg.carried.e, -task.slope, 0.0));
    leg.delta_e = plus(times(e_slope, leg.delta_gap), leg.carried.e);
    let radius = plus(times(line(e_slope, task.slope, 0.0), leg.delta_gap), lag);
    let e_shift = times(step.e, leg.delta_e);
    leg.delta_p = plus(times(spin[2], e_shift), plus(radius, spin[3]));
    leg.rising = plus(times(slopes[0], radius), plus(times(slopes[2], e_shift), spin[0]));
    let turning = plus(times(slopes[1], radius), plus(times(slopes[3], e_shift), spin[1]));

    let radial = times(second[0], step.time_slope);
    let azimuthal = times(second[1], step.time_slope);
    leg.phase = IntegralPair(integral(progress.phase.x, radial), integral(progress.phase.y, azimuthal));
    leg.delta_phase = IntegralPair(
        integral(progress.delta_phase.x, times(radial, leg.rising)),
        integral(progress.delta_phase.y, times(azimuthal, turning)),
    );
    return leg;
}

fn point_at(place: Place, step: Step, leg: Leg) -> Point {
    return Point(
        integral_at(place, step.t),
        value_at(place, step.gap),
        value_at(place, step.e),
        Two(integral_at(place, leg.phase[0]), integral_at(place, leg.phase[1])),
        Two(value_at(place, leg.omega[0]), value_at(place, leg.omega[1])),
        value_at(place, leg.delta_p),
        value_at(place, leg.delta_e),
        Two(integral_at(place, leg.delta_phase[0]), integral_at(place, leg.delta_phase[1])),
    );
}

// Notes what happens along a leg: the radial shift's peak, the end of linearity, the ringing corner.
fn record(step: Step, leg: Leg, last: bool) {
    let outcome = &records[row].outcome;
    if progress.steps == 0u {
        outcome.start = Two(progress.start.x, progress.start.y);
        outcome.start_shifts = Two(leg.delta_p[0].x, leg.delta_e[0].x);
        outcome.linear_until = -1.0;
    }
    var peak = max(outcome.max_delta_phase_r, end_of(leg.delta_phase[0]));
    for (var index = 1u; index < 8u; index++) {
        if node(leg.rising, index - 1u) > 0.0 && node(leg.rising, index) <= 0.0 {
            peak = max(peak, integral_at(place_of_zero(leg.rising, index), leg.delta_phase[0]));
        }
    }
    outcome.max_delta_phase_r = peak;

    let shift = line(leg.delta_p, task.shift_scale, 0.0);
    let allowed = line(step.gap, -0.1, 0.0);
    let beyond = plus(Nodes(abs(shift[0]), abs(shift[1])), allowed);
    if outcome.linear_until < 0.0 && any_positive(beyond) {
        let index = first_positive(beyond, 0u);
        outcome.linear_until = step.t.start;
        if index > 0u {
            let excess = plus(line(shift, select(Real(-1.0), Real(1.0), node(shift, index) > 0.0), 0.0), allowed);
            outcome.linear_until = integral_at(place_of_zero(excess, index), step.t);
        }
    }
    if any_positive(plus(step.e, line(step.gap, -RINGING_SLOPE, -RINGING_E))) {
        progress.marks |= ECCENTRIC_AND_CLOSE;
    }
    if last {
        let end = point_at(place_at(1.0), step, leg);
        let delay = -leg.delta_gap[1].w / step.gap_rate[1].w;
        outcome.end = end;
        outcome.plunge = Three(delay, end.delta_phase[0] + end.omega[0] * delay, end.delta_phase[1] + end.omega[1] * delay);
        outcome.linear_until = select(outcome.linear_until, end.t, outcome.linear_until < 0.0);
        progress.marks |= DONE | select(0u, DURATION, progress.last_tries > 0u);
    }
}

// Writes some of the samples within a leg, and says whether that was all of them.
fn take_samples(step: Step, leg: Leg, last: bool) -> bool {
    let spacing = records[row].outcome.end.t / Real(shape.samples - 1u);
    for (var count = 0u; count < SAMPLES_PER_TICK; count++) {
        let t = spacing * Real(progress.next_sample);
        if progress.next_sample == shape.samples || (t > end_of(step.t) && !last) {
            return true;
        }
        var point = point_at(place_of_value(step.t, step.time_slope, t), step, leg);
        point.t = t;
        points[row * shape.samples + progress.next_sample] = point;
        progress.next_sample++;
    }
    return false;
}

fn evolve(step: Step) {
    // A step past the duration is taken again, shortened to end on it; then once more, for the rest.
    if progress.last_tries == 0u && end_of(step.t) > task.duration {
        progress.last_h = step.h * place_of_value(step.t, step.time_slope, task.duration).tau;
        progress.last_tries = 1u;
        return;
    }
    if progress.last_tries == 1u {
        progress.last_h *= 1.0 + (task.duration - end_of(step.t)) / step.time_slope[1].w;
        progress.last_tries = 2u;
        return;
    }
    let last = progress.last_tries > 0u || step.end <= settings.stop;
    let leg = finish_leg(step);
    if progress.stage == EVOLVING {
        record(step, leg, last);
    } else if !take_samples(step, leg, last) {
        return;
    }
    advance(step, leg.carried);
    progress.phase = vec2(end_of(leg.phase[0]), end_of(leg.phase[1]));
    progress.delta_phase = vec2(end_of(leg.delta_phase[0]), end_of(leg.delta_phase[1]));
    if last {
        // Samples need the end's time, so they take a second pass over the same steps.
        begin(select(OVER, SAMPLING, progress.stage == EVOLVING && shape.samples > 0u), progress.start.x, progress.start.y);
        progress.phase = vec2<Real>();
        progress.delta_phase = vec2<Real>();
        progress.last_tries = 0u;
    }
}

fn tick() {
    let cursor = progress.cursor;
    var end = max(max(cursor.x - stride(), settings.edges[cursor.patch_index + 1u]), settings.stop);
    if progress.stage == TRACING_BACK {
        end = min(cursor.x + backward_length(), settings.edges[cursor.patch_index]);
    }
    var h = end - cursor.x;
    if progress.last_tries > 0u {
        h = progress.last_h;
        end = cursor.x + h;
    }
    hold_patch(select(1u, 4u, progress.stage >= EVOLVING));
    let step = take_step(h, end);
    switch progress.stage {
        case TRACING_BACK: { trace_back(step); }
        case TRYING: { try_start(step); }
        default: { evolve(step); }
    }
    if progress.steps >= MAX_STEPS || (progress.stage >= EVOLVING && !(progress.cursor.e <= settings.layer.x)) {
        progress.stage = OVER;
    }
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    row = id.x;
    if row >= arrayLength(&tasks) || records[row].progress.stage == OVER {
        return;
    }
    task = tasks[row];
    progress = records[row].progress;
    if progress.stage == NEW {
        if task.kind == KIND_TIME {
            begin(TRYING, guess_gap(), task.e);
        } else if task.kind == KIND_FINAL {
            begin(TRACING_BACK, settings.stop, task.e);
        } else {
            begin(EVOLVING, task.x, task.e);
        }
    }
    for (var count = 0u; count < shape.ticks && progress.stage != OVER; count++) {
        tick();
    }
    // Some drivers silently cut every loop short after too many iterations. Then this one is cut too.
    var canary = 0u;
    for (var count = 0u; count < shape.ticks + 2u; count++) {
        canary += 1u + min(counts[count % arrayLength(&counts)] >> 16u, 1u);
    }
    if canary != shape.ticks + 2u {
        progress.stage = OVER;
        progress.marks = CUT_SHORT;
    }
    records[row].progress = progress;
    records[row].outcome.marks = Real(progress.marks | select(0u, FINISHED, progress.stage == OVER));
}
