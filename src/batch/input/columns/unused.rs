//! Columns that have a known name and are still not read.
//!
//! A catalogue may hold more than a run needs, such as the masses in both frames. The columns that
//! describe a source as a survey does must then never change its results or get it refused.

use super::heading::Heading;
use super::role::Role;
use crate::batch::column::Column;
use crate::batch::input::units::Dimension;

/// The columns of an input, before it is decided which of them are read.
pub(super) struct Candidates<'a> {
    pub headings: &'a [Heading],
    pub roles: &'a [Role],
}

impl Candidates<'_> {
    /// Why `column` is not read, or `None` if it is read.
    pub fn reason_to_ignore(&self, column: Column) -> Option<&'static str> {
        match column {
            Column::M1Source if self.has(Column::M1) => Some("m1 is given too"),
            Column::M2Source | Column::MassRatio if self.has(Column::M2) => Some("m2 is given too"),
            Column::MassRatio if self.has(Column::M2Source) => Some("m2_source is given too"),
            Column::Redshift if !self.needs_redshift() && !self.is_readable(column) => {
                Some("a redshift must be one column of numbers, with no unit")
            }
            _ if Column::SKY.contains(&column) && !self.has_all_sky_angles() => {
                Some("qS, phiS, qK and phiK are read only together, as angles")
            }
            _ => None,
        }
    }

    fn has(&self, column: Column) -> bool {
        self.roles.contains(&Role::Number(column))
    }

    fn needs_redshift(&self) -> bool {
        Column::needs_redshift(|column| self.has(column))
    }

    fn has_all_sky_angles(&self) -> bool {
        Column::SKY.iter().all(|&angle| self.is_readable(angle))
    }

    /// Whether `column` occurs once, holds numbers, and states no wrong unit.
    fn is_readable(&self, column: Column) -> bool {
        let positions: Vec<_> =
            (0..self.roles.len()).filter(|&i| self.roles[i] == Role::Number(column)).collect();
        let [position] = positions[..] else { return false };
        let heading = &self.headings[position];
        !heading.is_text && heading.conversion(Dimension::of(column)).is_ok()
    }
}
