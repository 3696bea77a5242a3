// The source integrals of many modes, theory (2.19). The twin of kernels/src/teukolsky/source.rs.
// One workgroup takes one mode, and its invocations share out the nodes.

// (value, derivative)
alias Dual = vec2<f64>;
// (real part, imaginary part), each a Dual
alias Complex = vec4<f64>;

struct Weights {
    w: Complex,
    of_k: Complex,
    of_b: Complex,
    of_slope: Complex,
}

struct Node {
    x: Dual,
    r: Dual,
    r2_a2: Dual,
    inverse_r: Dual,
    delta: Dual,
    inverse_delta: Dual,
    t: Dual,
    phi: Dual,
    tortoise: Dual,
    twist: Dual,
    weights: array<Weights, 3>,
}

struct Mode {
    omega: Dual,
    eigenvalue: Dual,
    harmonic: Dual,
    harmonic_slope: Dual,
    a: f64,
    m: f64,
    first_node: u32,
    nodes: u32,
    first_radial: u32,
    radial_stride: u32,
}

struct Sums {
    infinity: Complex,
    horizon: Complex,
    // The two sums of magnitudes, and the count of nodes that shows the mode is finished.
    tally: vec4<f64>,
}

@group(0) @binding(0) var<storage, read> modes: array<Mode>;
@group(0) @binding(1) var<storage, read> nodes: array<Node>;
// y, y′, ψ and ψ′
@group(0) @binding(2) var<storage, read> radial: array<array<Complex, 4>>;
@group(0) @binding(3) var<storage, read_write> results: array<Sums>;

// The sums of each invocation. Here they take no registers.
var<workgroup> partial: array<Sums, WORKGROUP_SIZE>;

// The product of two duals.
fn mul(x: Dual, y: Dual) -> Dual {
    return x.x * y + Dual(0.0lf, x.y * y.x);
}

fn times(z: Complex, factor: Dual) -> Complex {
    return Complex(mul(z.xy, factor), mul(z.zw, factor));
}

// i·z·factor
fn times_i(z: Complex, factor: Dual) -> Complex {
    return times(Complex(-z.zw, z.xy), factor);
}

fn product(z: Complex, w: Complex) -> Complex {
    return times(z, w.xy) + times_i(z, w.zw);
}

// e^(i·angle)
fn unit_phase(angle: Dual) -> Complex {
    let unit = phase(angle.x);
    return Complex(unit.x, -unit.y * angle.y, unit.y, unit.x * angle.y);
}

// The factors of F_j and of dF_j/dr in theory (2.18).
struct Projection {
    g: Complex,
    d: Complex,
}

// Sums over the outward and the inward half of the orbit, which differ in the signs of ṙ, t and φ.
// Each weight holds its even part, then its odd part.
fn project(weights: Weights, k: Dual, b: Dual, orbit: Complex) -> Projection {
    let imaginary = times(weights.of_k, k) + times(weights.of_b, b);
    let g = times(Complex(weights.w.xy, imaginary.xy), orbit.xy) + times_i(Complex(weights.w.zw, imaginary.zw), orbit.zw);
    return Projection(g, Complex(mul(weights.of_slope.xy, orbit.xy), mul(weights.of_slope.zw, orbit.zw)));
}

// Q e^(−iΘ) = c0 ψ + c1 ψ′ at one node.
struct Source {
    c0: Complex,
    c1: Complex,
}

// Theory (2.17) and (2.18). Each projection is read only when it is needed, and is used up at once. This
// order keeps few registers in use.
fn source(mode: Mode, at: u32) -> Source {
    let node = &nodes[at];
    let omega = mode.omega;
    let s = mode.harmonic;
    let b = mode.a * omega - Dual(mode.m, 0.0lf);
    let l1 = mul(b, s) + mode.harmonic_slope;
    let k = mul(omega, node.r2_a2) - Dual(mode.a * mode.m, 0.0lf);
    let orbit = unit_phase(mul(omega, node.t) - mode.m * node.phi);
    let u = node.inverse_r;

    let p1 = project(node.weights[0], k, b, orbit);
    let drag = 2.0lf * mode.a * mul(l1, u);
    let f = Complex(2.0lf * mul(b, l1) - mul(mode.eigenvalue, s), -drag);
    var c0 = product(f, p1.g) + times_i(p1.d, mul(drag, u));
    var c1 = product(f, p1.d);

    let p2 = project(node.weights[1], k, b, orbit);
    let g2 = p2.g - times(p2.d, u);
    c0 -= times_i(g2, 2.0lf * mul(l1, u));
    c1 += times_i(g2 - times(p2.d, u), l1);
    var c2 = times_i(p2.d, l1);

    let p3 = project(node.weights[2], k, b, orbit);
    let g3 = p3.g - times(p3.d, u);
    c1 -= times(g3, 2.0lf * mul(s, u));
    c2 += times(g3 - times(p3.d, u), s);

    // The radial equation and its derivative remove ψ‴, then ψ″.
    let omega_r = 2.0lf * mul(omega, node.r);
    let third = times(p3.d, mul(s, node.inverse_delta));
    let second = times(c2 - times_i(third, 2.0lf * k), node.inverse_delta);
    c1 += product(third, Complex(mode.eigenvalue + Dual(2.0lf, 0.0lf), omega_r));
    c1 += product(second, Complex(delta_slope(node.r), -2.0lf * k));
    c0 += times_i(third, 6.0lf * omega) + product(second, Complex(mode.eigenvalue, 3.0lf * omega_r));
    return Source(c0, c1);
}

// dΔ/dr.
fn delta_slope(r: Dual) -> Dual {
    return 2.0lf * r - Dual(2.0lf, 0.0lf);
}

fn magnitude(z: Complex) -> f64 {
    return abs(z.x) + abs(z.z);
}

// Adds what one node gives to the integrals over R_in and R_up, from theory (2.7) and (2.8).
fn add_node(mode: Mode, index: u32, lane: u32) {
    let q = source(mode, mode.first_node + index);
    let node = &nodes[mode.first_node + index];
    let values = &radial[mode.first_radial + index * mode.radial_stride];
    let theta = unit_phase(mul(mode.omega, node.tortoise) - mode.m * node.twist);
    let horizon = product(product(q.c1, values[3]) + product(q.c0, values[2]), theta);
    partial[lane].horizon += horizon;

    let k = mul(mode.omega, node.r2_a2) - Dual(mode.a * mode.m, 0.0lf);
    let slope = product(values[0], 2.0lf * Complex(delta_slope(node.r), -k)) + times(values[1], node.delta);
    let inner = product(q.c1, slope) + product(q.c0, times(values[0], node.delta));
    let infinity = product(inner, times(Complex(theta.xy, -theta.zw), node.delta));
    partial[lane].infinity += infinity;
    partial[lane].tally += vec4(magnitude(infinity), magnitude(horizon), 1.0lf, 0.0lf);
}

fn add(x: Sums, y: Sums) -> Sums {
    return Sums(x.infinity + y.infinity, x.horizon + y.horizon, x.tally + y.tally);
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn main(@builtin(workgroup_id) group: vec3<u32>, @builtin(local_invocation_index) lane: u32) {
    let mode = modes[group.x];
    partial[lane] = Sums();
    for (var index = lane; index < mode.nodes; index += WORKGROUP_SIZE) {
        add_node(mode, index, lane);
    }
    workgroupBarrier();
    if lane == 0u {
        var sums: Sums;
        for (var other = 0u; other < WORKGROUP_SIZE; other++) {
            sums = add(sums, partial[other]);
        }
        results[group.x] = sums;
    }
}
