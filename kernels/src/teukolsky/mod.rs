//! Teukolsky modes of spin weight −2, one mode in each lane. The formulas are in docs/model.md.

mod angular;
mod boundary;
mod equation;
mod radial;
mod source;
mod taylor;

use crate::dispatch::dispatch;
use crate::number::{Complex, Dual, Lanes, Number, Scalar};
use equation::Wave;
pub use source::{Node, Weights};

/// The constants of the black hole, in units of its mass.
#[derive(Clone, Copy, Debug)]
pub struct Hole<T> {
    /// The signed spin.
    pub a: T,
    /// √(1 − a²).
    pub kappa: T,
}

/// Which mode to solve.
#[derive(Clone, Copy, Debug)]
pub struct Mode<T> {
    /// The polar index, at least 2.
    pub l: u32,
    /// The azimuthal index.
    pub m: i32,
    /// The frequency, not zero.
    pub omega: T,
}

/// Modes that are solved together, on the same nodes.
#[derive(Clone, Copy)]
pub struct Group<'a, T> {
    /// The black hole.
    pub hole: Hole<T>,
    /// The orbit from pericentre to apocentre.
    pub nodes: &'a [Node<T>],
    /// From one mode to as many as there are lanes.
    pub modes: &'a [Mode<T>],
    /// The relative size at which series are cut.
    pub accuracy: f64,
    /// Whether the amplitude at the horizon is wanted.
    pub horizon: bool,
    /// A polar angle at which to evaluate the harmonic too.
    pub observer: Option<f64>,
}

/// A source integral.
#[derive(Clone, Copy, Debug)]
pub struct Integral<T> {
    /// The sum over the nodes.
    pub sum: Complex<T>,
    /// The sum of the terms' magnitudes, against which rounding and truncation act.
    pub bulk: f64,
}

/// One solved mode. Arrays hold infinity, then the horizon; an amplitude is `factor × integral`.
#[derive(Clone, Copy, Debug)]
pub struct Solution<T> {
    /// The radial eigenvalue Λ. It is NaN if the harmonic did not converge.
    pub eigenvalue: T,
    /// The spheroidal harmonic S on the equator.
    pub harmonic: T,
    /// dS/dθ on the equator.
    pub harmonic_slope: T,
    /// S at the observer's angle θ and at π − θ.
    pub observed: [f64; 2],
    /// The radial functions' normalisation over their Wronskian.
    pub factors: [Complex<T>; 2],
    /// The source integrals.
    pub integrals: [Integral<T>; 2],
    /// The relative change of the Wronskian across the orbit, if both functions were carried across.
    pub wronskian_drift: f64,
}

/// y, y′, ψ and ψ′ at one node, where R_in = Δ² e^(−iΘ) y and R_up = e^(iΘ) ψ.
pub type RadialValues<T> = [Complex<T>; 4];

/// A scalar type in which groups can be solved.
pub trait Solve: Scalar {
    /// How many modes a group may hold.
    const GROUP: usize;

    /// Solves a group. With `export`, the integrals are left at zero for a GPU to fill, and the
    /// radial functions are appended to it: node by node, and within a node mode by mode.
    fn solve(group: Group<Self>, export: Option<&mut Vec<RadialValues<Self>>>) -> Vec<Solution<Self>>;
}

impl Solve for f64 {
    const GROUP: usize = crate::number::LANES;

    fn solve(group: Group<Self>, export: Option<&mut Vec<RadialValues<Self>>>) -> Vec<Solution<Self>> {
        dispatch!(zero => solve(zero, group, export))
    }
}

impl Solve for Dual<f64> {
    const GROUP: usize = crate::number::LANES;

    fn solve(group: Group<Self>, export: Option<&mut Vec<RadialValues<Self>>>) -> Vec<Solution<Self>> {
        dispatch!(zero => solve(Dual::fixed(zero), group, export))
    }
}

#[cfg(feature = "mpfr")]
impl Solve for Dual<crate::number::Multiple> {
    const GROUP: usize = 1;

    fn solve(group: Group<Self>, export: Option<&mut Vec<RadialValues<Self>>>) -> Vec<Solution<Self>> {
        solve(crate::number::Real::constant(group.hole.a, 0.0), group, export)
    }
}

/// For each mode, the coefficients of its spheroidal harmonic in the spherical ones Y_j, from
/// j₀ = max(2, |m|) on. They are not trimmed, so the last ones are below `accuracy`.
pub fn spheroidal_expansions(a: f64, modes: &[Mode<f64>], accuracy: f64) -> Vec<Vec<f64>> {
    dispatch!(zero => expansions(zero, a, modes, accuracy))
}

#[inline(always)]
fn expansions<V: Lanes<Lane = f64>>(zero: V, a: f64, modes: &[Mode<f64>], accuracy: f64) -> Vec<Vec<f64>> {
    let mut expansions = Vec::with_capacity(modes.len());
    for group in modes.chunks(crate::number::LANES) {
        // Spare lanes repeat the last mode.
        let mode = |lane: usize| group[lane.min(group.len() - 1)];
        let l = zero.constants(|lane| f64::from(mode(lane).l));
        let m = zero.constants(|lane| f64::from(mode(lane).m));
        let spheroidicity = zero.constants(|lane| a * mode(lane).omega);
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
    // Spare lanes repeat the last mode.
    let mode = |lane: usize| group.modes[lane.min(group.modes.len() - 1)];
    let plain = zero.plain();
    let a = zero.splat(group.hole.a).plain();
    let l = plain.constants(|lane| f64::from(mode(lane).l));
    let m = plain.constants(|lane| f64::from(mode(lane).m));
    let omega = zero.gather(|lane| mode(lane).omega);

    let harmonic = plain.outlined(
        #[inline(always)]
        || angular::solve(l, m, omega.scale(a), group.accuracy, group.observer),
    );
    let wave =
        Wave { a, kappa: zero.splat(group.hole.kappa).plain(), l, m, omega, eigenvalue: harmonic.eigenvalue };
    let radial = radial::solve(&wave, group.nodes, group.accuracy, group.horizon);
    let lanes = 0..group.modes.len();
    let (sums, bulks) = match export {
        Some(export) => {
            for (inner, outer) in
                radial.inner.iter().zip(radial.outer.iter().map(Some).chain(std::iter::repeat(None)))
            {
                let outer = outer.unwrap_or(inner);
                for lane in lanes.clone() {
                    let values = [inner.value, inner.slope, outer.value, outer.slope];
                    export.push([0, 1, 2, 3].map(|index| values[index].lane(lane)));
                }
            }
            ([Complex::real(zero); 2], [plain; 2])
        }
        None => plain.outlined(
            #[inline(always)]
            || source::integrate(&wave, harmonic.equator, group.nodes, &radial),
        ),
    };

    let mut solutions = Vec::with_capacity(lanes.len());
    for lane in lanes {
        solutions.push(Solution {
            eigenvalue: harmonic.eigenvalue.lane(lane),
            harmonic: harmonic.equator[0].lane(lane),
            harmonic_slope: harmonic.equator[1].lane(lane),
            observed: [harmonic.observed[0].lane(lane).to_f64(), harmonic.observed[1].lane(lane).to_f64()],
            factors: [radial.factors[0].lane(lane), radial.factors[1].lane(lane)],
            integrals: [
                Integral { sum: sums[0].lane(lane), bulk: bulks[0].lane(lane).to_f64() },
                Integral { sum: sums[1].lane(lane), bulk: bulks[1].lane(lane).to_f64() },
            ],
            wronskian_drift: radial.wronskian_drift.lane(lane).to_f64(),
        });
    }
    solutions
}
