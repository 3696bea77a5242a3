// A leap across a whole cell: theory (6.22) and (6.23). Here the eight invocations are eight functions.

// Puts the `Flow` of leap.rs on the board, eight functions to a line.
fn post_flow(cell: u32, with_spin: bool) {
    let layer = LayerAtGap(cells[cell].leap_inverse_width, cells[cell].leap_factor, cells[cell].bend);
    let coordinate = coordinate_of(layer, company[member].cursor.e);
    let slice = Slice(cell, false, true, Nodes());
    post(0u, evaluate(slice, PAIRS, coordinate, false).x);
    var shifts = Pair();
    if with_spin {
        shifts = evaluate(slice, PAIRS + 1u, coordinate, true);
    }
    post(1u, shifts.x);
    post(2u, shifts.y);
    workgroupBarrier();
}

// The number at this place in a `Flow`. The host defines the places of its fields.
fn flow(place: u32) -> Real {
    return posted(place / 8u, place % 8u);
}

// The `Response` at this place in a `Flow`, to the shifts at `start`.
fn response(place: u32, start: Cursor) -> Real {
    return flow(place) * start.delta_t + flow(place + 1u) * (start.e * start.delta_e) + flow(place + 2u);
}

fn end_of_leap(cell: u32) -> Cursor {
    let start = company[member].cursor;
    var end = start;
    end.x = cells[cell].inner;
    end.e *= flow(FLOW_GROWTH);
    end.t += flow(FLOW_T);
    end.decay = flow(FLOW_DECAY);
    end.gap_rate = flow(FLOW_GAP_RATE);
    end.delta_e = flow(FLOW_E_BY_E) * start.delta_e + flow(FLOW_DRIVEN_E) * start.e;
    end.delta_t = start.delta_t + flow(FLOW_T_BY_E) * (start.e * start.delta_e) + flow(FLOW_DRIVEN_T);
    for (var which = 0u; which < 2u; which++) {
        end.phase[which] += flow(FLOW_PHASE + which);
        end.omega[which] = flow(FLOW_OMEGA + which);
        end.delta_phase[which] += response(FLOW_DELTA_PHASE + 3u * which, start);
    }
    end.delta_p = response(FLOW_DELTA_P, start);
    end.log_omega_r = response(FLOW_LOG_OMEGA_R, start);
    return end;
}
