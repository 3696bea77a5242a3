//! Measures the order of the stepper, on a made-up table whose inspiral is known exactly.
//!
//! The table has s = 0 and λ = (α + βe)/g, so that 1/e + β/α falls as g^(−α). A method of order k makes
//! an error of h^(k+1) in one step of length h.

use bytemuck::Zeroable;

use super::cells::{Cells, Course, Hole};
use super::collocation::{END, Place, RULE};
use super::progress::{Progress, Stage, Stride};
use super::reduce::reduce;
use super::step::Stepper;
use super::table::{Band, Coefficients, DECAY, DECAY_BY_E, GAP_RATE, Layer, Patch, Series};
use super::task::Task;
use crate::dispatch::dispatch;

/// The eccentricity at x = 1, which is the middle of every step.
const MIDDLE_E: f64 = 0.3;

#[derive(Clone, Copy)]
struct Model {
    alpha: f64,
    beta: f64,
}

/// Models in which λ depends on e, as it does in a real table.
const NONLINEAR: [Model; 3] =
    [Model { alpha: 0.8, beta: -1.0 }, Model { alpha: 1.0, beta: -3.0 }, Model { alpha: 0.4, beta: 0.5 }];

/// The relative errors of e in one step.
struct Errors {
    at_end: f64,
    /// The largest error of the interpolation between the nodes.
    within: f64,
}

impl Model {
    fn band(self) -> Band {
        // With so wide a layer, the eccentricity coordinate is 2e − 1.
        let layer = Layer { top: 1.0, width: [0.0, 1.0, 1e30], bend: 0.0 };
        let mut constant = Coefficients::default();
        constant.0[DECAY] = self.alpha + 0.5 * self.beta;
        constant.0[DECAY_BY_E] = 0.5 * self.beta;
        constant.0[GAP_RATE] = 1.0;
        let mut linear = Coefficients::default();
        linear.0[DECAY] = 0.5 * self.beta;
        linear.0[DECAY_BY_E] = 0.5 * self.beta;
        let series = Series { rows: vec![1, 1], depths: vec![1, 1], coefficients: vec![constant, linear] };
        Band::new(layer, vec![Patch { roots: [0.1, 2.0], groups: [series.clone(), series] }])
    }

    fn exact_e(self, x: f64) -> f64 {
        let ratio = self.beta / self.alpha;
        ((MIDDLE_E.recip() + ratio) * x.powf(-4.0 * self.alpha) - ratio).recip()
    }

    /// Takes one inward step of this length.
    fn errors(self, length: f64) -> Errors {
        let band = self.band();
        let cells = Cells::new(&band, 0.0, &|_| Hole { isco: 6.0, slope: 0.0 });
        let course = Course { band: &band, cells: &cells };
        let start = 1.0 + 0.5 * length;
        let end = start - length;
        let mut progress = Progress::new(Task { isco: 6.0, ..Task::zeroed() }, course);
        progress.begin(course, Stage::Trying, start, self.exact_e(start));
        // The step is a cell of its own, which is longer than any real one.
        let series = reduce(&band, 0, [end, start], 0.0);
        let stride = Stride { h: -length, end, is_whole_cell: true };
        let e =
            dispatch!(zero => Stepper::new(zero, course).step(&series, [&progress], &[stride]).e.nodes(0));

        let error = |e: f64, tau: f64| (e / self.exact_e(start - tau * length) - 1.0).abs();
        let mut within = 0.0_f64;
        for hundredths in 1..100 {
            let place = Place::new(&RULE, 0.01 * f64::from(hundredths));
            within = within.max(error(place.interpolate(&e), place.tau));
        }
        Errors { at_end: error(e[END], 1.0), within }
    }

    /// The power of the length with which an error grows, between two lengths.
    fn power(self, [short, long]: [f64; 2], error: fn(Errors) -> f64) -> f64 {
        let small = error(self.errors(short));
        let large = error(self.errors(long));
        let power = (large / small).ln() / (long / short).ln();
        println!("errors of {small:.2e} and {large:.2e} at lengths {short} and {long}: power {power:.2}");
        assert!(small > 1e-13, "an error of {small:e} may be rounding");
        power
    }
}

/// With β = 0 the first guess for e is exact, so only the quadrature's error remains.
#[test]
fn the_quadrature_is_of_order_14() {
    let power = Model { alpha: 0.4, beta: 0.0 }.power([0.5, 0.6], |errors| errors.at_end);
    assert!((power - 15.0).abs() < 1.0, "the error of a step grows as h^{power}");
}

/// The guess is off by h², and each round of Newton's method turns an error ε into hε².
#[test]
fn a_step_with_two_rounds_of_newtons_method_is_of_order_10() {
    for model in NONLINEAR {
        let power = model.power([0.2, 0.28], |errors| errors.at_end);
        assert!((power - 11.0).abs() < 0.5, "the error of a step grows as h^{power}");
    }
}

/// This error does not add up from step to step, so its power is its order.
#[test]
fn the_interpolation_between_nodes_is_of_order_8() {
    for model in NONLINEAR {
        let power = model.power([0.14, 0.2], |errors| errors.within);
        assert!((power - 8.0).abs() < 0.5, "the error within a step grows as h^{power}");
    }
}
