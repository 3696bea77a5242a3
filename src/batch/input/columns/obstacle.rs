//! Columns that are not read, although to ignore them could give wrong results.

use std::f64::consts::PI;

use super::heading::Heading;
use super::role::{Role, is_summary};
use super::vocabulary::{bare, is_spelt, meaning, split_suffix, split_unit};
use crate::batch::column::Column;
use crate::batch::input::number::Cell;
use crate::batch::input::spelling::{is_misspelling, normalise};
use crate::batch::input::units::{Conversion, Dimension};

/// Optional columns that change an inspiral.
const DECISIVE: [Column; 4] = [Column::TimeToPlunge, Column::EFinal, Column::Duration, Column::Chi2];

/// Normalised names of an angle that may be the tilt of the orbit.
const INCLINATIONS: &str = "inclination inclin incl inc iota ι i0 thetainc tilt";

/// Normalised names of its cosine, besides those that begin or end with "cos".
const COSINES: &str = "cosi coslambda xinc xincl";

/// What such a name may have before and after it. With any other word, as in `disk_inclination` or
/// `iota_err`, it is taken for another quantity.
const QUALIFIERS: &str = "initial init ini start final orbital orbit orb spin angle 0 1";

/// Normalised names of a column that may say in which direction the orbit goes round.
const DIRECTIONS: &str = "direction sense orbit orbittype orbitdirection orbitsense rotation orientation";

/// Normalised names of other quantities that are 0 on the orbits that we evolve.
const OFF_EQUATOR: &str = "spin1x spin1y chi1x chi1y s1x s1y chip carter carterconstant";

/// Normalised names of angles that say from where a source is seen.
const VIEWS: &str = "thetajn viewingangle costheta costhetajn";

const LOGARITHMS: [&str; 4] = ["log10", "log", "ln", "lg"];

/// Which tasks a column would change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::batch) enum Scope {
    Always,
    /// Those that need a distance.
    Distance,
    Waveforms,
}

/// The values with which a column changes nothing.
#[derive(Clone, Copy, Debug)]
pub(in crate::batch) enum Harmless {
    Never,
    Only(f64),
    /// Any value but an angle in radians that is no whole number.
    NoAngle,
    /// This value, or any other in a row that is retrograde anyway.
    Flag(f64),
    /// All but −1 and "retrograde", and those too in a row that is retrograde anyway.
    NotRetrograde,
    /// The name of our own unit.
    OurUnit(Dimension),
}

impl Harmless {
    /// `is_retrograde` is what the columns that are read say about the row.
    pub fn allows(self, cell: Cell, text: &str, is_retrograde: bool) -> bool {
        match (self, cell) {
            (_, Cell::Blank) => true,
            (Self::Never, _) => false,
            (_, Cell::Number(value)) if value.is_nan() => true,
            (Self::Only(allowed), Cell::Number(value)) => value == allowed,
            (Self::NoAngle, Cell::Number(value)) => value.fract() == 0.0 || !(0.0..=PI).contains(&value),
            (Self::NoAngle, _) => true,
            (Self::Flag(_) | Self::NotRetrograde, _) if is_retrograde => true,
            (Self::Flag(allowed), _) => Self::Only(allowed).allows(cell, text, false),
            (Self::NotRetrograde, _) => {
                cell != Cell::Number(-1.0) && !text.to_lowercase().starts_with("retro")
            }
            (Self::Only(allowed), Cell::Bad(_)) => {
                let words = if allowed == 0.0 { ["false", "no"] } else { ["true", "yes"] };
                words.iter().any(|word| text.eq_ignore_ascii_case(word))
            }
            (Self::OurUnit(dimension), _) => dimension.conversion(text) == Some(Conversion::NONE),
        }
    }
}

/// A column that stops a task, unless all of its values are harmless or the user says to ignore it.
#[derive(Clone, Debug)]
pub(in crate::batch) struct Obstacle {
    pub position: usize,
    pub scope: Scope,
    pub harmless: Harmless,
    /// What is wrong, and how to mend it.
    pub message: String,
}

impl Obstacle {
    /// Whether its name alone makes it one, whatever its values are.
    pub fn is_certain(&self) -> bool {
        matches!(self.harmless, Harmless::Never)
    }
}

/// The obstacles among the columns that have no role.
pub(super) fn obstacles(headings: &[Heading], roles: &[Role]) -> Vec<Obstacle> {
    let is_summary = is_summary(headings);
    let mut obstacles = Vec::new();
    for (position, heading) in headings.iter().enumerate() {
        if roles[position] != Role::Ignored || heading.is_ignored {
            continue;
        }
        let unread = Unread { heading, headings, name: heading.effective_name(), roles, is_summary };
        if let Some((scope, harmless, cause)) = unread.judge() {
            let message = format!("column {} {cause}", heading.shown());
            obstacles.push(Obstacle { position, scope, harmless, message });
        }
    }
    obstacles
}

