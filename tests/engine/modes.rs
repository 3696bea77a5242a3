use kerrspiral::{Backend, Matching, Mode, ModeIndex, Orbit, mode};
use num_complex::Complex64;

use crate::support::{backends, close, reference};

fn solve(orbit: &Orbit, (l, m, n): (u32, i32, i32)) -> Mode {
    mode(orbit, ModeIndex { l, m, n }, Matching::Frequencies, &Backend::cpu()).unwrap()
}

#[test]
fn modes_match_the_reference_on_both_back_ends() {
    let backends = backends();
    for row in reference("modes") {
        let index = ModeIndex { l: row.get("l") as u32, m: row.get("m") as i32, n: row.get("n") as i32 };
        let complex =
            |name: &str| Complex64::new(row.get(&format!("{name}_re")), row.get(&format!("{name}_im")));
        for (fixed, prefix) in [(Matching::Orbit, "delta_"), (Matching::Frequencies, "delta_at_frequencies_")]
        {
            let modes = backends.iter().map(|backend| mode(&row.orbit(), index, fixed, backend).unwrap());
            let parts = modes.map(|mode| {
                assert_eq!(mode.bits, 53, "{row:?}");
                close!(mode.value.omega, row.get("omega"), 1e-9 * mode.value.omega.abs());
                close!(mode.eigenvalue, row.get("eigenvalue"), 1e-9 * mode.eigenvalue.abs());
                close!(mode.spheroidal, row.get("spheroidal"), 1e-11);
                close!(mode.spheroidal_slope, row.get("spheroidal_slope"), 1e-11);
                [
                    [mode.value.c_plus, mode.delta.unwrap().c_plus],
                    [mode.value.c_minus, mode.delta.unwrap().c_minus],
                ]
            });
            let parts: Vec<_> = parts.collect();
            for (side, name) in ["c_plus", "c_minus"].into_iter().enumerate() {
                let expected = [complex(name), complex(&format!("{prefix}{name}"))];
                let scales = [expected[0].norm(), expected[1].norm().max(0.01 * expected[0].norm())];
                for (part, allowed) in [(0, 1e-9), (1, 1e-6)] {
                    let cpu = parts[0][side][part];
                    for found in parts.iter().map(|parts| parts[side][part]) {
                        close!((found - expected[part]).norm(), 0.0, allowed * scales[part], "{row:?}");
                        close!((found - cpu).norm(), 0.0, 1e-9 * scales[part], "back ends at {row:?}");
                    }
                }
            }
        }
    }
}

#[test]
fn a_mode_and_its_mirror_image_are_conjugate() {
    let orbit = Orbit::new(-0.6, 11.0, 0.45).unwrap();
    for (l, m, n) in [(2, 1, 3), (5, 4, -1), (3, 0, 2)] {
        let one = solve(&orbit, (l, m, n)).value;
        let mirror = solve(&orbit, (l, -m, -n)).value;
        let sign = if l % 2 == 0 { 1.0 } else { -1.0 };
        close!((mirror.c_plus / one.c_plus.conj() - sign).norm(), 0.0, 1e-10);
        close!(mirror.energy_horizon / one.energy_horizon, 1.0, 1e-10);
    }
}

/// The check of the paper's appendix on linearised amplitudes.
fn finite_differences_converge_as_sigma_squared(index: (u32, i32, i32)) {
    for (p, e) in [(12.0, 0.6), (4.0, 0.4)] {
        let orbit = Orbit::new(0.9, p, e).unwrap();
        let shifts = orbit.shifts(Matching::Frequencies).unwrap();
        let linear = solve(&orbit, index).delta.unwrap();
        let exact = |sigma: f64| {
            let spinning = Orbit::spinning(0.9, p + sigma * shifts.p, e + sigma * shifts.e, sigma).unwrap();
            solve(&spinning, index).value
        };
        let errors = [4e-3, 2e-3, 1e-3].map(|sigma| {
            let up = exact(sigma);
            let down = exact(-sigma);
            let at_infinity = (up.c_plus - down.c_plus) / (2.0 * sigma * linear.c_plus);
            let at_horizon = (up.c_minus - down.c_minus) / (2.0 * sigma * linear.c_minus);
            [(at_infinity - 1.0).norm(), (at_horizon - 1.0).norm()]
        });
        for (pair, side) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
            close!((errors[pair][side] / errors[pair + 1][side]).log2(), 2.0, 0.05, "{errors:?} at p = {p}");
        }
    }
}

