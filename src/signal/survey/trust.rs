//! Where the table of amplitudes serves. docs/surveys.md lists these limits.

use kerrspiral_kernels::survey::amplitudes::{GAPS, TOP};
use kerrspiral_kernels::survey::{Sums, Task};

/// Rounding may put a start or an end this far beyond the table's edge.
const SLACK: f64 = 1e-6;

/// A shorter inspiral, in units of M/q, has steps that single precision could round to no time at all.
const LEAST_TIME: f64 = 1e-18;

/// Below this power, in the units of the kernel, single precision comes near underflow.
const LEAST_POWER: f64 = 1e-22;

// Within the next three limits, `benches/amplitudes.py` finds the table as good as it is elsewhere.

/// The most of the squared SNR that may rest on sharp features of the noise.
const MOST_DOUBT: f64 = 8e-3;

/// The most that the table's last family may add to the mean of m². The families beyond it then add a
/// few times as much.
const MOST_IN_LAST_FAMILY: f64 = 2e-3;

/// The same for an SNR, in which a high m counts for less.
const MOST_IN_LAST_FAMILY_FOR_SNR: f64 = 3e-3;

/// The sidebands of a less eccentric orbit are too weak for single precision.
const LEAST_ECCENTRICITY: f64 = 1e-12;

/// Above this eccentricity the lines leave the whole values of n, and lie a share of the peak's frequency apart.
const SLIDING_ECCENTRICITY: f64 = 0.4;

/// They then miss the noise's minimum, if the pericentre turns this many times faster than the best
/// frequency. At 4.2 an SNR was off by 1.6%, and below this limit by 0.7% at most.
const FASTEST_TURN: f64 = 2.7;

/// Whether the lines follow the noise. `turn` is the start's dφ/dt at the pericentre over the noise's best ω.
pub(super) fn resolves_the_noise(task: &Task, turn: f64) -> bool {
    task.e <= SLIDING_ECCENTRICITY || turn <= FASTEST_TURN
}

/// Whether the inspiral stays within the table's gaps and eccentricities.
pub(super) fn covers(task: &Task) -> bool {
    let [inner, outer] = GAPS;
    task.stop.powi(4) >= inner - SLACK
        && task.root.powi(4) <= outer + SLACK
        && task.e < TOP
        && task.time > LEAST_TIME
}

/// Whether the sums give the SNRs. Each comparison fails for a NaN.
pub(super) fn serves_snrs(task: &Task, sums: &Sums) -> bool {
    let Sums { power, squared_shift, squared_m, last_family, doubt, on_sky } = *sums;
    (power + squared_shift + on_sky).is_finite()
        && power > LEAST_POWER * task.time.max(1.0)
        && doubt <= MOST_DOUBT * power
        && last_family <= MOST_IN_LAST_FAMILY_FOR_SNR * squared_m
        && squared_shift >= 0.0
        && on_sky >= 0.0
}

/// Whether the table also gives the errors.
pub(super) fn serves_errors(task: &Task, sums: &Sums) -> bool {
    (task.e == 0.0 || task.e >= LEAST_ECCENTRICITY)
        && sums.last_family <= MOST_IN_LAST_FAMILY * sums.squared_m
}
