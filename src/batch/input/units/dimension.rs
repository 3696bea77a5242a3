//! The units of each kind of quantity, by their spellings, and their sizes in ours.

use std::f64::consts::{PI, TAU};

use super::conversion::Conversion;
use super::written::{Written, is_placeholder, unbracketed};
use crate::batch::column::Column;
use crate::batch::input::messages::quoted;
use crate::error::{Error, Result};
use crate::units::{GIGAPARSEC_SECONDS, YEAR_SECONDS};

/// The IAU's nominal GM☉ over CODATA 2018's G, as in astropy.
const SOLAR_MASS_GRAMS: f64 = 1.988_409_870_698_051e33;
const GIGAPARSEC_METRES: f64 = GIGAPARSEC_SECONDS * 299_792_458.0;

/// The SI prefixes that are read, in lower case. The letter m is left out, because its case matters.
const PREFIXES: [(&str, f64); 11] = [
    ("n", 1e-9),
    ("u", 1e-6),
    ("c", 1e-2),
    ("k", 1e3),
    ("g", 1e9),
    ("nano", 1e-9),
    ("micro", 1e-6),
    ("milli", 1e-3),
    ("kilo", 1e3),
    ("mega", 1e6),
    ("giga", 1e9),
];

/// What a unit measures.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::batch) enum Dimension {
    Mass,
    Time,
    Distance,
    Angle,
    Number,
    /// A length in units of the mass M.
    Geometric,
    Frequency,
    /// A power spectral density of strain.
    Psd,
    /// The square root of one.
    Asd,
}

/// Which prefixes a unit takes.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Prefixes {
    None,
    All,
    /// Nobody means a thousandth of this unit, so `mpc` is `Mpc` in a header that has lost its capitals.
    Large,
}

