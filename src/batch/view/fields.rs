//! The fields of a summary: their units and meanings, and how a user chooses among them.

use crate::batch::array_file::{ArrayFile, Field};
use crate::error::{Error, Result, require};

/// The name, the unit as astropy spells it, and the meaning of each field that a run can write.
#[rustfmt::skip]
const FIELDS: &[(&str, &str, &str)] = &[
    ("id", "", "label of the row"),
    ("m1", "solMass", "mass of the primary, in the detector frame"),
    ("m2", "solMass", "mass of the secondary, in the detector frame"),
    ("a", "", "spin of the primary, negative for a retrograde orbit"),
    ("p0", "", "initial semi-latus rectum, in GM/c^2"),
    ("e0", "", "initial eccentricity"),
    ("time_to_plunge", "yr", "given time to the stopping gap, in sidereal years"),
    ("e_final", "", "given eccentricity at the stopping gap"),
    ("duration", "yr", "given longest duration, in sidereal years"),
    ("chi2", "", "spin of the secondary"),
    ("distance", "Gpc", "luminosity distance"),
    ("theta", "rad", "polar angle of the observer"),
    ("phi", "rad", "azimuth of the observer"),
    ("phase_r0", "rad", "initial radial phase"),
    ("phase_phi0", "rad", "initial azimuthal phase"),
    ("redshift", "", "redshift"),
    ("m1_source", "solMass", "mass of the primary, in the source frame"),
    ("m2_source", "solMass", "mass of the secondary, in the source frame"),
    ("mass_ratio", "", "m2/m1"),
    ("qS", "rad", "ecliptic polar angle of the source"),
    ("phiS", "rad", "ecliptic azimuth of the source"),
    ("qK", "rad", "ecliptic polar angle of the primary's spin"),
    ("phiK", "rad", "ecliptic azimuth of the primary's spin"),
    ("status", "", "how the row ended; from 10 on, it did not run"),
    ("flags", "", "sum of the bits that ask for care"),
    ("t", "s", "length of the inspiral"),
    ("p", "", "final semi-latus rectum, in GM/c^2"),
    ("e", "", "final eccentricity"),
    ("phase_r", "rad", "final radial phase"),
    ("phase_phi", "rad", "final azimuthal phase"),
    ("f_r", "Hz", "final radial frequency"),
    ("f_phi", "Hz", "final azimuthal frequency"),
    ("delta_p", "", "final shift of p, per unit chi2"),
    ("delta_e", "", "final shift of e, per unit chi2"),
    ("delta_phase_r", "rad", "final shift of the radial phase, per unit chi2"),
    ("delta_phase_phi", "rad", "final shift of the azimuthal phase, per unit chi2"),
    ("max_delta_phase_r", "rad", "largest shift of the radial phase, per unit chi2"),
    ("linear_until", "s", "time until which the shifts are small"),
    ("plunge_delta_t", "s", "delay of the plunge, per unit chi2"),
    ("plunge_delta_phase_r", "rad", "radial shift at the plunge, per unit chi2"),
    ("plunge_delta_phase_phi", "rad", "azimuthal shift at the plunge, per unit chi2"),
    ("snr", "", "signal-to-noise ratio, averaged over directions"),
    ("dephasing", "rad", "rms shift of the signal's phases, per unit chi2"),
    ("snr_sky", "", "signal-to-noise ratio at the place on the sky"),
    ("sky_area", "deg2", "area on the sky"),
    ("spin_bias", "", "bias from an ignored chi2 = 1, in standard deviations"),
];

/// What is known about a field. Both parts are empty for a column that came from the user's catalogue.
#[derive(Default)]
pub(super) struct Description {
    pub unit: &'static str,
    pub meaning: String,
}

pub(super) fn describe(name: &str) -> Description {
    let find = |wanted: &str| FIELDS.iter().find(|(name, ..)| *name == wanted);
    if let Some(&(_, unit, meaning)) = find(name) {
        return Description { unit, meaning: meaning.to_owned() };
    }
    match name.strip_prefix("sigma_").and_then(find) {
        Some(&(of, unit, _)) => Description { unit, meaning: format!("standard deviation of {of}") },
        None => Description::default(),
    }
}

/// The fields of `summary` with these `names`, in that order. With no names, they are all its fields.
pub(super) fn choose<'a>(summary: &'a ArrayFile, names: &[impl AsRef<str>]) -> Result<Vec<&'a Field>> {
    let mut chosen: Vec<&Field> = Vec::new();
    for name in names.iter().map(AsRef::as_ref) {
        let field = summary.field(name).or_else(|| summary.field(name.trim()));
        let field = field.ok_or_else(|| unknown(summary, name))?;
        require!(chosen.iter().all(|other| other.name != field.name), "the field {name:?} is named twice");
        chosen.push(field);
    }
    if names.is_empty() {
        chosen.extend(&summary.fields);
    }
    Ok(chosen)
}

fn unknown(summary: &ArrayFile, name: &str) -> Error {
    let known: Vec<_> = summary.fields.iter().map(|field| field.name.escape_debug().to_string()).collect();
    Error::Input(format!("the run has no field {name:?}; its fields are {}", known.join(", ")))
}
