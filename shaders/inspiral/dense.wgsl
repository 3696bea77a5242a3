// The samples within a step. Here the eight invocations are eight samples.
//
// The CPU keeps all steps of an inspiral, and reads them once it knows the end. The shader has no room
// for that. It finds the end's time by a quick pass like a trial's, and then samples each step at once.

// The number of samples up to the time `t`.
fn samples_until(t: Real) -> u32 {
    let spacing = company[member].spacing;
    if t >= spacing * (settings.samples - 1.0) {
        return u32(settings.samples);
    }
    return u32(max(t / spacing, 0.0)) + 1u;
}

// Writes the samples from `first` up to `end`, which lie in the recorded step.
fn write_samples(first: u32, end: u32) {
    let start = &company[member].cursor;
    let row = u32(company_entries[member].row);
    for (var index = first + node; index < end; index += 8u) {
        let point = &points[row * u32(settings.samples) + index];
        let t = company[member].spacing * Real(index);
        let place = place_at(tau_of_value(TIME, TIME_SLOPE, t - start.t));
        let gap = value_at(place, GAP);
        let e = value_at(place, ECCENTRICITY);
        point.t = t;
        point.gap = gap;
        point.p = separatrix_at(own_task().separatrix, e) + gap;
        point.e = e;
        point.delta_p = value_at(place, DELTA_P);
        point.delta_e = value_at(place, DELTA_E);
        for (var which = 0u; which < 2u; which++) {
            point.phase[which] = integral_at(place, start.phase[which], PHASES + which);
            point.omega[which] = value_at(place, OMEGA + which);
            point.delta_phase[which] = integral_at(place, start.delta_phase[which], DELTA_PHASES + which);
        }
    }
}
