//! The findings of Skoupý and Lukes-Gerakopoulos, arXiv:2201.07044.

use kerrspiral::units::{SOLAR_MASS_SECONDS, YEAR_SECONDS};
use kerrspiral::{Matching, Orbit, Start, State, System};

use crate::exact::{Body, runge_kutta};
use crate::support::{close, evolve, summary, system};

fn trajectory(system: System, matching: Matching) -> Vec<State> {
    let evolved = evolve(&[system], |options| {
        options.samples = 2001;
        options.matching = matching;
        options.gap = 0.1;
    });
    evolved.trajectories
}

#[test]
fn with_matched_frequencies_both_shifts_are_positive_and_the_radial_one_turns_over() {
    for a in [0.0, 0.5, 0.9] {
        for e0 in [0.1, 0.3, 0.5, 0.7, 0.75] {
            let states = trajectory(system(a, 12.0, e0), Matching::Frequencies);
            assert!(
                states.windows(2).all(|pair| pair[1].delta_phase_phi > pair[0].delta_phase_phi),
                "a = {a}, e0 = {e0}"
            );
            let turn =
                states.windows(2).position(|pair| pair[1].delta_phase_r < pair[0].delta_phase_r).unwrap();
            assert!(turn > 1500 && states[turn].delta_phase_r > 0.0, "a = {a}, e0 = {e0}: {turn}");
        }
    }
}

#[test]
fn with_matched_azimuthal_frequency_and_eccentricity_the_shift_is_negative() {
    for e0 in [0.0, 0.1, 0.2, 0.3, 0.4] {
        assert!(
            trajectory(system(0.9, 10.1, e0), Matching::Azimuthal)[1..]
                .iter()
                .all(|state| state.delta_phase_phi < 0.0),
            "e0 = {e0}"
        );
    }
}

#[test]
fn matched_phases_drift_as_t_squared_and_the_others_as_t() {
    for (matching, powers) in [
        (Matching::Frequencies, [2.0, 2.0]),
        (Matching::Azimuthal, [1.0, 2.0]),
        (Matching::Orbit, [1.0, 1.0]),
    ] {
        let states = trajectory(system(0.9, 10.1, 0.2), matching);
        close!((states[4].delta_phase_r / states[2].delta_phase_r).log2(), powers[0], 0.01);
        close!((states[4].delta_phase_phi / states[2].delta_phase_phi).log2(), powers[1], 0.01);
    }
}

#[test]
fn the_largest_radial_shift_of_a_year_grows_with_mass_ratio_and_spin() {
    let largest = |m2, a| {
        let system = System::new(1e6, m2, a, Start::TimeToPlunge { years: 1.0, e0: 0.3 });
        summary(system).max_delta_phase_r
    };
    assert!([1.0, 10.0, 100.0].map(|m2| largest(m2, 0.5)).is_sorted());
    assert!([0.0, 0.5, 0.9].map(|a| largest(30.0, a)).is_sorted());
}

fn frequencies(orbit: &Orbit) -> [f64; 2] {
    [orbit.omega_r(), orbit.omega_phi()]
}

/// p and e of the spinning body that has the geodesic's frequencies, by Newton's method.
fn matched_start(geodesic: &Orbit, sigma: f64) -> [f64; 2] {
    let wanted = frequencies(geodesic);
    let mut p = geodesic.p();
    let mut e = geodesic.e();
    for _ in 0..5 {
        let found = frequencies(&Orbit::spinning(0.0, p, e, sigma).unwrap());
        let [dp, de] = Body { a: 0.0, sigma }.solve_for(
            [p, e],
            frequencies,
            [wanted[0] - found[0], wanted[1] - found[1]],
        );
        p += dp;
        e += de;
    }
    [p, e]
}

/// qΦ_r and qΦ_φ at `times` (in M/q) of an inspiral that is exact in σ, by Runge–Kutta steps.
fn exact_phases(geodesic: &Orbit, sigma: f64, times: &[f64]) -> Vec<[f64; 2]> {
    let [p, e] = matched_start(geodesic, sigma);
    let mut state = [p, e, 0.0, 0.0];
    let body = Body { a: 0.0, sigma };
    let mut phases = Vec::new();
    for pair in times.windows(2) {
        state = runge_kutta(state, pair[1] - pair[0], |[p, e, ..]| body.rates([p, e]));
        phases.push([state[2], state[3]]);
    }
    phases
}

#[test]
fn up_to_the_turn_over_the_shifts_are_those_of_an_inspiral_that_is_not_linearised() {
    let sigma = 1e-3;
    let unit = 1e6 * SOLAR_MASS_SECONDS / 1e-5;
    for e0 in [0.3, 0.6] {
        let states = trajectory(system(0.0, 12.0, e0), Matching::Frequencies);
        let turn = states.iter().max_by(|x, y| x.delta_phase_r.total_cmp(&y.delta_phase_r)).unwrap();
        let times: Vec<f64> =
            (0..=30).map(|step| turn.t / unit * (1.0 - (1.0 - f64::from(step) / 30.0).powi(2))).collect();
        let [spinning, plain] =
            [sigma, 0.0].map(|sigma| exact_phases(&Orbit::new(0.0, 12.0, e0).unwrap(), sigma, &times));
        for ((time, spinning), plain) in times[1..].iter().zip(spinning).zip(plain) {
            let mut system = system(0.0, 12.0, e0);
            system.duration = Some(time * unit / YEAR_SECONDS);
            let linear = summary(system).end;
            close!(
                (spinning[0] - plain[0]) / sigma,
                linear.delta_phase_r,
                5e-3 * turn.delta_phase_r,
                "at e0 = {e0}"
            );
            close!(
                (spinning[1] - plain[1]) / sigma,
                linear.delta_phase_phi,
                5e-3 * turn.delta_phase_phi,
                "at e0 = {e0}"
            );
        }
    }
}
