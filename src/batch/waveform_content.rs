//! What the file of a waveform holds, beyond what its row and its sampling say.

use std::sync::Arc;

use super::output::Settings;
use crate::error::Result;
use crate::modes::{Modes, WeightedMode};
use crate::signal::check_frequencies;

/// It is raised whenever the same options give another strain, so that no folder mixes the two. Before
/// version 2, the modes were chosen for the observer, and the secondary's spin was added at equal times.
const STRAIN_VERSION: u32 = 2;

/// Whether a file holds samples or their transforms.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Domain {
    /// The time series.
    #[default]
    Time,
    /// The transforms at [`Waveform::frequencies`](crate::Waveform::frequencies).
    Frequency,
    /// The transforms at these frequencies in Hz.
    Grid(Arc<[f64]>),
}

/// The modes and the domain of waveforms. The default is a time series of the chosen modes.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct WaveformContent {
    /// Which modes.
    pub modes: Modes,
    /// Which domain.
    pub domain: Domain,
}

impl WaveformContent {
    /// Whether every value is within its range.
    pub fn check(&self) -> Result<()> {
        if let Domain::Grid(frequencies) = &self.domain {
            check_frequencies(frequencies)?;
        }
        self.modes.check()
    }

    /// What is stored about it. A list is stored as its checksum, and a default is left out.
    pub(super) fn settings(&self) -> Settings {
        let Modes { list, mirrors, l_max, n_max, spherical } = &self.modes;
        let list = list.as_ref().map(|modes| {
            let numbers = |mode: &WeightedMode| {
                [mode.index.l.into(), mode.index.m.into(), mode.index.n.into(), mode.weight]
            };
            checksum(modes.iter().flat_map(numbers))
        });
        let grid = match &self.domain {
            Domain::Grid(frequencies) => Some(checksum(frequencies.iter().copied())),
            _ => None,
        };
        let values = [
            ("strain_version", Some(STRAIN_VERSION.into())),
            ("domain", (self.domain != Domain::Time).then(|| "frequency".into())),
            ("frequencies_checksum", grid.map(Into::into)),
            ("modes_checksum", list.map(Into::into)),
            ("mirrors", (!mirrors).then(|| false.into())),
            ("l_max", l_max.map(Into::into)),
            ("n_max", n_max.map(Into::into)),
            ("spherical", spherical.then(|| true.into())),
        ];
        values.into_iter().filter_map(|(key, value)| Some((key.to_owned(), value?))).collect()
    }
}

fn checksum(numbers: impl Iterator<Item = f64>) -> String {
    let mut hasher = crc32fast::Hasher::new();
    numbers.for_each(|number| hasher.update(&number.to_le_bytes()));
    format!("{:08x}", hasher.finalize())
}
