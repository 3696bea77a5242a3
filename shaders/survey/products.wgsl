// The products of the vectors of theory (8.15) at the nodes of one round.

const FISHER = true;

@group(0) @binding(7) var<storage, read_write> products: array<Products>;

var<private> sums: array<f32, PRODUCTS>;

fn add(first: u32, second: u32, value: f32) {
    sums[product(min(first, second), max(first, second))] += value;
}

// A vector times conj(U) and times conj(V). `own` holds the spherical harmonics of its own two amplitudes.
fn weighted(parts: Parts, own: mat2x3<f32>, plain: mat2x3<f32>, pattern: Pattern) -> Pattern {
    return Pattern(
        scaled(pattern[0], projected(parts, own[0], plain[0])) + scaled(pattern[1], projected(parts, own[1], plain[0])),
        scaled(pattern[0], projected(parts, own[0], plain[1])) + scaled(pattern[1], projected(parts, own[1], plain[1])),
    );
}

fn real_inner(x: Pattern, y: Pattern) -> f32 {
    return dot(x[0], y[0]) + dot(x[1], y[1]);
}

// The products of a vector, which is given `weighted`, with the four that have the signal's pattern.
fn add_with_signal(vector: u32, weighted: Pattern, signal: Pattern, tone: Tone, roll: vec2<f32>) {
    let direct = inner(weighted[0], signal[0]);
    let mirrored = inner(weighted[1], signal[1]);
    let both = direct + mirrored;
    add(SIGNAL, vector, both.x);
    add(TIMES_M, vector, both.y * f32(tone.m));
    add(TIMES_N, vector, both.y * tone.n);
    add(BY_ROLL, vector, direct.y * roll.x + mirrored.y * roll.y);
}

fn hear(tone: Tone, instant: Instant, view: View) {
    let m = f32(tone.m);
    let n = tone.n;
    let parts = tone.parts * (tone.weight.value * tone.weight.response);
    let patterns = patterns_at(view, tone.omega);
    let signal = patterns.signal;
    let plain = mat2x3(harmonics(tone.m, 0u), harmonics(tone.m, 1u));
    let sloped = mat2x3(harmonics(tone.m, 2u), harmonics(tone.m, 3u));
    let rolls = listeners[row].observer.aspects[tone.m].roll;
    let roll = vec2(rolls[0], rolls[1]);

    let own = squares(parts, plain[0], plain[1], signal);
    let power = own.x + own.y + own.z;
    add(SIGNAL, SIGNAL, power);
    add(TIMES_M, TIMES_M, power * m * m);
    add(TIMES_M, TIMES_N, power * m * n);
    add(TIMES_N, TIMES_N, power * n * n);

    // The roll multiplies U and V by i times real factors.
    let mixed = times(projected(parts, plain[0], plain[1]), inner(signal[0], signal[1]));
    let rolled = dot(own.xy + mixed.x, roll);
    add(SIGNAL, BY_ROLL, mixed.y * (roll.y - roll.x));
    add(TIMES_M, BY_ROLL, rolled * m);
    add(TIMES_N, BY_ROLL, rolled * n);
    add(BY_ROLL, BY_ROLL, (own.x * roll.x + own.z * roll.y) * roll.x + own.y * roll.y * roll.y);

    let slopes = squares(parts, sloped[0], sloped[1], signal);
    add(BY_THETA, BY_THETA, slopes.x + slopes.y + slopes.z);
    let by_theta = weighted(parts, sloped, plain, signal);
    add_with_signal(BY_THETA, by_theta, signal, tone, roll);
    add(BY_THETA, BY_TILT, real_inner(by_theta, patterns.by_u));
    add(BY_THETA, BY_TILT + 1u, real_inner(by_theta, patterns.by_v));

    let by_u = weighted(parts, plain, plain, patterns.by_u);
    add_with_signal(BY_TILT, by_u, signal, tone, roll);
    add(BY_TILT, BY_TILT, real_inner(by_u, patterns.by_u));
    add(BY_TILT, BY_TILT + 1u, real_inner(by_u, patterns.by_v));
    let by_v = weighted(parts, plain, plain, patterns.by_v);
    add_with_signal(BY_TILT + 1u, by_v, signal, tone, roll);
    add(BY_TILT + 1u, BY_TILT + 1u, real_inner(by_v, patterns.by_v));
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn main(@builtin(workgroup_id) group: vec3<u32>, @builtin(local_invocation_index) index: u32) {
    row = group.x;
    node = index;
    if instants[row][0].duration == 0.0 {
        return;
    }
    let unit = hear_all_lines(own_instant());
    for (var which = 0u; which < PRODUCTS; which++) {
        products[row].sums[which][node] = sums[which];
    }
    products[row].units[node] = select(-1.0, unit, loops_still_run(row));
}
