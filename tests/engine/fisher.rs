//! SNRs on the sky and Fisher matrices.

use std::f64::consts::{PI, TAU};

use kerrspiral::Parameter::*;
use kerrspiral::{
    Backend, Errors, Evolver, FisherOptions, MassRatio, Matching, Measurement, NoiseCurve, Orientation,
    Parameter, Source, Start, System, measure, signal_to_noise,
};

use crate::support::{close, evolver, reference, scattered};

fn survey_evolver(matching: Matching) -> Evolver {
    evolver(&Backend::cpu(), |options| {
        options.matching = matching;
        options.mass_ratio = MassRatio::Symmetric;
    })
}

fn options(change: impl FnOnce(&mut FisherOptions)) -> FisherOptions {
    let mut options = FisherOptions::default();
    change(&mut options);
    options
}

fn measured(source: Source, options: &FisherOptions) -> Measurement {
    measure(&survey_evolver(Matching::Orbit), &[source], &NoiseCurve::scird(), Some(options))
        .unwrap()
        .remove(0)
}

fn errors(source: Source, change: impl FnOnce(&mut FisherOptions)) -> Box<Errors> {
    measured(source, &options(change)).errors.unwrap()
}

fn typical(orientation: Orientation) -> Source {
    Source::new(System::new(1e6, 10.0, 0.7, Start::TimeToPlunge { years: 2.0, e0: 0.3 }), 1.0, orientation)
}

fn oblique() -> Orientation {
    Orientation::new(0.8, 2.2, 1.6, 1.2)
}

fn has_no_nan(errors: &Errors) -> bool {
    let numbers = errors.covariance.as_flattened().iter().chain(&errors.sigmas);
    numbers.chain([&errors.sky_area, &errors.spin_bias]).all(|number| !number.is_nan())
}

#[test]
fn the_reference_survey_is_reproduced() {
    let mut worst = [0.0_f64; 3];
    for row in reference("survey") {
        let start = Start::Orbit { p0: row.get("p0"), e0: row.get("e0") };
        let mut system = System::new(row.get("m1"), row.get("m2"), row.get("a"), start);
        system.duration = Some(row.get("duration"));
        let orientation = Orientation::new(row.get("qS"), row.get("phiS"), row.get("qK"), row.get("phiK"));
        let source = Source::new(system, row.get("distance"), orientation);

        let free = measured(source, &FisherOptions::default());
        let robson = measure(&survey_evolver(Matching::Orbit), &[source], &NoiseCurve::lisa(), None).unwrap();
        let all = free.errors.unwrap();
        let held = errors(source, |options| options.held = vec![Chi2]);
        assert_eq!(held.sigma(Chi2), 0.0);

        let mut found = vec![
            (0, "snr_sky".to_owned(), free.snr_sky),
            (0, "snr_sky_robson".to_owned(), robson[0].snr_sky),
            (2, "sky_area".to_owned(), all.sky_area),
            (2, "spin_bias".to_owned(), all.spin_bias),
            (2, "spin_bias".to_owned(), held.spin_bias),
        ];
        found.extend(Parameter::ALL.map(|parameter| (1, format!("sigma_{parameter}"), all.sigma(parameter))));
        found.extend(
            Parameter::ALL[..12]
                .iter()
                .map(|&parameter| (1, format!("held_sigma_{parameter}"), held.sigma(parameter))),
        );
        let allowance = if row.get("e0") == 0.0 { 3.0 } else { 1.0 };
        let mut own = [0.0_f64; 3];
        for (kind, name, value) in found {
            let expected = row.get(&name);
            let error = if expected == 0.0 { value.abs() } else { (value / expected - 1.0).abs() };
            assert!(!error.is_nan(), "{name} of {row:?}");
            own[kind] = own[kind].max(error);
            worst[kind] = worst[kind].max(error / allowance);
        }
        println!("{:?}: {own:.4?} rough: {}", (row.get("m1"), row.get("a"), row.get("e0")), all.is_rough);
    }
    assert!(worst[0] < 0.01 && worst[1] < 0.03 && worst[2] < 0.06, "{worst:?}");
}

