//! Recognising columns by their names, however these are typed, and spotting misspelt ones.

use strsim::damerau_levenshtein;

use super::quoted;
use crate::batch::column::Column;
use crate::error::{Error, Result, require};

/// FastEMRIWaveforms' names, normalised.
const ALIASES: [(&str, Column); 4] = [
    ("xi0", Column::X0),
    ("dist", Column::Distance),
    ("phir0", Column::PhaseR0),
    ("phiphi0", Column::PhasePhi0),
];

/// Optional columns that change an inspiral, so that passing over a misspelling would mislead.
const DECISIVE: [Column; 4] = [Column::TimeToPlunge, Column::EFinal, Column::Duration, Column::Chi2];

/// What a column of a catalogue holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Number(Column),
    Id,
    Ignored,
}

/// Drops case and punctuation, so that `Time to plunge`, `timeToPlunge` and `time_to_plunge` agree.
pub(super) fn normalise(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// The spellings, without punctuation, of the unit that a column is in.
fn units(column: Column) -> &'static [&'static str] {
    match column {
        Column::M1 | Column::M2 => &["Msun", "Msol", "Modot", "solMass", "solarmasses", "solarmass"],
        Column::TimeToPlunge | Column::Duration => &["years", "year", "yr", "yrs", "y"],
        Column::Distance => &["Gpc"],
        Column::Theta | Column::Phi | Column::PhaseR0 | Column::PhasePhi0 => &["rad", "radians"],
        Column::P0 | Column::A => &["M", "m1", "GMc2", "dimensionless"],
        Column::E0 | Column::EFinal | Column::Chi2 | Column::X0 => &["dimensionless"],
    }
}

fn is_unit(column: Column, unit: &str) -> bool {
    let is_sun = matches!(column, Column::M1 | Column::M2) && unit.contains(['☉', '⊙']);
    let unit = normalise(unit);
    is_sun || unit.is_empty() || units(column).iter().any(|known| known.eq_ignore_ascii_case(&unit))
}

/// Splits `duration [yr]` into the name and the unit.
fn split_unit(name: &str) -> (&str, &str) {
    name.split_once(['[', '(']).unwrap_or((name, ""))
}

impl Role {
    pub fn of(name: &str) -> Self {
        let name = normalise(split_unit(name).0);
        // The search for a header asks this of whole lines of numbers.
        if !name.starts_with(char::is_alphabetic) {
            return Self::Ignored;
        }
        let is_named = |column: &Column| {
            let suffix = name.strip_prefix(&normalise(column.name()));
            // A one-letter suffix, as in `am`, is more likely another word than a unit.
            suffix.is_some_and(|unit| {
                unit.is_empty() || (unit.len() > 1 && name.len() > 4 && is_unit(*column, unit))
            })
        };
        let alias = || ALIASES.iter().find(|(alias, _)| *alias == name).map(|&(_, column)| column);
        match Column::ALL.iter().copied().find(is_named).or_else(alias) {
            Some(column) => Self::Number(column),
            None if name == "id" => Self::Id,
            None => Self::Ignored,
        }
    }
}

/// The one of `candidates` that `name` is most likely a misspelling of.
pub(super) fn closest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let name = normalise(name);
    let scored = candidates.into_iter().filter_map(|candidate| {
        let known = normalise(candidate);
        let longer = name.len().max(known.len());
        let distance = if longer > 64 { longer } else { damerau_levenshtein(&name, &known) };
        let shares_start = !name.is_empty() && (name.starts_with(&known) || known.starts_with(&name));
        let is_close = 2 * distance <= longer || shares_start;
        is_close.then_some(((distance, name.get(..1) != known.get(..1)), candidate))
    });
    scored.min_by_key(|&(score, _)| score).map(|(_, candidate)| candidate)
}

/// Whether `name` is so like the column's that it is hardly another quantity, as `chi1` or `p_final` are.
fn is_misspelling(name: &str, column: Column) -> bool {
    let (name, known) = (normalise(split_unit(name).0), normalise(column.name()));
    if name.len() > 64 {
        return false;
    }
    let distance = damerau_levenshtein(&name, &known);
    let is_sibling = name.len() == known.len()
        && name.strip_prefix(&known[..known.len() - 1]).is_some_and(|last| last != "0")
        && known.ends_with(|c: char| c.is_ascii_digit());
    match known.len() {
        8.. => distance <= 2 || name.starts_with(&known),
        _ => distance == 1 && known.len() > 1 && name.get(..1) == known.get(..1) && !is_sibling,
    }
}

/// The names of an input's columns, and what each one holds.
pub(super) struct Names {
    pub roles: Vec<Role>,
    pub columns: Vec<Column>,
    ignored: Vec<String>,
}

impl Names {
    pub fn new(names: &[impl AsRef<str>]) -> Result<Self> {
        let mut found = Self { roles: Vec::new(), columns: Vec::new(), ignored: Vec::new() };
        for name in names.iter().map(|name| name.as_ref().trim()) {
            let role = Role::of(name);
            if role != Role::Ignored
                && let Some(first) = found.roles.iter().position(|&other| other == role)
            {
                let (first, second) = (quoted(names[first].as_ref()), quoted(name));
                return Err(Error::Input(format!("{first} and {second} name the same column: remove one")));
            }
            match role {
                Role::Number(column) => {
                    require!(
                        is_unit(column, split_unit(name).1),
                        "column {} is in another unit than [{}]: convert it",
                        quoted(name),
                        units(column)[0]
                    );
                    found.columns.push(column);
                }
                Role::Ignored if !name.is_empty() => found.ignored.push(name.to_owned()),
                _ => {}
            }
            found.roles.push(role);
        }
        for column in DECISIVE {
            if let Some(name) = found.misspelling(column) {
                return Err(Error::Input(format!(
                    "unknown column {}: did you mean {}? If not, rename it to something less alike",
                    quoted(name),
                    column.name()
                )));
            }
        }
        Column::require_system(&found.columns, |column| found.hint(column))?;
        Ok(found)
    }

    pub fn position(&self, role: Role) -> Option<usize> {
        self.roles.iter().position(|&other| other == role)
    }

    fn misspelling(&self, column: Column) -> Option<&String> {
        self.ignored.iter().find(|name| !self.columns.contains(&column) && is_misspelling(name, column))
    }

    /// Points from a missing column to the one that may have been meant for it.
    pub fn hint(&self, missing: Column) -> String {
        let synonyms: &[&str] = match missing {
            Column::M1 => &["mass1", "mass"],
            Column::M2 => &["mass2", "mu"],
            Column::A => &["spin", "chi1"],
            _ => &[],
        };
        let ignored = || self.ignored.iter().map(String::as_str);
        let synonym = ignored().find(|name| synonyms.contains(&normalise(name).as_str()));
        let likely = synonym.or_else(|| closest(missing.name(), ignored()));
        likely
            .map(|name| format!(" (did you mean {} by {}?)", missing.name(), quoted(name)))
            .unwrap_or_default()
    }

    /// Lists the columns that are not read.
    pub fn warning(&self) -> Option<String> {
        const SHOWN: usize = 20;
        let describe = |name: &String| match Column::ALL.iter().find(|&&c| self.misspelling(c) == Some(name))
        {
            Some(column) => format!("{} (did you mean {}?)", quoted(name), column.name()),
            None => quoted(name),
        };
        let names: Vec<_> = self.ignored.iter().take(SHOWN).map(describe).collect();
        let more = if self.ignored.len() > SHOWN { ", ..." } else { "" };
        (!names.is_empty()).then(|| format!("columns not used: {}{more}", names.join(", ")))
    }
}
