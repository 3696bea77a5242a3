// An inspiral from its start to its end, one step at a time. One invocation takes one inspiral.
//
// Where the CPU has nested loops, this has the stages of `Progress`. Each `tick` takes one step and
// hands it to the current stage. So an inspiral can pause after any step, and go on in the next dispatch.

// For r, then φ.
alias NodesPair = array<Nodes, 2>;
alias IntegralPair = array<Integral, 2>;

// What is reported of a step besides its path. The shifts are at equal times.
struct FullStep {
    delta_gap: Nodes,
    delta_p: Nodes,
    delta_e: Nodes,
    // δ ln Ω_r
    log_omega_r: Nodes,
    omega: NodesPair,
    phase: IntegralPair,
    delta_phase: IntegralPair,
    carried: CarriedShifts,
}

// Theory (4.7) to (4.11), (6.9) and (6.12).
fn complete_step(step: Step) -> FullStep {
    // Ω_r, Ω_φ, δλ and δ ln G.
    let second = more_functions(1u, step);
    // A_r, A_φ, B_r and B_φ.
    let slopes = more_functions(2u, step);
    // δ ln Ω_r, δ ln Ω_φ, C and δp_s.
    let spin = more_functions(3u, step);
    if progress.steps == 0u {
        match_start(step, slopes, spin);
    }
    var full: FullStep;
    full.carried = carry_shifts(step, second[2], second[3]);
    full.omega = NodesPair(second[0], second[1]);

    // The spinning body moves along its path to the non-spinning body's time.
    let lag = affine(times(full.carried.t, step.gap_rate), -1.0, 0.0);
    let e_slope = times(step.e, step.decay);
    full.delta_gap = plus(lag, affine(full.carried.e, -task.slope, 0.0));
    full.delta_e = plus(times(e_slope, full.delta_gap), full.carried.e);
    let delta_c = plus(times(affine(e_slope, task.slope, 0.0), full.delta_gap), lag);
    let e_delta_e = times(step.e, full.delta_e);
    full.delta_p = plus(times(spin[2], e_delta_e), plus(delta_c, spin[3]));
    full.log_omega_r = plus(times(slopes[0], delta_c), plus(times(slopes[2], e_delta_e), spin[0]));
    let log_omega_phi = plus(times(slopes[1], delta_c), plus(times(slopes[3], e_delta_e), spin[1]));

    let radial = times(second[0], step.time_slope);
    let azimuthal = times(second[1], step.time_slope);
    full.phase = IntegralPair(integral(progress.phase.x, radial), integral(progress.phase.y, azimuthal));
    full.delta_phase = IntegralPair(
        integral(progress.delta_phase.x, times(radial, full.log_omega_r)),
        integral(progress.delta_phase.y, times(azimuthal, log_omega_phi)),
    );
    return full;
}

fn point_at(place: Place, step: Step, full: FullStep) -> Point {
    return Point(
        integral_at(place, step.t),
        value_at(place, step.gap),
        value_at(place, step.e),
        Two(integral_at(place, full.phase[0]), integral_at(place, full.phase[1])),
        Two(value_at(place, full.omega[0]), value_at(place, full.omega[1])),
        value_at(place, full.delta_p),
        value_at(place, full.delta_e),
        Two(integral_at(place, full.delta_phase[0]), integral_at(place, full.delta_phase[1])),
    );
}

// δΦ_r has a peak where δΩ_r falls through zero.
fn note_radial_peak(full: FullStep) {
    var peak = max(records[row].outcome.max_delta_phase_r, end_of(full.delta_phase[0]));
    for (var index = 1u; index < 8u; index++) {
        if node(full.log_omega_r, index - 1u) > 0.0 && node(full.log_omega_r, index) <= 0.0 {
            peak = max(peak, integral_at(place_of_zero(full.log_omega_r, index), full.delta_phase[0]));
        }
    }
    records[row].outcome.max_delta_phase_r = peak;
}

// Theory (4.18).
fn note_end_of_linearity(step: Step, full: FullStep) {
    let outcome = &records[row].outcome;
    let shift = affine(full.delta_p, task.shift_scale, 0.0);
    let minus_allowed = affine(step.gap, -LINEAR_LIMIT, 0.0);
    let beyond = plus(Nodes(abs(shift[0]), abs(shift[1])), minus_allowed);
    if outcome.linear_until < 0.0 && any_positive(beyond) {
        let index = first_positive(beyond, 0u);
        outcome.linear_until = step.t.start;
        if index > 0u {
            // Unlike |δp|, this is smooth, so it can be interpolated.
            let sign = select(Real(-1.0), Real(1.0), node(shift, index) > 0.0);
            let excess = plus(affine(shift, sign, 0.0), minus_allowed);
            outcome.linear_until = integral_at(place_of_zero(excess, index), step.t);
        }
    }
}

// Notes the end of the last step, and the shifts there at equal gaps: theory (4.17).
fn note_end(step: Step, full: FullStep) {
    let outcome = &records[row].outcome;
    let end = point_at(place_at(1.0), step, full);
    let delay = -at_end(full.delta_gap) / at_end(step.gap_rate);
    outcome.end = end;
    outcome.plunge = Three(delay, end.delta_phase[0] + end.omega[0] * delay, end.delta_phase[1] + end.omega[1] * delay);
    outcome.linear_until = select(outcome.linear_until, end.t, outcome.linear_until < 0.0);
    progress.marks |= DONE | select(0u, DURATION, progress.duration_tries > 0u);
}

