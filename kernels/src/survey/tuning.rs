//! The constants that were chosen rather than derived. The shaders get them from here.

/// The steps for each e-fold of gap^(1/4) near the separatrix. This and the next two constants are those
/// with which the inspiral's own steps reach the table's accuracy.
pub const STEPS_NEAR: f64 = 2.9;
/// The steps that are added far from the separatrix.
pub const STEPS_FAR: f64 = 6.5;
/// The steps that are added there for each unit of e/(1 − e).
pub const STEPS_ECCENTRIC: f64 = 8.0;
/// The most steps of a track. It only ends a lost path.
pub const MAX_STEPS: usize = 2000;

/// The rounds of Newton's method for e in a step. They leave about 1e-9.
pub const NEWTON_ROUNDS: usize = 3;
/// The terms of the series that solves the linear equation of each round.
pub const NEUMANN_TERMS: usize = 3;

/// The longest step that follows the detector's motion, in years. Its response has up to eight cycles a
/// year, and the eight nodes of a step resolve about three.
pub const FOLLOWED_STEP: f64 = 1.0 / 3.0;
/// A longer step than this is averaged over. The factor allows for rounding.
pub const AVERAGED_STEP: f64 = 1.001 * FOLLOWED_STEP;
/// So many years at an inspiral's end are followed, which is more than any mission lasts. Before that,
/// the detector goes round so often that only its mean counts.
pub const FOLLOWED_SPAN: f64 = 12.0;
/// A step before that span takes this share of the time that is left. It then samples the year well.
pub const AVERAGED_SHARE: f64 = 1.0 / 16.0;
/// The detector cuts no step below this share of the whole time, which is known no better.
pub const SHORTEST_SHARE: f64 = 1e-5;
/// A track that ends at a time may leave out this share of it.
pub const LAST_SHARE: f64 = 1e-6;
/// The golden angle in turns. Its multiples spread evenly over a circle.
pub const GOLDEN_TURN: f64 = 0.381_966_011_250_105_1;

/// A line is left out where it surely has less than this share of the squared SNR's rate. That took less
/// than 0.1% off the SNRs of 3,000 random sources.
pub const FAINT_LINE: f32 = 4e-4;
/// The same for a Fisher matrix, where a line counts by its m² and n². Four times as much
/// moved some errors by 4%.
pub const FAINT_FISHER_LINE: f32 = 6e-4;
/// The noise weighs a family by no more than this many times the weight at its mean frequency.
pub const FAMILY_MARGIN: f32 = 2.0;
/// That holds for the narrow families, from this m on.
pub const FIRST_NARROW: f32 = 5.0;
/// The least estimate of a rate, in the units of the noise's table.
pub const LEAST_RATE: f32 = 1e-30;

/// A pivot below this share of its vector's squared length is the rounding of single precision.
pub const SINGLE_ROUNDING: f64 = 3e-6;

/// Below this argument, the series of sinc and of its slope are used. They err by 3e-6 and 3e-5.
pub const SINC_SERIES: f32 = 1.0;
