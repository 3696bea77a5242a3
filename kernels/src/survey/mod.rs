//! What LISA measures of an inspiral: theory, pages 8 and 9. The files have twins in shaders/survey.
//!
//! | stage | lanes | precision |
//! | --- | --- | --- |
//! | [`track`] | the eight nodes of a step | double |
//! | [`Hearing::loudness`], [`Hearing::products`] | the nodes of two steps | single |
//! | [`factor`] | the eight nodes of a step | double |

pub mod amplitudes;
mod factor;
mod hearing;
mod products;
mod response;
mod section;
mod singles;
mod spectrum;
mod task;
mod track;
pub mod tuning;
mod weights;

pub use factor::factor;
pub use hearing::Hearing;
pub use response::{ARM_SECONDS, LIGHT_SPEED, ORBIT_SECONDS};
pub use singles::{Elementary, SINGLES};
pub use task::*;
pub use track::track;
pub use weights::{NoiseTable, Weight};
