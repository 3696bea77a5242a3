//! What a population says about one column: a number, a distribution or a grid axis.

use toml::Value;

use super::distribution::{Bounds, Distribution};
use super::grid::Axis;
use super::names::{closest, normalise};
use super::quoted;
use crate::batch::column::Column;
use crate::error::{Error, Result, require};

/// The most rows that a population, and so one axis of a grid, can have.
pub(super) const MAX_ROWS: u64 = 1_000_000_000_000;

/// Each kind of column, and how it is written.
const KINDS: [(&str, &str); 7] = [
    ("uniform", "{ uniform = [low, high] }"),
    ("log_uniform", "{ log_uniform = [low, high] }"),
    ("normal", "{ normal = [mean, deviation], bounds = [low, high] }"),
    ("power_law", "{ power_law = index, bounds = [low, high] }"),
    ("choice", "{ choice = [value, value, ...] }"),
    ("linspace", "{ linspace = [first, last, points] }"),
    ("logspace", "{ logspace = [first, last, points] }"),
];

pub(super) enum Values {
    Fixed(f64),
    Drawn(Distribution),
    Grid(Axis),
}

pub(super) fn unknown(what: &str, name: &str, known: &[&str]) -> Error {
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
    let from_float = value.as_float().filter(|x| x.fract() == 0.0 && x.abs() < 1e15).map(|x| x as i64);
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
    let (mut bounds, mut kinds) = (None, Vec::new());
    for (key, arguments) in table {
        match KINDS.iter().find(|(kind, _)| normalise(kind) == normalise(key)) {
            Some(&(kind, form)) => kinds.push((kind, form, arguments)),
            None if normalise(key) == "bounds" => bounds = Some(arguments),
            None if kinds.is_empty() => {
                return Err(unknown("distribution", key, &KINDS.map(|(kind, _)| kind)));
            }
            None => return Err(Error::Input(format!("unknown key {}: write {}", quoted(key), kinds[0].1))),
        }
    }
    let [(kind, form, arguments)] = kinds[..] else {
        return Err(Error::Input(format!("give exactly one of {}", KINDS.map(|(kind, _)| kind).join(", "))));
    };
    let misuse = || Error::Input(format!("{} is not of the form {form}", shown(value)));
    let pair = |value| numbers(value).and_then(|list| <[f64; 2]>::try_from(list).ok()).ok_or_else(misuse);
    let distribution = match (kind, bounds) {
        ("uniform", None) => Distribution::uniform(Bounds::new(pair(arguments)?)?)?,
        ("log_uniform", None) => Distribution::power_law(-1.0, Bounds::new(pair(arguments)?)?)?,
        ("normal", None) => Distribution::normal(pair(arguments)?, Bounds::NONE)?,
        ("normal", Some(bounds)) => Distribution::normal(pair(arguments)?, Bounds::new(pair(bounds)?)?)?,
        ("power_law", Some(bounds)) => {
            Distribution::power_law(number(arguments).ok_or_else(misuse)?, Bounds::new(pair(bounds)?)?)?
        }
        ("choice", None) => {
            let is_valid = |list: &Vec<f64>| !list.is_empty() && list.iter().all(|value| value.is_finite());
            Distribution::Choice(numbers(arguments).filter(is_valid).ok_or_else(misuse)?)
        }
        ("linspace" | "logspace", None) => {
            let Some(&[first, last, _]) = numbers(arguments).as_deref() else { return Err(misuse()) };
            let (points, logarithmic) = (whole_number(&arguments[2], 1, MAX_ROWS)?, kind == "logspace");
            require!((last - first).is_finite(), "the ends {first:?} and {last:?} must be finite");
            require!(
                !logarithmic || first.min(last) > 0.0,
                "the ends {first:?} and {last:?} must be positive (the values, not their logarithms)"
            );
            return Ok(Values::Grid(Axis { column: column.name().into(), first, last, points, logarithmic }));
        }
        _ => return Err(misuse()),
    };
    Ok(Values::Drawn(distribution))
}
