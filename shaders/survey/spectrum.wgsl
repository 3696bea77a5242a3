// Reads the table of amplitudes at the nodes of one round. The invocations share the sums over the spin.

// The numbers of a line, in the order of the kernel's parts. A family's traits are the first three.
alias Parts = mat2x4<f32>;

struct Term {
    first_coefficient: u32,
    depth: u32,
    // Its degrees.
    in_gap: u32,
    in_e: u32,
}

@group(0) @binding(0) var<storage, read> families: array<array<Family, MAX_M + 1u>>;
@group(0) @binding(1) var<storage, read> lines: array<Line>;
@group(0) @binding(2) var<storage, read> terms: array<Term>;
@group(0) @binding(3) var<storage, read> coefficients: array<Parts>;

// The Chebyshev polynomials of each node.
var<workgroup> across: array<array<f32, ROUND_NODES>, GAP_DEGREES>;
var<workgroup> along: array<array<f32, ROUND_NODES>, ECCENTRICITY_DEGREES>;
var<workgroup> summed: array<Parts, ROUND_NODES>;

// The next Chebyshev polynomial, and the present one.
fn next_polynomial(x: f32, pair: vec2<f32>) -> vec2<f32> {
    return vec2(2.0 * x * pair.x - pair.y, pair.x);
}

fn move_to(gap: f32, e: f32) {
    let x = gap_coordinate(gap);
    var pair = vec2(1.0, x);
    for (var degree = 0u; degree < GAP_DEGREES; degree++) {
        across[degree][node] = pair.x;
        pair = next_polynomial(x, pair);
    }
    let y = eccentricity_coordinate(gap, e);
    pair = vec2(1.0, y);
    for (var degree = 0u; degree < ECCENTRICITY_DEGREES; degree++) {
        along[degree][node] = pair.x;
        pair = next_polynomial(y, pair);
    }
}

fn sum_over_spin(term: Term) -> Parts {
    let spin = listeners[row].observer.spin;
    var sums = Parts();
    var pair = vec2(1.0, spin);
    for (var degree = 0u; degree < term.depth; degree++) {
        sums += coefficients[term.first_coefficient + degree] * pair.x;
        pair = next_polynomial(spin, pair);
    }
    return sums;
}

fn term_at(first: u32, index: u32) -> Parts {
    let term = terms[first + index];
    return summed[index] * (across[term.in_gap][node] * along[term.in_e][node]);
}

fn evaluate(bundle: Bundle) -> Parts {
    var sums = Parts();
    for (var batch = 0u; batch < bundle.terms; batch += ROUND_NODES) {
        let first = bundle.first_term + batch;
        let count = min(ROUND_NODES, bundle.terms - batch);
        if node < count {
            summed[node] = sum_over_spin(terms[first + node]);
        }
        workgroupBarrier();
        // The terms come in fours.
        for (var index = 0u; index < count; index += 4u) {
            sums += term_at(first, index) + term_at(first, index + 1u);
            sums += term_at(first, index + 2u) + term_at(first, index + 3u);
        }
        workgroupBarrier();
    }
    return sums;
}

// The sum of U conj(V) over a line's harmonics, if U has the spherical harmonics `x`, and V has `y`: theory (9.7).
fn projected(parts: Parts, x: vec3<f32>, y: vec3<f32>) -> vec2<f32> {
    let forward = x.xxy * y.yzz;
    let backward = x.yzz * y.xxy;
    let real = dot(parts[0].xyz, x * y) + dot(vec3(parts[0].w, parts[1].xy), forward + backward);
    return vec2(real, dot(parts[1].zw, (forward - backward).xy));
}
