//! From a system in physical units to a kernel's task, and from the kernel's outcome back.

use std::f64::consts::TAU;

use kerrspiral_kernels::inspiral::tuning::{BRIEF_HEIGHT, LINEAR_LIMIT};
use kerrspiral_kernels::inspiral::{
    self as kernel, Outcome, Point, Settings, Task, guess_height, kind, mark,
};

use super::outcome::{Flags, Inspiral, State, Status};
use super::refusal::{Named, Refusal, within};
use super::system::{Options, Start, System};
use super::units::Units;
use crate::orbit::Matching;
use crate::orbit::separatrix::Separatrix;
use crate::table::spin_coordinate;
use crate::table::{RINGING_SPIN, Table, corner_eccentricity};
use crate::units::YEAR_SECONDS;

/// In solar masses: from below an asteroid to above any black hole.
const MASSES: [f64; 2] = [1e-20, 1e20];
const FINITE: [f64; 2] = [f64::MIN, f64::MAX];
const POSITIVE: [f64; 2] = [f64::MIN_POSITIVE, f64::MAX];
/// Longer than any inspiral, in units of M/q, and within the range of `f32`.
const FOREVER: f64 = 1e30;
/// Rounding may put a start that this library resolved this far beyond the table's edge.
const SLACK: f64 = 1e-9;
/// A gap below this is the separatrix itself, to rounding.
const NO_GAP: f64 = 1e-12;
/// Above this m2/m1, a row gets [`Flags::LARGE_MASS_RATIO`].
const LARGE_MASS_RATIO: f64 = 1e-3;

/// What the kernel needs to know of the table and the options.
pub(super) fn kernel_settings(table: &Table, options: &Options) -> Settings {
    let matching = match options.matching {
        Matching::Frequencies => kernel::Matching::Frequencies,
        Matching::Azimuthal => kernel::Matching::Azimuthal,
        Matching::Orbit => kernel::Matching::Orbit,
    };
    Settings {
        stop: options.gap.sqrt().sqrt(),
        max_e: table.max_eccentricity(),
        matching,
        samples: options.samples,
    }
}

/// The two values that state a start, under the names that the user knows.
struct StatedStart {
    /// One of [`kind`].
    kind: f64,
    p0_or_years: Named,
    eccentricity: Named,
}

impl StatedStart {
    fn new(start: Start) -> Self {
        match start {
            Start::Orbit { p0, e0 } => {
                Self { kind: kind::ORBIT, p0_or_years: ("p0", p0), eccentricity: ("e0", e0) }
            }
            Start::TimeToPlunge { years, e0 } => {
                Self { kind: kind::TIME, p0_or_years: ("time_to_plunge", years), eccentricity: ("e0", e0) }
            }
            Start::FinalEccentricity { years, e_final } => Self {
                kind: kind::FINAL,
                p0_or_years: ("time_to_plunge", years),
                eccentricity: ("e_final", e_final),
            },
        }
    }
}

/// Checks all values but the range of p0 or of the time to plunge. The first fault is the one reported.
fn check(system: &System, start: &StatedStart, table: &Table) -> Result<(), Refusal> {
    let m1 = ("m1", system.m1);
    let m2 = ("m2", system.m2);
    let a = ("a", system.a);
    let chi2 = ("chi2", system.chi2);
    // Any valid number can stand for a missing duration.
    let duration = ("duration", system.duration.unwrap_or(1.0));
    for named in [m1, m2, a, start.p0_or_years, start.eccentricity, chi2, duration] {
        within(Status::NotFinite, named, FINITE)?;
    }
    within(Status::BadMass, m1, MASSES)?;
    within(Status::BadMass, m2, MASSES)?;
    within(Status::MassesSwapped, m2, [MASSES[0], system.m1])?;
    within(Status::SpinOutsideTable, a, table.spins())?;
    within(Status::EccentricityOutsideTable, start.eccentricity, [0.0, table.max_eccentricity()])?;
    within(Status::BadSecondarySpin, chi2, [-1.0, 1.0])?;
    within(Status::BadTime, duration, POSITIVE)
}

/// The gap of `p0`, if it is between the stopping gap and the table's outer edge.
pub(super) fn initial_gap(p0: f64, separatrix: f64, [stop, outer]: [f64; 2]) -> Result<f64, Refusal> {
    let gap = p0 - separatrix;
    let status = if gap <= NO_GAP {
        Status::InsideSeparatrix
    } else if gap <= stop {
        Status::InsideStoppingGap
    } else if gap > outer + SLACK {
        Status::BeyondTable
    } else {
        return Ok(gap);
    };
    Err(Refusal::new(status, ("p0", p0), [separatrix + stop, separatrix + outer]))
}

