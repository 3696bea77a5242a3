// One round of steps of each inspiral, with the derivatives of its phases: theory (8.1) to (8.5).
// Each invocation is one node of a step.

const MEMBERS = WORKGROUP_SIZE / LANES;

struct Task {
    spin: array<f64, 2>,
    isco: array<f64, 2>,
    slope: array<f64, 2>,
    root: f64,
    e: f64,
    stop: f64,
    time: f64,
    is_cut: f64,
    year: f64,
    starts: array<array<f64, 2>, 4>,
    mass_slopes: array<array<f64, 2>, 2>,
    inverse_ratio: f64,
    sigma: f64,
}

struct Entry {
    task: Task,
    first_piece: u32,
    last_piece: u32,
}

struct Settings {
    nodes: array<f64, LANES>,
    weights: array<f64, LANES>,
    partial: array<array<f64, LANES>, LANES>,
    is_first_round: u32,
    all_derivatives: u32,
    // As constants, these would unroll their loops. That costs registers, and llvmpipe compiles for a minute.
    lanes: u32,
    newton_rounds: u32,
    neumann_terms: u32,
}

// The places in a row's state. They are the fields of the kernel's `State`, after the row's status.
const STATUS = 0u;
const NODES = 1u;
const ROOT = 2u;
const E = 3u;
const TIME = 4u;
const PHASES = 5u;
const GROWTH = 7u;
const PACE = 8u;
const DECAY = 9u;
// Each variation has δe over its homogeneous solution, δT and the two phases.
const VARIATIONS = 10u;
const_assert STATE == VARIATIONS + 16u;
alias State = array<f64, STATE>;

@group(0) @binding(3) var<storage, read> settings: Settings;
@group(0) @binding(4) var<storage, read> entries: array<Entry>;
@group(0) @binding(5) var<storage, read_write> states: array<State>;
@group(0) @binding(6) var<storage, read_write> instants: array<array<Instant, ROUND_NODES>>;
@group(0) @binding(7) var<storage, read_write> phases: array<array<array<vec2<f64>, ROUND_NODES>, EVOLVING>>;

var<workgroup> state: array<State, MEMBERS>;
var<workgroup> board: array<array<f64, LANES>, MEMBERS>;
// The functions at each node. They are kept here to spare registers.
var<workgroup> locals: array<array<Local, LANES>, MEMBERS>;
var<workgroup> term_counts: array<u32, MEMBERS>;

var<private> row: u32;
var<private> member: u32;
var<private> node: u32;
// A row that has ended goes through the motions, because all rows of a workgroup must meet at its barriers.
var<private> is_running: bool;
// dg/dτ.
var<private> gap_slope: f64;

// The last node keeps the state.
fn keep(place: u32, value: f64) {
    if is_running && node == LANES - 1u {
        state[member][place] = value;
    }
}

// The integrals over τ from 0 to this node, and to the step's end.
fn partial_sums(slope: f64) -> vec2<f64> {
    board[member][node] = slope;
    workgroupBarrier();
    var sums = vec2<f64>();
    for (var index = 0u; index < settings.lanes; index++) {
        sums += vec2(settings.partial[index][node], settings.weights[index]) * board[member][index];
    }
    workgroupBarrier();
    return sums;
}

// Integrates a derivative in the gap, and returns the value at this node. The state gets that at the step's end.
fn integrate(place: u32, rate: f64) -> f64 {
    let before = state[member][place];
    let values = before + partial_sums(rate * gap_slope);
    keep(place, values.y);
    return values.x;
}

// The same for the derivative of a logarithm.
fn grow(place: u32, log_rate: f64) -> f64 {
    let before = state[member][place];
    let changes = partial_sums(log_rate * gap_slope);
    keep(place, before * exponential(changes.y));
    return before * exponential(changes.x);
}

// The eighth power of Padé's (4, 4) approximant at an eighth of the argument.
fn exponential(argument: f64) -> f64 {
    let x = 0.125 * argument;
    let even = (x * x + 180.0) * x * x + 1680.0;
    let odd = (20.0 * x * x + 840.0) * x;
    var power = (even + odd) / (even - odd);
    power *= power;
    power *= power;
    return power * power;
}

