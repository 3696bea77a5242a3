// The linear spin shifts along a step.

// δe and δt − sGδe at equal gaps.
struct CarriedShifts {
    e: Real,
    t: Real,
}

// Theory (6.10) and (6.11).
fn carry_shifts(step: Step) -> CarriedShifts {
    let cursor = &company[member].cursor;
    let factor = exponential(integrate(tabulated(DECAY_BY_E) * step.gap_slope));
    let source = tabulated(DECAY_BY_SPIN) * step.gap_slope * cursor.e / factor;
    let e = step.growth * factor * (integrate(source) + cursor.delta_e);
    let per_e = tabulated(TIME_BY_E) * e - tabulated(DECAY_BY_SPIN) * own_task().slope;
    let rate_in_time = step.e * per_e + tabulated(TIME_BY_SPIN);
    return CarriedShifts(e, integrate(rate_in_time * step.time_slope) + cursor.delta_t);
}

struct EqualTimeShifts {
    p: Real,
    e: Real,
    log_omega: Pair,
}

// Theory (4.7) to (4.11).
fn shifts_at_equal_times(step: Step, carried: CarriedShifts) -> EqualTimeShifts {
    let s = own_task().slope;
    let lag = -carried.t * tabulated(GAP_RATE);
    let gap = lag - carried.e * s;
    let e_slope = step.e * tabulated(DECAY);
    let e = e_slope * gap + carried.e;
    // The shift of c = g + se, with its large parts cancelled by hand.
    let delta_c = e_slope * s * gap + lag;
    let e_delta_e = step.e * e;
    let at_fixed_c = tabulated_pair(OMEGA_BY_E) * e_delta_e + tabulated_pair(OMEGA_BY_SPIN);
    let p = tabulated(SEPARATRIX_BY_E) * e_delta_e + (delta_c + tabulated(SEPARATRIX_BY_SPIN));
    return EqualTimeShifts(p, e, tabulated_pair(OMEGA_BY_GAP) * delta_c + at_fixed_c);
}

fn tabulated_pair(first: u32) -> Pair {
    return Pair(tabulated(first), tabulated(first + 1u));
}

// Sets the cursor's shifts to those of the matching: theory (4.13) to (4.16).
fn match_start() {
    let cursor = &company[member].cursor;
    let s = own_task().slope;
    let by_gap = tabulated_pair(OMEGA_BY_GAP);
    let by_e = tabulated_pair(OMEGA_BY_E);
    let by_spin = tabulated_pair(OMEGA_BY_SPIN);
    // The shifts of c = g + se and of e, at equal times. Ω_φ and e are matched unless a branch says otherwise.
    var delta_c = -by_spin.y / by_gap.y;
    var delta_e = Real();
    if settings.matching == MATCH_ORBIT {
        delta_c = -tabulated(SEPARATRIX_BY_SPIN);
    } else if settings.matching == MATCH_FREQUENCIES && cursor.e > 0.0 {
        delta_c = cross_2d(by_e, by_spin) / cross_2d(by_gap, by_e);
        delta_e = cross_2d(by_spin, by_gap) / cross_2d(by_gap, by_e) / cursor.e;
    }
    let along_path = cursor.e * tabulated(DECAY) * (delta_c - s * delta_e);
    cursor.delta_e = delta_e - along_path;
    cursor.delta_t = (s * along_path - delta_c) / tabulated(GAP_RATE);
}

fn cross_2d(x: Pair, y: Pair) -> Real {
    return x.x * y.y - x.y * y.x;
}
