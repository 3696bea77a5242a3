//! A linear or logarithmic axis, chosen at run time.

use std::ops::Range;

use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};

use super::labels;

/// Larger values are left out, so that the width of an axis stays finite.
const LARGEST: f64 = 1e150;

/// Numbers that differ by less than this share are taken as equal, since rounding may have parted them.
const ROUNDING: f64 = 1e-9;

/// The bulk of some values leaves out this share of them at each end.
const TAIL: f64 = 0.01;

/// An axis is logarithmic if the bulk spans more than this ratio, and half of the values lie within this
/// share of its low end. Both numbers only affect the look of a picture.
const LOGARITHMIC_RATIO: f64 = 20.0;
const CROWDED_SHARE: f64 = 0.2;

/// An extreme value is shown if it lies within half of the bulk's length from the bulk.
const NEAR_BULK: Range<f64> = -0.5..1.5;

/// A logarithmic axis that spans less than this ratio has too few powers of ten to get its ticks from them.
const RATIO_FOR_DECADES: f64 = 8.0;

/// The first digits of the round numbers at which ticks stand.
const ROUND_DIGITS: [f64; 3] = [1.0, 2.0, 5.0];

#[derive(Clone, Copy, Debug)]
pub(super) struct Scale {
    low: f64,
    high: f64,
    logarithmic: bool,
}

impl Scale {
    /// A scale from `low` to `high`, widened if they are too close to tell apart.
    pub fn new(low: f64, high: f64, logarithmic: bool) -> Self {
        let low = low.clamp(-LARGEST, LARGEST);
        let high = high.clamp(-LARGEST, LARGEST);
        let size = low.abs().max(high.abs());
        if high - low > ROUNDING * size && size > 1.0 / LARGEST {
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
        let low = quantile(TAIL);
        let high = quantile(1.0 - TAIL);
        let is_crowded = quantile(0.5) - low < CROWDED_SHARE * (high - low);
        let logarithmic = low > 0.0 && high > LOGARITHMIC_RATIO * low && is_crowded;
        let bulk = Self::new(low, high, logarithmic);
        let end =
            |extreme: f64, inner| if NEAR_BULK.contains(&bulk.share(extreme)) { extreme } else { inner };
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

    /// Round values at which to put ticks. There are not many more than `most`.
    fn ticks(self, most: usize) -> Vec<f64> {
        if self.logarithmic && self.high > RATIO_FOR_DECADES * self.low {
            self.ticks_by_decades(most as f64)
        } else {
            self.equally_spaced_ticks(most as f64)
        }
    }

    fn ticks_by_decades(self, most: f64) -> Vec<f64> {
        let span = (self.high / self.low).log10();
        let has_room_for_digits = ROUND_DIGITS.len() as f64 * span <= most;
        let digits = if has_room_for_digits { &ROUND_DIGITS[..] } else { &[1.0] };
        let decades_per_tick = (span / most).ceil() as i32;
        let decades = self.low.log10().floor() as i32..=self.high.log10().ceil() as i32;
        let mut ticks = Vec::new();
        for decade in decades.filter(|decade| decade % decades_per_tick == 0) {
            ticks.extend(digits.iter().map(|digit| digit * 10f64.powi(decade)));
        }
        ticks.retain(|&tick| (-ROUNDING..1.0 + ROUNDING).contains(&self.share(tick)));
        ticks
    }

    fn equally_spaced_ticks(self, most: f64) -> Vec<f64> {
        let least_step = (self.high - self.low) / most;
        let decade = 10f64.powf(least_step.log10().floor());
        let step = ROUND_DIGITS.into_iter().map(|digit| digit * decade).find(|&step| step >= least_step);
        let step = step.unwrap_or(10.0 * decade);
        let first = (self.low / step - ROUNDING).ceil() as i64;
        let last = (self.high / step + ROUNDING).floor() as i64;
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
