//! The track of a spinning body, from its own start or back from its own end: theory (4.19) to (4.22).
//!
//! It comes from a companion: a body without spin that starts with the same gap and eccentricity. What is
//! asked of the spinning body, such as its duration, is met by correcting what is asked of the companion.

use super::evolver::Evolver;
use super::outcome::{Inspiral, Status};
use super::prepare::{Prepared, initial_gap};
use super::system::{Options, Start, System};
use super::track::Track;
use crate::error::{Error, Result, require};
use crate::orbit::{Matching, Orbit};
use crate::units::YEAR_SECONDS;

/// Each correction gains about as many digits as 1/σ has. If this many are not enough, the spin is too large.
const MAX_CORRECTIONS: usize = 60;
/// The corrections stop when they are below this share, which is a little above rounding.
const LAST_CORRECTION: f64 = 1e-13;
/// The end of a forward track may lie this far inside the stopping gap, by rounding.
const ROUNDING_SLACK: f64 = 1e-9;
/// A matching may move the start this share beyond the table's largest gap, where the series still hold.
const BEYOND_TABLE: f64 = 0.01;

impl Evolver {
    /// The track of the system's own body, and the summary that a batch would give.
    ///
    /// A start at the edge of the table may suit only the spinning body. The summary is then its companion's.
    pub(crate) fn own_track(&self, system: &System) -> Result<(Track, Inspiral)> {
        let plain = self.track(system);
        if system.chi2 == 0.0 {
            let track = plain?;
            let summary = track.inspiral;
            return Ok((track, summary));
        }
        let options = self.options();
        let [_, outer] = self.table().gaps();
        let prepared = Prepared::unplaced(system, self.table(), &options)?;
        let sigma = system.chi2 * prepared.units.sigma;
        let (summary, [p0, e0], largest_gap) = match system.start {
            Start::Orbit { p0, e0 } if options.matching == Matching::Orbit => {
                (plain.ok().map(|track| track.inspiral), [p0, e0], outer)
            }
            _ => {
                let summary = plain?.inspiral;
                let orbit = Orbit::new(system.a, summary.p0, summary.e0)?;
                (Some(summary), matched_start(&orbit, options.matching, sigma)?, outer * (1.0 + BEYOND_TABLE))
            }
        };
        let separatrix = prepared.separatrix.at(e0) + sigma * prepared.separatrix.spin_shift(e0);
        let gap = initial_gap(p0, separatrix, [options.gap, largest_gap]).map_err(|refusal| {
            Error::Input(format!("with chi2 = {}, the body starts at {}", system.chi2, refusal.explain()))
        })?;
        let (mut track, companion) = self.track_for_duration(prepared.starting_at(gap, e0))?;
        track.system = *system;
        Ok((track, summary.unwrap_or(companion)))
    }

    /// The spinning track from the start of `prepared` that lasts for its duration, or else reaches the
    /// stopping gap. The companion's summary comes with it.
    fn track_for_duration(&self, prepared: Prepared) -> Result<(Track, Inspiral)> {
        let options = Options { matching: Matching::Orbit, ..self.options() };
        let wanted = prepared.system.duration.map_or(f64::INFINITY, |years| years * YEAR_SECONDS);
        let mut companion = prepared;
        for _ in 0..MAX_CORRECTIONS {
            let plain = Track::new(companion, self.table(), &options)?;
            let summary = plain.inspiral;
            let mut track = plain.with_spin()?;
            let Inspiral { status, end, .. } = &mut track.inspiral;
            if *status == Status::ReachedGap && end.t <= wanted {
                return Ok((track, summary));
            }
            let factor = wanted / end.t;
            if (factor - 1.0).abs() <= LAST_CORRECTION {
                end.t = wanted;
                return Ok((track, summary));
            }
            companion = companion.lasting(Some(factor * summary.end.t / YEAR_SECONDS));
        }
        Err(does_not_settle(&prepared.system))
    }

    /// The track on which the system's own body reaches the orbit (p0, e0) after its duration, or sooner
    /// from the edge of the table.
    pub(crate) fn own_track_backwards(&self, system: &System) -> Result<Track> {
        let (Start::Orbit { p0: p, e0: e }, Some(years)) = (system.start, system.duration) else {
            return Err(Error::Input("an inspiral that runs backwards needs p0, e0 and a duration".into()));
        };
        let ending = |years, e_final| System {
            start: Start::FinalEccentricity { years, e_final },
            duration: None,
            ..*system
        };
        let prepared = Prepared::unplaced(system, self.table(), &self.options())?;
        let sigma = system.chi2 * prepared.units.sigma;
        let separatrix = prepared.separatrix.at(e) + sigma * prepared.separatrix.spin_shift(e);
        let stop = self.options().gap;
        let [_, outer] = self.table().gaps();
        let gap = p - separatrix;
        require!(
            stop - ROUNDING_SLACK <= gap && gap < outer,
            "p0 = {p} cannot be the end of an inspiral: with chi2 = {}, it must be from {} to below {}",
            system.chi2,
            separatrix + stop,
            separatrix + outer
        );
        let options = Options { matching: Matching::Orbit, gap: gap.max(stop), ..self.options() };

        let mut companion_years = years;
        let mut companion_e = e;
        for _ in 0..MAX_CORRECTIONS {
            let companion =
                Prepared::unplaced(&ending(companion_years, companion_e), self.table(), &options)?;
            let plain = Track::new(companion, self.table(), &options)?;
            if sigma == 0.0 {
                return Ok(plain);
            }
            let plain_end = plain.inspiral.end;
            let track = plain.with_spin()?;
            let next_years = years * plain_end.t / track.inspiral.end.t;
            let next_e = e - (track.inspiral.end.e - plain_end.e);
            let time_is_met = (next_years - companion_years).abs() <= LAST_CORRECTION * years;
            if time_is_met && (next_e - companion_e).abs() <= LAST_CORRECTION * e {
                return Ok(track);
            }
            companion_years = next_years;
            companion_e = next_e;
        }
        Err(does_not_settle(system))
    }
}

/// p and e of the body of spin `sigma` that is matched to a geodesic: theory (4.22).
fn matched_start(orbit: &Orbit, matching: Matching, sigma: f64) -> Result<[f64; 2]> {
    let shifts = orbit.shifts(matching)?;
    // The frequencies depend on e², whose shift stays finite as e goes to 0.
    let square = orbit.e() * orbit.e();
    let square_shift = 2.0 * sigma * orbit.e() * shifts.e;
    if square + square_shift >= 0.0 {
        return Ok([orbit.p() + sigma * shifts.p, (square + square_shift).sqrt()]);
    }
    // No orbit has both frequencies, as `Flags::LARGE_MATCHING` warns. A circular one has Ω_φ, and comes
    // closest in Ω_r. It lies on the line from the azimuthal matching to this one.
    let azimuthal = orbit.shifts(Matching::Azimuthal)?.p;
    Ok([orbit.p() + sigma * (azimuthal - square / square_shift * (shifts.p - azimuthal)), 0.0])
}

fn does_not_settle(system: &System) -> Error {
    Error::Input(format!(
        "chi2 = {} changes the inspiral too much for a model that is linear in it: take a smaller |chi2| or m2",
        system.chi2
    ))
}
