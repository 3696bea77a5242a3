// Lobatto collocation on τ ∈ [0, 1].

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
fn line(x: Nodes, factor: Real, offset: Real) -> Nodes {
    return Nodes(x[0] * factor + offset, x[1] * factor + offset);
}

fn node(values: Nodes, index: u32) -> Real {
    return select(values[0], values[1], index >= 4u)[index % 4u];
}

fn any_positive(values: Nodes) -> bool {
    return any(max(values[0], values[1]) > Four());
}

fn first_positive(values: Nodes, first: u32) -> u32 {
    var index = first;
    while index < 7u && !(node(values, index) > 0.0) {
        index++;
    }
    return index;
}

struct Integral {
    start: Real,
    means: Nodes,
}

fn half_means(rates: Nodes, side: u32) -> Four {
    let m = &settings.means;
    return m[0][side] * rates[0].x + m[1][side] * rates[0].y + m[2][side] * rates[0].z + m[3][side] * rates[0].w
        + m[4][side] * rates[1].x + m[5][side] * rates[1].y + m[6][side] * rates[1].z + m[7][side] * rates[1].w;
}

fn integral(start: Real, rates: Nodes) -> Integral {
    return Integral(start, Nodes(half_means(rates, 0u), half_means(rates, 1u)));
}

fn at_nodes(start: Real, rates: Nodes) -> Nodes {
    return line(times(integral(start, rates).means, settings.nodes), 1.0, start);
}

fn end_of(sum: Integral) -> Real {
    return sum.start + sum.means[1].w;
}

struct Place {
    tau: Real,
    basis: Nodes,
}

// For each of four factors, the product of the other three.
fn others(factors: Four) -> Four {
    return factors.yxxx * factors.zzyy * factors.wwwz;
}

fn place_at(tau: Real) -> Place {
    let factors = line(settings.nodes, -1.0, tau);
    let rest = Nodes(others(factors[0]), others(factors[1]));
    let products = Nodes(rest[0] * (rest[1].x * factors[1].x), rest[1] * (rest[0].x * factors[0].x));
    return Place(tau, times(products, settings.leads));
}

fn value_at(place: Place, values: Nodes) -> Real {
    let terms = place.basis[0] * values[0] + place.basis[1] * values[1];
    return terms.x + terms.y + terms.z + terms.w;
}

fn integral_at(place: Place, sum: Integral) -> Real {
    return sum.start + place.tau * value_at(place, sum.means);
}

// Where `values` crosses zero between node `after` − 1 and node `after`, by the secant method.
fn place_of_zero(values: Nodes, after: u32) -> Place {
    let bounds = vec2(node(settings.nodes, after - 1u), node(settings.nodes, after));
    var before = vec2(bounds.x, node(values, after - 1u));
    var last = vec2(bounds.y, node(values, after));
    var place = place_at(last.x);
    for (var round = 0; round < 6 && last.y != before.y; round++) {
        place = place_at(min(max(last.x - last.y * (last.x - before.x) / (last.y - before.y), bounds.x), bounds.y));
        before = last;
        last = vec2(place.tau, value_at(place, values));
    }
    return place;
}

// Where a monotonic integral, whose rates are `rates`, reaches `goal`, by Newton's method.
fn place_of_value(sum: Integral, rates: Nodes, goal: Real) -> Place {
    let wanted = goal - sum.start;
    let share = wanted / rates[0].x;
    let bend = sum.means[1].w / rates[0].x - 1.0;
    var place = place_at(min(2.0 * share / (1.0 + sqrt(max(1.0 + 4.0 * bend * share, 0.0))), 1.0));
    for (var round = 0; round < 4; round++) {
        let tau = place.tau - (place.tau * value_at(place, sum.means) - wanted) / value_at(place, rates);
        place = place_at(min(max(tau, 0.0), 1.0));
    }
    return place;
}

// e^x for |x| up to 2. It squares e^x − 1, which keeps single precision's digits.
fn half_exp(argument: Four) -> Four {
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
    return Nodes(half_exp(x[0]), half_exp(x[1]));
}