/// The spellings of a unit, in lower case and apart by spaces; its prefixes; and its size as a fraction.
type Entry = (&'static str, Prefixes, f64, f64);

const SUNS: &str = "msun msuns msol msolar mo solmass solarmass solarmasses solar sun suns";
const PLAIN_NUMBER: &str = "dimensionless unitless";

impl Dimension {
    pub const ALL: [Self; 9] = [
        Self::Mass,
        Self::Time,
        Self::Distance,
        Self::Angle,
        Self::Number,
        Self::Geometric,
        Self::Frequency,
        Self::Psd,
        Self::Asd,
    ];

    pub fn of(column: Column) -> Self {
        match column {
            Column::M1 | Column::M2 | Column::M1Source | Column::M2Source => Self::Mass,
            Column::TimeToPlunge | Column::Duration => Self::Time,
            Column::Distance => Self::Distance,
            Column::Theta | Column::Phi | Column::PhaseR0 | Column::PhasePhi0 => Self::Angle,
            Column::QS | Column::PhiS | Column::QK | Column::PhiK => Self::Angle,
            Column::P0 | Column::A => Self::Geometric,
            Column::E0 | Column::EFinal | Column::Chi2 | Column::X0 => Self::Number,
            Column::Redshift | Column::MassRatio => Self::Number,
        }
    }

    /// Our own unit, and then others that can be converted, as messages give them.
    pub fn examples(self) -> &'static [&'static str] {
        match self {
            Self::Mass => &["Msun", "1e6 Msun", "kg"],
            Self::Time => &["yr", "d", "h", "s"],
            Self::Distance => &["Gpc", "Mpc", "kpc", "lyr", "m"],
            Self::Angle => &["rad", "deg"],
            Self::Number => &["dimensionless"],
            Self::Geometric => &["M", "dimensionless"],
            Self::Frequency => &["Hz", "mHz", "rad/s"],
            Self::Psd => &["1/Hz"],
            Self::Asd => &["1/sqrt(Hz)"],
        }
    }

    /// Sizes are in our own unit. A year is always our sidereal one, so a column in years is never changed.
    fn units(self) -> &'static [Entry] {
        match self {
            Self::Mass => {
                &[(SUNS, Prefixes::None, 1.0, 1.0), ("g gram grams", Prefixes::All, 1.0, SOLAR_MASS_GRAMS)]
            }
            Self::Time => &[
                ("yr yrs y year years a", Prefixes::Large, 1.0, 1.0),
                ("siderealyr siderealyear siderealyears", Prefixes::None, 1.0, 1.0),
                ("julianyr julianyear julianyears", Prefixes::None, 31_557_600.0, YEAR_SECONDS),
                ("month months", Prefixes::None, 1.0, 12.0),
                ("wk week weeks", Prefixes::None, 604_800.0, YEAR_SECONDS),
                ("d day days", Prefixes::None, 86_400.0, YEAR_SECONDS),
                ("h hr hrs hour hours", Prefixes::None, 3600.0, YEAR_SECONDS),
                ("min mins minute minutes", Prefixes::None, 60.0, YEAR_SECONDS),
                ("s sec secs second seconds", Prefixes::All, 1.0, YEAR_SECONDS),
            ],
            Self::Distance => &[
                ("pc parsec parsecs", Prefixes::Large, 1.0, 1e9),
                ("ly lyr lightyear lightyears", Prefixes::Large, 9_460_730_472_580_800.0, GIGAPARSEC_METRES),
                ("au", Prefixes::None, 149_597_870_700.0, GIGAPARSEC_METRES),
                ("m meter meters metre metres", Prefixes::All, 1.0, GIGAPARSEC_METRES),
            ],
            Self::Angle => &[
                ("rad rads radian radians", Prefixes::All, 1.0, 1.0),
                ("deg degs degree degrees", Prefixes::None, PI, 180.0),
                ("arcmin", Prefixes::None, PI, 10_800.0),
                ("arcsec", Prefixes::None, PI, 648_000.0),
                ("hourangle", Prefixes::None, PI, 12.0),
                ("cycle cycles", Prefixes::None, TAU, 1.0),
                (PLAIN_NUMBER, Prefixes::None, 1.0, 1.0),
            ],
            Self::Number => {
                &[(PLAIN_NUMBER, Prefixes::None, 1.0, 1.0), ("% percent", Prefixes::None, 1.0, 100.0)]
            }
            Self::Geometric => &[
                ("m m1 mbh gm/c2 gmc2 gm1/c2 rg", Prefixes::None, 1.0, 1.0),
                (PLAIN_NUMBER, Prefixes::None, 1.0, 1.0),
            ],
            Self::Frequency => &[
                ("hz hertz", Prefixes::All, 1.0, 1.0),
                ("/s s-1", Prefixes::None, 1.0, 1.0),
                ("rad/s rads-1", Prefixes::None, 1.0, TAU),
                ("/d d-1 /day", Prefixes::None, 1.0, 86_400.0),
                ("/yr yr-1", Prefixes::None, 1.0, YEAR_SECONDS),
            ],
            Self::Psd => &[
                ("/hz hz-1 perhz s sec", Prefixes::None, 1.0, 1.0),
                ("/mhz mhz-1", Prefixes::None, 1e3, 1.0),
            ],
            Self::Asd => &[
                ("/sqrthz /rthz /roothz persqrthz perroothz sqrt1/hz sqrthz-1", Prefixes::None, 1.0, 1.0),
                ("/hz1/2 /hz05 hz-1/2 hz-05 s1/2 s05 sqrts", Prefixes::None, 1.0, 1.0),
                ("/sqrtmhz /mhz1/2 mhz-1/2", Prefixes::None, 31.622_776_601_683_793, 1.0),
            ],
        }
    }

    /// The conversion from `text`, which stands where a unit must. `None` means that it is no such unit.
    pub fn conversion(self, text: &str) -> Option<Conversion> {
        // astropy has a unit for redshifts. Anywhere but in the place of a unit, that word is a name.
        if is_placeholder(text) || (self == Self::Number && text == "redshift") {
            return Some(Conversion::NONE);
        }
        let unit = Written::new(text);
        if unit.word.is_empty() {
            // A small whole number alone is more likely to count the columns.
            return unit.has_exponent.then(|| Conversion::new(unit.factor, 1.0));
        }
        self.convert(&unit)
    }

    /// The same for text that may be anything else. So `1e6 Msun` is a unit, but `30 days` is not.
    pub fn named_by(self, text: &str) -> Option<Conversion> {
        let unit = Written::new(text);
        let is_amount = unit.factor != 1.0 && !unit.has_exponent;
        // These are the spin and Newton's constant, and not a year or a gram.
        let is_symbol = matches!(unit.word.as_str(), "a" | "A" | "G");
        if is_amount || is_symbol { None } else { self.convert(&unit) }
    }

    fn convert(self, unit: &Written) -> Option<Conversion> {
        let word = unit.word.to_lowercase();
        // Only its case tells the metre from the mass M.
        let other = if self == Self::Geometric { "m" } else { "M" };
        if unit.word == other {
            return None;
        }
        let word = self.without_description(&word);
        for &(spellings, prefixes, times, over) in self.units() {
            for spelling in spellings.split(' ') {
                let Some(prefix) = word.strip_suffix(spelling) else { continue };
                // With a prefix, these letters spell ordinary words, such as "my".
                if !prefix.is_empty() && matches!(spelling, "y" | "a") {
                    continue;
                }
                if let Some(size) = prefix_size(prefix, prefixes, &unit.word) {
                    return Some(Conversion::new(unit.factor * size * times, over));
                }
            }
        }
        None
    }

    /// Drops the words that only repeat what the quantity is, as in `strain/sqrt(Hz)`.
    fn without_description(self, word: &str) -> &str {
        let shorter = match self {
            Self::Mass => {
                ["detectorframe", "detector", "redshifted"].iter().find_map(|end| word.strip_suffix(end))
            }
            Self::Psd => word.strip_prefix("strain2"),
            Self::Asd => word.strip_prefix("strain"),
            _ => None,
        };
        shorter.unwrap_or(word)
    }

    /// The conversion from `unit`, or an error that names it and the `subject` that has it.
    pub fn require(self, unit: &str, subject: &str) -> Result<Conversion> {
        self.conversion(unit).ok_or_else(|| {
            Error::Input(format!(
                "{subject} is in {}, which cannot be converted: it must be in a unit such as {}",
                quoted(unbracketed(unit)),
                self.examples().join(", ")
            ))
        })
    }
}

