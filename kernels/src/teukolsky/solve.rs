//! The entry points of the solver. They choose the SIMD level and run the stages in order.

use super::angular;
use super::equation::Wave;
use super::group::{Group, Integral, Mode, RadialValues, Solution, in_lane};
use super::radial::{self, Radial};
use super::source::{self, Sum};
use crate::dispatch::dispatch;
use crate::number::{DoubleDouble, Dual, LANES, Lanes, Number, Real, Scalar};

/// A scalar type in which groups can be solved.
pub trait Solve: Scalar {
    /// How many modes a group may hold.
    const GROUP: usize;

    /// Solves a group for the amplitudes C⁺ and C⁻ of theory (2.19) and paper (49).
    ///
    /// With `export`, the integrals are left at zero for a GPU to fill. The radial functions are then
    /// appended to `export`, node by node, and within a node mode by mode.
    fn solve(group: Group<Self>, export: Option<&mut Vec<RadialValues<Self>>>) -> Vec<Solution<Self>>;
}

impl Solve for f64 {
    const GROUP: usize = LANES;

    fn solve(group: Group<Self>, export: Option<&mut Vec<RadialValues<Self>>>) -> Vec<Solution<Self>> {
        dispatch!(zero => solve(zero, group, export))
    }
}

impl Solve for Dual<f64> {
    const GROUP: usize = LANES;

    fn solve(group: Group<Self>, export: Option<&mut Vec<RadialValues<Self>>>) -> Vec<Solution<Self>> {
        dispatch!(zero => solve(Dual::fixed(zero), group, export))
    }
}

/// A type of high precision solves one mode at a time, and is compiled for one instruction set only.
macro_rules! one_at_a_time {
    ($type:ty) => {
        impl Solve for Dual<$type> {
            const GROUP: usize = 1;

            fn solve(
                group: Group<Self>,
                export: Option<&mut Vec<RadialValues<Self>>>,
            ) -> Vec<Solution<Self>> {
                solve(group.hole.a.constant(0.0), group, export)
            }
        }
    };
}

one_at_a_time!(DoubleDouble);
#[cfg(feature = "mpfr")]
one_at_a_time!(crate::number::Multiple);

/// For each mode, the coefficients of its spheroidal harmonic in the spherical ones Y_j, from
/// j₀ = max(2, |m|) on. They are the v_j of theory (2.4). The last ones are below `accuracy`.
pub fn spheroidal_expansions(a: f64, modes: &[Mode<f64>], accuracy: f64) -> Vec<Vec<f64>> {
    dispatch!(zero => expansions(zero, a, modes, accuracy))
}

#[inline(always)]
fn expansions<V: Lanes<Lane = f64>>(zero: V, a: f64, modes: &[Mode<f64>], accuracy: f64) -> Vec<Vec<f64>> {
    let mut expansions = Vec::with_capacity(modes.len());
    for group in modes.chunks(LANES) {
        let l = zero.constants(|lane| f64::from(in_lane(group, lane).l));
        let m = zero.constants(|lane| f64::from(in_lane(group, lane).m));
        let spheroidicity = zero.constants(|lane| a * in_lane(group, lane).omega);
        let expansion = angular::expand(l, m, spheroidicity, accuracy);
        for lane in 0..group.len() {
            let sign = expansion.sign.lane(lane);
            expansions.push(expansion.vector.iter().map(|term| sign * term.lane(lane)).collect());
        }
    }
    expansions
}

#[inline(always)]
fn solve<T: Number>(
    zero: T,
    group: Group<T::Lane>,
    export: Option<&mut Vec<RadialValues<T::Lane>>>,
) -> Vec<Solution<T::Lane>> {
    let plain = zero.plain();
    let a = zero.splat(group.hole.a).plain();
    let kappa = zero.splat(group.hole.kappa).plain();
    let l = plain.constants(|lane| f64::from(in_lane(group.modes, lane).l));
    let m = plain.constants(|lane| f64::from(in_lane(group.modes, lane).m));
    let omega = zero.gather(|lane| in_lane(group.modes, lane).omega);

    let harmonic = angular::solve(l, m, omega.scale(a), group.accuracy);
    let wave = Wave { a, kappa, l, m, omega, eigenvalue: harmonic.eigenvalue };
    let radial = radial::solve(&wave, group.nodes, group.accuracy, group.horizon);
    let sums = match export {
        Some(export) => {
            export_lanes(&radial, group.modes.len(), export);
            [Sum::empty(zero); 2]
        }
        None => plain.outlined(
            #[inline(always)]
            || source::integrate(&wave, harmonic.equator, group.nodes, &radial),
        ),
    };

    let mut solutions = Vec::with_capacity(group.modes.len());
    for lane in 0..group.modes.len() {
        solutions.push(Solution {
            eigenvalue: harmonic.eigenvalue.lane(lane),
            harmonic: harmonic.equator[0].lane(lane),
            harmonic_slope: harmonic.equator[1].lane(lane),
            factors: [radial.factors[0].lane(lane), radial.factors[1].lane(lane)],
            integrals: [integral_in_lane(&sums[0], lane), integral_in_lane(&sums[1], lane)],
            wronskian_drift: radial.wronskian_drift.lane(lane).to_f64(),
        });
    }
    solutions
}

#[inline(always)]
fn integral_in_lane<T: Number>(sum: &Sum<T>, lane: usize) -> Integral<T::Lane> {
    Integral { sum: sum.total.lane(lane), bulk: sum.bulk.lane(lane).to_f64() }
}

/// Appends the radial functions of the first `lanes` lanes to `export`.
#[inline(always)]
fn export_lanes<T: Number>(radial: &Radial<T>, lanes: usize, export: &mut Vec<RadialValues<T::Lane>>) {
    for (index, y) in radial.inner.iter().enumerate() {
        // If the horizon's amplitude is not wanted there is no ψ, and y fills its place.
        let psi = radial.outer.get(index).unwrap_or(y);
        for lane in 0..lanes {
            export.push([y.value.lane(lane), y.slope.lane(lane), psi.value.lane(lane), psi.slope.lane(lane)]);
        }
    }
}
