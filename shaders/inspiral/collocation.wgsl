// Lobatto collocation on τ ∈ [0, 1], with one node in each invocation.

fn tau_of(index: u32) -> Real {
    return settings.nodes[index / 4u][index % 4u];
}

fn node_of(values: Nodes, index: u32) -> Real {
    return select(values[0], values[1], index >= 4u)[index % 4u];
}

fn combine(weights: Nodes, values: Nodes) -> Real {
    let products = weights[0] * values[0] + weights[1] * values[1];
    return (products.x + products.y) + (products.z + products.w);
}

// The first node from `first` on at which `values` is positive, or else the last node.
fn first_positive(values: Nodes, first: u32) -> u32 {
    var index = first;
    while index < END && !(node_of(values, index) > 0.0) {
        index++;
    }
    return index;
}

// The mean of a rate d/dτ from the start of the step to this node: theory (6.3).
fn mean(rate: Real) -> Real {
    let rates = share(rate);
    var sum = Real();
    for (var index = 0u; index < 8u; index++) {
        sum += settings.means[index][node / 4u][node % 4u] * rates[index / 4u][index % 4u];
    }
    return sum;
}

// The integral of a rate d/dτ from the start of the step to this node.
fn integrate(rate: Real) -> Real {
    return mean(rate) * tau_of(node);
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
    let low = tau - settings.nodes[0];
    let high = tau - settings.nodes[1];
    let rest = Nodes(others(low), others(high));
    let products = Nodes(rest[0] * (rest[1].x * high.x), rest[1] * (rest[0].x * low.x));
    return Place(tau, Nodes(products[0] * settings.barycentric[0], products[1] * settings.barycentric[1]));
}

// The value at a place of a quantity on the board.
fn value_at(place: Place, quantity: u32) -> Real {
    return combine(place.basis, posted_nodes(quantity));
}

// The same for an integral whose means are on the board: theory (6.4).
fn integral_at(place: Place, start: Real, means: u32) -> Real {
    return start + place.tau * value_at(place, means);
}

// The τ at which `values` crosses zero between node `after` − 1 and node `after`, by the secant method.
fn tau_of_zero(values: Nodes, after: u32) -> Real {
    let low = tau_of(after - 1u);
    let high = tau_of(after);
    var earlier_tau = low;
    var earlier_value = node_of(values, after - 1u);
    var tau = high;
    var value = node_of(values, after);
    for (var round = 0u; round < ZERO_ROUNDS && value != earlier_value; round++) {
        let next = tau - value * (tau - earlier_tau) / (value - earlier_value);
        earlier_tau = tau;
        earlier_value = value;
        tau = min(max(next, low), high);
        value = combine(place_at(tau).basis, values);
    }
    return tau;
}

// The τ at which a monotonic integral has grown by `wanted`, by Newton's method. Its means and its rates
// are on the board.
fn tau_of_value(means: u32, rates: u32, wanted: Real) -> Real {
    let first_rate = posted(rates, 0u);
    if first_rate == 0.0 {
        // The step has no length.
        return Real();
    }
    // The first guess solves τ + curvature·τ² = linear. That parabola has the integral's first slope and its end.
    let linear = wanted / first_rate;
    let curvature = posted(means, END) / first_rate - 1.0;
    var tau = within_step(2.0 * linear / (1.0 + sqrt(max(1.0 + 4.0 * curvature * linear, 0.0))));
    for (var round = 0u; round < TIME_ROUNDS; round++) {
        let place = place_at(tau);
        tau = within_step(tau - (tau * value_at(place, means) - wanted) / value_at(place, rates));
    }
    return tau;
}

fn within_step(tau: Real) -> Real {
    return min(max(tau, 0.0), 1.0);
}

// e^x for |x| up to 2: the Taylor series of e^(x/8) up to the tenth power, squared three times.
// It carries e^x − 1 through the squarings, which keeps single precision's digits.
fn exponential(argument: Real) -> Real {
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
