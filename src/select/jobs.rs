//! The jobs that the self-test and `kerrspiral bench` run. Between them they use every shader.

use std::f64::consts::{PI, TAU};

use super::check::{Check, Job, Output};
use crate::device::{Backend, Precision};
use crate::error::Result;
use crate::flux::flux;
use crate::inspiral::{Evolved, Evolver, Options, Start, State, System};
use crate::orbit::{Matching, Orbit};
use crate::signal::{
    AmplitudeSource, FisherOptions, Measurement, NoiseCurve, Orientation, Source, Survey, Waveform,
    WaveformOptions,
};
use crate::table::Table;
use crate::units::YEAR_SECONDS;

/// These are far above rounding. They only catch a driver that computes wrongly, or with fewer digits
/// than it claims.
const DOUBLE_TOLERANCE: f64 = 1e-9;
const SINGLE_TOLERANCE: f64 = 1e-3;

const PLAIN_INSPIRALS: Check = Check {
    name: "inspirals",
    precision: Precision::Double,
    tolerance: DOUBLE_TOLERANCE,
    sizes: [8, 1024, 32_768, 262_144],
    prepare: plain_inspirals,
};

const SAMPLED_INSPIRALS: Check = Check {
    name: "sampled_inspirals",
    sizes: [12, 192, 4096, 65_536],
    prepare: sampled_inspirals,
    ..PLAIN_INSPIRALS
};

/// A new shader needs an entry here, unless one of these jobs runs it.
pub(crate) const CHECKS: &[Check] = &[
    PLAIN_INSPIRALS,
    SAMPLED_INSPIRALS,
    Check { precision: Precision::Single, tolerance: SINGLE_TOLERANCE, ..PLAIN_INSPIRALS },
    Check { precision: Precision::Single, tolerance: SINGLE_TOLERANCE, ..SAMPLED_INSPIRALS },
    Check {
        name: "modes",
        precision: Precision::Double,
        tolerance: DOUBLE_TOLERANCE,
        sizes: [3, 8, 8, 8],
        prepare: modes,
    },
    Check {
        name: "waveform_samples",
        precision: Precision::Double,
        tolerance: DOUBLE_TOLERANCE,
        sizes: [8000, 30_000, 1_000_000, 1_000_000],
        prepare: waveform_samples,
    },
    Check {
        name: "snrs",
        precision: Precision::Double,
        tolerance: SINGLE_TOLERANCE,
        sizes: [3, 48, 4096, 65_536],
        prepare: |backend, precision, rows| survey(backend, precision, rows, None),
    },
    Check {
        name: "fisher_matrices",
        precision: Precision::Double,
        tolerance: SINGLE_TOLERANCE,
        sizes: [3, 24, 2048, 32_768],
        prepare: |backend, precision, rows| survey(backend, precision, rows, Some(FisherOptions::default())),
    },
];

/// 1/g, 1/g² and 1/g³, where g⁴ = g + 1. The fractional parts of their multiples fill a cube evenly.
const EVEN_STEPS: [f64; 3] = [0.8191725134, 0.6710436067, 0.5497004779];

/// The samples of each trajectory.
const SAMPLES: usize = 16;

/// The numbers of a state that are compared.
const QUANTITIES: [fn(&State) -> f64; 7] = [
    |state| state.t,
    |state| state.p,
    |state| state.e,
    |state| state.phase_r,
    |state| state.phase_phi,
    |state| state.delta_phase_r,
    |state| state.delta_phase_phi,
];

fn point_of_cube(index: usize) -> [f64; 3] {
    EVEN_STEPS.map(|step| (index as f64 * step).fract())
}

/// One of a sequence of systems that spread evenly over |a| < 0.99, 13 < p0 < 16 and e0 < 0.7.
pub(crate) fn plain_system(index: usize) -> System {
    let [a, p, e] = point_of_cube(index);
    let start = Start::Orbit { p0: 13.0 + 3.0 * p, e0: 0.7 * e };
    System { chi2: 0.5, ..System::new(1e6, 10.0, 0.99 * (2.0 * a - 1.0), start) }
}

