//! A linear or logarithmic axis, chosen at run time.

use std::ops::Range;

use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};

use super::labels;

/// Larger values are left out, so that the width of an axis stays finite.
const LARGEST: f64 = 1e150;

#[derive(Clone, Copy, Debug)]
pub(super) struct Scale {
    low: f64,
    high: f64,
    logarithmic: bool,
}

impl Scale {
    /// A scale from `low` to `high`, widened if they are too close to tell apart.
    pub fn new(low: f64, high: f64, logarithmic: bool) -> Self {
        let (low, high) = (low.clamp(-LARGEST, LARGEST), high.clamp(-LARGEST, LARGEST));
        let size = low.abs().max(high.abs());
        if high - low > 1e-9 * size && size > 1.0 / LARGEST {
            return Self { low, high, logarithmic: logarithmic && low > 1.0 / LARGEST };
        }
        let margin = if size > 1.0 / LARGEST { 0.05 * size } else { 1.0 };
        Self { low: low - margin, high: high + margin, logarithmic: false }
    }

    /// A linear scale that just holds `values`.
    pub fn spanning(values: impl IntoIterator<Item = f64>) -> Self {
        let finite = values.into_iter().filter(|value| value.is_finite());
        let extremes = finite.map(|value| (value, value)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
        let (low, high) = extremes.unwrap_or_default();
        Self::new(low, high, false)
    }

    /// A scale that shows the bulk of `values`: logarithmic if they crowd towards zero over decades,
    /// and without far outliers.
    pub fn suiting(mut values: Vec<f64>) -> Self {
        values.retain(|value| value.is_finite());
        values.sort_unstable_by(f64::total_cmp);
        let Some(last) = values.len().checked_sub(1) else { return Self::spanning([]) };
        let quantile = |share: f64| values[(share * last as f64).round() as usize];
        let (low, median, high) = (quantile(0.01), quantile(0.5), quantile(0.99));
        let logarithmic = low > 0.0 && high > 20.0 * low && median - low < 0.2 * (high - low);
        let bulk = Self::new(low, high, logarithmic);
        let end =
            |extreme: f64, inner| if (-0.5..1.5).contains(&bulk.share(extreme)) { extreme } else { inner };
        Self::new(end(values[0], low), end(values[last], high), logarithmic)
    }

    /// The same with a margin of this share of its length at each end.
    pub fn padded(self, share: f64) -> Self {
        Self::new(self.at(-share), self.at(1.0 + share), self.logarithmic)
    }

    /// Where `value` lies: 0 at the low end, 1 at the high end.
    pub fn share(self, value: f64) -> f64 {
        if self.logarithmic {
            (value / self.low).ln() / (self.high / self.low).ln()
        } else {
            (value - self.low) / (self.high - self.low)
        }
    }

    /// The inverse of [`Self::share`].
    pub fn at(self, share: f64) -> f64 {
        if self.logarithmic {
            self.low * (self.high / self.low).powf(share)
        } else {
            self.low + share * (self.high - self.low)
        }
    }

    pub fn contains(self, value: f64) -> bool {
        (self.low..=self.high).contains(&value)
    }

    /// Round values, about `most` at most.
    fn ticks(self, most: usize) -> Vec<f64> {
        if self.logarithmic && self.high > 8.0 * self.low {
            let decades = self.low.log10().floor() as i32..=self.high.log10().ceil() as i32;
            let span = (self.high / self.low).log10();
            let multiples: &[f64] = if 3.0 * span <= most as f64 { &[1.0, 2.0, 5.0] } else { &[1.0] };
            let every = (span / most as f64).ceil() as i32;
            let decades = decades.filter(|decade| decade % every == 0);
            let ticks = decades.flat_map(|decade| multiples.iter().map(move |m| m * 10f64.powi(decade)));
            return ticks.filter(|&tick| (-1e-9..1.0 + 1e-9).contains(&self.share(tick))).collect();
        }
        let least = (self.high - self.low) / most as f64;
        let decade = 10f64.powf(least.log10().floor());
        let step = [1.0, 2.0, 5.0].into_iter().map(|m| m * decade).find(|&step| step >= least);
        let step = step.unwrap_or(10.0 * decade);
        let (first, last) =
            ((self.low / step - 1e-9).ceil() as i64, (self.high / step + 1e-9).floor() as i64);
        (first..=last).map(|multiple| multiple as f64 * step).collect()
    }
}

impl Ranged for Scale {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (from, to): (i32, i32)) -> i32 {
        (f64::from(from) + self.share(*value) * f64::from(to - from)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        match hint.max_num_points() {
            0 => Vec::new(),
            most => self.ticks(most),
        }
    }

    fn range(&self) -> Range<f64> {
        self.low..self.high
    }
}

impl ValueFormatter<f64> for Scale {
    fn format(value: &f64) -> String {
        labels::number(*value, 12)
    }
}
