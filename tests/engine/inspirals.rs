use kerrspiral::units::{SOLAR_MASS_SECONDS, YEAR_SECONDS};
use kerrspiral::{Flags, MassRatio, Matching, Orbit, Precision, Start, State, Status, System, separatrix};

use crate::support::{backends, close, evolve, evolver, gpu, numbers, reference, scattered, summary, system};

/// Every kind of start over the whole domain, some with a duration.
fn mixed_systems(count: usize) -> Vec<System> {
    let one = |(index, [spin, distance, e, time]): (usize, [f64; 4])| {
        let a = if index % 5 == 0 { 0.999 - 0.05 * spin * spin } else { 0.999 * (2.0 * spin - 1.0) };
        let e = if index % 11 == 0 { 0.0 } else { 0.9 * e };
        let years = 10_f64.powf(5.0 * time - 2.0);
        let start = match index % 3 {
            0 => Start::Orbit { p0: separatrix(a, e).unwrap() + 0.05 * 4000_f64.powf(distance), e0: e },
            1 => Start::TimeToPlunge { years, e0: e },
            _ => Start::FinalEccentricity { years, e_final: e * distance },
        };
        let mut system = System::new(1e6, 10.0, a, start);
        system.duration = (index % 4 == 0).then_some(0.3 * years);
        system
    };
    scattered(count).enumerate().map(one).collect()
}

/// The largest size of each field along a trajectory.
fn sizes(states: &[State]) -> [f64; 11] {
    let mut sizes = [0.0_f64; 11];
    for state in states {
        for (size, number) in sizes.iter_mut().zip(numbers(state)) {
            *size = size.max(number.abs());
        }
    }
    sizes
}

#[test]
fn inspirals_match_the_reference_on_both_back_ends() {
    let q = 1e-5;
    let backends = backends();
    for rows in reference("inspirals").chunks(6) {
        let first = &rows[0];
        let matching: Matching = serde_json::from_value(first.0["match"].as_str().into()).unwrap();
        let system = system(first.get("a"), first.get("p0"), first.get("e0"));
        let mut trajectories = Vec::new();
        for backend in &backends {
            let evolver = evolver(backend, |options| {
                options.samples = 101;
                options.matching = matching;
            });
            trajectories.push(evolver.evolve(&[system]).unwrap().trajectories);
        }
        let cpu = &trajectories[0];
        let slack = if first.get("a") == 0.97 { 30.0 } else { 1.0 };
        let columns = [
            ("q_t", 0, q / (1e6 * SOLAR_MASS_SECONDS), 2e-8),
            ("p", 1, 1.0, 2e-8),
            ("e", 2, 1.0, 2e-8),
            ("q_phase_r", 3, q, 2e-8),
            ("q_phase_phi", 4, q, 2e-8),
            ("delta_p", 7, 1.0 / q, 1e-4),
            ("delta_e", 8, 1.0 / q, 1e-4),
            ("q_delta_phase_r", 9, 1.0, 1e-4),
            ("q_delta_phase_phi", 10, 1.0, 1e-4),
        ];
        for (column, field, unit, allowed) in columns {
            let size = rows.iter().map(|row| row.get(column).abs()).fold(0.0, f64::max);
            for row in rows {
                let sample = (100.0 * row.get("fraction")).round() as usize;
                let on_cpu = numbers(&cpu[sample])[field] * unit;
                close!(on_cpu, row.get(column), slack * allowed * size, "{column} of {row:?}");
                for gpu in &trajectories[1..] {
                    let on_gpu = numbers(&gpu[sample])[field] * unit;
                    close!(on_gpu, on_cpu, 1e-9 * size, "{column} on the GPU at {row:?}");
                }
            }
        }
        close!(cpu[0].delta_p / q, first.get("delta_p0"), 1e-4 * first.get("delta_p0").abs() + 1e-12);
        close!(cpu[0].delta_e / q, first.get("delta_e0"), 1e-4 * first.get("delta_e0").abs() + 1e-12);
    }
}

