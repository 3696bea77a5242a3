//! What a survey is given.

use crate::inspiral::{Inspiral, System};
use crate::signal::frame::Orientation;

/// A system at a place in the universe.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Source {
    /// The binary. Its `chi2` does not enter an SNR or a Fisher matrix.
    pub system: System,
    /// The luminosity distance in Gpc.
    pub distance: f64,
    /// Its place on the sky, and the direction of its primary's spin.
    pub orientation: Orientation,
}

impl Source {
    /// A source at a distance in Gpc.
    pub fn new(system: System, distance: f64, orientation: Orientation) -> Self {
        Self { system, distance, orientation }
    }
}

/// A system that has been evolved, and what is to be found out about it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Subject<'a> {
    pub system: &'a System,
    pub inspiral: &'a Inspiral,
    /// In Gpc.
    pub distance: f64,
    /// Without one, it gets no SNR on the sky and no errors.
    pub orientation: Option<Orientation>,
    /// Whether its SNR averaged over directions is wanted. The solver finds that by itself.
    pub wants_loudness: bool,
}

impl Subject<'_> {
    /// Whether it can have results at all.
    pub(super) fn is_sound(&self) -> bool {
        let is_placed = |orientation: Orientation| {
            self.distance.is_finite() && orientation.angles().iter().all(|angle| angle.is_finite())
        };
        self.inspiral.status.ran() && self.distance > 0.0 && self.orientation.is_none_or(is_placed)
    }
}
