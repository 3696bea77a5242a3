//! The fields `snr` and `dephasing`.

use super::interface::{Measured, Measurement};
use crate::batch::row::{Fault, Row};
use crate::error::{Error, Result};
use crate::inspiral::{Evolver, System};
use crate::signal::{NoiseCurve, signal_to_noise};

/// An SNR costs as much as hundreds of inspirals, and a block should take about a second at most.
const ROWS_PER_THREAD: usize = 256;

/// The signal-to-noise ratio averaged over directions, and the dephasing that it weights.
pub(super) struct Loudness {
    pub noise: NoiseCurve,
}

impl Measurement for Loudness {
    fn fields(&self) -> Vec<&'static str> {
        vec!["snr", "dephasing"]
    }

    fn rows_per_thread(&self) -> usize {
        ROWS_PER_THREAD
    }

    fn check(&self, row: &Row) -> Result<(), Fault> {
        row.distance().map(drop)
    }

    fn measure(&self, evolver: &Evolver, row: &Row, system: &System) -> Result<Measured> {
        let distance = row.distance().map_err(|fault| Error::Input(fault.cause))?;
        let loudness = signal_to_noise(evolver, &[*system], &[distance], &self.noise)?[0];
        Ok(Measured { fields: vec![loudness.snr, loudness.dephasing], ..Measured::default() })
    }
}
