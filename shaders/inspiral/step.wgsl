// One step in x = gap^(1/4): the path, and the tabulated functions along it.

// The path at this node. The functions are on the board.
struct Step {
    gap: Real,
    e: Real,
    growth: Real,
    gap_slope: Real,
    time_slope: Real,
}

// What the inspirals that are due tell their company before a step.
const IS_DUE = 1u;
const IS_PARTIAL = 2u;
const IS_FIRST = 4u;

// Theory (6.1), (6.5) and (6.9). `wishes` holds the bits above, of the whole company.
fn take_step(cell: u32, stride: Stride, pairs: u32, wishes: u32) -> Step {
    let x = company[member].cursor.x + tau_of(node) * stride.h;
    var step: Step;
    step.gap = fourth_power(x);
    step.gap_slope = x * x * x * (4.0 * stride.h);
    var slice = Slice(cell, (wishes & IS_PARTIAL) != 0u, stride.is_whole_cell, Nodes());
    if slice.interpolates {
        slice.weights = weights_at(cell, x);
    }
    let layer = layer_at(cell, step.gap);
    step.growth = exponential(solve_log_growth(slice, layer, step, (wishes & IS_FIRST) != 0u));
    step.e = step.growth * company[member].cursor.e;

    let coordinate = coordinate_of(layer, step.e);
    for (var pair = 0u; pair < PAIRS; pair++) {
        var values = Pair();
        if pair < pairs {
            values = evaluate(slice, pair, coordinate, true);
        }
        post(2u * pair, values.x);
        post(2u * pair + 1u, values.y);
    }
    scale_functions(step.gap, step.e);
    step.time_slope = step.gap_slope / tabulated(GAP_RATE);
    return step;
}

// ln(e/e_start) at this node, by Newton's method: theory (6.5) to (6.8). Round 0 makes the first guess.
fn solve_log_growth(slice: Slice, layer: LayerAtGap, step: Step, any_is_first: bool) -> Real {
    let progress = &company[member];
    let slope = own_task().slope;
    var log_growth = Real();
    for (var round = 0u; round <= NEWTON_ROUNDS; round++) {
        let e = exponential(log_growth) * progress.cursor.e;
        // dg/dτ times the scale that λ and e ∂λ/∂e share.
        let weight = step.gap_slope / (slope * e + step.gap);
        let coordinate = coordinate_of(layer, min(e, cells[slice.cell].top));
        var decay = Real();
        if round > 0u || any_is_first {
            decay = evaluate(slice, DECAY / 2u, coordinate, false).x;
        }
        if round == 0u {
            // All steps but the first have λ from the step before.
            let stored = progress.cursor.decay * (fourth_power(progress.cursor.x) + slope * e);
            decay = select(stored, share(decay)[0].x, progress.steps == 0u);
        }
        let residual = integrate(decay * weight) - log_growth;
        log_growth += residual;
        if round > 0u {
            // The correction is residual + v, where dv/dτ = feedback·(residual + v).
            let feedback = evaluate(slice, DECAY_BY_E / 2u, coordinate, false).x * weight;
            let factor = exponential(integrate(feedback));
            log_growth += factor * integrate(feedback * residual / factor);
        }
    }
    return log_growth;
}
