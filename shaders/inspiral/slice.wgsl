// The values of a cell's series at the nodes of a step.
//
// Unlike the CPU, the shader sums over the spin again in each round of Newton's method. Keeping those
// sums would take 24 kB of a workgroup's memory, and leave room for few workgroups.

// Where the nodes of a step lie in their cell.
struct Slice {
    cell: u32,
    // Whether any step of the company is not the whole cell.
    interpolates: bool,
    is_whole_cell: bool,
    // The weights of theory (6.21), with which the cell's nodes enter this one.
    weights: Nodes,
}

fn fill_spin_basis() {
    let x = own_task().spin;
    var value = Real(1.0);
    var previous = x;
    for (var degree = 0u; degree < MAX_TERMS; degree++) {
        spin_bases[member][degree] = value;
        let next = 2.0 * x * value - previous;
        previous = value;
        value = next;
    }
}

fn weights_at(cell: u32, x: Real) -> Nodes {
    let outer = cells[cell].outer;
    let h = cells[cell].inner - outer;
    var weights = place_at((x - outer) / h).basis;
    let inverse = 1.0 / x;
    for (var half = 0u; half < 2u; half++) {
        let ratio = (outer + settings.nodes[half] * h) * inverse;
        let square = ratio * ratio;
        weights[half] *= square * square * square * ratio;
    }
    return weights;
}

// A series at the eccentricity coordinate `x`. Unless `both`, only its first function is right. Most of an
// inspiral's arithmetic is here.
fn evaluate(slice: Slice, series: u32, x: Real, both: bool) -> Pair {
    let header = 3u * (slice.cell * SERIES + series);
    let first_depth = counts[header];
    let lines = counts[header + 1u];
    var next = counts[header + 2u];
    var sums = Pair();
    var polynomial = Real(1.0);
    var previous = x;
    for (var index = 0u; index < lines; index++) {
        let depth = counts[first_depth + index];
        var line = terms[8u * next + node];
        for (var degree = 1u; degree < depth; degree++) {
            line += terms[8u * (next + degree) + node] * spin_bases[member][degree];
        }
        next += depth;
        iterations += depth + 1u;
        if slice.interpolates {
            line.x = interpolated(slice, line.x);
            if both {
                line.y = interpolated(slice, line.y);
            }
        }
        sums += line * polynomial;
        let higher = 2.0 * x * polynomial - previous;
        previous = polynomial;
        polynomial = higher;
    }
    return sums;
}

// A step that is the whole cell keeps its own value, so that it does not depend on its company.
fn interpolated(slice: Slice, value: Real) -> Real {
    return select(combine(slice.weights, share(value)), value, slice.is_whole_cell);
}
