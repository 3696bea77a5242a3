//! LISA as an instrument: three equal arms on a yearly orbit, and the channels A and E.

mod constellation;
mod mean;
mod response;

pub(super) use constellation::Constellation;
pub(super) use mean::mean_response;
pub(super) use response::{ArmView, Channels, View};
