//! What a run is asked to do, and how far it has come.

use super::column::Column;
use crate::device::{Backend, Workload};
use crate::error::{Result, require};
use crate::inspiral::Options;
use crate::shard::Shard;
use crate::signal::{AmplitudeSource, FisherOptions, NoiseCurve};
use crate::table::Table;

/// What to compute for each row of an input.
#[derive(Clone)]
#[non_exhaustive]
pub struct Job {
    /// The fluxes.
    pub table: Table,
    /// The options of the evolution.
    pub options: Options,
    /// The device that evolves.
    pub backend: Backend,
    /// With a noise curve, each row also gets `snr` and `dephasing`, and needs a `distance`. Rows with
    /// the four angles of [`Column::SKY`] get `snr_sky` too.
    pub noise: Option<NoiseCurve>,
    /// With these options, each row also gets its SNRs and the errors of its parameters, and needs a
    /// distance and the four angles. If there is no `noise`, that of [`NoiseCurve::lisa`] is used.
    pub fisher: Option<FisherOptions>,
    /// Whether to keep the covariance matrix of each row. It needs `fisher`.
    pub covariance: bool,
    /// Where the amplitudes of SNRs and Fisher matrices come from. By default that is the table, but a run
    /// that an earlier version began without the table goes on with the solver.
    pub amplitudes: Option<AmplitudeSource>,
    /// Which block of the input's rows to run.
    pub shard: Shard,
    /// Whether to replace a run that the folder already holds.
    pub force: bool,
}

impl Job {
    /// A job for all rows, with no SNR, that replaces nothing.
    pub fn new(table: Table, options: Options, backend: Backend) -> Self {
        Self {
            table,
            options,
            backend,
            noise: None,
            fisher: None,
            covariance: false,
            amplitudes: None,
            shard: Shard::default(),
            force: false,
        }
    }

    /// What [`run`](super::run) has to do for an input of so many `rows`, all shards together.
    pub fn workload(&self, rows: u64) -> Workload {
        match (&self.fisher, &self.noise) {
            (Some(_), _) | (_, Some(_)) if self.amplitudes == Some(AmplitudeSource::Direct) => {
                Workload::Modes
            }
            (Some(_), _) => Workload::FisherMatrices(rows),
            (None, Some(_)) => Workload::Snrs(rows),
            (None, None) => Workload::Inspirals(rows),
        }
    }

    /// The columns that the job needs besides those of a system.
    pub fn needed_columns(&self) -> Vec<Column> {
        match (&self.fisher, &self.noise) {
            (Some(_), _) => [Column::Distance].into_iter().chain(Column::SKY).collect(),
            (None, Some(_)) => vec![Column::Distance],
            (None, None) => Vec::new(),
        }
    }

    /// The noise curve that the job uses, if it asks for SNRs.
    pub(super) fn noise_curve(&self) -> Option<NoiseCurve> {
        self.noise.clone().or_else(|| self.fisher.is_some().then(NoiseCurve::lisa))
    }

    /// Fails if the job asks for Fisher matrices, and rows with these `columns` cannot have one.
    pub(super) fn require_fisher_columns(&self, columns: &[Column]) -> Result<()> {
        let needed = self.needed_columns().into_iter();
        let missing: Vec<_> =
            needed.filter(|column| !column.follows_from(columns)).map(Column::name).collect();
        require!(
            self.fisher.is_none() || missing.is_empty(),
            "a Fisher matrix needs a distance or a redshift, and all four of the angles qS, phiS, qK and phiK \
             (in a population, orientation = \"isotropic\" draws them); missing: {}",
            missing.join(", ")
        );
        Ok(())
    }
}

/// How far a run or a merge has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// Rows computed, those of earlier attempts included.
    pub done: u64,
    /// Rows in all.
    pub total: u64,
}
