// Adds one round to the triangular factor R of each Fisher matrix: theory (8.14) to (8.16). A row has sixteen
// invocations. They first stand for sixteen nodes, and then for the columns of R.

const TEAM = 16u;
const MEMBERS = WORKGROUP_SIZE / TEAM;

alias Vectors = array<f64, VECTORS>;

struct Factor {
    // The upper triangle, column by column.
    elements: array<f64, PARAMETERS * (PARAMETERS + 1u) / 2u>,
    // The number of nodes that were added.
    nodes: f64,
}

// One of Householder's reflections. Its vector has `head` in R, and `tail` in the new rows.
struct Reflection {
    tail: Vectors,
    head: f64,
    factor: f64,
}

@group(0) @binding(0) var<storage, read> instants: array<array<Instant, ROUND_NODES>>;
@group(0) @binding(1) var<storage, read> phases: array<array<array<vec2<f64>, ROUND_NODES>, EVOLVING>>;
@group(0) @binding(2) var<storage, read> products: array<Products>;
@group(0) @binding(3) var<storage, read> mixtures: array<array<Vectors, PARAMETERS>>;
@group(0) @binding(4) var<storage, read_write> factors: array<Factor>;

var<workgroup> own_factors: array<Factor, MEMBERS>;
// The Cholesky factors of sixteen nodes, laid out as their products are.
var<workgroup> roots: array<array<array<f64, TEAM>, PRODUCTS>, MEMBERS>;
var<workgroup> reflections: array<Reflection, MEMBERS>;

var<private> row: u32;
var<private> member: u32;
var<private> column: u32;

fn product_at(first: u32, second: u32, node: u32) -> f64 {
    return f64(products[row].sums[product(first, second)][node]) * f64(products[row].units[node]);
}

// A vector that adds nothing to the earlier ones gets a row of zeros. Until its turn, the diagonal holds the
// squared length that the rows so far leave of a vector.
fn cholesky(node: u32) {
    for (var index = 0u; index < VECTORS; index++) {
        roots[member][product(index, index)][column] = max(product_at(index, index, node), f64());
    }
    for (var index = 0u; index < VECTORS; index++) {
        let left = roots[member][product(index, index)][column];
        let counts = left > abs(product_at(index, index, node)) * SINGLE_ROUNDING;
        let length = select(f64(), sqrt(left), counts);
        let inverse = select(f64(), 1.0 / length, counts);
        roots[member][product(index, index)][column] = length;
        for (var later = index + 1u; later < VECTORS; later++) {
            var element = product_at(index, later, node);
            for (var earlier = 0u; earlier < index; earlier++) {
                element -= roots[member][product(earlier, index)][column] * roots[member][product(earlier, later)][column];
            }
            // Tabulated products can be slightly indefinite. A small pivot must not magnify that.
            let later_left = roots[member][product(later, later)][column];
            let limit = sqrt(later_left);
            element = max(min(element * inverse, limit), -limit);
            roots[member][product(later, later)][column] = max(later_left - element * element, f64());
            roots[member][product(index, later)][column] = element;
        }
    }
}

// This column of the seven rows that a node adds.
fn new_rows(node: u32) -> Vectors {
    var mixture = mixtures[row][column];
    if column < BY_SPIN || column == PARAMETERS - 1u {
        // ∂s = −i(m ∂Φ_φ + n ∂Φ_r)s.
        let derivatives = phases[row][min(column, BY_SPIN)][node];
        mixture[TIMES_N] -= derivatives.x;
        mixture[TIMES_M] -= derivatives.y;
    }
    var rows = Vectors();
    for (var index = 0u; index < VECTORS; index++) {
        for (var which = 0u; which < VECTORS; which++) {
            if which >= index {
                rows[index] += roots[member][product(index, which)][node % TEAM] * mixture[which];
            }
        }
    }
    return rows;
}

// Golub and Van Loan, Matrix Computations, 5.2. The diagonal stays positive.
fn add_node(node: u32, takes_part: bool) {
    var rows = Vectors();
    if takes_part {
        rows = new_rows(node);
    }
    for (var index = 0u; index < PARAMETERS; index++) {
        if takes_part && column == index {
            let own = own_factors[member].elements[product(index, column)];
            var square = own * own;
            for (var which = 0u; which < VECTORS; which++) {
                square += rows[which] * rows[which];
            }
            let length = sqrt(square);
            let norm = length * (own + length);
            reflections[member] = Reflection(rows, own + length, select(f64(), 1.0 / norm, norm > 0.0));
            own_factors[member].elements[product(index, column)] = length;
        }
        workgroupBarrier();
        if takes_part && column > index {
            let own = own_factors[member].elements[product(index, column)];
            var share = own * reflections[member].head;
            for (var which = 0u; which < VECTORS; which++) {
                share += rows[which] * reflections[member].tail[which];
            }
            share *= reflections[member].factor;
            own_factors[member].elements[product(index, column)] = share * reflections[member].head - own;
            for (var which = 0u; which < VECTORS; which++) {
                rows[which] -= share * reflections[member].tail[which];
            }
        }
        workgroupBarrier();
    }
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn main(@builtin(workgroup_id) group: vec3<u32>, @builtin(local_invocation_index) index: u32) {
    let last_row = arrayLength(&factors) - 1u;
    var any_runs = false;
    for (var other = 0u; other < MEMBERS; other++) {
        any_runs |= instants[min(group.x * MEMBERS + other, last_row)][0].duration > 0.0;
    }
    if !any_runs {
        return;
    }
    member = index / TEAM;
    column = index % TEAM;
    row = min(group.x * MEMBERS + member, last_row);
    let is_column = group.x * MEMBERS + member <= last_row && column < PARAMETERS;
    for (var above = 0u; above <= column && is_column; above++) {
        own_factors[member].elements[product(above, column)] = factors[row].elements[product(above, column)];
    }

    var added = 0u;
    for (var node = 0u; node < ROUND_NODES; node++) {
        if node % TEAM == 0u {
            cholesky(node + column);
            workgroupBarrier();
        }
        let takes_part = is_column && instants[row][node].duration > 0.0 && products[row].units[node] >= 0.0;
        add_node(node, takes_part);
        added += u32(takes_part);
    }

    for (var above = 0u; above <= column && is_column; above++) {
        factors[row].elements[product(above, column)] = own_factors[member].elements[product(above, column)];
    }
    if is_column && column == 0u && loops_still_run(row) {
        factors[row].nodes += f64(added);
    }
}
