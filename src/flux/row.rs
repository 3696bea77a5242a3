//! The modes of one (l, m): a range of n that grows until both of its tails are negligible.
//!
//! On an eccentric orbit most modes are weak, and their sum is needed to a digit or two. So a row
//! starts from every k-th n, and solves the n between only where they carry weight. Each mode that is
//! solved stands for its share of the n around it, as in the trapezoidal rule.

use std::ops::RangeInclusive;

use super::term::{Scales, Sizes, Term};

/// The error of the trapezoidal rule on one interval, as a share of the interval's weight. The modes
/// oscillate in n, so this is the scatter of a random sample.
const SCATTER: f64 = 0.25;

/// From this ratio of one window's peak to the last, a tail no longer counts as falling.
const FALLING: f64 = 0.97;

/// However long a window is, the next is not believed to be weaker by more than this.
const STEEPEST: f64 = 0.02;

/// The most windows that one round adds at an end.
const MAX_WINDOWS: f64 = 4.0;

/// How the spectrum behaves at the low or the high end of a row.
#[derive(Clone, Copy)]
pub(super) struct End {
    /// How many n it takes to see past a dip.
    pub window: i32,
    /// The smallest credible ratio of one window's peak to that of the one before.
    pub steepest: f64,
}

/// What all rows of a search share.
#[derive(Clone, Copy)]
pub(super) struct Rules {
    /// The low end, then the high end.
    pub ends: [End; 2],
    /// The fewest intervals into which a row's first modes cut it; `None` to solve every n.
    pub first_intervals: Option<i32>,
    /// The weight that one tail or one row may leave out.
    pub threshold: f64,
    /// The weight that an interval of unsolved modes may have.
    pub interval_weight: f64,
}

pub(super) struct Row {
    pub l: u32,
    pub m: i32,
    /// The n for which ω > 0 and the orbit has harmonics.
    allowed: RangeInclusive<i32>,
    /// The first and the last n that are solved or asked for.
    span: [i32; 2],
    /// The distance in n between the first modes, a power of two.
    stride: i32,
    /// By rising n.
    pub terms: Vec<Term>,
    pub total: Sizes,
    /// The n to solve in the next round.
    pub pending: Vec<i32>,
    pub accuracy: f64,
    pub horizon: bool,
    /// The weight of the row with the same l − m two shells down.
    pub parent_weight: Option<f64>,
    /// The estimated weight beyond both ends.
    pub tails: f64,
    /// The estimated variance of the weight, from the intervals that were not solved.
    pub variance: f64,
}

impl Row {
    /// A row that first asks for `span`, moved up if need be to lie within `allowed`.
    pub fn new(l: u32, m: i32, allowed: RangeInclusive<i32>, span: [i32; 2], rules: &Rules) -> Self {
        let first = *allowed.start();
        let start = span[0].max(first);
        let longest_window = rules.ends[0].window.max(rules.ends[1].window);
        let length = (span[1] - start).max(longest_window).min(allowed.end() - start);
        let stride = rules.first_intervals.map_or(1, |intervals| 1 << (length / intervals).max(1).ilog2());
        // Counted from ω = 0, the modes of different rows fall on their humps at random.
        let low = first + (start - first) / stride * stride;
        let high = low + round_up(start + length - low, stride);
        Self {
            l,
            m,
            allowed,
            span: [low, high],
            stride,
            terms: Vec::new(),
            total: [0.0; 3],
            pending: (low..=high).step_by(stride as usize).collect(),
            accuracy: 0.0,
            horizon: false,
            parent_weight: None,
            tails: 0.0,
            variance: 0.0,
        }
    }

    /// Takes the modes that were pending, and asks for the next ones.
    pub fn receive(&mut self, terms: impl Iterator<Item = Term>, scales: &Scales, rules: &Rules) {
        self.pending.clear();
        self.terms.extend(terms);
        self.terms.sort_by_key(|term| term.index.n);
        self.share_out();
        self.refine(scales, rules.interval_weight);
        self.tails = 0.0;
        for high in [false, true] {
            self.extend(high, scales, rules);
        }
    }

    /// Sets how many modes each term stands for, and the total.
    fn share_out(&mut self) {
        self.total = [0.0; 3];
        for index in 0..self.terms.len() {
            let n = self.terms[index].index.n;
            let before = index.checked_sub(1).map_or(n - 1, |before| self.terms[before].index.n);
            let after = self.terms.get(index + 1).map_or(n + 1, |after| after.index.n);
            let term = &mut self.terms[index];
            term.multiplicity = 0.5 * f64::from(after - before);
            for (total, size) in self.total.iter_mut().zip(term.sizes) {
                *total += term.multiplicity * size;
            }
        }
    }

