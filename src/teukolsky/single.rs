//! One mode, solved as precisely as it needs.

use kerrspiral_kernels::number::{DoubleDouble, Scalar};

use super::checked::Checked;
use super::index::ModeIndex;
use super::radiation::Mode;
use crate::device::Backend;
use crate::error::Result;
use crate::orbit::motion::Motion;
use crate::orbit::{Matching, Orbit};

/// The relative error above which a mode is not resolved, and the same for its spin derivative.
const TRUSTED: [f64; 2] = [5e-10, 5e-7];

/// Solves one mode of `orbit`. Derivatives in σ hold `fixed`.
///
/// The mode checks its Wronskian and its quadrature. If it fails, it is solved again on the CPU with
/// 32 digits, and with the feature `mpfr` with as many as it needs. A mode that is still lost in rounding
/// comes back as [`Mode::unresolved`], with bounds on its size.
pub fn mode(orbit: &Orbit, index: ModeIndex, fixed: Matching, backend: &Backend) -> Result<Mode> {
    index.check()?;
    let linearised = orbit.linearised;
    let double = Checked::new(orbit.linearise(fixed)?, index, backend)?;
    if double.within(TRUSTED) {
        return Ok(double.report(linearised, f64::MANTISSA_DIGITS, Scalar::to_f64));
    }
    let longer = in_double_double(orbit, index, fixed);
    if let Some(longer) = longer.as_ref().ok().filter(|longer| longer.within(TRUSTED)) {
        return Ok(longer.report(linearised, DoubleDouble::BITS, Scalar::to_f64));
    }
    #[cfg(feature = "mpfr")]
    if let Ok(mode) = super::digits::rescue(orbit, index, fixed) {
        return Ok(mode);
    }
    // More digits need more nodes, which may be more than are allowed. Double precision then gives the bounds.
    let bounded = longer.and_then(|longer| longer.report_unresolved(linearised, DoubleDouble::BITS));
    bounded.or_else(|_| double.report_unresolved(linearised, f64::MANTISSA_DIGITS))
}

fn in_double_double(orbit: &Orbit, index: ModeIndex, fixed: Matching) -> Result<Checked<DoubleDouble>> {
    let Motion { a, p, e, sigma, .. } = orbit.motion;
    Checked::on_cpu([a, p, e, sigma].map(DoubleDouble::new), orbit.linearised.then_some(fixed), index)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::orbit::separatrix;

    proptest! {
        #![proptest_config(ProptestConfig { cases: 150, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

        /// Double-double knows the truth about a mode that double precision can only bound.
        #[test]
        fn the_bounds_of_double_precision_hold(
            (a, e, log_gap) in (-0.99..0.99_f64, 0.01..0.8_f64, -1.5..1.5_f64),
            (l, share, n) in (2..14_u32, -1.0..1.0_f64, -30..30_i32),
        ) {
            let orbit = Orbit::new(a, separatrix(a, e).unwrap() + 10_f64.powf(log_gap), e).unwrap();
            let index = ModeIndex { l, m: (share * f64::from(l)).round() as i32, n };
            let double = Checked::new(orbit.linearise(Matching::Orbit).unwrap(), index, &Backend::cpu()).unwrap();
            let rough = double.report_unresolved(true, 53).unwrap();
            let bounds = rough.unresolved.unwrap();
            let exact = in_double_double(&orbit, index, Matching::Orbit).unwrap().report(true, 106, Scalar::to_f64);
            prop_assert!(exact.value.c_plus.norm() <= bounds.c_plus);
            prop_assert!(exact.value.c_minus.norm() <= bounds.c_minus);
            prop_assert!(exact.value.energy_infinity <= bounds.energy_infinity);
            prop_assert!(exact.value.energy_horizon.abs() <= bounds.energy_horizon);
        }
    }
}
