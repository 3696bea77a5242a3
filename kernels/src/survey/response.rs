//! What the channels A and E make of one harmonic of a wave: theory (8.8) to (8.11).
//!
//! Arm i leads from spacecraft i to spacecraft i + 1. All results leave out the factor x/2, and the
//! phase of the triangle's centre.

use std::f64::consts::{FRAC_1_SQRT_2, TAU};

use fearless_simd::Simd;

use super::singles::Singles;
use super::tuning::SINC_SERIES;
use crate::number::{Complex, Real};

/// In metres a second.
pub const LIGHT_SPEED: f64 = 299_792_458.0;
/// The length L of an arm, in light seconds.
pub const ARM_SECONDS: f64 = 2.5e9 / LIGHT_SPEED;
/// The radius R of the orbit, in light seconds.
pub const ORBIT_SECONDS: f64 = 149_597_870_700.0 / LIGHT_SPEED;

const ROOT_3: f64 = 1.732_050_807_568_877_2;
const INVERSE_ROOT_6: f64 = FRAC_1_SQRT_2 / ROOT_3;

/// The shares of X, Y and Z in A and in E.
const COMBINATIONS: [[f64; 2]; 3] =
    [[-FRAC_1_SQRT_2, INVERSE_ROOT_6], [0.0, -2.0 * INVERSE_ROOT_6], [FRAC_1_SQRT_2, INVERSE_ROOT_6]];

/// The sine and cosine of each β_i.
const PLACES: [[f64; 2]; 3] = [[0.0, 1.0], [0.5 * ROOT_3, -0.5], [-0.5 * ROOT_3, -0.5]];

/// A value in A and in E.
pub(super) type Channels<T> = [Complex<T>; 2];
/// What U and what V of theory (8.7) are multiplied by, to give a signal or one of its derivatives.
pub(super) type Pattern<T> = [Channels<T>; 2];

/// One arm in the basis of a wave.
#[derive(Clone, Copy)]
struct Arm<T> {
    /// w = u·n + i v·n, and its square.
    across: Complex<T>,
    square: Complex<T>,
    /// k·n.
    along: T,
    /// u·x and v·x of the arm's middle, from the Sun, in seconds.
    place: [T; 2],
}

/// The constellation in the basis of a wave.
pub(super) struct View<S: Simd> {
    arms: [Arm<Singles<S>>; 3],
    /// k·x of the first two spacecraft, from the centre, in seconds.
    delays: [Singles<S>; 2],
}

impl<S: Simd> View<S> {
    /// `turn` is the share of its orbit that the detector has gone round.
    #[inline(always)]
    pub fn new(turn: Singles<S>, basis: &[[f32; 3]; 3]) -> Self {
        let (sin, cos) = (turn * TAU).sin_cos();
        let centre = project([cos * ORBIT_SECONDS, sin * ORBIT_SECONDS, turn.constant(0.0)], basis);
        let size = ARM_SECONDS / (2.0 * ROOT_3);
        let mut spacecraft = [centre; 3];
        for (position, [sin_beta, cos_beta]) in spacecraft.iter_mut().zip(PLACES) {
            let x = sin * cos * (size * sin_beta) - (sin * sin + 1.0) * (size * cos_beta);
            let y = sin * cos * (size * cos_beta) - (cos * cos + 1.0) * (size * sin_beta);
            let z = (cos * cos_beta + sin * sin_beta) * (-size * ROOT_3);
            *position = project([x, y, z], basis);
        }
        let [first, second, third] = spacecraft;
        let arms = [
            Arm::new(centre, first, second),
            Arm::new(centre, second, third),
            Arm::new(centre, third, first),
        ];
        Self { arms, delays: [first[2], second[2]] }
    }

