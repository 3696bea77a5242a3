//! One inspiral as a function of time, for waveforms and signal-to-noise ratios.

use kerrspiral_kernels::inspiral::{self as kernel, Point, Settings, Task, kind};

use crate::error::{Error, Result};
use crate::inspiral::prepare::{Prepared, Units};
use crate::inspiral::{Evolver, Inspiral, State, System};
use crate::orbit::motion::Motion;
use crate::table::Table;

pub(crate) struct Track {
    table: Table,
    settings: Settings,
    prepared: Prepared,
    /// The task with its start resolved.
    task: Task,
    pub system: System,
    pub inspiral: Inspiral,
    pub units: Units,
    /// The gap at the start and at the end.
    pub gaps: [f64; 2],
}

impl Track {
    /// It is always evolved on the CPU, in double precision. A system that cannot run is an input error.
    pub fn new(evolver: &Evolver, system: &System) -> Result<Self> {
        let prepared = evolver.prepare(system).map_err(|refusal| Error::Input(refusal.explain()))?;
        let (table, settings) = (evolver.table().clone(), Settings { samples: 0, ..evolver.settings() });
        let outcome =
            kernel::evolve(&table.bands()[prepared.band].band, &settings, &[prepared.task], &mut [])[0];
        let inspiral = prepared.inspiral(&outcome, &evolver.options());
        if !inspiral.status.ran() {
            return Err(Error::Input(inspiral.status.meaning().into()));
        }
        Ok(Self {
            table,
            settings,
            prepared,
            task: Task { kind: kind::ORBIT, x: outcome.start[0], e: outcome.start[1], ..prepared.task },
            system: *system,
            inspiral,
            units: Units::new(system, evolver.options().mass_ratio),
            gaps: [outcome.start[0].powi(4), outcome.end.gap],
        })
    }

    /// The gap and the state at ascending times, in seconds.
    pub fn at(&self, seconds: impl IntoIterator<Item = f64>) -> Vec<(f64, State)> {
        let point = |t: f64| Point { t: t / self.units.slow_time(), ..Point::default() };
        let mut points: Vec<Point> = seconds.into_iter().map(point).collect();
        kernel::evolve_at(
            &self.table.bands()[self.prepared.band].band,
            &self.settings,
            self.task,
            &mut points,
        );
        points.iter().map(|point| (point.gap, self.prepared.state(point))).collect()
    }

    /// The time in seconds and the geodesic at which the inspiral passes `gap`.
    pub fn passing(&self, gap: f64) -> (f64, Motion<f64>) {
        // Rounding may put `gap` a hair beyond either end.
        let settings =
            Settings { stop: gap.sqrt().sqrt().min(self.task.x).max(self.settings.stop), ..self.settings };
        let task = Task { duration: f64::MAX, ..self.task };
        let end =
            kernel::evolve(&self.table.bands()[self.prepared.band].band, &settings, &[task], &mut [])[0].end;
        let State { t, p, e, .. } = self.prepared.state(&end);
        (t, Motion::new(self.system.a, p, e, 0.0))
    }

    /// 2μ/D for a distance in Gpc.
    pub fn strain_scale(&self, distance: f64) -> f64 {
        2.0 * self.units.mass * self.units.ratio / (distance * crate::units::GIGAPARSEC_SECONDS)
    }
}
