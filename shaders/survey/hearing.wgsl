// Goes through the lines of one source at the nodes of one round. A workgroup is one row, and an invocation
// one node. The file that follows this one says what to do with each line.

const_assert WORKGROUP_SIZE == ROUND_NODES;

struct Aspect {
    harmonics: array<array<f32, 3>, 4>,
    roll: array<f32, 2>,
}

struct Observer {
    spin: f32,
    inverse_mass: f32,
    is_placed: u32,
    basis: array<array<f32, 3>, 3>,
    aspects: array<Aspect, MAX_M + 1u>,
}

struct Listener {
    observer: Observer,
    band: u32,
}

struct Weight {
    value: f32,
    rise: f32,
    response: f32,
    doubt: f32,
}

// One line at this node.
struct Tone {
    m: u32,
    n: f32,
    // In radians a second.
    omega: f32,
    weight: Weight,
    // They are zero where the line is faint.
    parts: Parts,
}

@group(0) @binding(4) var<storage, read> noise: array<Weight>;
@group(0) @binding(5) var<storage, read> listeners: array<Listener>;
@group(0) @binding(6) var<storage, read> instants: array<array<Instant, ROUND_NODES>>;

// The last question to which some node said yes.
var<workgroup> affirmed: atomic<u32>;

var<private> row: u32;
var<private> node: u32;
var<private> questions: u32;
// The estimated share of the family with the greatest m.
var<private> last_share: f32;

fn in_any_node(holds: bool) -> bool {
    questions++;
    if holds {
        atomicStore(&affirmed, questions);
    }
    workgroupBarrier();
    let answer = atomicLoad(&affirmed) == questions;
    workgroupBarrier();
    return answer;
}

// The bits of a frequency index the table.
fn weight_at(omega: f32) -> Weight {
    let first = bitcast<u32>(LOWEST_OMEGA);
    let last = first + ((arrayLength(&noise) - 1u) << NOISE_SHIFT);
    let bits = clamp(bitcast<u32>(abs(omega)), first, last) - first;
    var weight = noise[bits >> NOISE_SHIFT];
    weight.value += weight.rise * f32(bits % (1u << NOISE_SHIFT)) / f32(1u << NOISE_SHIFT);
    return weight;
}

fn as_vector(components: array<f32, 3>) -> vec3<f32> {
    return vec3(components[0], components[1], components[2]);
}

// `which` is 0 for U and 1 for V, and 2 and 3 for their derivatives in θ.
fn harmonics(m: u32, which: u32) -> vec3<f32> {
    return as_vector(listeners[row].observer.aspects[m].harmonics[which]);
}

// This node. One after the inspiral's end repeats the round's first, and has no duration.
fn own_instant() -> Instant {
    let duration = instants[row][node].duration;
    var instant = instants[row][select(0u, node, duration > 0.0)];
    instant.duration = duration;
    instant.omega *= listeners[row].observer.inverse_mass;
    return instant;
}

// Keeping the shapes of all families would take many registers, so each is found twice.
fn shape_at(m: u32, instant: Instant) -> Shape {
    let family = families[listeners[row].band][m];
    return shape_of(family, f32(m), instant.gap, instant.e, evaluate(family.series)[0].xyz);
}

// An estimate of a family's power over the noise.
fn rate_of(m: u32, shape: Shape, instant: Instant) -> f32 {
    let weight = weight_at(dot(vec2(shape.mean, f32(m)), instant.omega));
    return shape.power * (weight.value + weight.doubt);
}

// The share of the rate below which a line is left out.
const FAINT = select(FAINT_LINE, FAINT_FISHER_LINE, FISHER);

// What turns a narrow family's estimated share into a bound on its importance.
fn family_factor(m: u32) -> f32 {
    return FAMILY_MARGIN * select(1.0, f32(m * m), FISHER);
}

// Calls `hear` for each line that is not faint at all nodes. It returns what the sums of `hear` are to be
// multiplied by, to give the node's part of their integrals.
fn hear_all_lines(instant: Instant) -> f32 {
    move_to(instant.gap, instant.e);
    var estimate = LEAST_RATE;
    var last = 0u;
    loop {
        let shape = shape_at(last, instant);
        estimate += rate_of(last, shape, instant);
        // The later families are weaker still, and no weight is above 1.
        let goes_on = f32(last) < FIRST_NARROW || shape.power * family_factor(last) > estimate * FAINT;
        if last == MAX_M || !in_any_node(goes_on) {
            break;
        }
        last++;
    }
    let basis = listeners[row].observer.basis;
    let view = view_at(instant.turn, mat3x3(as_vector(basis[0]), as_vector(basis[1]), as_vector(basis[2])));
    for (var m = 0u; m <= last; m++) {
        var shape = shape_at(m, instant);
        shape.power /= estimate;
        if m == MAX_M {
            last_share = rate_of(m, shape, instant);
        }
        hear_family(m, shape, instant, view);
    }
    return estimate * instant.duration;
}

fn hear_family(m: u32, shape: Shape, instant: Instant, view: View) {
    let by_m = select(1.0, f32(m * m), FISHER);
    let family_bound = select(rate_of(m, shape, instant) * family_factor(m), 1.0, f32(m) < FIRST_NARROW);
    if !in_any_node(family_bound > FAINT) {
        return;
    }
    let family = families[listeners[row].band][m];
    for (var index = 0u; index < family.lines; index++) {
        let line = lines[family.first_line + index];
        let n = n_of(shape, line.place);
        let omega = dot(vec2(n, f32(m)), instant.omega);
        let weight = weight_at(omega);
        let fall = fall_of(shape, line.place);
        let scale = scale_of(shape, line.place, fall);
        // However weak the sidebands are, they alone tell of the radial phase.
        let size = select(scale, shape.power * fall, FISHER);
        let importance = select(1.0, by_m + line.place * line.place + 1.0, FISHER);
        let counts = min(size * (weight.value + weight.doubt) * line.ceiling * importance, family_bound) > FAINT;
        if in_any_node(counts) {
            hear(Tone(m, n, omega, weight, evaluate(line.series) * select(0.0, scale, counts)), instant, view);
        }
    }
}