    /// The pattern of the signal at an angular frequency in radians a second, of either sign.
    #[inline(always)]
    pub fn signal(&self, omega: Singles<S>) -> Pattern<Singles<S>> {
        let phases = Phases::new(self, omega);
        let mut signal = Polarised::zero(omega);
        for (index, arm) in self.arms.iter().enumerate() {
            let [transfer, _] = phases.transfer(index, arm);
            signal.add(transfer, arm.square);
        }
        signal.pattern()
    }

    /// That pattern, and those of its derivatives as the wave tilts towards u and towards v.
    #[inline(always)]
    pub fn signal_and_tilts(&self, omega: Singles<S>) -> [Pattern<Singles<S>>; 3] {
        let phases = Phases::new(self, omega);
        let [mut signal, mut by_u, mut by_v] = [Polarised::zero(omega); 3];
        for (index, arm) in self.arms.iter().enumerate() {
            let [transfer, slope] = phases.transfer(index, arm);
            signal.add(transfer, arm.square);
            // A tilt moves the Doppler phase and k·n.
            by_u.add(tilted(transfer, slope, omega * arm.place[0], arm.across.re), arm.square);
            by_v.add(tilted(transfer, slope, omega * arm.place[1], arm.across.im), arm.square);
            // Towards u it also changes w by −k·n, and towards v by −i k·n.
            let turned = arm.across.times(arm.along * -2.0);
            by_u.add(transfer, turned);
            by_v.add(transfer, turned.times_i());
        }
        [signal.pattern(), by_u.pattern(), by_v.pattern()]
    }
}

/// The change of an arm's transfer factors, when its phase and k·n change by so much.
#[inline(always)]
fn tilted<T: Real>(transfer: Channels<T>, slope: Channels<T>, phase: T, along: T) -> Channels<T> {
    [
        transfer[0].times_i_add(phase, slope[0].times(along)),
        transfer[1].times_i_add(phase, slope[1].times(along)),
    ]
}

/// What U + V and i(U − V) are multiplied by. Summing the arms in this form takes half the arithmetic.
#[derive(Clone, Copy)]
struct Polarised<T> {
    plus: Channels<T>,
    cross: Channels<T>,
}

impl<T: Real> Polarised<T> {
    #[inline(always)]
    fn zero(any: T) -> Self {
        let zeros = [Complex::real(any.constant(0.0)); 2];
        Self { plus: zeros, cross: zeros }
    }

    /// Adds an arm that U stretches by `stretch`, and V by its conjugate.
    #[inline(always)]
    fn add(&mut self, transfer: Channels<T>, stretch: Complex<T>) {
        for (channel, transfer) in transfer.into_iter().enumerate() {
            self.plus[channel] = transfer.times_add(stretch.re, self.plus[channel]);
            self.cross[channel] = transfer.times_add(stretch.im, self.cross[channel]);
        }
    }

    #[inline(always)]
    fn pattern(self) -> Pattern<T> {
        let Self { plus: [a, e], cross } = self;
        let turned = [cross[0].times_i(), cross[1].times_i()];
        [[a + turned[0], e + turned[1]], [a - turned[0], e - turned[1]]]
    }
}

/// The components of a vector along u, v and k.
#[inline(always)]
fn project<S: Simd>([x, y, z]: [Singles<S>; 3], basis: &[[f32; 3]; 3]) -> [Singles<S>; 3] {
    let mut components = [x; 3];
    for (component, axis) in components.iter_mut().zip(basis) {
        *component = x.mul_add(x.splat(axis[0]), y.mul_add(x.splat(axis[1]), z * x.splat(axis[2])));
    }
    components
}

impl<T: Real> Arm<T> {
    #[inline(always)]
    fn new(centre: [T; 3], from: [T; 3], to: [T; 3]) -> Self {
        let across = Complex::new(to[0] - from[0], to[1] - from[1]).times(to[0].constant(1.0 / ARM_SECONDS));
        Self {
            across,
            square: across * across,
            along: (to[2] - from[2]) * (1.0 / ARM_SECONDS),
            place: [(to[0] + from[0]) * 0.5 + centre[0], (to[1] + from[1]) * 0.5 + centre[1]],
        }
    }
}

