//! The distributions of a survey's errors.

use super::colours::{DEEP_BLUE, GREY, VERMILION};
use super::detections::Detections;
use super::figure::{self, Area, Drawn};
use super::scale::Scale;
use super::{labels, marks};
use crate::error::Result;
use crate::inspiral::Flags;

/// What one panel shows.
struct Quantity {
    field: &'static str,
    /// The field by which it is divided, for a relative error.
    divisor: Option<&'static str>,
    label: &'static str,
    /// Whether it is about the secondary's spin, so that the value 1 decides.
    is_about_spin: bool,
}

const fn plain(field: &'static str, label: &'static str) -> Quantity {
    Quantity { field, divisor: None, label, is_about_spin: false }
}

const fn relative(field: &'static str, divisor: &'static str, label: &'static str) -> Quantity {
    Quantity { divisor: Some(divisor), ..plain(field, label) }
}

const fn of_spin(field: &'static str, label: &'static str) -> Quantity {
    Quantity { is_about_spin: true, ..plain(field, label) }
}

const QUANTITIES: [Quantity; 9] = [
    relative("sigma_m1", "m1", "primary mass, σ(m₁)/m₁"),
    relative("sigma_m2", "m2", "secondary mass, σ(m₂)/m₂"),
    plain("sigma_a", "primary spin, σ(a)"),
    plain("sigma_e0", "initial eccentricity, σ(e₀)"),
    relative("sigma_distance", "distance", "distance, σ(D)/D"),
    plain("sky_area", "area on the sky (square degrees)"),
    plain("snr_sky", "signal-to-noise ratio"),
    of_spin("sigma_chi2", "secondary spin, σ(χ₂)"),
    of_spin("spin_bias", "bias from an ignored χ₂ = 1 (in σ)"),
];

/// About this many rows choose the axis and give the median; then all rows are counted.
const ROWS_FOR_SCALES: u64 = 100_000;

/// The number of bins grows as the root of the number of rows, within these limits.
const FEWEST_BINS: usize = 10;
const MOST_BINS: usize = 50;

/// The height of a panel over that of its tallest bar. The room above the bars is for the median.
const HEADROOM: f64 = 1.25;

const PANEL_SIZE: (u32, u32) = (680, 440);

impl Quantity {
    /// Calls `visit` with each row's value, and with whether it is rough. A held parameter has no value.
    fn scan(&self, detections: &Detections, mut visit: impl FnMut(f64, bool)) -> Result<()> {
        let fields: Vec<_> = [self.field].into_iter().chain(self.divisor).collect();
        detections.scan(&fields, |values, flags| {
            let value = values[0] / values.get(1).unwrap_or(&1.0);
            if value > 0.0 {
                visit(value, flags.contains(Flags::ROUGH_ERRORS));
            }
        })
    }
}

struct Distribution {
    quantity: &'static Quantity,
    scale: Scale,
    median: f64,
    /// The rows in each bin.
    all: Vec<u64>,
    /// Those of them whose errors are not rough.
    sound: Vec<u64>,
    outside: u64,
}

impl Distribution {
    /// It is `None` if no row has a value.
    fn new(quantity: &'static Quantity, detections: &Detections) -> Result<Option<Self>> {
        let stride = detections.count.div_ceil(ROWS_FOR_SCALES);
        let mut sample = Vec::new();
        let mut seen = 0;
        quantity.scan(detections, |value, _| {
            if seen % stride == 0 {
                sample.push(value);
            }
            seen += 1;
        })?;
        sample.sort_unstable_by(f64::total_cmp);
        let Some(&median) = sample.get(sample.len() / 2) else { return Ok(None) };
        let bins = (3 * sample.len().isqrt() / 2).clamp(FEWEST_BINS, MOST_BINS);
        let mut scale = Scale::logarithmic_for(sample);
        if quantity.is_about_spin {
            scale = scale.including(1.0).padded(0.04);
        }
        let mut distribution = Self {
            quantity,
            scale: scale.padded(1e-4),
            median,
            all: vec![0; bins],
            sound: vec![0; bins],
            outside: 0,
        };
        quantity.scan(detections, |value, is_rough| distribution.count(value, is_rough))?;
        Ok(Some(distribution))
    }

    fn count(&mut self, value: f64, is_rough: bool) {
        let Some(bin) = self.scale.bin(value, self.all.len()) else {
            self.outside += 1;
            return;
        };
        self.all[bin] += 1;
        self.sound[bin] += u64::from(!is_rough);
    }

    fn draw(&self, area: &Area) -> Drawn {
        let top = HEADROOM * self.all.iter().copied().max().unwrap_or(0).max(5) as f64;
        let sources = match self.outside {
            0 => "sources".into(),
            outside => format!("sources ({outside} off the axis)"),
        };
        let counts = Scale::new(0.0, top, false);
        let chart = figure::axes(area, (self.scale, self.quantity.label), (counts, &sources))?;
        let colour = if self.quantity.is_about_spin { VERMILION } else { DEEP_BLUE };
        marks::bars(&chart, self.scale, &self.all, GREY)?;
        marks::bars(&chart, self.scale, &self.sound, colour)?;
        if self.quantity.is_about_spin {
            marks::threshold(&chart, [(1.0, 0.0), (1.0, top)])?;
        }
        figure::corner_note(&chart, &format!("median {}", labels::rounded(self.median, 2)))
    }
}

pub(super) fn draw(detections: &Detections) -> Result<String> {
    let mut distributions = Vec::new();
    for quantity in &QUANTITIES {
        distributions.extend(Distribution::new(quantity, detections)?);
    }
    let mut title = format!("What LISA measures: {}", detections.description());
    if distributions.iter().any(|distribution| distribution.all != distribution.sound) {
        title += "; rough errors in grey";
    }
    let cut = detections.cut;
    let note =
        (cut > 0).then(|| format!("Among them are {cut} cut at the table's edge, so shorter than asked for"));
    figure::panels(&title, note.as_slice(), distributions.len(), 3, PANEL_SIZE, |position, area| {
        distributions[position].draw(area)
    })
}
