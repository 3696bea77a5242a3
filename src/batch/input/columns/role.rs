//! What each column of an input holds, judged by its name and by the other columns.

use super::heading::Heading;
use super::vocabulary::{Meaning, Standing, bare, is_spelt, meaning};
use crate::batch::column::Column;
use crate::batch::input::spelling::normalise;
use crate::batch::input::units::Dimension;

const MASSES: [Column; 4] = [Column::M1, Column::M2, Column::M1Source, Column::M2Source];

/// The ways to state a start.
const STARTS: [[Column; 2]; 3] =
    [[Column::P0, Column::E0], [Column::TimeToPlunge, Column::E0], [Column::TimeToPlunge, Column::EFinal]];

/// What a column of a catalogue holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::batch) enum Role {
    Number(Column),
    Id,
    Ignored,
}

impl Role {
    /// The role of a name in kerrspiral 0.1, which read only the basic names in our own units.
    pub fn in_first_release(name: &str) -> Self {
        match meaning(name) {
            Some(meaning) if is_basic(&meaning) && meaning.column.is_in_first_release() => {
                Self::Number(meaning.column)
            }
            _ if bare(name) == "id" => Self::Id,
            _ => Self::Ignored,
        }
    }
}

fn is_basic(meaning: &Meaning) -> bool {
    meaning.standing == Standing::Own && !meaning.has_foreign_suffix()
}

/// Whether columns with these roles give the masses, the spin and a start.
pub(in crate::batch) fn describes_system(roles: &[Role]) -> bool {
    Column::missing(|column| roles.contains(&Role::Number(column))).is_empty()
}

/// Whether the columns are those of a run's own summary.
pub(super) fn is_summary(headings: &[Heading]) -> bool {
    let has = |name: &str| headings.iter().any(|heading| bare(&heading.name) == normalise(name));
    (has("status") && has("flags")) || has("delta_phase_phi") || has("linear_until")
}

/// The roles of all the columns of one input.
pub(in crate::batch) struct Roles<'a> {
    headings: &'a [Heading],
    meanings: Vec<Option<Meaning<'a>>>,
    pub roles: Vec<Role>,
}

impl<'a> Roles<'a> {
    /// The surer names choose first. A catalogue that has `m1`, `m2` and `a` may then use a name such as
    /// `spin` for anything else.
    pub fn new(headings: &'a [Heading]) -> Self {
        let meanings = headings.iter().map(Heading::meaning).collect();
        let mut roles = Self { headings, meanings, roles: vec![Role::Ignored; headings.len()] };
        roles.assign_ids();
        roles.assign_all(|heading, _| heading.renamed.is_some());
        roles.assign_all(|_, meaning| meaning.standing == Standing::Own && meaning.suffix.is_none());
        roles.assign_all(|_, meaning| is_basic(meaning));
        let has_basic_system = Column::missing(|column| column.is_in_first_release() && roles.has(column));
        roles.assign_all(|_, meaning| meaning.standing == Standing::Own);
        if !has_basic_system.is_empty() {
            roles.assign_all(|_, meaning| meaning.standing == Standing::Synonym);
        }
        if !MASSES.iter().any(|&mass| roles.has(mass))
            && let Some([primary, secondary]) = m_and_mu(headings)
        {
            roles.roles[primary] = Role::Number(Column::M1);
            roles.roles[secondary] = Role::Number(Column::M2);
        }
        if !is_summary(headings) {
            roles.assign_foreign();
        }
        roles
    }

    fn has(&self, column: Column) -> bool {
        self.roles.contains(&Role::Number(column))
    }

    fn assign_ids(&mut self) {
        let is_id = |heading: &Heading| !heading.is_ignored && bare(heading.effective_name()) == "id";
        let is_chosen = self.headings.iter().any(|heading| is_id(heading) && heading.renamed.is_some());
        for (role, heading) in self.roles.iter_mut().zip(self.headings) {
            if is_id(heading) && heading.renamed.is_some() == is_chosen {
                *role = Role::Id;
            }
        }
    }

    fn assign_all(&mut self, fits: impl Fn(&Heading, &Meaning) -> bool) {
        for &column in Column::ALL {
            self.assign(column, &fits);
        }
    }

    /// Gives an absent `column` to all that fit. If there are several, that is found later as an error.
    fn assign(&mut self, column: Column, fits: &dyn Fn(&Heading, &Meaning) -> bool) {
        if !self.has(column) {
            for position in self.candidates(column, fits) {
                self.roles[position] = Role::Number(column);
            }
        }
    }

    fn candidates(&self, column: Column, fits: &dyn Fn(&Heading, &Meaning) -> bool) -> Vec<usize> {
        let mut positions = Vec::new();
        for (position, heading) in self.headings.iter().enumerate() {
            let Some(meaning) = self.meanings[position].filter(|meaning| meaning.column == column) else {
                continue;
            };
            if self.roles[position] == Role::Ignored && fits(heading, &meaning) {
                positions.push(position);
            }
        }
        positions
    }

    /// Reads other codes' names where ours leave a gap.
    fn assign_foreign(&mut self) {
        for alternatives in
            [&[Column::M1, Column::M1Source][..], &[Column::M2, Column::M2Source, Column::MassRatio]]
        {
            for &column in alternatives {
                if !alternatives.iter().any(|&other| self.has(other)) {
                    self.assign(column, &is_foreign);
                }
            }
        }
        if Column::needs_redshift(|column| self.has(column)) {
            self.assign(Column::Redshift, &is_foreign);
        }
        for column in [Column::A].into_iter().chain(self.start()).chain(Column::SKY) {
            self.assign(column, &is_foreign);
        }
        // These are optional, so a second name for one of them must not get a catalogue refused.
        for column in [Column::X0, Column::Duration, Column::Distance] {
            if let Some(&first) = self.candidates(column, &is_foreign).first().filter(|_| !self.has(column)) {
                self.roles[first] = Role::Number(column);
            }
        }
    }

    /// The start that can be completed with the fewest foreign names. If none can, all of its columns.
    fn start(&self) -> Vec<Column> {
        let is_available =
            |&column: &Column| self.has(column) || !self.candidates(column, &is_foreign).is_empty();
        let complete = STARTS.iter().filter(|start| start.iter().all(is_available));
        let foreign_names = |start: &&[Column; 2]| start.iter().filter(|&&column| !self.has(column)).count();
        complete.min_by_key(foreign_names).map_or(Column::START.to_vec(), |start| start.to_vec())
    }
}

/// Codes differ in their unit of distance, so such a name is read only with its unit.
fn is_foreign(heading: &Heading, meaning: &Meaning) -> bool {
    let is_clear = meaning.column != Column::Distance || heading.has_unit(Dimension::Distance);
    meaning.standing == Standing::Foreign && is_clear && !heading.is_text
}

/// The positions of `M` and `mu`, a common pair of names for the two masses, if each occurs once.
pub(super) fn m_and_mu(headings: &[Heading]) -> Option<[usize; 2]> {
    Some([only_position(headings, "m")?, only_position(headings, "mu")?])
}

fn only_position(headings: &[Heading], spelling: &str) -> Option<usize> {
    let is_wanted = |heading: &Heading| {
        let name = heading.effective_name().replace(['μ', 'µ'], "mu");
        !heading.is_ignored && is_spelt(&name, spelling, Dimension::Mass)
    };
    let mut positions = (0..headings.len()).filter(|&position| is_wanted(&headings[position]));
    let first = positions.next();
    if positions.next().is_none() { first } else { None }
}