/// The phases of one frequency, from which all others are made.
struct Phases<S: Simd> {
    half_x: Singles<S>,
    /// e^(ix/2) and e^(ix).
    half_trip: Complex<Singles<S>>,
    trip: Complex<Singles<S>>,
    /// e^(iωk·x/2) at each spacecraft.
    at_spacecraft: [Complex<Singles<S>>; 3],
    /// Whether some lane is beyond the reach of the series of sinc.
    is_high: bool,
}

impl<S: Simd> Phases<S> {
    #[inline(always)]
    fn new(view: &View<S>, omega: Singles<S>) -> Self {
        let half_x = omega * (0.5 * ARM_SECONDS);
        let half_trip = Complex::phase(half_x);
        let first = Complex::phase(omega * 0.5 * view.delays[0]);
        let second = Complex::phase(omega * 0.5 * view.delays[1]);
        Self {
            half_x,
            half_trip,
            trip: half_trip * half_trip,
            at_spacecraft: [first, second, (first * second).conj()],
            is_high: half_x.abs().any_above(omega.splat(0.5 * SINC_SERIES)),
        }
    }

    /// The transfer factors of an arm, and their derivatives in k·n at a fixed phase of its middle.
    #[inline(always)]
    fn transfer(&self, index: usize, arm: &Arm<Singles<S>>) -> [Channels<Singles<S>>; 2] {
        let next = (index + 1) % 3;
        let [from, to] = [self.at_spacecraft[index], self.at_spacecraft[next]];
        let outward = arm.along.neg_mul_add(self.half_x, self.half_x);
        let backward = arm.along.mul_add(self.half_x, self.half_x);
        let mut out = sinc_series(outward);
        let mut back = sinc_series(backward);
        if self.is_high {
            let lead = to * from.conj();
            out = sinc(outward, self.half_trip * lead.conj(), out);
            back = sinc(backward, self.half_trip * lead, back);
        }
        // The three phases multiply to 1.
        let middle = self.at_spacecraft[(index + 2) % 3].conj();
        let delayed = middle * self.trip;
        [
            in_channels(index, middle, delayed, out[0], back[0]),
            in_channels(index, middle, delayed, -(self.half_x * out[1]), self.half_x * back[1]),
        ]
    }
}

/// An arm adds to the Michelson combination at its far end, and subtracts from that at its near end.
#[inline(always)]
fn in_channels<T: Real>(
    index: usize,
    middle: Complex<T>,
    delayed: Complex<T>,
    out: T,
    back: T,
) -> Channels<T> {
    let near = COMBINATIONS[index];
    let far = COMBINATIONS[(index + 1) % 3];
    let mut channels = [middle; 2];
    for (which, channel) in channels.iter_mut().enumerate() {
        let prompt = out.mul_add(out.constant(far[which]), back * -near[which]);
        let late = back.mul_add(out.constant(far[which]), out * -near[which]);
        *channel = middle.times_add(prompt, delayed.times(late));
    }
    channels
}

/// sin z/z and its slope, for small z.
#[inline(always)]
fn sinc_series<S: Simd>(z: Singles<S>) -> [Singles<S>; 2] {
    let square = z * z;
    [
        square.polynomial([-1.0 / 5040.0, 1.0 / 120.0, -1.0 / 6.0, 1.0]),
        square.polynomial([-1.0 / 840.0, 1.0 / 30.0, -1.0 / 3.0]) * z,
    ]
}

/// The same for any z, where `phase` is e^(iz).
#[inline(always)]
fn sinc<S: Simd>(z: Singles<S>, phase: Complex<Singles<S>>, series: [Singles<S>; 2]) -> [Singles<S>; 2] {
    let inverse = z.recip();
    let value = phase.im * inverse;
    let slope = (phase.re - value) * inverse;
    let limit = z.splat(SINC_SERIES);
    [z.abs().if_below(limit, series[0], value), z.abs().if_below(limit, series[1], slope)]
}
