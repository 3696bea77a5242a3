// The table's coordinates and scales. Its functions come in the order of kernels/src/inspiral/table.rs.

// (ẽ/w)/((1 + ẽ/w)^(1/4) − 1), in a form that does not cancel.
fn stretch(inverse_width: Four, e: Four) -> Four {
    let root = sqrt(e * inverse_width + 1.0);
    return (root + 1.0) * (sqrt(root) + 1.0);
}

fn coordinate_of_four(gap: Four, e: Four) -> Four {
    let width = settings.width;
    let inverse_width = 1.0 / (gap * (width[0] / (gap + width[1]) + gap * width[2]));
    let bent = 2.0 * e / (sqrt(1.0 - settings.bend * e) + 1.0);
    let top = settings.bent_top;
    return bent * stretch(inverse_width, Four(top)) * (2.0 / top) / stretch(inverse_width, bent) - 1.0;
}

// Theory (5.5) and (5.6).
fn eccentricity_coordinate(gap: Nodes, e: Nodes) -> Nodes {
    return Nodes(coordinate_of_four(gap[0], e[0]), coordinate_of_four(gap[1], e[1]));
}

// Theory (5.4).
fn distance_coordinate(x: Nodes) -> Nodes {
    let outer = settings.edges[progress.cursor.patch_index];
    let inner = settings.edges[progress.cursor.patch_index + 1u];
    let slope = 2.0 * inner * outer / (outer - inner);
    return affine(Nodes(1.0 / x[0], 1.0 / x[1]), slope, (inner + outer) / (inner - outer));
}

alias Scales = array<Four, 4>;

// The scales of four functions at four nodes: theory (5.2) and (5.3).
fn scales_of_four(four: u32, gap: Four, e: Four) -> Scales {
    let c = task.slope * e + gap;
    let inverse_pole = 1.0 / (gap * (task.slope * e + c));
    let p = c + task.isco;
    let b = 1.0 - e * e;
    let kepler = b * sqrt(b) / (p * p);
    let gap_scale = c * inverse_pole;
    let e_scale = p * p * inverse_pole / b;
    switch four {
        case 0u: { return Scales(1.0 / c, 1.0 / c, -kepler * gap_scale, e_scale); }
        case 1u: { return Scales(kepler * sqrt(c), kepler * sqrt(p), 1.0 / (c * p), 1.0 / p); }
        case 2u: { return Scales(gap_scale, gap_scale, e_scale, e_scale); }
        default: { return Scales(1.0 / p, 1.0 / p, Four(1.0), Four(1.0)); }
    }
}

// Theory (5.1).
fn scaled(four: u32, stored: Functions, gap: Nodes, e: Nodes) -> Functions {
    let low = scales_of_four(four, gap[0], e[0]);
    let high = scales_of_four(four, gap[1], e[1]);
    return Functions(
        times(stored[0], Nodes(low[0], high[0])),
        times(stored[1], Nodes(low[1], high[1])),
        times(stored[2], Nodes(low[2], high[2])),
        times(stored[3], Nodes(low[3], high[3])),
    );
}
