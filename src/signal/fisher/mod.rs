//! Fisher matrices of thirteen parameters, and the errors that follow from them.

mod errors;
mod mixtures;
mod options;
mod parameter;
mod triangle;
mod vectors;

pub use errors::Errors;
pub(super) use mixtures::mixtures;
pub use options::FisherOptions;
pub use parameter::Parameter;
pub(super) use vectors::unit_factor;
