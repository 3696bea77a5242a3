//! What comes out of an inspiral.

use bytemuck::{Pod, Zeroable};

/// The non-spinning inspiral at one time, and the shifts at that time per unit `chi2`.
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct State {
    /// Seconds since the start.
    pub t: f64,
    /// Semi-latus rectum, in units of the mass.
    pub p: f64,
    /// Eccentricity.
    pub e: f64,
    /// Radial phase in radians, from 0.
    pub phase_r: f64,
    /// Azimuthal phase in radians, from 0.
    pub phase_phi: f64,
    /// Radial frequency in Hz.
    pub f_r: f64,
    /// Azimuthal frequency in Hz.
    pub f_phi: f64,
    /// Shift of `p`.
    pub delta_p: f64,
    /// Shift of `e`.
    pub delta_e: f64,
    /// Shift of `phase_r`.
    pub delta_phase_r: f64,
    /// Shift of `phase_phi`.
    pub delta_phase_phi: f64,
}

impl State {
    /// The names of the fields, in memory order.
    pub const FIELDS: [&str; 11] = [
        "t",
        "p",
        "e",
        "phase_r",
        "phase_phi",
        "f_r",
        "f_phi",
        "delta_p",
        "delta_e",
        "delta_phase_r",
        "delta_phase_phi",
    ];

    /// The state of a system that did not run.
    pub(crate) const MISSING: Self = bytemuck::must_cast([f64::NAN; 11]);
}

/// The summary of one inspiral. If it did not run, every number is NaN.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Inspiral {
    /// How it ended, or why it did not run.
    pub status: Status,
    /// Reasons to treat the result with care.
    pub flags: Flags,
    /// The initial semi-latus rectum, however the start was stated.
    pub p0: f64,
    /// The initial eccentricity, however the start was stated.
    pub e0: f64,
    /// The last state.
    pub end: State,
    /// The signed maximum of `delta_phase_r` over the whole path.
    pub max_delta_phase_r: f64,
    /// The time in seconds at which |`delta_p`| first passes a tenth of the gap; the end, if never.
    pub linear_until: f64,
    /// How much later, in seconds per unit `chi2`, the spinning body is as far from its own separatrix
    /// as the non-spinning one is at the end.
    pub plunge_delta_t: f64,
    /// The shift of the radial phase between those two moments.
    pub plunge_delta_phase_r: f64,
    /// The shift of the azimuthal phase between those two moments.
    pub plunge_delta_phase_phi: f64,
    /// How far the matching moves p and e at the start, per unit σ.
    pub(crate) start_shifts: [f64; 2],
}

impl Inspiral {
    /// The summary of a system that did not run.
    pub(crate) fn failed(status: Status) -> Self {
        Self {
            status,
            flags: Flags::default(),
            p0: f64::NAN,
            e0: f64::NAN,
            end: State::MISSING,
            max_delta_phase_r: f64::NAN,
            linear_until: f64::NAN,
            plunge_delta_t: f64::NAN,
            plunge_delta_phase_r: f64::NAN,
            plunge_delta_phase_phi: f64::NAN,
            start_shifts: [f64::NAN; 2],
        }
    }
}

macro_rules! statuses {
    ($($variant:ident = $code:literal, $name:literal, $meaning:literal;)+) => {
        /// How an inspiral ended (codes below 10), or why it did not run (10 and up).
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum Status {
            $(#[doc = $meaning] $variant = $code,)+
        }

        impl Status {
            /// Every status, by rising code.
            pub const ALL: &[Self] = &[$(Self::$variant),+];

            /// A short name.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)+
                }
            }

            /// What it means, in a phrase.
            pub fn meaning(self) -> &'static str {
                match self {
                    $(Self::$variant => $meaning,)+
                }
            }
        }
    };
}

