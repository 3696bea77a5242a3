// The memory of the inspiral shader. The host defines `Real` as f64 or f32, and the constants that it
// shares with kernels/src/inspiral/, whose files have the same names as their twins here.
//
// Eight invocations are the eight nodes of one inspiral's step, as the lanes are on the CPU. A workgroup
// is a company of such inspirals. They take their turns together, so every branch that holds a barrier
// is the same for all. An inspiral that is not due goes through the motions, and keeps no result.
// What the CPU does once for an inspiral, the invocation of node 0 does here.

const COMPANY = WORKGROUP_SIZE / 8u;
// The last node, which holds the end of a step.
const END = 7u;

alias Four = vec4<Real>;
// A value at each of a step's eight nodes.
alias Nodes = array<Four, 2>;
// The two functions of a pair, or a value for r and one for φ.
alias Pair = vec2<Real>;

// Unlike vectors, these are packed as tightly as the host's arrays.
alias Two = array<Real, 2>;
alias Three = array<Real, 3>;

// The first three fields are the `Rule` of collocation.rs. src/inspiral/gpu/table.rs fills this struct
// and the next three.
struct Settings {
    nodes: Nodes,
    barycentric: Nodes,
    means: array<Nodes, 8>,
    // gap^(1/4) at which to stop.
    stop: Real,
    // The highest eccentricity of a start.
    max_e: Real,
    // The relative miss at which a search may take its last step; without ringing, then with.
    search_tolerances: Two,
    matching: Real,
    samples: Real,
    // A dispatch takes no further turn once its loops have made this many iterations.
    iterations: Real,
}

// The cells of all bands are numbered through, each band from the outside in.
struct Cell {
    // gap^(1/4) at the edges.
    inner: Real,
    outer: Real,
    // The band's `Layer` of table.rs, and its top eccentricity after bending.
    top: Real,
    width: Three,
    bend: Real,
    bent_top: Real,
    // The highest eccentricity of the leap, which is 0 if there is none, and its `LayerAtGap`.
    leap_top: Real,
    leap_inverse_width: Real,
    leap_factor: Real,
}

// Each cell begins the buffer `counts` with three numbers for each of its series: where its depths are
// in `counts`, how many there are, and where its terms are in `terms`. The series are the `PAIRS` of
// reduce.rs, and then the two of the leap.
const SERIES = PAIRS + 2u;

// `Separatrix`, `Task`, `Point`, `Outcome` and `Cursor` have the fields of their twins, which explain them.
struct Separatrix {
    a: Real,
    root_isco: Real,
    root_bound: Real,
}

struct Task {
    kind: Real,
    spin: Real,
    separatrix: Separatrix,
    slope: Real,
    isco: Real,
    rings: Real,
    corner: Real,
    x: Real,
    e: Real,
    time: Real,
    duration: Real,
    shift_scale: Real,
}

// The tasks are sorted so that those of a company take about the same turns.
struct Entry {
    task: Task,
    // The first and the last cell of its band.
    cells: Two,
    // Where its outcome and its samples go.
    row: Real,
}

struct Point {
    t: Real,
    gap: Real,
    p: Real,
    e: Real,
    phase: Two,
    omega: Two,
    delta_p: Real,
    delta_e: Real,
    delta_phase: Two,
}

struct Outcome {
    end: Point,
    start: Two,
    start_shifts: Two,
    max_delta_phase_r: Real,
    linear_until: Real,
    plunge: Three,
    marks: Real,
}

struct Cursor {
    x: Real,
    e: Real,
    t: Real,
    decay: Real,
    gap_rate: Real,
    delta_e: Real,
    delta_t: Real,
    phase: Two,
    omega: Two,
    delta_phase: Two,
    delta_p: Real,
    log_omega_r: Real,
}

// The fields that progress.rs does not explain are explained here.
struct Progress {
    cursor: Cursor,
    // The `Landing` of a leap. Its weight is 0 if there is none.
    landing: Cursor,
    landing_weight: Real,
    // What the `Outcome` has gathered so far.
    start: Two,
    start_shifts: Two,
    max_delta_phase_r: Real,
    linear_until: Real,
    start_gap_rate: Real,
    start_e_slope: Real,
    duration_h: Real,
    // The time between two samples.
    spacing: Real,
    cell: u32,
    stage: u32,
    steps: u32,
    trials: u32,
    duration_tries: u32,
    is_quiet: u32,
    next_sample: u32,
    marks: u32,
}

@group(0) @binding(0) var<storage, read> settings: Settings;
@group(0) @binding(1) var<storage, read> cells: array<Cell>;
@group(0) @binding(2) var<storage, read> counts: array<u32>;
// Each term has a pair for each lane. The path of a leap uses only the first of each pair.
@group(0) @binding(3) var<storage, read> terms: array<Pair>;
@group(0) @binding(4) var<storage, read> entries: array<Entry>;
// Only an inspiral that a dispatch leaves unfinished is stored here.
@group(0) @binding(5) var<storage, read_write> paused: array<Progress>;
@group(0) @binding(6) var<storage, read_write> outcomes: array<Outcome>;
@group(0) @binding(7) var<storage, read_write> points: array<Point>;

var<workgroup> company: array<Progress, COMPANY>;
var<workgroup> company_entries: array<Entry, COMPANY>;
var<workgroup> spin_bases: array<array<Real, MAX_TERMS>, COMPANY>;
// Sixteen quantities at the nodes. They are the table's functions at first, and later the step's record.
var<workgroup> board: array<array<Real, WORKGROUP_SIZE>, 2 * PAIRS>;
// Through these, invocations show a number to the other nodes, and inspirals to their company.
var<workgroup> exchange: array<Real, WORKGROUP_SIZE>;
var<workgroup> ballot: array<u32, COMPANY>;

// The place of this invocation's inspiral in its company.
var<private> member: u32;
var<private> node: u32;
// The iterations of this dispatch's loops, by an estimate that errs on the high side.
var<private> iterations: u32;

fn own_task() -> Task {
    return company_entries[member].task;
}

// Shows a value to the other nodes of the inspiral, and returns those of all eight.
fn share(value: Real) -> Nodes {
    let first = 8u * member;
    exchange[first + node] = value;
    workgroupBarrier();
    let values = Nodes(
        Four(exchange[first], exchange[first + 1u], exchange[first + 2u], exchange[first + 3u]),
        Four(exchange[first + 4u], exchange[first + 5u], exchange[first + 6u], exchange[first + 7u]),
    );
    workgroupBarrier();
    return values;
}

// The number that node 0 of each inspiral gives. All invocations get the same answer.
fn vote(number: u32) -> array<u32, COMPANY> {
    if node == 0u {
        ballot[member] = number;
    }
    return workgroupUniformLoad(&ballot);
}

// The bits that any inspiral of the company has.
fn any_of(bits: u32) -> u32 {
    let votes = vote(bits);
    var found = 0u;
    for (var index = 0u; index < COMPANY; index++) {
        found |= votes[index];
    }
    return found;
}

fn post(quantity: u32, value: Real) {
    board[quantity][8u * member + node] = value;
}

fn posted(quantity: u32, at_node: u32) -> Real {
    return board[quantity][8u * member + at_node];
}

fn posted_nodes(quantity: u32) -> Nodes {
    return Nodes(
        Four(posted(quantity, 0u), posted(quantity, 1u), posted(quantity, 2u), posted(quantity, 3u)),
        Four(posted(quantity, 4u), posted(quantity, 5u), posted(quantity, 6u), posted(quantity, 7u)),
    );
}
