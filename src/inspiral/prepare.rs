//! From a system in physical units to a kernel's task, and from the kernel's outcome back.

use std::f64::consts::TAU;

use kerrspiral_kernels::inspiral::{Outcome, Point, Task, kind, mark};

use super::{Flags, Inspiral, MassRatio, Options, Start, State, Status, System};
use crate::orbit::Matching;
use crate::orbit::separatrix::Separatrix;
use crate::table::plan::spin_coordinate;
use crate::table::{RINGING_SPIN, Table};
use crate::units::{SOLAR_MASS_SECONDS, YEAR_SECONDS};

/// In solar masses: from below an asteroid to above any black hole.
const MASSES: [f64; 2] = [1e-20, 1e20];
/// Longer than any inspiral, in units of M/q, and within the range of `f32`.
const FOREVER: f64 = 1e30;
/// Rounding may put a start that this library resolved this far beyond the table's edge.
const SLACK: f64 = 1e-9;

/// Why a system cannot run. The words are made only if someone asks for them.
pub(crate) struct Refusal {
    pub status: Status,
    name: &'static str,
    value: f64,
    allowed: [f64; 2],
}

impl Refusal {
    pub fn explain(&self) -> String {
        let show = |x: f64| {
            if x == 0.0 || (1e-4..1e9).contains(&x.abs()) { format!("{x}") } else { format!("{x:e}") }
        };
        let Self { status, name, value, allowed: [low, high] } = *self;
        let range = match status {
            Status::NotFinite => "finite".to_owned(),
            Status::BadTime => "above 0".to_owned(),
            _ => format!("from {} to {}", show(low), show(high)),
        };
        format!("{name} = {}: {}; it must be {range}", show(value), status.meaning())
    }
}

/// A system that can run.
#[derive(Clone, Copy)]
pub(crate) struct Prepared {
    pub band: usize,
    pub task: Task,
    system: System,
    separatrix: Separatrix,
    units: Units,
    max_eccentricity: f64,
}

/// The scales of one system.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Units {
    /// The mass M in seconds.
    pub mass: f64,
    /// The mass ratio q.
    pub ratio: f64,
    /// σ per unit χ₂.
    pub sigma: f64,
}

impl Units {
    pub fn new(&System { m1, m2, .. }: &System, convention: MassRatio) -> Self {
        let (mass, ratio) = match convention {
            MassRatio::Small => (m1, m2 / m1),
            MassRatio::Symmetric => (m1 + m2, m1 / (m1 + m2) * (m2 / (m1 + m2))),
        };
        Self { mass: mass * SOLAR_MASS_SECONDS, ratio, sigma: m2 / mass }
    }

    /// Seconds in a unit of qt/M.
    pub fn slow_time(&self) -> f64 {
        self.mass / self.ratio
    }
}

impl Prepared {
    /// `gaps` is the table's range.
    pub fn new(system: &System, table: &Table, gaps: [f64; 2], options: &Options) -> Result<Self, Refusal> {
        let System { m1, m2, a, start, duration, chi2 } = *system;
        let (kind, first, eccentricity) = match start {
            Start::Orbit { p0, e0 } => (kind::ORBIT, ("p0", p0), ("e0", e0)),
            Start::TimeToPlunge { years, e0 } => (kind::TIME, ("time_to_plunge", years), ("e0", e0)),
            Start::FinalEccentricity { years, e_final } => {
                (kind::FINAL, ("time_to_plunge", years), ("e_final", e_final))
            }
        };
        let within = |status, (name, value): (&'static str, f64), allowed: [f64; 2]| {
            if allowed[0] <= value && value <= allowed[1] {
                Ok(())
            } else {
                Err(Refusal { status, name, value, allowed })
            }
        };
        for named in [
            ("m1", m1),
            ("m2", m2),
            ("a", a),
            first,
            eccentricity,
            ("chi2", chi2),
            ("duration", duration.unwrap_or(1.0)),
        ] {
            within(Status::NotFinite, named, [f64::MIN, f64::MAX])?;
        }
        within(Status::BadMass, ("m1", m1), MASSES)?;
        within(Status::BadMass, ("m2", m2), MASSES)?;
        within(Status::MassesSwapped, ("m2", m2), [MASSES[0], m1])?;
        within(Status::SpinOutsideTable, ("a", a), table.spins())?;
        within(Status::EccentricityOutsideTable, eccentricity, [0.0, table.max_eccentricity()])?;
        within(Status::BadSecondarySpin, ("chi2", chi2), [-1.0, 1.0])?;
        within(Status::BadTime, ("duration", duration.unwrap_or(1.0)), [f64::MIN_POSITIVE, f64::MAX])?;

        let (separatrix, units, e) =
            (Separatrix::new(a), Units::new(system, options.mass_ratio), eccentricity.1);
        let slow = |years: f64| (years * YEAR_SECONDS / units.slow_time()).min(FOREVER);
        let (mut x, mut time) = (0.0, 0.0);
        if kind == kind::ORBIT {
            let edge = separatrix.at(e);
            let (gap, allowed) = (first.1 - edge, [edge + options.gap, edge + gaps[1]]);
            let refuse = |status| Err(Refusal { status, name: "p0", value: first.1, allowed });
            match gap {
                _ if gap <= 1e-12 => return refuse(Status::InsideSeparatrix),
                _ if gap <= options.gap => return refuse(Status::InsideStoppingGap),
                _ if gap > gaps[1] + SLACK => return refuse(Status::BeyondTable),
                _ => x = gap.sqrt().sqrt(),
            }
        } else {
            within(Status::BadTime, first, [f64::MIN_POSITIVE, f64::MAX])?;
            time = slow(first.1);
        }
        let band = table.band_of(a).expect("the spin is within the table");
        let task = Task {
            kind,
            spin: spin_coordinate(table.bands()[band].spins, a),
            slope: separatrix.initial_slope(),
            isco: separatrix.isco(),
            rings: f64::from(a > RINGING_SPIN),
            x,
            // Adding zero turns −0 into 0.
            e: e + 0.0,
            time,
            // A duration that equals the time to plunge must not stop a rounding error short of it.
            duration: duration
                .map(slow)
                .filter(|&duration| kind == kind::ORBIT || duration < time)
                .unwrap_or(FOREVER),
            shift_scale: units.sigma,
        };
        Ok(Self {
            band,
            task,
            system: *system,
            separatrix,
            units,
            max_eccentricity: table.max_eccentricity(),
        })
    }