#[test]
fn the_mean_square_over_directions_is_the_averaged_snr() {
    let evolver = survey_evolver(Matching::Orbit);
    let noise = NoiseCurve::scird_with_foreground(3.0).unwrap();
    // The second is above 20 mHz, where the arms are longer than the waves. The third lasts for centuries.
    for (m1, a, e0, years) in [(2e6, 0.5, 0.2, 0.7), (5e4, -0.5, 0.1, 0.2), (3e6, 0.0, 0.0, 300.0)] {
        let system = System::new(m1, 10.0, a, Start::TimeToPlunge { years, e0 });
        let polar = |share: f64| (2.0 * share - 1.0).acos();
        let sources: Vec<Source> = scattered(400)
            .map(|[w, x, y, z]| {
                Source::new(system, 1.0, Orientation::new(polar(w), TAU * x, polar(y), TAU * z))
            })
            .collect();
        let squares =
            measure(&evolver, &sources, &noise, None).unwrap().into_iter().map(|one| one.snr_sky.powi(2));
        let mean = squares.sum::<f64>() / sources.len() as f64;
        let averaged = signal_to_noise(&evolver, &[system], &[1.0], &noise).unwrap()[0].snr;
        println!("{m1}: {:.4}", mean / averaged.powi(2));
        close!(mean / averaged.powi(2), 1.0, 0.01, "for m1 = {m1}");
    }
}

#[test]
fn errors_grow_with_the_distance_and_the_snr_does_not_depend_on_them() {
    let near = typical(oblique());
    let far = Source::new(near.system, 3.0, near.orientation);
    let [first, second] = [near, far].map(|source| errors(source, |_| {}));
    for parameter in Parameter::ALL {
        let expected = if parameter == Distance { 9.0 } else { 3.0 };
        close!(second.sigma(parameter) / first.sigma(parameter), expected, 1e-6, "{parameter}");
        close!(
            first.covariance[parameter as usize][parameter as usize].sqrt() / first.sigma(parameter),
            1.0,
            1e-14
        );
    }
    let snr = measured(near, &FisherOptions::default()).snr_sky;
    let too_faint = measured(near, &options(|options| options.min_snr = 1.001 * snr));
    assert!(too_faint.snr_sky == snr && too_faint.errors.is_none() && !first.is_rough);
}

#[test]
fn the_matching_changes_what_the_orbit_means_but_not_the_error_of_the_spin() {
    let [orbit, frequencies] = [Matching::Orbit, Matching::Frequencies].map(|matching| {
        let options = FisherOptions::default();
        let found =
            measure(&survey_evolver(matching), &[typical(oblique())], &NoiseCurve::scird(), Some(&options));
        found.unwrap().remove(0).errors.unwrap()
    });
    close!(orbit.sigma(Chi2) / frequencies.sigma(Chi2), 1.0, 1e-6);
    close!(orbit.sigma(M1) / frequencies.sigma(M1), 1.0, 1e-6);
    assert!((orbit.sigma(E0) / frequencies.sigma(E0) - 1.0).abs() > 0.01);
}

#[test]
fn priors_and_held_parameters_follow_from_the_covariance() {
    let source = typical(oblique());
    let free = errors(source, |_| {});
    for (parameter, width) in [(Chi2, 1.0), (M1, 2.0), (SkyAzimuth, 1e-3), (A, 0.0)] {
        let found = errors(source, |options| match width {
            0.0 => options.held.push(parameter),
            _ => options.priors.push((parameter, width)),
        });
        let column = free.covariance[parameter as usize];
        for (index, sigma) in found.sigmas.into_iter().enumerate() {
            let variance = free.covariance[index][index];
            let expected = variance - column[index].powi(2) / (column[parameter as usize] + width * width);
            close!(sigma * sigma, expected, 1e-7 * variance, "{index} with {parameter}");
        }
    }
}

