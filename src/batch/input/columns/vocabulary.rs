//! The names under which the field writes our columns.

use crate::batch::column::Column;
use crate::batch::input::spelling::normalise;
use crate::batch::input::units::{Conversion, Dimension};

/// How surely a name means a column.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::batch) enum Standing {
    /// One of our own names, or of FastEMRIWaveforms'.
    Own,
    /// A common name for a mass or a spin.
    Synonym,
    /// Another code's name. It is read only where the names above leave a gap.
    Foreign,
}

/// What a name says about its column.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::batch) struct Meaning<'a> {
    pub column: Column,
    pub standing: Standing,
    /// The unit at its end, as in `distance_Mpc`.
    pub suffix: Option<&'a str>,
}

/// The names of a column with this standing: normalised, and apart by spaces.
fn spellings(column: Column, standing: Standing) -> &'static str {
    match (standing, column) {
        (Standing::Own, Column::Redshift) => "z",
        (Standing::Own, Column::X0) => "xi0",
        (Standing::Own, Column::Distance) => "dist",
        (Standing::Own, Column::PhaseR0) => "phir0",
        (Standing::Own, Column::PhasePhi0) => "phiphi0",
        (Standing::Synonym, Column::M1) => "mass1 primarymass massprimary",
        (Standing::Synonym, Column::M2) => "mass2 secondarymass masssecondary",
        (Standing::Synonym, Column::M1Source) => "mass1source m1src",
        (Standing::Synonym, Column::M2Source) => "mass2source m2src",
        (Standing::Synonym, Column::A) => "spin spin1 spin1z chi1 chi1z a1 primaryspin spinprimary",
        (Standing::Synonym, Column::Chi2) => {
            "spin2 spin2z chi2z a2 chipar chiparallel secondaryspin spinsecondary"
        }
        (Standing::Foreign, _) => foreign_spellings(column),
        _ => "",
    }
}

fn foreign_spellings(column: Column) -> &'static str {
    match column {
        Column::M1 => {
            "m1det m1detector m1z m1redshifted mass1det mass1detector redshiftedmass1 mprimary mbh mmbh \
             msmbh massbh massmbh masssmbh bhmass mbhmass smbhmass massofsmbh centralmass mcentral"
        }
        Column::M2 => {
            "m2det m2detector m2z m2redshifted mass2det mass2detector redshiftedmass2 msecondary mco massco \
             comass massofcompactobject"
        }
        Column::M1Source => "mass1src srcmass1 sourcemass1",
        Column::M2Source => "mass2src srcmass2 sourcemass2",
        Column::MassRatio => "q",
        Column::A => {
            "chi astar ahat dimensionlessspin abh aspin bhspin mbhspin smbhspin spinbh spinmbh kerrspin"
        }
        Column::P0 => {
            "p pini pinit pinitial pstart initialp semilatus semilatusrectum initialsemilatusrectum"
        }
        Column::E0 => {
            "e ecc ecc0 eccentricity eccentricity0 eini einit einitial estart initiale initialeccentricity"
        }
        Column::EFinal => "ef efin eend epl eplunge eccfinal finaleccentricity plungeeccentricity",
        Column::TimeToPlunge => "tpl tplunge plungetime timetomerger tmerger timetocoalescence",
        Column::Duration => "t dur tobs obstime observationtime obsduration observationduration",
        Column::Distance => "d dl dlum ldist lumdist lumdistance distlum distancelum luminositydistance",
        Column::X0 => "y0 xi xinit xinitial yinit yinitial",
        Column::Redshift => "zred zsource zsrc sourceredshift",
        Column::QS => "thetas thetasky eclipticcolatitude",
        Column::PhiS => "phisky",
        Column::QK => "thetak polarangleofspin",
        Column::PhiK => "azimuthalangleofspin",
        _ => "",
    }
}

/// Splits `duration [yr]` into the name and the unit with its brackets.
pub(in crate::batch) fn split_unit(name: &str) -> (&str, Option<&str>) {
    // The bracket of 1/sqrt(Hz) is a part of the unit.
    match name.find(['[', '(']).filter(|&start| !name[..start].ends_with("/sqrt")) {
        Some(start) => (&name[..start], Some(&name[start..])),
        None => (name, None),
    }
}

/// A name without its unit in brackets, its case and its punctuation.
pub(in crate::batch) fn bare(name: &str) -> String {
    normalise(split_unit(name).0)
}

