//! The step from one unit to another.

/// The step from a unit that a user states to the one that kerrspiral works in.
///
/// ```
/// use kerrspiral::batch::{Column, Conversion};
///
/// assert_eq!(Conversion::for_column(Column::Distance, "Mpc")?.apply(700.0), 0.7);
/// assert!(Conversion::for_column(Column::Distance, "Mpc/h").is_err());
/// # Ok::<(), kerrspiral::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Conversion {
    pub(super) times: f64,
    pub(super) over: f64,
}

impl Conversion {
    pub(in crate::batch) const NONE: Self = Self { times: 1.0, over: 1.0 };

    /// A whole ratio becomes one operation, so that 700 Mpc is the very number that `0.7` is.
    pub(super) fn new(times: f64, over: f64) -> Self {
        if (times / over).fract() == 0.0 {
            Self { times: times / over, over: 1.0 }
        } else if (over / times).fract() == 0.0 {
            Self { times: 1.0, over: over / times }
        } else {
            Self { times, over }
        }
    }

    /// A value in our unit.
    pub fn apply(self, value: f64) -> f64 {
        if self == Self::NONE { value } else { value * self.times / self.over }
    }

    /// The two numbers by which [`Self::apply`] multiplies and then divides.
    pub fn fraction(self) -> (f64, f64) {
        (self.times, self.over)
    }
}