/// So many years in the kernel's unit of time.
fn slow_time(years: f64, units: Units) -> f64 {
    (years * YEAR_SECONDS / units.slow_time()).min(FOREVER)
}

/// A system that can run.
#[derive(Clone, Copy)]
pub(super) struct Prepared {
    pub band: usize,
    pub task: Task,
    pub system: System,
    pub units: Units,
    pub separatrix: Separatrix,
    max_eccentricity: f64,
}

impl Prepared {
    /// `gaps` is the table's range.
    pub fn new(system: &System, table: &Table, gaps: [f64; 2], options: &Options) -> Result<Self, Refusal> {
        let mut prepared = Self::unplaced(system, table, options)?;
        if let Start::Orbit { p0, e0 } = system.start {
            let gap = initial_gap(p0, prepared.separatrix.at(e0), [options.gap, gaps[1]])?;
            prepared.task.x = gap.sqrt().sqrt();
        }
        Ok(prepared)
    }

    /// A system whose p0, if it has one, is neither checked nor put into the task.
    pub fn unplaced(system: &System, table: &Table, options: &Options) -> Result<Self, Refusal> {
        let start = StatedStart::new(system.start);
        check(system, &start, table)?;

        let a = system.a;
        let band = table.band_of(a).expect("the spin is within the table");
        let separatrix = Separatrix::new(a);
        let units = Units::new(system, options.mass_ratio);
        let mut task = Task {
            kind: start.kind,
            spin: spin_coordinate(table.bands()[band].spins, a),
            separatrix: separatrix.for_kernel(),
            slope: separatrix.initial_slope(),
            isco: separatrix.isco(),
            rings: f64::from(a > RINGING_SPIN),
            corner: corner_eccentricity(a),
            x: 0.0,
            // Adding zero turns −0 into 0.
            e: start.eccentricity.1 + 0.0,
            time: 0.0,
            duration: system.duration.map_or(FOREVER, |years| slow_time(years, units)),
            shift_scale: units.sigma,
        };
        if start.kind != kind::ORBIT {
            within(Status::BadTime, start.p0_or_years, POSITIVE)?;
            task.time = slow_time(start.p0_or_years.1, units);
            // A duration that equals the time to plunge must not stop a rounding error short of it.
            if task.duration >= task.time {
                let is_brief = guess_height(&task, options.gap) < BRIEF_HEIGHT * options.gap;
                task.duration = if is_brief { task.time } else { FOREVER };
            }
        }
        Ok(Self {
            band,
            task,
            system: *system,
            units,
            separatrix,
            max_eccentricity: table.max_eccentricity(),
        })
    }

    /// The same system from another start.
    pub fn starting_at(mut self, gap: f64, e0: f64) -> Self {
        self.system.start = Start::Orbit { p0: self.separatrix.at(e0) + gap, e0 };
        self.task = Task { kind: kind::ORBIT, x: gap.sqrt().sqrt(), e: e0, time: 0.0, ..self.task };
        self.lasting(self.system.duration)
    }

    /// The same system, which starts from an orbit, with another duration.
    pub fn lasting(mut self, years: Option<f64>) -> Self {
        self.system.duration = years;
        self.task.duration = years.map_or(FOREVER, |years| slow_time(years, self.units));
        self
    }

    /// A point in physical units, by theory (3.12), with its shifts per unit χ₂.
    pub fn state(&self, point: &Point) -> State {
        let Units { mass, ratio, sigma } = self.units;
        State {
            t: point.t * self.units.slow_time(),
            p: point.p,
            e: point.e,
            phase_r: point.phase[0] / ratio,
            phase_phi: point.phase[1] / ratio,
            f_r: point.omega[0] / (TAU * mass),
            f_phi: point.omega[1] / (TAU * mass),
            delta_p: point.delta_p * sigma,
            delta_e: point.delta_e * sigma,
            delta_phase_r: point.delta_phase[0] * (sigma / ratio),
            delta_phase_phi: point.delta_phase[1] * (sigma / ratio),
        }
    }

