//! The words and units with which fields and numbers are shown.

use std::ops::RangeInclusive;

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
        "chi2" => "secondary spin χ₂",
        "distance" => "distance (Gpc)",
        "m1_source" => "source-frame mass m1 (solar masses)",
        "m2_source" => "source-frame mass m2 (solar masses)",
        "mass_ratio" => "mass ratio m2/m1",
        "x0" => "sense of the orbit x0",
        "qS" => "ecliptic polar angle of the source qS (rad)",
        "phiS" => "ecliptic azimuth of the source phiS (rad)",
        "qK" => "ecliptic polar angle of the spin qK (rad)",
        "phiK" => "ecliptic azimuth of the spin phiK (rad)",
        "theta" => "polar angle of the observer (rad)",
        "phi" => "azimuth of the observer (rad)",
        "phase_r0" => "initial radial phase (rad)",
        "phase_phi0" => "initial azimuthal phase (rad)",
        "t" => "length of the inspiral (years)",
        "phase_phi" => "final azimuthal phase (rad)",
        "max_delta_phase_r" => "largest radial shift (rad per unit χ₂)",
        "plunge_delta_phase_phi" => "azimuthal shift at plunge (rad per unit χ₂)",
        "snr" => "signal-to-noise ratio",
        "snr_sky" => "signal-to-noise ratio on the sky",
        "sigma_chi2" => "error of the secondary spin χ₂",
        "spin_bias" => "bias from an ignored χ₂ = 1 (in errors)",
        "dephasing" => "dephasing (rad per unit χ₂)",
        other => other,
    }
}

/// Inputs with their values and units, as in "m1 = 10⁶ M☉, a = 0.9".
pub(super) fn settings(values: &[(&str, f64)]) -> String {
    const DIGITS: usize = 5;
    let mut parts = Vec::new();
    for &(name, value) in values {
        let (words, unit) = match name {
            "m1" | "m2" => (name, " M☉"),
            "m1_source" => ("source-frame m1", " M☉"),
            "m2_source" => ("source-frame m2", " M☉"),
            "mass_ratio" => ("m2/m1", ""),
            "p0" => (name, " M"),
            "chi2" => ("χ₂", ""),
            "e_final" => ("final e", ""),
            "time_to_plunge" => ("time to plunge", " yr"),
            "duration" => (name, " yr"),
            "distance" => (name, " Gpc"),
            "phase_r0" => ("initial radial phase", " rad"),
            "phase_phi0" => ("initial azimuthal phase", " rad"),
            "theta" | "phi" | "qS" | "phiS" | "qK" | "phiK" => (name, " rad"),
            _ => (name, ""),
        };
        parts.push(format!("{words} = {}{unit}", number(value, DIGITS)));
    }
    parts.join(", ")
}

/// A number with at most `digits` significant digits. Only a very large or small one gets a power of ten.
pub(super) fn number(value: f64, digits: usize) -> String {
    written(value, digits, -3..=4)
}

/// A number with at most `digits` significant digits. A large or small one gets a power of ten, as in 3×10⁻⁵.
pub(super) fn rounded(value: f64, digits: usize) -> String {
    written(value, digits, -2..=3)
}

/// The same with no power of ten if that would be among the `plain` ones.
fn written(value: f64, digits: usize, plain: RangeInclusive<i32>) -> String {
    if value < 0.0 {
        return format!("−{}", written(-value, digits, plain));
    }
    if value.is_infinite() {
        return "∞".into();
    }
    let scientific = format!("{:.*e}", digits - 1, value.abs());
    let Some((mantissa, exponent)) = scientific.split_once('e') else { return scientific };
    if exponent.parse::<i32>().is_ok_and(|exponent| plain.contains(&exponent)) {
        return scientific.parse().unwrap_or(value).to_string();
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

/// A user's label, cut to fit a legend.
pub(super) fn user_text(text: &str) -> String {
    const LONGEST: usize = 24;
    let cut = text.chars().nth(LONGEST).map(|_| '…');
    text.chars().take(LONGEST).chain(cut).collect()
}
