//! Deciding how each column of an input is read, and telling the user about those that are not.

use super::heading::Heading;
use super::obstacle::{Obstacle, Scope, correction, obstacles, vague_meaning};
use super::options::ColumnOptions;
use super::role::{Role, Roles, is_summary, m_and_mu};
use super::unused::Candidates;
use super::vocabulary::{Standing, bare, split_unit};
use crate::batch::column::Column;
use crate::batch::input::messages::{listed, quoted};
use crate::batch::input::units::{Conversion, Dimension};
use crate::batch::kept::is_result;
use crate::error::{Error, Result};

/// The columns of an input, and how each one is read. All lists but `columns` are in the input's order.
#[derive(Clone)]
pub(in crate::batch) struct Names {
    pub headings: Vec<Heading>,
    pub roles: Vec<Role>,
    pub conversions: Vec<Conversion>,
    /// The numeric columns that are read.
    pub columns: Vec<Column>,
    /// The positions of the columns that are copied into the summary.
    pub kept: Vec<usize>,
    pub obstacles: Vec<Obstacle>,
    /// Whether this is a run's own summary, in which a start from `time_to_plunge` has its solved `p0` too.
    pub has_solved_starts: bool,
    /// Why a column with a known name is not read.
    reasons: Vec<Option<&'static str>>,
}

impl Names {
    /// Fails if the headings repeat a column, state a unit that cannot be converted, or describe no system.
    pub fn new(headings: Vec<Heading>, options: &ColumnOptions) -> Result<Self> {
        let mut roles = Roles::new(&headings).roles;
        let candidates = Candidates { headings: &headings, roles: &roles.clone() };
        let mut reasons = vec![None; roles.len()];
        let mut conversions = vec![Conversion::NONE; roles.len()];
        let mut columns = Vec::new();
        for (position, heading) in headings.iter().enumerate() {
            if let Role::Number(column) = roles[position] {
                reasons[position] = candidates.reason_to_ignore(column);
                if reasons[position].is_some() {
                    roles[position] = Role::Ignored;
                } else {
                    conversions[position] = heading.conversion(Dimension::of(column))?;
                    columns.push(column);
                }
            }
            require_single(&headings, &roles[..=position])?;
        }

        let mut kept = Vec::new();
        for (position, heading) in headings.iter().enumerate() {
            let is_other = roles[position] == Role::Ignored && !heading.effective_name().is_empty();
            if heading.is_kept || (is_other && options.keeps_all()) {
                kept.push(position);
            }
        }
        let has_both_starts = columns.contains(&Column::TimeToPlunge) && columns.contains(&Column::P0);
        let names = Self {
            has_solved_starts: has_both_starts && is_summary(&headings),
            obstacles: obstacles(&headings, &roles),
            headings,
            roles,
            conversions,
            columns,
            kept,
            reasons,
        };
        names.require_system(&options.needs)?;
        Ok(names)
    }

    /// Fails with one message that lists all that is missing, for a system and for the task's `needs`.
    fn require_system(&self, needs: &[Column]) -> Result<()> {
        let of_system = Column::missing(|column| self.columns.contains(&column));
        if of_system.is_empty() {
            return Ok(());
        }
        let of_task = needs.iter().copied().filter(|column| !column.follows_from(&self.columns));
        let missing: Vec<_> = of_system.iter().copied().chain(of_task).collect();
        let hints: String = missing.iter().map(|&column| self.hint(column)).collect();
        let mut parts = vec![Column::are_missing(&missing) + &hints, Column::needs_of_system(&of_system)];
        let is_relevant = |obstacle: &&Obstacle| match obstacle.scope {
            Scope::Always => obstacle.is_certain(),
            Scope::Distance => missing.contains(&Column::Distance),
            Scope::Waveforms => false,
        };
        parts.extend(self.obstacles.iter().filter(is_relevant).map(|obstacle| obstacle.message.clone()));
        let unread = listed(self.unread().map(|position| self.headings[position].shown()));
        if !unread.is_empty() {
            parts.push(format!(
                "--columns NAME={} reads one of the other columns: {unread}",
                missing[0].name()
            ));
        }
        Err(Error::Input(parts.join("; ")))
    }

    /// Fails if a column is not read. In a population, that can only be a mistake.
    pub fn require_all_used(&self) -> Result<()> {
        let Some(position) = self.unread().next() else { return Ok(()) };
        let reason = self.reasons[position].unwrap_or("another key gives the same");
        Err(Error::Input(format!("{} would not be used: {reason}", self.headings[position].shown())))
    }

    pub fn position(&self, role: Role) -> Option<usize> {
        self.roles.iter().position(|&other| other == role)
    }

    /// The headings of the numeric columns that are read.
    pub fn read_headings(&self) -> impl Iterator<Item = &Heading> {
        let pairs = self.headings.iter().zip(&self.roles);
        pairs.filter(|(_, role)| matches!(role, Role::Number(_))).map(|(heading, _)| heading)
    }

    /// The positions of the named columns that are not read, although the user has said nothing about them.
    fn unread(&self) -> impl Iterator<Item = usize> {
        (0..self.roles.len()).filter(|&position| {
            let heading = &self.headings[position];
            let is_wanted = !heading.is_ignored && !heading.effective_name().is_empty();
            is_wanted && self.roles[position] == Role::Ignored && !self.kept.contains(&position)
        })
    }

