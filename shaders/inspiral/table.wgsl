// The table's coordinates and scales. The host defines the indices of its functions.

fn fourth_power(x: Real) -> Real {
    return (x * x) * (x * x);
}

// The eccentricity coordinate at one gap: theory (5.5) and (5.6).
struct LayerAtGap {
    inverse_width: Real,
    factor: Real,
    bend: Real,
}

fn layer_at(cell: u32, gap: Real) -> LayerAtGap {
    let width = cells[cell].width;
    let inverse_width = 1.0 / (gap * (width[0] / (gap + width[1]) + gap * width[2]));
    let top = cells[cell].bent_top;
    return LayerAtGap(inverse_width, stretch(inverse_width, top) * (2.0 / top), cells[cell].bend);
}

fn coordinate_of(layer: LayerAtGap, e: Real) -> Real {
    let bent = 2.0 * e / (sqrt(1.0 - layer.bend * e) + 1.0);
    return bent * layer.factor / stretch(layer.inverse_width, bent) - 1.0;
}

// (ẽ/w)/((1 + ẽ/w)^(1/4) − 1), in a form that does not cancel.
fn stretch(inverse_width: Real, bent: Real) -> Real {
    let root = sqrt(bent * inverse_width + 1.0);
    return (root + 1.0) * (sqrt(root) + 1.0);
}

// Multiplies the stored functions on the board by their scales: theory (5.1) to (5.3).
fn scale_functions(gap: Real, e: Real) {
    let slope = own_task().slope;
    let c = slope * e + gap;
    let p = c + own_task().isco;
    let b = 1.0 - e * e;

    let inverse_c = 1.0 / c;
    let inverse_p = 1.0 / p;
    let inverse_pole = 1.0 / (gap * (slope * e + c));
    let kepler = b * sqrt(b) * inverse_p * inverse_p;
    let gap_scale = c * inverse_pole;
    let e_scale = p * p * inverse_pole / b;

    scale(DECAY, inverse_c);
    scale(DECAY_BY_E, inverse_c);
    scale(GAP_RATE, -kepler * gap_scale);
    scale(TIME_BY_E, e_scale);
    scale(OMEGA, kepler * sqrt(c));
    scale(OMEGA + 1u, kepler * sqrt(p));
    scale(DECAY_BY_SPIN, inverse_c * inverse_p);
    scale(TIME_BY_SPIN, inverse_p);
    for (var which = 0u; which < 2u; which++) {
        scale(OMEGA_BY_GAP + which, gap_scale);
        scale(OMEGA_BY_E + which, e_scale);
        scale(OMEGA_BY_SPIN + which, inverse_p);
    }
}

fn scale(index: u32, factor: Real) {
    post(index, tabulated(index) * factor);
}

// One of the table's functions at this node, while they are on the board.
fn tabulated(index: u32) -> Real {
    return posted(index, node);
}