#[test]
fn the_dominant_modes_derivative_is_the_limit_of_finite_differences() {
    finite_differences_converge_as_sigma_squared((2, 2, 0));
}

#[test]
fn a_weak_modes_derivative_is_the_limit_of_finite_differences() {
    finite_differences_converge_as_sigma_squared((11, 10, 36));
}

#[test]
fn a_mode_of_zero_frequency_keeps_its_torque_on_the_horizon() {
    let mode = solve(&Orbit::new(0.5, 8.538718306263224, 0.3).unwrap(), (2, 2, -3));
    close!(mode.value.angular_momentum_horizon, -1.4673417e-14, 1e-21);
    let still = solve(&Orbit::new(0.0, 10.0, 0.2).unwrap(), (2, 0, 0)).value;
    assert_eq!([still.omega, still.energy_infinity, still.energy_horizon], [0.0; 3]);
}

#[test]
fn a_mode_that_cancels_to_nothing_is_bounded_or_solved_with_more_digits() {
    let index = ModeIndex { l: 20, m: 20, n: 670 };
    let mode = mode(&Orbit::new(0.3, 150.0, 0.5).unwrap(), index, Matching::Orbit, &Backend::cpu()).unwrap();
    if cfg!(feature = "mpfr") {
        assert!(mode.bits > 106 && mode.error_estimate < 1e-15 && mode.value.c_plus.norm() > 0.0);
    } else {
        assert!(mode.unresolved.unwrap().c_plus < 1e-26);
        assert_eq!(
            [mode.value.c_plus.norm(), mode.value.energy_infinity, mode.error_estimate],
            [0.0, 0.0, 1.0]
        );
    }
}

#[test]
#[cfg(feature = "mpfr")]
fn fifty_digits_agree_with_seventy_and_with_double_precision() {
    use kerrspiral::{DecimalOrbit, mode_to_digits};
    use kerrspiral_kernels::number::{Multiple, Scalar};

    for (fixed, (l, m, n)) in [(Matching::Orbit, (2, 2, 1)), (Matching::Frequencies, (5, -3, -2))] {
        let orbit = DecimalOrbit { a: "0.9", p: "6.1", e: "0.3", sigma: None };
        let index = ModeIndex { l, m, n };
        let [fifty, seventy] = [50, 70].map(|digits| {
            let mode = mode_to_digits(orbit, index, fixed, digits).unwrap();
            let delta = mode.delta.unwrap();
            [mode.value.c_plus, mode.value.c_minus, delta.c_plus, delta.c_minus]
                .map(|c| [c.re, c.im].map(|text| Multiple::parse(&text, 320).unwrap()))
        });
        let double = mode(&Orbit::new(0.9, 6.1, 0.3).unwrap(), index, fixed, &Backend::cpu()).unwrap();
        let doubles = [
            double.value.c_plus,
            double.value.c_minus,
            double.delta.unwrap().c_plus,
            double.delta.unwrap().c_minus,
        ];
        for ((fifty, seventy), double) in fifty.into_iter().zip(seventy).zip(doubles) {
            close!(
                (fifty[0] - seventy[0]).to_f64().hypot((fifty[1] - seventy[1]).to_f64()),
                0.0,
                1e-45 * double.norm()
            );
            close!(
                (Complex64::new(fifty[0].to_f64(), fifty[1].to_f64()) - double).norm(),
                0.0,
                1e-10 * double.norm()
            );
        }
    }
}