    /// Points from a missing column to the one that may have been meant for it.
    pub fn hint(&self, missing: Column) -> String {
        let goes_with_total_mass =
            |heading: &Heading| matches!(bare(&heading.name).as_str(), "eta" | "nu" | "symmetricmassratio");
        let has_total_mass = self.headings.iter().any(goes_with_total_mass);
        for position in self.unread() {
            let heading = &self.headings[position];
            let name = heading.effective_name();
            // These names are too vague to be read, since they may also mean the total or the reduced mass.
            let is_vague =
                !has_total_mass && heading.meaning().is_none() && vague_meaning(name) == Some(missing);
            let is_plain =
                heading.conversion(Dimension::of(missing)).is_ok_and(|unit| unit == Conversion::NONE);
            let by_meaning = (is_vague && is_plain).then(|| missing.name().to_owned());
            if let Some(ours) = by_meaning.or_else(|| correction(name, missing)) {
                return format!(" (did you mean {ours} by {}?)", heading.shown());
            }
        }
        String::new()
    }

    /// Whether a column is a time under another code's name, with no unit.
    pub fn is_taken_as_years(&self, position: usize) -> bool {
        let heading = &self.headings[position];
        let is_time =
            matches!(self.roles[position], Role::Number(column) if Dimension::of(column) == Dimension::Time);
        is_time && self.has_foreign_name(position) && !heading.has_unit(Dimension::Time)
    }

    pub fn has_foreign_name(&self, position: usize) -> bool {
        let heading = &self.headings[position];
        heading.renamed.is_none() && heading.meaning().is_some_and(|name| name.standing == Standing::Foreign)
    }

    /// What the user should know about how the names were read.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        if m_and_mu(&self.headings).is_some_and(|[m, _]| self.roles[m] != Role::Ignored) {
            warnings.push("M and mu are read as m1 and m2, not as the total and the reduced mass".to_owned());
        }
        if self.has_solved_starts {
            warnings
                .push("this is the summary of a run, so rows with time_to_plunge start from that".to_owned());
        }
        warnings.extend((0..self.roles.len()).filter_map(|position| self.assumption(position)));
        let is_summary = is_summary(&self.headings);
        let is_news = |&position: &usize| !(is_summary && is_result(&self.headings[position].name));
        let unread = listed(self.unread().filter(is_news).map(|position| self.describe(position)));
        if !unread.is_empty() {
            warnings.push(format!("columns not used: {unread}"));
        }
        warnings
    }

    /// What was assumed about a column that is read, if the input does not say it for certain.
    fn assumption(&self, position: usize) -> Option<String> {
        let Role::Number(column) = self.roles[position] else { return None };
        let heading = &self.headings[position];
        let name = heading.shown();
        let ours = column.name();
        let dimension = Dimension::of(column);
        if let (units, Some(place)) = heading.stated_units(dimension)
            && self.conversions[position] != Conversion::NONE
        {
            return Some(format!("{name} is read in {}, as {place} says", quoted(units[0])));
        }
        if self.is_taken_as_years(position) {
            return Some(format!("{name} is read as {ours}, in years"));
        }
        let says_frame = ["det", "z", "redshifted"].iter().any(|word| bare(&heading.name).contains(word));
        let is_of_unknown_frame = matches!(column, Column::M1 | Column::M2) && !says_frame;
        (is_of_unknown_frame && self.has_foreign_name(position))
            .then(|| format!("{name} is read as {ours}, a mass in the detector's frame"))
    }

    /// The name of a column that is not read, with the reason or the absent column that it may be meant for.
    fn describe(&self, position: usize) -> String {
        let heading = &self.headings[position];
        let name = heading.shown();
        if let Some(reason) = self.reasons[position] {
            return format!("{name} ({reason})");
        }
        // The names of the sky angles are so short that too many other names look like them.
        let is_absent = |column: &Column| !self.columns.contains(column) && !Column::SKY.contains(column);
        let synonym = heading.meaning().filter(|meaning| meaning.standing == Standing::Synonym);
        let is_plain =
            split_unit(&heading.name).1.is_none() && synonym.is_some_and(|name| name.suffix.is_none());
        let by_meaning = synonym.map(|meaning| meaning.column).filter(|column| is_plain && is_absent(column));
        let mut absent = Column::ALL.iter().copied().filter(is_absent);
        let by_spelling = absent.find_map(|column| correction(heading.effective_name(), column));
        match by_meaning.map(|column| column.name().to_owned()).or(by_spelling) {
            Some(ours) => format!("{name} (did you mean {ours}?)"),
            None => name,
        }
    }
}

/// Fails if the last of the `roles` occurs twice.
fn require_single(headings: &[Heading], roles: &[Role]) -> Result<()> {
    let Some((&role, earlier)) = roles.split_last().filter(|(role, _)| **role != Role::Ignored) else {
        return Ok(());
    };
    let Some(first) = earlier.iter().position(|&other| other == role) else { return Ok(()) };
    Err(Error::Input(format!(
        "{} and {} name the same column: remove one, or leave it unread with --ignore",
        headings[first].shown(),
        headings[earlier.len()].shown()
    )))
}
