//! What the columns of a noise curve hold, and the step from them to Hz and 1/Hz.

use super::level::{Level, is_one_sided, is_two_sided};
use crate::batch::input::columns::{Heading, bare, clauses, is_spelt, split_suffix, split_unit, unit_after};
use crate::batch::input::messages::{listed, quoted};
use crate::batch::input::spelling::normalise;
use crate::batch::input::units::{Conversion, Dimension, is_unit};
use crate::error::{Error, Result, require};
use crate::signal::NoiseCurve;

/// The smallest value of an ASD of strain is above this, and that of a PSD is below. The bound lies
/// halfway between LISA's best values, 1e-20 and 1e-40, on a logarithmic scale.
const BETWEEN_ASD_AND_PSD: f64 = 1e-30;

/// Curves of LISA end at 1 or 10 Hz.
const HIGHEST_HERTZ: f64 = 10.0;

const FREQUENCIES: [&str; 6] = ["f", "freq", "freqs", "frequency", "frequencies", "nu"];

pub(super) fn is_frequency(heading: &Heading) -> bool {
    let is_named = FREQUENCIES.iter().any(|name| is_spelt(&heading.name, name, Dimension::Frequency));
    let (units, _) = heading.stated_units(Dimension::Frequency);
    is_named || units.iter().any(|unit| Dimension::Frequency.named_by(unit).is_some())
}

/// The positions of the frequency and of the level. `is_index` says whether the first column counts the rows.
pub(super) fn choose(headings: &[Heading], is_index: bool) -> Result<[usize; 2]> {
    let has_index =
        headings.len() > 2 && !is_frequency(&headings[0]) && (is_index || is_index_name(headings));
    let columns = usize::from(has_index)..headings.len();
    let named = columns.clone().find(|&position| is_frequency(&headings[position]));
    let frequency = named.unwrap_or(columns.start);
    let mut others: Vec<_> = columns.filter(|&position| position != frequency).collect();
    if others.len() > 1 && named.is_some() {
        others.retain(|&position| !Level::mentioned_in(split_unit(&headings[position].name).0).is_empty());
    }
    // A file may give one curve both as a PSD and in other forms.
    let level_at = |position: usize| Level::mentioned_in(split_unit(&headings[position].name).0);
    let densities: Vec<_> =
        others.iter().copied().filter(|&position| level_at(position) == [Level::Psd]).collect();
    if densities.len() == 1 && named.is_some() {
        others = densities;
    }
    let [level] = others[..] else {
        let names = listed(headings.iter().filter(|heading| !heading.name.is_empty()).map(Heading::shown));
        return Err(Error::Input(format!(
            "the curve has {} columns{}, and it needs two: the frequency, and one PSD or ASD",
            headings.len(),
            if names.is_empty() { names } else { format!(" ({names})") }
        )));
    };
    Ok([frequency, level])
}

fn is_index_name(headings: &[Heading]) -> bool {
    matches!(bare(&headings[0].name).as_str(), "" | "index" | "unnamed0") && !headings[1].name.is_empty()
}

/// The curve through `points`, whose two columns have these `headings`. `sentences` may say more about them.
pub(super) fn curve(
    mut points: Vec<(f64, f64)>,
    [frequency, level]: [&Heading; 2],
    sentences: &[String],
) -> Result<NoiseCurve> {
    for heading in [frequency, level] {
        let name = normalise(&heading.name);
        require!(
            !["log", "ln", "lg", "omegagw", "h2omega", "fsn", "fsh", "fpsd"]
                .iter()
                .any(|start| name.starts_with(start)),
            "column {} cannot be converted: give the frequency itself, and a PSD or an ASD",
            heading.shown()
        );
    }
    let to_hertz = frequency_conversion(frequency, sentences)?;
    trim(&mut points);
    let smallest = points.iter().map(|point| point.1).fold(f64::INFINITY, f64::min);
    let sides = sides(level, sentences)?;
    let (level, conversion) = level_of(level, sentences, smallest)?;
    for (frequency, value) in &mut points {
        *frequency = to_hertz.apply(*frequency);
        let converted = conversion.apply(*value);
        // The square keeps the sign, so that a negative value is still refused.
        *value = sides
            * match level {
                Level::Psd => converted,
                Level::Asd => converted * converted.abs(),
                Level::Strain => converted * converted.abs() / *frequency,
            };
    }
    NoiseCurve::from_points(points)
}

/// The factor that makes the PSD one-sided.
fn sides(level: &Heading, sentences: &[String]) -> Result<f64> {
    if is_two_sided(&level.name) {
        return Ok(2.0);
    }
    let is_settled = is_one_sided(&level.name) || sentences.iter().any(|sentence| is_one_sided(sentence));
    require!(
        is_settled || !sentences.iter().any(|sentence| is_two_sided(sentence)),
        "a comment speaks of a two-sided density: say which this is, as in the header \"f,PSD (two-sided)\""
    );
    Ok(1.0)
}

