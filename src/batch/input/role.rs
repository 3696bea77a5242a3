//! What each column of an input holds, judged by its name and its unit.

use super::spelling::normalise;
use crate::batch::column::Column;

/// Other names, normalised, that count as much as our own. All but `z` are FastEMRIWaveforms'.
const ALIASES: [(&str, Column); 5] = [
    ("z", Column::Redshift),
    ("xi0", Column::X0),
    ("dist", Column::Distance),
    ("phir0", Column::PhaseR0),
    ("phiphi0", Column::PhasePhi0),
];

const MASSES: [Column; 4] = [Column::M1, Column::M2, Column::M1Source, Column::M2Source];

/// What a column of a catalogue holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Number(Column),
    Id,
    Ignored,
}

impl Role {
    /// The role of a column with one of our own names. [`roles`] also knows the synonyms.
    pub fn of(name: &str) -> Self {
        let name = bare(name);
        // The search for a header asks this of whole lines of numbers, so they leave early.
        if !name.starts_with(char::is_alphabetic) {
            return Self::Ignored;
        }
        for &column in Column::ALL {
            if is_spelt(&name, &normalise(column.name()), column) {
                return Self::Number(column);
            }
        }
        match ALIASES.iter().find(|(alias, _)| *alias == name) {
            Some(&(_, column)) => Self::Number(column),
            None if name == "id" => Self::Id,
            None => Self::Ignored,
        }
    }
}

/// The roles of all the columns of one input.
///
/// Synonyms are read only if the basic names do not describe a system. A catalogue that has `m1`, `m2` and
/// `a` may use a name such as `spin` for anything else.
pub(super) fn roles(names: &[impl AsRef<str>]) -> Vec<Role> {
    let own = own_roles(names);
    if describes_system(&first_release_roles(names)) {
        return own;
    }
    let mut roles = own.clone();
    for &column in Column::ALL.iter().filter(|&&column| !own.contains(&Role::Number(column))) {
        for (role, name) in roles.iter_mut().zip(names) {
            if *role == Role::Ignored && is_synonym(name.as_ref(), column) {
                *role = Role::Number(column);
            }
        }
    }
    let has_masses = MASSES.iter().any(|&mass| roles.contains(&Role::Number(mass)));
    if !has_masses && let Some([primary, secondary]) = m_and_mu(names) {
        roles[primary] = Role::Number(Column::M1);
        roles[secondary] = Role::Number(Column::M2);
    }
    roles
}

/// The roles of all the columns of one input, with no synonyms.
fn own_roles(names: &[impl AsRef<str>]) -> Vec<Role> {
    names.iter().map(|name| Role::of(name.as_ref())).collect()
}

/// The roles under the basic names alone, which are those that kerrspiral 0.1 read.
pub(super) fn first_release_roles(names: &[impl AsRef<str>]) -> Vec<Role> {
    let mut roles = own_roles(names);
    for role in &mut roles {
        if matches!(*role, Role::Number(column) if !column.is_in_first_release()) {
            *role = Role::Ignored;
        }
    }
    roles
}

/// Whether columns with these roles give the masses, the spin and a start.
pub(super) fn describes_system(roles: &[Role]) -> bool {
    Column::first_missing(|column| roles.contains(&Role::Number(column))).is_none()
}

/// Whether `name` is what other programs call `column`.
pub(super) fn is_synonym(name: &str, column: Column) -> bool {
    let synonyms: &[&str] = match column {
        Column::M1 => &["mass1", "primarymass", "massprimary"],
        Column::M2 => &["mass2", "secondarymass", "masssecondary"],
        Column::M1Source => &["mass1source", "m1src"],
        Column::M2Source => &["mass2source", "m2src"],
        Column::A => &["spin", "spin1", "spin1z", "chi1", "chi1z", "a1", "primaryspin", "spinprimary"],
        Column::Chi2 => &["spin2", "spin2z", "chi2z", "a2", "secondaryspin", "spinsecondary"],
        _ => return false,
    };
    let name = bare(name);
    synonyms.iter().any(|synonym| is_spelt(&name, synonym, column))
}

/// The positions of `M` and `mu`, a common pair of names for the two masses, if each occurs once.
pub(super) fn m_and_mu(names: &[impl AsRef<str>]) -> Option<[usize; 2]> {
    Some([only_position(names, "m")?, only_position(names, "mu")?])
}

fn only_position(names: &[impl AsRef<str>], wanted: &str) -> Option<usize> {
    let mut positions = (0..names.len()).filter(|&position| bare(names[position].as_ref()) == wanted);
    let first = positions.next();
    if positions.next().is_none() { first } else { None }
}

/// Whether the normalised `name` is `spelling`, alone or followed by the unit of `column`.
fn is_spelt(name: &str, spelling: &str, column: Column) -> bool {
    let Some(suffix) = name.strip_prefix(spelling) else { return false };
    // One more letter, or a short name such as `am1`, is more likely another word than a unit.
    let may_be_unit = suffix.len() > 1 && name.len() > 4;
    suffix.is_empty() || (may_be_unit && is_unit(column, suffix))
}

/// The spellings, without punctuation, of the unit that a column is in. Messages show the first.
pub(super) fn units(column: Column) -> &'static [&'static str] {
    match column {
        Column::M1 | Column::M2 | Column::M1Source | Column::M2Source => {
            &["Msun", "Msol", "Modot", "solMass", "solarmasses", "solarmass"]
        }
        Column::TimeToPlunge | Column::Duration => &["years", "year", "yr", "yrs", "y"],
        Column::Distance => &["Gpc"],
        Column::Theta | Column::Phi | Column::PhaseR0 | Column::PhasePhi0 => &["rad", "radians"],
        Column::QS | Column::PhiS | Column::QK | Column::PhiK => &["rad", "radians"],
        Column::P0 | Column::A => &["M", "m1", "GMc2", "dimensionless"],
        Column::E0 | Column::EFinal | Column::Chi2 | Column::X0 => &["dimensionless"],
        Column::Redshift | Column::MassRatio => &["dimensionless"],
    }
}

/// Whether `unit` is the unit of `column`, or is empty.
pub(super) fn is_unit(column: Column, unit: &str) -> bool {
    let is_sun = MASSES.contains(&column) && unit.contains(['☉', '⊙']);
    let unit = normalise(unit);
    is_sun || unit.is_empty() || units(column).iter().any(|known| known.eq_ignore_ascii_case(&unit))
}

/// Splits `duration [yr]` into the name and the unit.
pub(super) fn split_unit(name: &str) -> (&str, &str) {
    name.split_once(['[', '(']).unwrap_or((name, ""))
}

/// A name without its unit in brackets, its case and its punctuation.
pub(super) fn bare(name: &str) -> String {
    normalise(split_unit(name).0)
}
