// What the stages of a survey hand on. A round takes each row ROUND_STEPS further: `track` writes the
// nodes, `loudness` and `products` hear them, and `factor` adds them to the Fisher matrix.

const ROUND_NODES = ROUND_STEPS * LANES;

// One node, in single precision. The fields are those of the kernel's `Step`.
struct Instant {
    turn: f32,
    // It is 0 once the inspiral has ended, and the other fields then mean nothing.
    duration: f32,
    gap: f32,
    e: f32,
    omega: vec2<f32>,
    // The derivatives of Φ_r and Φ_φ in χ₂.
    shifts: vec2<f32>,
}

// The products of the vectors at the nodes of one round. Each is to be multiplied by its node's unit.
struct Products {
    sums: array<array<f32, ROUND_NODES>, PRODUCTS>,
    // Negative if the driver cut a loop short.
    units: array<f32, ROUND_NODES>,
}

// The place of the product of two vectors, of which `first` is not the later one.
fn product(first: u32, second: u32) -> u32 {
    return second * (second + 1u) / 2u + first;
}

// llvmpipe silently ends every loop once an invocation has made 65,535 iterations. `unknown` is any number
// that the compiler cannot know.
fn loops_still_run(unknown: u32) -> bool {
    let wanted = 2u + (unknown & 1u);
    var made = 0u;
    while made < wanted {
        made++;
    }
    return made == wanted;
}
