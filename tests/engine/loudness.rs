use std::f64::consts::PI;

use kerrspiral::{Backend, NoiseCurve, Start, System, Waveform, WaveformOptions, signal_to_noise};
use num_complex::Complex64;
use realfft::RealFftPlanner;

use crate::support::{close, evolver, summary, system};

#[test]
fn lisas_curve_agrees_with_legwork() {
    // LEGWORK 1.0.0: lisa_psd(f, approximate_R=True), without and with confusion_noise="robson19".
    for (frequency, density) in [1e-4, 1e-3, 3e-3, 1e-2, 0.1].into_iter().zip([
        2.1134666e-33,
        1.6341006e-38,
        3.0406497e-40,
        1.4431695e-40,
        2.1295831e-39,
    ]) {
        // Its transfer frequency is c/2πL = 19.085 mHz, which the paper rounds to 19.09.
        close!(NoiseCurve::lisa().density(frequency) / density, 1.0, 1e-3);
    }
    let with_foreground = [
        [1.4445153e-37, 6.0034936e-39],
        [1.8269257e-37, 8.632298e-40],
        [1.5230275e-37, 1.0273824e-39],
        [8.2965148e-38, 3.1256997e-40],
    ];
    for (years, densities) in [0.5, 1.0, 2.0, 4.0].into_iter().zip(with_foreground) {
        let curve = NoiseCurve::lisa_with_foreground(years).unwrap();
        close!(curve.density(1e-3) / densities[0], 1.0, 1e-4);
        close!(curve.density(3e-3) / densities[1], 1.0, 1e-4);
    }
}

/// 4∫(|h̃₊|² + |h̃×|²)/S df, which is theory (7.5).
fn squared_snr(strain: &[Complex64], dt: f64, noise: &NoiseCurve) -> f64 {
    let plus = strain.iter().map(|h| h.re).collect();
    let cross = strain.iter().map(|h| -h.im).collect();
    squared_snr_of_series(plus, dt, noise) + squared_snr_of_series(cross, dt, noise)
}

/// The ends of the series are tapered over a two-hundredth of the time.
fn squared_snr_of_series(mut series: Vec<f64>, dt: f64, noise: &NoiseCurve) -> f64 {
    let count = series.len();
    let edge = count as f64 / 200.0;
    for (index, value) in series.iter_mut().enumerate() {
        let from_end = index.min(count - 1 - index) as f64;
        *value *= (0.5 * PI * (from_end / edge).min(1.0)).sin().powi(2);
    }
    series.resize(count.next_power_of_two(), 0.0);
    let transform = RealFftPlanner::new().plan_fft_forward(series.len());
    let mut spectrum = transform.make_output_vec();
    transform.process(&mut series, &mut spectrum).unwrap();
    let df = 1.0 / (series.len() as f64 * dt);
    let bins = spectrum.iter().enumerate().skip(1);
    bins.map(|(bin, h)| 4.0 * (h * dt).norm_sqr() / noise.density(bin as f64 * df) * df).sum()
}

#[test]
fn the_snr_is_that_of_waveforms_averaged_over_directions() {
    let evolver = evolver(&Backend::cpu(), |_| {});
    let noise = NoiseCurve::lisa_with_foreground(4.0).unwrap();
    for (m1, m2, a, p0, e0, years) in [
        (1e6, 100.0, 0.9, 8.5, 0.4, 0.1),
        (5e5, 100.0, 0.5, 11.0, 0.8, 0.05),
        (4e6, 1e3, -0.5, 12.0, 0.0, 0.1),
    ] {
        let mut system = System::new(m1, m2, a, Start::Orbit { p0, e0 });
        system.duration = Some(years);
        // Gauss–Legendre in cos θ; the power is even in it.
        let nodes = [
            (0.2386191860831969, 0.467913934572691),
            (0.6612093864662645, 0.3607615730481386),
            (0.932469514203152, 0.1713244923791704),
        ];
        let squares = nodes.map(|(cos, weight): (f64, f64)| {
            let mut options = WaveformOptions::new(2.0, cos.acos(), 0.0);
            options.dt = 5.0;
            let strain = Waveform::new(&evolver, &system, &options).unwrap().strain().unwrap();
            weight * squared_snr(&strain, options.dt, &noise)
        });
        let snr = signal_to_noise(&evolver, &[system], &[2.0], &noise).unwrap()[0].snr;
        close!(snr / squares.iter().sum::<f64>().sqrt(), 1.0, 0.01, "at e0 = {e0}");
    }
}

#[test]
fn the_dephasing_of_a_wide_circular_orbit_is_that_of_its_quadrupole() {
    let mut system = system(0.3, 200.0, 0.0);
    let white = NoiseCurve::from_points(vec![(1e-9, 1e-40), (1.0, 1e-40)]).unwrap();
    system.duration = Some(1e3);
    let shift = summary(system).end.delta_phase_phi;
    let dephasing =
        signal_to_noise(&evolver(&Backend::cpu(), |_| {}), &[system], &[1.0], &white).unwrap()[0].dephasing;
    // The shift grows as t², whose root mean square is 1/√5 of its last value.
    close!(dephasing / (2.0 * shift.abs() / 5_f64.sqrt()), 1.0, 0.01);
}
