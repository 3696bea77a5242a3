//! A Fisher matrix against finite differences of the strain, delayed along LISA's arms.
//!
//! Nothing here shares code with the library's response. It works on samples, and not on harmonics.

use std::f64::consts::{PI, TAU};

use kerrspiral::units::YEAR_SECONDS;
use kerrspiral::{
    Backend, Evolver, FisherOptions, Matching, NoiseCurve, Orientation, Parameter, Source, Start, System,
    Waveform, WaveformOptions, measure,
};
use num_complex::Complex64;
use realfft::RealFftPlanner;

use crate::support::{close, evolver};

const COUNT: usize = Parameter::COUNT;
const LIGHT_SPEED: f64 = 299_792_458.0;
const ARM: f64 = 2.5e9 / LIGHT_SPEED;
const ORBIT: f64 = 149_597_870_700.0 / LIGHT_SPEED;

const DT: f64 = 10.0;
const SAMPLES: usize = 1 << 20;
/// The seconds at each end that the delays need, and those over which the signal fades.
const MARGIN: f64 = 700.0;
const TAPER: f64 = 3000.0;

type Parameters = [f64; COUNT];

fn source([m1, m2, a, p0, e0, distance, qs, phis, qk, phik, _, _, chi2]: Parameters) -> Source {
    let mut system = System::new(m1, m2, a, Start::Orbit { p0, e0 });
    system.duration = Some(SAMPLES as f64 * DT / YEAR_SECONDS);
    system.chi2 = chi2;
    Source::new(system, distance, Orientation::new(qs, phis, qk, phik))
}

fn strain(evolver: &Evolver, parameters: Parameters) -> Vec<Complex64> {
    let source = source(parameters);
    let mut options = WaveformOptions::ecliptic(source.distance, source.orientation);
    options.phase_phi0 = parameters[Parameter::PhasePhi0 as usize];
    options.phase_r0 = parameters[Parameter::PhaseR0 as usize];
    options.dt = DT;
    // A difference must not see the weakest modes come and go.
    options.mode_tolerance = 1e-9;
    options.amplitude_nodes = Some(9);
    Waveform::new(evolver, &source.system, &options).unwrap().strain().unwrap()
}

/// Lagrange's polynomial through six samples.
fn at(strain: &[Complex64], t: f64) -> Complex64 {
    let first = (t / DT) as usize - 2;
    let x = t / DT - first as f64;
    let mut sum = Complex64::ZERO;
    for (own, denominator) in [-120.0, 24.0, -12.0, 12.0, -24.0, 120.0].into_iter().enumerate() {
        let numerator: f64 = (0..6).filter(|&other| other != own).map(|other| x - other as f64).product();
        sum += strain[first + own] * (numerator / denominator);
    }
    sum
}

fn dot(x: [f64; 3], y: [f64; 3]) -> f64 {
    x[0] * y[0] + x[1] * y[1] + x[2] * y[2]
}

fn spacecraft(t: f64) -> [[f64; 3]; 3] {
    let alpha = TAU * t / YEAR_SECONDS;
    let (s, c) = alpha.sin_cos();
    let epsilon = ARM / (12.0_f64.sqrt() * ORBIT);
    [(0.0, 1.0), (0.75_f64.sqrt(), -0.5), (-(0.75_f64.sqrt()), -0.5)].map(|(sb, cb)| {
        [
            ORBIT * (c + epsilon * (s * c * sb - (1.0 + s * s) * cb)),
            ORBIT * (s + epsilon * (s * c * cb - (1.0 + c * c) * sb)),
            -ORBIT * 3.0_f64.sqrt() * epsilon * (c * cb + s * sb),
        ]
    })
}

/// The tapered series of A and E, one after the other.
fn channels(evolver: &Evolver, parameters: Parameters) -> Vec<f64> {
    let strain = strain(evolver, parameters);
    let (sin_q, cos_q) = parameters[Parameter::SkyPolar as usize].sin_cos();
    let (sin_phi, cos_phi) = parameters[Parameter::SkyAzimuth as usize].sin_cos();
    let k = [-sin_q * cos_phi, -sin_q * sin_phi, -cos_q];
    let u = [-sin_phi, cos_phi, 0.0];
    let v = [cos_q * cos_phi, cos_q * sin_phi, -sin_q];

    let mut series = vec![0.0; 2 * SAMPLES];
    for sample in 0..SAMPLES {
        let t = sample as f64 * DT;
        let inside = t.min(SAMPLES as f64 * DT - t) - MARGIN;
        if inside <= 0.0 {
            continue;
        }
        let x = spacecraft(t);
        // The strain at each spacecraft, now and one and two trips ago.
        let h = x.map(|x| [0.0, 1.0, 2.0].map(|trips| at(&strain, t - dot(k, x) - trips * ARM)));
        let link = |to: usize, from: usize, trips: usize| {
            let n = [0, 1, 2].map(|axis| (x[to][axis] - x[from][axis]) / ARM);
            let change = h[from][trips + 1] - h[to][trips];
            let stretch =
                change.re * (dot(u, n).powi(2) - dot(v, n).powi(2)) - change.im * 2.0 * dot(u, n) * dot(v, n);
            stretch / (2.0 * (1.0 - dot(k, n)))
        };
        let round_trip = |own, other| link(own, other, 0) + link(other, own, 1);
        let [big_x, big_y, big_z] =
            [0, 1, 2].map(|own| round_trip(own, (own + 2) % 3) - round_trip(own, (own + 1) % 3));
        let window = (0.5 * PI * (inside / TAPER).min(1.0)).sin().powi(2);
        series[sample] = window * (big_z - big_x) / 2.0_f64.sqrt();
        series[SAMPLES + sample] = window * (big_x - 2.0 * big_y + big_z) / 6.0_f64.sqrt();
    }
    series
}

