// A step with everything that is reported: the time, the phases and the shifts.

// The places on the board of a step's record. An integral has its means there, and starts at the cursor.
// DECAY, GAP_RATE and the frequencies keep the places that they have among the functions.
const TIME = 6u;
const TIME_SLOPE = 7u;
const GAP = 8u;
const ECCENTRICITY = 9u;
const PHASES = 10u;
const DELTA_PHASES = 12u;
const DELTA_P = 14u;
const DELTA_E = 15u;
// These two replace functions that are no longer needed.
const LOG_OMEGA_R = DECAY_BY_E;
// Nodes 0 and 1 hold δe and δt − sGδe at the end of the step.
const CARRIED = TIME_BY_E;

// Integrates the time, the phases and the shifts, and puts the record on the board: theory (6.9) to (6.12).
fn record_step(step: Step, is_evolving: bool) {
    let carried = carry_shifts(step);
    let shifts = shifts_at_equal_times(step, carried);
    post(LOG_OMEGA_R, shifts.log_omega.x);
    post(TIME_SLOPE, step.time_slope);
    post(GAP, step.gap);
    post(ECCENTRICITY, step.e);
    post(DELTA_P, shifts.p);
    post(DELTA_E, shifts.e);
    post(TIME, mean(step.time_slope));
    if is_evolving {
        for (var which = 0u; which < 2u; which++) {
            let rate = tabulated(OMEGA + which) * step.time_slope;
            post(PHASES + which, mean(rate));
            post(DELTA_PHASES + which, mean(rate * shifts.log_omega[which]));
        }
    }
    if node == END {
        board[CARRIED][8u * member] = carried.e;
        board[CARRIED][8u * member + 1u] = carried.t;
    }
    workgroupBarrier();
}

// The cursor at the end of the recorded step.
fn end_of_step(x: Real) -> Cursor {
    var end = company[member].cursor;
    end.x = x;
    end.e = posted(ECCENTRICITY, END);
    end.t += posted(TIME, END);
    end.decay = posted(DECAY, END);
    end.gap_rate = posted(GAP_RATE, END);
    end.delta_e = posted(CARRIED, 0u);
    end.delta_t = posted(CARRIED, 1u);
    for (var which = 0u; which < 2u; which++) {
        end.phase[which] += posted(PHASES + which, END);
        end.omega[which] = posted(OMEGA + which, END);
        end.delta_phase[which] += posted(DELTA_PHASES + which, END);
    }
    end.delta_p = posted(DELTA_P, END);
    end.log_omega_r = posted(LOG_OMEGA_R, END);
    return end;
}

// Moves the end of the record to where a leap has landed.
fn end_record_on(end: Cursor) {
    let start = &company[member].cursor;
    let e_defect = end.e - posted(ECCENTRICITY, END);
    for (var index = 0u; index < 8u; index++) {
        board[ECCENTRICITY][8u * member + index] += tau_of(index) * e_defect;
    }
    end_integral_on(TIME, end.t - start.t);
    for (var which = 0u; which < 2u; which++) {
        end_integral_on(PHASES + which, end.phase[which] - start.phase[which]);
        end_integral_on(DELTA_PHASES + which, end.delta_phase[which] - start.delta_phase[which]);
    }
}

// Adds a constant to a rate, so that its integral over the step is `total`.
fn end_integral_on(means: u32, total: Real) {
    let defect = total - posted(means, END);
    for (var index = 0u; index < 8u; index++) {
        board[means][8u * member + index] += defect;
    }
}
