//! The strain is smooth in its parameters, whichever modes it has and however many samples.

use kerrspiral::units::YEAR_SECONDS;
use kerrspiral::{Backend, ModeIndex, Modes, Start, System, Waveform, WaveformOptions, separatrix};
use num_complex::Complex64;

use crate::support::evolver;

/// θ, φ, a, p0 and e0.
type Parameters = [f64; 5];

fn waveform([theta, phi, a, p0, e0]: Parameters, tolerance: f64, modes: &Modes) -> Waveform {
    let mut system = System::new(1e6, 10.0, a, Start::Orbit { p0, e0 });
    system.duration = Some(5e-4);
    let mut options = WaveformOptions::new(1.0, theta, phi);
    options.dt = 50.0;
    options.mode_tolerance = tolerance;
    Waveform::with_modes(&evolver(&Backend::cpu(), |_| {}), &system, &options, modes).unwrap()
}

fn strain(parameters: Parameters, tolerance: f64, modes: &Modes) -> Vec<Complex64> {
    waveform(parameters, tolerance, modes).strain().unwrap()
}

fn difference(found: &[Complex64], expected: &[Complex64]) -> f64 {
    assert_eq!(found.len(), expected.len());
    let error: f64 = found.iter().zip(expected).map(|(x, y)| (x - y).norm_sqr()).sum();
    (error / expected.iter().map(Complex64::norm_sqr).sum::<f64>()).sqrt()
}

fn slope(at: Parameters, which: usize, step: f64, tolerance: f64, modes: &Modes) -> Vec<Complex64> {
    let [above, below] = [step, -step].map(|step| {
        let mut moved = at;
        moved[which] += step;
        strain(moved, tolerance, modes)
    });
    above.iter().zip(below).map(|(above, below)| (above - below) / (2.0 * step)).collect()
}

#[track_caller]
fn assert_true_slope(at: Parameters, which: usize, step: f64) {
    let many = Modes::listed(waveform(at, 1e-8, &Modes::default()).mode_list());
    let error =
        difference(&slope(at, which, step, 1e-5, &Modes::default()), &slope(at, which, 1e-5, 1e-8, &many));
    assert!(error < 0.01, "{error} in parameter {which} at {at:?}");
}

#[test]
fn central_differences_give_the_true_slope() {
    for at in [[1.00162058, 0.0, 0.9, 8.0, 0.4], [1.55, 2.0, -0.7, 13.0, 0.3], [0.05, 1.0, 0.5, 7.0, 0.01]] {
        for (which, step) in [1e-6, 1e-5, 1e-4, 1e-6, 1e-5].into_iter().enumerate() {
            assert_true_slope(at, which, step);
        }
    }
}

#[test]
fn they_do_so_on_a_part_of_an_orbit_that_misses_the_pericentre() {
    let evolver = evolver(&Backend::cpu(), |_| {});
    let slope = |tolerance| -> Vec<Complex64> {
        let [above, below] = [-0.58401, -0.58399].map(|a| {
            let mut system = System::new(1e6, 10.0, a, Start::Orbit { p0: 21.8, e0: 0.78 });
            system.duration = Some(2e-4);
            let mut options = WaveformOptions::new(1.0, 2.95, 3.0);
            options.phase_r0 = 1.6;
            options.mode_tolerance = tolerance;
            Waveform::new(&evolver, &system, &options).unwrap().strain().unwrap()
        });
        above.iter().zip(below).map(|(above, below)| above - below).collect()
    };
    assert!(difference(&slope(1e-5), &slope(1e-8)) < 0.005);
}

#[test]
fn they_do_so_just_where_a_mode_enters() {
    for which in 2..5 {
        let at = |offset: f64| {
            let mut parameters = [1.3, 0.0, 0.6, 9.0, 0.2];
            parameters[which] += offset;
            parameters
        };
        let count = |offset| waveform(at(offset), 1e-5, &Modes::default()).modes();
        let first = count(0.0);
        let mut ends = [0.0, 0.15];
        assert_ne!(count(ends[1]), first);
        while ends[1] - ends[0] > 5e-7 {
            let middle = 0.5 * (ends[0] + ends[1]);
            ends[usize::from(count(middle) != first)] = middle;
        }
        assert_true_slope(at(ends[0]), which, 1e-6);
    }
}

