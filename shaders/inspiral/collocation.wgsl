// Lobatto collocation on τ ∈ [0, 1]. WGSL has no vector of eight, so arithmetic on nodes is spelled out.

fn times(x: Nodes, y: Nodes) -> Nodes {
    return Nodes(x[0] * y[0], x[1] * y[1]);
}

fn over(x: Nodes, y: Nodes) -> Nodes {
    return Nodes(x[0] / y[0], x[1] / y[1]);
}

fn plus(x: Nodes, y: Nodes) -> Nodes {
    return Nodes(x[0] + y[0], x[1] + y[1]);
}

// factor·x + offset
fn affine(x: Nodes, factor: Real, offset: Real) -> Nodes {
    return Nodes(x[0] * factor + offset, x[1] * factor + offset);
}

fn node(values: Nodes, index: u32) -> Real {
    return select(values[0], values[1], index >= 4u)[index % 4u];
}

fn at_start(values: Nodes) -> Real {
    return values[0].x;
}

fn at_end(values: Nodes) -> Real {
    return values[1].w;
}

fn any_positive(values: Nodes) -> bool {
    return any(max(values[0], values[1]) > Four());
}

// The first node from `first` on at which `values` is positive, or else the last node.
fn first_positive(values: Nodes, first: u32) -> u32 {
    var index = first;
    while index < 7u && !(node(values, index) > 0.0) {
        index++;
    }
    return index;
}

// The integral of a rate along a step, held as the means of theory (6.3).
struct Integral {
    start: Real,
    means: Nodes,
}

fn means_of_four(rates: Nodes, side: u32) -> Four {
    let m = &settings.means;
    return m[0][side] * rates[0].x + m[1][side] * rates[0].y + m[2][side] * rates[0].z + m[3][side] * rates[0].w
        + m[4][side] * rates[1].x + m[5][side] * rates[1].y + m[6][side] * rates[1].z + m[7][side] * rates[1].w;
}

fn integral(start: Real, rates: Nodes) -> Integral {
    return Integral(start, Nodes(means_of_four(rates, 0u), means_of_four(rates, 1u)));
}

// `start` plus the integral of d/dτ from the start of the step to each node.
fn at_nodes(start: Real, rates: Nodes) -> Nodes {
    return affine(times(integral(start, rates).means, settings.nodes), 1.0, start);
}

fn end_of(sum: Integral) -> Real {
    return sum.start + at_end(sum.means);
}

// A point within a step, and the Lagrange polynomials of theory (6.2) there.
struct Place {
    tau: Real,
    basis: Nodes,
}

// For each of four factors, the product of the other three.
fn others(factors: Four) -> Four {
    return factors.yxxx * factors.zzyy * factors.wwwz;
}

fn place_at(tau: Real) -> Place {
    let factors = affine(settings.nodes, -1.0, tau);
    let rest = Nodes(others(factors[0]), others(factors[1]));
    let products = Nodes(rest[0] * (rest[1].x * factors[1].x), rest[1] * (rest[0].x * factors[0].x));
    return Place(tau, times(products, settings.barycentric));
}

fn value_at(place: Place, values: Nodes) -> Real {
    let terms = place.basis[0] * values[0] + place.basis[1] * values[1];
    return terms.x + terms.y + terms.z + terms.w;
}

// Theory (6.4).
fn integral_at(place: Place, sum: Integral) -> Real {
    return sum.start + place.tau * value_at(place, sum.means);
}

// Where `values` crosses zero between node `after` − 1 and node `after`, by the secant method.
fn place_of_zero(values: Nodes, after: u32) -> Place {
    let low = node(settings.nodes, after - 1u);
    let high = node(settings.nodes, after);
    var earlier_tau = low;
    var earlier_value = node(values, after - 1u);
    var place = place_at(high);
    var value = node(values, after);
    for (var round = 0u; round < ZERO_ROUNDS && value != earlier_value; round++) {
        let tau = place.tau - value * (place.tau - earlier_tau) / (value - earlier_value);
        earlier_tau = place.tau;
        earlier_value = value;
        place = place_at(min(max(tau, low), high));
        value = value_at(place, values);
    }
    return place;
}

// Where a monotonic integral, whose rates are `rates`, reaches `goal`, by Newton's method.
fn place_of_value(sum: Integral, rates: Nodes, goal: Real) -> Place {
    let wanted = goal - sum.start;
    // The first guess solves τ + curvature·τ² = linear. That parabola has the integral's first slope and its end.
    let linear = wanted / at_start(rates);
    let curvature = at_end(sum.means) / at_start(rates) - 1.0;
    let guess = 2.0 * linear / (1.0 + sqrt(max(1.0 + 4.0 * curvature * linear, 0.0)));
    var place = place_at(min(guess, 1.0));
    for (var round = 0u; round < TIME_ROUNDS; round++) {
        let tau = place.tau - (place.tau * value_at(place, sum.means) - wanted) / value_at(place, rates);
        place = place_at(min(max(tau, 0.0), 1.0));
    }
    return place;
}

// e^x for |x| up to 2: the Taylor series of e^(x/8) up to the tenth power, squared three times.
// It carries e^x − 1 through the squarings, which keeps single precision's digits.
fn exp_of_four(argument: Four) -> Four {
    let x = argument * 0.125;
    var sum = 1.0 + x * (1.0 / 9.0) * (1.0 + x * 0.1);
    sum = 1.0 + x * (1.0 / 7.0) * (1.0 + x * 0.125 * sum);
    sum = 1.0 + x * 0.2 * (1.0 + x * (1.0 / 6.0) * sum);
    sum = 1.0 + x * (1.0 / 3.0) * (1.0 + x * 0.25 * sum);
    sum = x * (1.0 + x * 0.5 * sum);
    sum *= sum + 2.0;
    sum *= sum + 2.0;
    return sum * (sum + 2.0) + 1.0;
}

fn exponential(x: Nodes) -> Nodes {
    return Nodes(exp_of_four(x[0]), exp_of_four(x[1]));
}
