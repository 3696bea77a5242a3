//! The sum over modes at many times, one time in each lane. The twin of shaders/strain.wgsl.
//!
//! h = Σ A_mn e^(−i(mΨ_φ + nΨ_r)). For consecutive n this is the polynomial in e^(iΨ_r) of theory (7.4),
//! so a term costs ten multiply-adds and no sine.

use bytemuck::{Pod, Zeroable};
use fearless_simd::Simd;

use crate::dispatch::dispatch;
use crate::number::{Complex, LANES, Real, Vector};

/// The coefficients of x⁰ to x³ of one amplitude, each as real and imaginary part.
pub type Cubic = [[f64; 2]; 4];

/// Terms of one m and consecutive, rising n.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct Run {
    /// The azimuthal index.
    pub m: f64,
    /// The n of the last term.
    pub highest_n: f64,
    /// Where the run begins among a segment's amplitudes.
    pub first_term: u32,
    /// Its length.
    pub terms: u32,
}

/// Samples over which phases and amplitudes are polynomials in x, which is linear in time.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct Segment {
    /// The coefficients of x⁰ to x⁵ of the phases Ψ_r and Ψ_φ.
    pub phases: [[f64; 2]; 6],
    /// x at the first sample.
    pub start: f64,
    /// The step in x from one sample to the next.
    pub step: f64,
    /// Where the samples go.
    pub first_sample: u32,
    /// How many there are.
    pub samples: u32,
    /// Where the segment's amplitudes begin.
    pub first_amplitude: u32,
    /// Over so many samples each amplitude is a straight line. With 0, they bend too fast for that to help.
    pub straight_samples: u32,
}

/// The vectors of samples that are summed side by side. Each step of Horner's rule waits for the last
/// one, so a single sum would leave the processor idle.
const CHAINS: usize = 2;

/// Fills `strain` with the samples of one segment.
pub fn sum(runs: &[Run], segment: &Segment, amplitudes: &[Cubic], strain: &mut [[f64; 2]]) {
    let amplitudes = &amplitudes[segment.first_amplitude as usize..];
    dispatch!(zero => sum_lanes(zero, runs, segment, amplitudes, strain));
}

#[inline(always)]
fn sum_lanes<S: Simd>(
    zero: Vector<S>,
    runs: &[Run],
    segment: &Segment,
    amplitudes: &[Cubic],
    strain: &mut [[f64; 2]],
) {
    let lanes = zero.load(&std::array::from_fn(|lane| lane as f64));
    let nothing = Complex::real(zero);
    for (block, samples) in strain.chunks_mut(CHAINS * LANES).enumerate() {
        let mut x = [zero; CHAINS];
        // Ψ_r is held as the real part, and Ψ_φ as the imaginary part.
        let mut phases = [nothing; CHAINS];
        let mut radial = [nothing; CHAINS];
        let mut totals = [nothing; CHAINS];
        for chain in 0..CHAINS {
            x[chain] = (lanes + ((block * CHAINS + chain) * LANES) as f64) * segment.step + segment.start;
            phases[chain] = horner(&segment.phases, x[chain]);
            radial[chain] = Complex::phase(phases[chain].re);
        }
        for run in runs {
            let mut sums = [nothing; CHAINS];
            for cubic in &amplitudes[run.first_term as usize..][..run.terms as usize] {
                for chain in 0..CHAINS {
                    sums[chain] = sums[chain].mul_add(radial[chain], horner(cubic, x[chain]));
                }
            }
            for chain in 0..CHAINS {
                let angle =
                    phases[chain].im.mul_add(zero.constant(-run.m), phases[chain].re * -run.highest_n);
                totals[chain] = sums[chain].mul_add(Complex::phase(angle), totals[chain]);
            }
        }
        for (samples, total) in samples.chunks_mut(LANES).zip(totals) {
            let re = total.re.to_array();
            let im = total.im.to_array();
            for (lane, sample) in samples.iter_mut().enumerate() {
                *sample = [re[lane], im[lane]];
            }
        }
    }
}

/// Two polynomials at once.
#[inline(always)]
pub(crate) fn horner<T: Real, const N: usize>(coefficients: &[[f64; 2]; N], x: T) -> Complex<T> {
    let mut sum = Complex::new(x.constant(coefficients[N - 1][0]), x.constant(coefficients[N - 1][1]));
    for &[first, second] in coefficients[..N - 1].iter().rev() {
        sum = sum.times_add(x, Complex::new(x.constant(first), x.constant(second)));
    }
    sum
}