#[test]
fn the_modes_know_no_observer_and_make_the_same_strain_as_a_list() {
    let at = [0.3, 0.0, 0.9, 6.0, 0.3];
    let chosen = waveform(at, 1e-5, &Modes::default());
    assert_eq!(chosen.mode_list(), waveform([2.0, 1.0, 0.9, 6.0, 0.3], 1e-5, &Modes::default()).mode_list());
    assert!(
        difference(&strain(at, 1e-5, &Modes::listed(chosen.mode_list())), &chosen.strain().unwrap()) < 1e-8
    );
}

#[test]
fn a_spherical_mode_has_the_shape_of_its_spherical_harmonic() {
    let ratio = |spherical| {
        let mut modes = Modes::listed([ModeIndex { l: 2, m: 2, n: 1 }]);
        modes.mirrors = false;
        modes.spherical = spherical;
        let [face_on, aslant] = [0.0, 2.0].map(|theta| strain([theta, 0.0, 0.9, 4.0, 0.3], 1e-5, &modes)[0]);
        // Y_22 is proportional to cos⁴(θ/2).
        (aslant / face_on / 1_f64.cos().powi(4) - 1.0).norm()
    };
    assert!(ratio(true) < 1e-12 && ratio(false) > 0.05);
}

#[test]
fn all_spherical_modes_of_a_harmonic_add_up_to_all_its_spheroidal_ones() {
    let at = [1.2, 0.5, 0.95, 3.5, 0.4];
    let mut modes = Modes::listed((2..24).map(|l| ModeIndex { l, m: 2, n: 4 }));
    let spheroidal = strain(at, 1e-5, &modes);
    modes.spherical = true;
    assert!(difference(&strain(at, 1e-5, &modes), &spheroidal) < 1e-6);
}

#[test]
fn limits_on_the_choice_give_the_list_of_all_modes_within_them() {
    let at = [1.2, 0.5, 0.9, 5.0, 0.2];
    let all =
        (2..=3).flat_map(|l| (0..=l as i32).flat_map(move |m| (-2..=2).map(move |n| ModeIndex { l, m, n })));
    let mut listed = Modes::listed(all.filter(|index| index.m > 0 || index.n > 0));
    let mut limited = Modes::default();
    limited.l_max = Some(3);
    limited.n_max = Some(2);
    for spherical in [false, true] {
        listed.spherical = spherical;
        limited.spherical = spherical;
        assert!(difference(&strain(at, 1e-10, &limited), &strain(at, 1e-10, &listed)) < 2e-5);
    }
}

#[test]
fn a_whole_number_of_steps_has_its_last_sample_however_the_span_is_stated() {
    let evolver = evolver(&Backend::cpu(), |_| {});
    let modes = Modes::listed([ModeIndex { l: 2, m: 2, n: 0 }]);
    let options = WaveformOptions::new(1.0, 1.0, 0.0);
    for steps in (0..40).map(|index| 3 + 977 * index * index) {
        let years = steps as f64 * options.dt / YEAR_SECONDS;
        let orbit = Start::Orbit { p0: separatrix(0.9, 0.3).unwrap() + 4.0, e0: 0.3 };
        let lasting = |start| {
            let mut system = System::new(1e6, 10.0, 0.9, start);
            system.duration = (start == orbit).then_some(years);
            system
        };
        for start in
            [orbit, Start::TimeToPlunge { years, e0: 0.3 }, Start::FinalEccentricity { years, e_final: 0.1 }]
        {
            let waveform = Waveform::with_modes(&evolver, &lasting(start), &options, &modes).unwrap();
            assert_eq!(waveform.samples(), steps + 1, "{start:?}");
        }
        let backwards = Waveform::backwards(&evolver, &lasting(orbit), &options, &modes).unwrap();
        assert_eq!(backwards.samples(), steps + 1);

        // Its last sample has the orbit and the phases that were given.
        let mut ends = [Complex64::ZERO; 2];
        backwards.fill(steps, &mut ends[..1]).unwrap();
        Waveform::with_modes(&evolver, &lasting(orbit), &options, &modes)
            .unwrap()
            .fill(0, &mut ends[1..])
            .unwrap();
        assert!(difference(&ends[..1], &ends[1..]) < 1e-6, "{ends:?} after {steps} steps");
    }
}
