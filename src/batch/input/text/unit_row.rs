//! A line that gives the unit of each column.

use super::cells::{Cells, Separator, comment};
use super::lines::Line;
use super::phrases::{Phrase, UNIT_LABELS, units, unmarked};
use super::ruler::Ruler;
use crate::batch::input::columns::Heading;
use crate::batch::input::messages::quoted;
use crate::batch::input::number::is_number;
use crate::batch::input::units::{Conversion, Dimension, is_placeholder, is_unit};
use crate::error::{Result, require};

pub(in crate::batch) struct UnitRow {
    line: Line,
    cells: Vec<Phrase>,
    /// Whether the cells are known to be those of the first columns, one for each.
    pub is_in_order: bool,
}

impl UnitRow {
    /// Reads `line` as the units of a table with this many `columns` and these `separators`, if it can be.
    pub fn read(
        line: &Line,
        columns: usize,
        separators: [Separator; 2],
        is_under_header: bool,
    ) -> Option<Self> {
        let (text, has_label) = unmarked(&line.bytes, &UNIT_LABELS);
        let is_table_row = is_under_header && comment(&line.bytes).is_none();
        // A line with the table's own separator is not split at blanks, since a unit may hold some.
        let order = separators.into_iter().chain(Separator::ALL).filter(|&own| own != Separator::Blanks);
        let separator = order.into_iter().find(|own| own.count(&text) > 1).unwrap_or(Separator::Blanks);
        let cells = units(&text, &mut Cells::new(separator));

        let real = cells.iter().filter(|cell| is_unit(&cell.text)).count();
        let empty = cells.iter().filter(|cell| is_placeholder(&cell.text)).count();
        let unknown = cells.len() - real - empty;
        let numbers = cells.iter().filter(|cell| is_number(cell.text.as_bytes()) && cell.text != "1").count();
        let filled = cells.iter().rposition(|cell| !cell.text.is_empty()).map_or(0, |last| last + 1);
        let has_all_columns = filled <= columns && cells.len() >= columns;
        let is_own = separator != Separator::Blanks && separators.contains(&separator) && filled <= columns;
        let is_in_order = has_all_columns || (is_own && is_table_row);
        let is_sentence =
            cells.iter().any(|cell| cell.text == "in" || cell.text.contains([':', '=']) && has_label);

        let is_units = if numbers > 0 || is_sentence {
            false
        } else if is_table_row {
            let has_gaps = cells.iter().any(|cell| cell.text.is_empty()) && is_in_order;
            real > 0 || (has_gaps && unknown > 0 && empty > unknown)
        } else if has_all_columns {
            real > 0 && (has_label || real + empty > 2 * unknown)
        } else {
            unknown == 0 && (real > 1 || (real > 0 && (is_under_header || has_label)))
        };
        is_units.then(|| Self { line: line.clone(), cells, is_in_order })
    }

    /// The row with these `units` for the first columns.
    pub fn in_order(line: &Line, units: impl Iterator<Item = String>) -> Self {
        Self {
            line: line.clone(),
            cells: units.map(|text| Phrase { text, place: 0..0 }).collect(),
            is_in_order: true,
        }
    }

    pub fn units(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().map(|cell| cell.text.as_str())
    }

    /// Gives each of the `headings` its unit. The `rulers` show where the columns stand.
    pub fn apply(&self, headings: &mut [Heading], rulers: &[&Ruler]) -> Result<()> {
        let in_order = self.is_in_order.then(|| (0..headings.len()).collect());
        let Some(columns) = in_order.or_else(|| self.by_place(headings, rulers)) else {
            return self.apply_by_dimension(headings);
        };
        for (cell, column) in self.cells.iter().zip(columns) {
            headings[column].state_unit(&cell.text);
        }
        Ok(())
    }

    /// The column of each unit, if each stands under a name that it suits.
    fn by_place(&self, headings: &[Heading], rulers: &[&Ruler]) -> Option<Vec<usize>> {
        let places: Vec<_> = self.cells.iter().map(|cell| cell.place.clone()).collect();
        if places.iter().any(|place| place.is_empty()) {
            return None;
        }
        let suits = |(cell, &column): (&Phrase, &usize)| {
            let is_other =
                |dimension: Dimension| dimension.conversion(&cell.text).is_none() && is_unit(&cell.text);
            !headings[column].dimension().is_some_and(is_other)
        };
        let mut placements = rulers.iter().filter_map(|ruler| ruler.columns(&self.line.bytes, &places));
        placements.find(|columns| self.cells.iter().zip(columns).all(suits))
    }

    /// Deals the units of each dimension to the columns of that dimension, in order.
    fn apply_by_dimension(&self, headings: &mut [Heading]) -> Result<()> {
        let unclear = format!(
            "line {}: {} does not show which column has which unit: give one for each, with - for none",
            self.line.number,
            quoted(&self.line.text())
        );
        require!(
            self.cells.iter().all(|cell| is_unit(&cell.text) || is_placeholder(&cell.text)),
            "{unclear}"
        );
        for dimension in Dimension::ALL {
            let units: Vec<_> = self.units().filter(|unit| dimension.named_by(unit).is_some()).collect();
            let owners: Vec<_> =
                headings.iter_mut().filter(|heading| heading.dimension() == Some(dimension)).collect();
            if owners.is_empty()
                || units.iter().all(|unit| dimension.named_by(unit) == Some(Conversion::NONE))
            {
                continue;
            }
            require!(units.len() == owners.len() || units.len() == 1, "{unclear}");
            for (heading, unit) in owners.into_iter().zip(units.iter().cycle()) {
                heading.remarks.push(((*unit).to_owned(), format!("line {}", self.line.number)));
            }
        }
        Ok(())
    }
}

/// Whether the cells of a line are the types of the columns, as IPAC, RDB and astropy write them.
pub(super) fn is_type_row(line: &[u8], separator: Separator) -> bool {
    const TYPES: &str = "double float real int integer long char str string date bool object dbl chr \
                         uint bytes d f r i l c n s u";
    let mut cells = Cells::new(separator);
    cells.split(line);
    let is_type = |cell: &&[u8]| {
        let word: String =
            cell.iter().filter(|byte| byte.is_ascii_alphabetic()).map(|&byte| byte as char).collect();
        TYPES.split_whitespace().any(|known| known.eq_ignore_ascii_case(&word))
    };
    let filled: Vec<_> = cells.iter().filter(|cell| !cell.is_empty()).collect();
    // A system has five columns, and a row of units such as "d s" has fewer cells.
    filled.len() >= 5 && filled.iter().all(is_type)
}
