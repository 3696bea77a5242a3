//! The frequency domain, against the discrete transform of the time series.

use std::f64::consts::PI;

use kerrspiral::{Backend, ModeIndex, Modes, Start, System, Waveform, WaveformOptions};
use num_complex::Complex64;
use realfft::RealFftPlanner;

use crate::support::evolver;

const DT: f64 = 5.0;

fn waveform(system: &System, modes: &Modes) -> Waveform {
    let mut options = WaveformOptions::new(1.0, 1.1, 0.4);
    options.dt = DT;
    options.phase_r0 = 2.0;
    options.phase_phi0 = -0.7;
    options.mode_tolerance = 1e-2;
    Waveform::with_modes(&evolver(&Backend::cpu(), |_| {}), system, &options, modes).unwrap()
}

/// Half of the squared relative difference from the time series, of which the share `tapered` is tapered at
/// each end. It is the mismatch, but it also sees a wrong scale.
fn mismatch(waveform: &Waveform, tapered: f64) -> f64 {
    let strain = waveform.strain().unwrap();
    let length = strain.len().next_power_of_two();
    let frequencies: Vec<f64> = (0..=length / 2).map(|index| index as f64 / (length as f64 * DT)).collect();
    let taper = |index: usize| {
        let from_end = (index.min(strain.len() - 1 - index) as f64 + 0.5) / strain.len() as f64;
        (0.5 * PI * (from_end / tapered).min(1.0)).sin().powi(2)
    };
    let plan = RealFftPlanner::<f64>::new().plan_fft_forward(length);
    let mut error = 0.0;
    let mut power = 0.0;
    for (found, part) in waveform.transform(&frequencies).unwrap().iter().zip([Complex64::ONE, Complex64::I])
    {
        let mut series: Vec<f64> =
            strain.iter().enumerate().map(|(index, h)| (h * part).re * taper(index) * DT).collect();
        series.resize(length, 0.0);
        let mut expected = plan.make_output_vec();
        plan.process(&mut series, &mut expected).unwrap();
        error += found.iter().zip(&expected).map(|(x, y)| (x - y).norm_sqr()).sum::<f64>();
        power += expected.iter().map(Complex64::norm_sqr).sum::<f64>();
    }
    0.5 * error / power
}

#[test]
fn the_transform_matches_the_time_series_up_to_high_eccentricity() {
    let plunging = |years, e0| Start::TimeToPlunge { years, e0 };
    for (m2, a, start, duration) in [
        (100.0, 0.9, plunging(0.05, 0.0), None),
        (100.0, -0.7, plunging(0.05, 0.4), None),
        (300.0, 0.5, plunging(0.05, 0.8), None),
        // These frequencies hardly move.
        (1.0, 0.3, Start::Orbit { p0: 12.0, e0: 0.6 }, Some(0.005)),
    ] {
        let mut system = System::new(1e6, m2, a, start);
        system.duration = duration;
        system.chi2 = 0.7;
        let mismatch = mismatch(&waveform(&system, &Modes::default()), 5e-4);
        assert!(mismatch < 1e-3, "{mismatch:e} from {start:?}");
    }
}

#[test]
fn so_do_harmonics_whose_frequency_turns_or_changes_its_sign() {
    let system = System::new(1e6, 300.0, 0.5, Start::TimeToPlunge { years: 0.15, e0: 0.6 });
    // The last two have much of their power at the very end, which a taper would remove.
    for (m, n) in [(0, 1), (2, 6), (1, -2), (1, -3)] {
        let mismatch = mismatch(&waveform(&system, &Modes::listed([ModeIndex { l: 2, m, n }])), 1e-9);
        assert!(mismatch < 1e-3, "{mismatch:e} for m = {m} and n = {n}");
    }
}

#[test]
fn a_value_does_not_depend_on_the_rest_of_the_grid() {
    let waveform =
        waveform(&System::new(1e6, 300.0, 0.9, Start::Orbit { p0: 6.0, e0: 0.3 }), &Modes::default());
    let frequencies = waveform.frequencies();
    let whole = waveform.transform(&frequencies).unwrap();
    let peak = whole[0].iter().map(|value| value.norm()).fold(0.0, f64::max);
    let picks = [20, 61, 9, 20, 33].map(|part| frequencies.len() / part);
    let mirrored = waveform.transform(&picks.map(|index| -frequencies[index])).unwrap();
    for (whole, mirrored) in whole.iter().zip(mirrored) {
        for (index, value) in picks.into_iter().zip(mirrored) {
            assert!((value.conj() - whole[index]).norm() < 1e-12 * peak && value != Complex64::ZERO);
        }
    }
    assert_eq!(waveform.transform(&[1e300]).unwrap()[0], [Complex64::ZERO]);
    assert!(waveform.transform(&[f64::NAN]).is_err());
}
