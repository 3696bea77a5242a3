//! Fisher matrices of thirteen parameters, and the errors that follow from them.

mod errors;
mod factor;
mod options;
mod parameter;
mod triangle;
mod vectors;

pub use errors::Errors;
pub use options::FisherOptions;
pub use parameter::Parameter;
