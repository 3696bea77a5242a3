//! What an input and its user say about one column.

use super::vocabulary::{Meaning, meaning, split_suffix, split_unit};
use crate::batch::column::Column;
use crate::batch::input::messages::quoted;
use crate::batch::input::units::{Conversion, Dimension, is_placeholder, is_unit};
use crate::error::{Result, require};

/// A column of an input, before it is decided whether it is read.
#[derive(Clone, Debug, Default)]
pub(in crate::batch) struct Heading {
    /// Its name in the input.
    pub name: String,
    /// The name that the user gives it.
    pub renamed: Option<String>,
    pub is_ignored: bool,
    /// Whether the user wants it in the summary.
    pub is_kept: bool,
    /// Whether its type rules out numbers.
    pub is_text: bool,
    /// The units that the input states apart from the name, as in a row of units.
    pub units: Vec<String>,
    /// The units that sentences give it, each with its place. They count only if no unit is stated.
    pub remarks: Vec<(String, String)>,
}

impl Heading {
    pub fn new(name: &str) -> Self {
        Self { name: name.trim().to_owned(), ..Self::default() }
    }

    /// The name that decides what it holds.
    pub fn effective_name(&self) -> &str {
        self.renamed.as_deref().unwrap_or(&self.name)
    }

    pub fn meaning(&self) -> Option<Meaning<'_>> {
        if self.is_ignored { None } else { meaning(self.effective_name()) }
    }

    pub fn dimension(&self) -> Option<Dimension> {
        self.meaning().map(|meaning| Dimension::of(meaning.column))
    }

    /// Notes a unit that the input states, unless it only says that there is none.
    pub fn state_unit(&mut self, unit: &str) {
        if !is_placeholder(unit) {
            self.units.push(unit.to_owned());
        }
    }

    /// The name for a message.
    pub fn shown(&self) -> String {
        quoted(if self.name.is_empty() { self.effective_name() } else { &self.name })
    }

    /// The units that count, and the place of the sentence if they come from one.
    ///
    /// A unit from the user overrules the input, so that a wrong statement there can be corrected.
    pub fn stated_units(&self, dimension: Dimension) -> (Vec<&str>, Option<&str>) {
        let users = self.renamed.as_deref().map_or_else(Vec::new, |name| units_in_name(name, dimension));
        if !users.is_empty() {
            return (users, None);
        }
        let mut units = units_in_name(&self.name, dimension);
        units.extend(self.units.iter().map(String::as_str));
        match self.remarks.first() {
            Some((_, place)) if units.is_empty() => {
                (self.remarks.iter().map(|(unit, _)| unit.as_str()).collect(), Some(place))
            }
            _ => (units, None),
        }
    }

    pub fn has_unit(&self, dimension: Dimension) -> bool {
        !self.stated_units(dimension).0.is_empty()
    }

    /// The step to our unit. It fails if a stated unit cannot be converted, or if two disagree.
    pub fn conversion(&self, dimension: Dimension) -> Result<Conversion> {
        let (units, place) = self.stated_units(dimension);
        let Some(first) = units.first() else { return Ok(Conversion::NONE) };
        let subject = match place {
            Some(place) => format!("by {place}, column {}", self.shown()),
            None => format!("column {}", self.shown()),
        };
        let conversion = dimension.require(first, &subject)?;
        for other in &units[1..] {
            require!(
                dimension.require(other, &subject)? == conversion,
                "{subject} is said to be in both {} and {}: remove one",
                quoted(first),
                quoted(other)
            );
        }
        Ok(conversion)
    }
}

/// The units at the end of a name and in its brackets.
fn units_in_name(name: &str, dimension: Dimension) -> Vec<&str> {
    let suffix = match meaning(name) {
        Some(meaning) => meaning.suffix,
        // In a name that is not known, one letter is more likely an index, as in `t_s`.
        None => split_suffix(name, dimension).map(|(_, unit)| unit).filter(|unit| unit.len() > 1),
    };
    let bracketed = split_unit(name).1.filter(|unit| !is_placeholder(unit));
    suffix.into_iter().chain(bracketed).collect()
}

/// The unit that a `name` such as `dL_Mpc` states for `column`, unless that is our own.
pub fn other_unit_in_name(name: &str, column: Column) -> Option<&str> {
    let dimension = Dimension::of(column);
    let is_other = |unit: &&str| is_unit(unit) && dimension.conversion(unit) != Some(Conversion::NONE);
    units_in_name(name, dimension).into_iter().find(is_other)
}
