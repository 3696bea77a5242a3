//! Runs a batch on the device, a chunk at a time. The next chunk is queued before the host waits for one.

use std::sync::OnceLock;

use rayon::prelude::*;

use super::chunk::{Chunk, POINT, ROWS_PER_SHARE};
use super::real::{Real, bytes_of_real};
use super::table::DeviceTable;
use crate::device::{Gpu, Precision};
use crate::error::{Error, Result};
use crate::inspiral::outcome::{Inspiral, State};
use crate::inspiral::prepare::{Prepared, kernel_settings};
use crate::inspiral::system::{Options, System};
use crate::table::Table;

/// The most rows of a chunk. They make 262,144 invocations, which is more than an A100 holds at once.
const CHUNK_ROWS: usize = 1 << 15;
/// The most bytes of samples of a chunk. Every device can bind this much.
const POINT_BYTES: usize = 128 << 20;

/// An evolver's view of its device.
#[derive(Clone, Copy)]
pub(crate) struct Driver<'a> {
    pub gpu: &'a Gpu,
    pub table: &'a Table,
    pub options: &'a Options,
    /// The table goes to the device with the first chunk, and stays there.
    pub uploaded: &'a OnceLock<DeviceTable>,
}

/// The first chunk of a batch, unless the device had no room for it yet.
pub(crate) struct Queued(Option<Chunk>);

impl Driver<'_> {
    /// Queues the first chunk of `systems`, and returns while the device works.
    pub fn begin(self, systems: &[System]) -> Result<Queued> {
        match self.submit(systems, self.chunk_rows()) {
            Err(Error::DeviceMemory(_)) => Ok(Queued(None)),
            chunk => Ok(Queued(Some(chunk?))),
        }
    }

    /// Evolves the `systems` that [`Self::begin`] was given. Chunks shrink if the device runs out of memory.
    pub fn finish(
        self,
        Queued(mut first): Queued,
        systems: &[System],
        inspirals: &mut [Inspiral],
        states: &mut [State],
    ) -> Result<()> {
        let samples = self.options.samples;
        let mut done = 0;
        let evolve_rest = |chunk_rows: usize| {
            let mut next = first.take();
            while done < systems.len() {
                let chunk = next.take().map_or_else(|| self.submit(&systems[done..], chunk_rows), Ok)?;
                let end = done + chunk.len();
                if end < systems.len() {
                    next = Some(self.submit(&systems[end..], chunk_rows)?);
                }
                self.collect(chunk, &mut inspirals[done..end], &mut states[done * samples..end * samples])?;
                done = end;
            }
            Ok(())
        };
        self.gpu.retry_smaller(self.chunk_rows().min(systems.len()), evolve_rest)?;
        Ok(())
    }

    fn chunk_rows(self) -> usize {
        let row_bytes = self.options.samples * POINT * bytes_of_real(self.options.precision);
        (POINT_BYTES.min(self.gpu.largest_buffer()) / row_bytes.max(1)).clamp(1, CHUNK_ROWS)
    }

    /// Queues at most `count` of the first `systems`.
    fn submit(self, systems: &[System], count: usize) -> Result<Chunk> {
        let gaps = self.table.gaps();
        let prepare =
            |system| Prepared::new(system, self.table, gaps, self.options).map_err(|refusal| refusal.status);
        let mut rows = Vec::new();
        systems[..count.min(systems.len())]
            .par_iter()
            .with_min_len(ROWS_PER_SHARE)
            .map(prepare)
            .collect_into_vec(&mut rows);
        match self.options.precision {
            Precision::Double => {
                Chunk::submit::<f64>(self.gpu, self.device_table::<f64>()?, self.options, rows)
            }
            Precision::Single => {
                Chunk::submit::<f32>(self.gpu, self.device_table::<f32>()?, self.options, rows)
            }
        }
    }

    fn collect(self, chunk: Chunk, inspirals: &mut [Inspiral], states: &mut [State]) -> Result<()> {
        match self.options.precision {
            Precision::Double => chunk.collect::<f64>(self.gpu, self.options, inspirals, states),
            Precision::Single => chunk.collect::<f32>(self.gpu, self.options, inspirals, states),
        }
    }

    fn device_table<R: Real>(&self) -> Result<&DeviceTable> {
        if let Some(table) = self.uploaded.get() {
            return Ok(table);
        }
        // The upload uses the thread pool, so it must not hold a lock.
        let table =
            DeviceTable::upload::<R>(self.gpu, self.table, &kernel_settings(self.table, self.options))?;
        Ok(self.uploaded.get_or_init(|| table))
    }
}

#[cfg(all(test, feature = "gpu"))]
mod tests {
    use crate::device::{Gpu, Precision};
    use crate::{Backend, Evolver, Options, Start, System, Table};

    /// The chunks are sorted, so smaller ones also give each row other neighbours.
    #[test]
    fn a_device_with_little_memory_gives_the_same_results_from_smaller_chunks() {
        let Some(gpu) = Gpu::for_test(Precision::Double) else { return };
        let backend = Backend::on_gpu(gpu);
        let options = Options { samples: 20, ..Options::default() };
        let evolver = Evolver::new(&Table::embedded(), options, &backend).unwrap();
        let system = |index: i32| {
            let e0 = 0.02 * f64::from(index);
            let start = if index % 3 == 0 {
                Start::TimeToPlunge { years: 2.0, e0 }
            } else {
                Start::Orbit { p0: 12.0, e0 }
            };
            System::new(1e6, 10.0, 0.1 + 0.01 * f64::from(index), start)
        };
        let systems: Vec<System> = (0..40).map(system).collect();
        let at_once = evolver.evolve(&systems).unwrap();
        assert!(at_once.inspirals.iter().all(|inspiral| inspiral.status.ran()));
        backend.gpu().unwrap().limit_buffers(7000);
        assert_eq!(evolver.evolve(&systems).unwrap(), at_once);
    }
}
