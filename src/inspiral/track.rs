//! One inspiral, integrated once and then read at any time or any gap.

use kerrspiral_kernels::inspiral::{self as kernel, DenseOutput, Point};

use super::outcome::{Inspiral, State};
use super::prepare::{Prepared, kernel_settings};
use super::system::{Options, System};
use super::units::Units;
use crate::error::{Error, Result};
use crate::orbit::motion::Motion;
use crate::table::Table;

/// So many points are read at a time. They fit into the first cache.
const POINTS_AT_ONCE: usize = 64;

/// An inspiral with the values at the nodes of all its steps. Reading it interpolates them, by theory (6.4).
///
/// It follows a body without spin, and has the shifts, unless it comes from [`Self::with_spin`].
pub(crate) struct Track {
    pub system: System,
    pub inspiral: Inspiral,
    pub units: Units,
    /// The gap at the start and at the end.
    pub gaps: [f64; 2],
    /// The spin σ of the body that it follows.
    sigma: f64,
    table: Table,
    prepared: Prepared,
    steps: DenseOutput,
}

/// One point of a track.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Moment {
    /// The distance p − p_s from the body's own separatrix.
    pub gap: f64,
    pub state: State,
}

impl Track {
    /// Integrates on the CPU, in double precision. A system that cannot run is an input error.
    pub(super) fn new(prepared: Prepared, table: &Table, options: &Options) -> Result<Self> {
        let course = table.course(prepared.band);
        let (outcome, steps) =
            kernel::evolve_dense(course, &kernel_settings(table, options), &[prepared.task]).remove(0);
        let inspiral = prepared.inspiral(&outcome, options);
        if !inspiral.status.ran() {
            return Err(Error::Input(inspiral.status.meaning().into()));
        }
        let gaps = [outcome.initial_gap(), outcome.end.gap];
        Ok(Self {
            system: prepared.system,
            inspiral,
            units: prepared.units,
            gaps,
            sigma: 0.0,
            table: table.clone(),
            prepared,
            steps,
        })
    }

    /// The track of the system's spinning body from the same gap and eccentricity, to the same last gap.
    /// The shifts of its states are zero. Of its summary, only the start and the end are the body's own.
    pub(super) fn with_spin(mut self) -> Result<Self> {
        let chi2 = self.system.chi2;
        self.sigma = chi2 * self.units.sigma;
        let course = self.table.course(self.prepared.band);
        self.steps = self.steps.with_spin(course, &self.prepared.task, self.sigma).ok_or_else(|| {
            Error::Input(format!(
                "chi2 = {chi2} gives a spin of sigma = {:.3}, which is too large for an inspiral that is linear \
                 in it: take a smaller |chi2| or m2",
                self.sigma
            ))
        })?;
        self.inspiral.p0 += self.separatrix_shift(self.inspiral.e0);
        self.inspiral.end = self.moment(&self.steps.end()).state;
        Ok(self)
    }

    /// How far the body's own separatrix lies outside the geodesic's.
    fn separatrix_shift(&self, e: f64) -> f64 {
        if self.sigma == 0.0 { 0.0 } else { self.sigma * self.prepared.separatrix.spin_shift(e) }
    }

    /// The track at this many seconds from its start. Beyond an end it has the values of that end.
    pub fn at_time(&self, seconds: f64) -> Moment {
        // The gap falls so fast at the end that a search in time would miss it a little.
        if seconds >= self.inspiral.end.t {
            return self.end();
        }
        self.moment(&self.steps.at_time(seconds / self.units.slow_time()))
    }

    /// Gives `visit` what [`Self::at_time`] gives for each time. Neighbours in one step share their work.
    pub(super) fn at_times(&self, seconds: &[f64], mut visit: impl FnMut(f64, Moment)) {
        let mut points = [Point::default(); POINTS_AT_ONCE];
        let unit = self.units.slow_time();
        for seconds in seconds.chunks(POINTS_AT_ONCE) {
            let points = &mut points[..seconds.len()];
            for (point, t) in points.iter_mut().zip(seconds) {
                point.t = t / unit;
            }
            self.steps.fill_at_times(points);
            for (point, &t) in points.iter().zip(seconds) {
                visit(t, if t >= self.inspiral.end.t { self.end() } else { self.moment(point) });
            }
        }
    }

    /// Φ_θ − Φ_φ at these times.
    pub(super) fn polar_minus_azimuthal(&self, seconds: &[f64]) -> Vec<f64> {
        if self.system.a == 0.0 && self.sigma == 0.0 {
            return vec![0.0; seconds.len()];
        }
        let unit = self.units.slow_time();
        let mut values: Vec<f64> = seconds.iter().map(|t| t / unit).collect();
        self.steps.polar_minus_azimuthal(&mut values);
        values.iter_mut().for_each(|phase| *phase /= self.units.ratio);
        values
    }

    /// The track where it passes `gap`. Beyond an end it has the values of that end.
    pub fn at_gap(&self, gap: f64) -> Moment {
        if gap <= self.gaps[1] { self.end() } else { self.moment(&self.steps.at_gap(gap)) }
    }

    fn end(&self) -> Moment {
        Moment { gap: self.gaps[1], state: self.inspiral.end }
    }

    fn moment(&self, point: &Point) -> Moment {
        let p = point.p + self.separatrix_shift(point.e);
        Moment { gap: point.gap, state: State { p, ..self.prepared.state(point) } }
    }

    /// The geodesic that has the gap and the eccentricity of a state of this track.
    pub fn geodesic(&self, state: &State) -> Motion<f64> {
        Motion::new(self.system.a, state.p - self.separatrix_shift(state.e), state.e, 0.0)
    }

    /// The factor 2μ/D of theory (7.1), for a distance in Gpc.
    pub fn strain_scale(&self, distance: f64) -> f64 {
        self.units.strain_scale(distance)
    }
}

#[cfg(test)]
mod tests {
    use crate::{Backend, Evolver, Options, Start, System, Table};

    fn evolver(gap: f64) -> Evolver {
        Evolver::new(&Table::embedded(), Options { gap, ..Options::default() }, &Backend::cpu()).unwrap()
    }

    #[test]
    fn reading_at_a_gap_or_a_time_gives_the_inspiral_that_stops_there() {
        for (a, p0, e0) in [(0.7, 12.0, 0.4), (-0.9, 60.0, 0.75), (0.3, 11.0, 0.0)] {
            let system = System::new(1e6, 10.0, a, Start::Orbit { p0, e0 });
            let track = evolver(0.01).track(&system).unwrap();
            let end = track.inspiral.end;
            for gap in [0.01, 4.0, 0.037, 1.3, 0.4] {
                let stopped = evolver(gap).evolve(&[system]).unwrap().inspirals[0].end;
                let read = track.at_gap(gap).state;
                // The two differ by the interpolation between nodes, which must stay well below the table's error.
                assert!((read.t - stopped.t).abs() < 1e-8 * end.t, "{read:?} {stopped:?}");
                assert!((read.e - stopped.e).abs() < 1e-7, "{read:?} {stopped:?}");
                assert!((read.phase_phi - stopped.phase_phi).abs() < 1e-9 * end.phase_phi);
                assert!((track.at_time(read.t).gap / gap - 1.0).abs() < 1e-6, "at gap {gap}");
            }
            assert_eq!(track.at_gap(1e-3).state.phase_phi, end.phase_phi);
            assert_eq!(track.at_time(end.t).state, end);
            assert_eq!(track.at_gap(1e3).state.t, 0.0);
        }
    }
}