// Adds a step to the summary.
fn note_step(step: Step, full: FullStep, last: bool) {
    if progress.steps == 0u {
        let outcome = &records[row].outcome;
        outcome.start = Two(progress.start_x, progress.start_e);
        outcome.start_shifts = Two(at_start(full.delta_p), at_start(full.delta_e));
        // It stays negative until the shifts stop being linear.
        outcome.linear_until = -1.0;
    }
    note_radial_peak(full);
    note_end_of_linearity(step, full);
    if any_positive(plus(step.e, affine(step.gap, -RINGING_SLOPE, -task.corner))) {
        progress.marks |= RINGING;
    }
    if last {
        note_end(step, full);
    }
}

// Writes some of the samples within a step, and says whether that was all of them.
fn take_samples(step: Step, full: FullStep, last: bool) -> bool {
    let spacing = records[row].outcome.end.t / Real(shape.samples - 1u);
    for (var count = 0u; count < SAMPLES_PER_TICK; count++) {
        let t = spacing * Real(progress.next_sample);
        if progress.next_sample == shape.samples || (t > end_of(step.t) && !last) {
            return true;
        }
        var point = point_at(place_of_value(step.t, step.time_slope, t), step, full);
        point.t = t;
        points[row * shape.samples + progress.next_sample] = point;
        progress.next_sample++;
    }
    return false;
}

// Uses one step of the pass for the summary, or of the pass for the samples.
fn evolve(step: Step) {
    // A step that passes the duration is taken again with an interpolated length, and once more with
    // the correction of theory (6.14).
    if progress.duration_tries == 0u && end_of(step.t) > task.duration {
        progress.duration_h = step.h * place_of_value(step.t, step.time_slope, task.duration).tau;
        progress.duration_tries = 1u;
        return;
    }
    if progress.duration_tries == 1u {
        progress.duration_h *= 1.0 + (task.duration - end_of(step.t)) / at_end(step.time_slope);
        progress.duration_tries = 2u;
        return;
    }
    let last = progress.duration_tries > 0u || step.end <= settings.stop;
    let full = complete_step(step);
    if progress.stage == EVOLVING {
        note_step(step, full, last);
    } else if !take_samples(step, full, last) {
        return;
    }
    advance(step, full.carried);
    progress.phase = vec2(end_of(full.phase[0]), end_of(full.phase[1]));
    progress.delta_phase = vec2(end_of(full.delta_phase[0]), end_of(full.delta_phase[1]));
    if last {
        // Samples need the end's time, so they take a second pass over the same steps.
        let needs_samples = progress.stage == EVOLVING && shape.samples > 0u;
        begin(select(OVER, SAMPLING, needs_samples), progress.start_x, progress.start_e);
        progress.phase = vec2<Real>();
        progress.delta_phase = vec2<Real>();
        progress.duration_tries = 0u;
    }
}

// Takes one step, and hands it to the current stage.
fn tick() {
    let cursor = progress.cursor;
    var end = max(max(cursor.x - step_length(), settings.edges[cursor.patch_index + 1u]), settings.stop);
    if progress.stage == BACKWARDS {
        end = min(cursor.x + backward_length(), settings.edges[cursor.patch_index]);
    }
    var h = end - cursor.x;
    if progress.duration_tries > 0u {
        h = progress.duration_h;
        end = cursor.x + h;
    }
    // The search needs only the first four functions.
    sum_over_spin(select(1u, 4u, progress.stage >= EVOLVING));
    let step = take_step(h, end);
    switch progress.stage {
        case BACKWARDS: { step_backwards(step); }
        case TRYING: { step_trial(step); }
        default: { evolve(step); }
    }
    if progress.steps >= MAX_STEPS || (progress.stage >= EVOLVING && !(progress.cursor.e <= settings.top)) {
        progress.stage = OVER;
    }
}

// Some drivers silently end every loop once an invocation has made too many iterations. Then this loop
// ends early too. It adds 1 in each round, but reads a buffer so that the compiler cannot remove it.
fn loops_are_cut() -> bool {
    var rounds = 0u;
    for (var count = 0u; count < shape.ticks + 2u; count++) {
        rounds += 1u + min(counts[count % arrayLength(&counts)] >> 16u, 1u);
    }
    return rounds != shape.ticks + 2u;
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
            begin(TRYING, x_at_height(guess_height()), task.e);
        } else if task.kind == KIND_FINAL {
            begin(BACKWARDS, settings.stop, task.e);
        } else {
            begin(EVOLVING, task.x, task.e);
        }
    }
    for (var count = 0u; count < shape.ticks && progress.stage != OVER; count++) {
        tick();
    }
    if loops_are_cut() {
        progress.stage = OVER;
        progress.marks = CUT_SHORT;
    }
    records[row].progress = progress;
    records[row].outcome.marks = Real(progress.marks | select(0u, FINISHED, progress.stage == OVER));
}
