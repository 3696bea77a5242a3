//! An axis whose spacing is chosen at run time.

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

/// Values that are this much smaller than the top of the bulk do not stretch a logarithmic axis. If they
/// and those of the other sign are more than this share of all values, the axis is linear.
const NEGLIGIBLE: f64 = 1e-9;
const MOST_NEGLIGIBLE: f64 = 0.25;

/// An extreme value is shown if it lies within half of the bulk's length from the bulk.
const NEAR_BULK: Range<f64> = -0.5..1.5;

/// A logarithmic axis that spans less than this ratio has too few powers of ten to get its ticks from them.
const RATIO_FOR_DECADES: f64 = 8.0;

/// On a linear axis, a curve looks flat beside one that is this many times as large.
const FLATTENING_RATIO: f64 = 30.0;

/// An axis that is logarithmic on both sides of zero has about this many decades on each, at most.
const SIGNED_DECADES: i32 = 4;

/// The first digits of the round numbers at which ticks stand.
const ROUND_DIGITS: [f64; 3] = [1.0, 2.0, 5.0];

/// The ticks of an axis of spins, and those that a wide one has too.
const SPIN_TICKS: [f64; 5] = [-0.99, -0.9, 0.0, 0.9, 0.99];
const MORE_SPIN_TICKS: [f64; 4] = [-0.999, -0.5, 0.5, 0.999];
const TICKS_OF_WIDE_AXIS: usize = 7;

