use std::f64::consts::{PI, TAU};

use kerrspiral::units::{GIGAPARSEC_SECONDS, SOLAR_MASS_SECONDS, YEAR_SECONDS};
use kerrspiral::{Backend, Orbit, Start, System, Trajectory, Waveform, WaveformOptions, separatrix};
use num_complex::Complex64;

use crate::support::{backends, close, evolve, evolver, reference, system};

const MASS: f64 = 1e6 * SOLAR_MASS_SECONDS;

fn waveform(system: &System, options: &WaveformOptions, backend: &Backend) -> Waveform {
    Waveform::new(&evolver(backend, |_| {}), system, options).unwrap()
}

/// D h/μ of an orbit that does not decay, at `count` steps of `step` masses.
fn steady(
    [a, p0, e0]: [f64; 3],
    [theta, phi]: [f64; 2],
    step: f64,
    count: usize,
    backend: &Backend,
) -> Vec<Complex64> {
    let mut system = System::new(1e6, 1e-6, a, Start::Orbit { p0, e0 });
    system.duration = Some((count as f64 - 0.5) * step * MASS / YEAR_SECONDS);
    let mut options = WaveformOptions::new(1.0, theta, phi);
    options.dt = step * MASS;
    options.mode_tolerance = 1e-10;
    let strain = waveform(&system, &options, backend).strain().unwrap();
    assert_eq!(strain.len(), count);
    strain.into_iter().map(|h| h * GIGAPARSEC_SECONDS / (1e-6 * SOLAR_MASS_SECONDS)).collect()
}

fn inner(x: &[Complex64], y: &[Complex64]) -> f64 {
    x.iter().zip(y).map(|(x, y)| (x * y.conj()).re).sum()
}

fn mismatch(x: &[Complex64], y: &[Complex64]) -> f64 {
    assert_eq!(x.len(), y.len());
    1.0 - inner(x, y) / (inner(x, x).sqrt() * inner(y, y).sqrt())
}

#[test]
fn the_strain_matches_the_reference_on_both_back_ends() {
    let backends = backends();
    for rows in reference("strain").chunk_by(|x, y| x.0["a"] == y.0["a"]) {
        let expected: Vec<Complex64> =
            rows.iter().map(|row| Complex64::new(row.get("h_plus"), -row.get("h_cross"))).collect();
        let peak = expected.iter().map(|h| h.norm()).fold(0.0, f64::max);
        let orbit = ["a", "p", "e"].map(|key| rows[0].get(key));
        let observer = ["theta", "phi"].map(|key| rows[0].get(key));
        let step = rows[1].get("t");
        let strains: Vec<_> =
            backends.iter().map(|backend| steady(orbit, observer, step, rows.len(), backend)).collect();
        for strain in &strains {
            for ((found, cpu), expected) in strain.iter().zip(&strains[0]).zip(&expected) {
                close!((found - expected).norm(), 0.0, 1e-4 * peak);
                close!((found - cpu).norm(), 0.0, 1e-9 * peak);
            }
        }
    }
}

/// The largest difference from the quadrupole formula over one circular orbit, relative to its amplitude.
fn quadrupole_error(p: f64, theta: f64, phi: f64) -> f64 {
    let omega = Orbit::new(0.0, p, 0.0).unwrap().omega_phi();
    let strain = steady([0.0, p, 0.0], [theta, phi], TAU / omega / 16.0, 16, &Backend::cpu());
    let mut largest = 0.0_f64;
    for (step, h) in strain.into_iter().enumerate() {
        let (sin, cos) = (2.0 * (TAU * step as f64 / 16.0 - phi)).sin_cos();
        let plus = -2.0 / p * (1.0 + theta.cos().powi(2)) * cos;
        let cross = -4.0 / p * theta.cos() * sin;
        let error = (h - Complex64::new(plus, -cross)).norm() * p / 4.0;
        assert!(error.is_finite());
        largest = largest.max(error);
    }
    largest
}

