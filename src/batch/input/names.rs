//! Checking the names of an input's columns, and telling the user about those that are not read.

use super::messages::quoted;
use super::role::{Role, bare, is_synonym, is_unit, m_and_mu, roles, split_unit, units};
use super::spelling::{closest, is_misspelling};
use super::unused::Candidates;
use crate::batch::column::Column;
use crate::error::{Error, Result, require};

/// Optional columns that change an inspiral. To ignore a misspelling of one would give wrong results.
const DECISIVE: [Column; 4] = [Column::TimeToPlunge, Column::EFinal, Column::Duration, Column::Chi2];

/// A warning lists at most this many of the columns that are not read.
const MAX_LISTED: usize = 20;

/// The names of an input's columns, and what each one holds.
pub(super) struct Names {
    /// The role of every column, in the order of the input.
    pub roles: Vec<Role>,
    /// The numeric columns among them.
    pub columns: Vec<Column>,
    /// The names that are not known.
    ignored: Vec<String>,
    /// The names that are known but not read, each with the reason.
    unused: Vec<(String, &'static str)>,
    has_m_and_mu: bool,
}

impl Names {
    /// Fails if the names repeat a column, state a wrong unit, or describe no system.
    pub fn new(names: &[impl AsRef<str>]) -> Result<Self> {
        Self::with_types(names, &vec![true; names.len()])
    }

    /// The same for an input whose columns have types. `is_numeric` says which of them hold numbers.
    pub fn with_types(names: &[impl AsRef<str>], is_numeric: &[bool]) -> Result<Self> {
        let names: Vec<_> = names.iter().map(|name| name.as_ref().trim()).collect();
        let mut roles = roles(&names);
        let candidates = Candidates { names: &names, roles: &roles.clone(), is_numeric };
        let mut unused = Vec::new();
        let mut columns = Vec::new();
        let mut ignored = Vec::new();
        for (position, (&name, &role)) in names.iter().zip(candidates.roles).enumerate() {
            if let Role::Number(column) = role
                && let Some(reason) = candidates.reason_to_ignore(column)
            {
                roles[position] = Role::Ignored;
                unused.push((name.to_owned(), reason));
                continue;
            }
            if role == Role::Ignored {
                if !name.is_empty() {
                    ignored.push(name.to_owned());
                }
                continue;
            }
            if let Some(first) = roles[..position].iter().position(|&earlier| earlier == role) {
                return Err(Error::Input(format!(
                    "{} and {} name the same column: remove one",
                    quoted(names[first]),
                    quoted(name)
                )));
            }
            if let Role::Number(column) = role {
                require_unit(name, column)?;
                columns.push(column);
            }
        }
        let has_m_and_mu = m_and_mu(&names).is_some_and(|[m, _]| roles[m] != Role::Ignored);
        let found = Self { roles, columns, ignored, unused, has_m_and_mu };
        found.refuse_misspellings()?;
        Column::require_system(&found.columns, |column| found.hint(column))?;
        Ok(found)
    }

    /// Fails if a known column is not read. In a population, that can only be a mistake.
    pub fn require_all_used(&self) -> Result<()> {
        match self.unused.first() {
            Some((name, reason)) => {
                Err(Error::Input(format!("{} would not be used: {reason}", quoted(name))))
            }
            None => Ok(()),
        }
    }

    pub fn position(&self, role: Role) -> Option<usize> {
        self.roles.iter().position(|&other| other == role)
    }

    /// Points from a missing column to the one that may have been meant for it.
    pub fn hint(&self, missing: Column) -> String {
        // These names are too vague to be read, since they may also mean the total or the reduced mass.
        let vague: &[&str] = match missing {
            Column::M1 => &["mass", "m"],
            Column::M2 => &["mu"],
            _ => &[],
        };
        let ignored = self.ignored.iter().map(String::as_str);
        let by_meaning = ignored.clone().find(|name| vague.contains(&bare(name).as_str()));
        match by_meaning.or_else(|| closest(missing.name(), ignored)) {
            Some(name) => format!(" (did you mean {} by {}?)", missing.name(), quoted(name)),
            None => String::new(),
        }
    }

    /// What the user should know about how the names were read.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        if self.has_m_and_mu {
            warnings.push("M and mu are read as m1 and m2, not as the total and the reduced mass".to_owned());
        }
        let unknown = self.ignored.iter().map(|name| self.describe(name));
        let unused = self.unused.iter().map(|(name, reason)| format!("{} ({reason})", quoted(name)));
        let listed: Vec<_> = unknown.chain(unused).take(MAX_LISTED).collect();
        if !listed.is_empty() {
            let more = if self.ignored.len() + self.unused.len() > MAX_LISTED { ", ..." } else { "" };
            warnings.push(format!("columns not used: {}{more}", listed.join(", ")));
        }
        warnings
    }

    /// An ignored name in quotes, with the absent column that it may have been meant for.
    fn describe(&self, name: &str) -> String {
        // The names of the sky angles are so short that too many other names look like them.
        let mut absent = Column::ALL
            .iter()
            .filter(|column| !self.columns.contains(column) && !Column::SKY.contains(column));
        match absent.find(|&&column| misspells(name, column) || is_synonym(name, column)) {
            Some(column) => format!("{} (did you mean {}?)", quoted(name), column.name()),
            None => quoted(name),
        }
    }

    fn refuse_misspellings(&self) -> Result<()> {
        for column in DECISIVE.into_iter().filter(|column| !self.columns.contains(column)) {
            if let Some(name) = self.ignored.iter().find(|name| misspells(name, column)) {
                return Err(Error::Input(format!(
                    "unknown column {}: did you mean {}? If not, rename it to something less alike",
                    quoted(name),
                    column.name()
                )));
            }
        }
        Ok(())
    }
}

fn misspells(name: &str, column: Column) -> bool {
    is_misspelling(split_unit(name).0, column.name())
}

fn require_unit(name: &str, column: Column) -> Result<()> {
    require!(
        is_unit(column, split_unit(name).1),
        "column {} is in another unit than [{}]: convert it",
        quoted(name),
        units(column)[0]
    );
    Ok(())
}
