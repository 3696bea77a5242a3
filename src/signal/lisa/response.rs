//! What the channels A and E make of one harmonic of a wave: theory (8.9) to (8.11).
//!
//! Each channel is a sum over the three arms. An arm's term is its transfer factor times the wave's
//! stretch n·h·n along it. Arm i leads from spacecraft i to spacecraft i + 1.

use kerrspiral_kernels::survey::ARM_SECONDS;
use num_complex::Complex64;

use super::constellation::Constellation;
use crate::signal::frame::WaveBasis;
use crate::signal::vector::{Vector, dot};

/// A value in A and in E.
pub(in crate::signal) type Channels = [Complex64; 2];

/// Below this argument, two terms of a series give sinc to rounding, and its slope to 1e-7.
const SMALL_ARGUMENT: f64 = 1e-3;

const INVERSE_ROOT_2: f64 = std::f64::consts::FRAC_1_SQRT_2;
const INVERSE_ROOT_6: f64 = 0.408_248_290_463_863;

/// The shares of X, Y and Z in A and in E.
const COMBINATIONS: [[f64; 2]; 3] =
    [[-INVERSE_ROOT_2, INVERSE_ROOT_6], [0.0, -2.0 * INVERSE_ROOT_6], [INVERSE_ROOT_2, INVERSE_ROOT_6]];

/// One arm in the basis of a wave.
#[derive(Clone, Copy)]
pub(in crate::signal) struct ArmView {
    /// w = u·n + i v·n.
    pub across: Complex64,
    /// k·n.
    pub along: f64,
    /// u·x and v·x of the arm's middle, from the Sun, in seconds.
    pub place: [f64; 2],
}

impl ArmView {
    /// n·h·n = Uw² + Vw̄².
    pub fn stretch(&self, [direct, mirrored]: [Complex64; 2]) -> Complex64 {
        let square = self.across * self.across;
        direct * square + mirrored * square.conj()
    }
}

/// The constellation in the basis of a wave.
pub(in crate::signal) struct View {
    pub arms: [ArmView; 3],
    /// k·x of the first two spacecraft, from the centre, in seconds.
    delays: [f64; 2],
}

/// The transfer factors of the three arms. They leave out the phase i e^(ix/2 + iωk·x) of the
/// triangle's centre, which is common to both channels.
pub(in crate::signal) struct Transfer {
    pub values: [Channels; 3],
    /// Their derivatives in k·n, at a fixed phase of the arm's middle.
    pub slopes: [Channels; 3],
}

impl View {
    pub fn new(constellation: &Constellation, wave: &WaveBasis) -> Self {
        let Constellation { centre, spacecraft } = *constellation;
        let arms = [0, 1, 2].map(|index| {
            let from = spacecraft[index];
            let to = spacecraft[(index + 1) % 3];
            let direction: Vector = std::array::from_fn(|axis| (to[axis] - from[axis]) / ARM_SECONDS);
            let middle: Vector = std::array::from_fn(|axis| centre[axis] + 0.5 * (to[axis] + from[axis]));
            ArmView {
                across: Complex64::new(dot(wave.u, direction), dot(wave.v, direction)),
                along: dot(wave.k, direction),
                place: [dot(wave.u, middle), dot(wave.v, middle)],
            }
        });
        Self { arms, delays: [dot(wave.k, spacecraft[0]), dot(wave.k, spacecraft[1])] }
    }

    /// The transfer factors at an angular frequency in radians a second, of either sign.
    #[inline]
    pub fn transfer(&self, omega: f64) -> Transfer {
        let half_x = 0.5 * omega * ARM_SECONDS;
        let half_trip = Complex64::cis(half_x);
        let trip = half_trip * half_trip;
        // e^(iωk·x/2) at each spacecraft. All other phases are products of these.
        let [first, second] = self.delays.map(|delay| Complex64::cis(0.5 * omega * delay));
        let phases = [first, second, (first * second).conj()];

        let mut transfer = Transfer { values: [[Complex64::ZERO; 2]; 3], slopes: [[Complex64::ZERO; 2]; 3] };
        for (index, arm) in self.arms.iter().enumerate() {
            let next = (index + 1) % 3;
            let lead = phases[next] * phases[index].conj();
            let [out, out_slope] = sinc(half_x * (1.0 - arm.along), half_trip * lead.conj());
            let [back, back_slope] = sinc(half_x * (1.0 + arm.along), half_trip * lead);
            let factor = phases[next] * phases[index] * half_x;
            // The arm adds to the Michelson combination at its far end, and subtracts from that at its near end.
            let in_channels = |out: f64, back: f64| {
                let far = factor * (trip * back + out);
                let near = factor * (trip * out + back);
                [0, 1].map(|channel| far * COMBINATIONS[next][channel] - near * COMBINATIONS[index][channel])
            };
            transfer.values[index] = in_channels(out, back);
            transfer.slopes[index] = in_channels(-half_x * out_slope, half_x * back_slope);
        }
        transfer
    }
}

