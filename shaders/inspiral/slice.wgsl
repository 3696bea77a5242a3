// The sum of theory (5.7), one axis at a time. Functions are taken four at a time. The partial sums
// are too long for registers, so they are kept in `scratch`: first those over the spin, then those
// over the distance.

// Four functions at a step's nodes.
alias Functions = array<Nodes, 4>;

// Where element `index` of this inspiral lies in `scratch`.
fn slot(index: u32) -> u32 {
    return index * shape.capacity + row;
}

fn series_of(four: u32) -> Series {
    return shape.series[2u * progress.cursor.patch_index + four / 2u];
}

// Sums the first `fours` fours of functions in the cursor's patch, unless `scratch` holds them already.
fn sum_over_spin(fours: u32) {
    if progress.held_patch == progress.cursor.patch_index + 1u && progress.held_fours >= fours {
        return;
    }
    for (var four = 0u; four < fours; four += 2u) {
        let series = series_of(four);
        var next = series.first_coefficient;
        for (var term = 0u; term < series.terms; term++) {
            var sums = Nodes();
            // The Chebyshev polynomials T_k and T_(k−1), from T₀ = 1 and T₋₁ = T₁.
            var basis = vec2(Real(1.0), task.spin);
            for (let end = next + counts[series.first_depth + term]; next < end; next++) {
                sums[0] += coefficients[next][0] * basis.x;
                if fours > 1u {
                    sums[1] += coefficients[next][1] * basis.x;
                }
                basis = vec2(2.0 * task.spin * basis.x - basis.y, basis.x);
            }
            scratch[slot(four * shape.most_terms + term)] = sums[0];
            scratch[slot((four + 1u) * shape.most_terms + term)] = sums[1];
        }
    }
    progress.held_patch = progress.cursor.patch_index + 1u;
    progress.held_fours = fours;
}

fn next_chebyshev(twice: Nodes, here: Nodes, before: Nodes) -> Nodes {
    return Nodes(twice[0] * here[0] - before[0], twice[1] * here[1] - before[1]);
}

// This leaves a series in eccentricity at each node. Most of the arithmetic is here.
fn sum_over_distance(four: u32, distance: Nodes) {
    let series = series_of(four);
    let twice = plus(distance, distance);
    var next = four * shape.most_terms;
    for (var degree = 0u; degree < series.rows; degree++) {
        var sums = Functions();
        var here = Nodes(Four(1.0), Four(1.0));
        var before = distance;
        for (let end = next + counts[series.first_row + degree]; next < end; next++) {
            let c = scratch[slot(next)];
            sums[0] = Nodes(sums[0][0] + here[0] * c.x, sums[0][1] + here[1] * c.x);
            sums[1] = Nodes(sums[1][0] + here[0] * c.y, sums[1][1] + here[1] * c.y);
            sums[2] = Nodes(sums[2][0] + here[0] * c.z, sums[2][1] + here[1] * c.z);
            sums[3] = Nodes(sums[3][0] + here[0] * c.w, sums[3][1] + here[1] * c.w);
            let following = next_chebyshev(twice, here, before);
            before = here;
            here = following;
        }
        store_coefficient(degree, 0u, sums[0]);
        store_coefficient(degree, 1u, sums[1]);
        store_coefficient(degree, 2u, sums[2]);
        store_coefficient(degree, 3u, sums[3]);
    }
}

fn store_coefficient(degree: u32, which: u32, values: Nodes) {
    let first = 4u * shape.most_terms + 8u * degree + 2u * which;
    scratch[slot(first)] = values[0];
    scratch[slot(first + 1u)] = values[1];
}

fn load_coefficient(degree: u32, which: u32) -> Nodes {
    let first = 4u * shape.most_terms + 8u * degree + 2u * which;
    return Nodes(scratch[slot(first)], scratch[slot(first + 1u)]);
}

// The four functions of the last `sum_over_distance`, or only the first two, at the eccentricity coordinate `x`.
fn sum_over_eccentricity(four: u32, x: Nodes, all_four: bool) -> Functions {
    let twice = plus(x, x);
    var sums = Functions();
    var here = Nodes(Four(1.0), Four(1.0));
    var before = x;
    for (var degree = 0u; degree < series_of(four).rows; degree++) {
        sums[0] = plus(sums[0], times(here, load_coefficient(degree, 0u)));
        sums[1] = plus(sums[1], times(here, load_coefficient(degree, 1u)));
        if all_four {
            sums[2] = plus(sums[2], times(here, load_coefficient(degree, 2u)));
            sums[3] = plus(sums[3], times(here, load_coefficient(degree, 3u)));
        }
        let following = next_chebyshev(twice, here, before);
        before = here;
        here = following;
    }
    return sums;
}
