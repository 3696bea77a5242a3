//! One row of an input, and the system that its values describe.

use std::f64::consts::{PI, TAU};

use super::column::{Column, STARTS};
use super::cosmology::{MAX_REDSHIFT, luminosity_distance};
use crate::inspiral::{Start, Status, System};
use crate::signal::{Orientation, WaveformOptions};

/// A polar angle that is this far above π is π rounded up, as in 3.1416.
const PI_SLACK: f64 = 1e-5;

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

/// What a row has in one column.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Presence {
    /// The input has no such column, so the value may be computed from other columns.
    Absent,
    Blank,
    Given,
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
    presence: [Presence; Column::COUNT],
    /// Why the whole row cannot be read.
    malformed: Option<Box<Fault>>,
    /// Cells that cannot be read, and why. They are a fault only if their value is needed.
    bad_cells: Vec<(Column, String)>,
    /// The cells that are copied into the summary.
    pub(super) kept: Vec<String>,
}

impl Row {
    /// A row with no values yet.
    pub fn new(index: u64) -> Self {
        Self {
            index,
            line: None,
            id: None,
            values: [f64::NAN; Column::COUNT],
            presence: [Presence::Absent; Column::COUNT],
            malformed: None,
            bad_cells: Vec::new(),
            kept: Vec::new(),
        }
    }

    /// Gives a column its value.
    pub fn set(&mut self, column: Column, value: f64) {
        self.values[column as usize] = value;
        self.presence[column as usize] = Presence::Given;
    }

    /// The value of a column as it was given, or `None` if it is absent or blank.
    pub fn get(&self, column: Column) -> Option<f64> {
        (self.presence[column as usize] == Presence::Given).then_some(self.values[column as usize])
    }

    /// Notes that the input has this column, and that the row's cell is blank.
    pub(super) fn leave_blank(&mut self, column: Column) {
        self.presence[column as usize] = Presence::Blank;
    }

    /// Blanks the parts of the start that a run solved for, which its summary holds beside the given ones.
    pub(super) fn forget_solved_start(&mut self) {
        if self.stated(Column::TimeToPlunge).is_none() {
            return;
        }
        self.leave_blank(Column::P0);
        if self.stated(Column::EFinal).is_some() {
            self.leave_blank(Column::E0);
        }
    }

