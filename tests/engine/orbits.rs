use std::f64::consts::TAU;

use kerrspiral::{Matching, Orbit, records, separatrix};
use proptest::prelude::*;

use crate::support::{close, reference, seeded};

#[test]
fn orbits_match_the_reference() {
    for row in reference("orbits") {
        let record = records::orbit(&row.orbit()).unwrap();
        for key in row.0.keys() {
            let allowed = if key.starts_with("delta_") { 1e-7 } else { 1e-12 };
            close!(
                record[key].as_f64().unwrap(),
                row.get(key),
                allowed * row.get(key).abs(),
                "{key} of {row:?}"
            );
        }
    }
}

#[test]
fn the_papers_first_figure_has_matched_frequencies() {
    let spinning = Orbit::spinning(0.0, 8.6538, 0.831688, 0.5).unwrap();
    let geodesic = Orbit::new(0.0, 10.0, 0.8).unwrap();
    // The paper prints p to five digits.
    close!(spinning.omega_r() / geodesic.omega_r(), 1.0, 2e-5);
    close!(spinning.omega_phi() / geodesic.omega_phi(), 1.0, 2e-5);
}

#[test]
fn tiny_eccentricities_are_ordinary() {
    let [circular, tiny, small] = [0.0, 1e-9, 1e-4].map(|e| Orbit::new(0.7, 6.0, e).unwrap());
    close!(tiny.omega_r() / circular.omega_r(), 1.0, 1e-14);
    close!(tiny.energy(), circular.energy(), 1e-15);
    let tiny_shifts = tiny.shifts(Matching::Frequencies).unwrap();
    let small_shifts = small.shifts(Matching::Frequencies).unwrap();
    close!(tiny_shifts.p / small_shifts.p, 1.0, 1e-7);
    // δe grows as 1/e.
    close!(tiny.e() * tiny_shifts.e / (small.e() * small_shifts.e), 1.0, 1e-7);
}

/// The published formulas for E and J_z are 0/0 on two curves, which these lines of orbits cross.
#[test]
fn constants_are_smooth_where_the_published_formulas_fail() {
    for (a, e, first) in [(0.9, 0.0, 3.905), (0.99, 0.2938, 2.79), (0.99, 0.2938, 2.8)] {
        let shift = |step: i32| {
            Orbit::new(a, first + 1e-5 * f64::from(step), e).unwrap().shifts(Matching::Orbit).unwrap().energy
        };
        let shifts: Vec<f64> = (0..1003).map(shift).collect();
        // The third difference of a smooth function is negligible at this spacing.
        for four in shifts.windows(4) {
            close!(four[3] - four[0], 3.0 * (four[2] - four[1]), 1e-13);
        }
    }
}

#[test]
fn matched_samples_return_to_no_shift_after_a_period() {
    let orbit = Orbit::new(0.5, 9.0, 0.6).unwrap();
    let samples = orbit.samples(9, Matching::Frequencies).unwrap();
    let [t, r, phi, delta_t, _, delta_phi] = samples[8];
    let period = TAU / orbit.omega_r();
    for (found, expected) in
        [(t, period), (r, 9.0 / 1.6), (phi, orbit.omega_phi() * period), (delta_t, 0.0), (delta_phi, 0.0)]
    {
        close!(found, expected, 1e-9);
    }
    // At χ = π/2 the radius is p, and the shifts have not returned.
    let [_, r, _, delta_t, ..] = samples[2];
    close!(r, 9.0, 1e-12);
    assert!(delta_t.abs() > 0.1);
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn shifts_are_the_derivatives_of_the_exact_orbit(a in -0.99..0.99_f64, e in 0.01..0.9_f64, gap in 0.5..50.0_f64) {
        let p = separatrix(a, e).unwrap() + gap;
        let sigma = 1e-5;
        let orbit = Orbit::new(a, p, e).unwrap();
        let shifts = orbit.shifts(Matching::Azimuthal).unwrap();
        let [up, down] = [sigma, -sigma].map(|sigma| Orbit::spinning(a, p + sigma * shifts.p, e, sigma).unwrap());
        close!((up.omega_r() - down.omega_r()) / (2.0 * sigma), shifts.omega_r, 1e-7 * orbit.omega_r());
        close!((up.omega_phi() - down.omega_phi()) / (2.0 * sigma), 0.0, 1e-7 * orbit.omega_phi());
        close!((up.angular_momentum() - down.angular_momentum()) / (2.0 * sigma), shifts.angular_momentum, 1e-7);
    }
}
