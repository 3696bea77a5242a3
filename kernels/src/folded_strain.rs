//! The sum of [`strain`](crate::strain) at less than half its cost, for amplitudes that change slowly.
//!
//! Over a short stretch each amplitude is a straight line. The terms of a run that lie equally far above and
//! below its middle are folded into a cosine and a sine of kΨ_r, which all runs share: theory (7.19). A term
//! then costs four multiply-adds.

use fearless_simd::Simd;

use crate::dispatch::dispatch;
use crate::number::{Complex, LANES, Real, Vector};
use crate::strain::{Cubic, Run, Segment, horner};

/// The value and the slope of one amplitude, each as real and imaginary part.
type Line = [[f64; 2]; 2];

/// A run whose terms are the factors of 1, cos Ψ_r, sin Ψ_r, cos 2Ψ_r, and so on.
struct FoldedRun {
    m: f64,
    middle_n: f64,
    terms: usize,
}

/// Fills `strain` with the samples of one segment. Its `straight_samples` must not be 0.
pub fn sum(runs: &[Run], segment: &Segment, amplitudes: &[Cubic], strain: &mut [[f64; 2]]) {
    let (runs, cubics) = fold(runs, &amplitudes[segment.first_amplitude as usize..]);
    dispatch!(zero => sum_lanes(zero, &runs, segment, &cubics, strain));
}

fn fold(runs: &[Run], amplitudes: &[Cubic]) -> (Vec<FoldedRun>, Vec<Cubic>) {
    let mut folded = Vec::with_capacity(runs.len());
    let mut cubics = Vec::new();
    for run in runs {
        let terms = &amplitudes[run.first_term as usize..][..run.terms as usize];
        let middle = terms.len() / 2;
        cubics.push(terms[middle]);
        for k in 1..=middle {
            let below = terms[middle - k];
            let above = terms.get(middle + k).copied().unwrap_or_default();
            cubics.push(std::array::from_fn(|power| {
                [0, 1].map(|part| below[power][part] + above[power][part])
            }));
            cubics.push(std::array::from_fn(|power| {
                [above[power][1] - below[power][1], below[power][0] - above[power][0]]
            }));
        }
        let middle_n = run.highest_n - (terms.len() - 1 - middle) as f64;
        folded.push(FoldedRun { m: run.m, middle_n, terms: 2 * middle + 1 });
    }
    (folded, cubics)
}

#[inline(always)]
fn sum_lanes<S: Simd>(
    zero: Vector<S>,
    runs: &[FoldedRun],
    segment: &Segment,
    cubics: &[Cubic],
    strain: &mut [[f64; 2]],
) {
    let lanes = zero.load(&std::array::from_fn(|lane| lane as f64));
    let mut basis = vec![zero.constant(1.0); runs.iter().map(|run| run.terms).max().unwrap_or(1)];
    let mut lines = vec![Line::default(); cubics.len()];
    // The stretches count from the segment's own start, so they do not depend on which samples are wanted.
    let length = segment.straight_samples as usize;
    let skipped = ((segment.start + 1.0) / segment.step).round() as usize;
    let mut first = 0;
    while first < strain.len() {
        let stretch = (skipped + first) / length;
        let end = strain.len().min((stretch + 1) * length - skipped);
        let middle = (stretch * length + length / 2) as f64 * segment.step - 1.0;
        for (line, cubic) in lines.iter_mut().zip(cubics) {
            *line = tangent(cubic, middle);
        }
        for (block, samples) in strain[first..end].chunks_mut(LANES).enumerate() {
            let x = (lanes + (first + block * LANES) as f64) * segment.step + segment.start;
            let total = sum_runs(runs, &lines, horner(&segment.phases, x), x - middle, &mut basis);
            let re = total.re.to_array();
            let im = total.im.to_array();
            for (lane, sample) in samples.iter_mut().enumerate() {
                *sample = [re[lane], im[lane]];
            }
        }
        first = end;
    }
}

