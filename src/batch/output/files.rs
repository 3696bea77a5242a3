//! The names of the files in the folder of a run.

use serde::{Deserialize, Serialize};

/// The name of the array with one record for each row.
pub const SUMMARY: &str = "summary";

/// The name of the array with the sampled states of each row.
pub const TRAJECTORIES: &str = "trajectories";

/// The name of the array with the covariance matrix of each row.
pub const COVARIANCE: &str = "covariance";

/// The list of a catalogue's waveforms.
pub(super) const LISTING: &str = "waveforms.json";

/// The number in the name of a waveform's file is filled with zeros to this many digits.
const ROW_DIGITS: usize = 6;

/// The command that a run belongs to. The two kinds share no file, so a folder can hold one of each.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    #[default]
    Inspirals,
    Waveforms,
}

impl Kind {
    pub const ALL: [Self; 2] = [Self::Inspirals, Self::Waveforms];

    /// The file that describes a finished run. It is written last.
    pub fn manifest(self) -> &'static str {
        match self {
            Self::Inspirals => "run.json",
            Self::Waveforms => "waveforms-run.json",
        }
    }

    /// The file that says how far an unfinished run has come.
    pub fn journal(self) -> &'static str {
        match self {
            Self::Inspirals => "progress.jsonl",
            Self::Waveforms => "waveforms-progress.jsonl",
        }
    }

    /// The file that a running program locks. It stays after the run. If it were removed, two later
    /// runs could each lock a different file of this name.
    pub(super) fn lock(self) -> &'static str {
        match self {
            Self::Inspirals => ".lock",
            Self::Waveforms => ".waveforms-lock",
        }
    }
}

/// The file of the array with this name.
pub(super) fn array_file(name: &str) -> String {
    format!("{name}.npy")
}

/// The file of a row's waveform. It is named by the row's position, because a label may be repeated, or
/// may not be allowed as the name of a file.
pub fn waveform_file(row: u64) -> String {
    format!("waveform_{row:0ROW_DIGITS$}.npy")
}

/// Whether [`waveform_file`] gives this name to some row.
pub(super) fn is_waveform_file(name: &str) -> bool {
    let number = name.strip_prefix("waveform_").and_then(|rest| rest.strip_suffix(".npy"));
    number.is_some_and(|number| number.len() >= ROW_DIGITS && number.parse::<u64>().is_ok())
}

/// The pictures that a run's folder may hold. They are removed when the run is replaced.
#[derive(Clone, Copy)]
pub(crate) enum Picture {
    Tracks,
    PhaseShifts,
    Histograms,
    Curves,
    Map,
    Horizon,
    Errors,
    Spin,
    Ellipses,
}

impl Picture {
    pub(super) const ALL: [Self; 9] = [
        Self::Tracks,
        Self::PhaseShifts,
        Self::Histograms,
        Self::Curves,
        Self::Map,
        Self::Horizon,
        Self::Errors,
        Self::Spin,
        Self::Ellipses,
    ];

    pub(crate) fn file_name(self) -> &'static str {
        match self {
            Self::Tracks => "tracks.svg",
            Self::PhaseShifts => "phase_shifts.svg",
            Self::Histograms => "histograms.svg",
            Self::Curves => "curves.svg",
            Self::Map => "map.svg",
            Self::Horizon => "horizon.svg",
            Self::Errors => "errors.svg",
            Self::Spin => "spin.svg",
            Self::Ellipses => "ellipses.svg",
        }
    }
}
