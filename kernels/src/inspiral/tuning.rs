//! The constants that were chosen rather than derived. The shader gets those that it needs from here.

/// The most steps of one inspiral. It is far more than any takes, and only ends a lost path.
pub const MAX_STEPS: usize = 400;
/// The most trial inspirals in the search for a start. It only ends a search that does not converge.
pub const MAX_TRIALS: usize = 30;

/// The steps for each e-fold of gap^(1/4) near the separatrix. This and the next two constants are
/// n₁, n₂ and n₃ of theory (6.13). They trade time against the error of the integration, which must
/// stay below the table's.
pub const STEPS_NEAR: f64 = 2.9;
/// The steps that are added far from the separatrix, where the time grows as a high power of the gap.
pub const STEPS_FAR: f64 = 6.5;
/// The steps that are added there for each unit of e/(1 − e), since the period diverges at e = 1.
pub const STEPS_ECCENTRIC: f64 = 8.0;

/// The rounds of Newton's method for e in a step. A fixed number keeps the noise of a stopping rule
/// out of the results. The first step has no earlier one to predict from, and takes one round more.
pub const NEWTON_ROUNDS: usize = 2;
/// The rounds of the secant method that finds a zero between two nodes.
pub const ZERO_ROUNDS: usize = 6;
/// The rounds of Newton's method that finds a time within a step.
pub const TIME_ROUNDS: usize = 4;

/// The relative miss from which one more Newton step finds a start to 1e-10. The second value is for
/// high spins, where the fluxes ripple and the tabulated derivatives are rough.
pub const SEARCH_TOLERANCES: [f64; 2] = [2e-6, 1e-8];
/// Both tolerances on a GPU in single precision, whose rounding could keep a miss above the others.
pub const SINGLE_SEARCH_TOLERANCE: f64 = 1e-4;
/// Below this relative miss, two terms of a series replace a power in the search for a start.
pub const SMALL_MISS: f64 = 1e-3;
/// A start on the table's edge that is short of its time by less than this share is short by rounding.
pub const ROUNDING_MISS: f64 = 1e-12;
/// A circular orbit of radius p lasts qt = p⁴/51.2, where 51.2 = 256/5 (Peters 1964).
pub const PETERS_FACTOR: f64 = 51.2;
/// Near the separatrix, the first guess at a start has (height/p)² equal to this share of z in
/// theory (6.17).
/// A poor guess costs trials, and no accuracy.
pub const NEAR_GUESS: f64 = 0.05;
/// Below this value of z, the guess keeps its first term only.
pub const SHORT_TIME: f64 = 1e-4;
/// The share of the way to the table's highest eccentricity that one backward step may go. The rest
/// is a margin, since the way is judged from the slope at the step's start.
pub const BACKWARD_SHARE: f64 = 0.7;

/// The most samples that the shader writes before it takes the same step again for the rest. This
/// keeps its loops short.
pub const SAMPLES_PER_TICK: usize = 128;

/// The shifts count as linear while |δp| is below this share of the gap: theory (4.18).
pub const LINEAR_LIMIT: f64 = 0.1;
/// The edge of the ringing corner rises in e by this much for each unit of gap. It follows the measured
/// errors of the table.
pub const RINGING_SLOPE: f64 = 0.2;
