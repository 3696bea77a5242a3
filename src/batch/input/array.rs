//! Catalogues saved by `numpy.save`.

use std::path::Path;

use super::labels::Labels;
use super::messages::{in_file, quoted};
use super::names::Names;
use super::role::Role;
use super::survey::Survey;
use crate::batch::array_file::{ArrayFile, Field};
use crate::batch::layout::IdType;
use crate::batch::row::Row;
use crate::error::{Result, require};

pub(super) struct ArrayCatalogue {
    array: ArrayFile,
    roles: Vec<Role>,
}

impl ArrayCatalogue {
    pub fn open(path: &Path) -> Result<(Self, Survey)> {
        let array = ArrayFile::open(path)?;
        let survey = survey(&array).map_err(in_file(path))?;
        Ok((Self { array, roles: survey.names.roles.clone() }, survey))
    }

    /// Reads the values of consecutive `rows`.
    pub fn fill(&self, rows: &mut [Row]) -> Result<()> {
        let first = rows[0].index;
        self.array.records(first..first + rows.len() as u64, |index, record| {
            self.read_row(record, &mut rows[(index - first) as usize]);
            Ok(())
        })
    }

    fn read_row(&self, record: &[u8], row: &mut Row) {
        for (field, role) in self.array.fields.iter().zip(&self.roles) {
            match *role {
                Role::Number(column) => row.set(column, field.number(record)),
                Role::Id => row.id = field.text(record),
                Role::Ignored => {}
            }
        }
    }
}

fn survey(array: &ArrayFile) -> Result<Survey> {
    require!(
        !array.fields.is_empty(),
        "the array has no named fields; build it with numpy.rec.fromarrays(columns, names=...)"
    );
    require!(
        array.shape.len() <= 1,
        "the array has shape {:?}, and must have one axis: ravel() it",
        array.shape
    );
    let field_names: Vec<_> = array.fields.iter().map(|field| &field.name).collect();
    let is_numeric: Vec<_> = array.fields.iter().map(Field::is_number).collect();
    let names = Names::with_types(&field_names, &is_numeric)?;
    let mut hasher = crc32fast::Hasher::new();
    for (field, &role) in array.fields.iter().zip(&names.roles) {
        let dtype = field.dtype.descr();
        require!(
            role == Role::Ignored || field.is_number() || (role == Role::Id && field.is_text()),
            "field {} has type {dtype}, and must be float32, float64 or an integer",
            quoted(&field.name)
        );
        hasher.update(format!("{} {dtype}", field.name).as_bytes());
    }

    array.blocks(0..array.len(), |block| {
        hasher.update(block);
        Ok(())
    })?;
    let id_type = match names.position(Role::Id) {
        Some(position) => Some(id_type(array, &array.fields[position])?),
        None => None,
    };
    Ok(Survey { names, rows: array.len(), checksum: hasher.finalize(), id_type, warnings: Vec::new() })
}

fn id_type(array: &ArrayFile, id: &Field) -> Result<IdType> {
    let mut labels = Labels::default();
    array.records(0..array.len(), |row, record| {
        labels.note(id.text(record).as_deref(), format_args!("row {row}"))
    })?;
    Ok(labels.id_type(id.is_number()))
}
