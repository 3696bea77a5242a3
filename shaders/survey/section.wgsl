// The table of rates at one spin, with its slopes. The eight invocations of a row share the sums over the spin.

alias Four = vec4<f64>;

// The table over a range of gaps and spins.
struct Piece {
    // gap^(1/4) at the inner and the outer edge.
    inner: f64,
    outer: f64,
    // The fields of the kernel's `Layer`, with ẽ of its top.
    bent_top: f64,
    width: array<f64, 3>,
    bend: f64,
    first_term: u32,
    terms: u32,
}

// A term in the eccentricity and the distance. The distance's degree rises along a row.
struct Term {
    first_coefficient: u32,
    depth: u32,
    ends_row: u32,
}

// λ, 1/G, Ω_r and Ω_φ as they are stored, and then the four functions that give their derivatives in σ.
alias Coefficient = array<Four, 2>;

// What a sum over the table gives. One at a time takes far fewer registers than all at once.
const BY_A = 0u;
const BY_SIGMA = 3u;
const VALUES = 4u;
const ONLY_DECAY = 5u;

// λ, G, Ω_r and Ω_φ, with their derivatives in e at a fixed gap.
struct Local {
    values: Four,
    by_e: Four,
}

// Where a step's nodes lie in their piece.
struct Slice {
    piece: u32,
    // The terms of this row, which are none once it has ended, and the most of any row of the workgroup.
    terms: u32,
    most_terms: u32,
    gap: f64,
    across: f64,
    inverse_width: f64,
    // What makes the eccentricity's coordinate 1 at the top.
    factor: f64,
}

@group(0) @binding(0) var<storage, read> pieces: array<Piece>;
@group(0) @binding(1) var<storage, read> terms: array<Term>;
@group(0) @binding(2) var<storage, read> coefficients: array<Coefficient>;

var<workgroup> summed: array<array<Four, LANES>, MEMBERS>;

// Theory (5.4) to (5.6). `root` is gap^(1/4).
fn slice_at(piece: u32, own_terms: u32, most_terms: u32, root: f64) -> Slice {
    let inner = pieces[piece].inner;
    let outer = pieces[piece].outer;
    let width = pieces[piece].width;
    let gap = (root * root) * (root * root);
    let across = (2.0 * inner * outer / root - inner - outer) / (outer - inner);
    let inverse_width = 1.0 / (gap * (width[0] / (gap + width[1]) + gap * width[2]));
    let top = pieces[piece].bent_top;
    let top_root = sqrt(1.0 + top * inverse_width);
    let factor = 2.0 * (top_root + 1.0) * (sqrt(top_root) + 1.0) / top;
    return Slice(piece, own_terms, most_terms, gap, across, inverse_width, factor);
}

// The eccentricity's coordinate, and its derivative in e.
fn coordinate(slice: Slice, e: f64) -> vec2<f64> {
    let bend_root = sqrt(1.0 - pieces[slice.piece].bend * e);
    let bent = 2.0 * e / (bend_root + 1.0);
    let root = sqrt(1.0 + bent * slice.inverse_width);
    let fourth_root = sqrt(root);
    let value = bent * slice.factor / ((root + 1.0) * (fourth_root + 1.0)) - 1.0;
    return vec2(value, 0.25 * slice.factor / (root * fourth_root * bend_root));
}

// The next Chebyshev polynomial and its derivative, followed by the present pair.
fn next_with_slope(x: f64, pairs: Four) -> Four {
    return Four(2.0 * x * pairs.x - pairs.z, 2.0 * (pairs.x + x * pairs.y) - pairs.w, pairs.xy);
}

fn sum_over_spin(term: Term, wanted: u32) -> Four {
    let spin = entries[row].task.spin;
    var sums = Four();
    var basis = Four(1.0, 0.0, spin[0], 1.0);
    for (var degree = 0u; degree < term.depth; degree++) {
        let factor = select(basis.x, basis.y * spin[1], wanted == BY_A);
        sums += coefficients[term.first_coefficient + degree][u32(wanted == BY_SIGMA)] * factor;
        basis = next_with_slope(spin[0], basis);
    }
    return sums;
}

