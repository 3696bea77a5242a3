// Adds one round to the integrals that give the SNRs and the dephasing: theory (7.7), (7.8) and (8.14).

const FISHER = false;

// The fields of the kernel's `Sums`, and then the number of nodes that were added.
const SUMS = 7u;

@group(0) @binding(7) var<storage, read_write> totals: array<array<f32, SUMS>>;

var<workgroup> integrands: array<array<f32, ROUND_NODES>, SUMS>;
var<private> sums: array<f32, SUMS - 1u>;

fn hear(tone: Tone, instant: Instant, view: View) {
    let m = f32(tone.m);
    let own_power = tone.parts[0].x + tone.parts[0].y + tone.parts[0].z;
    let weighted = own_power * tone.weight.value;
    let shift = dot(vec2(tone.n, m), instant.shifts);
    sums[0] += weighted;
    sums[1] += weighted * shift * shift;
    sums[2] += weighted * m * m;
    sums[4] += abs(own_power) * tone.weight.doubt;
    if listeners[row].observer.is_placed != 0u {
        let signal = patterns_at(view, tone.omega).signal;
        let heard = squares(tone.parts, harmonics(tone.m, 0u), harmonics(tone.m, 1u), signal);
        sums[5] += (heard.x + heard.y + heard.z) * tone.weight.value * tone.weight.response;
    }
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn main(@builtin(workgroup_id) group: vec3<u32>, @builtin(local_invocation_index) index: u32) {
    row = group.x;
    node = index;
    if instants[row][0].duration == 0.0 {
        return;
    }
    let instant = own_instant();
    let unit = hear_all_lines(instant);
    sums[3] = last_share * f32(MAX_M * MAX_M);
    for (var which = 0u; which < SUMS - 1u; which++) {
        integrands[which][node] = sums[which] * unit;
    }
    integrands[SUMS - 1u][node] = f32(instant.duration > 0.0 && loops_still_run(row));
    workgroupBarrier();
    if node < SUMS {
        var total = 0.0;
        for (var other = 0u; other < ROUND_NODES; other++) {
            total += integrands[node][other];
        }
        totals[row][node] += total;
    }
}
