//! What a population says about one column: a number, a distribution or a grid axis.

use toml::Value;

use super::distribution::{Bounds, Distribution};
use super::grid::Axis;
use crate::batch::column::Column;
use crate::batch::input::messages::quoted;
use crate::batch::input::spelling::{closest, normalise};
use crate::error::{Error, Result, require};

/// The most rows that a population, and so one axis of a grid, can have.
pub(super) const MAX_ROWS: u64 = 1_000_000_000_000;

/// Below this, a float holds every whole number exactly, so `count = 1e6` can be trusted.
const MAX_WHOLE_FLOAT: f64 = 1e15;

/// Each kind of column, and how it is written.
const KINDS: [(&str, &str); 9] = [
    ("uniform", "{ uniform = [low, high] }"),
    ("log_uniform", "{ log_uniform = [low, high] }"),
    ("normal", "{ normal = [mean, deviation], bounds = [low, high] }"),
    ("log_normal", "{ log_normal = [median, deviation], bounds = [low, high] }"),
    ("power_law", "{ power_law = index, bounds = [low, high] }"),
    ("choice", "{ choice = [value, value, ...], weights = [weight, weight, ...] }"),
    ("comoving_volume", "{ comoving_volume = [low, high] }"),
    ("linspace", "{ linspace = [first, last, points] }"),
    ("logspace", "{ logspace = [first, last, points] }"),
];

pub(super) enum Values {
    Fixed(f64),
    Drawn(Distribution),
    Grid(Axis),
}

/// The error for a name that is none of the `known` ones.
fn unknown(what: &str, name: &str, known: &[&str]) -> Error {
    let advice = match closest(name, known.iter().copied()) {
        Some(likely) => format!("did you mean {likely}?"),
        None => format!("use one of {}", known.join(", ")),
    };
    Error::Input(format!("unknown {what} {}: {advice}", quoted(name)))
}

fn number(value: &Value) -> Option<f64> {
    value.as_float().or(value.as_integer().map(|integer| integer as f64))
}

fn numbers(value: &Value) -> Option<Vec<f64>> {
    value.as_array()?.iter().map(number).collect()
}

pub(super) fn whole_number(value: &Value, low: u64, high: u64) -> Result<u64> {
    let from_float =
        value.as_float().filter(|x| x.fract() == 0.0 && x.abs() < MAX_WHOLE_FLOAT).map(|x| x as i64);
    let whole = value.as_integer().or(from_float).and_then(|integer| u64::try_from(integer).ok());
    whole
        .filter(|whole| (low..=high).contains(whole))
        .ok_or_else(|| Error::Input(format!("{} is not a whole number from {low} to {high}", shown(value))))
}

fn shown(value: &Value) -> String {
    match value {
        Value::String(text) => format!("the text {}", quoted(text)),
        other => quoted(&other.to_string()),
    }
}

/// The columns that the key `orientation` stands for, each with its distribution.
pub(super) fn orientation(value: &Value) -> Result<Vec<(Column, Distribution)>> {
    let is_isotropic = value.as_str().is_some_and(|text| normalise(text) == "isotropic");
    require!(is_isotropic, "{} is not allowed: write orientation = \"isotropic\"", shown(value));
    Ok(vec![
        (Column::QS, Distribution::PolarAngle),
        (Column::PhiS, Distribution::full_turn()),
        (Column::QK, Distribution::PolarAngle),
        (Column::PhiK, Distribution::full_turn()),
        (Column::PhaseR0, Distribution::full_turn()),
        (Column::PhasePhi0, Distribution::full_turn()),
    ])
}

