// What the channels A and E make of one harmonic of a wave: theory (8.8) to (8.11). All results leave out the
// factor x/2, and the phase of the triangle's centre.

alias Complex = vec2<f32>;
// A complex value in A, and one in E.
alias Channels = vec4<f32>;
// What U and what V are multiplied by, to give a signal or one of its derivatives.
alias Pattern = mat2x4<f32>;

const TAU = 6.283185307179586;

// The shares of X, Y and Z in A and in E.
const IN_X = vec2(-sqrt(0.5), sqrt(1.0 / 6.0));
const IN_Y = vec2(0.0, -2.0 * sqrt(1.0 / 6.0));
const IN_Z = vec2(sqrt(0.5), sqrt(1.0 / 6.0));

fn conj(z: Complex) -> Complex {
    return vec2(z.x, -z.y);
}

fn times(x: Complex, y: Complex) -> Complex {
    return x * y.x + vec2(-x.y, x.x) * y.y;
}

fn phase(angle: f32) -> Complex {
    return vec2(cos(angle), sin(angle));
}

fn times_i(channels: Channels) -> Channels {
    return vec4(-channels.y, channels.x, -channels.w, channels.z);
}

fn scaled(channels: Channels, factor: Complex) -> Channels {
    return channels * factor.x + times_i(channels) * factor.y;
}

// Σ x conj(y) over the channels.
fn inner(x: Channels, y: Channels) -> Complex {
    return vec2(dot(x, y), dot(x, times_i(y)));
}

// The constellation in the basis (u, v, k) of a wave, in seconds.
struct View {
    // From the Sun.
    centre: vec3<f32>,
    // The first two spacecraft, from the centre. The three add up to zero.
    first: vec3<f32>,
    second: vec3<f32>,
}

// `turn` is the share of its orbit that the detector has gone round. The columns of `basis` are u, v and k.
fn view_at(turn: f32, basis: mat3x3<f32>) -> View {
    let alpha = phase(TAU * turn);
    let first = spacecraft(alpha, vec2(1.0, 0.0));
    let second = spacecraft(alpha, vec2(-0.5, 0.5 * sqrt(3.0)));
    return View(vec3(alpha * ORBIT_SECONDS, 0.0) * basis, first * basis, second * basis);
}

// Theory (8.8). Both angles are given by their cosine and sine.
fn spacecraft(alpha: Complex, beta: Complex) -> vec3<f32> {
    let in_plane = alpha.x * alpha.y * beta.yx - (1.0 + alpha.yx * alpha.yx) * beta;
    return vec3(in_plane, -sqrt(3.0) * dot(alpha, beta)) * (ARM_SECONDS / sqrt(12.0));
}

// The pattern of the signal, and those of its derivatives as the wave tilts towards u and towards v.
struct Patterns {
    signal: Pattern,
    by_u: Pattern,
    by_v: Pattern,
}

// One spacecraft at one frequency.
struct Corner {
    position: vec3<f32>,
    // e^(iωk·x/2).
    phase: Complex,
    // Its Michelson combination's shares in A and E.
    shares: vec2<f32>,
}

// At an angular frequency in radians a second, of either sign.
fn patterns_at(view: View, omega: f32) -> Patterns {
    let first = Corner(view.first, phase(0.5 * omega * view.first.z), IN_X);
    let second = Corner(view.second, phase(0.5 * omega * view.second.z), IN_Y);
    let third = Corner(-view.first - view.second, conj(times(first.phase, second.phase)), IN_Z);
    let half_trip = phase(0.5 * omega * ARM_SECONDS);
    var patterns = Patterns();
    add_arm(&patterns, view.centre, first, second, omega, half_trip);
    add_arm(&patterns, view.centre, second, third, omega, half_trip);
    add_arm(&patterns, view.centre, third, first, omega, half_trip);
    return patterns;
}

fn add_arm(sums: ptr<function, Patterns>, centre: vec3<f32>, near: Corner, far: Corner, omega: f32, half_trip: Complex) {
    let half_x = 0.5 * omega * ARM_SECONDS;
    let direction = (far.position - near.position) * (1.0 / ARM_SECONDS);
    let lead = times(far.phase, conj(near.phase));
    let out = sinc(half_x * (1.0 - direction.z), times(half_trip, conj(lead)));
    let back = sinc(half_x * (1.0 + direction.z), times(half_trip, lead));
    let middle = times(near.phase, far.phase);
    let delayed = times(middle, times(half_trip, half_trip));
    let transfer = in_channels(near.shares, far.shares, middle, delayed, out.x, back.x);
    let slope = in_channels(near.shares, far.shares, middle, delayed, -half_x * out.y, half_x * back.y);

    let square = times(direction.xy, direction.xy);
    (*sums).signal += stretched_by(transfer, square);
    // A tilt moves the Doppler phase and k·n. Towards u it changes w by −k·n, and towards v by −i k·n.
    let doppler = omega * (centre.xy + 0.5 * (near.position.xy + far.position.xy));
    let turned = -2.0 * direction.z * direction.xy;
    (*sums).by_u += stretched_by(times_i(transfer) * doppler.x + slope * direction.x, square);
    (*sums).by_u += stretched_by(transfer, turned);
    (*sums).by_v += stretched_by(times_i(transfer) * doppler.y + slope * direction.y, square);
    (*sums).by_v += stretched_by(transfer, vec2(-turned.y, turned.x));
}

fn stretched_by(transfer: Channels, stretch: Complex) -> Pattern {
    return Pattern(scaled(transfer, stretch), scaled(transfer, conj(stretch)));
}

// An arm adds to the Michelson combination at its far end, and subtracts from that at its near end.
fn in_channels(near: vec2<f32>, far: vec2<f32>, middle: Complex, delayed: Complex, out: f32, back: f32) -> Channels {
    let prompt = out * far - back * near;
    let late = back * far - out * near;
    return middle.xyxy * prompt.xxyy + delayed.xyxy * late.xxyy;
}

// sin z/z and its slope, where `turned` is e^(iz).
fn sinc(z: f32, turned: Complex) -> vec2<f32> {
    if abs(z) < SINC_SERIES {
        let square = z * z;
        let value = ((1.0 / 120.0 - square * (1.0 / 5040.0)) * square - 1.0 / 6.0) * square + 1.0;
        return vec2(value, ((1.0 / 30.0 - square * (1.0 / 840.0)) * square - 1.0 / 3.0) * z);
    }
    let value = turned.y / z;
    return vec2(value, (turned.x - value) / z);
}

// The three terms of the squared signal, for amplitudes with these spherical harmonics on the two sides.
fn squares(parts: Parts, direct: vec3<f32>, mirrored: vec3<f32>, signal: Pattern) -> vec3<f32> {
    return vec3(
        projected(parts, direct, direct).x * dot(signal[0], signal[0]),
        projected(parts, mirrored, mirrored).x * dot(signal[1], signal[1]),
        2.0 * times(projected(parts, direct, mirrored), inner(signal[0], signal[1])).x,
    );
}
