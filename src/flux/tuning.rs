//! The constants of the search for modes. They were tuned on random orbits against sums at far
//! tighter tolerances, so that the real error stays near a tenth of the tolerance. A bolder value
//! saves modes, and a more careful one costs time.

// How the tolerance is shared out.

/// A row's tail, or a row that is not opened, may leave out the tolerance over this many times the
/// expected number of shells.
pub(super) const OMISSIONS_PER_SHELL: f64 = 12.0;
/// The share for the shells that are not opened.
pub(super) const SHELL_SHARE: f64 = 0.15;
/// The share for horizon fluxes that are not solved.
pub(super) const HORIZON_SHARE: f64 = 0.03;
/// The weight that one interval of unsolved modes may have. Their errors have random signs.
pub(super) const INTERVAL_SHARE: f64 = 0.04;

/// The fewest intervals into which the first modes of a row cut it. With 3, whole humps were missed.
pub(super) const FIRST_INTERVALS: i32 = 5;

// The relative size at which the series of one mode are cut.

/// In the first shell, as a share of the tolerance.
pub(super) const FIRST_ACCURACY: f64 = 1e-4;
pub(super) const COARSEST_ACCURACY: f64 = 1e-4;
/// Double precision gives no more.
pub(super) const FINEST_ACCURACY: f64 = 1e-15;

// The next weight is predicted from the ratio of the last two, times one of these margins.

/// For the next shell.
pub(super) const SHELL_MARGIN: f64 = 1.15;
/// For the same row in the next shell.
pub(super) const ROW_MARGIN: f64 = 1.2;
/// For the horizon's flux in the next shell.
pub(super) const HORIZON_MARGIN: f64 = 1.5;
/// For the row of next lower m.
pub(super) const SIDEWAYS_MARGIN: f64 = 2.0;
/// The ratio that is assumed while only one weight is known.
pub(super) const UNKNOWN_RATIO: f64 = 0.5;
/// The largest ratio of two shells, which keeps their geometric tail finite.
pub(super) const SLOWEST_RATIO: f64 = 0.95;
/// The smallest ratio of two neighbouring rows that is believed.
pub(super) const FASTEST_RATIO: f64 = 1e-4;
/// A row is taken to weigh at least this share of the other rows that hint at it.
pub(super) const HINT_SHARE: f64 = 0.1;
