//! The modes of one (l, m): a run of consecutive n that grows until both of its tails are negligible.

use std::collections::VecDeque;
use std::ops::RangeInclusive;

use super::term::{Scales, Sizes, Term};

/// How the spectrum behaves at the low or the high end of a row.
#[derive(Clone, Copy)]
pub(super) struct End {
    /// How many n it takes to see past a dip.
    pub window: usize,
    /// The smallest credible ratio of one window's peak to that of the one before.
    pub steepest: f64,
}

pub(super) struct Row {
    pub l: u32,
    pub m: i32,
    /// The n for which ω > 0 and the orbit has harmonics.
    allowed: RangeInclusive<i32>,
    /// The n that are solved or asked for.
    span: [i32; 2],
    pub terms: VecDeque<Term>,
    pub total: Sizes,
    /// The n to solve in the next round.
    pub pending: Vec<i32>,
    pub accuracy: f64,
    pub horizon: bool,
    /// The weight of the row with the same l − m two shells down.
    pub parent_weight: Option<f64>,
    /// The estimated weight beyond both ends.
    pub tails: f64,
}

impl Row {
    /// A row that first asks for `span`, moved up if need be to lie within `allowed`.
    pub fn new(l: u32, m: i32, allowed: RangeInclusive<i32>, span: [i32; 2], least: i32) -> Self {
        let low = span[0].max(*allowed.start());
        let span = [low, span[1].max(low + least - 1).min(*allowed.end())];
        Self {
            l,
            m,
            allowed,
            span,
            terms: VecDeque::new(),
            total: [0.0; 3],
            pending: (span[0]..=span[1]).collect(),
            accuracy: 0.0,
            horizon: false,
            parent_weight: None,
            tails: 0.0,
        }
    }

    /// Takes a solved term. They arrive in the order of `pending`, which runs outward at each end.
    pub fn receive(&mut self, term: Term) {
        self.total = [0, 1, 2].map(|which| self.total[which] + term.sizes[which]);
        match self.terms.front() {
            Some(first) if term.index.n < first.index.n => self.terms.push_front(term),
            _ => self.terms.push_back(term),
        }
    }

    /// Asks for more modes at each end whose tail is above `threshold`.
    ///
    /// The spectrum has humps with deep dips between them, so an end is judged by the peaks of its
    /// last few windows, and is never believed to fall faster than the orbit's spectrum can.
    pub fn extend(&mut self, scales: &Scales, ends: &[End; 2], threshold: f64) {
        self.tails = 0.0;
        let count = self.terms.len();
        for (high, &End { window, steepest }) in [false, true].into_iter().zip(ends) {
            let room =
                if high { self.allowed.end() - self.span[1] } else { self.span[0] - self.allowed.start() };
            if room <= 0 {
                continue;
            }
            let weight =
                |depth: usize| scales.weigh(&self.terms[if high { count - 1 - depth } else { depth }].sizes);
            let peak = |back: usize| {
                (back * window..((back + 1) * window).min(count)).map(weight).fold(0.0, f64::max)
            };
            let (outer, inner) = (peak(0), peak(1));
            let envelope = outer.max(steepest * inner.max(steepest * peak(2).max(steepest * peak(3))));
            let ratio = (envelope / inner).max(steepest);
            // Modes that rise outward may lead to a hump, unless they are hopelessly weak.
            let windows = if ratio < 0.97 { ratio / (1.0 - ratio) } else { (30.0 * ratio * ratio).min(1e6) };
            let tail = envelope * windows * 0.5 * window as f64;
            if tail <= threshold {
                self.tails += tail;
                continue;
            }
            let windows = if ratio < 0.97 { 0.8 * (threshold / tail).ln() / ratio.ln() } else { 1.0 };
            let step = ((windows.min(4.0) * window as f64).ceil() as i32).clamp(1, room);
            if high {
                self.pending.extend(self.span[1] + 1..=self.span[1] + step);
                self.span[1] += step;
            } else {
                self.pending.extend((self.span[0] - step..self.span[0]).rev());
                self.span[0] -= step;
            }
        }
    }

    /// The n of the strongest mode.
    fn peak(&self, scales: &Scales) -> Option<i32> {
        let strongest =
            self.terms.iter().max_by(|x, y| scales.weigh(&x.sizes).total_cmp(&scales.weigh(&y.sizes)));
        strongest.map(|term| term.index.n)
    }

    /// The first and last n whose weight is above `level`, or else the peak.
    pub fn above(&self, scales: &Scales, level: f64) -> Option<[i32; 2]> {
        let mut strong =
            self.terms.iter().filter(|term| scales.weigh(&term.sizes) > level).map(|term| term.index.n);
        let first = strong.next().or_else(|| self.peak(scales))?;
        Some([first, strong.next_back().unwrap_or(first)])
    }

    /// Whether the row reaches down to ω = 0.
    pub fn is_grounded(&self) -> bool {
        self.span[0] == *self.allowed.start()
    }

    /// The sum over modes of their weight times `factor`.
    pub fn weighted(&self, scales: &Scales, factor: impl Fn(&Term) -> f64) -> f64 {
        self.terms.iter().map(|term| scales.weigh(&term.sizes) * factor(term)).sum()
    }
}