    /// Asks for the middle of each interval that may weigh more than `limit`. The modes next to an
    /// interval's ends count too, since both ends may lie in dips.
    fn refine(&mut self, scales: &Scales, limit: f64) {
        self.variance = 0.0;
        let weight = |index: usize| self.terms.get(index).map_or(0.0, |term| scales.weigh(&term.sizes));
        for (index, pair) in self.terms.windows(2).enumerate() {
            let length = pair[1].index.n - pair[0].index.n;
            if length == 1 {
                continue;
            }
            let at_ends = weight(index).max(weight(index + 1));
            let beside = weight(index.wrapping_sub(1)).max(weight(index + 2));
            if at_ends.max(0.5 * beside) * f64::from(length) > limit {
                self.pending.push(pair[0].index.n + length / 2);
            } else {
                self.variance += (SCATTER * at_ends * f64::from(length - 1)).powi(2);
            }
        }
    }

    /// The largest weight in each of the four outermost windows of one end.
    fn peaks(&self, high: bool, window: i32, scales: &Scales) -> [f64; 4] {
        let mut peaks = [0.0_f64; 4];
        for step in 0..self.terms.len() {
            let term = &self.terms[if high { self.terms.len() - 1 - step } else { step }];
            let depth = (term.index.n - self.span[usize::from(high)]).abs();
            let Some(peak) = peaks.get_mut((depth / window) as usize) else { break };
            *peak = peak.max(scales.weigh(&term.sizes));
        }
        peaks
    }

    /// Asks for more modes at one end, if its tail is above the threshold.
    ///
    /// The spectrum has humps with deep dips between them, so an end is judged by the peaks of its
    /// last few windows, and is never believed to fall faster than the orbit's spectrum can.
    fn extend(&mut self, high: bool, scales: &Scales, rules: &Rules) {
        let End { window: least_window, steepest } = rules.ends[usize::from(high)];
        let window = round_up(least_window, self.stride);
        let steepest = steepest.powf(f64::from(window) / f64::from(least_window)).max(steepest.min(STEEPEST));
        let room = if high { self.allowed.end() - self.span[1] } else { self.span[0] - self.allowed.start() };
        if room <= 0 {
            return;
        }
        let peaks = self.peaks(high, window, scales);
        let envelope = peaks.iter().rev().fold(0.0, |inner, peak| peak.max(steepest * inner));
        let ratio = (envelope / peaks[1]).max(steepest);
        // Modes that rise outward may lead to a hump, unless they are hopelessly weak.
        let windows_left =
            if ratio < FALLING { ratio / (1.0 - ratio) } else { (30.0 * ratio * ratio).min(1e6) };
        // A mode weighs about half of its window's peak.
        let tail = envelope * windows_left * 0.5 * f64::from(window);
        if tail <= rules.threshold {
            self.tails += tail;
            return;
        }
        // The step falls a little short, because the spectrum steepens.
        let windows = if ratio < FALLING { 0.8 * (rules.threshold / tail).ln() / ratio.ln() } else { 1.0 };
        let step = (windows.min(MAX_WINDOWS) * f64::from(window)).ceil() as i32;
        let step = round_up(step.max(1), self.stride).min(room);
        let offsets = (self.stride..=step).step_by(self.stride as usize);
        let direction = if high { 1 } else { -1 };
        let end = &mut self.span[usize::from(high)];
        self.pending.extend(offsets.map(|offset| *end + direction * offset));
        *end += direction * step;
    }

    /// The n of the strongest mode.
    fn strongest(&self, scales: &Scales) -> Option<i32> {
        let weight = |term: &Term| scales.weigh(&term.sizes);
        self.terms.iter().max_by(|x, y| weight(x).total_cmp(&weight(y))).map(|term| term.index.n)
    }

    /// The first and last n whose weight is above `level`, or else the strongest.
    pub fn above(&self, scales: &Scales, level: f64) -> Option<[i32; 2]> {
        let is_strong = |term: &&Term| scales.weigh(&term.sizes) > level;
        let mut strong = self.terms.iter().filter(is_strong).map(|term| term.index.n);
        let first = strong.next().or_else(|| self.strongest(scales))?;
        Some([first, strong.next_back().unwrap_or(first)])
    }

    /// Whether the row reaches down to ω = 0.
    pub fn reaches_zero_frequency(&self) -> bool {
        self.span[0] == *self.allowed.start()
    }

    /// The error that the solver's noise may put on one of the row's totals.
    pub fn noise(&self, which: usize) -> f64 {
        self.terms.iter().map(|term| term.multiplicity * term.sizes[which] * term.noise).sum()
    }

    /// The sum over modes of their weight times `factor`.
    pub fn weighted(&self, scales: &Scales, factor: impl Fn(&Term) -> f64) -> f64 {
        self.terms.iter().map(|term| term.multiplicity * scales.weigh(&term.sizes) * factor(term)).sum()
    }
}

/// The smallest multiple of `stride` that is at least `count`, for a positive count.
fn round_up(count: i32, stride: i32) -> i32 {
    (count + stride - 1) / stride * stride
}
