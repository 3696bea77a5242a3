//! One inspiral at times of the caller's choosing.

use kerrspiral_kernels::inspiral::{self as kernel, Point, Settings};

use crate::error::{Error, Result, require};
use crate::inspiral::prepare::Units;
use crate::inspiral::{Evolver, Start, State, System};

/// The states of one system at ascending times, in seconds from its start to its end.
///
/// They are always computed on the calling thread, in double precision.
pub fn states_at(evolver: &Evolver, system: &System, seconds: &[f64]) -> Result<Vec<State>> {
    let prepare = |system| evolver.prepare(system).map_err(|refusal| Error::Input(refusal.explain()));
    prepare(system)?;
    let inspiral = evolver.evolve(&[*system])?.inspirals[0];
    require!(inspiral.status.ran(), "{}", inspiral.status.meaning());
    let (mut earliest, end) = (0.0, inspiral.end.t);
    for &t in seconds {
        require!(
            earliest <= t && t <= end,
            "t = {t} is out of order or range: times must rise from 0 to {end} s"
        );
        earliest = t;
    }
    let resolved = System { start: Start::Orbit { p0: inspiral.p0, e0: inspiral.e0 }, ..*system };
    let prepared = prepare(&resolved)?;
    let unit = Units::new(system, evolver.options().mass_ratio).slow_time();
    let mut points: Vec<_> = seconds.iter().map(|t| Point { t: t / unit, ..Point::default() }).collect();
    let settings = Settings { samples: 0, ..evolver.settings() };
    kernel::evolve_at(&evolver.table().bands()[prepared.band].band, &settings, prepared.task, &mut points);
    Ok(points.iter().zip(seconds).map(|(point, &t)| State { t, ..prepared.state(point) }).collect())
}
