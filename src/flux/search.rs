//! Which modes to sum.
//!
//! Only ω > 0 is solved. Even and odd l form two independent chains of shells, so two threads never
//! wait for each other and the result does not depend on how many there are. Each row (l, m) starts
//! from the n that mattered in its parent (l − 2, m − 2), and each shell grows towards lower m while
//! that matters. A shell holds the rows of one l, and a weight is a share of the total.

use super::row::{End, Row, Rules};
use super::term::{Measure, Scales, Sizes, Term};
use super::tuning::*;
use crate::device::Backend;
use crate::error::{Error, Result};
use crate::teukolsky::solver::{Request, Solver, Working};
use crate::teukolsky::{MAX_L, ModeIndex};

/// The most modes of one chain.
const MAX_MODES: usize = 10_000_000;

/// The modes that were solved, and an estimate of all that they miss.
pub(crate) struct Spectrum {
    pub terms: Vec<Term>,
    /// The error in each of the measure's sizes.
    pub error: Sizes,
}

/// Solves the modes that carry all but `tolerance` of the measure.
pub(crate) fn search<T: Working>(
    solver: &Solver<T>,
    measure: Measure,
    tolerance: f64,
    backend: &Backend,
) -> Result<Spectrum> {
    let run = |first_l| Chain::new(solver, measure, tolerance, first_l).run(backend);
    let (even, odd) = rayon::join(|| run(2), || run(3));
    let mut spectrum = even?;
    let odd = odd?;
    spectrum.terms.extend(odd.terms);
    spectrum.error = [0, 1, 2].map(|which| spectrum.error[which] + odd.error[which]);
    Ok(spectrum)
}

/// The rules for the rows of an orbit. `drift` and `winding` are those of [`Chain`]. The forms of
/// the windows and of the slopes were read off spectra over the whole domain.
fn rules(measure: Measure, tolerance: f64, e: f64, fastest_turn: f64, drift: f64, winding: f64) -> Rules {
    // Shells fall off as a power of the speed at pericentre, which tells how many share the tolerance.
    let shell_ratio = (0.7 * fastest_turn.powf(2.0 / 3.0) + 1.6 * fastest_turn).min(0.8);
    let shells = tolerance.ln() / shell_ratio.ln();
    // Below its main hump a row oscillates and fades slowly. Above, it falls off exponentially.
    let low = End { window: (2.0 + drift + 0.5 * e * winding) as i32, steepest: (0.6 * e).min(0.25) };
    let window = (0.3 * drift).ceil().max(2.0);
    let high = End { window: window as i32, steepest: (-3.0 * window / (drift + 0.5)).exp() };
    Rules {
        ends: [low, high],
        // A strain needs each of its modes, and not only their sum.
        first_intervals: matches!(measure, Measure::Flux).then_some(FIRST_INTERVALS),
        threshold: tolerance / (OMISSIONS_PER_SHELL * (shells + 2.0)),
        interval_weight: tolerance * INTERVAL_SHARE,
    }
}

/// The sum of all the terms that follow `last` in a series that falls geometrically.
fn geometric_tail(before: Option<f64>, last: f64, margin: f64) -> f64 {
    let ratio = before.map_or(UNKNOWN_RATIO, |before| (margin * last / before).min(SLOWEST_RATIO));
    last * ratio / (1.0 - ratio)
}

fn is_busy(shell: &[Option<Row>]) -> bool {
    shell.iter().flatten().any(|row| !row.pending.is_empty())
}

/// The shells of even l, or those of odd l.
struct Chain<'a, T> {
    solver: &'a Solver<T>,
    measure: Measure<'a>,
    tolerance: f64,
    rules: Rules,
    /// dφ/dt at pericentre.
    fastest_turn: f64,
    /// How far the peak in n moves for each unit of m.
    drift: f64,
    /// Ω_φ/Ω_r.
    winding: f64,
    totals: Sizes,
    scales: Scales,
    /// Rows by shell; within a shell by l − m, with `None` for those never opened.
    shells: Vec<Vec<Option<Row>>>,
    first_l: u32,
    /// The first l at which the horizon's flux no longer matters. It is not decided row by row,
    /// because that flux dips at m = 0 and rises again.
    horizon_until: u32,
    /// The weight of horizon fluxes that were not solved.
    unabsorbed: f64,
}

