//! The text of the survey's shaders.

use kerrspiral_kernels::number::LANES;
use kerrspiral_kernels::survey::amplitudes::{DEGREES, GAPS};
use kerrspiral_kernels::survey::{self as kernel, EVOLVING, NoiseTable, amplitudes, round, tuning, vector};

pub(super) fn track() -> String {
    constants() + files!("survey/layout", "survey/section", "survey/track")
}

pub(super) fn loudness() -> String {
    hearing() + files!("survey/loudness")
}

pub(super) fn products() -> String {
    hearing() + files!("survey/products")
}

pub(super) fn factor() -> String {
    constants() + files!("survey/layout", "survey/factor")
}

fn hearing() -> String {
    constants()
        + files!("survey/layout", "survey/amplitudes", "survey/spectrum", "survey/response", "survey/hearing")
}

/// The numbers have no type, so that each shader takes them in its own precision.
fn constants() -> String {
    let integers = [
        &named!(round: FINISHED, CUT_SHORT, STATE)[..],
        &named!(vector: SIGNAL, TIMES_M, TIMES_N, BY_THETA, BY_ROLL, BY_TILT, PRODUCTS),
        &named!(kernel: PARAMETERS, BY_SPIN),
        &[
            ("LANES", LANES),
            ("ROUND_STEPS", round::STEPS),
            ("VECTORS", vector::COUNT),
            ("EVOLVING", EVOLVING.len()),
        ],
        &[("MAX_M", amplitudes::MAX_M), ("GAP_DEGREES", DEGREES[1]), ("ECCENTRICITY_DEGREES", DEGREES[2])],
        &[("NOISE_SHIFT", NoiseTable::SHIFT as usize)],
    ];
    let doubles = [
        &named!(tuning: STEPS_NEAR, STEPS_FAR, STEPS_ECCENTRIC, FOLLOWED_STEP, FOLLOWED_SPAN, AVERAGED_STEP,
            AVERAGED_SHARE, SHORTEST_SHARE, LAST_SHARE, GOLDEN_TURN, SINGLE_ROUNDING)[..],
        &named!(amplitudes: TOP, GAP_OFFSET, LAYER_GAP, BEND, POWER_OFFSET, LEAST_SQUARE),
        &named!(kernel: ARM_SECONDS, ORBIT_SECONDS),
        &[("INNER_GAP", GAPS[0]), ("OUTER_GAP", GAPS[1])],
    ];
    let singles =
        named!(tuning: FAINT_LINE, FAINT_FISHER_LINE, FAMILY_MARGIN, FIRST_NARROW, LEAST_RATE, SINC_SERIES);

    let mut text = format!("const LOWEST_OMEGA: f32 = {:?};\n", NoiseTable::LOWEST);
    text.extend(integers.concat().iter().map(|(name, value)| format!("const {name} = {value}u;\n")));
    text.extend(doubles.concat().iter().map(|(name, value)| format!("const {name} = {value:?};\n")));
    text.extend(singles.iter().map(|(name, value)| format!("const {name} = {value:?};\n")));
    text
}