    /// Notes that a cell holds no number.
    pub(super) fn reject_cell(&mut self, column: Column, cause: String) {
        self.set(column, f64::NAN);
        if column.is_in_first_release() {
            self.reject(cause);
        } else {
            self.bad_cells.push((column, cause));
        }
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
        let m1 = self.m1()?;
        let m2 = self.m2()?;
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

    /// The luminosity distance in Gpc, which must be positive. If the input has no such column, it follows
    /// from the redshift.
    pub fn distance(&self) -> Result<f64, Fault> {
        if self.is_replaced_by(Column::Distance, Column::Redshift) {
            let redshift = self.redshift()?;
            if redshift == 0.0 {
                let cause = "redshift = 0 gives a distance of 0: it must be positive".to_owned();
                return Err(Fault { status: Status::BadObserver, cause });
            }
            return Ok(luminosity_distance(redshift));
        }
        let distance = self.required(Column::Distance)?;
        if distance > 0.0 && distance.is_finite() {
            return Ok(distance);
        }
        let cause = format!("distance = {distance:?} Gpc must be positive and finite");
        Err(Fault { status: Status::BadObserver, cause })
    }

    /// The angles `qS`, `phiS`, `qK` and `phiK`, or `None` unless the row gives all four. NaN counts as blank.
    ///
    /// If `a` is 0 and `x0` is −1, the direction of the spin is reversed. It is then the direction of the
    /// orbital angular momentum, as for any other [`System`] with a = 0.
    pub fn orientation(&self) -> Result<Option<Orientation>, Fault> {
        for column in Column::SKY {
            self.require_readable(column)?;
        }
        let [Some(q_s), Some(phi_s), Some(q_k), Some(phi_k)] = Column::SKY.map(|column| self.stated(column))
        else {
            return Ok(None);
        };
        for (column, polar) in [(Column::QS, q_s), (Column::QK, q_k)] {
            if !(0.0..=PI + PI_SLACK).contains(&polar) {
                return Err(out_of_range(column, polar, Status::BadObserver, "from 0 to pi radians"));
            }
        }
        for (column, azimuth) in [(Column::PhiS, phi_s), (Column::PhiK, phi_k)] {
            if !azimuth.is_finite() {
                return Err(out_of_range(column, azimuth, Status::NotFinite, "a finite number of radians"));
            }
        }
        if self.is_retrograde_without_spin() {
            return Ok(Some(Orientation::new(q_s, phi_s, (PI - q_k).max(0.0), (phi_k + PI).rem_euclid(TAU))));
        }
        Ok(Some(Orientation::new(q_s, phi_s, q_k, phi_k)))
    }

    /// Whether the orbit is retrograde although the sign of `a` cannot say so.
    fn is_retrograde_without_spin(&self) -> bool {
        self.get(Column::X0) == Some(-1.0) && self.get(Column::A) == Some(0.0)
    }

    /// The options of the row's waveform: its own distance, angles and phases, and the rest from
    /// `sampling`. An angle that is not given is 0. The ecliptic angles count only if there is no column `theta`.
    pub fn waveform_options(&self, sampling: &WaveformOptions) -> Result<WaveformOptions, Fault> {
        let mut options = *sampling;
        options.distance = self.distance()?;
        options.theta = self.get(Column::Theta).unwrap_or(0.0);
        options.phi = self.get(Column::Phi).unwrap_or(0.0);
        let has_theta = self.presence[Column::Theta as usize] != Presence::Absent;
        options.orientation = if has_theta { None } else { self.orientation()? };
        options.phase_r0 = self.get(Column::PhaseR0).unwrap_or(0.0);
        options.phase_phi0 = self.get(Column::PhasePhi0).unwrap_or(0.0);
        if options.orientation.is_some() && self.is_retrograde_without_spin() {
            // The observer of a retrograde orbit stands half a turn further: theory (8.6).
            options.phase_phi0 += PI;
        }
        Ok(options)
    }

    /// The value of a column as the run uses it, or `None` if it is neither given nor can be computed.
    pub(super) fn given_or_computed(&self, column: Column) -> Option<f64> {
        match column {
            Column::M1 => self.m1().ok(),
            Column::M2 => self.m2().ok(),
            Column::M1Source if !self.is_replaced_by(Column::M1, column) => self.in_source_frame(self.m1()),
            Column::M2Source if !self.is_replaced_by(Column::M2, column) => self.in_source_frame(self.m2()),
            Column::Distance if self.is_replaced_by(column, Column::Redshift) => {
                self.redshift().ok().map(luminosity_distance)
            }
            Column::QK | Column::PhiK if self.is_retrograde_without_spin() => match self.orientation() {
                Ok(Some(reversed)) if column == Column::QK => Some(reversed.spin_polar),
                Ok(Some(reversed)) => Some(reversed.spin_azimuth),
                _ => self.get(column),
            },
            _ => self.get(column),
        }
    }

    /// Whether the input lacks `column` and has `substitute`.
    fn is_replaced_by(&self, column: Column, substitute: Column) -> bool {
        self.presence[column as usize] == Presence::Absent
            && self.presence[substitute as usize] != Presence::Absent
    }

    /// The mass of the primary in the detector's frame.
    fn m1(&self) -> Result<f64, Fault> {
        if self.is_replaced_by(Column::M1, Column::M1Source) {
            return self.in_detector_frame(Column::M1Source);
        }
        self.required(Column::M1)
    }

    /// The mass of the secondary in the detector's frame.
    fn m2(&self) -> Result<f64, Fault> {
        if self.is_replaced_by(Column::M2, Column::M2Source) {
            return self.in_detector_frame(Column::M2Source);
        }
        if self.is_replaced_by(Column::M2, Column::MassRatio) {
            return Ok(self.mass_ratio()? * self.m1()?);
        }
        self.required(Column::M2)
    }

    /// m = (1 + z) m_source, for the mass in the column `source`.
    fn in_detector_frame(&self, source: Column) -> Result<f64, Fault> {
        let mass = self.required(source)?;
        if !(mass > 0.0 && mass.is_finite()) {
            return Err(out_of_range(source, mass, Status::BadMass, "positive and finite"));
        }
        Ok((1.0 + self.redshift()?) * mass)
    }

    fn in_source_frame(&self, mass: Result<f64, Fault>) -> Option<f64> {
        Some(mass.ok()? / (1.0 + self.redshift().ok()?))
    }

    fn mass_ratio(&self) -> Result<f64, Fault> {
        let ratio = self.required(Column::MassRatio)?;
        if ratio > 0.0 && ratio <= 1.0 {
            return Ok(ratio);
        }
        let status = if ratio > 1.0 { Status::MassesSwapped } else { Status::BadMass };
        Err(out_of_range(Column::MassRatio, ratio, status, "m2/m1, above 0 and at most 1"))
    }

    fn redshift(&self) -> Result<f64, Fault> {
        let redshift = self.required(Column::Redshift)?;
        if (0.0..=MAX_REDSHIFT).contains(&redshift) {
            return Ok(redshift);
        }
        Err(out_of_range(
            Column::Redshift,
            redshift,
            Status::BadObserver,
            &format!("from 0 to {MAX_REDSHIFT}"),
        ))
    }

    /// `a`, reversed where `x0` is −1.
    pub(super) fn signed_spin(&self) -> f64 {
        let a = self.values[Column::A as usize];
        // Unlike -a, this leaves no negative zero.
        if self.get(Column::X0) == Some(-1.0) { 0.0 - a } else { a }
    }

    fn require_readable(&self, column: Column) -> Result<(), Fault> {
        match self.bad_cells.iter().find(|(bad, _)| *bad == column) {
            Some((_, cause)) => Err(Fault::unreadable(cause.clone())),
            None => Ok(()),
        }
    }

    fn required(&self, column: Column) -> Result<f64, Fault> {
        self.require_readable(column)?;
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
        match Column::missing_of_start(|column| self.stated(column).is_some()).next() {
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

/// The fault of a value that is not what is `allowed`. It has this `status`, unless the value is not finite.
fn out_of_range(column: Column, value: f64, status: Status, allowed: &str) -> Fault {
    let status = if value.is_finite() { status } else { Status::NotFinite };
    Fault { status, cause: format!("{} = {value:?} is out of range: it must be {allowed}", column.name()) }
}
