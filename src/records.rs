//! Results as named values, under the keys that the command line and Python share.

use serde_json::{Map, Value};

use crate::{Flux, Fluxes, Matching, Mode, ModeIndex, Orbit, Radiation, Result};

/// Named values in a fixed order.
pub type Record = Map<String, Value>;

fn add<V: Into<Value>>(
    record: &mut Record,
    prefix: &str,
    entries: impl IntoIterator<Item = (&'static str, V)>,
) {
    record.extend(entries.into_iter().map(|(key, value)| (format!("{prefix}{key}"), value.into())));
}

/// `a`, `p`, `e`, and `sigma` if it is finite.
pub fn inputs(orbit: &Orbit) -> Record {
    let mut record = Record::new();
    add(&mut record, "", [("a", orbit.a()), ("p", orbit.p()), ("e", orbit.e())]);
    add(&mut record, "", orbit.sigma().map(|sigma| ("sigma", sigma)));
    record
}

/// An orbit. Its shifts are at fixed orbit, but `delta_p` and `delta_e` keep the frequencies.
pub fn orbit(orbit: &Orbit) -> Result<Record> {
    let mut record = inputs(orbit);
    let names = ["energy", "angular_momentum", "omega_r", "omega_phi"];
    add(&mut record, "", [("separatrix", orbit.separatrix())]);
    let values = [orbit.energy(), orbit.angular_momentum(), orbit.omega_r(), orbit.omega_phi()];
    add(&mut record, "", names.into_iter().zip(values));
    if orbit.sigma().is_none() {
        let shifts = orbit.shifts(Matching::Orbit)?;
        let values = [shifts.energy, shifts.angular_momentum, shifts.omega_r, shifts.omega_phi];
        add(&mut record, "delta_", names.into_iter().zip(values));
        let matched = orbit.shifts(Matching::Frequencies)?;
        let azimuthal = orbit.shifts(Matching::Azimuthal)?;
        add(&mut record, "delta_", [("p", matched.p), ("e", matched.e), ("p_azimuthal", azimuthal.p)]);
    }
    Ok(record)
}

/// A mode, after the inputs in `record`.
pub fn mode<N: Into<Value>>(mut record: Record, index: ModeIndex, mode: Mode<N>) -> Record {
    let radiation = |radiation: Radiation<N>| {
        [
            ("omega", radiation.omega),
            ("c_plus_re", radiation.c_plus.re),
            ("c_plus_im", radiation.c_plus.im),
            ("c_minus_re", radiation.c_minus.re),
            ("c_minus_im", radiation.c_minus.im),
            ("energy_infinity", radiation.energy_infinity),
            ("energy_horizon", radiation.energy_horizon),
            ("angular_momentum_infinity", radiation.angular_momentum_infinity),
            ("angular_momentum_horizon", radiation.angular_momentum_horizon),
        ]
    };
    add(&mut record, "", [("l", i64::from(index.l)), ("m", index.m.into()), ("n", index.n.into())]);
    add(&mut record, "", [("static", index.is_static())]);
    let angular = [mode.eigenvalue, mode.spheroidal, mode.spheroidal_slope];
    add(&mut record, "", ["eigenvalue", "spheroidal", "spheroidal_slope"].into_iter().zip(angular));
    add(&mut record, "", radiation(mode.value));
    add(&mut record, "delta_", mode.delta.into_iter().flat_map(radiation));
    add(&mut record, "", [("error_estimate", Value::from(mode.error_estimate)), ("bits", mode.bits.into())]);
    record
}

/// The fluxes of an orbit.
pub fn flux(orbit: &Orbit, flux: &Flux) -> Record {
    let fluxes = |fluxes: Fluxes| {
        [
            ("energy_infinity", fluxes.energy_infinity),
            ("energy_horizon", fluxes.energy_horizon),
            ("angular_momentum_infinity", fluxes.angular_momentum_infinity),
            ("angular_momentum_horizon", fluxes.angular_momentum_horizon),
        ]
    };
    let mut record = inputs(orbit);
    add(&mut record, "", fluxes(flux.value));
    add(&mut record, "delta_", flux.delta.into_iter().flat_map(fluxes));
    add(&mut record, "", [("l_max", flux.l_max as usize), ("modes", flux.modes)]);
    add(&mut record, "", [("error_estimate", flux.error_estimate)]);
    record
}
