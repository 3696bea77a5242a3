// The table's coordinates and scales. Its functions come in the order of kernels/src/inspiral/table.rs.

fn stretch(inverse_width: Four, e: Four) -> Four {
    let root = sqrt(e * inverse_width + 1.0);
    return (root + 1.0) * (sqrt(root) + 1.0);
}

fn half_coordinate(gap: Four, e: Four) -> Four {
    let layer = settings.layer;
    let inverse_width = 1.0 / (gap * (layer.y / (gap + layer.z) + gap * layer.w));
    let bent = 2.0 * e / (sqrt(1.0 - settings.bend * e) + 1.0);
    let top = settings.bent_top;
    return bent * stretch(inverse_width, Four(top)) * (2.0 / top) / stretch(inverse_width, bent) - 1.0;
}

fn eccentricity_coordinate(gap: Nodes, e: Nodes) -> Nodes {
    return Nodes(half_coordinate(gap[0], e[0]), half_coordinate(gap[1], e[1]));
}

fn distance_coordinate(x: Nodes) -> Nodes {
    let outer = settings.edges[progress.cursor.patch_index];
    let inner = settings.edges[progress.cursor.patch_index + 1u];
    let slope = 2.0 * inner * outer / (outer - inner);
    return line(Nodes(1.0 / x[0], 1.0 / x[1]), slope, (inner + outer) / (inner - outer));
}

alias Scales = array<Four, 4>;

// What the functions of one four are multiplied by.
fn half_scales(four: u32, gap: Four, e: Four) -> Scales {
    let centre = task.slope * e + gap;
    let by_pole = 1.0 / (gap * (task.slope * e + centre));
    let p = centre + task.isco;
    let bound = 1.0 - e * e;
    let kepler = bound * sqrt(bound) / (p * p);
    let by_gap = centre * by_pole;
    let by_e = p * p * by_pole / bound;
    switch four {
        case 0u: { return Scales(1.0 / centre, 1.0 / centre, -kepler * by_gap, by_e); }
        case 1u: { return Scales(kepler * sqrt(centre), kepler * sqrt(p), 1.0 / (centre * p), 1.0 / p); }
        case 2u: { return Scales(by_gap, by_gap, by_e, by_e); }
        default: { return Scales(1.0 / p, 1.0 / p, Four(1.0), Four(1.0)); }
    }
}

fn scaled(four: u32, stored: Functions, gap: Nodes, e: Nodes) -> Functions {
    let low = half_scales(four, gap[0], e[0]);
    let high = half_scales(four, gap[1], e[1]);
    return Functions(
        times(stored[0], Nodes(low[0], high[0])),
        times(stored[1], Nodes(low[1], high[1])),
        times(stored[2], Nodes(low[2], high[2])),
        times(stored[3], Nodes(low[3], high[3])),
    );
}