// The sums of theory (5.7).
fn stored(slice: Slice, e: f64, wanted: u32) -> Local {
    let along = coordinate(slice, e);
    let first_term = pieces[slice.piece].first_term;
    var sums = Local();
    var in_row = Four();
    var in_gap = vec2(1.0, slice.across);
    var in_e = Four(1.0, 0.0, along.x, 1.0);
    for (var batch = 0u; batch < slice.most_terms; batch += LANES) {
        if batch + node < slice.terms {
            let sum = sum_over_spin(terms[first_term + batch + node], wanted);
            summed[member][node].x = sum.x;
            if wanted != ONLY_DECAY {
                summed[member][node] = sum;
            }
        }
        workgroupBarrier();
        for (var index = batch; index < min(batch + LANES, slice.terms); index++) {
            if wanted == ONLY_DECAY {
                in_row.x += summed[member][index - batch].x * in_gap.x;
            } else {
                in_row += summed[member][index - batch] * in_gap.x;
            }
            in_gap = vec2(2.0 * slice.across * in_gap.x - in_gap.y, in_gap.x);
            if terms[first_term + index].ends_row != 0u {
                sums.values += in_row * in_e.x;
                sums.by_e += in_row * in_e.y;
                in_row = Four();
                in_gap = vec2(1.0, slice.across);
                in_e = next_with_slope(along.x, in_e);
            }
        }
        workgroupBarrier();
    }
    sums.by_e *= along.y;
    return sums;
}

// λ and its derivative in e.
fn decay_at(slice: Slice, e: f64) -> vec2<f64> {
    let sums = stored(slice, e, ONLY_DECAY);
    let slope = entries[row].task.slope[0];
    let scale = 1.0 / (slice.gap + slope * e);
    return vec2(sums.values.x, sums.by_e.x - sums.values.x * scale * slope) * scale;
}

// The scales of theory (5.3), and the changes of their logarithms.
struct Scales {
    values: Four,
    log_changes: Four,
}

// For such changes of c, p̃ and e.
fn scales_at(gap: f64, e: f64, delta_c: f64, delta_p: f64, delta_e: f64) -> Scales {
    let slope = entries[row].task.slope[0];
    let c = gap + slope * e;
    let p = c + entries[row].task.isco[0];
    let b = 1.0 - e * e;
    // The change of ln Π for each unit of c, from theory (5.2).
    let pole = 1.0 / (0.5 * gap + slope * e);
    let kepler = b * sqrt(b) / (p * p);
    let scales = Four(1.0 / c, -0.5 * kepler * c * pole / gap, kepler * sqrt(c), kepler * sqrt(p));

    let log_c = delta_c / c;
    let log_p = delta_p / p;
    let log_kepler = -3.0 * e * delta_e / b - 2.0 * log_p;
    let own = Four(-log_c, log_c - pole * delta_c, 0.5 * log_c, 0.5 * log_p);
    return Scales(scales, own + Four(0.0, log_kepler, log_kepler, log_kepler));
}

// A derivative of the four functions, from that of the stored ones. The table holds 1/G.
fn derivative(values: Four, of_stored: Four, scales: Scales) -> Four {
    let time = values.y;
    let scaled = of_stored * scales.values * Four(1.0, -time * time, 1.0, 1.0);
    return scaled + values * scales.log_changes * Four(1.0, -1.0, 1.0, 1.0);
}

fn local_at(slice: Slice, e: f64) -> Local {
    let sums = stored(slice, e, VALUES);
    let slope = entries[row].task.slope[0];
    let scales = scales_at(slice.gap, e, slope, slope, f64(1.0));
    var values = sums.values * scales.values;
    values.y = 1.0 / values.y;
    return Local(values, derivative(values, sums.by_e, scales));
}

// The derivatives of the four functions in a or in σ, at a fixed gap and eccentricity.
fn source_at(slice: Slice, e: f64, wanted: u32) -> Four {
    let sums = stored(slice, e, wanted).values;
    let values = locals[member][node].values;
    let slope = entries[row].task.slope;
    let isco = entries[row].task.isco;
    if wanted == BY_SIGMA {
        let c = slice.gap + slope[0] * e;
        return sums * Four(1.0 / c, values.yzw) / (c + isco[0]);
    }
    return derivative(values, sums, scales_at(slice.gap, e, e * slope[1], e * slope[1] + isco[1], f64()));
}
