//! One row of an input, and the system that its values describe.

use super::column::{Column, STARTS};
use crate::inspiral::{Start, Status, System};
use crate::signal::WaveformOptions;

/// Why a row describes no system.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fault {
    /// The status that the row gets.
    pub status: Status,
    /// The value, the cause and what is allowed, in one line.
    pub cause: String,
}

impl Fault {
    pub(super) fn unreadable(cause: String) -> Self {
        Self { status: Status::Unreadable, cause }
    }
}

/// The values of one row, as given.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Row {
    /// Its position in the whole input, from 0.
    pub index: u64,
    /// Its line in a text file, from 1.
    pub line: Option<u64>,
    /// Its label, if the input has an `id` column.
    pub id: Option<String>,
    values: [f64; Column::COUNT],
    given: [bool; Column::COUNT],
    malformed: Option<Box<Fault>>,
}

impl Row {
    /// A row with no values yet.
    pub fn new(index: u64) -> Self {
        let (values, given) = ([f64::NAN; Column::COUNT], [false; Column::COUNT]);
        Self { index, line: None, id: None, values, given, malformed: None }
    }

    /// Gives a column its value.
    pub fn set(&mut self, column: Column, value: f64) {
        self.values[column as usize] = value;
        self.given[column as usize] = true;
    }

    /// The value of a column, or `None` if it is absent or blank.
    pub fn get(&self, column: Column) -> Option<f64> {
        self.given[column as usize].then_some(self.values[column as usize])
    }

    /// Marks the row as unreadable. The first cause is the one reported.
    pub(super) fn reject(&mut self, cause: String) {
        self.malformed.get_or_insert_with(|| Box::new(Fault::unreadable(cause)));
    }

    /// The system that the row describes. Whether that can run is for the evolver to say.
    pub fn system(&self) -> Result<System, Fault> {
        if let Some(fault) = &self.malformed {
            return Err(Fault::clone(fault));
        }
        let (m1, m2) = (self.required(Column::M1)?, self.required(Column::M2)?);
        self.required(Column::A)?;
        if let Some(x0) = self.get(Column::X0).filter(|x0| x0.abs() != 1.0) {
            let cause = format!("x0 = {x0:?} is not equatorial: it must be 1 or -1");
            return Err(Fault { status: Status::NotEquatorial, cause });
        }
        let mut system = System::new(m1, m2, self.signed_spin(), self.start()?);
        system.duration = self.stated(Column::Duration);
        system.chi2 = self.get(Column::Chi2).unwrap_or(0.0);
        Ok(system)
    }

    /// The distance in Gpc, which must be there and positive.
    pub fn distance(&self) -> Result<f64, Fault> {
        let distance = self.required(Column::Distance)?;
        if distance > 0.0 && distance.is_finite() {
            return Ok(distance);
        }
        let cause = format!("distance = {distance:?} Gpc must be positive and finite");
        Err(Fault { status: Status::BadObserver, cause })
    }

    /// The options of the row's waveform: its own distance, angles and phases, and the rest from
    /// `sampling`. An angle that is not given is 0.
    pub fn waveform_options(&self, sampling: &WaveformOptions) -> Result<WaveformOptions, Fault> {
        let mut options = *sampling;
        options.distance = self.distance()?;
        options.theta = self.get(Column::Theta).unwrap_or(0.0);
        options.phi = self.get(Column::Phi).unwrap_or(0.0);
        options.phase_r0 = self.get(Column::PhaseR0).unwrap_or(0.0);
        options.phase_phi0 = self.get(Column::PhasePhi0).unwrap_or(0.0);
        Ok(options)
    }

    /// `a`, reversed where `x0` is −1.
    pub(super) fn signed_spin(&self) -> f64 {
        let a = self.values[Column::A as usize];
        // Unlike -a, this leaves no negative zero.
        if self.get(Column::X0) == Some(-1.0) { 0.0 - a } else { a }
    }

    fn required(&self, column: Column) -> Result<f64, Fault> {
        self.get(column).ok_or_else(|| Fault::unreadable(format!("{} is missing", column.name())))
    }

    /// Arrays have no blank cells, so NaN stands for one where a blank has a meaning.
    fn stated(&self, column: Column) -> Option<f64> {
        self.get(column).filter(|value| !value.is_nan())
    }

    fn start(&self) -> Result<Start, Fault> {
        match Column::START.map(|column| self.stated(column)) {
            [Some(p0), Some(e0), None, None] => Ok(Start::Orbit { p0, e0 }),
            [None, Some(e0), Some(years), None] => Ok(Start::TimeToPlunge { years, e0 }),
            [None, None, Some(years), Some(e_final)] => Ok(Start::FinalEccentricity { years, e_final }),
            _ => Err(self.start_fault()),
        }
    }

    fn start_fault(&self) -> Fault {
        match Column::first_missing(|column| {
            !Column::START.contains(&column) || self.stated(column).is_some()
        }) {
            Some(column) if self.get(column).is_some() => {
                let cause = format!("{} is NaN: it must be a finite number", column.name());
                Fault { status: Status::NotFinite, cause }
            }
            Some(column) => Fault::unreadable(format!("{} is missing: a start is {STARTS}", column.name())),
            None => {
                let stated = Column::START.into_iter().filter(|&column| self.stated(column).is_some());
                let names = stated.map(Column::name).collect::<Vec<_>>().join(", ");
                Fault::unreadable(format!("{names} state the start twice: give only {STARTS}"))
            }
        }
    }
}
