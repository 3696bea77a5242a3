//! The ripple that a fast black hole's ringing puts on the fluxes (docs/tables.md, "Ringing").

use kerrspiral_kernels::inspiral::tuning::RINGING_SLOPE;

use super::axes::spin_variable;

/// The ringing corner lies above this spin.
pub(crate) const RINGING_SPIN: f64 = 0.8;

/// Above this spin the ripple is wider and stronger.
pub(super) const EXTREMAL_SPIN: f64 = 0.99;

/// Up to this spin the ripple is below 1e-8 everywhere.
const QUIET_SPIN: f64 = 0.81;

/// From this gap on the ripple is below 1e-15.
const QUIET_GAP: f64 = 10.0;

/// (1 − a)^(1/3) at a = 0.99, where the sizes below were measured.
const MEASURED_AT: f64 = 0.215;

/// A rough size of the ripple in ė, relative to eṗ/p. It sets in exponentially with e, then levels
/// off, and fades with the gap and towards lower spin. The numbers follow tenth differences along
/// lines of direct solves at a = 0.99 and 0.999.
pub(super) fn ripple(a: f64, gap: f64, e: f64) -> f64 {
    if a <= QUIET_SPIN || gap >= QUIET_GAP {
        return 0.0;
    }
    let distance = (gap - 0.5).max(0.0);
    let slower = (spin_variable(a) - MEASURED_AT).max(0.0);
    let faster = (MEASURED_AT - spin_variable(a)).max(0.0);
    let onset = 1e-9 * libm::exp10(20.0 * (e - 0.3 - 0.1 * distance + 1.3 * faster));
    let plateau = 1e-4 * libm::exp10(-1.7 * distance + 7.0 * faster);
    libm::exp10(-4.0 * slower) * onset * plateau / (onset + plateau)
}

/// The ringing corner is where e is above this value plus [`RINGING_SLOPE`] times the gap. The edge
/// keeps the table's errors outside the corner within their limits.
pub(crate) fn corner_eccentricity(a: f64) -> f64 {
    if a > EXTREMAL_SPIN {
        0.15 + 13.0 * (0.999 - a)
    } else if a > RINGING_SPIN {
        0.3
    } else {
        1.0
    }
}

pub(super) fn is_ringing(a: f64, gap: f64, e: f64) -> bool {
    e > corner_eccentricity(a) + RINGING_SLOPE * gap
}
