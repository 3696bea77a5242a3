//! Inspirals: the adiabatic evolution of many systems, with the shifts that the secondary's spin causes.

mod evolver;
mod gpu;
mod linearised;
mod outcome;
mod prepare;
mod refusal;
mod spinning;
mod system;
mod track;
mod trajectory;
mod units;

pub(crate) use evolver::Begun;
pub use evolver::{Evolved, Evolver};
pub(crate) use linearised::{GAUSS_RULE, Linearised};
pub use outcome::{Flags, Inspiral, State, Status};
pub use system::{MassRatio, Options, Start, System};
pub(crate) use track::{Moment, Track};
pub use trajectory::{Position, Trajectory};