/// Puts the points in rising order, and drops those at f = 0 and the infinite levels at both ends.
fn trim(points: &mut Vec<(f64, f64)>) {
    if points.is_sorted_by(|one, next| one.0 > next.0) {
        points.reverse();
    }
    while points.pop_if(|point| point.1 == f64::INFINITY).is_some() {}
    let deaf = points.iter().take_while(|point| point.0 == 0.0 || point.1 == f64::INFINITY).count();
    points.drain(..deaf);
}

fn frequency_conversion(heading: &Heading, sentences: &[String]) -> Result<Conversion> {
    if heading.has_unit(Dimension::Frequency) {
        return heading.conversion(Dimension::Frequency);
    }
    // In freqmHz, nothing stands between the name and its unit.
    if let Some(unit) =
        FREQUENCIES.iter().find_map(|name| unit_after(&heading.name, name, Dimension::Frequency))
    {
        return Conversion::to_hertz(&heading.name, unit);
    }
    require!(
        !bare(&heading.name).starts_with("omega"),
        "column {} may be an angular frequency: state its unit, as in \"omega [rad/s]\"",
        heading.shown()
    );
    let mut heading = Heading::new("frequency");
    for clause in sentences.iter().flat_map(|sentence| clauses(sentence)) {
        if Dimension::Frequency.named_by(&clause.unit).is_some() {
            require!(
                !clause.is_doubtful || Dimension::Frequency.named_by(&clause.unit) == Some(Conversion::NONE),
                "a comment mentions {}: state the unit in the header, as in \"f [Hz]\"",
                quoted(&clause.unit)
            );
            heading.state_unit(&clause.unit);
        }
    }
    heading.conversion(Dimension::Frequency)
}

/// What the column of levels holds. Its unit and its name decide, and then the `sentences`.
fn level_of(heading: &Heading, sentences: &[String], smallest: f64) -> Result<(Level, Conversion)> {
    let heading = Heading { name: without_remark(&heading.name), ..heading.clone() };
    let stem = split_unit(&heading.name).0;
    let suffix = split_suffix(stem, Dimension::Asd).or_else(|| split_suffix(stem, Dimension::Psd));
    let by_name = Level::mentioned_in(suffix.map_or(stem, |(start, _)| start)).first().copied();
    let stated = [Dimension::Asd, Dimension::Psd].map(|dimension| heading.stated_units(dimension).0).concat();
    let by_unit = stated.iter().find_map(|unit| Level::with_unit(unit)).map(|(level, _)| level);
    if let Some(level) = by_name.or(by_unit) {
        return Ok((level, heading.conversion(level.dimension())?));
    }
    let conversion = heading.conversion(Dimension::Psd)?;

    // A title may tell what the curve was made from, so it counts only if the values agree with it.
    let units = sentences.iter().flat_map(|sentence| clauses(sentence));
    let by_units: Vec<_> = units.filter_map(|clause| Level::with_unit(&clause.unit)).collect();
    let by_words = sentences.iter().flat_map(|sentence| Level::mentioned_in(sentence));
    let mut said = by_units.into_iter().chain(by_words.map(|level| (level, conversion)));
    let agrees = |&(level, unit): &(Level, Conversion)| {
        (level == Level::Psd) == (unit.apply(smallest) < BETWEEN_ASD_AND_PSD)
    };
    Ok(said.find(agrees).unwrap_or((Level::Psd, conversion)))
}

/// Opens round brackets that hold no unit, as in `sqrt(Sn)`, `Sn(f)` and `PSD (one-sided)`.
fn without_remark(name: &str) -> String {
    let name = &name.replace("^(1/2)", "^1/2");
    let rest = split_unit(name).1.and_then(|rest| rest.strip_prefix('('));
    let inside = rest.and_then(|rest| rest.split(')').next());
    let is_words = |text: &&str| text.chars().all(|c| c.is_alphabetic() || " -_,*".contains(c));
    match inside.filter(is_words) {
        Some(words) if words != "dB" && !is_unit(words) => name.replacen('(', " ", 1).replacen(')', " ", 1),
        _ => name.clone(),
    }
}

/// The curve through points whose frequencies and levels are in these two `units`. An empty unit is Hz or
/// 1/Hz, and a unit such as `1/sqrt(Hz)` makes the levels an ASD.
///
/// An array keeps its name through arithmetic. So `names` such as `f [mHz]` and `ASD` count only if the
/// values are too large for LISA's frequencies in Hz, or for a PSD.
pub fn noise_curve_in_units(
    points: Vec<(f64, f64)>,
    units: [&str; 2],
    names: [&str; 2],
) -> Result<NoiseCurve> {
    let [frequency, level] = names;
    let is_amplitude = points.iter().all(|point| point.1 > BETWEEN_ASD_AND_PSD);
    let is_named = is_amplitude && !Level::mentioned_in(level).is_empty();
    let is_unconverted = units[0].is_empty() && points.iter().any(|point| point.0 > HIGHEST_HERTZ);
    let frequency =
        if is_unconverted && is_frequency(&Heading::new(frequency)) { frequency } else { "frequencies" };
    let mut headings = [frequency, if is_named { level } else { "densities" }].map(Heading::new);
    for (heading, unit) in headings.iter_mut().zip(units) {
        heading.state_unit(unit);
    }
    curve(points, headings.each_ref(), &[])
}