/// Our name for a column, with its unit, if `name` is a misspelling of it.
pub(in crate::batch) fn correction(name: &str, column: Column) -> Option<String> {
    let (stem, bracketed) = split_unit(name);
    let (stem, unit) = match split_suffix(stem, Dimension::of(column)) {
        Some((stem, unit)) => (stem, format!(" [{unit}]")),
        None => (stem, bracketed.map(|unit| format!(" {unit}")).unwrap_or_default()),
    };
    let has_our_dimension = Dimension::of(column).conversion(&unit).is_some();
    let is_misspelt = meaning(name).is_none() && is_misspelling(stem, column.name());
    (is_misspelt && has_our_dimension).then(|| format!("{}{unit}", column.name()))
}

type Verdict = Option<(Scope, Harmless, String)>;

/// A column that has no role.
struct Unread<'a> {
    heading: &'a Heading,
    /// Those of all columns.
    headings: &'a [Heading],
    name: &'a str,
    roles: &'a [Role],
    is_summary: bool,
}

impl Unread<'_> {
    fn judge(&self) -> Verdict {
        let judges = [
            Self::known_name,
            Self::tilt,
            Self::direction,
            Self::view,
            Self::logarithm,
            Self::unit_column,
            Self::near_miss,
        ];
        judges.iter().find_map(|judge| judge(self))
    }

    fn has(&self, column: Column) -> bool {
        self.roles.contains(&Role::Number(column))
    }

    fn has_observer(&self) -> bool {
        self.has(Column::Theta) || self.has(Column::QS)
    }

    fn known_name(&self) -> Verdict {
        let column = self.heading.meaning()?.column;
        let name = split_unit(self.name).0.trim();
        match column {
            _ if self.has(column) => None,
            // The letter d alone has too many other meanings.
            Column::Distance if bare(name) != "d" && !self.is_summary => {
                let cause = format!(
                    "is a distance with no unit, and codes differ in theirs: state it, as with --columns \
                     \"{name}=distance[Mpc]\""
                );
                Some((Scope::Distance, Harmless::Never, cause))
            }
            Column::Chi2 => {
                let cause = format!("may be the secondary's spin: read it with --columns \"{name}=chi2\"");
                Some((Scope::Waveforms, Harmless::Only(0.0), cause))
            }
            _ if Column::SKY.contains(&column) && !self.has_observer() => {
                let cause =
                    "is not read: give all of qS, phiS, qK and phiK, once each and as angles".to_owned();
                Some((Scope::Waveforms, Harmless::Never, cause))
            }
            _ => None,
        }
    }

    fn tilt(&self) -> Verdict {
        let whole = normalise(self.name);
        let without_cosine = |word: &&str| whole.strip_prefix(word).or(whole.strip_suffix(word));
        let cosine_of = ["cosine", "cos"].iter().find_map(without_cosine).unwrap_or_default();
        let without_unit = split_suffix(self.name, Dimension::Angle).map_or(self.name, |(stem, _)| stem);
        let is_letter = bare(without_unit) == "i";
        let harmless = if is_letter && !self.heading.has_unit(Dimension::Angle) {
            // The letter i may also be an index or a magnitude.
            Harmless::NoAngle
        } else if is_letter || is_inclination(without_unit) || is_one_of(self.name, OFF_EQUATOR) {
            Harmless::Only(0.0)
        } else if is_one_of(&whole, COSINES) || is_inclination(cosine_of) {
            Harmless::Only(1.0)
        } else {
            return None;
        };
        // Beside x0, an inclination can only be the angle from which the orbit is seen.
        if self.has(Column::X0) && !is_one_of(self.name, OFF_EQUATOR) {
            return self.unread_view(harmless);
        }
        let cause = "would tilt or reverse the orbit, and kerrspiral evolves only equatorial ones: give the \
                     direction as x0 = 1 or -1, and a viewing angle as theta";
        Some((Scope::Always, harmless, cause.to_owned()))
    }

    fn direction(&self) -> Verdict {
        let has_column = |name: &str| self.headings.iter().any(|heading| heading.name == name);
        let harmless = match bare(self.name).as_str() {
            "retrograde" | "isretrograde" => Harmless::Flag(0.0),
            "prograde" | "isprograde" => Harmless::Flag(1.0),
            // FastEMRIWaveforms calls the cosine of the inclination x or Y, but these may also be a position.
            "x" | "y" if self.has(Column::X0) || (has_column("x") && has_column("y")) => return None,
            "y" if self.name == "Y" && !has_column("X") => Harmless::Only(1.0),
            "x" if has_column("p") && has_column("e") => Harmless::Only(1.0),
            "x" if self.name == "x" => Harmless::NotRetrograde,
            name if DIRECTIONS.split(' ').any(|known| known == name) => Harmless::NotRetrograde,
            _ => return None,
        };
        let cause = "may tilt or reverse the orbit: give the direction as x0 = 1 or -1";
        Some((Scope::Always, harmless, cause.to_owned()))
    }

    fn view(&self) -> Verdict {
        if is_one_of(self.name, VIEWS) { self.unread_view(Harmless::Never) } else { None }
    }

    fn unread_view(&self, harmless: Harmless) -> Verdict {
        let cause = "may be the angle from which the source is seen: give that as theta".to_owned();
        (!self.has_observer()).then_some((Scope::Waveforms, harmless, cause))
    }

    fn logarithm(&self) -> Verdict {
        let whole = normalise(self.name);
        let stem = bare(self.name);
        let arguments = LOGARITHMS
            .iter()
            .flat_map(|word| [stem.strip_prefix(word), whole.strip_prefix(word), stem.strip_suffix(word)]);
        let column = arguments.flatten().find_map(vague_meaning)?;
        let is_covered = match column {
            Column::M1 | Column::M1Source => self.has(Column::M1) || self.has(Column::M1Source),
            Column::M2 | Column::M2Source | Column::MassRatio => {
                [Column::M2, Column::M2Source, Column::MassRatio].iter().any(|&other| self.has(other))
            }
            Column::Distance => self.has(column),
            Column::Duration => self.has(column) || !whole.contains("duration"),
            _ => true,
        };
        let scope = if column == Column::Distance { Scope::Distance } else { Scope::Always };
        let cause = "holds a logarithm, which is not read: give the values themselves".to_owned();
        (!is_covered).then_some((scope, Harmless::Never, cause))
    }

    /// A column such as `distance_unit`, which could give each row another unit.
    fn unit_column(&self) -> Verdict {
        let name = bare(self.name);
        let subject = name.strip_suffix("units").or(name.strip_suffix("unit"))?;
        let column = vague_meaning(subject).filter(|&column| self.has(column))?;
        let cause = format!("gives units row by row: state one unit, as in \"{} [unit]\"", column.name());
        Some((Scope::Always, Harmless::OurUnit(Dimension::of(column)), cause))
    }

    /// A name that is nearly that of an absent column.
    fn near_miss(&self) -> Verdict {
        let optional = DECISIVE.into_iter().chain([Column::Distance]);
        for column in optional.filter(|&column| !self.has(column)) {
            let scope = if column == Column::Distance { Scope::Distance } else { Scope::Always };
            if let Some(name) = correction(self.name, column) {
                return Some((scope, Harmless::Never, format!("is unknown: did you mean {name}? Rename it")));
            }
            let ours = column.name();
            if column != Column::Chi2
                && column != Column::EFinal
                && bare(self.name).starts_with(&normalise(ours))
            {
                let units = Dimension::of(column).examples().join(", ");
                let cause =
                    format!("is not read: if it holds {ours}, end its name in a unit such as {units}");
                // With a redshift, a column such as distance_modulus is no loss.
                if column != Column::Distance || !self.has(Column::Redshift) {
                    return Some((scope, Harmless::Never, cause));
                }
            }
        }
        let is_chi = bare(self.name) == "chi" && !self.has(Column::Chi2);
        let cause = "stands beside the primary's spin: did you mean chi2? Rename it".to_owned();
        is_chi.then_some((Scope::Always, Harmless::Never, cause))
    }
}

/// The column that a name stands for, counting also the names that are too vague to be read.
pub(super) fn vague_meaning(name: &str) -> Option<Column> {
    match meaning(name) {
        Some(meaning) => Some(meaning.column),
        None if ["m", "mass"].iter().any(|word| is_spelt(name, word, Dimension::Mass)) => Some(Column::M1),
        None if is_spelt(name, "mu", Dimension::Mass) => Some(Column::M2),
        None => None,
    }
}

fn is_inclination(name: &str) -> bool {
    let name = bare(name);
    let mut rest = name.as_str();
    while !is_one_of(rest, INCLINATIONS) {
        let without = |word: &str| rest.strip_prefix(word).or(rest.strip_suffix(word));
        let Some(shorter) = QUALIFIERS.split(' ').find_map(without) else { return false };
        rest = shorter;
    }
    true
}

fn is_one_of(name: &str, spellings: &str) -> bool {
    spellings.split_whitespace().any(|spelling| is_spelt(name, spelling, Dimension::Angle))
}
