//! Takes the sources of a survey to the device, a chunk at a time.

use std::sync::OnceLock;

use super::amplitudes::Amplitudes;
use super::chunk::{self, Tables};
use super::rates::Rates;
use crate::device::{Gpu, Precision};
use crate::error::Result;
use crate::inspiral::Evolver;
use crate::signal::fisher::FisherOptions;
use crate::signal::survey::tabulated::{Integrals, Tabulated};
use crate::signal::weights::Weights;

/// The most rows of a chunk. They make 262,144 invocations of the track, and more of the other shaders. Every
/// device can bind their buffers.
const CHUNK_ROWS: usize = 1 << 15;

#[derive(Debug, Default)]
pub(in crate::signal::survey) struct Driver {
    /// The tables go to the device with the first chunk, and stay there.
    tables: OnceLock<Tables>,
}

impl Driver {
    /// The evolver's device, if it can run a survey. A track needs double precision.
    pub fn device(evolver: &Evolver) -> Option<&Gpu> {
        evolver.backend().gpu().filter(|gpu| gpu.adapter.has(Precision::Double))
    }

    /// The twin of [`Tabulated::integrate`], for each row that is there.
    pub fn integrate(
        &self,
        gpu: &Gpu,
        evolver: &Evolver,
        weights: &Weights,
        rows: &[Option<Tabulated>],
        fisher: Option<&FisherOptions>,
    ) -> Result<Vec<Option<Integrals>>> {
        let mut found: Vec<Option<Integrals>> = rows.iter().map(|_| None).collect();
        let mut wanted: Vec<(usize, &Tabulated)> =
            rows.iter().enumerate().filter_map(|(index, row)| Some((index, row.as_ref()?))).collect();
        if wanted.is_empty() {
            return Ok(found);
        }
        let tables = self.tables(gpu, evolver, weights)?;
        let needs_factor = |row: &Tabulated, found: &Option<Integrals>| {
            found.as_ref().is_some_and(|integrals| row.needs_factor(&integrals.sums, fisher))
        };
        // If only loud sources get errors, a first pass finds them.
        if fisher.is_none_or(|options| options.min_snr > 0.0) {
            run(gpu, tables, &wanted, false, &mut found)?;
            wanted.retain(|&(index, row)| needs_factor(row, &found[index]));
        }
        run(gpu, tables, &wanted, true, &mut found)?;
        for (index, row) in wanted {
            if !needs_factor(row, &found[index]) {
                found[index] = found[index].take().map(|integrals| Integrals { factor: None, ..integrals });
            }
        }
        Ok(found)
    }

    fn tables(&self, gpu: &Gpu, evolver: &Evolver, weights: &Weights) -> Result<&Tables> {
        if let Some(tables) = self.tables.get() {
            return Ok(tables);
        }
        let tables = Tables {
            rates: Rates::upload(gpu, evolver.table())?,
            amplitudes: Amplitudes::upload(gpu)?,
            noise: gpu.upload(&weights.table.0[..])?,
        };
        Ok(self.tables.get_or_init(|| tables))
    }
}

/// Each row comes with its place in `found`.
fn run(
    gpu: &Gpu,
    tables: &Tables,
    rows: &[(usize, &Tabulated)],
    with_factors: bool,
    found: &mut [Option<Integrals>],
) -> Result<()> {
    gpu.in_parts(rows.len(), CHUNK_ROWS, |part| {
        let (places, rows): (Vec<usize>, Vec<&Tabulated>) = rows[part].iter().copied().unzip();
        for (place, integrals) in places.into_iter().zip(chunk::integrate(gpu, tables, &rows, with_factors)?)
        {
            found[place] = integrals;
        }
        Ok(())
    })
}

#[cfg(all(test, feature = "gpu"))]
mod tests {
    use super::*;
    use crate::signal::{AmplitudeSource, NoiseCurve, Orientation, Source, Survey};
    use crate::{Backend, Options, Start, System, Table};

    #[test]
    fn a_device_with_little_memory_gives_the_same_results() {
        let Some(gpu) = Gpu::for_test(Precision::Double) else { return };
        let backend = Backend::on_gpu(gpu);
        let evolver = Evolver::new(&Table::embedded(), Options::default(), &backend).unwrap();
        let survey = Survey::new(&evolver, &NoiseCurve::lisa(), AmplitudeSource::Table);
        let sources = [0.1, 0.2, 0.3].map(|e0| {
            let system = System::new(1e6, 10.0, 0.3, Start::TimeToPlunge { years: 0.2, e0 });
            Source::new(system, 1.0, Orientation::new(0.8, 2.2, 1.6, 1.2))
        });
        let sigmas = || {
            let measured = survey.measure(&sources, Some(&FisherOptions::default())).unwrap();
            measured.into_iter().map(|one| one.errors.unwrap().sigmas).collect::<Vec<_>>()
        };
        let at_once = sigmas();
        // The products of two rows fit.
        backend.gpu().unwrap().limit_buffers(8000);
        assert_eq!(sigmas(), at_once);
    }
}