// Solves (ln e)′ = λ by Newton's method.
fn eccentricity(slice: Slice) -> f64 {
    let before = state[member][E];
    var log_change = partial_sums(gap_slope * state[member][DECAY]).x;
    for (var round = 0u; round < settings.newton_rounds; round++) {
        let e = before * exponential(log_change);
        let decay = decay_at(slice, e) * gap_slope;
        let residual = partial_sums(decay.x).x - log_change;
        var correction = residual;
        for (var term = 0u; term < settings.neumann_terms; term++) {
            correction = residual + partial_sums(decay.y * e * correction).x;
        }
        log_change += correction;
    }
    return before * exponential(log_change);
}

// How far the root falls in the next step.
fn next_length(root: f64, floor_root: f64) -> f64 {
    let e = state[member][E];
    let gap = (root * root) * (root * root);
    let far = gap / (gap + entries[row].task.isco[0]);
    let per_fold = STEPS_NEAR + far * (STEPS_FAR + STEPS_ECCENTRIC * e / (1.0 - e));
    let room = root - floor_root;
    let for_orbit = room / ceil(room * per_fold / root);

    let year = entries[row].task.year;
    let whole = entries[row].task.time;
    let left = whole - state[member][TIME];
    let for_detector = select(FOLLOWED_STEP * year, AVERAGED_SHARE * left, left > FOLLOWED_SPAN * year);
    var longest = max(for_detector, SHORTEST_SHARE * whole);
    if entries[row].task.is_cut > 0.0 {
        longest = min(longest, left);
    }
    return min(for_orbit, longest / state[member][PACE]);
}

// Theory (8.3).
fn start(local: Local) {
    for (var index = BY_A; index <= BY_SIGMA; index++) {
        let delta_gap = entries[row].task.starts[index][0];
        let delta_e = entries[row].task.starts[index][1];
        let time = -local.values.y * delta_gap;
        let first = VARIATIONS + 4u * index;
        keep(first, delta_e - entries[row].task.e * local.values.x * delta_gap);
        keep(first + 1u, time);
        keep(first + 2u, local.values.z * time);
        keep(first + 3u, local.values.w * time);
    }
}

// Takes a step of theory (8.1), and returns the changes of the phases at equal times, theory (8.2).
// The variations are in a, p0, e0 and σ.
fn vary(index: u32, slice: Slice, e: f64, growth: f64) -> vec2<f64> {
    var source = Four();
    if index == BY_A || index == BY_SIGMA {
        source = source_at(slice, e, index);
    }
    let local = locals[member][node];
    let first = VARIATIONS + 4u * index;
    let delta_e = integrate(first, e * source.x / growth) * growth;
    let changes = local.by_e * delta_e + source;
    let time = integrate(first + 1u, changes.y);
    let slopes = local.values.zw * changes.y + local.values.y * changes.zw;
    return vec2(integrate(first + 2u, slopes.x), integrate(first + 3u, slopes.y)) - local.values.zw * time;
}

// Writes this node, which is at `place` in the round.
fn advance(place: u32, slice: Slice, e: f64) {
    var local = locals[member][node];
    let started = state[member][TIME];
    let time = integrate(TIME, local.values.y);
    let growth = grow(GROWTH, local.values.x + e * local.by_e.x);
    let all_derivatives = settings.all_derivatives != 0u;
    var shifts = vec2<f64>();
    for (var index = select(BY_SIGMA, BY_A, all_derivatives); index <= BY_SIGMA; index++) {
        shifts = vary(index, slice, e, growth) * entries[row].task.inverse_ratio;
        if index == BY_SIGMA {
            shifts *= entries[row].task.sigma;
        }
        if all_derivatives && is_running {
            phases[row][BY_SPIN - BY_SIGMA + index][place] = shifts;
        }
    }
    local = locals[member][node];
    if all_derivatives {
        // Theory (8.4). The masses only rescale the time and the phases.
        let slopes = local.values.zw * local.values.y;
        let phase = vec2(integrate(PHASES, slopes.x), integrate(PHASES + 1u, slopes.y));
        let unchirped = time * local.values.zw;
        for (var mass = 0u; mass < 2u && is_running; mass++) {
            let logs = entries[row].task.mass_slopes[mass];
            phases[row][mass][place] = ((unchirped - phase) * logs[1] - unchirped * logs[0]) * entries[row].task.inverse_ratio;
        }
    }

    let year = entries[row].task.year;
    let nodes = state[member][NODES];
    let is_averaged = state[member][TIME] - started > AVERAGED_STEP * year;
    let turns = select(time / year, GOLDEN_TURN * (nodes + f64(node)), is_averaged);
    if is_running {
        let duration = local.values.y * gap_slope * settings.weights[node];
        let omega = vec2<f32>(local.values.zw);
        instants[row][place] =
            Instant(f32(turns - floor(turns)), f32(duration), f32(slice.gap), f32(e), omega, vec2<f32>(shifts));
    }
    _ = grow(E, local.values.x);
    keep(NODES, nodes + f64(LANES));
}

