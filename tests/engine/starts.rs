use kerrspiral::units::YEAR_SECONDS;
use kerrspiral::{Flags, Precision, Start, Status, System, separatrix};

use crate::support::{backends, close, evolve, evolver, gpu, scattered};

#[test]
fn resolved_starts_run_forward_to_what_was_asked() {
    let one = |(index, [spin, e, time, lean]): (usize, [f64; 4])| {
        // Every other spin is drawn from the ringing band.
        let a = if lean < 0.5 { 0.999 * (2.0 * spin - 1.0) } else { 0.999 - 0.2 * spin * spin };
        let years = 10_f64.powf(11.0 * time - 4.0);
        let e = (e - 0.05).clamp(0.0, 0.9);
        System::new(
            1e6,
            10.0,
            a,
            if index % 2 == 0 {
                Start::TimeToPlunge { years, e0: e }
            } else {
                Start::FinalEccentricity { years, e_final: e * (e / 0.9) }
            },
        )
    };
    let systems: Vec<System> = scattered(20_000).enumerate().map(one).collect();
    let resolved = evolve(&systems, |_| {}).inspirals;
    let forward = systems
        .iter()
        .zip(&resolved)
        .map(|(system, found)| System::new(1e6, 10.0, system.a, Start::Orbit { p0: found.p0, e0: found.e0 }));
    let forward = evolve(&forward.collect::<Vec<_>>(), |_| {}).inspirals;
    for ((system, found), again) in systems.iter().zip(&resolved).zip(forward) {
        // Where e still falls at the stopping gap, e_final = 0.9 is itself the edge, and no time is left.
        if found.flags.contains(Flags::STARTS_AT_EDGE) && found.end.e > 0.9 - 1e-12 && found.end.t < 1e-6 {
            continue;
        }
        assert_eq!((found.status, again.status), (Status::ReachedGap, Status::ReachedGap), "{system:?}");
        let years = match system.start {
            Start::TimeToPlunge { years, e0 } => {
                assert_eq!(found.e0, e0);
                years
            }
            Start::FinalEccentricity { years, e_final } => {
                close!(again.end.e, e_final, 1e-8 * e_final, "{system:?}");
                years
            }
            _ => unreachable!(),
        };
        if found.flags.contains(Flags::STARTS_AT_EDGE) {
            let gap = found.p0 - separatrix(system.a, found.e0).unwrap();
            assert!(
                found.end.t < years * YEAR_SECONDS && (gap > 200.0 - 1e-9 || found.e0 > 0.9 - 1e-12),
                "{system:?} {found:?}"
            );
            close!(again.end.t / found.end.t, 1.0, 1e-8, "{system:?}");
        } else {
            close!(again.end.t / (years * YEAR_SECONDS), 1.0, 1e-8, "{system:?}");
        }
    }
    assert!(resolved.iter().filter(|found| found.flags.contains(Flags::STARTS_AT_EDGE)).count() > 1000);
}

#[test]
fn an_end_whose_start_lies_just_beyond_the_largest_eccentricity_starts_at_the_edge() {
    for (a, p0) in [(0.9696, 2.8077), (0.999, 2.058), (0.5, 8.0)] {
        let on_edge = System::new(1e6, 10.0, a, Start::Orbit { p0, e0: 0.9 });
        let end = evolve(&[on_edge], |_| {}).inspirals[0].end;
        let beyond = |power: i32| {
            let e_final = end.e * (1.0 + 0.5_f64.powi(power));
            System::new(1e6, 10.0, a, Start::FinalEccentricity { years: end.t / YEAR_SECONDS, e_final })
        };
        let systems: Vec<System> = (16..40).map(beyond).collect();
        for backend in backends() {
            for found in evolver(&backend, |_| {}).evolve(&systems).unwrap().inspirals {
                assert_eq!(found.status, Status::ReachedGap, "a = {a}");
                close!(found.p0, p0, 1e-3, "a = {a}");
            }
        }
    }
}

#[test]
fn a_duration_is_met_exactly_unless_the_gap_comes_first() {
    for (duration, status) in [
        (1e-12, Status::ReachedDuration),
        (1.5, Status::ReachedDuration),
        (2.0, Status::ReachedGap),
        (3.0, Status::ReachedGap),
    ] {
        let mut system = System::new(1e6, 10.0, 0.9, Start::TimeToPlunge { years: 2.0, e0: 0.3 });
        system.duration = Some(duration);
        let evolved = evolve(&[system], |options| options.samples = 2);
        let first = evolved.trajectories[0];
        let end = evolved.inspirals[0].end;
        assert_eq!(evolved.inspirals[0].status, status);
        close!(end.t / (duration.min(2.0) * YEAR_SECONDS), 1.0, 1e-9);
        if duration < 1e-6 {
            close!(end.phase_phi / (std::f64::consts::TAU * first.f_phi * end.t), 1.0, 1e-11);
        }
    }
}

/// Most of these start nearer to the stopping gap than a float can tell apart from it.
#[test]
fn the_shortest_times_to_plunge_are_met() {
    let mut systems = Vec::new();
    let mut times = Vec::new();
    for [spin, e, mass, time] in scattered(200) {
        let years = 1e-10_f64.powf(time);
        for start in
            [Start::TimeToPlunge { years, e0: 0.8 * e }, Start::FinalEccentricity { years, e_final: 0.5 * e }]
        {
            systems.push(System::new(1e6 * 1e4_f64.powf(mass), 1.0, 1.9 * spin - 0.95, start));
            times.push(years * YEAR_SECONDS);
        }
    }
    let double = backends().into_iter().map(|backend| (backend, Precision::Double, 1e-9));
    let single = gpu(Precision::Single).map(|backend| (backend, Precision::Single, 1e-3));
    for (backend, precision, allowed) in double.chain(single) {
        let evolved = evolver(&backend, |options| options.precision = precision).evolve(&systems).unwrap();
        for ((system, found), time) in systems.iter().zip(evolved.inspirals).zip(&times) {
            assert_eq!(found.status, Status::ReachedGap, "{precision:?} {system:?}");
            close!(found.end.t / time, 1.0, allowed, "{precision:?} {system:?}");
            close!(
                found.end.p - separatrix(system.a, found.end.e).unwrap(),
                0.01,
                0.01 * allowed,
                "{system:?}"
            );
        }
    }
}
