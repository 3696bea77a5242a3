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

/// The cells are as long as the steps of an orbit with this eccentricity. A higher value gives more cells.
/// A lower one makes more inspirals cross a cell in two steps, each of which costs twice as much.
pub const CELL_ECCENTRICITY: f64 = 0.4;

/// A cell drops the terms of the path that are below this share of the table's tolerance. With this and
/// the next five constants, phases and shifts change by less than they differ between two tables.
pub const PATH_SHARE: f64 = 1e-3;
/// The same share for the frequencies.
pub const FREQUENCY_SHARE: f64 = 3e-3;
/// The same for the functions that only the spin shifts need.
pub const SHIFT_SHARE: f64 = 5.0;
/// The same for the shifts of a leap, as a share of their own size.
pub const LEAP_SHIFT_SHARE: f64 = 2.0;
/// Inside this gap the shares of the path and of the frequencies grow as 1/gap.
pub const LOOSE_GAP: f64 = 0.3;
/// They grow by this factor at most.
pub const MAX_LOOSENESS: f64 = 10.0;

/// A leap is used only if the last terms of its path are below this many negligible ones.
pub const LEAP_TAIL: f64 = 10.0;
/// A leap is tabulated from this many more spins than the table has terms.
pub const SPARE_SPINS: usize = 2;
/// The same for the eccentricities.
pub const SPARE_ECCENTRICITIES: usize = 4;
/// The highest eccentricity of a leap, as a share of the table's. The first stays clear of the top,
/// which a path may pass. The second is for cells in which the fluxes ripple too much for the first.
pub const LEAP_REACHES: [f64; 2] = [0.86, 0.5];
/// A leap has its full weight if the inspiral began this share of x before the cell, theory (6.24). This
/// and the next two constants trade the time of blended cells against the kinks at their borders.
pub const BLEND_START: f64 = 0.005;
/// It also needs this share of its time to be left of the duration.
pub const BLEND_DURATION: f64 = 0.05;
/// It also needs an eccentricity this far below its highest.
pub const BLEND_ECCENTRICITY: f64 = 0.01;
/// A cell is searched for the end of linearity if the shift at one of its edges reaches this share of the limit.
pub const LINEAR_MARGIN: f64 = 0.8;

/// The inspirals that the CPU steps together. More of them would not fit into the registers of AVX2.
pub const ABREAST: usize = 2;
/// The inspirals that the CPU takes through one cell before it turns to the next. They read the cell's
/// series from the cache, and their own state must fit there too.
pub const TRAVELLING_TOGETHER: usize = 128;

/// The rounds of Newton's method for e in a step. A fixed number keeps the noise of a stopping rule
/// out of the results.
pub const NEWTON_ROUNDS: usize = 2;
/// The rounds of the secant method that finds a zero between two nodes.
pub const ZERO_ROUNDS: usize = 6;
/// The rounds of Newton's method that finds a time within a step.
pub const TIME_ROUNDS: usize = 4;
/// The rounds of Newton's method for the separatrix. Up to |a| = 0.999 and e = 0.92, the fifth moves the
/// root by less than 1e-10, so only rounding is left after it.
pub const SEPARATRIX_ROUNDS: usize = 5;

/// The relative miss from which one more Newton step finds a start to 1e-10. The second value is for
/// high spins, where the fluxes ripple and the tabulated derivatives are rough.
pub const SEARCH_TOLERANCES: [f64; 2] = [2e-6, 1e-8];
/// Both tolerances on a GPU in single precision, whose rounding could keep a miss above the others.
pub const SINGLE_SEARCH_TOLERANCE: f64 = 1e-4;
/// Below this relative miss, two terms of a series replace a power in the search for a start.
pub const SMALL_MISS: f64 = 1e-3;
/// A start on the table's edge that is short of its time by less than this share is short by rounding.
pub const ROUNDING_MISS: f64 = 1e-12;
/// The search treats two values of x as equal if they differ by this many times the machine's epsilon.
pub const ROUNDING_UNITS: f64 = 4.0;
/// An inspiral is brief if the first guess at its height is below this share of the stopping gap.
pub const BRIEF_HEIGHT: f64 = 0.1;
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

/// The most samples that an invocation of the shader writes before it takes the same step again for the
/// rest. This keeps its loops short.
pub const SAMPLES_PER_TICK: usize = 128;
/// A generous count of the shader's loop iterations for one sample.
pub const SAMPLE_ITERATIONS: usize = 20;
/// The same for one turn, apart from its series and its samples.
pub const TURN_ITERATIONS: usize = 500;

/// The shifts count as linear while |δp| is below this share of the gap: theory (4.18).
pub const LINEAR_LIMIT: f64 = 0.1;
/// The edge of the ringing corner rises in e by this much for each unit of gap. It follows the measured
/// errors of the table.
pub const RINGING_SLOPE: f64 = 0.2;