/// Reads what a population gives for `column`.
pub(super) fn values(column: Column, value: &Value) -> Result<Values> {
    if let Some(fixed) = number(value) {
        require!(fixed.is_finite(), "{fixed} is not a finite number");
        return Ok(Values::Fixed(fixed));
    }
    let Some(table) = value.as_table() else {
        let value = shown(value);
        return Err(Error::Input(format!(
            "{value} is neither a number nor a table such as {{ choice = [1, 2] }}"
        )));
    };
    let mut bounds = None;
    let mut weights = None;
    let mut kinds = Vec::new();
    for (key, arguments) in table {
        match KINDS.iter().find(|(kind, _)| normalise(kind) == normalise(key)) {
            Some(&(kind, form)) => kinds.push((kind, form, arguments)),
            None if normalise(key) == "bounds" => bounds = Some(arguments),
            None if normalise(key) == "weights" => weights = Some(arguments),
            None if kinds.is_empty() => {
                return Err(unknown("distribution", key, &KINDS.map(|(kind, _)| kind)));
            }
            None => return Err(Error::Input(format!("unknown key {}: write {}", quoted(key), kinds[0].1))),
        }
    }
    let [(kind, form, arguments)] = kinds[..] else {
        return Err(Error::Input(format!("give exactly one of {}", KINDS.map(|(kind, _)| kind).join(", "))));
    };
    let entry = Entry { whole: value, kind, form, arguments, bounds, weights };
    if weights.is_some() && kind != "choice" {
        return Err(entry.wrong_form());
    }
    require!(
        kind != "comoving_volume" || column == Column::Redshift,
        "comoving_volume draws redshifts: write redshift = {form}"
    );
    match (kind, bounds) {
        ("linspace" | "logspace", None) => entry.axis(column).map(Values::Grid),
        _ => entry.distribution().map(Values::Drawn),
    }
}

/// A table such as `{ power_law = -2, bounds = [1, 10] }`, taken apart.
struct Entry<'a> {
    whole: &'a Value,
    kind: &'static str,
    /// How a table of this kind is written.
    form: &'static str,
    arguments: &'a Value,
    bounds: Option<&'a Value>,
    weights: Option<&'a Value>,
}

impl Entry<'_> {
    fn distribution(&self) -> Result<Distribution> {
        let arguments = self.arguments;
        match (self.kind, self.bounds) {
            ("uniform", None) => Distribution::uniform(self.interval(arguments)?),
            ("log_uniform", None) => Distribution::power_law(-1.0, self.interval(arguments)?),
            ("normal", None) => Distribution::normal(self.pair(arguments)?, Bounds::NONE),
            ("normal", Some(bounds)) => Distribution::normal(self.pair(arguments)?, self.interval(bounds)?),
            ("log_normal", None) => Distribution::log_normal(self.pair(arguments)?, Bounds::POSITIVE),
            ("log_normal", Some(bounds)) => {
                Distribution::log_normal(self.pair(arguments)?, self.interval(bounds)?)
            }
            ("comoving_volume", None) => Distribution::comoving_volume(self.interval(arguments)?),
            ("power_law", Some(bounds)) => {
                let index = number(arguments).ok_or_else(|| self.wrong_form())?;
                Distribution::power_law(index, self.interval(bounds)?)
            }
            ("choice", None) => self.choice(),
            _ => Err(self.wrong_form()),
        }
    }

    fn choice(&self) -> Result<Distribution> {
        let choices = numbers(self.arguments).unwrap_or_default();
        if choices.is_empty() || !choices.iter().all(|choice| choice.is_finite()) {
            return Err(self.wrong_form());
        }
        let Some(weights) = self.weights else { return Ok(Distribution::Choice(choices)) };
        let weights = numbers(weights).ok_or_else(|| self.wrong_form())?;
        Distribution::weighted_choice(&choices, &weights)
    }

    fn axis(&self, column: Column) -> Result<Axis> {
        let Some(&[first, last, _]) = numbers(self.arguments).as_deref() else {
            return Err(self.wrong_form());
        };
        let points = whole_number(&self.arguments[2], 1, MAX_ROWS)?;
        let logarithmic = self.kind == "logspace";
        require!((last - first).is_finite(), "the ends {first:?} and {last:?} must be finite");
        require!(
            !logarithmic || first.min(last) > 0.0,
            "the ends {first:?} and {last:?} must be positive (the values, not their logarithms)"
        );
        Ok(Axis { column: column.name().into(), first, last, points, logarithmic })
    }

    fn pair(&self, value: &Value) -> Result<[f64; 2]> {
        numbers(value).unwrap_or_default().try_into().map_err(|_| self.wrong_form())
    }

    fn interval(&self, value: &Value) -> Result<Bounds> {
        Bounds::new(self.pair(value)?)
    }

    fn wrong_form(&self) -> Error {
        Error::Input(format!("{} is not of the form {}", shown(self.whole), self.form))
    }
}
