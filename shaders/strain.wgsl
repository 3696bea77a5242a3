// The sum over modes at many times, by theory (7.4). The twin of kernels/src/strain.rs.
// One invocation takes one sample, so neighbours read the same amplitudes.

struct Run {
    m: f64,
    highest_n: f64,
    first_term: u32,
    terms: u32,
}

struct Segment {
    phases: array<vec2<f64>, 6>,
    start: f64,
    step: f64,
    first_sample: u32,
    samples: u32,
    first_amplitude: u32,
    straight_samples: u32,
}

@group(0) @binding(0) var<storage, read> runs: array<Run>;
@group(0) @binding(1) var<storage, read> segments: array<Segment>;
@group(0) @binding(2) var<storage, read> amplitudes: array<array<vec2<f64>, 4>>;
// The real and imaginary parts, and the count of terms that shows the sample is finished.
@group(0) @binding(3) var<storage, read_write> strain: array<array<f64, 3>>;

// The product of two complex numbers.
fn product(z: vec2<f64>, w: vec2<f64>) -> vec2<f64> {
    return z * w.x + vec2(-z.y, z.x) * w.y;
}

// The index of the segment that holds a sample, by bisection.
fn segment_of(sample: u32) -> u32 {
    var low = 0u;
    var high = arrayLength(&segments);
    while high - low > 1u {
        let middle = (low + high) / 2u;
        if segments[middle].first_sample <= sample { low = middle; } else { high = middle; }
    }
    return low;
}

// Adds the terms of `runs` to each sample.
@compute @workgroup_size(WORKGROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    if id.x >= arrayLength(&strain) {
        return;
    }
    let segment = &segments[segment_of(id.x)];
    let x = segment.start + segment.step * f64(id.x - segment.first_sample);
    // Ψ_r and Ψ_φ.
    var phases = segment.phases[5];
    for (var power = 4; power >= 0; power--) {
        phases = phases * x + segment.phases[power];
    }

    let radial = phase(phases.x);
    var total = vec2(0.0lf);
    var count = 0u;
    for (var index = 0u; index < arrayLength(&runs); index++) {
        let run = runs[index];
        var sum = vec2(0.0lf);
        for (var term = 0u; term < run.terms; term++) {
            let cubic = amplitudes[segment.first_amplitude + run.first_term + term];
            sum = product(sum, radial) + ((cubic[3] * x + cubic[2]) * x + cubic[1]) * x + cubic[0];
            count++;
        }
        total += product(sum, phase(-(run.m * phases.y + run.highest_n * phases.x)));
    }
    strain[id.x] = array(strain[id.x][0] + total.x, strain[id.x][1] + total.y, strain[id.x][2] + f64(count));
}