statuses! {
    ReachedGap = 0, "reached_gap", "reached the stopping gap";
    ReachedDuration = 1, "reached_duration", "reached its duration";
    Unreadable = 10, "unreadable", "the row is malformed, or a value is missing or not a number";
    NotFinite = 11, "not_finite", "a value is NaN or infinite";
    BadMass = 12, "bad_mass", "a mass is zero, negative or beyond the limits";
    MassesSwapped = 13, "masses_swapped", "m2 is larger than m1";
    SpinOutsideTable = 14, "spin_outside_table", "the spin a is outside the table";
    EccentricityOutsideTable = 15, "eccentricity_outside_table", "the eccentricity is outside the table";
    InsideSeparatrix = 16, "inside_separatrix", "p0 is at or inside the separatrix: the orbit plunges";
    InsideStoppingGap = 17, "inside_stopping_gap", "p0 is within the stopping gap of the separatrix";
    BeyondTable = 18, "beyond_table", "p0 is further out than the table reaches";
    BadTime = 19, "bad_time", "duration or time_to_plunge is not positive";
    BadSecondarySpin = 20, "bad_chi2", "chi2 is outside -1 to 1";
    NotEquatorial = 21, "not_equatorial", "x0 is neither 1 nor -1";
    BadObserver = 22, "bad_observer", "the distance is not positive, or theta is outside 0 to pi";
    Unresolved = 23, "unresolved", "the evolution gave no finite result, as on the curve where the matching is singular";
}

impl Status {
    /// The number stored in `summary.npy`.
    pub fn code(self) -> u8 {
        self as u8
    }

    /// Whether the inspiral has results.
    pub fn ran(self) -> bool {
        self.code() < 10
    }
}

/// Bits that mark a result to treat with care.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Flags(pub(crate) u32);

impl Flags {
    /// The path crossed the ringing corner, where the table is good to 1e-3 only, or 5e-3 above a = 0.99.
    pub const RINGING: Self = Self(1);
    /// The matching moved the start too far for a linear shift.
    pub const LARGE_MATCHING: Self = Self(2);
    /// The orbit is circular, so matching the frequencies matched Ω_φ and e.
    pub const CIRCULAR_MATCHING: Self = Self(4);
    /// `time_to_plunge` reached beyond the table, so the inspiral starts at its edge.
    pub const STARTS_AT_EDGE: Self = Self(8);
    /// m2/m1 is above 1e-3.
    pub const LARGE_MASS_RATIO: Self = Self(16);
    /// The errors from the Fisher matrix are only rough: see [`Errors::is_rough`](crate::Errors::is_rough).
    pub const ROUGH_ERRORS: Self = Self(32);

    /// Every flag, with its name and meaning.
    pub const ALL: &[(Self, &str, &str)] = &[
        (
            Self::RINGING,
            "ringing",
            "the path crossed the ringing corner, where the table is good to 1e-3 only, or 5e-3 above a = 0.99",
        ),
        (
            Self::LARGE_MATCHING,
            "large_matching",
            "the matching moved the start too far for a linear shift: |delta_p| > gap/10 or |delta_e| > e0/10",
        ),
        (Self::CIRCULAR_MATCHING, "circular_matching", "e0 = 0, so Omega_phi and e were matched"),
        (
            Self::STARTS_AT_EDGE,
            "starts_at_edge",
            "time_to_plunge reached beyond the table: the row starts at its edge, and t is the time it has",
        ),
        (Self::LARGE_MASS_RATIO, "large_mass_ratio", "m2/m1 > 1e-3"),
        (
            Self::ROUGH_ERRORS,
            "rough_errors",
            "the errors are rough: the signal leaves some direction free, or measures the orbit poorly",
        ),
    ];

    /// The number stored in `summary.npy`.
    pub fn bits(self) -> u32 {
        self.0
    }

    /// Whether every bit of `flag` is set.
    pub fn contains(self, flag: Self) -> bool {
        self.0 & flag.0 == flag.0
    }

    /// The meanings of the flags that matter to a body with this spin. The matching matters only if it spins.
    pub(crate) fn warnings(self, chi2: f64) -> Vec<&'static str> {
        let matters = |flag| chi2 != 0.0 || (flag != Self::LARGE_MATCHING && flag != Self::CIRCULAR_MATCHING);
        let raised = Self::ALL.iter().filter(|&&(flag, ..)| self.contains(flag) && matters(flag));
        raised.map(|&(_, _, meaning)| meaning).collect()
    }
}
