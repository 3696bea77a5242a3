// The buffers of the inspiral shader. The host defines `Real` as f64 or f32, and the constants that
// it shares with kernels/src/inspiral/, whose files have the same names as their twins here.

// Four of a step's nodes, or four of the table's functions. The sixteen functions of theory (5.3) are
// taken as four such fours, numbered from 0.
alias Four = vec4<Real>;
// A value at each of a step's eight nodes.
alias Nodes = array<Four, 2>;

// Unlike vectors, these are packed as tightly as the host's arrays.
alias Two = array<Real, 2>;
alias Three = array<Real, 3>;

// The first three fields are the `Rule` of collocation.rs. src/inspiral/gpu/band.rs fills them all.
struct Settings {
    nodes: Nodes,
    barycentric: Nodes,
    means: array<Nodes, 8>,
    // The `Layer` of table.rs, and its top eccentricity after bending.
    top: Real,
    width: Three,
    bend: Real,
    bent_top: Real,
    // gap^(1/4) at which to stop.
    stop: Real,
    // The highest eccentricity of a start.
    max_e: Real,
    // The relative miss at which a search may take its last step; without ringing, then with.
    search_tolerances: Two,
    // gap^(1/4) at the patches' edges, from the outside in.
    edges: array<Real, MAX_PATCHES + 1>,
}

// Where a group of functions lies in `counts` and `coefficients`.
struct Series {
    first_row: u32,
    rows: u32,
    first_depth: u32,
    terms: u32,
    first_coefficient: u32,
}

struct Shape {
    matching: u32,
    samples: u32,
    patches: u32,
    // The most terms of a series, which is the room of each four functions in `scratch`.
    most_terms: u32,
    // The inspirals that `scratch` has room for.
    capacity: u32,
    // The steps of one dispatch.
    ticks: u32,
    series: array<Series, 2 * MAX_PATCHES>,
}

// `Task`, `Point`, `Outcome` and `Cursor` have the fields of their twins, which explain them.
struct Task {
    kind: Real,
    spin: Real,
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

struct Point {
    t: Real,
    gap: Real,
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
    delta_e: Real,
    delta_t: Real,
    patch_index: u32,
}

// All that an inspiral keeps between dispatches. It starts as zeros.
struct Progress {
    cursor: Cursor,
    // For r, then φ.
    phase: vec2<Real>,
    delta_phase: vec2<Real>,
    // The start that is being tried, and dg/dt and de/dg there.
    start_x: Real,
    start_e: Real,
    start_gap_rate: Real,
    start_e_slope: Real,
    // The length of the step that ends on the duration, and how often it has been tried.
    duration_h: Real,
    duration_tries: u32,
    stage: u32,
    steps: u32,
    trials: u32,
    next_sample: u32,
    marks: u32,
    // Which patch `scratch` holds, from 1, and how many fours of its functions.
    held_patch: u32,
    held_fours: u32,
}

// The values of `Progress::stage`, in the order in which they are passed. A start that is given as an
// orbit goes straight to EVOLVING. Only one that is given by its last eccentricity goes BACKWARDS.
const NEW = 0u;
const BACKWARDS = 1u;
const TRYING = 2u;
const EVOLVING = 3u;
const SAMPLING = 4u;
const OVER = 5u;

@group(0) @binding(0) var<storage, read> settings: Settings;
@group(0) @binding(1) var<storage, read> shape: Shape;
@group(0) @binding(2) var<storage, read> counts: array<u32>;
@group(0) @binding(3) var<storage, read> coefficients: array<Nodes>;
@group(0) @binding(4) var<storage, read> tasks: array<Task>;
// Interleaved by inspiral, so that neighbouring invocations touch neighbouring memory.
@group(0) @binding(5) var<storage, read_write> scratch: array<Four>;
@group(0) @binding(6) var<storage, read_write> records: array<Record>;
@group(0) @binding(7) var<storage, read_write> points: array<Point>;

struct Record {
    outcome: Outcome,
    progress: Progress,
}

var<private> row: u32;
var<private> task: Task;
var<private> progress: Progress;
