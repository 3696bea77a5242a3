//! The numeric columns that an input can have.

use crate::error::{Result, require};

macro_rules! columns {
    ($($variant:ident, $name:literal, $meaning:literal;)+) => {
        /// A numeric column of a catalogue, or a key of a population.
        // The position picks a population's random stream, so new columns go last.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Column {
            $(#[doc = $meaning] $variant,)+
        }

        impl Column {
            /// Every column.
            pub const ALL: &[Self] = &[$(Self::$variant),+];

            /// Its name in files.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)+
                }
            }
        }
    };
}

columns! {
    M1, "m1", "Mass of the primary, in solar masses.";
    M2, "m2", "Mass of the secondary, in solar masses.";
    A, "a", "Signed spin of the primary.";
    P0, "p0", "Initial semi-latus rectum.";
    E0, "e0", "Initial eccentricity.";
    TimeToPlunge, "time_to_plunge", "Years from the start to the stopping gap.";
    EFinal, "e_final", "Eccentricity at the stopping gap.";
    Duration, "duration", "Years after which to stop.";
    Chi2, "chi2", "Spin of the secondary.";
    Distance, "distance", "Luminosity distance, in Gpc.";
    Theta, "theta", "Polar angle of the observer, in radians.";
    Phi, "phi", "Azimuth of the observer, in radians.";
    PhaseR0, "phase_r0", "Initial radial phase, in radians.";
    PhasePhi0, "phase_phi0", "Initial azimuthal phase, in radians.";
    X0, "x0", "Cosine of the inclination: 1, or −1 to reverse the sign of `a`.";
    Redshift, "redshift", "Redshift of the source.";
    M1Source, "m1_source", "Mass of the primary in the source's frame, in solar masses.";
    M2Source, "m2_source", "Mass of the secondary in the source's frame, in solar masses.";
    MassRatio, "mass_ratio", "The ratio m2/m1.";
    QS, "qS", "Ecliptic polar angle of the source, in radians.";
    PhiS, "phiS", "Ecliptic azimuth of the source, in radians.";
    QK, "qK", "Ecliptic polar angle of the primary's spin, in radians.";
    PhiK, "phiK", "Ecliptic azimuth of the primary's spin, in radians.";
}

/// The ways to state a start, as messages give them.
pub(super) const STARTS: &str = "p0 with e0, time_to_plunge with e0, or time_to_plunge with e_final";

impl Column {
    pub(super) const COUNT: usize = Self::ALL.len();

    /// The columns that between them state the start.
    pub(super) const START: [Self; 4] = [Self::P0, Self::E0, Self::TimeToPlunge, Self::EFinal];

    /// The four angles that place a source on the sky and turn its spin.
    pub const SKY: [Self; 4] = [Self::QS, Self::PhiS, Self::QK, Self::PhiK];

    /// Whether rows that have these `columns` have a value for this one, given or computed.
    pub fn follows_from(self, columns: &[Self]) -> bool {
        let follows_from_redshift = matches!(self, Self::Distance | Self::M1Source | Self::M2Source);
        columns.contains(&self) || (follows_from_redshift && columns.contains(&Self::Redshift))
    }

    /// Whether one of the masses is `present` only in the source's frame.
    pub(super) fn needs_redshift(present: impl Fn(Self) -> bool) -> bool {
        (present(Self::M1Source) && !present(Self::M1)) || (present(Self::M2Source) && !present(Self::M2))
    }

    /// Whether kerrspiral 0.1 read this column. It ignored the later ones, so a catalogue that ran then
    /// may hold anything under their names.
    pub(super) fn is_in_first_release(self) -> bool {
        self as usize <= Self::X0 as usize
    }

    /// The columns that a system needs and that are not `present`.
    pub(super) fn missing(present: impl Fn(Self) -> bool) -> Vec<Self> {
        let has_m1 = present(Self::M1) || present(Self::M1Source);
        let has_m2 = present(Self::M2) || present(Self::M2Source) || present(Self::MassRatio);
        let has_redshift = present(Self::Redshift) || !Self::needs_redshift(&present);
        let needs = [
            (Self::M1, has_m1),
            (Self::M2, has_m2),
            (Self::Redshift, has_redshift),
            (Self::A, present(Self::A)),
        ];
        let lacking = needs.into_iter().filter(|&(_, is_met)| !is_met).map(|(column, _)| column);
        lacking.chain(Self::missing_of_start(present)).collect()
    }

    /// The columns that a start needs and that are not `present`.
    pub(super) fn missing_of_start(present: impl Fn(Self) -> bool) -> impl Iterator<Item = Self> {
        let start: &[Self] = match (present(Self::TimeToPlunge), present(Self::EFinal)) {
            _ if present(Self::P0) && present(Self::E0) => &[],
            (true, true) => &[],
            (true, false) => &[Self::E0],
            (false, true) if !present(Self::P0) => &[Self::TimeToPlunge],
            (false, _) => &[Self::P0, Self::E0],
        };
        start.iter().copied().filter(move |&column| !present(column))
    }

    /// Fails unless `columns` can describe a system.
    pub fn check(columns: &[Self]) -> Result<()> {
        let missing = Self::missing(|column| columns.contains(&column));
        require!(missing.is_empty(), "{}; {}", Self::are_missing(&missing), Self::needs_of_system(&missing));
        Ok(())
    }

    /// Says that these columns are missing.
    pub(super) fn are_missing(missing: &[Self]) -> String {
        let names: Vec<_> = missing.iter().map(|column| column.name()).collect();
        match names.split_last() {
            Some((last, others)) if !others.is_empty() => {
                format!("{} and {last} are missing", others.join(", "))
            }
            _ => format!("{} is missing", names.concat()),
        }
    }

    /// Says why a system needs the `missing` columns.
    pub(super) fn needs_of_system(missing: &[Self]) -> String {
        if missing == [Self::Redshift] {
            return "masses in the source's frame need it".to_owned();
        }
        format!("a system needs m1, m2, a and a start: {STARTS}")
    }
}