fn has_ended(root: f64) -> bool {
    let whole = entries[row].task.time;
    let has_no_time = entries[row].task.is_cut > 0.0 && whole - state[member][TIME] < LAST_SHARE * whole;
    return has_no_time || !(root > entries[row].task.stop);
}

// A first step of no length finds the functions at the start. It returns whether any row still runs.
fn take_step(is_start: bool, place: u32) -> bool {
    let root = state[member][ROOT];
    var piece = entries[row].first_piece;
    while piece < entries[row].last_piece && root <= pieces[piece].inner {
        piece++;
    }
    let stop = entries[row].task.stop;
    let floor_root = select(max(pieces[piece].inner, stop), stop, piece == entries[row].last_piece);

    let own_terms = select(0u, pieces[piece].terms, is_running);
    if node == 0u {
        term_counts[member] = own_terms;
    }
    workgroupBarrier();
    var most_terms = 0u;
    for (var other = 0u; other < MEMBERS; other++) {
        most_terms = max(most_terms, term_counts[other]);
    }
    if most_terms == 0u {
        return false;
    }

    let length = select(next_length(root, floor_root), f64(), is_start);
    let next_root = select(floor_root, root - length, length < root - floor_root);
    let own_root = root - length * settings.nodes[node];
    let gap_by_root = 4.0 * own_root * own_root * own_root;
    gap_slope = -length * gap_by_root;
    let slice = slice_at(piece, own_terms, most_terms, own_root);
    let e = eccentricity(slice);
    let local = local_at(slice, e);
    locals[member][node] = local;
    keep(ROOT, next_root);
    keep(PACE, abs(local.values.y * gap_by_root));
    keep(DECAY, local.values.x);
    if is_start {
        start(local);
    } else {
        advance(place, slice, e);
    }
    keep(STATUS, select(f64(), f64(FINISHED), has_ended(state[member][ROOT])));
    workgroupBarrier();
    return true;
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    let exists = id.x / LANES < arrayLength(&entries);
    row = min(id.x / LANES, arrayLength(&entries) - 1u);
    member = id.x / LANES % MEMBERS;
    node = id.x % LANES;
    for (var place = node; place < STATE && exists; place += LANES) {
        state[member][place] = states[row][place];
    }
    for (var place = node; place < ROUND_NODES && exists; place += LANES) {
        instants[row][place].duration = 0.0;
    }
    workgroupBarrier();
    if settings.is_first_round != 0u {
        is_running = exists;
        keep(ROOT, entries[row].task.root);
        keep(E, entries[row].task.e);
        keep(GROWTH, f64(1.0));
    }
    workgroupBarrier();

    // Turn 0 is the start.
    for (var turn = 1u - settings.is_first_round; turn <= ROUND_STEPS; turn++) {
        is_running = exists && state[member][STATUS] == 0.0;
        if !take_step(turn == 0u, (turn - 1u) * LANES + node) {
            break;
        }
    }

    for (var place = node; place < STATE && exists; place += LANES) {
        states[row][place] = state[member][place];
    }
    if exists && node == 0u && !loops_still_run(row) {
        states[row][STATUS] = f64(CUT_SHORT);
    }
}