/// Spins get an axis of their own kind if one of them is faster than this.
const FAST_SPIN: f64 = 0.95;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Spacing {
    Linear,
    Logarithmic,
    /// Linear in artanh a, which spreads out the spins near ±1.
    Spin,
    /// Linear in arsinh(value/unit): linear within this unit of zero, and logarithmic beyond.
    Signed(f64),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Scale {
    low: f64,
    high: f64,
    spacing: Spacing,
}

impl Scale {
    /// A scale from `low` to `high`, widened if they are too close to tell apart.
    pub fn new(low: f64, high: f64, logarithmic: bool) -> Self {
        let low = low.clamp(-LARGEST, LARGEST);
        let high = high.clamp(-LARGEST, LARGEST);
        let size = low.abs().max(high.abs());
        if high - low > ROUNDING * size && size > 1.0 / LARGEST {
            let spacing =
                if logarithmic && low > 1.0 / LARGEST { Spacing::Logarithmic } else { Spacing::Linear };
            return Self { low, high, spacing };
        }
        let margin = if size > 1.0 / LARGEST { 0.05 * size } else { 1.0 };
        Self { low: low - margin, high: high + margin, spacing: Spacing::Linear }
    }

    /// A linear scale that just holds `values`.
    pub fn spanning(values: impl IntoIterator<Item = f64>) -> Self {
        let finite = values.into_iter().filter(|value| value.is_finite());
        let extremes = finite.map(|value| (value, value)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
        let (low, high) = extremes.unwrap_or_default();
        Self::new(low, high, false)
    }

    /// A logarithmic scale that just holds the positive `values`.
    pub fn logarithmic_spanning(values: Vec<f64>) -> Self {
        let Self { low, high, .. } = Self::spanning(values.into_iter().filter(|&value| value > 0.0));
        Self::new(low, high, true)
    }

    /// A logarithmic scale that shows the bulk of the positive `values`, without far outliers.
    pub fn logarithmic_for(mut values: Vec<f64>) -> Self {
        values.retain(|&value| value > 0.0);
        Sorted::new(values).scale(true)
    }

    /// A scale that just holds these `curves`, which may cross zero. If the largest would flatten the
    /// smallest, it is logarithmic on both sides of zero.
    pub fn of_curves(curves: &[Vec<f64>]) -> Self {
        let linear = Self::spanning(curves.concat());
        let peaks = Sorted::new(curves.iter().map(|curve| peak(curve)).collect());
        let largest = peaks.quantile(1.0);
        let smallest = peaks.quantile(0.0).max(largest / 10f64.powi(SIGNED_DECADES));
        if largest <= FLATTENING_RATIO * smallest {
            return linear;
        }
        Self { spacing: Spacing::Signed(10f64.powf(smallest.log10().floor())), ..linear }
    }

    /// A scale that just holds these spins of the primary.
    pub fn of_spins(spins: Vec<f64>) -> Self {
        let linear = Self::spanning(spins);
        let fastest = linear.high.max(-linear.low);
        let has_ticks = linear.spin_ticks(false).len() > 1;
        if (FAST_SPIN..1.0).contains(&fastest) && has_ticks {
            Self { spacing: Spacing::Spin, ..linear }
        } else {
            linear
        }
    }

    /// A scale that shows the bulk of `values`, without far outliers. It is logarithmic if nearly all have
    /// one sign, and they crowd towards zero over decades.
    pub fn suiting(mut values: Vec<f64>) -> Self {
        values.retain(|value| value.is_finite());
        for sign in [1.0, -1.0] {
            let sizes = Sorted::new(values.iter().map(|value| sign * value).collect());
            let Some(scale) = sizes.logarithmic_scale() else { continue };
            return if sign > 0.0 { scale } else { scale.mirrored() };
        }
        Sorted::new(values).scale(false)
    }

    /// The scale of the same values with the other sign.
    fn mirrored(self) -> Self {
        Self { low: -self.high, high: -self.low, ..self }
    }

    fn is_negative_logarithmic(self) -> bool {
        self.spacing == Spacing::Logarithmic && self.high < 0.0
    }

    /// The same with a margin of this share of its length at each end.
    pub fn padded(self, share: f64) -> Self {
        self.with_ends(self.at(-share), self.at(1.0 + share))
    }

    /// The same, made longer if it does not hold `value`.
    pub fn including(self, value: f64) -> Self {
        self.with_ends(self.low.min(value), self.high.max(value))
    }

    fn with_ends(self, low: f64, high: f64) -> Self {
        match self.spacing {
            Spacing::Spin | Spacing::Signed(_) => Self { low, high, ..self },
            _ if self.is_negative_logarithmic() => Self::new(-high, -low, true).mirrored(),
            spacing => Self::new(low, high, spacing == Spacing::Logarithmic),
        }
    }

    /// Where `value` lies: 0 at the low end, 1 at the high end.
    pub fn share(self, value: f64) -> f64 {
        match self.spacing {
            Spacing::Linear => (value - self.low) / (self.high - self.low),
            // A value of the wrong sign lies beyond zero, which is infinitely far away.
            Spacing::Logarithmic if value / self.low < 0.0 => -self.low.signum() * f64::INFINITY,
            Spacing::Logarithmic => (value / self.low).ln() / (self.high / self.low).ln(),
            Spacing::Signed(unit) => {
                let [value, low, high] = [value, self.low, self.high].map(|value| (value / unit).asinh());
                (value - low) / (high - low)
            }
            Spacing::Spin => (value.atanh() - self.low.atanh()) / (self.high.atanh() - self.low.atanh()),
        }
    }

    /// The inverse of [`Self::share`].
    pub fn at(self, share: f64) -> f64 {
        match self.spacing {
            Spacing::Linear => self.low + share * (self.high - self.low),
            Spacing::Logarithmic => self.low * (self.high / self.low).powf(share),
            Spacing::Signed(unit) => {
                let [low, high] = [self.low, self.high].map(|end| (end / unit).asinh());
                unit * (low + share * (high - low)).sinh()
            }
            Spacing::Spin => (self.low.atanh() + share * (self.high.atanh() - self.low.atanh())).tanh(),
        }
    }

    /// Which of this many equal `bins` holds `value`, if any does.
    pub fn bin(self, value: f64, bins: usize) -> Option<usize> {
        let share = self.share(value);
        (0.0..1.0).contains(&share).then_some((share * bins as f64) as usize)
    }

    pub fn contains(self, value: f64) -> bool {
        (self.low..=self.high).contains(&value)
    }

    /// Round values at which to put ticks. There are not many more than `most`.
    fn ticks(self, most: usize) -> Vec<f64> {
        match self.spacing {
            Spacing::Signed(unit) => self.signed_ticks(unit),
            Spacing::Spin => self.spin_ticks(most >= TICKS_OF_WIDE_AXIS),
            _ if self.is_negative_logarithmic() => {
                self.mirrored().ticks(most).iter().map(|tick| -tick).collect()
            }
            _ if self.has_decades() => self.ticks_by_decades(most as f64),
            _ => self.equally_spaced_ticks(most as f64),
        }
    }

    fn spin_ticks(self, is_wide: bool) -> Vec<f64> {
        let more = if is_wide { &MORE_SPIN_TICKS[..] } else { &[] };
        SPIN_TICKS.iter().chain(more).copied().filter(|&tick| self.contains(tick)).collect()
    }

    fn signed_ticks(self, unit: f64) -> Vec<f64> {
        let sizes = (0..=SIGNED_DECADES + 1).map(|decade| unit * 10f64.powi(decade));
        sizes.flat_map(|size| [-size, size]).chain([0.0]).filter(|&tick| self.contains(tick)).collect()
    }

    fn has_decades(self) -> bool {
        self.spacing == Spacing::Logarithmic
            && (self.high / self.low).max(self.low / self.high) > RATIO_FOR_DECADES
    }

    fn ticks_by_decades(self, most: f64) -> Vec<f64> {
        let span = (self.high / self.low).log10();
        let has_room_for_digits = ROUND_DIGITS.len() as f64 * span <= most;
        let digits = match has_room_for_digits {
            true => &ROUND_DIGITS[..],
            // Less than two decades may hold only one power of ten, which would not show the scale.
            false if span < 2.0 => &[1.0, 3.0],
            false => &[1.0],
        };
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

fn peak(curve: &[f64]) -> f64 {
    curve.iter().map(|value| value.abs()).fold(0.0, f64::max)
}

/// Finite values in rising order.
struct Sorted(Vec<f64>);

impl Sorted {
    fn new(mut values: Vec<f64>) -> Self {
        values.retain(|value| value.is_finite());
        values.sort_unstable_by(f64::total_cmp);
        Self(values)
    }

    /// It is 0 if there are no values.
    fn quantile(&self, share: f64) -> f64 {
        let last = self.0.len().saturating_sub(1);
        self.0.get((share * last as f64).round() as usize).copied().unwrap_or(0.0)
    }

    /// The scale of the bulk, and of the extremes that are near it.
    fn scale(&self, logarithmic: bool) -> Scale {
        let low = self.quantile(TAIL);
        let high = self.quantile(1.0 - TAIL);
        let bulk = Scale::new(low, high, logarithmic);
        let end =
            |extreme: f64, inner| if NEAR_BULK.contains(&bulk.share(extreme)) { extreme } else { inner };
        Scale::new(end(self.quantile(0.0), low), end(self.quantile(1.0), high), logarithmic)
    }

    /// A logarithmic scale of the positive values, if that suits them.
    fn logarithmic_scale(&self) -> Option<Scale> {
        let floor = NEGLIGIBLE * self.quantile(1.0 - TAIL).max(0.0);
        let left_out = self.0.partition_point(|&value| value <= floor);
        let are_few = left_out as f64 <= MOST_NEGLIGIBLE * self.0.len() as f64;
        // A sizeable value of the other sign must not vanish from the picture.
        let have_one_sign = -self.quantile(TAIL) <= TAIL * self.quantile(1.0 - TAIL);
        let kept = Self(self.0[left_out..].to_vec());
        let low = kept.quantile(TAIL);
        let high = kept.quantile(1.0 - TAIL);
        let is_crowded = kept.quantile(0.5) - low < CROWDED_SHARE * (high - low);
        (are_few && have_one_sign && high > LOGARITHMIC_RATIO * low && is_crowded).then(|| kept.scale(true))
    }
}

impl Ranged for Scale {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (from, to): (i32, i32)) -> i32 {
        (f64::from(from) + self.share(*value).clamp(-1.0, 2.0) * f64::from(to - from)).round() as i32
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
    fn format_ext(&self, value: &f64) -> String {
        if self.has_decades() { labels::rounded(*value, 1) } else { labels::number(*value, 12) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn decades(count: i32) -> Vec<f64> {
        (0..4 * count).map(|step| 10f64.powf(-0.25 * f64::from(step))).collect()
    }

    #[test]
    fn rounding_noise_does_not_stretch_an_axis() {
        for noise in [1e-35, -1e-35, 0.0] {
            let scale = Scale::suiting([decades(5), vec![noise; 3]].concat());
            assert!(scale.has_decades() && scale.low > 1e-5 && scale.high == 1.0, "{scale:?}");
            assert!(scale.share(noise) < 0.0);
            let mostly_noise = Scale::suiting([decades(5), vec![noise; 30]].concat());
            assert_eq!(mostly_noise.spacing, Spacing::Linear);
        }
    }

    #[test]
    fn a_large_curve_does_not_flatten_a_small_one() {
        let scale = Scale::of_curves(&[vec![0.0, 2000.0], vec![0.0, -3.0]]).padded(0.1);
        assert!(scale.share(0.0) - scale.share(-3.0) > 0.1);
        assert!((scale.at(scale.share(7.0)) - 7.0).abs() < 1e-12);
        assert_eq!(scale.ticks(8), [-1.0, 1.0, 10.0, 100.0, 1000.0, 0.0]);
    }

    #[test]
    fn negative_values_get_the_mirror_image_of_the_axis_of_positive_ones() {
        let positive = Scale::suiting(decades(5)).padded(0.1);
        let negative = Scale::suiting(decades(5).iter().map(|value| -value).collect()).padded(0.1);
        assert!((positive.share(0.01) + negative.share(-0.01) - 1.0).abs() < 1e-12);
        assert_eq!(negative.ticks(8), Vec::from_iter(positive.ticks(8).iter().map(|tick| -tick)));
        assert!(negative.share(0.0) > 1.0 && negative.share(1.0) > 1.0);
    }
}
