//! Noise curves from files and from columns.

mod curve;
mod file;
mod level;

pub use curve::noise_curve_in_units;
pub use file::read_noise_curve;