impl<'a, T: Working> Chain<'a, T> {
    fn new(solver: &'a Solver<T>, measure: Measure<'a>, tolerance: f64, first_l: u32) -> Self {
        let [omega_r, omega_phi] = solver.frequencies.map(|omega| omega.to_f64());
        let fastest_turn = solver.motion().fastest_turn();
        let drift = ((fastest_turn - omega_phi) / omega_r).max(0.0);
        let totals = Scales::guess(solver.motion(), [omega_r, omega_phi], measure);
        let winding = omega_phi / omega_r;
        Self {
            solver,
            measure,
            tolerance,
            rules: rules(measure, tolerance, solver.motion().e.to_f64(), fastest_turn, drift, winding),
            fastest_turn,
            drift,
            winding,
            totals,
            scales: Scales::new(totals),
            shells: Vec::new(),
            first_l,
            horizon_until: if matches!(measure, Measure::Flux) { u32::MAX } else { 0 },
            unabsorbed: 0.0,
        }
    }

    fn run(mut self, backend: &Backend) -> Result<Spectrum> {
        let l = self.first_l;
        let reach = 2 * self.window();
        let span = [-reach, (f64::from(l) * self.drift) as i32 + reach];
        let first = (0..=l as i32).rev().map(|m| Some(self.row(l, m, span, None))).collect();
        self.shells.push(first);
        let mut open_from = 0;
        loop {
            self.solve_pending(open_from, backend)?;
            if self.shells.len() == 1 {
                self.rescale();
            }
            (open_from..self.shells.len()).for_each(|shell| self.widen(shell));
            // Later shells do not wait for the last few modes of the one before, which keeps lanes full.
            let ready = self.shells.len() > 1 || !is_busy(&self.shells[0]);
            if ready && self.shell_tail() > SHELL_SHARE * self.tolerance {
                self.open_shell()?;
            }
            match self.shells.iter().position(|shell| is_busy(shell)) {
                Some(shell) => open_from = shell,
                None => return Ok(self.finish()),
            }
        }
    }

    fn window(&self) -> i32 {
        self.rules.ends[1].window
    }

    /// A new row, solved as accurately as its share of the total asks, judging by the row `like`.
    fn row(&self, l: u32, m: i32, span: [i32; 2], like: Option<(&Row, f64)>) -> Row {
        // Of two mirror images, exactly one is counted, even where ω rounds to zero.
        let lowest = |m: i32| (-f64::from(m) * self.winding).ceil() as i32;
        let lowest = if m > 0 { lowest(m) } else { 1 - lowest(-m) };
        let allowed =
            if self.solver.motion().e.to_f64() == 0.0 { lowest.max(0)..=0 } else { lowest..=i32::MAX / 4 };
        let mut row = Row::new(l, m, allowed, span, &self.rules);
        row.accuracy = self.tolerance * FIRST_ACCURACY;
        row.horizon = l < self.horizon_until;
        if let Some((like, decay)) = like {
            let exposure = like.weighted(&self.scales, |term| term.cancellation) * decay;
            // Noise must also stay below the threshold where the integrals cancel to nothing.
            let floor = like.weighted(&self.scales, |term| term.cancellation * term.cancellation);
            row.accuracy = (self.rules.threshold / exposure).min((self.rules.threshold / floor).sqrt() * 0.1);
        }
        // A NaN, from a parent of no weight, gets the coarsest accuracy too.
        row.accuracy = if row.accuracy < COARSEST_ACCURACY {
            row.accuracy.max(FINEST_ACCURACY)
        } else {
            COARSEST_ACCURACY
        };
        row
    }

