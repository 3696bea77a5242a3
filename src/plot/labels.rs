//! The words and units with which fields and numbers are shown.

use crate::units::YEAR_SECONDS;

/// The unit in which a field is shown, in the unit in which it is stored.
pub(super) fn unit(field: &str) -> f64 {
    if matches!(field, "t" | "linear_until") { YEAR_SECONDS } else { 1.0 }
}

/// A field of the summary, with its unit.
pub(super) fn field(name: &str) -> &str {
    match name {
        "m1" => "primary mass m1 (solar masses)",
        "m2" => "secondary mass m2 (solar masses)",
        "a" => "primary spin a",
        "p0" => "initial semi-latus rectum p0 (M)",
        "e0" => "initial eccentricity e0",
        "time_to_plunge" => "time to plunge (years)",
        "e_final" | "e" => "final eccentricity",
        "duration" => "duration (years)",
        "chi2" => "secondary spin chi2",
        "distance" => "distance (Gpc)",
        "m1_source" => "source-frame m1 (solar masses)",
        "m2_source" => "source-frame m2 (solar masses)",
        "mass_ratio" => "mass ratio m2/m1",
        "qS" => "qS (rad)",
        "phiS" => "phiS (rad)",
        "qK" => "qK (rad)",
        "phiK" => "phiK (rad)",
        "theta" => "theta (rad)",
        "phi" => "phi (rad)",
        "phase_r0" => "phase_r0 (rad)",
        "phase_phi0" => "phase_phi0 (rad)",
        "t" => "length of the inspiral (years)",
        "phase_phi" => "final azimuthal phase (rad)",
        "max_delta_phase_r" => "max_delta_phase_r (rad per unit chi2)",
        "plunge_delta_phase_phi" => "plunge_delta_phase_phi (rad per unit chi2)",
        "snr" => "signal-to-noise ratio",
        "snr_sky" => "signal-to-noise ratio on the sky",
        "sigma_chi2" => "error of the secondary spin chi2",
        "spin_bias" => "bias from an ignored chi2 = 1 (in errors)",
        "dephasing" => "dephasing (rad per unit chi2)",
        other => other,
    }
}

/// A number with at most `digits` significant digits, in its shorter form.
pub(super) fn number(value: f64, digits: usize) -> String {
    let rounded: f64 = format!("{value:.*e}", digits - 1).parse().unwrap_or(value);
    if rounded == 0.0 {
        "0".into()
    } else if (1e-3..1e5).contains(&rounded.abs()) {
        rounded.to_string()
    } else {
        format!("{rounded:e}")
    }
}

/// A number with at most `digits` significant digits. A large or small one gets a power of ten, as in 3×10⁻⁵.
pub(super) fn rounded(value: f64, digits: usize) -> String {
    if value.is_infinite() {
        return "∞".into();
    }
    let scientific = format!("{value:.*e}", digits - 1);
    let Some((mantissa, exponent)) = scientific.split_once('e') else { return scientific };
    if matches!(exponent.parse(), Ok(-2..=3)) {
        return number(value, digits);
    }
    let exponent: String = exponent.chars().map(superscript).collect();
    match mantissa.parse().unwrap_or(value) {
        1.0 => format!("10{exponent}"),
        mantissa => format!("{mantissa}×10{exponent}"),
    }
}

/// A digit or a minus sign, raised.
fn superscript(character: char) -> char {
    const DIGITS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    character.to_digit(10).map_or('⁻', |digit| DIGITS[digit as usize])
}

/// A user's label, cut to fit a legend and without the characters that XML cannot hold.
pub(super) fn user_text(text: &str) -> String {
    const LONGEST: usize = 24;
    let printable = |c: char| if c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}') { ' ' } else { c };
    let cut = text.chars().nth(LONGEST).map(|_| '…');
    text.chars().take(LONGEST).map(printable).chain(cut).collect()
}
