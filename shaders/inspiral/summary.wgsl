// What the summary of an inspiral takes from each step.

// Adds the recorded step to the summary.
fn note_step() {
    let progress = &company[member];
    var is_large = false;
    for (var index = 0u; index < 8u; index++) {
        let gap = posted(GAP, index);
        is_large = is_large || abs(posted(DELTA_P, index) * own_task().shift_scale) > gap * LINEAR_LIMIT;
        if posted(ECCENTRICITY, index) > gap * RINGING_SLOPE + own_task().corner {
            progress.marks |= RINGING;
        }
    }
    note_radial_peak();
    if is_large && progress.linear_until < 0.0 {
        progress.linear_until = end_of_linearity();
    }
}

// δΦ_r has a peak where δΩ_r falls through zero.
fn note_radial_peak() {
    let progress = &company[member];
    var falls = 0u;
    for (var index = 1u; index < 8u; index++) {
        falls |= u32(posted(LOG_OMEGA_R, index - 1u) > 0.0 && posted(LOG_OMEGA_R, index) <= 0.0) << index;
    }
    while falls != 0u {
        let place = place_at(tau_of_zero(posted_nodes(LOG_OMEGA_R), firstTrailingBit(falls)));
        let peak = integral_at(place, progress.cursor.delta_phase[0], DELTA_PHASES);
        progress.max_delta_phase_r = max(progress.max_delta_phase_r, peak);
        falls &= falls - 1u;
    }
}

// The time of theory (4.18), which lies in this step.
fn end_of_linearity() -> Real {
    let start = company[member].cursor.t;
    let delta_p = posted_nodes(DELTA_P);
    let gap = posted_nodes(GAP);
    let shift = Nodes(delta_p[0] * own_task().shift_scale, delta_p[1] * own_task().shift_scale);
    let allowed = Nodes(gap[0] * LINEAR_LIMIT, gap[1] * LINEAR_LIMIT);
    let after = first_positive(Nodes(abs(shift[0]) - allowed[0], abs(shift[1]) - allowed[1]), 0u);
    if after == 0u {
        return start;
    }
    // Unlike |δp|, this is smooth, so it can be interpolated.
    let sign = select(Real(-1.0), Real(1.0), node_of(shift, after) > 0.0);
    let excess = Nodes(shift[0] * sign - allowed[0], shift[1] * sign - allowed[1]);
    return integral_at(place_at(tau_of_zero(excess, after)), start, TIME);
}

// Adds the end of a step or of a leap to the summary.
fn note_cursor(cursor: Cursor) {
    let progress = &company[member];
    progress.max_delta_phase_r = max(progress.max_delta_phase_r, cursor.delta_phase[0]);
    if cursor.e > fourth_power(cursor.x) * RINGING_SLOPE + own_task().corner {
        progress.marks |= RINGING;
    }
}

fn is_nearly_large(cursor: Cursor) -> bool {
    return abs(cursor.delta_p * own_task().shift_scale) > fourth_power(cursor.x) * (LINEAR_LIMIT * LINEAR_MARGIN);
}

// Whether the summary can do without the steps between the cursor and `end`.
fn is_quiet(end: Cursor) -> bool {
    let start = company[member].cursor;
    if company[member].linear_until < 0.0 && (is_nearly_large(start) || is_nearly_large(end)) {
        return false;
    }
    // These are three values of δ ln Ω_r. If it turns between the ends, it must stay well away from zero.
    let first = start.log_omega_r;
    let middle = (end.delta_phase[0] - start.delta_phase[0]) / (end.phase[0] - start.phase[0]);
    let last = end.log_omega_r;
    let turns = (middle - first) * (last - middle) < 0.0;
    let stays_away = first * last > 0.0 && middle * (first + last) > 0.25 * (first + last) * (first + last);
    let falls_through_zero = first > 0.0 && last <= 0.0;
    return !falls_through_zero && (!turns || stays_away);
}

// The outcome of an inspiral that ends at its cursor: theory (4.7) and (4.17).
fn outcome_at_end() -> Outcome {
    let progress = &company[member];
    let at = progress.cursor;
    let delta_gap = -at.delta_t * at.gap_rate - own_task().slope * at.delta_e;
    let delta_e = at.delta_e + at.e * at.decay * delta_gap;
    let delay = -delta_gap / at.gap_rate;
    return Outcome(
        Point(at.t, fourth_power(at.x), 0.0, at.e, at.phase, at.omega, at.delta_p, delta_e, at.delta_phase),
        progress.start,
        progress.start_shifts,
        progress.max_delta_phase_r,
        select(progress.linear_until, at.t, progress.linear_until < 0.0),
        Three(delay, at.delta_phase[0] + at.omega[0] * delay, at.delta_phase[1] + at.omega[1] * delay),
        Real(progress.marks | FINISHED),
    );
}
