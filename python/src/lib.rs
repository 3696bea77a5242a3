//! The extension module `kerrspiral._native`. The package around it holds the public names and their
//! documentation, and `_native.pyi` the signatures.

mod backends;
mod convert;
mod files;
mod input;
mod inspirals;
mod orbits;
mod settings;
mod threads;
mod trajectory;
mod waveform;

use std::ffi::OsString;

use kerrspiral::{Flags, Parameter, Status, units};
use pyo3::prelude::*;

/// Runs the command line, program name first, and returns the exit status.
#[pyfunction]
fn main(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    backends::claim_drivers(py);
    py.detach(|| kerrspiral::cli::main(arguments))
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    let statuses: Vec<_> = Status::ALL.iter().map(|status| (status.name(), status.code())).collect();
    let flags: Vec<_> = Flags::ALL.iter().map(|(flag, name, _)| (*name, flag.bits())).collect();
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add("STATUSES", statuses)?;
    module.add("FLAGS", flags)?;
    module.add("PARAMETERS", Parameter::ALL.map(Parameter::name))?;
    module.add("STATE_FIELDS", kerrspiral::batch::Layout::state_fields())?;
    module.add("POSITION_FIELDS", kerrspiral::Position::FIELDS)?;
    module.add("SOLAR_MASS_SECONDS", units::SOLAR_MASS_SECONDS)?;
    module.add("YEAR_SECONDS", units::YEAR_SECONDS)?;
    module.add("GIGAPARSEC_SECONDS", units::GIGAPARSEC_SECONDS)?;
    module.add("BLANK", kerrspiral::batch::Input::BLANK)?;
    module.add_class::<input::Input>()?;
    module.add_class::<settings::Table>()?;
    module.add_class::<settings::NoiseCurve>()?;
    module.add_class::<settings::Settings>()?;
    module.add_class::<inspirals::Batch>()?;
    module.add_class::<trajectory::Trajectory>()?;
    module.add_class::<waveform::Waveform>()?;
    module.add_function(wrap_pyfunction!(main, module)?)?;
    module.add_function(wrap_pyfunction!(waveform::samples_within, module)?)?;
    module.add_function(wrap_pyfunction!(orbits::separatrix, module)?)?;
    module.add_function(wrap_pyfunction!(orbits::separatrices, module)?)?;
    module.add_function(wrap_pyfunction!(orbits::geodesic, module)?)?;
    module.add_function(wrap_pyfunction!(orbits::orbit, module)?)?;
    module.add_function(wrap_pyfunction!(orbits::mode, module)?)?;
    module.add_function(wrap_pyfunction!(orbits::flux, module)?)?;
    module.add_function(wrap_pyfunction!(input::conversion, module)?)?;
    module.add_function(wrap_pyfunction!(input::own_unit, module)?)?;
    module.add_function(wrap_pyfunction!(input::other_unit_in_label, module)?)?;
    module.add_function(wrap_pyfunction!(input::few_orientation_warning, module)?)?;
    module.add_function(wrap_pyfunction!(files::plot, module)?)?;
    module.add_function(wrap_pyfunction!(files::manifest, module)?)?;
    module.add_function(wrap_pyfunction!(files::check_destination, module)?)?;
    module.add_function(wrap_pyfunction!(files::run, module)?)?;
    module.add_function(wrap_pyfunction!(files::merge, module)?)?;
    module.add_function(wrap_pyfunction!(files::build_table, module)?)?;
    module.add_function(wrap_pyfunction!(files::merge_tables, module)?)
}