    fn solve_pending(&mut self, open_from: usize, backend: &Backend) -> Result<()> {
        let mut requests = Vec::new();
        for row in self.shells[open_from..].iter().flatten().flatten() {
            let Row { l, m, accuracy, horizon, .. } = *row;
            for &n in &row.pending {
                requests.push(Request { index: ModeIndex { l, m, n }, accuracy, horizon, oversampling: 1.0 });
            }
        }
        let terms = Term::solve(self.solver, self.measure, &requests, backend)?;
        // No true spectrum reaches so far above the pericentre's frequency.
        let runaway = |term: &Term| term.omega.value > f64::from(2 * term.index.l + 80) * self.fastest_turn;
        if let Some(term) = terms.iter().find(|term| !term.sizes[0].is_finite() || runaway(term)) {
            let ModeIndex { l, m, n } = term.index;
            return Err(Error::Accuracy(format!(
                "the mode ({l}, {m}, {n}) did not converge in double precision"
            )));
        }
        let mut terms = terms.into_iter();
        for row in
            self.shells[open_from..].iter_mut().flatten().flatten().filter(|row| !row.pending.is_empty())
        {
            row.receive(terms.by_ref().take(row.pending.len()), &self.scales, &self.rules);
        }
        Ok(())
    }

    /// Raises the totals to what the first shell shows. The radial action's flux is a difference
    /// of larger parts, so its guess stands.
    fn rescale(&mut self) {
        for which in 0..2 {
            let sum: f64 = self.shells[0].iter().flatten().map(|row| row.total[which]).sum();
            self.totals[which] = self.totals[which].max(sum * f64::from(self.first_l - 1));
        }
        self.scales = Scales::new(self.totals);
    }

    fn weight(&self, shell: usize, k: usize) -> Option<f64> {
        let row = self.shells[shell].get(k)?.as_ref().filter(|row| !row.terms.is_empty())?;
        Some(self.scales.weigh(&row.total))
    }

    /// If row k + 2 = l − m is not open, its likely weight and its ratio to row k.
    fn beyond(&self, shell: usize, k: usize) -> Option<(f64, f64)> {
        let l = self.first_l as usize + 2 * shell;
        let weight = self.weight(shell, k).filter(|_| k + 2 <= 2 * l)?;
        if self.shells[shell].get(k + 2).is_some_and(Option::is_some) {
            return None;
        }
        let before = k.checked_sub(2).and_then(|k| self.weight(shell, k));
        let ratio =
            before.map_or(1.0, |before| (SIDEWAYS_MARGIN * weight / before).clamp(FASTEST_RATIO, 1.0));
        // Next to m = 0 the horizon's flux is no guide to the row beyond, but the row before is.
        let before =
            k.checked_sub(2).and_then(|k| self.shells[shell][k].as_ref()).filter(|_| k.abs_diff(l) <= 1);
        let across = before.map_or(0.0, |row| HINT_SHARE * self.absorbed(row));
        // On an eccentric orbit, the row of the other parity that lies between is a hint too.
        let between = self
            .weight(shell, k + 1)
            .map_or(0.0, |weight| weight * HINT_SHARE * self.solver.motion().e.to_f64().powi(2));
        Some(((weight * ratio).max(across).max(between), ratio))
    }

    /// Opens the rows of lower m that are likely to matter.
    fn widen(&mut self, shell: usize) {
        for k in 0..self.shells[shell].len() {
            let Some((_, ratio)) = self.beyond(shell, k).filter(|beyond| beyond.0 > self.rules.threshold)
            else {
                continue;
            };
            let Some(like) = &self.shells[shell][k] else { continue };
            let Some([low, high]) = like.above(&self.scales, self.rules.threshold / ratio) else { continue };
            let span = [low - self.drift as i32 - self.window(), high + self.window() / 2];
            let row = self.row(like.l, like.m - 2, span, Some((like, ratio)));
            let rows = &mut self.shells[shell];
            rows.resize_with(rows.len().max(k + 3), || None);
            rows[k + 2] = Some(row);
        }
    }