/// The same spins, with each kind of start in turn. Every other system stops after a given time.
fn varied_system(index: usize) -> System {
    let plain = plain_system(index);
    let [_, time, e] = point_of_cube(index);
    let years = 1.0 + 3.0 * time;
    let start = match index % 3 {
        0 => plain.start,
        1 => Start::TimeToPlunge { years, e0: 0.7 * e },
        _ => Start::FinalEccentricity { years, e_final: 0.3 * e },
    };
    System { start, duration: (index % 2 == 1).then_some(0.5), ..plain }
}

fn evolver(backend: &Backend, precision: Precision, samples: usize) -> Result<Evolver> {
    Evolver::new(&Table::embedded(), Options { precision, samples, ..Options::default() }, backend)
}

fn plain_inspirals(backend: &Backend, precision: Precision, rows: usize) -> Result<Job> {
    Ok(inspirals(evolver(backend, precision, 0)?, (0..rows).map(plain_system).collect()))
}

fn sampled_inspirals(backend: &Backend, precision: Precision, rows: usize) -> Result<Job> {
    Ok(inspirals(evolver(backend, precision, SAMPLES)?, (0..rows).map(varied_system).collect()))
}

fn inspirals(evolver: Evolver, systems: Vec<System>) -> Job {
    Box::new(move || Ok(states_of(&evolver.evolve(&systems)?)))
}

fn states_of(evolved: &Evolved) -> Output {
    let ends = evolved.inspirals.iter().map(|inspiral| &inspiral.end);
    let states = ends.chain(&evolved.trajectories);
    let series = QUANTITIES.map(|quantity| states.clone().map(quantity).collect());
    Output { items: evolved.inspirals.len(), series: series.into(), detail: None }
}

/// Sources three years from the plunge, with m1 from 2e5 to 6e6, all over the sky.
fn survey(
    backend: &Backend,
    precision: Precision,
    rows: usize,
    fisher: Option<FisherOptions>,
) -> Result<Job> {
    let source = |index: usize| {
        let [_, mass, e] = point_of_cube(index + 1);
        let start = Start::TimeToPlunge { years: 3.0, e0: 0.75 * e };
        let system = System { m1: 2e5 * 30_f64.powf(mass), start, ..plain_system(index + 1) };
        let [sky, azimuth, spin] = point_of_cube(7 * index + 3);
        Source::new(system, 1.0, Orientation::new(PI * sky, TAU * azimuth, PI * spin, 1.0))
    };
    let sources: Vec<Source> = (0..rows).map(source).collect();
    let survey = Survey::new(&evolver(backend, precision, 0)?, &NoiseCurve::lisa(), AmplitudeSource::Table);
    Ok(Box::new(move || {
        let mut series = Vec::new();
        for Measurement { snr_sky, errors } in survey.measure(&sources, fisher.as_ref())? {
            let sigmas = errors.iter().flat_map(|errors| errors.sigmas);
            // Each number is compared with its own size.
            series.extend(sigmas.chain([snr_sky]).map(|number| vec![number]));
        }
        Ok(Output { items: rows, series, detail: None })
    }))
}

/// The fluxes of one orbit, to so many digits.
fn modes(backend: &Backend, _: Precision, digits: usize) -> Result<Job> {
    let orbit = Orbit::new(0.9, 4.0, 0.4)?;
    let backend = backend.clone();
    Ok(Box::new(move || {
        let flux = flux(&orbit, Matching::Orbit, 0.1_f64.powi(digits as i32), &backend)?;
        let mut series = Vec::new();
        for fluxes in flux.delta.into_iter().chain([flux.value]) {
            series.extend([vec![fluxes.energy_infinity], vec![fluxes.energy_horizon]]);
        }
        Ok(Output { items: flux.modes, series, detail: None })
    }))
}

fn waveform_samples(backend: &Backend, precision: Precision, samples: usize) -> Result<Job> {
    let options = WaveformOptions::new(1.0, 1.0, 0.5);
    let system = System {
        duration: Some(samples as f64 * options.dt / YEAR_SECONDS),
        ..System::new(1e6, 10.0, 0.9, Start::Orbit { p0: 8.5, e0: 0.4 })
    };
    let waveform = Waveform::new(&evolver(backend, precision, 0)?, &system, &options)?;
    Ok(Box::new(move || {
        let series = vec![bytemuck::cast_vec(waveform.strain()?)];
        let detail = Some(("waveform_harmonics", waveform.harmonics()));
        Ok(Output { items: waveform.samples(), series, detail })
    }))
}