/// The factor of a `prefix` in lower case. `word` is the whole unit as it was written.
fn prefix_size(prefix: &str, prefixes: Prefixes, word: &str) -> Option<f64> {
    let is_capitalised = word.starts_with('M') && word.contains(char::is_lowercase);
    match (prefix, prefixes) {
        ("", _) => Some(1.0),
        (_, Prefixes::None) => None,
        ("m", Prefixes::All) if !is_capitalised => Some(1e-3),
        ("m", _) => Some(1e6),
        _ => PREFIXES.iter().find(|(name, _)| *name == prefix).map(|&(_, size)| size),
    }
}

/// Whether `text` names a unit of any kind.
pub(in crate::batch) fn is_unit(text: &str) -> bool {
    Dimension::ALL.iter().any(|dimension| dimension.named_by(text).is_some())
}

impl Conversion {
    /// From `unit` to the unit of `column`. An empty `unit` changes nothing.
    pub fn for_column(column: Column, unit: &str) -> Result<Self> {
        Dimension::of(column).require(unit, column.name())
    }

    /// The unit that kerrspiral has for `column`, in a spelling that [`Self::for_column`] takes.
    pub fn own_unit(column: Column) -> &'static str {
        Dimension::of(column).examples()[0]
    }

    /// From `unit` to seconds. `name` is what an error calls the quantity.
    pub fn to_seconds(name: &str, unit: &str) -> Result<Self> {
        let to_years = Dimension::Time.require(unit, name)?;
        if is_placeholder(unit) {
            return Ok(Self::NONE);
        }
        Ok(Self::new(to_years.times * (YEAR_SECONDS / to_years.over), 1.0))
    }

    /// From `unit` to Hz. `name` is what an error calls the quantity.
    pub fn to_hertz(name: &str, unit: &str) -> Result<Self> {
        Dimension::Frequency.require(unit, name)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_have_their_sizes() {
        let day = 86_400.0 / YEAR_SECONDS;
        let cases: [(Dimension, f64, &str); 15] = [
            (
                Dimension::Mass,
                1.0,
                r"solMass|M_sun|M☉|$\mathrm{M_{\odot}}$|solar masses|MSUN|[Msun]|M⊙, detector frame|-",
            ),
            (
                Dimension::Mass,
                1e6,
                r"1e+06 solMass|10^6 M☉|10**6 Msun|10+6solMass|10⁶M⊙|$10^{6}\,M_\odot$|x 1e6|1e6*Msun",
            ),
            (Dimension::Mass, 1.0 / 1.988_409_870_698_051e30, "kg|KG|kilograms|1000 g"),
            (Dimension::Time, 1.0, "yr|a|Years|in years"),
            (Dimension::Time, day, "d|days|DAY|24 h|86400 s"),
            (Dimension::Time, 1e6, "Myr|myr"),
            (Dimension::Distance, 1e-3, "Mpc|mpc|MPC|megaparsecs|1e3 kpc|in units of Mpc"),
            (Dimension::Distance, 3.066_013_937_9e-10, "lyr|light-years"),
            (Dimension::Distance, 3.240_779_289_4e-23, "km|1e5 cm"),
            (Dimension::Angle, PI / 180.0, r"deg|°|Degrees|$\mathrm{{}^{\circ}}$|60 arcmin"),
            (Dimension::Geometric, 1.0, "M|GM/c^2|r_g|dimensionless|---"),
            (Dimension::Frequency, 1e-3, "mHz|mhz|MHZ|millihertz|1e-3 Hz|1000 µHz"),
            (Dimension::Frequency, 1e6, "MHz"),
            (Dimension::Psd, 1.0, "1/Hz|1 / Hz|Hz^-1|Hz⁻¹|Hz**-1|strain^2/Hz|s"),
            (Dimension::Asd, 1.0, "1/sqrt(Hz)|1 / Hz(1/2)|Hz^{-1/2}|Hz^-0.5|strain/√Hz|1/rtHz"),
        ];
        for (dimension, size, spellings) in cases {
            for spelling in spellings.split('|') {
                let found = dimension.conversion(spelling).unwrap_or_else(|| panic!("{spelling} is unknown"));
                assert!((found.apply(1.0) / size - 1.0).abs() < 1e-10, "{spelling}: {found:?}");
            }
        }
    }

    #[test]
    fn other_quantities_are_not_converted() {
        let cases = [
            (
                Dimension::Mass,
                "dex(solMass)|log10 Msun|Msun/h|M☉ source frame|M|Mpc|3|0 Msun|1e999 Msun|Msun^2",
            ),
            (Dimension::Time, "M|m|1/yr|Hz|yr^-1|my"),
            (Dimension::Distance, "Mpc/h|h^-1 Mpc|M|mag|Mpc^3|s"),
            (Dimension::Geometric, "m|km|au|Msun"),
            (Dimension::Number, "deg|Gpc"),
            (Dimension::Psd, "m^2/Hz|1/sqrt(Hz)|Hz"),
            (Dimension::Asd, "m/sqrt(Hz)|1/Hz"),
        ];
        for (dimension, spellings) in cases {
            for spelling in spellings.split('|') {
                assert_eq!(dimension.conversion(spelling), None, "{spelling}");
            }
        }
    }
}
