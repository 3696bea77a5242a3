//! Which modes to sum.
//!
//! Only ω > 0 is solved. Even and odd l form two independent chains of shells, so two threads never
//! wait for each other and the result does not depend on how many there are. Each row (l, m) starts
//! from the n that mattered in (l − 2, m − 2), and each shell grows towards lower m while that matters.

use super::row::{End, Row};
use super::term::{Measure, Scales, Sizes, Term};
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
    let (mut even, mut odd) = (even?, odd?);
    even.terms.append(&mut odd.terms);
    Ok(Spectrum { terms: even.terms, error: [0, 1, 2].map(|which| even.error[which] + odd.error[which]) })
}

struct Chain<'a, T> {
    solver: &'a Solver<T>,
    measure: Measure<'a>,
    tolerance: f64,
    /// The weight that one tail or one row may leave out.
    threshold: f64,
    /// dφ/dt at pericentre.
    fastest_turn: f64,
    /// How far the peak in n moves for each unit of m.
    drift: f64,
    ends: [End; 2],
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
        // Shells fall off as a power of the speed at pericentre, which tells how many rows share the tolerance.
        let shells = tolerance.ln() / (0.7 * fastest_turn.powf(2.0 / 3.0) + 1.6 * fastest_turn).min(0.8).ln();
        // Below its main hump a row oscillates and fades slowly; above, it falls off exponentially.
        let (winding, e) = (omega_phi / omega_r, solver.motion().e.to_f64());
        let low = End { window: (2.0 + drift + 0.5 * e * winding) as usize, steepest: (0.6 * e).min(0.25) };
        let window = (0.3 * drift).ceil().max(2.0);
        let high = End { window: window as usize, steepest: (-3.0 * window / (drift + 0.5)).exp() };
        Self {
            solver,
            measure,
            tolerance,
            threshold: tolerance / (12.0 * (shells + 2.0)),
            fastest_turn,
            drift,
            ends: [low, high],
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
            let busy = |shell: &Vec<Option<Row>>| shell.iter().flatten().any(|row| !row.pending.is_empty());
            if self.shells.len() == 1 {
                self.rescale();
            }
            (open_from..self.shells.len()).for_each(|shell| self.widen(shell));
            // Later shells do not wait for the last few modes of the one before, which keeps lanes full.
            let ready = self.shells.len() > 1 || !busy(&self.shells[0]);
            if ready && self.shell_tail() > 0.15 * self.tolerance {
                self.open_shell()?;
            }
            match self.shells.iter().position(busy) {
                Some(shell) => open_from = shell,
                None => return Ok(self.finish()),
            }
        }
    }

    fn window(&self) -> i32 {
        self.ends[1].window as i32
    }

    /// A new row, solved as accurately as its share of the total asks, judging by the row `like`.
    fn row(&self, l: u32, m: i32, span: [i32; 2], like: Option<(&Row, f64)>) -> Row {
        // Of two mirror images, exactly one is counted, even where ω rounds to zero.
        let lowest = |m: i32| (-f64::from(m) * self.winding).ceil() as i32;
        let lowest = if m > 0 { lowest(m) } else { 1 - lowest(-m) };
        let allowed =
            if self.solver.motion().e.to_f64() == 0.0 { lowest.max(0)..=0 } else { lowest..=i32::MAX / 4 };
        let mut row = Row::new(l, m, allowed, span, self.ends[0].window.max(self.ends[1].window) as i32 + 1);
        row.accuracy = self.tolerance * 1e-4;
        row.horizon = l < self.horizon_until;
        if let Some((like, decay)) = like {
            let exposure = like.weighted(&self.scales, |term| term.cancellation) * decay;
            // Noise must also stay below the threshold where the integrals cancel to nothing.
            let floor = like.weighted(&self.scales, |term| term.cancellation * term.cancellation);
            row.accuracy = (self.threshold / exposure).min((self.threshold / floor).sqrt() * 0.1);
        }
        row.accuracy = if row.accuracy < 1e-4 { row.accuracy.max(1e-15) } else { 1e-4 };
        row
    }

    fn solve_pending(&mut self, open_from: usize, backend: &Backend) -> Result<()> {
        let mut requests = Vec::new();
        for row in self.shells[open_from..].iter().flatten().flatten() {
            let (l, m, accuracy, horizon) = (row.l, row.m, row.accuracy, row.horizon);
            let request = |&n| Request { index: ModeIndex { l, m, n }, accuracy, horizon, oversampling: 1.0 };
            requests.extend(row.pending.iter().map(request));
        }
        let (motion, measure) = (self.solver.motion(), self.measure);
        let finish =
            |request: &Request, mode| Term::new(motion, measure, request.index, request.accuracy, &mode);
        let terms = self.solver.solve(&requests, backend, finish)?;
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
            let count = std::mem::take(&mut row.pending).len();
            terms.by_ref().take(count).for_each(|term| row.receive(term));
            row.extend(&self.scales, &self.ends, self.threshold);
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
        let ratio = before.map_or(1.0, |before| (2.0 * weight / before).clamp(1e-4, 1.0));
        // Next to m = 0 the horizon's flux is no guide to the row beyond, but the row before is.
        let before =
            k.checked_sub(2).and_then(|k| self.shells[shell][k].as_ref()).filter(|_| k.abs_diff(l) <= 1);
        let across = before.map_or(0.0, |row| 0.1 * self.absorbed(row));
        let between = self
            .weight(shell, k + 1)
            .map_or(0.0, |weight| weight * 0.1 * self.solver.motion().e.to_f64().powi(2));
        Some(((weight * ratio).max(across).max(between), ratio))
    }

    /// Opens the rows of lower m that are likely to matter.
    fn widen(&mut self, shell: usize) {
        for k in 0..self.shells[shell].len() {
            let Some((_, ratio)) = self.beyond(shell, k).filter(|beyond| beyond.0 > self.threshold) else {
                continue;
            };
            let Some(like) = &self.shells[shell][k] else { continue };
            let Some([low, high]) = like.above(&self.scales, self.threshold / ratio) else { continue };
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
        let weight = self.shell_weight(last);
        let ratio =
            last.checked_sub(1).map_or(0.5, |before| (1.15 * weight / self.shell_weight(before)).min(0.95));
        weight * ratio / (1.0 - ratio)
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
            let absorbed =
                |shell: usize| self.shells[shell].iter().flatten().map(|row| self.absorbed(row)).sum::<f64>();
            let ratio =
                last.checked_sub(1).map_or(0.5, |before| (1.5 * absorbed(last) / absorbed(before)).min(0.95));
            let rest = absorbed(last) * ratio / (1.0 - ratio);
            if rest < 0.03 * self.tolerance {
                (self.horizon_until, self.unabsorbed) = (l, rest);
            }
        }
        let mut rows = Vec::new();
        for (k, parent) in self.shells[last].iter().enumerate() {
            let child = parent.as_ref().zip(self.weight(last, k)).and_then(|(parent, weight)| {
                let decay = parent.parent_weight.map_or(0.5, |before| (1.2 * weight / before).min(1.0));
                if k > 1 && weight * decay < self.threshold {
                    return None;
                }
                let [low, high] =
                    parent.above(&self.scales, self.threshold / (decay * f64::from(self.window())))?;
                // A parent with m ≤ 0 ends at ω = 0 before its n is low enough to show the child's peak.
                let low =
                    if parent.m <= 0 && parent.is_grounded() { low.min(0) } else { low + self.drift as i32 };
                let margin = self.window() / 2;
                let span = [low - margin, high + (2.0 * self.drift).ceil() as i32 + margin];
                let mut row = self.row(l, parent.m + 2, span, Some((parent, decay)));
                row.parent_weight = Some(weight);
                Some(row)
            });
            rows.push(child);
        }
        self.shells.push(rows);
        Ok(())
    }

    fn finish(self) -> Spectrum {
        let mut error = self.shell_tail() + self.unabsorbed;
        let mut variances = [0.0; 3];
        for (shell, rows) in self.shells.iter().enumerate() {
            for (k, row) in rows.iter().enumerate() {
                let Some(row) = row else { continue };
                error += row.tails + self.beyond(shell, k).map_or(0.0, |beyond| beyond.0);
                for (which, variance) in variances.iter_mut().enumerate() {
                    *variance +=
                        row.terms.iter().map(|term| term.sizes[which] * term.noise).sum::<f64>().powi(2);
                }
            }
        }
        let terms = self.shells.into_iter().flatten().flatten().flat_map(|row| row.terms).collect();
        Spectrum { terms, error: [0, 1, 2].map(|which| self.totals[which] * error + variances[which].sqrt()) }
    }
}
