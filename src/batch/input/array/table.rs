//! An NPY file as rows of cells. It may hold records, or a plain array with two axes.

use std::borrow::Cow;
use std::io::Read;
use std::ops::Range;
use std::path::Path;

use crate::batch::array_file::{ArrayFile, Field};
use crate::batch::input::format::{Content, read_error};
use crate::batch::input::messages::in_file;
use crate::batch::input::number::Cell;
use crate::batch::input::record::Record;
use crate::error::{Result, require};

/// A compressed array is held in memory, because its rows are read out of order.
const MAX_UNPACKED_BYTES: u64 = 4 << 30;

/// The most columns of a plain array.
const MAX_COLUMNS: u64 = 10_000;

/// How many elements of a plain array are gathered at a time.
const GATHERED_ELEMENTS: u64 = 1 << 18;

/// An array has no blank cells, so one particular NaN stands for them. It is the NA of R.
pub(in crate::batch) const BLANK_BITS: u64 = 0x7ff8_0000_0000_07a2;

pub(in crate::batch) struct ArrayTable {
    pub array: ArrayFile,
    /// The cells of a row. Those of a plain array have no names.
    pub fields: Vec<Field>,
    pub rows: u64,
    /// Whether the file holds one column after another.
    pub is_by_column: bool,
}

impl ArrayTable {
    /// `is_width` says whether a table can have this many columns. If only the first axis of a plain
    /// array can, as in `numpy.array([m1, m2, a, p0, e0])`, the second one counts the rows.
    pub fn new(array: ArrayFile, is_width: impl Fn(u64) -> bool) -> Result<Self> {
        let shape = &array.shape;
        if !array.fields.is_empty() {
            require!(shape.len() <= 1, "the array has shape {shape:?}, and must have one axis: ravel() it");
            return Ok(Self { fields: array.fields.clone(), rows: array.len(), is_by_column: false, array });
        }
        let element = array.as_field();
        require!(
            element.is_number() && (1..=2).contains(&shape.len()),
            "the array has no named fields, so it must hold numbers on two axes, but it has type {} and shape \
             {shape:?}",
            element.dtype.descr()
        );
        let (rows, columns, is_by_column) = match shape[..] {
            [first, second] if is_width(first) && !is_width(second) => {
                (second, first, !array.is_fortran_order)
            }
            [first, second] => (first, second, array.is_fortran_order),
            _ => (1, array.len(), false),
        };
        require!(
            (1..=MAX_COLUMNS).contains(&columns),
            "the array has no named fields and {columns} columns, and may have from 1 to {MAX_COLUMNS}"
        );
        let fields = (0..columns as usize).map(|column| element.nth(column)).collect();
        Ok(Self { array, fields, rows, is_by_column })
    }

    pub fn has_names(&self) -> bool {
        !self.array.fields.is_empty()
    }

    /// Calls `visit` with the position and the cells of each row in `range`.
    pub fn visit(
        &self,
        range: Range<u64>,
        mut visit: impl FnMut(u64, ArrayRecord) -> Result<()>,
    ) -> Result<()> {
        let fields = &self.fields;
        if self.has_names() {
            return self.array.records(range, |row, bytes| visit(row, ArrayRecord { fields, bytes }));
        }
        let step = GATHERED_ELEMENTS / fields.len() as u64;
        for first in range.clone().step_by(step as usize) {
            let block = self.gather(first..range.end.min(first + step))?;
            for (row, bytes) in (first..).zip(block.chunks_exact(fields.len() * self.array.record_bytes)) {
                visit(row, ArrayRecord { fields, bytes })?;
            }
        }
        Ok(())
    }

    /// Some rows of a plain array, one after another.
    fn gather(&self, rows: Range<u64>) -> Result<Vec<u8>> {
        let columns = self.fields.len() as u64;
        let size = self.array.record_bytes;
        let mut block = vec![0; ((rows.end - rows.start) * columns) as usize * size];
        let mut copy = |elements: Range<u64>, offset: u64, stride: u64| {
            let first = elements.start;
            self.array.records(elements, |element, bytes| {
                let place = (offset + (element - first) * stride) as usize * size;
                block[place..place + size].copy_from_slice(bytes);
                Ok(())
            })
        };
        if self.is_by_column {
            for column in 0..columns {
                copy(column * self.rows + rows.start..column * self.rows + rows.end, column, columns)?;
            }
        } else {
            copy(rows.start * columns..rows.end * columns, 0, 1)?;
        }
        Ok(block)
    }
}

/// The array in the file at `path`, which has this `content`.
pub(in crate::batch) fn open_array(path: &Path, content: Content) -> Result<ArrayFile> {
    if content.is_compressed {
        ArrayFile::in_memory(path, unpack(path, content).map_err(in_file(path))?)
    } else {
        ArrayFile::open(path)
    }
}

fn unpack(path: &Path, content: Content) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    content.into_reader().take(MAX_UNPACKED_BYTES).read_to_end(&mut bytes).map_err(read_error(path))?;
    require!(
        (bytes.len() as u64) < MAX_UNPACKED_BYTES,
        "the compressed array is over the limit of {MAX_UNPACKED_BYTES} bytes: unpack it with gunzip"
    );
    Ok(bytes)
}

/// One row of an array.
pub(in crate::batch) struct ArrayRecord<'a> {
    fields: &'a [Field],
    bytes: &'a [u8],
}

impl Record for ArrayRecord<'_> {
    fn cell(&self, position: usize) -> Cell {
        let field = &self.fields[position];
        if field.is_number() || field.is_truth() {
            let number = field.number(self.bytes);
            if number.to_bits() == BLANK_BITS { Cell::Blank } else { Cell::Number(number) }
        } else {
            Cell::Bad("is not a number")
        }
    }

    fn text(&self, position: usize) -> Result<Cow<'_, str>, Cow<'_, str>> {
        let field = &self.fields[position];
        let is_scalar = field.is_text() || field.is_number() || field.is_truth();
        is_scalar.then(|| field.text(self.bytes)).flatten().map(Cow::Owned).ok_or_else(Cow::default)
    }
}
