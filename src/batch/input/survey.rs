//! What is known about an input once it has been read through.

use serde::{Deserialize, Serialize};

use super::columns::{Names, Role, Scope, meaning, split_unit};
use super::population::Axis;
use super::units::{Conversion, Dimension};
use crate::batch::column::Column;
use crate::batch::kept::KeptColumn;
use crate::batch::label::IdType;
use crate::error::{Result, require};

/// What the first pass over a whole input finds.
#[derive(Clone)]
pub(super) struct Survey {
    pub names: Names,
    pub rows: u64,
    /// A CRC-32 of the input's content.
    checksum: u32,
    pub id_type: Option<IdType>,
    pub kept: Vec<KeptColumn>,
    pub warnings: Vec<String>,
    /// Whether there is a column `x0` that reverses no row.
    pub has_idle_x0: bool,
}

impl Survey {
    pub fn new(names: Names, rows: u64, checksum: u32) -> Self {
        Self {
            names,
            rows,
            checksum,
            id_type: None,
            kept: Vec::new(),
            warnings: Vec::new(),
            has_idle_x0: false,
        }
    }

    /// Fails if there are columns that would change a task of one of these `scopes`, and lists them all.
    pub fn require_no_obstacle(&self, scopes: &[Scope]) -> Result<()> {
        let obstacles: Vec<_> =
            self.names.obstacles.iter().filter(|obstacle| scopes.contains(&obstacle.scope)).collect();
        let messages: Vec<_> = obstacles.iter().map(|obstacle| obstacle.message.as_str()).collect();
        let names = obstacles.iter().map(|obstacle| self.names.headings[obstacle.position].effective_name());
        require!(
            obstacles.is_empty(),
            "{}; to run all the same, add --ignore {:?}",
            messages.join("; "),
            names.collect::<Vec<_>>().join(",")
        );
        Ok(())
    }

    /// Tells this input from others, and this way of reading it from others.
    ///
    /// Where every column is read as earlier versions read it, this is the checksum alone, as they stored
    /// it. So their runs resume, unless they misread the input.
    pub fn fingerprint(&self) -> String {
        let mut hasher = crc32fast::Hasher::new_with_initial(self.checksum);
        for (position, role) in self.names.roles.iter().enumerate() {
            if !self.is_read_as_before(position) {
                let name = if let Role::Number(column) = role { column.name() } else { "" };
                let is_id = *role == Role::Id;
                let (times, over) = self.names.conversions[position].fraction();
                hasher.update(format!("{position} {name} {is_id} {times:e} {over:e}").as_bytes());
            }
        }
        for position in &self.names.kept {
            hasher.update(
                format!("kept {position} {}", self.names.headings[*position].effective_name()).as_bytes(),
            );
        }
        if self.names.has_solved_starts {
            hasher.update(b"solved starts");
        }
        format!("{:08x}", hasher.finalize())
    }

    fn is_read_as_before(&self, position: usize) -> bool {
        let heading = &self.names.headings[position];
        match self.names.roles[position] {
            _ if heading.renamed.is_some() => false,
            Role::Ignored if heading.is_ignored => {
                let was_read = meaning(&heading.name).is_some_and(|meaning| !meaning.is_new());
                !was_read && Role::in_first_release(&heading.name) == Role::Ignored
            }
            Role::Ignored | Role::Id => true,
            Role::Number(Column::X0) if self.has_idle_x0 => true,
            Role::Number(_) => {
                !self.has_new_name(position) && self.names.conversions[position] == Conversion::NONE
            }
        }
    }

    /// Whether the column's name kept earlier versions from reading it.
    fn has_new_name(&self, position: usize) -> bool {
        let name = &self.names.headings[position].name;
        let Some(meaning) = meaning(name) else { return false };
        let bracketed = split_unit(name).1.and_then(|unit| Dimension::of(meaning.column).conversion(unit));
        meaning.is_new() || bracketed.is_some_and(|conversion| conversion != Conversion::NONE)
    }

    /// The survey without the columns that the first writers of this format of runs ignored, where they
    /// do not change an inspiral.
    pub fn without_later_columns(&self, format_version: u32) -> Self {
        let positions = 0..self.names.roles.len();
        let is_sky = |position: usize| Column::SKY.map(Role::Number).contains(&self.names.roles[position]);
        let has_new_sky = positions.clone().any(|position| is_sky(position) && self.has_new_name(position));
        let mut earlier = self.clone();
        for position in positions {
            let Role::Number(column) = self.names.roles[position] else { continue };
            let is_observer = matches!(Dimension::of(column), Dimension::Distance | Dimension::Angle);
            let is_later = (format_version == 1 && !column.is_in_first_release())
                || (is_observer && self.has_new_name(position))
                || (is_sky(position) && has_new_sky);
            if is_later {
                earlier.names.roles[position] = Role::Ignored;
                earlier.names.columns.retain(|&other| other != column);
            }
        }
        earlier
    }
}

/// An input, as `run.json` records it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Source {
    pub name: String,
    pub rows: u64,
    pub fingerprint: String,
    pub grid: Vec<Axis>,
}