/// The Science Requirements Document's noise in one channel.
fn noise(f: f64) -> f64 {
    let x = TAU * f * ARM;
    let optical = (15e-12 * TAU * f / LIGHT_SPEED).powi(2) * (1.0 + (2e-3 / f).powi(4));
    let mass =
        (3e-15 / (TAU * f * LIGHT_SPEED)).powi(2) * (1.0 + (4e-4 / f).powi(2)) * (1.0 + (f / 8e-3).powi(4));
    2.0 * (2.0 + x.cos()) * optical + 4.0 * (3.0 + 2.0 * x.cos() + (2.0 * x).cos()) * mass
}

fn squared_norm(mut series: Vec<f64>) -> f64 {
    let transform = RealFftPlanner::new().plan_fft_forward(SAMPLES);
    let mut spectrum = transform.make_output_vec();
    let step = (SAMPLES as f64 * DT).recip();
    let mut sum = 0.0;
    for channel in series.chunks_mut(SAMPLES) {
        transform.process(channel, &mut spectrum).unwrap();
        for (index, value) in spectrum.iter().enumerate().skip(1) {
            sum += 4.0 * (value * DT).norm_sqr() * step / noise(index as f64 * step);
        }
    }
    sum
}

/// The eigendirections of the correlation matrix, each one standard deviation long, by Jacobi's method.
fn eigendirections(covariance: [Parameters; COUNT], sigmas: Parameters) -> Vec<Parameters> {
    let mut matrix: [Parameters; COUNT] =
        std::array::from_fn(|i| std::array::from_fn(|j| covariance[i][j] / (sigmas[i] * sigmas[j])));
    let mut vectors: [Parameters; COUNT] =
        std::array::from_fn(|i| std::array::from_fn(|j| f64::from(i == j)));
    for _ in 0..20 {
        for (i, j) in (0..COUNT).flat_map(|i| (0..i).map(move |j| (i, j))) {
            let (sin, cos) = (0.5 * (2.0 * matrix[i][j] / (matrix[i][i] - matrix[j][j])).atan()).sin_cos();
            let turn = |row: &mut Parameters| {
                (row[i], row[j]) = (cos * row[i] + sin * row[j], cos * row[j] - sin * row[i])
            };
            vectors.iter_mut().for_each(turn);
            matrix.iter_mut().for_each(turn);
            matrix = std::array::from_fn(|row| std::array::from_fn(|column| matrix[column][row]));
            matrix.iter_mut().for_each(turn);
        }
    }
    (0..COUNT).map(|k| std::array::from_fn(|i| vectors[i][k] * sigmas[i] * matrix[k][k].sqrt())).collect()
}

#[test]
fn a_step_of_one_sigma_in_each_eigendirection_changes_the_signal_by_a_norm_of_one() {
    let evolver = evolver(&Backend::cpu(), |options| options.matching = Matching::Orbit);
    // The signal ends just before the plunge, so that all neighbours last as long.
    let start = Start::TimeToPlunge { years: 1.01 * SAMPLES as f64 * DT / YEAR_SECONDS, e0: 0.4 };
    let p0 = evolver.evolve(&[System::new(1.5e6, 200.0, 0.9, start)]).unwrap().inspirals[0].p0;
    let centre = [1.5e6, 200.0, 0.9, p0, 0.4, 1.0, 0.9, 2.2, 1.9, 0.7, 0.3, 1.1, 0.0];
    let measured =
        measure(&evolver, &[source(centre)], &NoiseCurve::scird(), Some(&FisherOptions::default()));
    let measured = measured.unwrap().remove(0);
    let errors = measured.errors.unwrap();
    // The matrix leaves out how the amplitudes change, so the phases must pin the orbit down well.
    let leverage = measured.snr_sky * errors.sigma(Parameter::M1) / centre[0];
    println!("SNR times the error of ln m1: {leverage:.3}");
    assert!(leverage < 0.05);
    // The tapers take a little off the loudest hours.
    close!(squared_norm(channels(&evolver, centre)).sqrt() / measured.snr_sky, 1.0, 0.01);

    let mut worst = 0.0_f64;
    for direction in eigendirections(errors.covariance, errors.sigmas) {
        // The step changes the signal by half a percent at most, and keeps χ₂ within its range.
        let step = (5e-3 * measured.snr_sky).min(0.9 / direction[Parameter::Chi2 as usize].abs());
        let moved =
            |sign: f64| channels(&evolver, std::array::from_fn(|i| centre[i] + sign * step * direction[i]));
        let slope =
            moved(1.0).into_iter().zip(moved(-1.0)).map(|(plus, minus)| (plus - minus) / (2.0 * step));
        let norm = squared_norm(slope.collect());
        println!("{norm:.4}");
        worst = worst.max((norm - 1.0).abs());
    }
    assert!(worst < 0.05, "{worst}");
}
