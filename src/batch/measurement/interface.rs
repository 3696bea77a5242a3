//! What a measurement must say about itself, so that a run can store its results.

use crate::batch::array::ArrayShape;
use crate::batch::output::Settings;
use crate::batch::row::{Fault, Row};
use crate::error::Result;
use crate::inspiral::{Flags, Inspiral, System};

/// More results for each row: fields of the summary, and arrays of their own.
pub trait Measurement: Send + Sync {
    /// The names of the floats that it adds to the summary.
    fn fields(&self) -> Vec<&'static str>;

    /// The arrays of floats that it adds to the folder.
    fn arrays(&self) -> Vec<ArrayShape> {
        Vec::new()
    }

    /// Its options that change the results. A run with other settings is another run.
    fn settings(&self) -> Settings {
        Settings::new()
    }

    /// How many rows one thread measures in about a second. This limits the size of a block.
    fn rows_per_thread(&self) -> usize;

    /// Fails if the row lacks a value that is needed. The row then gets the fault's status, and does not run.
    fn check(&self, row: &Row) -> Result<(), Fault>;

    /// The results of each row, which must not depend on the other rows. An error ends the whole run.
    fn measure(&self, rows: &[Ran]) -> Result<Vec<Measured>>;
}

/// A row whose inspiral ran.
#[derive(Clone, Copy)]
pub struct Ran<'a> {
    pub row: &'a Row,
    pub system: &'a System,
    pub inspiral: &'a Inspiral,
}

/// The results of measuring one row.
#[derive(Clone, Default)]
pub struct Measured {
    /// A value for each of the [`Measurement::fields`].
    pub fields: Vec<f64>,
    /// The row's part of each of the [`Measurement::arrays`], with the last axis varying fastest.
    pub arrays: Vec<Vec<f64>>,
    /// Flags to add to those of the inspiral.
    pub flags: Flags,
    /// Why the row could not be measured. It then gets this status, and NaN in all its results.
    pub fault: Option<Fault>,
}

impl Measured {
    /// The results of a row that did not run: NaN everywhere.
    pub fn missing(fields: usize, arrays: &[ArrayShape]) -> Self {
        let arrays = arrays.iter().map(|array| vec![f64::NAN; array.elements_per_row() as usize]);
        Self { fields: vec![f64::NAN; fields], arrays: arrays.collect(), ..Self::default() }
    }

    /// Adds the results of the next measurement of the same row.
    pub fn extend(&mut self, next: Self) {
        self.fields.extend(next.fields);
        self.arrays.extend(next.arrays);
        self.flags = Flags(self.flags.bits() | next.flags.bits());
        self.fault = self.fault.take().or(next.fault);
    }

    /// Whether there are exactly as many numbers here as in `other`, in each part.
    pub fn has_shape_of(&self, other: &Self) -> bool {
        let lengths = self.arrays.iter().map(Vec::len);
        self.fields.len() == other.fields.len() && lengths.eq(other.arrays.iter().map(Vec::len))
    }
}