/// What `name` means, if it is known. Whether it is read depends on the other columns.
pub(in crate::batch) fn meaning(name: &str) -> Option<Meaning<'_>> {
    let name = Name::new(name);
    // The search for a header asks this of whole lines of numbers, so they leave early.
    if !name.normalised.starts_with(char::is_alphabetic) {
        return None;
    }
    // FastEMRIWaveforms' T is a duration, and the t of a trajectory or a summary is not.
    let is_small_t = name.stem.starts_with('t') && !name.normalised.starts_with("tobs");
    for standing in [Standing::Own, Standing::Synonym, Standing::Foreign] {
        for &column in Column::ALL {
            let own = (standing == Standing::Own).then(|| normalise(column.name()));
            for spelling in own.as_deref().into_iter().chain(spellings(column, standing).split_whitespace()) {
                let Some(suffix) = name.suffix_after(spelling, Dimension::of(column)) else { continue };
                if !(spelling == "t" && is_small_t) {
                    return Some(Meaning { column, standing, suffix });
                }
            }
        }
    }
    None
}

impl Meaning<'_> {
    /// Whether earlier versions ignored a column of this name.
    pub fn is_new(&self) -> bool {
        self.standing == Standing::Foreign || self.has_foreign_suffix()
    }

    /// Whether the name ends in another unit than ours.
    pub fn has_foreign_suffix(&self) -> bool {
        let conversion = self.suffix.and_then(|unit| Dimension::of(self.column).conversion(unit));
        conversion.is_some_and(|conversion| conversion != Conversion::NONE)
    }
}

/// Whether `name` is the normalised `spelling`, alone or with a unit of this dimension at its end.
pub(in crate::batch) fn is_spelt(name: &str, spelling: &str, dimension: Dimension) -> bool {
    Name::new(name).suffix_after(spelling, dimension).is_some()
}

/// The unit at the end of `name`, if that is the normalised `spelling` with a unit of this dimension.
pub(in crate::batch) fn unit_after<'a>(
    name: &'a str,
    spelling: &str,
    dimension: Dimension,
) -> Option<&'a str> {
    Name::new(name).suffix_after(spelling, dimension).flatten()
}

/// Splits any name into its start and the unit of this dimension at its end, as in `radius_Mpc`.
pub(in crate::batch) fn split_suffix(name: &str, dimension: Dimension) -> Option<(&str, &str)> {
    /// No unit is longer, and the limit keeps the search short.
    const MAX_UNIT_BYTES: usize = 32;
    let stem = split_unit(name).0.trim();
    let near_end = stem.match_indices(SEPARATORS).filter(|(start, _)| stem.len() - start < MAX_UNIT_BYTES);
    let mut splits = near_end.map(|(start, _)| (&stem[..start], trim_suffix(&stem[start..])));
    splits.find(|(_, suffix)| is_unit_suffix(suffix, dimension))
}

/// What may stand between a name and its unit.
const SEPARATORS: [char; 7] = ['_', ' ', '/', '-', ',', ':', '{'];

/// A name without its unit in brackets.
struct Name<'a> {
    stem: &'a str,
    normalised: String,
}

impl<'a> Name<'a> {
    fn new(name: &'a str) -> Self {
        let stem = split_unit(name).0.trim();
        Self { stem, normalised: normalise(stem) }
    }

    /// `None` unless the name is `spelling`, alone or with a unit of this dimension. Otherwise that unit.
    fn suffix_after(&self, spelling: &str, dimension: Dimension) -> Option<Option<&'a str>> {
        let rest = self.normalised.strip_prefix(spelling)?;
        let mut letters = self.stem.char_indices().filter(|(_, character)| character.is_alphanumeric());
        let (start, last) = letters.nth(spelling.len() - 1)?;
        let after = &self.stem[start + last.len_utf8()..];
        let suffix = trim_suffix(after);
        if rest.is_empty() {
            // A sign such as ° is a unit without letters.
            return Some(is_unit_suffix(suffix, dimension).then_some(suffix));
        }
        // One more letter, or a short name such as `am1`, is more likely another word than a unit.
        let is_apart = after.starts_with(SEPARATORS) && (rest.len() > 1 || spelling.len() > 1 || rest == "m");
        let is_long = rest.len() > 1 && (self.normalised.len() > 4 || dimension == Dimension::Frequency);
        ((is_apart || is_long) && is_unit_suffix(suffix, dimension)).then_some(Some(suffix))
    }
}

fn trim_suffix(suffix: &str) -> &str {
    let suffix = suffix.trim_start_matches(SEPARATORS);
    let without_in = ["in_", "in ", "IN_", "IN "].iter().find_map(|word| suffix.strip_prefix(word));
    without_in.unwrap_or(suffix)
}

fn is_unit_suffix(suffix: &str, dimension: Dimension) -> bool {
    // At the end of a name, "min" is more often a minimum.
    !suffix.eq_ignore_ascii_case("min") && dimension.named_by(suffix).is_some()
}