#[test]
fn the_gpu_agrees_with_the_cpu_for_every_kind_of_start() {
    let systems = mixed_systems(600);
    let samples = 150;
    let cpu = evolve(&systems, |options| options.samples = samples);
    for (precision, allowed) in [(Precision::Double, [1e-9, 1e-7]), (Precision::Single, [1e-4, 1e-2])] {
        let Some(backend) = gpu(precision) else { continue };
        let evolver = evolver(&backend, |options| {
            options.samples = samples;
            options.precision = precision;
        });
        let gpu = evolver.evolve(&systems).unwrap();
        for (row, (ours, theirs)) in cpu.inspirals.iter().zip(&gpu.inspirals).enumerate() {
            let context = format!("{precision:?} {:?}", systems[row]);
            assert!(
                ours.status.ran() && (ours.status, ours.flags) == (theirs.status, theirs.flags),
                "{context}: {ours:?} {theirs:?}"
            );
            close!(theirs.p0, ours.p0, allowed[0] * ours.p0, "{context}");
            close!(theirs.e0, ours.e0, allowed[0] * ours.e0, "{context}");
            let [own, other] = [&cpu, &gpu].map(|evolved| &evolved.trajectories[row * samples..][..samples]);
            let sizes = sizes(own);
            for field in [0, 1, 2, 3, 4, 9, 10] {
                // Over a short time a matched shift is a difference of larger terms, which set its accuracy.
                let size = if field < 9 { sizes[field] } else { sizes[field].max(1e-4 * 1e-5 * sizes[4]) };
                for (own, other) in own.iter().zip(other) {
                    close!(
                        numbers(other)[field],
                        numbers(own)[field],
                        allowed[field / 9] * size,
                        "field {field} of {context}"
                    );
                }
            }
            if precision == Precision::Double {
                close!(theirs.linear_until, ours.linear_until, 1e-9 * ours.end.t, "{context}");
                close!(theirs.max_delta_phase_r, ours.max_delta_phase_r, 1e-7 * sizes[9], "{context}");
                close!(theirs.plunge_delta_t / ours.plunge_delta_t, 1.0, 1e-6, "{context}");
            }
        }
    }
}

#[test]
fn schwarzschild_phases_agree_with_fastemriwaveforms() {
    // The last point of FEW 2.2.1's EMRIInspiral(func=SchwarzEccFlux)(1e6, 10, 0, 12, 0.3, 1, err=1e-13).
    let mut system = system(0.0, 12.0, 0.3);
    system.duration = Some(125209368.06910928 / YEAR_SECONDS);
    let end = evolve(&[system], |options| options.mass_ratio = MassRatio::Symmetric).inspirals[0].end;
    close!(end.phase_phi / 746938.9951578714, 1.0, 1e-6);
    close!(end.phase_r / 458624.6645264245, 1.0, 1e-6);
}

#[test]
fn an_inspiral_can_be_split_and_rescaled() {
    for [spin, p, e, _] in scattered(50) {
        let whole = system(1.7 * spin - 0.999, 13.1 + 100.0 * p, 0.9 * e);
        let end = summary(whole).end;
        let middle = evolve(&[whole], |options| options.gap = 2.0).inspirals[0].end;
        let rest = System::new(3e6, 3.0, whole.a, Start::Orbit { p0: middle.p, e0: middle.e });
        let rest = summary(rest).end;
        close!(middle.t + rest.t / 30.0, end.t, 1e-9 * end.t);
        close!(middle.phase_phi + rest.phase_phi / 10.0, end.phase_phi, 1e-8 * end.phase_phi);
        let orbit = Orbit::new(whole.a, middle.p, middle.e).unwrap();
        close!(middle.f_r * std::f64::consts::TAU * 1e6 * SOLAR_MASS_SECONDS / orbit.omega_r(), 1.0, 5e-8);
    }
}

#[test]
fn results_have_no_noise_in_p0_or_e0() {
    // Each line crosses many changes in the number of steps, and the border of a patch at gap 3.
    let lines: [fn(f64) -> System; 2] =
        [|x| system(0.6, 6.5 + 2.0 * x, 0.4), |x| system(0.3, 9.0, 0.1 + 0.6 * x)];
    for line in lines {
        let systems: Vec<System> = (0..100_000).map(|step| line(1e-5 * f64::from(step))).collect();
        for four in evolve(&systems, |_| {}).inspirals.windows(4) {
            let third = |part: fn(&State) -> f64| {
                (part(&four[3].end) - part(&four[0].end) - 3.0 * (part(&four[2].end) - part(&four[1].end)))
                    / part(&four[0].end)
            };
            close!(third(|end| end.phase_phi), 0.0, 3e-11, "at {:?}", four[0]);
            close!(third(|end| end.delta_phase_phi), 0.0, 1e-7, "at {:?}", four[0]);
        }
    }
}

#[test]
fn matched_shifts_have_a_limit_at_small_eccentricity() {
    let systems = [1e-30, 1e-9, 1e-5, 1e-3].map(|e0| system(0.7, 10.0, e0));
    let inspirals = evolve(&systems, |_| {}).inspirals;
    for inspiral in &inspirals {
        assert!(inspiral.flags.contains(Flags::LARGE_MATCHING));
        close!(inspiral.max_delta_phase_r / inspirals[0].max_delta_phase_r, 1.0, 1e-4);
    }
}

