//! Results as named values, under the keys that the command line and Python share.

use serde_json::{Map, Value};

use crate::error::Result;
use crate::flux::{Flux, Fluxes};
use crate::orbit::{Matching, Orbit};
use crate::teukolsky::{Mode, ModeIndex, Radiation};

/// Named values in a fixed order.
pub type Record = Map<String, Value>;

/// The start of the key of a shift that the secondary's spin causes.
const SHIFT: &str = "delta_";

/// `a`, `p` and `e`, and `sigma` if the orbit was solved at a finite spin of the secondary.
pub fn inputs(orbit: &Orbit) -> Record {
    let mut record = Record::new();
    add(&mut record, "a", orbit.a());
    add(&mut record, "p", orbit.p());
    add(&mut record, "e", orbit.e());
    if let Some(sigma) = orbit.sigma() {
        add(&mut record, "sigma", sigma);
    }
    record
}

/// An orbit. Its shifts are at fixed p and e, except `delta_p` and `delta_e`, which keep the frequencies.
pub fn orbit(orbit: &Orbit) -> Result<Record> {
    let mut record = inputs(orbit);
    add(&mut record, "separatrix", orbit.separatrix());
    add(&mut record, "energy", orbit.energy());
    add(&mut record, "angular_momentum", orbit.angular_momentum());
    add(&mut record, "omega_r", orbit.omega_r());
    add(&mut record, "omega_phi", orbit.omega_phi());
    if orbit.sigma().is_some() {
        return Ok(record);
    }
    let same_orbit = orbit.shifts(Matching::Orbit)?;
    add(&mut record, "delta_energy", same_orbit.energy);
    add(&mut record, "delta_angular_momentum", same_orbit.angular_momentum);
    add(&mut record, "delta_omega_r", same_orbit.omega_r);
    add(&mut record, "delta_omega_phi", same_orbit.omega_phi);
    let same_frequencies = orbit.shifts(Matching::Frequencies)?;
    add(&mut record, "delta_p", same_frequencies.p);
    add(&mut record, "delta_e", same_frequencies.e);
    add(&mut record, "delta_p_azimuthal", orbit.shifts(Matching::Azimuthal)?.p);
    Ok(record)
}

/// A mode, after the inputs in `record`.
pub fn mode<N: Into<Value>>(mut record: Record, index: ModeIndex, mode: Mode<N>) -> Record {
    add(&mut record, "l", index.l);
    add(&mut record, "m", index.m);
    add(&mut record, "n", index.n);
    add(&mut record, "static", index.is_static());
    add(&mut record, "eigenvalue", mode.eigenvalue);
    add(&mut record, "spheroidal", mode.spheroidal);
    add(&mut record, "spheroidal_slope", mode.spheroidal_slope);
    add_radiation(&mut record, "", mode.value);
    if let Some(shift) = mode.delta {
        add_radiation(&mut record, SHIFT, shift);
        add(&mut record, "shift_error_estimate", mode.shift_error_estimate);
    }
    add(&mut record, "error_estimate", mode.error_estimate);
    add(&mut record, "bits", mode.bits);
    add(&mut record, "unresolved", mode.unresolved.is_some());
    if let Some(bounds) = mode.unresolved {
        add(&mut record, "c_plus_bound", bounds.c_plus);
        add(&mut record, "c_minus_bound", bounds.c_minus);
        add(&mut record, "energy_infinity_bound", bounds.energy_infinity);
        add(&mut record, "energy_horizon_bound", bounds.energy_horizon);
    }
    record
}

/// The fluxes of an orbit.
pub fn flux(orbit: &Orbit, flux: &Flux) -> Record {
    let mut record = inputs(orbit);
    add_fluxes(&mut record, "", flux.value);
    if let Some(shift) = flux.delta {
        add_fluxes(&mut record, SHIFT, shift);
    }
    add(&mut record, "l_max", flux.l_max);
    add(&mut record, "modes", flux.modes);
    add(&mut record, "error_estimate", flux.error_estimate);
    record
}

fn add(record: &mut Record, key: &str, value: impl Into<Value>) {
    record.insert(key.to_owned(), value.into());
}

fn add_radiation<N: Into<Value>>(record: &mut Record, prefix: &str, radiation: Radiation<N>) {
    let entries = [
        ("omega", radiation.omega),
        ("c_plus_re", radiation.c_plus.re),
        ("c_plus_im", radiation.c_plus.im),
        ("c_minus_re", radiation.c_minus.re),
        ("c_minus_im", radiation.c_minus.im),
        ("energy_infinity", radiation.energy_infinity),
        ("energy_horizon", radiation.energy_horizon),
        ("angular_momentum_infinity", radiation.angular_momentum_infinity),
        ("angular_momentum_horizon", radiation.angular_momentum_horizon),
    ];
    for (key, value) in entries {
        add(record, &format!("{prefix}{key}"), value);
    }
}

fn add_fluxes(record: &mut Record, prefix: &str, fluxes: Fluxes) {
    let entries = [
        ("energy_infinity", fluxes.energy_infinity),
        ("energy_horizon", fluxes.energy_horizon),
        ("angular_momentum_infinity", fluxes.angular_momentum_infinity),
        ("angular_momentum_horizon", fluxes.angular_momentum_horizon),
    ];
    for (key, value) in entries {
        add(record, &format!("{prefix}{key}"), value);
    }
}
