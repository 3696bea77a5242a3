//! Catalogues saved by `numpy.save`.

use std::path::Path;

use super::labels::Labels;
use super::names::{Names, Role};
use super::{Survey, in_file, quoted};
use crate::batch::records::{Array, Field};
use crate::batch::row::Row;
use crate::error::{Result, require};

pub(super) struct ArrayCatalogue {
    array: Array,
    roles: Vec<Role>,
}

impl ArrayCatalogue {
    pub fn open(path: &Path) -> Result<(Self, Survey)> {
        let array = Array::open(path)?;
        let survey = survey(&array).map_err(in_file(path))?;
        Ok((Self { array, roles: survey.names.roles.clone() }, survey))
    }

    /// Reads the values of consecutive `rows`.
    pub fn fill(&self, rows: &mut [Row]) -> Result<()> {
        let (first, count) = (rows[0].index, rows.len() as u64);
        let mut rows = rows.iter_mut();
        self.array.blocks(first, count, |block| {
            for (record, row) in block.chunks_exact(self.array.record_bytes).zip(&mut rows) {
                for (field, role) in self.array.fields.iter().zip(&self.roles) {
                    match *role {
                        Role::Number(column) => row.set(column, field.number(record)),
                        Role::Id => row.id = field.text(record),
                        Role::Ignored => {}
                    }
                }
            }
            Ok(())
        })
    }
}

fn survey(array: &Array) -> Result<Survey> {
    require!(
        array.shape.len() <= 1,
        "the array has shape {:?}, and must have one axis: ravel() it",
        array.shape
    );
    let names = Names::new(&array.fields.iter().map(|field| &field.name).collect::<Vec<_>>())?;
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

    let id: Option<&Field> = names.position(Role::Id).map(|position| &array.fields[position]);
    let (mut labels, mut rows) = (Labels::default(), 0);
    array.blocks(0, array.len(), |block| {
        hasher.update(block);
        for record in block.chunks_exact(array.record_bytes) {
            if let Some(id) = id {
                labels.note(id.text(record).as_deref(), || format!("row {rows}"))?;
            }
            rows += 1;
        }
        Ok(())
    })?;
    let id_type = id.map(|id| labels.id_type(id.is_number()));
    Ok(Survey { names, rows, checksum: hasher.finalize(), id_type, warnings: Vec::new() })
}
