//! The spinning body's own inspiral.

use std::f64::consts::TAU;

use kerrspiral::units::{SOLAR_MASS_SECONDS, YEAR_SECONDS};
use kerrspiral::{
    Backend, Evolver, Flags, Matching, Orbit, Position, Start, Status, System, Trajectory, Waveform,
    WaveformOptions, separatrix,
};

use crate::exact::{Body, runge_kutta};
use crate::support::{close, evolver, scattered};

fn spinning(m2: f64, chi2: f64, [a, p0, e0]: [f64; 3]) -> System {
    let mut system = System::new(1e6, m2, a, Start::Orbit { p0, e0 });
    system.chi2 = chi2;
    system
}

fn matching(matching: Matching, gap: f64) -> Evolver {
    evolver(&Backend::cpu(), |options| {
        options.matching = matching;
        options.gap = gap;
    })
}

/// qt/M, p, e, qΦ_r and qΦ_φ where a body that is not linearised reaches `gap`. It steps in gap^(1/4).
fn exact_end(body: Body, [p0, e0]: [f64; 2], gap: f64) -> [f64; 5] {
    const STEPS: usize = 16;
    let rates = |[x, _, e, ..]: [f64; 5]| {
        let [edge, slope] = body.separatrix(e);
        let [p_rate, e_rate, omega_r, omega_phi] = body.rates([edge + x.powi(4), e]);
        let time = 4.0 * x.powi(3) / (p_rate - slope * e_rate);
        [1.0, time, e_rate * time, omega_r * time, omega_phi * time]
    };
    let first_x = (p0 - body.separatrix(e0)[0]).powf(0.25);
    let h = (gap.powf(0.25) - first_x) / STEPS as f64;
    let step = |state, _| runge_kutta(state, h, rates);
    let [_, t, e, phase_r, phase_phi] = (0..STEPS).fold([first_x, 0.0, e0, 0.0, 0.0], step);
    [t, body.separatrix(e)[0] + gap, e, phase_r, phase_phi]
}

/// Both sides are differences from their own body without spin, so the error of the steps cancels.
#[test]
fn it_ends_where_the_inspiral_that_is_not_linearised_does() {
    let q = 1e-4;
    let gap = 0.002;
    let evolver = matching(Matching::Orbit, gap);
    for (chi2, orbit @ [a, p0, e0]) in [(-1.0, [0.7, 7.0, 0.2]), (1.0, [-0.5, 10.5, 0.3])] {
        let [exact, exact_plain] = [q * chi2, 0.0].map(|sigma| exact_end(Body { a, sigma }, [p0, e0], gap));
        let [ours, our_plain] = [chi2, 0.0].map(|chi2| {
            let end = Trajectory::new(&evolver, &spinning(1e6 * q, chi2, orbit)).unwrap().end();
            [q * end.t / (1e6 * SOLAR_MASS_SECONDS), end.p, end.e, q * end.phase_r, q * end.phase_phi]
        });
        for field in 0..5 {
            let shift = exact[field] - exact_plain[field];
            let found = ours[field] - our_plain[field];
            println!("a = {a}, field {field}: a shift of {shift:.3e} is met to {:.1e}", found / shift - 1.0);
            close!(found, shift, 1e-3 * shift.abs(), "field {field} at a = {a}");
        }
    }
}

/// Spins and starts over the whole table, with mass ratios from 1e-6 to 1e-3.
fn varied(count: usize) -> impl Iterator<Item = System> {
    scattered(count).enumerate().map(|(index, [spin, distance, e, mass])| {
        let a = 0.999 * (2.0 * spin - 1.0);
        let e0 = if index % 7 == 0 { 0.0 } else { 0.85 * e };
        let p0 = separatrix(a, e0).unwrap() + 0.05 * 2000_f64.powf(distance);
        spinning(1e3_f64.powf(mass), if index % 2 == 0 { 1.0 } else { -1.0 }, [a, p0, e0])
    })
}

#[test]
fn it_moves_forwards_to_its_own_separatrix_and_can_be_retraced() {
    let evolver = matching(Matching::Orbit, 0.002);
    for system in varied(200) {
        let forwards = Trajectory::new(&evolver, &system).unwrap();
        let [start, end] = [forwards.start(), forwards.end()];
        let Start::Orbit { p0, e0 } = system.start else { unreachable!() };
        close!(start.p, p0, 1e-13 * p0);
        assert_eq!((start.e, forwards.status()), (e0, Status::ReachedGap));
        let sigma = system.chi2 * system.m2 / system.m1;
        let own = Orbit::spinning(system.a, end.p, end.e, sigma).unwrap();
        close!(end.p - own.separatrix(), 0.002, 1e-9 + 30.0 * sigma * sigma, "{system:?}");
        let omega = TAU * end.f_phi * system.m1 * SOLAR_MASS_SECONDS;
        close!(omega / own.omega_phi(), 1.0, 1e-6 + 0.05 * sigma.abs(), "{system:?}");

        let mut before = start;
        for halvings in 1..30 {
            let next = forwards.at(end.t * (1.0 - 0.5_f64.powi(halvings))).unwrap();
            let rises = next.phase_r > before.phase_r && next.phase_phi > before.phase_phi;
            assert!(rises && end.gap <= next.gap && next.gap < before.gap, "{system:?} {next:?}");
            before = next;
        }

        let mut from_end = system;
        from_end.start = Start::Orbit { p0: end.p, e0: end.e };
        from_end.duration = Some(end.t / YEAR_SECONDS);
        let backwards = Trajectory::backwards(&evolver, &from_end).unwrap();
        close!(backwards.start().p, p0, 1e-8 * p0, "{system:?}");
        close!(backwards.start().e, e0, 1e-8 * e0, "{system:?}");
        close!(backwards.end().phase_r / end.phase_r, 1.0, 1e-8, "{system:?}");
    }
}

