//! The table of amplitudes, against the solver and on each back end.

use std::f64::consts::TAU;

use kerrspiral::AmplitudeSource::{Direct, Table};
use kerrspiral::{
    AmplitudeSource, Backend, FisherOptions, NoiseCurve, Orientation, Precision, Source, Start, Survey,
    System,
};

use crate::support::{evolver, gpu, scattered};

/// What a survey finds of one source.
#[derive(Debug, PartialEq)]
struct Found {
    snrs: [f64; 2],
    dephasing: f64,
    /// It is empty for a source that is too faint.
    sigmas: Vec<f64>,
}

fn survey(survey: &Survey, sources: &[Source], min_snr: f64) -> Vec<Found> {
    let systems: Vec<System> = sources.iter().map(|source| source.system).collect();
    let averaged = survey.signal_to_noise(&systems, &vec![1.0; sources.len()]).unwrap();
    let mut options = FisherOptions::default();
    options.min_snr = min_snr;
    let measured = survey.measure(sources, Some(&options)).unwrap();
    let found = averaged.into_iter().zip(measured).map(|(averaged, measured)| Found {
        snrs: [averaged.snr, measured.snr_sky],
        dephasing: averaged.dephasing,
        sigmas: measured.errors.iter().flat_map(|errors| errors.sigmas).collect(),
    });
    found.collect()
}

fn on_cpu(amplitudes: AmplitudeSource, noise: &NoiseCurve, sources: &[Source]) -> Vec<Found> {
    survey(&Survey::new(&evolver(&Backend::cpu(), |_| {}), noise, amplitudes), sources, 0.0)
}

/// The largest relative difference. A NaN makes it infinite.
fn difference(found: &[f64], expected: &[f64]) -> f64 {
    assert_eq!(found.len(), expected.len());
    let one = |(x, y): (&f64, &f64)| if x == y { 0.0 } else { (x / y - 1.0).abs().min(f64::INFINITY) };
    found.iter().zip(expected).map(one).fold(0.0, f64::max)
}

fn source(m1: f64, a: f64, e0: f64, years: f64) -> Source {
    let system = System::new(m1, 10.0, a, Start::TimeToPlunge { years, e0 });
    Source::new(system, 1.0, Orientation::new(0.8, 2.2, 1.6, 1.2))
}

/// Masses from 5e4 to 5e6, spins that crowd towards 0.999, and eccentricities up to 0.85.
fn spread(count: usize) -> Vec<Source> {
    let one = |[mass, spin, e, angle]: [f64; 4]| {
        let mut source = source(5e4 * 100_f64.powf(mass), 0.999 - 1.998 * spin.powi(3), 0.85 * e, 2.0);
        source.orientation = Orientation::new((2.0 * angle - 1.0).acos(), TAU * e, 1.0 + spin, TAU * mass);
        source
    };
    scattered(count).map(one).collect()
}

#[test]
fn the_table_agrees_with_the_solver() {
    let mut sources = spread(40);
    // The borders of the table and of its bands, and the nearly circular orbits of light and fast holes.
    for a in [-0.999, 0.6, 0.96, 0.999] {
        sources.extend([source(1e6, a, 0.0, 1.0), source(1e5, a, 0.02, 1.0), source(5e5, a, 0.9, 1.0)]);
    }
    let noise = NoiseCurve::scird_with_foreground(4.0).unwrap();
    let [tabulated, solved] = [Table, Direct].map(|amplitudes| on_cpu(amplitudes, &noise, &sources));
    for ((source, tabulated), solved) in sources.iter().zip(tabulated).zip(solved) {
        let snr = difference(&tabulated.snrs, &solved.snrs);
        let dephasing = difference(&[tabulated.dephasing], &[solved.dephasing]);
        let sigma = difference(&tabulated.sigmas, &solved.sigmas);
        assert!(snr < 0.01 && dephasing < 0.03 && sigma < 0.03, "{snr} {dephasing} {sigma}: {source:?}");
        assert!(snr > 0.0 && sigma > 1e-9, "the solver stood in for {source:?}");
    }
}

#[test]
fn the_solver_takes_over_where_the_table_cannot_serve() {
    // LISA hears high harmonics of heavy holes. Those of the second are each too faint to be read.
    let heavy = [source(3e8, 0.95, 0.3, 3.0), source(1.3e7, 0.998, 0.8, 1.0)];
    // Of a very light and eccentric source it hears the few lowest harmonics best.
    let light = [source(3e4, 0.9, 0.77, 0.02)];
    for sources in [&heavy[..], &light] {
        assert_eq!(on_cpu(Table, &NoiseCurve::lisa(), sources), on_cpu(Direct, &NoiseCurve::lisa(), sources));
    }

    // The lines cannot follow the edges of a narrow band.
    let narrow = NoiseCurve::from_points(vec![(4e-3, 1e-40), (4.4e-3, 1e-40)]).unwrap();
    let usual = [source(1e6, 0.9, 0.5, 2.0)];
    let found = on_cpu(Table, &narrow, &usual);
    assert!(found[0].snrs[0] > 1.0 && found == on_cpu(Direct, &narrow, &usual));
}

#[test]
fn a_result_does_not_depend_on_the_other_sources() {
    let sources = spread(9);
    let together = on_cpu(Table, &NoiseCurve::lisa(), &sources);
    assert_eq!(together[6..], on_cpu(Table, &NoiseCurve::lisa(), &sources[6..]));
}

#[test]
fn the_shaders_agree_with_the_kernels() {
    let Some(gpu) = gpu(Precision::Double) else { return };
    let mut sources = spread(3);
    // One stops early, one is circular and lasts for decades, one needs the solver, and one cannot run.
    sources[1].system.duration = Some(0.4);
    sources.extend([source(1e6, -0.5, 0.0, 30.0), source(3e8, 0.9, 0.1, 1.0), source(-1.0, 0.5, 0.1, 1.0)]);
    let [on_cpu, on_gpu] = [Backend::cpu(), gpu].map(|backend| {
        survey(&Survey::new(&evolver(&backend, |_| {}), &NoiseCurve::lisa(), Table), &sources, 5.0)
    });
    assert!(on_gpu[5].snrs[0].is_nan() && on_cpu[4].sigmas.is_empty() && !on_cpu[3].sigmas.is_empty());
    for (found, expected) in on_gpu.iter().zip(&on_cpu).take(5) {
        assert!(difference(&found.snrs, &expected.snrs) < 1e-4, "{found:?} {expected:?}");
        assert!(difference(&[found.dephasing], &[expected.dephasing]) < 1e-4, "{found:?} {expected:?}");
        assert!(difference(&found.sigmas, &expected.sigmas) < 1e-3, "{found:?} {expected:?}");
    }
}