impl Transfer {
    /// A and E for these stretches of the three arms.
    #[inline]
    pub fn channels(&self, stretches: [Complex64; 3]) -> Channels {
        combine(&self.values, stretches)
    }

    /// The change of A and E that comes from the arms' k·n. Each stretch is multiplied by that change.
    #[inline]
    pub fn tilted(&self, stretches: [Complex64; 3]) -> Channels {
        combine(&self.slopes, stretches)
    }
}

#[inline]
fn combine(factors: &[Channels; 3], stretches: [Complex64; 3]) -> Channels {
    let channel = |which: usize| {
        factors[0][which] * stretches[0] + factors[1][which] * stretches[1] + factors[2][which] * stretches[2]
    };
    [channel(0), channel(1)]
}

/// sin z/z and its slope, where `phase` is e^(iz).
#[inline]
fn sinc(z: f64, phase: Complex64) -> [f64; 2] {
    if z.abs() < SMALL_ARGUMENT {
        return [1.0 - z * z / 6.0, -z / 3.0];
    }
    let inverse = z.recip();
    let value = phase.im * inverse;
    [value, (phase.re - value) * inverse]
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;
    use crate::signal::frame::{Frame, Orientation};

    /// A and E for the complex amplitudes of h₊ and h×, with the phase that [`Transfer`] leaves out.
    fn whole_channels(omega: f64, alpha: f64, wave: &WaveBasis, [plus, cross]: [Complex64; 2]) -> Channels {
        let constellation = Constellation::new(alpha);
        let view = View::new(&constellation, wave);
        // U and V of theory (8.7).
        let amplitudes = [0.5 * (plus - Complex64::I * cross), 0.5 * (plus + Complex64::I * cross)];
        let stretches = view.arms.map(|arm| arm.stretch(amplitudes));
        let delay = 0.5 * ARM_SECONDS + dot(wave.k, constellation.centre);
        let common = Complex64::I * Complex64::cis(omega * delay);
        view.transfer(omega).channels(stretches).map(|channel| channel * common)
    }

    /// The distance between two pairs, relative to the modulus of the second.
    fn error(found: Channels, expected: Channels) -> f64 {
        let distance = (found[0] - expected[0]).norm().hypot((found[1] - expected[1]).norm());
        distance / expected[0].norm().hypot(expected[1].norm())
    }

    /// `benches/response.py` writes the file. The peers' spacecraft move while the light travels, and ours
    /// do not. With theirs frozen too, only the error of their interpolation is left.
    #[test]
    fn the_channels_are_those_of_lisagwresponse_and_pytdi() {
        let path = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/reference/response.csv");
        let text = std::fs::read_to_string(path).unwrap();
        let rows: Vec<&str> = text.lines().skip(1).collect();
        assert_eq!(rows.len(), 40);

        let mut worst_moving = 0.0_f64;
        let mut worst_frozen = 0.0_f64;
        for row in rows {
            let values: Vec<f64> = row.split(',').map(|value| value.parse().unwrap()).collect();
            let pair = |first: usize| [first, first + 2].map(|at| Complex64::new(values[at], values[at + 1]));
            let [frequency, alpha, sky_polar, sky_azimuth, spin_polar, spin_azimuth] =
                *values.first_chunk().unwrap();
            let frame = Frame::new(&Orientation::new(sky_polar, sky_azimuth, spin_polar, spin_azimuth), 0.0);
            let found = whole_channels(TAU * frequency, alpha, &frame.wave, pair(6));
            let moving = error(found, pair(10));
            let frozen = error(found, pair(14));
            assert!(moving < 2e-3 && frozen < 1e-6, "{moving:e} moving and {frozen:e} frozen, in {row}");
            worst_moving = worst_moving.max(moving);
            worst_frozen = worst_frozen.max(frozen);
        }
        println!(
            "worst error: {worst_moving:.2e} with moving spacecraft, {worst_frozen:.2e} with frozen ones"
        );
    }
}
