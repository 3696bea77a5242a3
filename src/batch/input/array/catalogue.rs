//! Catalogues saved by `numpy.save`.

use super::table::ArrayTable;
use crate::batch::array_file::ArrayFile;
use crate::batch::input::census::Census;
use crate::batch::input::columns::{ColumnOptions, Heading, Names, Remarks, Role};
use crate::batch::input::record::read_row;
use crate::batch::input::survey::Survey;
use crate::batch::input::text::Notes;
use crate::batch::input::units::is_unit;
use crate::batch::row::Row;
use crate::error::{Result, require};

pub(in crate::batch) struct ArrayCatalogue(ArrayTable);

impl ArrayCatalogue {
    /// The catalogue in an `array`.
    pub fn new(array: ArrayFile, options: &ColumnOptions) -> Result<(Self, Survey)> {
        let names = options.list()?.map(|list| list.len() as u64);
        let table = ArrayTable::new(array, |length| Some(length) == names)?;
        let survey = survey(&table, options)?;
        Ok((Self(table), survey))
    }

    /// Reads the values of consecutive `rows`.
    pub fn fill(&self, survey: &Survey, rows: &mut [Row]) -> Result<()> {
        let first = rows[0].index;
        self.0.visit(first..first + rows.len() as u64, |index, record| {
            read_row(&record, &survey.names, &survey.kept, &mut rows[(index - first) as usize]);
            Ok(())
        })
    }
}

/// The headings of an array's columns, with the units that the titles of its fields state.
pub(in crate::batch) fn headings(table: &ArrayTable, options: &ColumnOptions) -> Result<Vec<Heading>> {
    let names: Vec<_> = table.fields.iter().map(|field| &field.name).collect();
    let mut headings = options.headings(&names)?;
    for (heading, field) in headings.iter_mut().zip(&table.fields) {
        heading.is_text = !field.is_number() && !field.is_truth();
        if is_unit(&field.title) {
            heading.state_unit(&field.title);
        } else {
            let sentence = format!("{}: {}", heading.name, field.title);
            Remarks::default().read(&sentence, "its title", std::slice::from_mut(heading));
        }
    }
    Ok(headings)
}

fn survey(table: &ArrayTable, options: &ColumnOptions) -> Result<Survey> {
    require!(
        table.has_names() || options.list()?.is_some(),
        "the array has no named fields: name its columns in order, as with --columns m1,m2,a,p0,e0"
    );
    let mut headings = headings(table, options)?;
    let remarks = Notes::of_comments(&options.comments, headings.len()).apply(&mut headings, &[])?;
    let names = Names::new(headings, options)?;
    let warnings = remarks.warnings(names.read_headings());
    let mut hasher = crc32fast::Hasher::new();
    for (position, field) in table.fields.iter().enumerate() {
        let dtype = field.dtype.descr();
        let is_allowed = match names.roles[position] {
            Role::Number(_) => field.is_number(),
            Role::Id => field.is_number() || field.is_text(),
            Role::Ignored if names.kept.contains(&position) => {
                field.is_number() || field.is_text() || field.is_truth()
            }
            Role::Ignored => true,
        };
        let name = names.headings[position].shown();
        require!(is_allowed, "field {name} has type {dtype}, and must be float32, float64 or an integer");
        hasher.update(format!("{} {dtype}", field.name).as_bytes());
    }
    if table.is_by_column {
        hasher.update(b"by column");
    }
    table.array.blocks(0..table.array.len(), |block| {
        hasher.update(block);
        Ok(())
    })?;

    let mut census = Census::new(names);
    if census.needs_rows() {
        table.visit(0..table.rows, |row, record| census.note(&record, format_args!("row {row}")))?;
    }
    let mut survey = census.finish(table.rows, hasher.finalize(), true)?;
    survey.warnings.extend(warnings);
    Ok(survey)
}