    pub fn state(&self, point: &Point) -> State {
        let Units { mass, ratio, sigma } = self.units;
        State {
            t: point.t * self.units.slow_time(),
            p: self.separatrix.at(point.e) + point.gap,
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

    pub fn inspiral(&self, outcome: &Outcome, options: &Options) -> Inspiral {
        let has = |bit: u32| outcome.marks & bit != 0;
        let (gap, units) = (outcome.start[0].powi(4), self.units);
        // What the user gave is returned as given, even from single precision.
        let (p0, e0) = match self.system.start {
            Start::Orbit { p0, .. } => (p0, self.task.e),
            Start::TimeToPlunge { .. } => (self.separatrix.at(self.task.e) + gap, self.task.e),
            Start::FinalEccentricity { .. } => {
                let e0 = outcome.start[1].min(self.max_eccentricity);
                (self.separatrix.at(e0) + gap, e0)
            }
        };
        let [delta_p, delta_e] = outcome.start_shifts.map(|shift| (shift * units.sigma).abs());
        let frequencies = options.matching == Matching::Frequencies;
        let flags = [
            (Flags::RINGING, has(mark::ECCENTRIC_AND_CLOSE) && self.system.a > RINGING_SPIN),
            (
                Flags::LARGE_MATCHING,
                options.matching != Matching::Orbit
                    && (delta_p > 0.1 * gap || (frequencies && delta_e > 0.1 * e0)),
            ),
            (Flags::CIRCULAR_MATCHING, frequencies && e0 == 0.0),
            (Flags::STARTS_AT_EDGE, has(mark::AT_EDGE)),
            (Flags::LARGE_MASS_RATIO, self.system.m2 / self.system.m1 > 1e-3),
        ];
        let (mut end, per_chi2) = (self.state(&outcome.end), units.sigma / units.ratio);
        if let Some(years) = self.system.duration.filter(|_| has(mark::DURATION)) {
            end.t = years * YEAR_SECONDS;
        }
        let linear = outcome.linear_until >= outcome.end.t;
        let inspiral = Inspiral {
            status: if has(mark::DURATION) { Status::ReachedDuration } else { Status::ReachedGap },
            flags: Flags(flags.iter().filter(|flag| flag.1).map(|flag| flag.0.bits()).sum()),
            p0,
            e0,
            end,
            max_delta_phase_r: (outcome.max_delta_phase_r * per_chi2).max(end.delta_phase_r),
            linear_until: if linear { end.t } else { outcome.linear_until * units.slow_time() },
            plunge_delta_t: outcome.plunge[0] * units.slow_time() * units.sigma,
            plunge_delta_phase_r: outcome.plunge[1] * per_chi2,
            plunge_delta_phase_phi: outcome.plunge[2] * per_chi2,
        };
        let rest = [p0, e0, inspiral.max_delta_phase_r, inspiral.linear_until, inspiral.plunge_delta_t];
        let mut numbers =
            bytemuck::must_cast::<_, [f64; 11]>(end).into_iter().chain(rest).chain(outcome.plunge);
        if has(mark::DONE) && numbers.all(f64::is_finite) {
            inspiral
        } else {
            Inspiral::failed(Status::Unresolved)
        }
    }

    /// Converts an inspiral's samples, whose ends are exactly its start and its summary's end.
    pub fn trajectory(&self, inspiral: &Inspiral, points: &[Point], states: &mut [State]) {
        if let ([first, .., last], true) = (&mut *states, inspiral.status.ran()) {
            *first = State { p: inspiral.p0, e: inspiral.e0, ..self.state(&points[0]) };
            *last = inspiral.end;
            let intervals = points.len() - 1;
            for index in 1..intervals {
                states[index] = State {
                    t: inspiral.end.t * (index as f64 / intervals as f64),
                    ..self.state(&points[index])
                };
            }
        }
    }
}