#[test]
fn no_inspiral_is_lost_when_e_rises_past_its_limit() {
    let start = |[spin, distance, ..]: [f64; 4]| {
        let a = (1.0 - (1.3 * spin).powi(3)).clamp(-0.999, 0.999);
        system(a, separatrix(a, 0.9).unwrap() + 0.00201 * 2000_f64.powf(distance), 0.9)
    };
    let systems: Vec<System> = scattered(6000).map(start).collect();
    let inspirals = evolve(&systems, |options| options.gap = 0.002).inspirals;
    assert!(inspirals.iter().all(|inspiral| inspiral.status == Status::ReachedGap));
    assert!(inspirals.iter().any(|inspiral| inspiral.end.e > 0.9));
}

#[test]
fn the_ringing_corner_is_wider_beside_an_extremal_hole() {
    for (a, e0, ringing) in
        [(0.99, 0.25, false), (0.999, 0.25, true), (0.999, 0.1, false), (-0.999, 0.8, false)]
    {
        let start = system(a, separatrix(a, e0).unwrap() + 0.05, e0);
        for backend in backends() {
            let inspiral = evolver(&backend, |_| {}).evolve(&[start]).unwrap().inspirals[0];
            assert_eq!(inspiral.flags.contains(Flags::RINGING), ringing, "{start:?}");
        }
    }
}

/// Values from the repository of Chapman-Bird et al. (arXiv:2506.09470), Apache-2.0.
#[test]
fn published_inspirals_are_reproduced() {
    let end = |system| {
        let as_in_few = |options: &mut kerrspiral::Options| {
            options.mass_ratio = MassRatio::Symmetric;
            options.gap = 0.002;
        };
        evolve(&[system], as_in_few).inspirals[0].end
    };
    // Circular phases by BHPWave.
    for (a, p0, years, phase) in [
        (-0.99, 14.0445002913938, 3.999999156718028, 600649.9132035153),
        (0.99, 10.0314102904767, 3.9999996451841064, 1277554.4820855597),
    ] {
        let mut circular = system(a, p0, 0.0);
        circular.duration = Some(years);
        close!(end(circular).phase_phi, phase, 0.005, "at a = {a}");
    }
    // The end of a trajectory by FastEMRIWaveforms.
    let eccentric = end(system(0.998, 7.806373199821455, 0.7));
    close!(eccentric.t / 63116299.53, 1.0, 1e-4);
    close!(eccentric.phase_phi / 667345.588, 1.0, 1e-4);
    close!(eccentric.phase_r / 389430.415, 1.0, 1e-4);
}

#[test]
fn the_summary_sees_what_dense_samples_see() {
    for (a, p0, e0, ringing) in [(0.0, 12.0, 0.3, false), (0.95, 4.0, 0.7, true), (0.95, 14.0, 0.7, false)] {
        let evolved = evolve(&[system(a, p0, e0)], |options| options.samples = 400_001);
        let inspiral = evolved.inspirals[0];
        let states = evolved.trajectories;
        assert_eq!(inspiral, summary(system(a, p0, e0)));
        assert_eq!(inspiral.flags.contains(Flags::RINGING), ringing);
        let peak = states.iter().map(|state| state.delta_phase_r).fold(0.0, f64::max);
        close!(inspiral.max_delta_phase_r, peak, 1e-5 * peak);
        let passed = states
            .iter()
            .find(|state| state.delta_p.abs() > 0.1 * (state.p - separatrix(a, state.e).unwrap()));
        close!(inspiral.linear_until, passed.unwrap_or(&inspiral.end).t, states[1].t);
    }
}

#[test]
fn plunge_shifts_are_the_limit_of_moving_the_start() {
    // The matchings differ only in the start, so their difference is that of two non-spinning inspirals.
    let (a, p0, e0) = (0.5, 11.0, 0.4);
    let orbit = evolve(&[system(a, p0, e0)], |options| options.matching = Matching::Orbit).inspirals[0];
    let matched =
        evolve(&[system(a, p0, e0)], |options| options.matching = Matching::Frequencies).inspirals[0];
    let shifts = Orbit::new(a, p0, e0).unwrap().shifts(Matching::Frequencies).unwrap();
    let [up, down] =
        [1e-5, -1e-5].map(|sigma| summary(system(a, p0 + sigma * shifts.p, e0 + sigma * shifts.e)).end);
    close!((matched.plunge_delta_t - orbit.plunge_delta_t) / (0.5 * (up.t - down.t)), 1.0, 1e-5);
    close!(
        (matched.plunge_delta_phase_r - orbit.plunge_delta_phase_r) / (0.5 * (up.phase_r - down.phase_r)),
        1.0,
        1e-5
    );
    close!(
        (matched.plunge_delta_phase_phi - orbit.plunge_delta_phase_phi)
            / (0.5 * (up.phase_phi - down.phase_phi)),
        1.0,
        1e-5
    );
}