#[test]
fn far_out_the_strain_tends_to_the_quadrupole_formula() {
    for (theta, phi) in [(0.0, 0.0), (PI, 0.7), (1.0, 0.3), (0.5 * PI, 2.0)] {
        let errors = [50.0, 200.0].map(|p| quadrupole_error(p, theta, phi));
        // The first correction is of order v = 1/√p.
        assert!(errors[1] < 0.07 && errors[1] < 0.6 * errors[0], "{errors:?} at theta = {theta}");
    }
}

#[test]
fn the_default_resolution_is_converged() {
    // Heavy secondaries keep these short. All pass orbits at which some ω crosses zero.
    for (a, p0, e0, theta) in
        [(0.9, 8.5, 0.4, 1.0), (-0.7, 12.0, 0.65, 0.5 * PI), (0.5, 7.0, 0.0, PI), (0.97, 4.0, 0.3, 0.0)]
    {
        let mut system = System::new(1e6, 1e3, a, Start::Orbit { p0, e0 });
        system.chi2 = 0.8;
        let mut options = WaveformOptions::new(1.0, theta, 0.4);
        let default = waveform(&system, &options, &Backend::cpu());
        options.mode_tolerance = 1e-9;
        options.amplitude_nodes = Some(2 * default.amplitude_nodes());
        let mismatch = mismatch(
            &default.strain().unwrap(),
            &waveform(&system, &options, &Backend::cpu()).strain().unwrap(),
        );
        assert!((1e-9..2e-5).contains(&mismatch), "{mismatch:e} at a = {a}");
    }
}

#[test]
fn a_late_sample_is_the_first_sample_of_the_orbit_and_phases_then() {
    let mut early = system(0.8, 8.0, 0.5);
    early.chi2 = -0.7;
    early.duration = Some(1.2e7 / YEAR_SECONDS);
    let mut options = WaveformOptions::new(2.0, 1.1, 0.2);
    options.mode_tolerance = 1e-10;
    options.phase_r0 = 0.3;
    options.phase_phi0 = -1.0;
    options.dt = 1e3;
    let strain = waveform(&early, &options, &Backend::cpu()).strain().unwrap();
    let state = Trajectory::new(&evolver(&Backend::cpu(), |_| {}), &early).unwrap().at(1.1e7).unwrap();
    assert!(evolve(&[early], |_| {}).inspirals[0].end.delta_phase_phi > 0.01);

    let mut late = system(0.8, separatrix(0.8, state.e).unwrap() + state.gap, state.e);
    late.duration = Some(1e-9);
    options.phase_r0 += state.phase_r;
    options.phase_phi0 += state.phase_phi;
    let expected = waveform(&late, &options, &Backend::cpu()).strain().unwrap()[0];
    close!((strain[11_000] / expected - 1.0).norm(), 0.0, 1e-4);
}

#[test]
fn any_stretch_of_samples_on_either_back_end_is_part_of_the_whole() {
    let system = System::new(1e6, 300.0, 0.9, Start::Orbit { p0: 6.0, e0: 0.3 });
    let options = WaveformOptions::new(1.0, 1.0, 0.0);
    let whole = waveform(&system, &options, &Backend::cpu()).strain().unwrap();
    let peak = whole.iter().map(|h| h.norm()).fold(0.0, f64::max);
    for backend in backends() {
        let mut last = vec![Complex64::ZERO; 7777];
        waveform(&system, &options, &backend).fill(whole.len() - 7777, &mut last).unwrap();
        last.iter().rev().zip(whole.iter().rev()).for_each(|(x, y)| close!((x - y).norm(), 0.0, 1e-9 * peak));
    }
}

#[test]
fn a_coarse_step_gets_a_warning_that_names_a_good_one() {
    let system = System::new(1e5, 10.0, 0.9, Start::Orbit { p0: 5.0, e0: 0.2 });
    let mut options = WaveformOptions::new(1.0, 1.0, 0.0);
    let warning = waveform(&system, &options, &Backend::cpu()).warnings().remove(0);
    options.dt = warning.rsplit("dt = ").next().unwrap().split(' ').next().unwrap().parse().unwrap();
    assert!(
        options.dt < 10.0 && waveform(&system, &options, &Backend::cpu()).warnings().is_empty(),
        "{warning}"
    );
}
