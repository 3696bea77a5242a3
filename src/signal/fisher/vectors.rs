//! The seven vectors over harmonics from which all derivatives at one instant are made: theory (8.15).

use num_complex::Complex64;

use crate::signal::heard::Tone;
use crate::signal::lisa::{ArmView, Channels, View};

/// The signal s.
pub(super) const SIGNAL: usize = 0;
/// i m s and i n s.
pub(super) const TIMES_M: usize = 1;
pub(super) const TIMES_N: usize = 2;
/// The derivative in the observer's angle θ.
pub(super) const BY_THETA: usize = 3;
/// The derivative under a turn of the source about the direction in its orbital plane that is nearest
/// to the line of sight. Unlike a turn about that line, it stays apart from i m s for a face-on source.
pub(super) const BY_ROLL: usize = 4;
/// The derivatives as the wave's direction tilts towards u and towards v, and takes its basis along.
pub(super) const BY_TILT: usize = 5;
pub(super) const VECTORS: usize = 7;

/// A pivot below this share of its vector's squared length is rounding.
const ROUNDING: f64 = 1e-13;

/// The products of the seven vectors with each other. Only the upper triangle is filled.
///
/// These vectors are far from parallel, or exactly so. Unlike the thirteen derivatives, they lose
/// nothing in their products.
#[derive(Default)]
pub(super) struct Products([[f64; VECTORS]; VECTORS]);

impl Products {
    /// Adds one harmonic. `theta` holds the sine and cosine of the observer's angle.
    pub fn add(&mut self, tone: &Tone, view: &View, theta: (f64, f64)) {
        let vectors = vectors(tone, view, theta).map(|[a, e]| [a.re, a.im, e.re, e.im]);
        for (index, first) in vectors.iter().enumerate() {
            let first = first.map(|part| part * tone.weight);
            for (sum, second) in self.0[index].iter_mut().zip(&vectors).skip(index) {
                *sum += (first[0] * second[0] + first[2] * second[2])
                    + (first[1] * second[1] + first[3] * second[3]);
            }
        }
    }

    /// The rows of the Cholesky factor. A vector that adds nothing to the earlier ones has no row.
    pub fn factor(&self) -> Vec<[f64; VECTORS]> {
        let mut rows: Vec<[f64; VECTORS]> = Vec::with_capacity(VECTORS);
        for (index, products) in self.0.iter().enumerate() {
            let mut row = *products;
            for earlier in &rows {
                for column in index..VECTORS {
                    row[column] -= earlier[index] * earlier[column];
                }
            }
            if row[index] > ROUNDING * products[index] {
                let length = row[index].sqrt();
                rows.push(row.map(|element| element / length));
            }
        }
        rows
    }
}

fn vectors(tone: &Tone, view: &View, (sin_theta, cos_theta): (f64, f64)) -> [Channels; VECTORS] {
    let line = tone.line;
    let transfer = view.transfer(tone.omega);
    let stretches = view.arms.map(|arm| arm.stretch(line.amplitudes));
    let signal = transfer.channels(stretches);
    let times_i = |factor: f64| signal.map(|value| Complex64::new(-factor * value.im, factor * value.re));

    let [direct, mirrored] = line.amplitudes;
    let rolled = [
        direct * Complex64::new(0.0, (line.m * cos_theta - 2.0) / sin_theta),
        mirrored * Complex64::new(0.0, (line.m * cos_theta + 2.0) / sin_theta),
    ];
    let tilted = |towards: usize| {
        let mut changes = [Complex64::ZERO; 3];
        let mut leanings = [Complex64::ZERO; 3];
        for (index, arm) in view.arms.iter().enumerate() {
            let doppler = Complex64::new(0.0, tone.omega * arm.place[towards]);
            changes[index] = tilted_stretch(arm, line.amplitudes, towards) + doppler * stretches[index];
            leanings[index] = stretches[index] * [arm.across.re, arm.across.im][towards];
        }
        let first = transfer.channels(changes);
        let second = transfer.tilted(leanings);
        [first[0] + second[0], first[1] + second[1]]
    };
    [
        signal,
        times_i(line.m),
        times_i(tone.n),
        transfer.channels(view.arms.map(|arm| arm.stretch(line.by_theta))),
        transfer.channels(view.arms.map(|arm| arm.stretch(rolled))),
        tilted(0),
        tilted(1),
    ]
}

/// The change of Uw² + Vw̄². A tilt towards u changes w by −k·n, and one towards v by −i k·n.
fn tilted_stretch(arm: &ArmView, [direct, mirrored]: [Complex64; 2], towards: usize) -> Complex64 {
    let turned = if towards == 0 { arm.across } else { arm.across * Complex64::I };
    (direct * turned + mirrored * turned.conj()) * (-2.0 * arm.along)
}
