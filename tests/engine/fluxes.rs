use kerrspiral::{Backend, Flux, Fluxes, Matching, Orbit, flux, separatrix};
use proptest::prelude::*;

use crate::support::{backends, close, reference, seeded};

const NAMES: [&str; 4] =
    ["energy_infinity", "energy_horizon", "angular_momentum_infinity", "angular_momentum_horizon"];

fn four(fluxes: Fluxes) -> [f64; 4] {
    [
        fluxes.energy_infinity,
        fluxes.energy_horizon,
        fluxes.angular_momentum_infinity,
        fluxes.angular_momentum_horizon,
    ]
}

fn sum(a: f64, p: f64, e: f64, fixed: Matching, tolerance: f64) -> Flux {
    flux(&Orbit::new(a, p, e).unwrap(), fixed, tolerance, &Backend::cpu()).unwrap()
}

#[test]
fn fluxes_match_the_reference_on_both_back_ends() {
    let backends = backends();
    for row in reference("fluxes") {
        for (fixed, prefix) in [(Matching::Orbit, "delta_"), (Matching::Frequencies, "delta_at_frequencies_")]
        {
            let sums: Vec<Flux> =
                backends.iter().map(|backend| flux(&row.orbit(), fixed, 1e-9, backend).unwrap()).collect();
            for (which, name) in NAMES.into_iter().enumerate() {
                let infinity = NAMES[which & 2];
                let scale = row.get(infinity);
                let delta_scale = row.get(&format!("{prefix}{infinity}")).abs().max(0.01 * scale);
                let part = |sum: &Flux| [four(sum.value)[which], four(sum.delta.unwrap())[which]];
                let cpu = part(&sums[0]);
                for found in sums.iter().map(part) {
                    close!(found[0], row.get(name), 3e-9 * scale, "{name} of {row:?}");
                    close!(
                        found[1],
                        row.get(&format!("{prefix}{name}")),
                        1e-6 * delta_scale,
                        "{prefix}{name} of {row:?}"
                    );
                    close!(found[0], cpu[0], 1e-9 * scale, "back ends at {row:?}");
                    close!(found[1], cpu[1], 1e-9 * delta_scale, "back ends at {row:?}");
                }
            }
        }
    }
}

#[test]
fn circular_fluxes_match_published_values() {
    // Akcay et al., arXiv:1912.09461, at fixed orbit.
    let delta = sum(0.0, 10.0, 0.0, Matching::Orbit, 1e-12).delta.unwrap();
    close!(delta.energy_infinity / -1.3528384048576e-5, 1.0, 1e-9);
    close!(delta.energy_horizon / -4.02409747536897e-9, 1.0, 1e-8);

    // The Black Hole Perturbation Toolkit's WaSABI (Piovano et al., arXiv:2105.07083), at fixed
    // frequency, within its stated errors: a, r, then the energy fluxes and their spin terms.
    let published = [
        [
            0.9979639011403252,
            4.548987926446765,
            0.0018904194158968833,
            -3.276302866584998e-05,
            -5.001208932371977e-05,
            -5.926973124386215e-06,
        ],
        [
            0.3462008222236603,
            66.44019880763847,
            4.754636219078894e-09,
            -1.6387242596699574e-14,
            -1.023493043878781e-11,
            -2.0068156300482132e-17,
        ],
        [
            -0.9418891068887102,
            8.91217807120234,
            0.00015573630431864238,
            1.8915781764904078e-06,
            -1.8322382251724114e-05,
            8.14978508277314e-08,
        ],
    ];
    for [a, r, infinity, horizon, delta_infinity, delta_horizon] in published {
        let found = sum(a, r, 0.0, Matching::Frequencies, 1e-11);
        close!(found.value.energy_infinity, infinity, 5e-8 * infinity);
        close!(found.value.energy_horizon, horizon, 5e-8 * infinity);
        close!(found.delta.unwrap().energy_infinity, delta_infinity, 5e-6 * delta_infinity.abs());
        close!(found.delta.unwrap().energy_horizon, delta_horizon, 5e-6 * delta_infinity.abs());
    }
}

#[test]
fn far_out_the_flux_is_that_of_peters_and_mathews() {
    let (p, e) = (1e4_f64, 0.9_f64);
    let newtonian =
        6.4 * p.powi(-5) * (1.0 - e * e).powf(1.5) * (1.0 + 73.0 / 24.0 * e * e + 37.0 / 96.0 * e.powi(4));
    close!(sum(0.0, p, e, Matching::Orbit, 1e-6).value.energy_infinity / newtonian, 1.0, 10.0 / p);
}

#[test]
fn the_flux_is_smooth_where_a_frequency_crosses_zero() {
    let [below, at, above] =
        [-1e-7, 0.0, 1e-7].map(|shift| sum(0.5, 8.538718306263224 + shift, 0.3, Matching::Orbit, 1e-12));
    for part in [|sum: Flux| four(sum.value), |sum: Flux| four(sum.delta.unwrap())] {
        for which in 0..4 {
            close!(
                part(at)[which],
                0.5 * (part(below)[which] + part(above)[which]),
                1e-11 * part(at)[which & 2].abs()
            );
        }
    }
}

#[test]
fn the_sum_does_not_depend_on_the_threads() {
    let on = |threads| {
        rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap()
            .install(|| sum(0.9, 6.0, 0.4, Matching::Orbit, 1e-8))
    };
    assert_eq!(on(1), on(3));
}

#[test]
fn the_hardest_corner_of_the_domain_converges() {
    // The expected value is this solver's at a tolerance of 1e-4.
    let found = sum(0.999, separatrix(0.999, 0.9).unwrap() + 0.002, 0.9, Matching::Orbit, 1e-2);
    close!(found.value.energy_infinity / 0.0630794, 1.0, found.error_estimate);
}

/// Orbits whose spectra have dips or horizon terms that can make a search stop early.
#[test]
fn deceptive_spectra_are_summed_in_full() {
    for (a, p, e) in [
        (0.916, 88.4403, 0.67016),
        (-0.29, 21.0489, 0.42746),
        (0.943, 2.2702, 0.29642),
        (0.968, 2.4795545502060237, 0.71725),
    ] {
        let [loose, tight] = [1e-8, 1e-10].map(|tolerance| sum(a, p, e, Matching::Orbit, tolerance));
        for which in 0..4 {
            close!(
                four(loose.value)[which],
                four(tight.value)[which],
                loose.error_estimate * four(tight.value)[which & 2],
                "at {a} {p} {e}"
            );
        }
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn the_error_is_within_the_tolerance_and_near_its_estimate(
        a in -0.999..0.999_f64, e in 0.0..0.75_f64, log_gap in -2.6..3.9_f64, digits in 3..9_i32,
    ) {
        let (p, tolerance) = (separatrix(a, e).unwrap() + 10_f64.powf(log_gap), 0.1_f64.powi(digits));
        let [loose, tight] = [tolerance, 0.01 * tolerance].map(|tolerance| sum(a, p, e, Matching::Orbit, tolerance));
        prop_assert!(loose.error_estimate <= tolerance);
        for which in 0..4 {
            let allowed = tolerance.min(2.0 * loose.error_estimate) * four(tight.value)[which & 2];
            close!(four(loose.value)[which], four(tight.value)[which], allowed);
        }
    }
}
