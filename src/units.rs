//! Physical constants, as in FastEMRIWaveforms 2.

use kerrspiral_kernels::survey::LIGHT_SPEED;

/// GM☉/c³ in seconds.
pub const SOLAR_MASS_SECONDS: f64 = 4.925_490_947_641_267_5e-6;
/// A sidereal year in seconds.
pub const YEAR_SECONDS: f64 = 31_558_149.763_545_6;
/// A gigaparsec in light seconds.
pub const GIGAPARSEC_SECONDS: f64 = 3.085_677_581_491_367_4e25 / LIGHT_SPEED;