#[test]
fn singular_sources_get_large_errors_and_a_flag() {
    let usual = errors(typical(oblique()), |_| {});
    let face_on = Orientation::new(0.8, 2.2, PI - 0.8, 2.2 + PI);
    let face_off = Orientation::new(0.8, 2.2, 0.8, 2.2);
    for (orientation, free) in [
        (face_on, PhasePhi0),
        (face_off, PhasePhi0),
        (Orientation::new(0.0, 2.2, 1.6, 1.2), SkyAzimuth),
        (Orientation::new(PI, 2.2, 1.6, 1.2), SkyAzimuth),
        (Orientation::new(0.8, 2.2, 0.0, 1.2), SpinAzimuth),
        (Orientation::new(0.0, 0.0, 0.0, 0.0), SpinAzimuth),
    ] {
        let found = errors(typical(orientation), |_| {});
        assert!(
            found.is_rough && has_no_nan(&found) && found.sigma(free) > 1e3,
            "{orientation:?}: {found:?}"
        );
        // The other errors are those of a neighbour that is not singular.
        let nudged = Orientation::new(
            orientation.sky_polar + 1e-4,
            orientation.sky_azimuth,
            orientation.spin_polar + 3e-4,
            orientation.spin_azimuth,
        );
        let neighbour = errors(typical(nudged), |_| {});
        close!(found.sigma(Chi2) / neighbour.sigma(Chi2), 1.0, 0.01, "{orientation:?}");
        close!(found.sigma(Distance) / neighbour.sigma(Distance), 1.0, 0.01, "{orientation:?}");
        close!(found.sky_area / neighbour.sky_area, 1.0, 0.01, "{orientation:?}");
    }

    for pole in [0.0, PI] {
        let source = typical(Orientation::new(pole, 2.2, 1.6, 1.2));
        let found = errors(source, |options| options.priors.push((SkyAzimuth, 0.1)));
        assert!(found.is_rough);
        close!(found.sigma(SkyAzimuth), 0.1, 1e-9);
    }

    let brief = |mut source: Source, years| {
        source.system.duration = Some(years);
        source
    };
    let far_out = Start::Orbit { p0: 150.0, e0: 0.3 };
    let place = |m1, m2, start| Source::new(System::new(m1, m2, 0.7, start), 1.0, oblique());
    for source in [
        brief(place(1e6, 1e-3, far_out), 4.0),
        brief(place(1e6, 1e-20, Start::Orbit { p0: 8.0, e0: 0.3 }), 4.0),
        brief(typical(oblique()), 1e-9),
        place(1e20, 1e-20, far_out),
        place(1e-15, 1e-20, far_out),
    ] {
        let found = errors(source, |_| {});
        assert!(
            found.is_rough && has_no_nan(&found) && found.sigma(Chi2) > 1e3 * usual.sigma(Chi2),
            "{source:?}: {found:?}"
        );
    }

    let deaf = NoiseCurve::from_points(vec![(10.0, 1e-46), (1e3, 1e-46)]).unwrap();
    let options = FisherOptions::default();
    let unheard =
        measure(&survey_evolver(Matching::Orbit), &[typical(oblique())], &deaf, Some(&options)).unwrap();
    let found = unheard[0].errors.as_ref().unwrap();
    assert!(unheard[0].snr_sky == 0.0 && found.is_rough && has_no_nan(found));
    assert!(found.sigmas.iter().all(|sigma| sigma.is_infinite()));
}

#[test]
fn bad_options_are_refused_by_name_and_bad_sources_cost_no_other() {
    let evolver = survey_evolver(Matching::Orbit);
    let noise = NoiseCurve::scird();
    for (bad, cause) in [
        (options(|options| options.min_snr = f64::NAN), "min_snr = NaN"),
        (options(|options| options.priors = vec![(A, 0.0)]), "a = 0 is out of range"),
        (options(|options| options.priors = vec![(A, 1.0), (A, 2.0)]), "two priors"),
    ] {
        assert!(measure(&evolver, &[], &noise, Some(&bad)).unwrap_err().to_string().contains(cause));
    }
    assert!("spin".parse::<Parameter>().unwrap_err().to_string().contains("chi2"));
    assert!(NoiseCurve::scird_with_foreground(11.0).unwrap_err().to_string().contains("0.5 to 10"));

    let good = typical(oblique());
    let sources =
        [Source::new(good.system, -1.0, oblique()), good, typical(Orientation::new(f64::NAN, 0.0, 0.0, 0.0))];
    let found = measure(&evolver, &sources, &noise, None).unwrap();
    assert!(found[0].snr_sky.is_nan() && found[1].snr_sky > 0.0 && found[2].snr_sky.is_nan());
}

#[test]
fn a_longer_mission_never_has_more_foreground() {
    let curves = [0.5, 1.0, 2.7, 10.0].map(|years| NoiseCurve::scird_with_foreground(years).unwrap());
    for frequency in [1e-4, 1e-3, 2e-3, 4e-3] {
        assert!(curves.windows(2).all(|pair| pair[1].density(frequency) <= pair[0].density(frequency)));
    }
    // By hand from equations 6 and 7 of Karnesis et al.: 1.14e-37 × exp(−0.2884) at 1 mHz after a year.
    close!(curves[1].density(1e-3) - NoiseCurve::scird().density(1e-3), 8.544e-38, 1e-41);
}