#[test]
fn to_first_order_it_has_the_shifts_of_a_batch_for_every_matching_and_start() {
    let starts = [
        Start::Orbit { p0: 9.0, e0: 0.4 },
        Start::Orbit { p0: 9.0, e0: 0.0 },
        Start::TimeToPlunge { years: 3.0, e0: 0.6 },
        Start::FinalEccentricity { years: 3.0, e_final: 0.2 },
    ];
    for kind in [Matching::Frequencies, Matching::Azimuthal, Matching::Orbit] {
        let evolver = matching(kind, 0.01);
        for (start, duration) in starts.into_iter().flat_map(|start| [(start, None), (start, Some(1.0))]) {
            let mut system = System::new(1e6, 10.0, 0.6, start);
            system.duration = duration;
            let batch = evolver.evolve(&[system]).unwrap().inspirals[0];
            let [up, down] = [1.0, -1.0].map(|chi2| {
                system.chi2 = chi2;
                Trajectory::new(&evolver, &system).unwrap().end()
            });
            let check = |field: fn(&Position) -> f64, expected: f64| {
                let found = 0.5 * (field(&up) - field(&down));
                close!(found, expected, 2e-4 * expected.abs(), "{kind:?} {system:?}");
            };
            if duration.is_none() {
                check(|end| end.t, batch.plunge_delta_t);
                check(|end| end.phase_r, batch.plunge_delta_phase_r);
                check(|end| end.phase_phi, batch.plunge_delta_phase_phi);
            } else {
                assert_eq!([up.t, down.t], [YEAR_SECONDS; 2]);
                check(|end| end.p, batch.end.delta_p);
                check(|end| end.e, batch.end.delta_e);
                check(|end| end.phase_r, batch.end.delta_phase_r);
                check(|end| end.phase_phi, batch.end.delta_phase_phi);
            }
        }
    }
}

#[test]
fn a_duration_between_the_two_plunges_ends_only_the_later_body() {
    let evolver = matching(Matching::Orbit, 0.01);
    for chi2 in [-1.0, 1.0] {
        let mut system = spinning(100.0, chi2, [0.9, 8.0, 0.4]);
        let batch = evolver.evolve(&[system]).unwrap().inspirals[0];
        let delay = chi2 * batch.plunge_delta_t;
        system.duration = Some((batch.end.t + 0.5 * delay) / YEAR_SECONDS);
        let path = Trajectory::new(&evolver, &system).unwrap();
        assert_eq!(path.status(), if delay > 0.0 { Status::ReachedDuration } else { Status::ReachedGap });
        close!(path.end().t, batch.end.t + delay.min(0.5 * delay), 1e-2 * delay.abs());

        let mut options = WaveformOptions::new(1.0, 1.0, 0.0);
        options.mode_tolerance = 1e-2;
        let waveform = Waveform::new(&evolver, &system, &options).unwrap();
        assert_eq!(waveform.samples(), (path.end().t / options.dt) as usize + 1);
        assert_eq!(waveform.inspiral(), &evolver.evolve(&[system]).unwrap().inspirals[0]);
    }
}

#[test]
fn a_tiny_spin_makes_a_tiny_change() {
    let evolver = matching(Matching::Frequencies, 0.01);
    for duration in [None, Some(0.7)] {
        let [plain, tiny] = [0.0, 1e-9].map(|chi2| {
            let mut system = spinning(10.0, chi2, [0.8, 9.0, 0.5]);
            system.duration = duration;
            Trajectory::new(&evolver, &system).unwrap().end()
        });
        close!(tiny.phase_phi, plain.phase_phi, 1e-6);
    }
}

#[test]
fn frequencies_that_no_orbit_has_give_a_circular_start_and_a_flag() {
    let evolver = matching(Matching::Frequencies, 0.01);
    let [down, up] =
        [-1.0, 1.0].map(|chi2| Trajectory::new(&evolver, &spinning(10.0, chi2, [0.7, 9.0, 1e-6])).unwrap());
    assert_eq!(down.start().e.min(up.start().e), 0.0);
    assert!(down.flags().contains(Flags::LARGE_MATCHING));
    close!(up.start().f_phi / down.start().f_phi, 1.0, 1e-8);
}

#[test]
fn what_cannot_be_followed_is_an_error_that_names_the_value() {
    let evolver = matching(Matching::Orbit, 0.01);
    let message = |result: kerrspiral::Result<Trajectory>| result.err().unwrap().to_string();
    // In Schwarzschild the separatrix of a circular orbit is 6 − 1.63σ.
    let mut near = spinning(1e3, -1.0, [0.0, 6.011, 0.0]);
    assert!(message(Trajectory::new(&evolver, &near)).contains("p0 = 6.011"));
    assert!(message(Trajectory::backwards(&evolver, &near)).contains("a duration"));
    near.duration = Some(1.0);
    assert!(message(Trajectory::backwards(&evolver, &near)).contains("must be from 6.0116"));
    let outside = Trajectory::new(&evolver, &spinning(1e3, 1.0, [0.0, 6.009, 0.0])).unwrap();
    assert!(outside.at(f64::NAN).is_err() && outside.at(2.0 * outside.end().t).is_err());
}