    /// The summary in physical units. It is [`Status::Unresolved`] unless all its numbers are finite.
    pub fn inspiral(&self, outcome: &Outcome, options: &Options) -> Inspiral {
        let units = self.units;
        let phase_per_chi2 = units.sigma / units.ratio;
        let reached_duration = outcome.has(mark::DURATION) && !self.task.is_brief();
        let (p0, e0) = self.initial_orbit(outcome);
        let p = self.separatrix.at(outcome.end.e) + outcome.end.gap;
        let mut end = self.state(&Point { p, ..outcome.end });
        if let Some(years) = self.system.duration.filter(|_| reached_duration) {
            end.t = years * YEAR_SECONDS;
        }
        let stays_linear = outcome.linear_until >= outcome.end.t;
        let inspiral = Inspiral {
            status: if reached_duration { Status::ReachedDuration } else { Status::ReachedGap },
            flags: self.flags(outcome, e0, options.matching),
            p0,
            e0,
            end,
            max_delta_phase_r: (outcome.max_delta_phase_r * phase_per_chi2).max(end.delta_phase_r),
            linear_until: if stays_linear { end.t } else { outcome.linear_until * units.slow_time() },
            plunge_delta_t: outcome.plunge[0] * units.slow_time() * units.sigma,
            plunge_delta_phase_r: outcome.plunge[1] * phase_per_chi2,
            plunge_delta_phase_phi: outcome.plunge[2] * phase_per_chi2,
            start_shifts: outcome.start_shifts,
        };
        let at_end: [f64; State::FIELDS.len()] = bytemuck::must_cast(end);
        let others = [p0, e0, inspiral.max_delta_phase_r, inspiral.linear_until, inspiral.plunge_delta_t];
        let is_finite = at_end.into_iter().chain(others).chain(outcome.plunge).all(f64::is_finite);
        if outcome.has(mark::DONE) && is_finite { inspiral } else { Inspiral::failed(Status::Unresolved) }
    }

    /// p and e at the start. What the user gave is returned as given, even from single precision.
    fn initial_orbit(&self, outcome: &Outcome) -> (f64, f64) {
        let e0 = match self.system.start {
            Start::Orbit { p0, .. } => return (p0, self.task.e),
            Start::TimeToPlunge { .. } => self.task.e,
            Start::FinalEccentricity { .. } => outcome.start[1].min(self.max_eccentricity),
        };
        (self.separatrix.at(e0) + outcome.initial_gap(), e0)
    }

    fn flags(&self, outcome: &Outcome, e0: f64, matching: Matching) -> Flags {
        let [delta_p, delta_e] = outcome.start_shifts.map(|shift| (shift * self.units.sigma).abs());
        let matches_frequencies = matching == Matching::Frequencies;
        let moves_p_far = matching != Matching::Orbit && delta_p > LINEAR_LIMIT * outcome.initial_gap();
        let moves_e_far = matches_frequencies && delta_e > LINEAR_LIMIT * e0;
        let conditions = [
            (Flags::RINGING, outcome.has(mark::RINGING)),
            (Flags::LARGE_MATCHING, moves_p_far || moves_e_far),
            (Flags::CIRCULAR_MATCHING, matches_frequencies && e0 == 0.0),
            (Flags::STARTS_AT_EDGE, outcome.has(mark::AT_EDGE)),
            (Flags::LARGE_MASS_RATIO, self.system.m2 / self.system.m1 > LARGE_MASS_RATIO),
        ];
        Flags(conditions.iter().filter(|(_, holds)| *holds).map(|(flag, _)| flag.bits()).sum())
    }

    /// Converts an inspiral's samples. The first is exactly its start, and the last its summary's end.
    /// If any is not finite, the inspiral becomes [`Status::Unresolved`].
    pub fn trajectory(
        &self,
        inspiral: &mut Inspiral,
        points: impl Iterator<Item = Point>,
        states: &mut [State],
    ) {
        if states.is_empty() || !inspiral.status.ran() {
            return;
        }
        let last = states.len() - 1;
        for (index, (state, point)) in states.iter_mut().zip(points).enumerate() {
            *state = State { t: inspiral.end.t * (index as f64 / last as f64), ..self.state(&point) };
        }
        states[0] = State { p: inspiral.p0, e: inspiral.e0, ..states[0] };
        states[last] = inspiral.end;
        if !bytemuck::cast_slice::<_, f64>(states).iter().all(|number| number.is_finite()) {
            *inspiral = Inspiral::failed(Status::Unresolved);
            states.fill(State::MISSING);
        }
    }
}