#[inline(always)]
fn tangent(&[c0, c1, c2, c3]: &Cubic, x: f64) -> Line {
    let mut line = Line::default();
    for part in 0..2 {
        line[0][part] = ((c3[part] * x + c2[part]) * x + c1[part]) * x + c0[part];
        line[1][part] = (c3[part] * (1.5 * x) + c2[part]) * (2.0 * x) + c1[part];
    }
    line
}

/// `phases` holds Ψ_r and Ψ_φ, and `offset` is x less the middle of the stretch.
#[inline(always)]
fn sum_runs<T: Real>(
    runs: &[FoldedRun],
    mut lines: &[Line],
    phases: Complex<T>,
    offset: T,
    basis: &mut [T],
) -> Complex<T> {
    let nothing = Complex::real(offset.constant(0.0));
    let radial = Complex::phase(phases.re);
    let azimuthal = Complex::phase(-phases.im);
    let mut power = radial;
    for pair in basis[1..].chunks_exact_mut(2) {
        pair[0] = power.re;
        pair[1] = power.im;
        power = power * radial;
    }

    let mut total = nothing;
    // The last run's m and middle n, and its factor e^(−i(mΨ_φ + nΨ_r)).
    let mut last = [f64::INFINITY; 2];
    let mut turn = nothing;
    for run in runs {
        let rise = [run.m - last[0], run.middle_n - last[1]];
        let k = rise[1].abs() as usize;
        if (0.0..=1.0).contains(&rise[0]) && k <= basis.len() / 2 {
            if rise[0] == 1.0 {
                turn = turn * azimuthal;
            }
            if k > 0 {
                turn = turn * Complex::new(basis[2 * k - 1], basis[2 * k] * -rise[1].signum());
            }
        } else {
            turn = Complex::phase(phases.im.mul_add(offset.constant(-run.m), phases.re * -run.middle_n));
        }
        last = [run.m, run.middle_n];

        let (own, later) = lines.split_at(run.terms);
        lines = later;
        let mut sums = [nothing; 2];
        for (line, &wave) in own.iter().zip(&*basis) {
            for (sum, &[re, im]) in sums.iter_mut().zip(line) {
                *sum = Complex::new(wave.constant(re), wave.constant(im)).times_add(wave, *sum);
            }
        }
        total = sums[1].times_add(offset, sums[0]).mul_add(turn, total);
    }
    total
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_agrees_with_the_sum_of_cubics_for_runs_of_any_length_and_distance() {
        let mut runs = Vec::new();
        let mut count = 0;
        for (m, highest_n, terms) in
            [(-2, 3, 8), (-1, 1, 1), (-1, 6, 2), (0, 2, 13), (1, 400, 5), (4, 398, 3)]
        {
            runs.push(Run { m: f64::from(m), highest_n: f64::from(highest_n), first_term: count, terms });
            count += terms;
        }
        let coefficient = |term: u32, power: usize| {
            let angle = f64::from(term * term) + power as f64;
            [angle.cos(), (3.0 * angle).sin()].map(|value| value * 1e-3_f64.powi(power as i32))
        };
        let cubics: Vec<Cubic> =
            (0..count).map(|term| std::array::from_fn(|power| coefficient(term, power))).collect();
        let segment = Segment {
            phases: [[1.0, 2.0], [300.0, 700.0], [0.5, 0.9], [0.0; 2], [0.0; 2], [0.0; 2]],
            start: 37.0 / 4000.0 - 1.0,
            step: 1.0 / 4000.0,
            first_sample: 0,
            samples: 333,
            first_amplitude: 0,
            straight_samples: 32,
        };
        let mut folded = [[0.0; 2]; 333];
        let mut plain = folded;
        sum(&runs, &segment, &cubics, &mut folded);
        crate::strain::sum(&runs, &segment, &cubics, &mut plain);
        for (found, expected) in folded.as_flattened().iter().zip(plain.as_flattened()) {
            assert!((found - expected).abs() < 1e-9, "{found} is not {expected}");
        }
    }
}
