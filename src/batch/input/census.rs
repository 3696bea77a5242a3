//! What the first pass over a catalogue learns from its values.

use std::fmt::Display;

use super::columns::{Names, Obstacle, Role, split_unit};
use super::labels::Labels;
use super::messages::quoted;
use super::number::Cell;
use super::record::Record;
use super::survey::Survey;
use crate::batch::column::Column;
use crate::batch::kept::{KeptColumn, KeptType};
use crate::batch::label::IdType;
use crate::error::{Result, require};

/// A time under another code's name is taken to be in years only up to this value. No mission lasts longer.
const MAX_UNSTATED_YEARS: f64 = 100.0;

pub(super) struct Census {
    names: Names,
    /// The position of the `id`, and its labels.
    id: Option<(usize, Labels)>,
    /// The cells of each kept column.
    kept: Vec<KeptCells>,
    /// The obstacles in which no harmful value has been seen yet, and those in which one has.
    suspects: Vec<Obstacle>,
    obstacles: Vec<Obstacle>,
    /// The positions of the times that are taken to be in years.
    unstated_times: Vec<usize>,
    /// The position of `x0`, until a row is seen in which it is not 1.
    idle_x0: Option<usize>,
    /// The position of `a`, if the catalogue looks like one of FastEMRIWaveforms with angles on the sky.
    few_spin: Option<usize>,
    negative_spins: u64,
}

impl Census {
    pub fn new(names: Names) -> Self {
        let x0 = names.position(Role::Number(Column::X0));
        let looks_like_few = x0.is_some() && names.columns.contains(&Column::QK);
        Self {
            id: names.position(Role::Id).map(|position| (position, Labels::default())),
            kept: names.kept.iter().map(|_| KeptCells::default()).collect(),
            suspects: names.obstacles.clone(),
            obstacles: Vec::new(),
            unstated_times: (0..names.roles.len())
                .filter(|&position| names.is_taken_as_years(position))
                .collect(),
            idle_x0: x0,
            few_spin: names.position(Role::Number(Column::A)).filter(|_| looks_like_few),
            negative_spins: 0,
            names,
        }
    }

    pub fn names(&self) -> &Names {
        &self.names
    }

    /// Whether there is anything to learn from the rows.
    pub fn needs_rows(&self) -> bool {
        let has_watched =
            !self.kept.is_empty() || !self.suspects.is_empty() || !self.unstated_times.is_empty();
        has_watched || self.id.is_some() || self.idle_x0.is_some()
    }

    /// Takes note of one row. `place` says where it stands.
    pub fn note(&mut self, record: &impl Record, place: impl Display) -> Result<()> {
        if let Some((position, labels)) = &mut self.id {
            labels.note(record.text(*position).ok().as_deref(), "the id", &place)?;
        }
        for (cells, &position) in self.kept.iter_mut().zip(&self.names.kept) {
            cells.has_text |= matches!(record.cell(position), Cell::Bad(_));
            cells.labels.note(record.text(position).ok().as_deref(), "the kept cell", &place)?;
        }
        if !self.suspects.is_empty() {
            self.note_obstacles(record, &place);
        }
        for &position in &self.unstated_times {
            let Cell::Number(time) = record.cell(position) else { continue };
            let name = &self.names.headings[position].name;
            require!(
                time <= MAX_UNSTATED_YEARS || !time.is_finite(),
                "{place}: column {} is a time with no unit, and {time} is too long for years: state its unit, \
                 as in \"{name} [s]\", or leave it unread with --ignore",
                quoted(name)
            );
        }
        self.idle_x0 = self.idle_x0.filter(|&x0| matches!(record.cell(x0), Cell::Number(1.0) | Cell::Blank));
        if let Some(position) = self.few_spin {
            self.negative_spins += u64::from(matches!(record.cell(position), Cell::Number(a) if a < 0.0));
        }
        Ok(())
    }

    fn note_obstacles(&mut self, record: &impl Record, place: &impl Display) {
        let is_negative = |column| {
            let cell = self.names.position(Role::Number(column)).map(|position| record.cell(position));
            matches!(cell, Some(Cell::Number(value)) if value < 0.0)
        };
        let is_retrograde = is_negative(Column::A) != is_negative(Column::X0);
        let is_harmful = |suspect: &mut Obstacle| {
            let text = record.shown(suspect.position);
            !suspect.harmless.allows(record.cell(suspect.position), &text, is_retrograde)
        };
        for mut obstacle in self.suspects.extract_if(.., is_harmful) {
            if !obstacle.is_certain() {
                let value = quoted(&record.shown(obstacle.position));
                obstacle.message += &format!(" ({place} has {value})");
            }
            self.obstacles.push(obstacle);
        }
    }

    /// The survey of a catalogue with this many `rows`. `has_typed_cells` is true for an array.
    pub fn finish(self, rows: u64, checksum: u32, has_typed_cells: bool) -> Result<Survey> {
        let Self { mut names, id, kept, obstacles, idle_x0, negative_spins, .. } = self;
        names.obstacles = obstacles;
        let mut kept_types = Vec::new();
        for (cells, &position) in kept.iter().zip(&names.kept) {
            let heading = &names.headings[position];
            let name = heading.effective_name();
            let stem = Some(split_unit(name).0.trim()).filter(|stem| !stem.is_empty());
            kept_types.push((stem.unwrap_or(name), cells.kind(heading.is_text, has_typed_cells)));
        }
        let kept = KeptColumn::named(&kept_types)?;
        let id_type = id.map(|(position, labels)| labels.id_type(!names.headings[position].is_text));
        let mut survey = Survey::new(names, rows, checksum);
        survey.id_type = id_type;
        survey.kept = kept;
        survey.has_idle_x0 = idle_x0.is_some();
        survey.warnings.extend(few_orientation_warning(negative_spins));
        Ok(survey)
    }
}

/// What to tell a user who gives `x0` and the four angles for this many rows with a < 0, if there are any.
pub fn few_orientation_warning(rows: u64) -> Option<String> {
    (rows > 0).then(|| {
        format!(
            "rows with a < 0, x0 and the four angles: {rows}; the orbital angular momentum there is opposite \
             to that of FastEMRIWaveforms; if they are in its convention, replace qK by pi - qK in those rows, \
             and add pi to phiK and to the initial azimuthal phase"
        )
    })
}

/// What the cells of a kept column have in common.
#[derive(Default)]
struct KeptCells {
    labels: Labels,
    has_text: bool,
}

impl KeptCells {
    fn kind(&self, is_text: bool, has_typed_cells: bool) -> KeptType {
        let label = self.labels.id_type(!is_text);
        // A number would lose the zeros of 007, and the last digits of a very long label.
        let looks_like_labels = self.labels.has_only_digits() && !has_typed_cells;
        if label == IdType::Integer || is_text || self.has_text || looks_like_labels {
            KeptType::Label(label)
        } else {
            KeptType::Number
        }
    }
}