    fn absorbed(&self, row: &Row) -> f64 {
        row.weighted(&self.scales, |term| term.horizon_share)
    }

    fn shell_weight(&self, shell: usize) -> f64 {
        (0..self.shells[shell].len()).filter_map(|k| self.weight(shell, k)).sum()
    }

    /// The weight of all later shells, from the geometric decay of the last two.
    fn shell_tail(&self) -> f64 {
        let last = self.shells.len() - 1;
        let before = last.checked_sub(1).map(|before| self.shell_weight(before));
        geometric_tail(before, self.shell_weight(last), SHELL_MARGIN)
    }

    fn shell_absorbed(&self, shell: usize) -> f64 {
        self.shells[shell].iter().flatten().map(|row| self.absorbed(row)).sum()
    }

    fn open_shell(&mut self) -> Result<()> {
        let solved: usize = self.shells.iter().flatten().flatten().map(|row| row.terms.len()).sum();
        let l = self.first_l + 2 * self.shells.len() as u32;
        if l > MAX_L || solved > MAX_MODES {
            return Err(Error::Accuracy(format!(
                "the sum has not converged to {:e} within l = {MAX_L} and {MAX_MODES} modes: loosen the tolerance",
                self.tolerance
            )));
        }
        let last = self.shells.len() - 1;
        if l < self.horizon_until {
            let before = last.checked_sub(1).map(|before| self.shell_absorbed(before));
            let rest = geometric_tail(before, self.shell_absorbed(last), HORIZON_MARGIN);
            if rest < HORIZON_SHARE * self.tolerance {
                self.horizon_until = l;
                self.unabsorbed = rest;
            }
        }
        let rows = (0..self.shells[last].len()).map(|k| self.child(last, k)).collect();
        self.shells.push(rows);
        Ok(())
    }

    /// The row of the next shell that follows row `k` of `shell`, if it is likely to matter.
    fn child(&self, shell: usize, k: usize) -> Option<Row> {
        let parent = self.shells[shell][k].as_ref()?;
        let weight = self.weight(shell, k)?;
        let decay =
            parent.parent_weight.map_or(UNKNOWN_RATIO, |before| (ROW_MARGIN * weight / before).min(1.0));
        if k > 1 && weight * decay < self.rules.threshold {
            return None;
        }
        let [low, high] =
            parent.above(&self.scales, self.rules.threshold / (decay * f64::from(self.window())))?;
        // A parent with m ≤ 0 ends at ω = 0 before its n is low enough to show the child's peak.
        let is_cut_short = parent.m <= 0 && parent.reaches_zero_frequency();
        let low = if is_cut_short { low.min(0) } else { low + self.drift as i32 };
        let margin = self.window() / 2;
        let span = [low - margin, high + (2.0 * self.drift).ceil() as i32 + margin];
        let mut row = self.row(parent.l + 2, parent.m + 2, span, Some((parent, decay)));
        row.parent_weight = Some(weight);
        Some(row)
    }

    /// What was left out adds up. Errors of random sign add in their squares.
    fn finish(self) -> Spectrum {
        let mut left_out = self.shell_tail() + self.unabsorbed;
        let mut interval_variance = 0.0;
        let mut noise_variances = [0.0; 3];
        for (shell, rows) in self.shells.iter().enumerate() {
            for (k, row) in rows.iter().enumerate() {
                let Some(row) = row else { continue };
                left_out += row.tails + self.beyond(shell, k).map_or(0.0, |(weight, _)| weight);
                interval_variance += row.variance;
                for (which, variance) in noise_variances.iter_mut().enumerate() {
                    *variance += row.noise(which).powi(2);
                }
            }
        }
        let relative = left_out + interval_variance.sqrt();
        let error = [0, 1, 2].map(|which| self.totals[which] * relative + noise_variances[which].sqrt());
        let terms = self.shells.into_iter().flatten().flatten().flat_map(|row| row.terms).collect();
        Spectrum { terms, error }
    }
}
