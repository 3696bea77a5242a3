//! Modes at arbitrary precision. They run on the CPU, whatever the back end.

use kerrspiral_kernels::number::{Multiple, Real, Scalar};

use super::checked::Checked;
use super::index::ModeIndex;
use super::radiation::Mode;
use crate::error::{Error, Result, require};
use crate::orbit::motion::Motion;
use crate::orbit::{Matching, Orbit};

const MAX_DIGITS: u32 = 200;

/// An orbit in decimal text, so that no digit is lost to `f64` on the way in.
#[derive(Clone, Copy, Debug)]
pub struct DecimalOrbit<'a> {
    /// The black hole's spin.
    pub a: &'a str,
    /// The semi-latus rectum.
    pub p: &'a str,
    /// The eccentricity.
    pub e: &'a str,
    /// The body's finite spin, or `None` to linearise.
    pub sigma: Option<&'a str>,
}

/// Solves one mode to `digits` correct digits (at most 200) of each amplitude's modulus.
pub fn mode_to_digits(
    orbit: DecimalOrbit,
    index: ModeIndex,
    fixed: Matching,
    digits: u32,
) -> Result<Mode<String>> {
    require!(
        (1..=MAX_DIGITS).contains(&digits),
        "digits = {digits} is out of range: it must be from 1 to {MAX_DIGITS}"
    );
    index.check()?;
    let parse = |bits| -> Result<[Multiple; 4]> {
        let [a, p, e, sigma] = [orbit.a, orbit.p, orbit.e, orbit.sigma.unwrap_or("0")].map(|text| {
            Multiple::parse(text, bits)
                .ok_or_else(|| Error::Input(format!("`{text}` is not a decimal number")))
        });
        Ok([a?, p?, e?, sigma?])
    };
    let [a, p, e, sigma] = parse(64)?.map(Scalar::to_f64);
    Orbit::spinning(a, p, e, sigma)?;
    let linearised = orbit.sigma.is_none();
    let (checked, bits) = refine(parse, linearised.then_some(fixed), index, digits)?;
    Ok(checked.report(linearised, bits, |number| number.to_decimal(digits as usize)))
}

/// Solves a mode that failed in double-double to the full accuracy of `f64`.
pub(super) fn rescue(orbit: &Orbit, index: ModeIndex, fixed: Matching) -> Result<Mode> {
    let Motion { a, p, e, sigma, .. } = orbit.motion;
    let inputs = |bits| {
        let like = Multiple::parse("0", bits).expect("the precision is within its limits");
        Ok([a, p, e, sigma].map(|value| like.constant(value)))
    };
    let (checked, bits) = refine(inputs, orbit.linearised.then_some(fixed), index, 16)?;
    Ok(checked.report(orbit.linearised, bits, Scalar::to_f64))
}

/// Raises the working precision until the mode's own check shows `digits`.
fn refine(
    inputs: impl Fn(u32) -> Result<[Multiple; 4]>,
    fixed: Option<Matching>,
    index: ModeIndex,
    digits: u32,
) -> Result<(Checked<Multiple>, u32)> {
    let allowed = 0.1_f64.powi(digits as i32 + 1);
    // The guard also covers what both of the check's solutions share: the orbit and the harmonic.
    let mut bits = (f64::from(digits) * std::f64::consts::LOG2_10) as u32 + 80;
    loop {
        bits = bits.next_multiple_of(64).min(Multiple::MAX_BITS);
        let checked = Checked::on_cpu(inputs(bits)?, fixed, index)?;
        if checked.within([allowed; 2]) {
            return Ok((checked, bits));
        }
        if bits == Multiple::MAX_BITS {
            return Err(checked.failure(&format!("{bits} bits, the highest precision")));
        }
        // An error near 1 hides how many digits are missing.
        let error = checked.errors[0].max(checked.errors[1]);
        bits += if error < 1e-2 { (error / allowed).log2() as u32 + 16 } else { bits };
    }
}
