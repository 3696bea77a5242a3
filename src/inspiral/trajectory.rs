//! The path of one spinning body, which can be read at any time.

use bytemuck::{Pod, Zeroable};

use super::evolver::Evolver;
use super::outcome::{Flags, State, Status};
use super::system::System;
use super::track::{Moment, Track};
use crate::error::{Result, require};

/// Where a body is at one time. Unlike in a [`State`], its spin is included.
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct Position {
    /// Seconds since the start.
    pub t: f64,
    /// Semi-latus rectum, in units of the mass.
    pub p: f64,
    /// Eccentricity.
    pub e: f64,
    /// The distance of p from the body's own separatrix.
    pub gap: f64,
    /// Radial phase in radians, from 0.
    pub phase_r: f64,
    /// Azimuthal phase in radians, from 0.
    pub phase_phi: f64,
    /// Radial frequency in Hz.
    pub f_r: f64,
    /// Azimuthal frequency in Hz.
    pub f_phi: f64,
}

impl Position {
    /// The names of the fields, in memory order.
    pub const FIELDS: [&str; 8] = ["t", "p", "e", "gap", "phase_r", "phase_phi", "f_r", "f_phi"];

    fn new(Moment { gap, state }: Moment) -> Self {
        let State { t, p, e, phase_r, phase_phi, f_r, f_phi, .. } = state;
        Self { t, p, e, gap, phase_r, phase_phi, f_r, f_phi }
    }
}

/// The inspiral of a body with its system's `chi2`, to first order in that spin. It ends at its duration,
/// or at the stopping gap from the body's own separatrix. It is computed on the calling thread.
///
/// ```
/// use kerrspiral::{Backend, Evolver, Options, Start, System, Table, Trajectory};
///
/// let evolver = Evolver::new(&Table::embedded(), Options::default(), &Backend::cpu())?;
/// let mut system = System::new(1e6, 100.0, 0.9, Start::Orbit { p0: 10.0, e0: 0.4 });
/// system.chi2 = -1.0;
/// let end = Trajectory::new(&evolver, &system)?.end();
///
/// system.start = Start::Orbit { p0: end.p, e0: end.e };
/// system.duration = Some(0.1);
/// let last_weeks = Trajectory::backwards(&evolver, &system)?;
/// assert!(last_weeks.start().p > end.p + 1.0);
/// # Ok::<(), kerrspiral::Error>(())
/// ```
pub struct Trajectory {
    track: Track,
    flags: Flags,
}

impl Trajectory {
    /// The inspiral from the system's start.
    ///
    /// As in a batch, that start belongs to a body without spin, and the evolver's matching gives the
    /// spinning body's. With [`Matching::Orbit`](crate::Matching::Orbit), both have the same p and e.
    pub fn new(evolver: &Evolver, system: &System) -> Result<Self> {
        let (track, summary) = evolver.own_track(system)?;
        Ok(Self { track, flags: summary.flags })
    }

    /// The inspiral that ends on the orbit of the system's [`Start::Orbit`](crate::Start::Orbit), and lasts for its duration.
    /// If the table does not reach so far back, it is shorter and has [`Flags::STARTS_AT_EDGE`].
    ///
    /// Its times and phases still count from its start. The evolver's matching is not used.
    pub fn backwards(evolver: &Evolver, system: &System) -> Result<Self> {
        let track = evolver.own_track_backwards(system)?;
        Ok(Self { flags: track.inspiral.flags, track })
    }

    /// Whether it reached the stopping gap or its duration.
    pub fn status(&self) -> Status {
        self.track.inspiral.status
    }

    /// Reasons to treat it with care.
    pub fn flags(&self) -> Flags {
        self.flags
    }

    /// The meanings of those flags that matter to this body.
    pub fn warnings(&self) -> Vec<&'static str> {
        self.flags.warnings(self.track.system.chi2)
    }

    /// The first position.
    pub fn start(&self) -> Position {
        let first = Position::new(self.track.at_time(0.0));
        Position { p: self.track.inspiral.p0, e: self.track.inspiral.e0, ..first }
    }

    /// The last position.
    pub fn end(&self) -> Position {
        Position::new(self.track.at_time(self.track.inspiral.end.t))
    }

    /// The position at a time from 0 to the end's, in seconds.
    pub fn at(&self, seconds: f64) -> Result<Position> {
        Ok(self.at_times(&[seconds])?[0])
    }

    /// The positions at many such times. They may have any order, but sorted ones are quicker.
    pub fn at_times(&self, seconds: &[f64]) -> Result<Vec<Position>> {
        self.check_times(seconds)?;
        let mut positions = Vec::with_capacity(seconds.len());
        self.track.at_times(seconds, |t, moment| {
            positions.push(if t == 0.0 { self.start() } else { Position { t, ..Position::new(moment) } });
        });
        Ok(positions)
    }

    /// Φ_θ − Φ_φ at such times, where Φ_θ is the phase that a slight tilt of the orbit would have.
    /// The ratio Ω_θ/Ω_r is that of the geodesic with the body's gap and eccentricity.
    pub fn polar_minus_azimuthal(&self, seconds: &[f64]) -> Result<Vec<f64>> {
        self.check_times(seconds)?;
        Ok(self.track.polar_minus_azimuthal(seconds))
    }

    fn check_times(&self, seconds: &[f64]) -> Result<()> {
        let end = self.track.inspiral.end.t;
        for &t in seconds {
            require!(0.0 <= t && t <= end, "t = {t} is out of range: it must be from 0 to {end} s");
        }
        Ok(())
    }
}
